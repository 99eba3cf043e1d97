"""Rows that repeat a time. One that repeats the reading too was logged twice, and is counted once.

That needs the user's consent where there are many: a clock that runs through a stretch again may have been restarted,
and rows that come in pairs may be sampled faster than their timestamps show.
"""

import numpy as np
import pandas as pd

from ehlib.logs.clock.order import AS_THEY_STAND
from ehlib.logs.clock.seconds import MINUTE, usual_step
from ehlib.logs.table.fields import Indices, Mask
from ehlib.model.checks import Array

SHORTEST_STRETCH = 3  # rows; fewer that come again are packets that were sent twice
_COUNT_ONCE = "set missing to 'zero' or 'drop', which also counts such rows once"


def find_duplicates(times: Array, lines: Indices, values: Array, accept_many: bool) -> Mask:
    """The rows to leave out. If there are none, every time is distinct; other repeats are refused."""
    time_of, _ = pd.factorize(times)
    repeats = pd.Index(time_of).duplicated()
    if not repeats.any():
        return repeats
    originals = np.flatnonzero(~repeats)[time_of]
    is_copy = repeats & ((values == values[originals]) | (np.isnan(values) & np.isnan(values[originals])))
    steps = np.diff(times, prepend=np.inf)

    def problem(rows: Mask) -> str:
        row, count = np.argmax(rows), repeats.sum()
        counted = f"{count:,} {'rows repeat' if count > 1 else 'row repeats'} a time"
        return f"line {lines[row]} repeats the time of line {lines[originals[row]]} ({counted})"

    neighbours = is_copy & (steps == 0)
    if neighbours.any():
        may_be_coarse = neighbours.sum() >= (~repeats).sum() / 2 and usual_step(times) <= MINUTE
        if may_be_coarse and not accept_many:
            raise ValueError(
                f"{problem(repeats)} with the same reading; if they were logged twice, {_COUNT_ONCE}; "
                f"if each row is a slot of its own, {AS_THEY_STAND}"
            )
        return neighbours

    is_stretch = np.convolve(repeats, np.ones(SHORTEST_STRETCH)).max() == SHORTEST_STRETCH
    differs = repeats & ~is_copy
    if differs.any() or (is_stretch and not (values[repeats] > 0).any()):  # zeros would agree after a restart too
        cause = "the clock restarts or is reset" if (steps[1:] < 0).any() else "each row is a slot of its own"
        raise ValueError(
            f"{problem(differs if differs.any() else repeats)}; keep one row for each time, in the file or in a "
            f"pandas Series, or, if {cause}, {AS_THEY_STAND}"
        )
    if is_stretch and not accept_many:
        raise ValueError(f"{problem(repeats)} with the same reading, as in overlapping downloads; {_COUNT_ONCE}")
    return repeats
