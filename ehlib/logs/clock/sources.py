"""The time of each row, from whatever the table has: timestamps, packed dates, split fields or a running number.

The columns may offer several clocks. The first that is even wins, or else the one that tells the most rows apart.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ehlib.logs.clock.dates import read_dates
from ehlib.logs.clock.numeric import (
    LONGEST,
    are_serial_dates,
    running_time,
    serial_dates,
    to_floats,
    unit_in,
    unix_time,
)
from ehlib.logs.clock.seconds import (
    DAY,
    HOUR,
    MINUTE,
    STEADY,
    Times,
    carry_over,
    fit_twelve_hours,
    is_too_fine_for_dates,
    uneven_steps,
    usual_step,
    with_halves,
)
from ehlib.logs.clock.timestamps import read_timestamps, shapes_of, with_zones
from ehlib.logs.clock.words import HALF_NAMES, MONTH_NAMES, half_of, translator, unknown_words
from ehlib.logs.table.fields import MONTHS, NUMBER, PACKED, ZONE_NAME, distinct, kind
from ehlib.model.checks import Array

_ZONE_IN_NAME = re.compile(  # as in "time (UTC)" or "Date Time, GMT+01:00"
    r"(?<![a-z])((UTC|GMT)( ?[-+]\d\d?(:?\d\d)?)?|(?-i:[ECMP][SD]T|[CEW]ES?T|MES?Z|JST))(?![a-z])", re.I
)
# The leading columns of weather and logger files that have no header, such as EPW and SURFRAD.
_LAYOUTS = [
    ["year", "month", "day"],
    ["year", "month", "day", "hour"],
    ["year", "day of year", "month", "day", "hour", "minute"],
    ["year", "month", "day", "hour", "minute"],
    ["year", "day of year", "hhmm"],
    ["other", "year", "day of year", "hhmm"],
    ["day of year", "hhmm"],
    ["timestamp"],
    ["timestamp", "hhmm"],
    ["other", "timestamp"],
    ["other", "timestamp", "hhmm"],
]


@dataclass(frozen=True)
class Column:
    """A column that may be part of the clock."""

    role: str
    name: str
    fields: list[str]

    @cached_property
    def timestamps(self) -> Times | None:
        """Its fields read as timestamps, unless they are plain numbers or words."""
        middle = self.fields[len(self.fields) // 2]
        is_text = self.role == "time" and kind(middle) != "gap" and not NUMBER.fullmatch(middle)  # such as "6 PM"
        return read_timestamps(self.fields) if self.role == "timestamp" or is_text or PACKED.fullmatch(middle) else None


def read_times(columns: list[Column], labels: Collection[list[str]]) -> Times | None:
    """The clock that the columns make, or None. One of the columns of `labels` may hold its AM and PM."""
    for clocks in (_calendar_clocks(columns, labels), _running_clocks(columns)):
        uneven = []
        for times in clocks:
            if not times.is_readable:
                continue
            times = _with_zone_elsewhere(times, columns)
            if not uneven_steps(times.steady):
                return times
            uneven.append(times)
        if uneven:
            return min(uneven, key=lambda times: (-np.unique(times.steady).size, uneven_steps(times.steady)))
    return None


def guess_parts(head: list[list[str]]) -> list[str]:
    """The roles of the first columns of a table without names, if as such they make a clock that ticks evenly."""
    if len(head[0]) < 3:
        return []
    for parts in _LAYOUTS:
        used = [Column(part, "", fields) for part, fields in zip(parts, head, strict=False) if part != "other"]
        are_whole_numbers = all(field.isdigit() for column in used for field in column.fields)
        if len(parts) >= len(head) or not are_whole_numbers:
            continue
        has_hours = "hour" in parts or "hhmm" in parts
        for times in _calendar_clocks(used, []):
            step, steps = usual_step(times.wall), np.abs(np.diff(times.wall))
            ticks = step > 0 and np.isfinite(steps).all() and np.mean(steps == step) > STEADY
            if ticks and times.date and (step < DAY) == has_hours:
                return parts
    return []


def _with_halves_elsewhere(times: Times, columns: list[Column], labels: Collection[list[str]]) -> Times:
    """A 12-hour clock takes its AM and PM from a column of their own."""
    if not times.twelve_hour:
        return times
    named = [column.fields for column in columns if column.role == "half"]
    for fields in [*named, *labels]:
        word_of, words = distinct(fields)
        # A lone foreign word, such as the Vietnamese "CH", is more likely to be something else.
        may_be_foreign = len(words) == 2 or fields in named
        if {word.upper() for word in words} == {"A", "P"}:
            words = [word + "M" for word in words]
        elif may_be_foreign and not all(map(half_of, words)):
            words = list(map(translator(words, HALF_NAMES), words))
        halves = np.array([half_of(word) for word in words])[word_of]
        if np.mean(halves != "") > 0.5:
            wall = np.where(halves == "", np.nan, with_halves(times.wall, halves))
            return replace(times, wall=wall, twelve_hour=False)
    return times


def _with_zone_elsewhere(times: Times, columns: list[Column]) -> Times:
    """Times without a zone take the one that has a column of its own, or that stands in a column's name.

    Times that are even as they stand need no offsets, and take only its name.
    """
    if np.any(times.offsets) or times.zone:
        return times
    names = " ".join(column.name for column in columns)
    if zones := next((column.fields for column in columns if column.role == "zone"), None):
        zoned = with_zones(times, zones)
    elif named := ZONE_NAME.search(names):
        zoned = replace(times, zone=named[0], end_zones=(named[0], named[0]))
    elif (named := _ZONE_IN_NAME.search(names)) and not any(times.end_zones):
        zoned = replace(times, end_zones=with_zones(times, [named[0].upper()]).end_zones)
    else:
        return times
    return zoned if uneven_steps(times.wall) else replace(times, end_zones=zoned.end_zones)


def _calendar_clocks(columns: list[Column], labels: Collection[list[str]]) -> Iterator[Times]:
    """Each date that the columns give, alone and with each time of day; failing dates, the times of day alone."""
    parts = {column.role: column.fields for column in reversed(columns)}
    found = [times for column in columns for times in _from_column(column, beside_date=len(columns) > 1)]
    if "month" in parts or not any(times.date for times in found):
        found += _dates_from_parts(parts)
    found += _hours_from_parts(parts)
    found = [_with_halves_elsewhere(times, columns, labels) for times in found if times.is_readable]

    dates = [times for times in found if times.date]
    days = [times for times in dates if re.search("%[dj]", times.date) and not times.of_day]
    yield from dates
    for hours in (times for times in found if not times.date):
        for day in days:
            wall, warning = day.wall + hours.wall, day.warning or hours.warning
            dated = replace(hours, wall=wall, date=day.date, remark=day.remark, warning=warning)
            yield hours if is_too_fine_for_dates(day.wall, hours.wall) else dated
        if not days and not any(times.of_day for times in dates):
            yield replace(hours, wall=carry_over(hours.wall, DAY, least=HOUR))


def _running_clocks(columns: list[Column]) -> Iterator[Times]:
    """Each column that counts time from some start, in the unit that its name gives."""
    for column in columns:
        if column.role == "timestamp":
            continue
        values = to_floats(column.fields)
        steps = np.diff(values)
        has_few_duplicates = (steps >= 0).all() and np.sum(steps > 0) > STEADY * steps.size
        if column.role == "time" or pd.Index(values).is_unique or has_few_duplicates:  # not a part of the calendar
            yield running_time(values, unit_in(column.name))


def _times_of_day(seconds: Array, shows_minutes: bool = True) -> Times:
    return Times(seconds, of_day=True, shows_minutes=shows_minutes, twelve_hour=fit_twelve_hours(seconds))


def _from_column(column: Column, beside_date: bool) -> list[Times]:
    """The dates or the times of day that one column gives by itself, if any."""
    role, fields = column.role, column.fields
    if column.timestamps:
        return [column.timestamps]
    if role not in ("time", "hhmm"):
        return []
    values = to_floats(fields)
    if role == "time" and np.nanmax(values, initial=0) <= 24 and not re.fullmatch(r"\d{4}", fields[0]):
        most_repeat = np.unique(values).size < values.size * 2 / 3
        return [_times_of_day(HOUR * values, shows_minutes=False)] if beside_date or most_repeat else []
    if are_serial_dates(values, column.name):
        return [serial_dates(values)]
    if unix := unix_time(fields, values):
        return [unix]
    return _from_hhmm(values, expected=beside_date or role == "hhmm")


def _from_hhmm(values: Array, expected: bool) -> list[Times]:
    """Times such as 950 and 1000. Unless `expected`, they must repeat, or tick more evenly than as plain numbers."""
    hours, minutes = np.divmod(values, 100)
    seconds = HOUR * hours + MINUTE * minutes
    if not ((seconds >= 0) & (seconds <= DAY) & np.isin(minutes, range(60))).all():
        return []
    more_even = uneven_steps(carry_over(seconds, DAY, least=DAY / 2)) < uneven_steps(values)
    likely = hours.any() and (more_even or not pd.Index(values).is_unique)
    return [_times_of_day(seconds)] if expected or likely else []


def _hours_from_parts(parts: dict[str, list[str]]) -> list[Times]:
    """The times of day in columns of hours, minutes and seconds, and in the hours alone."""
    if "hour" not in parts:
        return []
    hour, minute, second = (to_floats(parts.get(part, ["0"])) for part in ("hour", "minute", "second"))
    if np.nanmax(hour, initial=0) > 24:
        return _from_hhmm(hour, expected="day" in parts or "day of year" in parts)
    in_full = _times_of_day(HOUR * hour + MINUTE * minute + second, shows_minutes="minute" in parts)
    return [in_full, _times_of_day(HOUR * hour, shows_minutes=False)]


def _dates_from_parts(parts: dict[str, list[str]]) -> list[Times]:
    """The dates in columns such as year, month and day, if any."""
    days = to_floats(parts.get("day", [""]))
    if "month" in parts:
        codes = {"month": "%m" if parts["month"][0][:1].isdigit() else "%b", "day": "%d"}
    elif "day of year" in parts:
        codes = {"day of year": "%j"}
    elif "year" in parts and days.max() > 31:
        codes = {"day": "%j"}
    else:  # days that are counted from some start
        counts_days = (np.diff(days) >= 0).all() and DAY * days.max() < LONGEST
        return [Times(DAY * (days - 1), "day %j")] if counts_days else []
    codes["year"] = "%Y" if len(parts.get("year", [""])[0].removesuffix(".0")) > 2 else "%y"
    codes = {part: code for part, code in codes.items() if part in parts}
    texts = [" ".join(row).replace(".0", "") for row in zip(*(parts[part] for part in codes), strict=True)]
    date_of, dates = distinct(texts)
    if codes.get("month") == "%b":
        dates = _with_short_months(dates)
    return [read_dates(date_of, dates, [" ".join(codes.values())])]


def _with_short_months(dates: list[str]) -> list[str]:
    """Dates with their months in English, as "Jan" to "Dec"."""
    if any(map(unknown_words, dates)):
        dates = list(map(translator(shapes_of(dates)[1], MONTH_NAMES), dates))
    return [" ".join(re.findall(rf"\d+|{MONTHS}", date.lower())) for date in dates]
