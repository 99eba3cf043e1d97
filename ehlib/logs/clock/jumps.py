"""Jumps of the calendar that are not gaps. Each function takes times in seconds and removes one kind."""

import zoneinfo

import numpy as np
import pandas as pd

from ehlib.logs.clock.seconds import DAY, MONTH, YEAR, carry_over, to_dates, to_seconds, uneven_steps, usual_step
from ehlib.model.checks import Array

SHORTEST_MONTH, LONGEST_MONTH = 28 * DAY, 31 * DAY
# A zone for each common rule of summer time.
_ZONES = ("Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney", "Pacific/Auckland")


def without_summer_time(times: Array, zone: str) -> Array | None:
    """Local times in UTC, if the named `zone` fits them, or else if a common zone explains every one that repeats."""
    if zone and (steady := _in_utc(times, zone)) is not None and uneven_steps(steady) <= uneven_steps(times):
        return steady
    for common in _ZONES if (np.diff(times) <= 0).any() else ():
        if (steady := _in_utc(times, common)) is not None and (np.diff(steady) > 0).all():
            return steady
    return None


def _in_utc(times: Array, zone: str) -> Array | None:
    """None if the zone is unknown or lacks some of the times. An hour that repeats is summer time when first passed."""
    try:
        rules = zoneinfo.ZoneInfo(zone)
    except (KeyError, ValueError, OSError):
        return None
    first_pass = np.r_[True, times[1:] > np.maximum.accumulate(times)[:-1]]
    local = to_dates(times).tz_localize(rules, ambiguous=first_pass, nonexistent="NaT")
    return None if local.hasnans else to_seconds(local.tz_convert(None))


def typical_year(times: Array) -> Array | None:
    """The times within one year, if they are a typical year's: whole months from different years, joined without a gap.

    An outage can also last about a year. So rows that are in time order must be finer than days, and skip several
    years at every turn of the month.
    """
    steps = np.diff(times)
    if np.ptp(times) < YEAR - LONGEST_MONTH or np.diff(np.sort(times)).max() < YEAR / 2:
        return None
    dates = to_dates(times)
    folded = _within_one_year(times, dates)
    folded_steps = np.diff(folded)
    if np.ptp(folded) >= YEAR + DAY or (folded_steps < 0).any():
        return None

    is_join = np.abs(steps - folded_steps) > YEAR / 2
    near_turn = np.asarray((dates.day == 1) | (dates.day >= 28))  # a change of zone moves a join by some hours
    at_turn = near_turn[:-1] & near_turn[1:] | (np.diff(dates.month) != 0)
    if (steps >= 0).all():
        is_seamless = np.isclose(folded_steps, usual_step(folded)) & (folded_steps < DAY) & (steps > 1.5 * YEAR)
        fits = (is_seamless & at_turn)[is_join].all() and is_join.sum() >= dates.month.nunique() - 1
    else:  # rows may be lost at some joins, and nights may be left out
        is_seamless = folded_steps <= max(DAY, 1.5 * usual_step(folded))
        fits = at_turn[is_join].all() and is_seamless[is_join].sum() >= is_join.sum() / 2
    return folded if is_join.any() and fits else None


def _within_one_year(times: Array, dates: pd.DatetimeIndex) -> Array:
    """The seconds from New Year in a year without 29 February. The first or last hours may lie across New Year."""
    after_leap_day = dates.is_leap_year & (dates.month > 2)
    folded = DAY * np.asarray(dates.day_of_year - 1 - after_leap_day) + times % DAY
    # A change of zone can push hours into 29 February. They stand for 1 March or, if that has them, for 28 February.
    leap_day = _is_leap_day(dates)
    folded[leap_day & np.isin(folded, folded[~leap_day])] -= DAY
    folded = carry_over(folded, YEAR, least=YEAR / 2)
    return folded + closing_midnights(folded)


def closing_midnights(times: Array) -> Array:
    """What to add to each midnight that is dated by the day or the year that it ends, if that restores the order."""
    steps = np.diff(times, prepend=times[0])
    shortfall = np.roll(steps, 1) - steps  # of each step, against the one before
    shifts = shortfall * ((steps < 0) & (times % DAY == 0) & np.isin(shortfall, (DAY, YEAR, YEAR + DAY)))
    return shifts if (np.diff(times + shifts) >= 0).all() else np.zeros_like(times)


def without_leap_days(times: Array) -> Array:
    """Remove each jump of exactly one day that passes over 29 February."""
    step = usual_step(times)
    jumps = np.flatnonzero((np.diff(times) == step + DAY) & (step <= DAY))
    left_out = jumps[_is_leap_day(to_dates((times[jumps] + times[jumps + 1]) / 2))]
    return times - DAY * np.searchsorted(left_out, np.arange(times.size))


def even_months(times: Array) -> Array:
    """Make every month equally long, if the times are whole months apart and not just four weeks."""
    steps = np.diff(times)
    months = np.rint(steps / MONTH)
    whole = (months > 0) & (np.abs(steps - months * MONTH) <= LONGEST_MONTH - SHORTEST_MONTH)
    return times[0] + MONTH * np.r_[0, months.cumsum()] if whole.all() and (steps != SHORTEST_MONTH).any() else times


def _is_leap_day(dates: pd.DatetimeIndex) -> np.ndarray:
    return np.asarray((dates.month == 2) & (dates.day == 29))
