"""What a meter gained from row to row.

A meter that falls has been reset, and counts from zero again, unless it comes back to where it was in one leap:
while no reset is due, or faster than it could have counted there. The low readings are then a glitch, and are gaps.
So are readings that leap far above all that the meter has counted to, and then fall, even if the fall is a reset.
"""

from itertools import takewhile

import numpy as np
import pandas as pd

from ehlib.logs.clock.build import Clock
from ehlib.logs.clock.seconds import DAY, HOUR
from ehlib.logs.table.fields import Mask
from ehlib.model.checks import Array

RESET = 0.9  # a fall to more than this fraction of the reading is too small to be a reset
LEAP = 20  # a meter that moves by this many times its largest rise has not measured that
SUDDEN = 3  # times the largest rise: a comeback this fast was not counted up from a reset
BRIEF = 3  # rows, at the most, in a dip that is too small to be a reset, or in a leap that keeps counting
RISES_PER_LEAP = 3  # with fewer ordinary rises than this for each leap, the leaps may be the harvest


def glitches(totals: Array, clock: Clock, small_dips: bool) -> Mask:
    """The readings that the meter does not bear out. With `small_dips`, those that fall only a little are too."""
    found = np.zeros(totals.size, dtype=bool)
    rows = np.flatnonzero(np.isfinite(totals))
    found[rows[_leaps(totals[rows], clock.times[rows] / clock.step)]] = True

    rows = rows[~found[rows]]
    days = None if clock.wall is None else _counting_days(totals[rows], clock.wall[rows])
    is_spike = _spikes(totals[rows], days)
    found[rows[is_spike]] = True

    rows, days = rows[~is_spike], None if days is None else days[~is_spike]
    found[rows[_dips(totals[rows], clock.times[rows] / clock.step, days, small_dips)]] = True
    return found | _zeros_while_off(np.where(found, np.nan, totals))


def rises(totals: Array) -> tuple[Array, Mask]:
    """How much a meter gained up to each row since its last reading, and where it was reset."""
    if np.isfinite(totals).sum() < 2:
        raise ValueError("a meter needs at least two readings")
    before = pd.Series(totals).ffill().shift().to_numpy()
    largest = np.nanmax(totals - before) or np.inf
    resets = (totals < RESET * before) & (totals <= LEAP * largest)
    return np.where(resets, totals, totals - before), resets


def doubtful_rise(gains: Array, resets: Mask, clock: Clock) -> int | None:
    """The row of a rise that is far faster than all the others, if any. Just before a reset, less is enough."""
    rows = np.flatnonzero(np.isfinite(gains))
    rates = gains[rows] / np.maximum(np.diff(clock.times[rows], prepend=0) / clock.step, 1)
    if np.sum(rates > 0) <= 2:
        return None
    second, fastest = np.argsort(rates)[-2:]
    precedes_reset = resets[rows[fastest + 1 : fastest + 2]].any() and np.sum(rates > 0) > RISES_PER_LEAP
    return int(rows[fastest]) if rates[fastest] > (SUDDEN if precedes_reset else LEAP) * rates[second] else None


def _leaps(totals: Array, times: Array) -> Mask:
    """The readings before a fall that the meter reached in one leap, and never comes near by counting."""
    rates = np.r_[0, np.diff(totals) / np.maximum(np.diff(times), 1)]  # `times` are counted in steps
    changes = np.flatnonzero(rates)
    stretches = []  # before each fall: from the fastest of the last few changes
    for k in np.flatnonzero(rates[changes] < 0):
        last_rises = list(takewhile(lambda row: rates[row] > 0, changes[max(k - BRIEF, 0) : k][::-1]))
        if last_rises and totals[changes[k]] < RESET * totals[changes[k] - 1]:
            stretches.append((max(last_rises, key=rates.__getitem__), changes[k]))

    ordinary = np.delete(rates, [start for start, _ in stretches])
    largest = ordinary.max(initial=0)
    leaps = [(start, stop) for start, stop in stretches if rates[start] > LEAP * largest]
    is_leap = np.zeros(totals.size, dtype=bool)
    if np.sum(rates > 0) - len(leaps) >= RISES_PER_LEAP * len(leaps):
        for start, stop in leaps:
            is_leap[start:stop] = True
    return is_leap & (totals > totals[~is_leap].max(initial=0) + SUDDEN * largest)


