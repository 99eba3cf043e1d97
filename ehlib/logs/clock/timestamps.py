"""A column of dates, times or both, written as text.

The timestamps of one shape are read together, as a matrix of digits. One with a word that is not understood is not
read, unless that same word is in every timestamp, and they are whole without it. It then only causes a warning.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ehlib.logs.clock.dates import read_dates
from ehlib.logs.clock.patterns import DATE_PARTS, Pattern, read_pattern
from ehlib.logs.clock.seconds import (
    DAY,
    HOUR,
    MINUTE,
    Times,
    fit_twelve_hours,
    is_too_fine_for_dates,
    utc_offset,
    with_halves,
)
from ehlib.logs.clock.words import translator
from ehlib.logs.table.fields import Indices, distinct
from ehlib.model.checks import Array

MOST_SHAPES = 5000  # weekdays, months and widths make fewer; more are free text
_ZEROS = str.maketrans("123456789", "0" * 9)


def shapes_of(timestamps: Sequence[str]) -> tuple[Indices, list[str]]:
    """Which shape each timestamp has, and those shapes."""
    return distinct("\n".join(timestamps).translate(_ZEROS).split("\n"))


def read_timestamps(timestamps: Sequence[str]) -> Times:
    """The time of each timestamp, or NaN where it cannot be read. An hour may be 24."""
    shape_of, shapes = shapes_of(timestamps)
    if len(shapes) > MOST_SHAPES:
        return Times(np.full(len(timestamps), np.nan))
    patterns = _read_patterns(shapes)
    usual = patterns[np.bincount(shape_of).argmax()]
    have_same_words = all(each.unknown == usual.unknown for each in patterns)
    in_every_timestamp = usual.unknown if have_same_words and _is_whole(usual) else []

    texts = np.asarray(timestamps, dtype=object)
    seconds, offsets = np.full(texts.size, np.nan), np.zeros(texts.size)
    date_of, dates = np.zeros(texts.size, dtype=np.intp), [""]
    for shape, rows in pd.Series(shape_of).groupby(shape_of).indices.items():
        pattern = patterns[shape]
        has_needed_parts = bool(pattern.date) if usual.date else bool(pattern.time) and not pattern.date
        if pattern.unknown != in_every_timestamp or not has_needed_parts:
            continue
        digits = _digits(texts[rows], shapes[shape])
        seconds[rows] = _time_of_day(digits, pattern)
        offsets[rows] = pattern.sign * _seconds(digits, pattern.offset) + pattern.summer
        which, found = _dates(digits, pattern)
        date_of[rows] = len(dates) + which
        dates += found

    times = Times(seconds)
    if usual.date:
        has_points = bool(re.search(r"^\D*0+\.", shapes[0]))
        days = read_dates(date_of, dates, day_first=has_points)
        if not is_too_fine_for_dates(days.wall, seconds):
            times = replace(days, wall=days.wall + seconds)
    has_halves = any(each.half for each in patterns)
    of_day = has_halves or any(each.time for each in patterns)
    has_offsets = not _are_ends_of_intervals(offsets)
    first_zone, last_zone = (_zone(patterns[shape_of[row]], offsets[row]) if has_offsets else "" for row in (0, -1))
    unknown = " ".join(in_every_timestamp)
    return replace(
        times,
        of_day=of_day,
        offsets=offsets if has_offsets else 0.0,
        zone=usual.zone,
        end_zones=(first_zone, last_zone),
        shows_minutes=len(usual.time) > 1,
        twelve_hour=of_day and not has_halves and fit_twelve_hours(seconds),
        warning=f"{unknown!r:.40} in the timestamps is not understood" if unknown else "",
    )


def with_zones(times: Times, zones: Sequence[str]) -> Times:
    """The times with each row's zone: an offset, an abbreviation such as CEST, or a name."""
    read = read_timestamps([f"00:00 {zone}" for zone in zones])
    return replace(times, offsets=read.offsets, zone=read.zone, end_zones=read.end_zones)


def _zone(pattern: Pattern, offset: float) -> str:
    """What one timestamp says of its zone, or "" if it says nothing."""
    if pattern.offset or pattern.abbreviation.upper() in ("Z", "UTC"):
        return utc_offset(offset)
    return pattern.zone or pattern.abbreviation


def _read_patterns(shapes: list[str]) -> list[Pattern]:
    patterns = [read_pattern(shape) for shape in shapes]
    if not any(pattern.unknown for pattern in patterns):
        return patterns
    to_english = translator(shapes)
    return [read_pattern(to_english(shape).strip()) for shape in shapes]


def _is_whole(pattern: Pattern) -> bool:
    """Whether a timestamp's numbers are clear without its unknown words. They are not in "2023 Q1" or "2023-W05-1"."""
    is_week_date = "W" in pattern.unknown  # as ISO 8601 writes it
    return (bool(pattern.time) or len(pattern.date) == DATE_PARTS) and not is_week_date


def _digits(timestamps: np.ndarray, shape: str) -> np.ndarray:
    """The digits of timestamps that have this shape, with a row for each timestamp."""
    characters = np.frombuffer("".join(timestamps).encode("ascii", "replace"), np.uint8).reshape(
        timestamps.size, len(shape)
    )
    return characters[:, [i for i, character in enumerate(shape) if character == "0"]] - ord("0")


def _number(digits: np.ndarray) -> Array:
    return digits @ 10.0 ** np.arange(digits.shape[1])[::-1]


def _seconds(digits: np.ndarray, places: list[slice]) -> Array:
    """Hours, minutes, seconds and a fraction, as far as there are any, in seconds."""
    total = np.zeros(len(digits))
    for place, unit in zip(places, (HOUR, MINUTE, 1), strict=False):
        total += unit * _number(digits[:, place])
    for fraction in places[3:4]:
        total += _number(digits[:, fraction]) / 10.0 ** (fraction.stop - fraction.start)
    return total


def _time_of_day(digits: np.ndarray, pattern: Pattern) -> Array:
    """Seconds from midnight. Without a date, the hours may count on past 24."""
    seconds = _seconds(digits, pattern.time)
    is_valid = np.full(len(digits), len(pattern.time) <= 4)
    for place in pattern.time[1:3]:
        is_valid &= _number(digits[:, place]) <= 60
    if pattern.date:
        is_valid &= seconds < DAY + HOUR
    if pattern.half:
        seconds = with_halves(seconds % DAY, np.array(pattern.half))
    return np.where(is_valid, seconds, np.nan)


def _dates(digits: np.ndarray, pattern: Pattern) -> tuple[Indices, list[str]]:
    """Which date each timestamp has, and those dates as text such as "31 Jan 2024"."""
    places = [i for part in pattern.date if isinstance(part, slice) for i in range(part.start, part.stop)]
    _, examples, which = np.unique(_number(digits[:, places]), return_index=True, return_inverse=True)
    texts = [row.tobytes().decode() for row in digits[examples] + ord("0")]
    return which, [" ".join(part if isinstance(part, str) else text[part] for part in pattern.date) for text in texts]


def _are_ends_of_intervals(offsets: Array) -> bool:
    """In 06:00-07:00 the second time may be an offset. It is none if it changes in most rows."""
    return offsets.size > 1 and offsets.max() <= 0 and bool(np.mean(np.diff(offsets) != 0) > 0.5)
