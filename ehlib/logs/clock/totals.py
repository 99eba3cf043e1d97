"""A first or last row that is the total of the others, though no word says so and it may bear dates.

Its period covers all the other rows. Or else it is their sum, and breaks their clock or towers over them.
"""

import numpy as np

from ehlib.logs.clock.seconds import Times, is_one_way
from ehlib.model.checks import Array

FEWEST_ROWS = 3  # beside the total
SUM_TOLERANCE = 0.01  # of the total, for the rows are rounded
TOWERING = 4  # times the largest other reading


def find_total(values: Array, times: Times | None, timestamps: list[Times]) -> int | None:
    """The index of the total, or None. `timestamps` has each column of timestamps, such as "From" and "To"."""
    if values.size <= FEWEST_ROWS:
        return None
    for row, end_last in ((values.size - 1, slice(None)), (0, slice(None, None, -1))):
        periods = [each.wall[end_last] for each in timestamps if each.date]
        breaks_clock = times is not None and _last_breaks_clock(times.steady[end_last])
        if _last_covers_the_rest(periods) or _last_is_sum(values[end_last], breaks_clock):
            return row
    return None


def _last_covers_the_rest(columns: list[Array]) -> bool:
    """Whether the last row is the earliest in one column and the latest in another, where the other rows run alike."""
    running = [times for times in columns if is_one_way(np.diff(times[:-1]))]
    run_alike = len({times[0] < times[1] for times in running}) == 1
    starts_first = any(times[-1] <= times[:-1].min() for times in running)
    ends_last = any(times[-1] >= times[:-1].max() for times in running)
    return run_alike and starts_first and ends_last


def _last_breaks_clock(times: Array) -> bool:
    """Whether the other rows go one way, or by one step, and the last does not."""
    steps = np.diff(times)
    turns = is_one_way(steps[:-1]) and not is_one_way(steps)
    stumbles = np.allclose(steps[:-1], steps[0]) and not np.isclose(steps[-1], steps[0])
    return turns or stumbles


def _last_is_sum(values: Array, breaks_clock: bool) -> bool:
    last, others = values[-1], values[:-1]
    others = others[np.isfinite(others) & (others > 0)]
    if others.size < 2 or not np.isclose(last, others.sum(), rtol=SUM_TOLERANCE, atol=0):
        return False
    return breaks_clock or bool(last >= TOWERING * others.max())
