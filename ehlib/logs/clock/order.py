"""The order of the rows. Rows that are in time order stay in it.

Others are sorted only if one simple account explains the whole file. A clock that goes back without one may have been
restarted, and sorting would then put the last rows first, so it is refused.
"""

import numpy as np

from ehlib.logs.clock.seconds import DAY, JITTER, STEADY, Times, duration, usual_step
from ehlib.logs.table.fields import Indices
from ehlib.model.checks import Array

AS_THEY_STAND = "set time to False, and no slot, to take the rows as they stand"
SHUFFLED = 0.25  # a file in which this fraction of the steps go back, and at least three, has no order of its own


def is_newest_first(times: Array) -> bool:
    steps = np.diff(times)
    return bool(np.sum(steps < 0) > np.sum(steps > 0))


def lacks_halves(times: Array, lines: Indices, given: Times) -> str:
    """A warning if the hours start again as on a 12-hour clock, for sorting would put the afternoon first."""
    if not given.twelve_hour:
        return ""
    steps, step = np.diff(times), usual_step(times)
    if given.date:
        days = times // DAY
        turns = (np.diff(days) == 0) & (steps < 0)
        are_long_falls = (-steps[turns] >= min(2 * step, DAY / 4)).all()
        most_in_a_day = np.unique(days[1:][turns], return_counts=True)[1].max(initial=0)
        fits = (np.diff(days) >= 0).all() and are_long_falls and most_in_a_day <= 2  # at 1 AM and at 1 PM
    else:  # each fall of the hours was taken for a new day, or else is still there
        turns = (np.abs(steps % (DAY / 2) - step) < JITTER * step) & (np.abs(steps - step) > DAY / 4)
        fits = True
    if not fits or not turns.any():
        return ""
    return (
        f"the hours go back on line {lines[np.argmax(turns) + 1]}, as on a 12-hour clock whose AM and PM are missing "
        "or not understood, so the rows keep their order and gaps may be missed; set time and time_format to read "
        "AM and PM, or time to False"
    )


def sort_rows(times: Array, lines: Indices, given: Times) -> tuple[Indices, str]:
    """The order that sorts distinct times, and a note that says why, or "" if they are in order."""
    steps = np.diff(times)
    back = np.flatnonzero(steps < 0)
    order = np.argsort(times, kind="stable")
    if not back.size:
        return order, ""
    if account := _account(times, order, has_days=bool(given.date)):
        return order, f"the rows were sorted by time, which goes back on line {lines[back[0] + 1]}: {account}"
    farthest = np.argmin(steps)
    distance = f" by {duration(-steps[farthest])}" if given.in_seconds else ""
    raise ValueError(
        f"the clock goes back{distance} on line {lines[farthest + 1]}, as if it restarts or is reset; if so, "
        f"{AS_THEY_STAND}; if the times are misread, set time_format; if the rows are only out of order, sort them"
    )


def _account(times: Array, order: Indices, has_days: bool) -> str:
    """Why rows with a sound clock would stand in this order, or "" if there is no simple reason."""
    steps, sorted_steps = np.diff(times), np.diff(times[order])
    back_steps = np.sum(steps < 0)
    ordinary = 1.5 * np.quantile(sorted_steps, STEADY, method="lower")
    seams = sorted_steps[np.diff(order) != 1]  # between rows that only sorting makes neighbours

    day_steps = np.diff(times // DAY)
    days = np.unique(times // DAY).size
    are_whole_days = has_days and np.sum(day_steps != 0) == days - 1 and (steps[day_steps == 0] > 0).all()
    if are_whole_days:
        holes = seams[seams > max(DAY, ordinary)].sum()
        # One jump back across a hole is what a restart looks like. Several are not, for restarts repeat their times.
        holes_are_outages = back_steps > 1 and (holes < days * DAY or (day_steps <= 0).all())
        if not holes or holes_are_outages:
            return "whole days are out of place"
    step = np.abs(steps).min()
    fill_the_holes = (np.abs(seams - step) < JITTER * step).all() and step >= (1 - JITTER) * usual_step(times[order])
    if fill_the_holes or -steps.min() <= ordinary:
        return "some rows are out of place"
    return "they are in no order" if back_steps >= max(3, SHUFFLED * steps.size) else ""
