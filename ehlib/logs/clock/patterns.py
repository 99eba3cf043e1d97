"""What each character of a timestamp means.

A timestamp's shape is its text with every digit written as 0, such as "00/00/0000 0:00 PM". A column has few shapes, so
each is read once. The result is a pattern, which says where the date, the time and the offset are among the digits.
"""

import re
from dataclasses import dataclass

from ehlib.logs.clock.seconds import HOUR
from ehlib.logs.clock.words import HALF, MONTH, ZONE_ABBREVIATION, unknown_words
from ehlib.logs.table.fields import ZONE_NAME

DATE_PARTS = 3  # any further numbers are the time

# Group 1 is the whole time, and the others are its hour, minute, second and fraction. The first that matches is used.
_TIMES = [
    re.compile(pattern, re.I)
    for pattern in (
        r"^0{8}[:T _-]?((00)(?:(00)(?:(00)(?:[.,](0+))?)?)?)(?![0:.])",  # 20240601:0610
        r"^(?:0000[-/.]00?[-/.]00?|00?[-/.]\w+[-/.]0000):((00?))(?![0:])",  # 2024-06-01:06
        r"^(?:0000:00:00 |00:00:0000 |0+(?:[-/.]\w+[-/.]|[a-z]{3})00+:(?=00?:0)|)"  # a date may have colons too
        r".*?((0{1,4}):(00?)(?::(00?)(?:[.,:](0+))?)?)",
        rf"(?:^| )((00?)(?:\.(00)(?:\.(00)(?:\.(0+))?)?)?)(?= ?{HALF})",  # 6 PM, 6.30 PM
        r"(?:^| )((00?) ?h(?: ?(00)(?: ?min (00))?)?)(?![a-z0])",  # 6h30
    )
]
_AFTER_TIME = re.compile(
    rf"""\s*(?P<half>(?-x:{HALF}))?
    (?P<zone>\s*[(\[]?
        (?:(?P<name>{ZONE_NAME.pattern})|(?P<abbreviation>{ZONE_ABBREVIATION}))?\s*
        (?:(?P<sign>[-+])(?P<hours>00?):?(?P<minutes>00)?(?![0:.-]))?[)\]]?
    )
    (?:(?<=[0TZC])\s*(?:\[\w+/[\w/+-]+\]|\([\w ]+\ time\)|{ZONE_ABBREVIATION}))?  # the zone again, by its name
    (?P<end>\s*(?:[-–/~]|to|bis)\s*(?:.*0:0.*|0{{8}}T.*|P[T0]\w+))?  # of an interval""",
    re.I | re.X,
)
_END_DATE = re.compile(r"(?<=[-/.]00)(0*) (?:[-–~]|to|bis) 0+[-/.]0+[-/.]0+$")  # of an interval of whole days
_SUMMER_ZONES = re.compile(r"[A-Z]+DT|[CEMW]EST|MESZ|BST|IST|DST", re.I)


@dataclass(frozen=True)
class Pattern:
    """The meaning of a shape. A slice picks one number out of a timestamp's digits."""

    date: list[slice | str]  # its numbers and the name of its month, as they stand
    time: list[slice]  # the hour, minute, second and fraction, as far as it has them
    half: str  # "AM", "PM" or ""
    offset: list[slice]  # its hours and minutes
    sign: int  # of the offset
    summer: int  # the seconds that a zone's abbreviation adds, if there is no offset
    zone: str  # a name such as "Europe/Berlin"
    abbreviation: str  # such as "CEST" or "Z"
    unknown: list[str]  # what is not understood


def read_pattern(shape: str) -> Pattern:
    """The pattern of a shape whose words are English."""
    shape = _END_DATE.sub(r"\1", shape)

    def digits(start: int, end: int) -> slice:
        return slice(shape.count("0", 0, start), shape.count("0", 0, end))

    time: list[slice] = []
    offset: list[slice] = []
    after: dict[str, str] = dict.fromkeys(_AFTER_TIME.groupindex, "")
    rest = shape
    clock = next(filter(None, (pattern.search(shape) for pattern in _TIMES)), None)
    if clock and (ending := _AFTER_TIME.match(shape, clock.end(1))):
        time = [digits(*clock.span(group)) for group in range(2, clock.re.groups + 1) if clock[group]]
        offset = [digits(*ending.span(group)) for group in ("hours", "minutes") if ending[group]]
        after = ending.groupdict("")
        rest = shape[: clock.start(1)].ljust(ending.end()) + shape[ending.end() :]

    date: list[slice | str] = []
    months = list(re.finditer(MONTH, rest, re.I))[-1:]  # an earlier one is a weekday, as the Spanish "mar" can be
    for part in sorted([*months, *re.finditer("0+", rest)], key=re.Match.start):
        if part in months:
            date.append(part[0][:3])
        else:
            date += [digits(*span) for span in _unpacked(*part.span(), is_time=len(date) >= DATE_PARTS)]
    if not time:
        time = [part for part in date[DATE_PARTS:] if isinstance(part, slice)]
        date = [part for i, part in enumerate(date) if i < DATE_PARTS or isinstance(part, str)]

    halves = re.findall(HALF, rest, re.I) + ([after["half"]] if after["half"] else [])
    unknown = unknown_words(rest) + halves[1:]
    if not halves:  # in "11:00 - 12:00 PM", the half belongs to the end alone
        unknown += re.findall(HALF, after["end"], re.I)
    half = halves[0][0].upper() + "M" if halves else ""
    summer = HOUR if _SUMMER_ZONES.fullmatch(after["abbreviation"]) and not offset else 0
    sign = -1 if after["sign"] == "-" else 1
    return Pattern(date, time, half, offset, sign, summer, after["name"], after["abbreviation"], unknown)


def _unpacked(start: int, end: int, is_time: bool) -> list[tuple[int, int]]:
    """The numbers in a run of digits: three in a date such as 20240601, and two or three in a time such as 0610."""
    if is_time and end - start in (4, 6):
        return [(at, at + 2) for at in range(start, end, 2)]
    if end - start == len("20240601"):
        return [(start, start + 4), (start + 4, start + 6), (start + 6, end)]
    return [(start, end)]
