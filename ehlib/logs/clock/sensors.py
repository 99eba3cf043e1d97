"""A file that mixes several sensors is refused: a label divides its rows into series that cover the same period."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd

from ehlib.logs.clock.seconds import DAY, STEADY, is_one_way, usual_step
from ehlib.logs.table.fields import Indices, distinct
from ehlib.logs.table.names import PART, SERIES
from ehlib.model.checks import Array

FEWEST_ROUNDS = 3  # in which labels take turns, for fewer can come by chance
SMOOTHER = 3  # how many times smaller the changes within one sensor's readings are than those from row to row


def take_turns(fields: list[str]) -> bool:
    """Whether a few labels go round in a fixed order, as 1, 2, 3, 1, 2, 3 do. Some turns may be missed."""
    labels = set(fields)
    if not 1 < len(labels) <= len(fields) / FEWEST_ROUNDS:
        return False
    successions = Counter(pair for pair in pairwise(fields) if pair[0] != pair[1])
    return sum(count for _, count in successions.most_common(len(labels))) >= STEADY * (len(fields) - 1)


def refuse_mixed_sensors(times: Array | None, lines: Indices, values: Array, labels: dict[str, list[str]]) -> None:
    """A label such as "sensor" is taken at its word.

    Any other must put rows in order that are otherwise not, or take turns and so explain the jumps in the `values`.
    """
    clock = pd.Series(lines if times is None else times)
    is_in_order = is_one_way(np.diff(clock))
    for name, fields in labels.items():
        names_sensors = bool(SERIES.fullmatch(name) or (PART.fullmatch(name) and take_turns(fields)))
        if is_in_order and not names_sensors and not _explains_jumps(fields, times, values):
            continue
        series_of, series = distinct(fields)
        if not 1 < len(series) <= lines.size * 2 / 3:  # with more labels than this, they number the rows
            continue
        groups = clock.groupby(series_of)
        firsts, lasts = groups.agg(["min", "max"]).sort_values("min").to_numpy().T
        overlap = times is None or (firsts[1:] <= lasts[:-1]).any()
        if overlap and (names_sensors or is_one_way(groups.diff().dropna().to_numpy())):
            otherwise = "" if names_sensors else ", or set time to False if the rows are one series as they stand"
            raise ValueError(
                f"the file holds {len(series):,} series, for column {name!r:.40} changes from {series[0]!r:.40} to "
                f"{series[1]!r:.40} on line {lines[np.argmax(series_of > 0)]}; keep the rows of one series only, "
                f"in the file or in a pandas Series{otherwise}"
            )


def _explains_jumps(fields: list[str], times: Array | None, values: Array) -> bool:
    """Whether the labels take turns, and each has smoother readings than the whole. The hours of a day do that too."""
    if times is None or not take_turns(fields) or len(set(fields)) * usual_step(times) > DAY / 2:
        return False
    readings = pd.Series(values)
    return bool(SMOOTHER * readings.groupby(fields).diff().abs().median() < readings.diff().abs().median())
