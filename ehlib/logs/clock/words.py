"""The words in a timestamp: months, weekdays, and the halves of the day.

The other modules read English. Timestamps with other words are first translated from the language that knows the most
of them, by the Unicode CLDR's data in Babel. Where such languages disagree, the majority decides.
"""

import copy
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from functools import cache
from typing import Any, NamedTuple

from ehlib.logs.clock.seconds import DAY
from ehlib.logs.table.fields import MONTHS, ZONE_NAME
from ehlib.logs.table.text import plain

MONTH_NAMES = MONTHS.title().split("|")
WEEKDAY_NAMES = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
HALF_NAMES = ["AM", "PM"]

# These patterns are matched in any case. The letters are those of alphabets that put spaces between words.
_START, _END = "(?<![a-zà-ӿ])", "(?![a-zà-ӿ])"
HALF = rf"(?:{_START}[ap]\.? ?m{_END}\.?|(?<=\d)[ap]{_END}|(?<=\d )[ap]$)"
MONTH = rf"{_START}(?:{MONTHS})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?{_END}"
ZONE_ABBREVIATION = r"(?-i:[A-Z]{1,4}T|UTC|utc|gmt|[ecmp][sd]t|[cew]es?t|Z|MES?Z|MSK|WIB|WITA)(?![a-z])"
_WEEKDAY = r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
_FILLER = r"t|z|utc|at|of|st|nd|rd|th|h|hrs?|m|min|s|local|uhr|um|kl|klo|de|del|à|às|г|р|น|gada|thg|tháng"
_KNOWN = re.compile(rf"{HALF}|{MONTH}|{_START}(?:{_WEEKDAY}|{_FILLER}){_END}|[年月日時时点分秒년월일시분초]", re.I)
_ZONE = re.compile(rf"{ZONE_NAME.pattern}|(?<=\d) ?{ZONE_ABBREVIATION}(?= ?(?:[-+(]|\d{{4}}$|$))", re.I)
_WORD = re.compile(r"[^\d\s\-–/.,،:;_()\[\]'’]+")
_REGIONAL = ["de_AT", "sr_Latn"]  # spellings that their languages' main data lack


def unknown_words(text: str) -> list[str]:
    """The words and signs of a timestamp, without its zone, that mean nothing in English."""
    return _WORD.findall(_KNOWN.sub(" ", text))


def translator(samples: Collection[str], meanings: Collection[str] = ()) -> Callable[[str], str]:
    """A function that puts timestamps like these into English. With `meanings`, it translates only into those words."""
    letters = _letters("\n".join(samples))
    voters: dict[_Sense, list[Callable[[str], str]]] = defaultdict(list)
    for language in _languages():
        present = {phrase: word for phrase, word in language.items() if phrase in letters}
        wanted = {phrase: word for phrase, word in present.items() if word in meanings or not meanings}
        if wanted:
            translate = _replacer(wanted)
            voters[_sense(map(translate, samples))].append(translate)

    def merit(sense: _Sense) -> tuple[int, bool, int]:
        return -sense.unknown, {"am", "pm"} <= set(sense.words), len(voters[sense])

    ranked = sorted(voters, key=merit, reverse=True)
    helps = bool(ranked) and ranked[0].unknown <= _sense(samples).unknown
    is_tied = len(ranked) > 1 and merit(ranked[0]) == merit(ranked[1])
    return voters[ranked[0]][0] if helps and not is_tied else str


class _Sense(NamedTuple):
    """What some timestamps say in English."""

    words: tuple[str, ...]  # their months and halves
    unknown: int  # letters that are left


def _sense(timestamps: Iterable[str]) -> _Sense:
    text = "\n".join(_ZONE.sub(" ", timestamp) for timestamp in timestamps)
    words = tuple(_letters(word)[:3] for word in re.findall(f"{HALF}|{MONTH}", text, re.I))
    return _Sense(words, len("".join(unknown_words(text))))


def half_of(word: str) -> str:
    """The half of the day that an English word names, as "AM" or "PM", or else ""."""
    return word.strip()[0].upper() + "M" if re.fullmatch(HALF, word.strip(), re.I) else ""


def _letters(text: str) -> str:
    """Text in lower case, without the points and spaces that abbreviations may or may not have."""
    return re.sub(r"[. ]", "", text).lower()


def _replacer(words: dict[str, str]) -> Callable[[str], str]:
    """A function that replaces each phrase by its English word, with a space on either side."""
    phrases = sorted(words, key=len, reverse=True)
    groups = ["(" + r"\.? ?".join(map(re.escape, phrase)) + ")" for phrase in phrases]
    pattern = re.compile(rf"{_START}(?:{'|'.join(groups)}){_END}\.?", re.I)
    return lambda text: pattern.sub(lambda found: f" {words[phrases[(found.lastindex or 1) - 1]]} ", text)


@cache
def _languages() -> list[dict[str, str]]:
    """For each language that is official somewhere, its phrases and their English words."""
    from babel import localedata
    from babel.core import get_global

    spoken = [each for territory in get_global("territory_languages").values() for each in territory.items()]
    official = {name for name, use in spoken if use.get("official_status")}
    return [_vocabulary(_calendar_of(name)) for name in sorted([*official, *_REGIONAL]) if localedata.exists(name)]


def _calendar_of(language: str) -> Any:
    """A copy of a language's calendar data.

    Before 2.19, Babel writes what it looks up into tables that languages share, so one would get another's months.
    """
    from babel import localedata

    data = localedata.load(language)
    tables: Any = {key: data.get(key, {}) for key in ("days", "months", "day_periods", "day_period_rules")}
    return localedata.LocaleDataDict(copy.deepcopy(tables))


def _vocabulary(calendar: Any) -> dict[str, str]:
    halves = {"midnight": "AM", "noon": "PM", "am": "AM", "pm": "PM"}
    periods = calendar["day_period_rules"].get(None, {})
    for period, rules in periods.items():  # such as "evening", if it lies within one half of the day
        start, end = rules[0].get("from", 0), rules[0].get("before", 0)
        if start < end and not start < DAY / 2 < end:
            halves = {period: "AM" if end <= DAY / 2 else "PM"} | halves

    tables: list[tuple[Any, dict[Any, str]]] = [  # a later one overrules an earlier
        (calendar["days"], dict(enumerate(WEEKDAY_NAMES))),
        (calendar["months"], dict(enumerate(MONTH_NAMES, 1))),
        (calendar["day_periods"], halves),
    ]
    phrases: dict[str, str] = {}
    for names, english in tables:
        for context in ("stand-alone", "format"):
            for width in ("wide", "abbreviated"):
                spellings = names[context].get(width, {})
                phrases |= {_letters(plain(spellings[key])): english[key] for key in english if key in spellings}
    return {phrase: word for phrase, word in phrases.items() if not re.search(r"\d|^[a-z]$", phrase)}
