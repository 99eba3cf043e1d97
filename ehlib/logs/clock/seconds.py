"""The times of a table's rows as arrays of seconds, and the arithmetic that the rest of step 2 shares."""

import datetime
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ehlib.model.checks import Array

MINUTE, HOUR, DAY = 60, 3600, 86_400
YEAR = 365 * DAY
MONTH = 365.25 * DAY / 12
# Times are compared in whole ticks, so that rounding cannot part equal ones.
TICKS = 1e6  # in a second, unless the step is too short for that
TICKS_IN_STEP = 1000  # at the least, as far as a float has the digits
MOST_TICKS = 1e15  # that a float counts without error
FINEST_DATED_STEP = 1e-5  # seconds; a float cannot tell much closer times apart if it counts from `EPOCH`
EPOCH = datetime.datetime(1970, 1, 1)
JITTER = 0.2  # of a step: how far from its place a row can be
STEADY = 0.75  # with this fraction of its steps alike, a log is written on a schedule


@dataclass(frozen=True)
class Times:
    """The time of each row as the file gives it, with NaN where it cannot be read."""

    wall: Array  # seconds on the file's own clock, from `EPOCH` if it has dates
    date: str = ""  # how to print its dates, or "" if it has none
    of_day: bool = False  # whether it gives the time of day
    offsets: Array | float = 0.0  # seconds ahead of some fixed zone
    zone: str = ""  # a name such as "Europe/Berlin"
    end_zones: tuple[str, str] = ("", "")  # of the first and the last row, as far as the file names them
    in_seconds: bool = True  # false for numbers in an unknown unit
    shows_minutes: bool = True  # false for dates alone, and for whole hours
    twelve_hour: bool = False  # whether it could be a 12-hour clock that lacks its AM and PM
    remark: str = ""  # for the summary
    warning: str = ""

    @property
    def steady(self) -> Array:
        """The times without changes of offset."""
        return self.wall - (self.offsets - np.min(self.offsets))

    def take(self, rows: np.ndarray | slice) -> "Times":
        """The times of some of the rows."""
        return replace(self, wall=self.wall[rows], offsets=np.broadcast_to(self.offsets, self.wall.size)[rows])

    @property
    def is_readable(self) -> bool:
        """Whether most rows have a time, so that the rest are faults to report."""
        return bool(np.isfinite(self.wall).mean() > 0.5)


def to_seconds(dates: pd.DatetimeIndex) -> Array:
    """Seconds from `EPOCH`, with NaN for a missing date."""
    return np.asarray((dates.to_numpy("datetime64[us]") - np.datetime64(EPOCH)) / np.timedelta64(1, "s"))


def to_dates(times: Array) -> pd.DatetimeIndex:
    """The inverse of `to_seconds`."""
    return pd.DatetimeIndex(np.rint(TICKS * times).astype("int64").astype("datetime64[us]"))


def round_to_ticks(times: Array, origin: float = 0.0) -> Array:
    """The seconds from `origin`, rounded to whole ticks."""
    ticks = ticks_per_second(usual_step(times), np.abs(times).max())
    return np.rint(ticks * (times - origin)) / ticks


def ticks_per_second(step: float, latest: float) -> float:
    """A power of ten that resolves this `step` among times up to `latest`, both in seconds."""
    if not step > 0 or not latest > 0:
        return TICKS
    needed, possible = np.log10([TICKS_IN_STEP / step, MOST_TICKS / latest])
    return float(max(TICKS, 10.0 ** min(round(needed), np.floor(possible))))


def is_too_fine_for_dates(wall: Array, of_day: Array) -> bool:
    """Whether a capture within one day has so short a step that only its times of day can keep it."""
    return 0 < usual_step(of_day) < FINEST_DATED_STEP and bool(np.ptp(wall // DAY) == 0)


def utc_offset(seconds: float) -> str:
    """An offset as the name of a zone, such as "UTC+02:00" or "UTC"."""
    hours, minutes = divmod(round(abs(seconds) / MINUTE), 60)
    return f"UTC{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}" if seconds else "UTC"


def usual_step(times: Array) -> float:
    """The median time between neighbouring rows, or 0 if they all have the same time."""
    steps = np.abs(np.diff(times))
    return float(np.quantile(steps[steps > 0], 0.5, method="lower")) if (steps > 0).any() else 0.0


def uneven_steps(times: Array) -> int:
    """How many steps differ from the usual one, once the times are in order."""
    times = np.sort(times)
    steps = np.diff(times)
    return int(np.sum(~np.isclose(steps, usual_step(times)) | (steps == 0)))


def carry_over(times: Array, period: float, least: float) -> Array:
    """Let times that start again each `period` run on: add one wherever they jump back by more than `least`."""
    steps = np.diff(times)
    backward, forward = np.sum(steps % period > period / 2), np.sum(-steps % period > period / 2)
    direction = -1 if backward > forward else 1
    starts_again = direction * steps < -least
    return times + direction * period * np.r_[0, np.cumsum(starts_again)]


def fit_twelve_hours(times: Array) -> bool:
    """Whether no time of day is 13:00 or later."""
    return not (times % DAY >= 13 * HOUR).any()


def with_halves(times: Array, halves: np.ndarray) -> Array:
    """The times moved to the half of the day that each row names: "AM", "PM", or "" for none."""
    midnight, of_day = DAY * np.floor(times / DAY), times % (DAY / 2)
    return np.where(halves == "", times, midnight + of_day + DAY / 2 * (halves == "PM"))


def is_one_way(steps: Array) -> bool:
    """Whether the steps all go forward or all go back."""
    return bool((steps > 0).all() or (steps < 0).all())


def duration(seconds: float) -> str:
    """A length of time in the largest unit that suits it, such as "15 min"."""
    for name, size in ("month", MONTH), ("day", DAY), ("h", HOUR), ("min", MINUTE):
        count = seconds / size
        if count >= 1 and (count % 1 == 0 or (count >= 2 and name != "month")):
            return f"{round(count, 1):g} {name}s" if size >= DAY and count > 1 else f"{round(count, 1):g} {name}"
    return f"{seconds:.4g} s"
