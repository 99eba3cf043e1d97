"""How to tell a meter's running total from energies, so that it is not summed by mistake.

Rising is not enough, for a morning's sunlight rises too, and a made-up ramp rises by equal steps. A total also starts
high, rests at its top, rises for much longer or shorter than a morning, adds up another column, or is called one.
A column that only keeps rising could be either, and gets a warning.
"""

import re
from dataclasses import dataclass

import numpy as np

from ehlib.logs.clock.build import Clock
from ehlib.logs.clock.seconds import HOUR
from ehlib.logs.rows import Rows
from ehlib.model.checks import Array

FEWEST_RISES = 3  # rises that a meter makes, at the least, between resets
FALLS_PER_RISE = 0.02  # small falls for each rise, at the most, from a meter's rounding
HIGH_START = 10  # times its largest rise: a column that starts this high has been counting for long
FEWEST_READINGS = 8  # fewer readings than this can rise by chance
MORNING, MORNING_RISES, MORNING_ROWS = 9 * HOUR, 6, 24  # sunlight rises for less time, or without a clock fewer rows
CAPTURE = HOUR / 2  # a shorter log is an instrument's capture, and no morning
MISFIT = 0.05  # of their spread: how far rounding parts a total's rises from the power that it adds up
_TOTAL_NAME = re.compile(r"total|cumul|accum|today|daily|\bmeter|counter|lifetime|zähler|gesamt", re.I)
_POWER_NAME = re.compile(r"power|leistung|irradiance|(?<![a-z])([km]?w|[gd][hn]i)(?![a-z])", re.I)
_LIGHT_NAME = re.compile(r"light|licht|illuminance|(?<![a-z])(lux|lx)(?![a-z])", re.I)


@dataclass(frozen=True)
class Total:
    """Why the readings may be a running total, and whether they plainly are one."""

    reason: str
    is_plain: bool


def running_total(values: Array, rows: Rows, clock: Clock) -> Total | None:
    """The signs that the `values`, which are the rows' readings in time order, are a running total."""
    steps = np.diff(values)
    resets = values[1:] < values[:-1] / 2
    rises, falls, runs = np.sum(steps > 0), np.sum((steps < 0) & ~resets), 1 + int(resets.sum())
    if rises < FEWEST_RISES * max(runs - 1, 1) or falls > FALLS_PER_RISE * rises or _POWER_NAME.search(rows.name):
        return None

    positive = values[values > 0]
    starts_high = positive[0] == positive.min() > HIGH_START * steps[values[:-1] > 0].max()
    is_flat = (values[2:] > 0) & (steps[1:] == 0) & (steps[:-1] == 0)
    rests_at_top = np.any(is_flat & np.r_[resets[2:], True])
    is_long = clock.times[-1] > MORNING if clock.in_seconds else values.size >= MORNING_ROWS
    keeps_rising = rises >= MORNING_RISES * runs
    is_ramp = np.allclose(steps[~resets], steps[~resets][0], atol=0)

    has_enough = values.size >= FEWEST_READINGS
    is_shaped_so = has_enough and not is_ramp and (starts_high or rests_at_top or (is_long and keeps_rising))
    is_named_so = bool(_TOTAL_NAME.search(rows.name))
    how = "falls only to start again" if runs > 1 else "hardly ever falls" if falls else "never falls"
    plainly = Total(f"the column {how}, so it looks like a meter's running total", is_plain=True)
    if is_shaped_so or (is_named_so and (has_enough or starts_high)):
        return plainly
    is_capture = clock.in_seconds and clock.times[-1] < CAPTURE
    may_add_steady_power = is_capture and any(map(_POWER_NAME.search, rows.neighbours))
    if _LIGHT_NAME.search(rows.name) or (is_ramp and not is_named_so and not may_add_steady_power):
        return None
    if summed := _summed_column(rows):
        return Total(f"the column {how} and adds up {summed!r:.40}, so it looks like a running total", is_plain=True)
    if is_capture and has_enough and keeps_rising:
        return plainly
    if is_named_so or (has_enough and keeps_rising) or (is_capture and runs == 1 and rises > FEWEST_RISES):
        return Total(f"the column {how}, so it may be a running total, but is read as energies", is_plain=False)
    return None


def _summed_column(rows: Rows) -> str | None:
    """The column whose values are in proportion to the readings' rises, taken at either end of a step or between."""
    for name, power in rows.neighbours.items():
        size = min(power.size, rows.values.size)
        readings, before, after = rows.values[:size], power[: size - 1], power[1:size]
        if size <= FEWEST_RISES + 1 or _are_proportional(readings, power[:size]):
            continue  # sunlight that doubles in each row has rises in proportion to itself
        if any(_are_proportional(np.diff(readings), rate) for rate in (before, after, before + after)):
            return name
    return None


def _are_proportional(first: Array, second: Array) -> bool:
    if not (np.ptp(first) > 0 and np.ptp(second) > 0 and second.sum() > 0):
        return False
    misfit = first - second * first.sum() / second.sum()
    return bool(np.std(misfit) < MISFIT * np.std(first))
