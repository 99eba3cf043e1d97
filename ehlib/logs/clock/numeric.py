"""Times that are plain numbers: Unix time, a spreadsheet's serial dates, and a running time from some start."""

import re
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd

from ehlib.logs.clock.seconds import DAY, FINEST_DATED_STEP, HOUR, MINUTE, YEAR, Times, usual_step
from ehlib.logs.table.names import DATE
from ehlib.model.checks import Array

UNIX_FIRST, UNIX_LAST = 6e8, 4e9  # seconds, from 1989 to 2096
SERIAL_OF_1970 = 25_569  # a spreadsheet counts days from the end of 1899
LONGEST = 250 * YEAR  # a running time beyond this is not in the unit that its name suggests
SERIAL = "serial"
TIME_UNITS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "min": MINUTE, "h": HOUR, "d": DAY, SERIAL: DAY}
_SPELLINGS = {
    "ns": "ns|nanos(econds)?",
    "us": "[uμ]s|[uμ]secs?|micros(econds)?",
    "ms": "ms|millis(econds)?",
    "s": "s|secs?|seconds?",
    "min": "min(utes?)?",
    "h": "h|hr|hours?",
    "d": "d|days?|doy",
}
# The steps that loggers are set to. As fractions of a day they are not round, unlike the steps of a running time.
_USUAL_STEPS = np.r_[np.outer([1, MINUTE], [1, 2, 3, 5, 6, 10, 12, 15, 20, 30]).ravel(), HOUR * np.array([1, 2, 4, 8])]


def to_floats(fields: list[str]) -> Array:
    """The fields' values with either decimal mark, and NaN for all else."""
    try:
        values = np.array(fields, dtype=float)  # the usual case, and several times as fast
    except ValueError:
        values = pd.to_numeric([field.replace(",", ".") for field in fields], errors="coerce").astype(float)
    return np.where(np.isfinite(values), values, np.nan)


def unit_in(name: str) -> float | None:
    """The seconds in the unit that a column's name gives, if it gives one."""
    words = " ".join(re.findall("[a-zμ]+", name.lower().replace("µ", "μ")))
    return next((TIME_UNITS[unit] for unit, form in _SPELLINGS.items() if re.search(rf"\b({form})\b", words)), None)


def running_time(values: Array, unit: float | None) -> Times:
    """Times that count a `unit` of so many seconds, or an unknown one."""
    in_seconds = bool(unit and (np.abs(values) * unit < LONGEST).any())
    return Times(values * (unit or 1), in_seconds=in_seconds)


def unix_time(fields: list[str], values: Array) -> Times | None:
    """The times of `fields` with these `values`, if they count seconds or a decimal part of one from 1970."""
    for per_second in (1, 10**3, 10**6, 10**9):
        seconds = np.where(np.abs(values) < UNIX_LAST * per_second, values / per_second, np.nan)
        if np.mean(seconds > UNIX_FIRST) <= 0.5:
            continue
        times = Times(seconds, "%Y-%m-%d", of_day=True, end_zones=("UTC", "UTC"), remark="Unix time, shown in UTC")
        if usual_step(seconds) < FINEST_DATED_STEP and np.ptp(seconds // DAY) == 0:  # it needs every digit
            of_day = [float(Decimal(field.replace(",", ".")) / per_second % DAY) for field in fields]
            return replace(times, wall=np.array(of_day), date="")
        return times
    return None


def serial_dates(values: Array) -> Times:
    """The times of days that are counted as a spreadsheet does, to the nearest second."""
    seconds = np.rint(DAY * (values - SERIAL_OF_1970))
    return Times(seconds, "%Y-%m-%d", of_day=bool((seconds % DAY).any()), remark="a spreadsheet's serial dates")


def may_be_serial_dates(values: Array) -> bool:
    """Whether the values, as serial dates, would be of our own age, and less than a year apart."""
    seconds = DAY * (values - SERIAL_OF_1970)
    return bool(UNIX_FIRST < seconds.min() <= seconds.max() < UNIX_LAST and usual_step(seconds) < YEAR)


def are_serial_dates(values: Array, name: str) -> bool:
    """Whether a column of time holds serial dates. Unless its name says "date", it could also be a running time."""
    if DATE.search(name):
        return may_be_serial_dates(values)
    return unit_in(name) in (None, HOUR, DAY) and may_be_serial_dates(values) and _has_usual_step(values)


def are_plainly_serial_dates(values: Array) -> bool:
    """Whether a column that has no name of time holds serial dates. A meter's total may be as large, but is uneven."""
    if values.size < 3 or not may_be_serial_dates(values):
        return False
    is_on_time = np.isclose(np.abs(np.diff(values)), usual_step(values), rtol=0.02, atol=0)
    return _has_usual_step(values) and bool(is_on_time.mean() > 0.5)


def _has_usual_step(days: Array) -> bool:
    return bool(np.isclose(DAY * usual_step(days), _USUAL_STEPS, rtol=0.01).any())
