"""Timestamps that are coarser than the sampling, such as four rows a second with timestamps in whole seconds.

Their rows keep the file's order. If each timestamp has equally many, the rows divide it evenly and so have a step.
"""

import numpy as np

from ehlib.logs.clock.seconds import DAY, HOUR, MINUTE, Times, usual_step
from ehlib.model.checks import Array

UNITS = (0.001, 0.01, 0.1, 1, MINUTE, HOUR, DAY)  # what a timestamp can be cut off at
SHARED = 0.2  # if fewer of the timestamps than this have several rows, those rows are faults


def is_coarse(times: Array, values: Array, given: Times) -> bool:
    """Whether the times go forward by their own last digit, and often stay, with rows that are not just copies."""
    steps = np.diff(times)
    stays = steps == 0
    if (steps < 0).any() or not stays.any():
        return False
    counts = _rows_per_timestamp(times)
    is_dates_only = bool(given.date) and not given.of_day
    if counts.size == 1:
        return is_dates_only or counts[0] > 2
    changes = np.diff(np.nan_to_num(values)) != 0
    are_copies = changes.any() and not changes[stays].any()
    often_stays = np.sum(counts > 1) >= max(2, SHARED * counts.size) or stays.mean() > 0.5
    is_drifting = usual_step(times) <= 1  # about one row a second has two in some seconds
    steps_by_unit = is_dates_only or np.isclose(usual_step(times), UNITS, rtol=1e-3).any()
    return bool((often_stays or is_drifting) and steps_by_unit and not are_copies)


def spread(times: Array) -> tuple[Array, bool]:
    """The rows spread over their timestamps, and whether each timestamp away from a gap has equally many."""
    unit, counts = usual_step(times), _rows_per_timestamp(times)
    is_gap = np.diff(np.unique(times)) > 1.5 * unit
    after_gap, before_gap = np.r_[True, is_gap], np.r_[is_gap, True]
    is_even = bool((counts[~after_gap & ~before_gap] == counts.max()).all() and np.sum(counts == counts.max()) > 1)

    places = np.full(counts.size, counts.max()) if is_even else counts
    first_place = np.where(after_gap, places - counts, 0)  # rows after a gap are the last of their timestamp
    first_row = np.cumsum(counts) - counts
    place = np.arange(times.size) + np.repeat(first_place - first_row, counts)
    return times + unit * place / np.repeat(places, counts), is_even


def _rows_per_timestamp(times: Array) -> np.ndarray:
    return np.unique(times, return_counts=True)[1]