def _counting_days(totals: Array, wall: Array) -> Array:
    """The day of each row, for a meter that is reset daily. A day begins when most resets come, or else at midnight.

    A meter that runs on through most nights has only one such day.
    """
    falls = np.flatnonzero(totals[1:] < RESET * totals[:-1]) + 1
    hours, counts = np.unique(wall[falls] % DAY // HOUR, return_counts=True)
    has_habit = counts.size > 0 and counts.max() > max(1, falls.size / 2)
    days = (wall - (HOUR * hours[counts.argmax()] if has_habit else 0)) // DAY
    nights = np.flatnonzero(np.diff(days)) + 1
    is_daily = np.isin(nights, falls).sum() >= np.sum(totals[nights - 1] > 0) / 2
    return days if is_daily else np.zeros_like(days)


def _spikes(totals: Array, days: Array | None) -> Mask:
    """Single readings far above both of their neighbours, between which the meter runs on."""
    steps = np.diff(totals)
    is_peak = np.zeros(totals.size, dtype=bool)
    is_peak[1:-1] = (steps[1:] < 0) & (totals[2:] >= totals[:-2]) & (totals[:-2] > 0)
    largest = steps[~is_peak[1:]].max(initial=0) or np.inf
    ends_day = np.r_[np.diff(days) != 0, True] if days is not None else True
    return is_peak & (np.r_[0, steps] > np.where(ends_day, LEAP, SUDDEN) * largest)


def _zeros_while_off(totals: Array) -> Mask:
    """The zeros before a reading that is too large to have been counted since, as at the start of a log."""
    running = pd.Series(totals).where(totals > 0)
    return (totals == 0) & (running.bfill() > LEAP * running.diff().where(lambda gain: gain > 0).max()).to_numpy()


def _dips(totals: Array, times: Array, days: Array | None, small_dips: bool) -> Mask:
    """The readings between each fall and a comeback that no reset explains. `times` are counted in steps."""
    comebacks = _comebacks(totals)
    rates = np.diff(totals, prepend=totals[0]) / np.maximum(np.diff(times, prepend=times[0]), 1)
    for top, back in comebacks:  # what the meter gained at the least, whether or not it was reset
        rates[back] = (totals[back] - totals[top]) / max(times[back] - times[top], 1)
    largest = rates.max()

    is_dip = np.zeros(totals.size, dtype=bool)
    for top, back in comebacks:
        low = back - 1
        while is_dip[low]:  # a dip within this stretch is already explained
            low -= 1
        leap, climb = totals[back] - totals[low], totals[low] - totals[top + 1]
        rate = leap / max(times[back] - times[low], 1)
        is_sudden = rate > SUDDEN * largest
        if back - top - 1 <= BRIEF and totals[top + 1 : back].min() >= RESET * totals[top]:
            is_glitch = small_dips or is_sudden
        elif days is not None and days[top] == days[back]:  # no reset is due
            is_glitch = is_sudden or SUDDEN * climb < leap
        else:
            is_glitch = is_sudden and largest > 0
        if is_glitch and climb < leap:
            is_dip[top + 1 : back] = True
    return is_dip


def _comebacks(totals: Array) -> list[tuple[int, int]]:
    """Each row after which the meter falls, with the first later row that is as high again. Inner pairs come first."""
    pairs, tops = [], []
    readings = totals.tolist()
    for row in range(1, len(readings)):
        if readings[row] < readings[row - 1]:
            tops.append(row - 1)
        while tops and readings[row] >= readings[tops[-1]]:
            pairs.append((tops.pop(), row))
    return pairs
