"""Timestamps in the user's strptime format. Several columns are joined by a space.

It reads more than strptime does: the hour 24, any zone for %z and %Z, and other languages' words for %p, %b and %a.
"""

import re
from collections.abc import Sequence

import numpy as np

from ehlib.logs.clock import dates
from ehlib.logs.clock.seconds import DAY, HOUR, Times, carry_over
from ehlib.logs.clock.timestamps import shapes_of, with_zones
from ehlib.logs.clock.words import HALF_NAMES, MONTH_NAMES, WEEKDAY_NAMES, ZONE_ABBREVIATION, translator
from ehlib.logs.table.fields import ZONE_NAME, distinct
from ehlib.model.checks import Array

_WORDS = {"%p": HALF_NAMES, "%b": MONTH_NAMES, "%a": WEEKDAY_NAMES}
_ZONES = {  # each finds the last one in a timestamp
    "%z": re.compile(r"(.*)(Z|[-+]\d\d(?::?\d\d)?)(.*)"),
    "%Z": re.compile(rf"(.*)(?<![A-Za-z/])({ZONE_NAME.pattern}|{ZONE_ABBREVIATION})(.*)"),
}


def fits_format(columns: Sequence[list[str]], form: str) -> bool:
    """Whether the format reads most rows of these columns."""
    return read_formatted(columns, form).is_readable


def read_formatted(columns: Sequence[list[str]], form: str) -> Times:
    """The time of each row, or NaN where it is not in the format."""
    timestamps = [" ".join(fields) for fields in zip(*columns, strict=True)]
    timestamps, form, zones = _take_out_zones(timestamps, form)
    wall = _parse(timestamps, form)
    if np.isnan(wall).any() and re.search("%[pbBaA]", form):
        wall = np.where(np.isnan(wall), _parse(*_in_english(timestamps, form)), wall)

    has_date, of_day = _has_date(form), bool(re.search("%[HIMSX]", form))
    times = Times(
        wall if has_date else carry_over(wall, DAY, least=HOUR),
        date=dates.shown_as(form) if has_date else "",
        of_day=of_day,
        shows_minutes="%M" in form,
        twelve_hour="%I" in form and "%p" not in form,
    )
    return with_zones(times, zones) if zones else times


def _has_date(form: str) -> bool:
    return bool(re.search("%[YyGmbBdj]", form))


def _parse(timestamps: list[str], form: str) -> Array:
    timestamp_of, texts = distinct(timestamps)
    if not _has_date(form):
        return dates.strptime(texts, form)[timestamp_of] % DAY
    return dates.parse(texts, form, timestamp_of)


def _take_out_zones(timestamps: list[str], form: str) -> tuple[list[str], str, list[str]]:
    """The timestamps and the format without a zone, and each timestamp's zone. An offset says more than a name."""
    zones: list[str] = []
    for directive in ("%Z", "%z"):
        if directive in form:
            parts = [_ZONES[directive].fullmatch(timestamp) for timestamp in timestamps]
            zones = [found[2] if found else "" for found in parts]
            timestamps = [(found[1] + found[3]).strip() if found else "" for found in parts]
            form = form.replace(directive, "").strip()
    return timestamps, form, zones


def _in_english(timestamps: list[str], form: str) -> tuple[list[str], str]:
    """The timestamps with short English words between spaces, and the format to match."""
    form = form.replace("%B", "%b").replace("%A", "%a")
    meanings = [word for directive, words in _WORDS.items() if directive in form for word in words]
    to_english = translator(shapes_of(timestamps)[1], meanings)
    return [to_english(timestamp).strip() for timestamp in timestamps], re.sub(r"(%[pba])\.?", r" \1 ", form).strip()
