"""What the name of a column announces. It names a time or a counter only if each of its words does."""

import re
import unicodedata

ENERGY = re.compile(
    r"energ|power|yield|harvest|irrad|solar|generat|produc|ertrag|leistung|joule|watt"
    r"|(?<![a-z])([kmμ]?(wh?|j)|[gd][hn]i|poa|pv)(?![a-z])|^[ep]$",
    re.I,
)
UNIT = re.compile(r"[(\[].*[)\]]|(in )?[kmμun]?(wh?|j|v|ah?|s)((/|[ _]per[ _]|[ _]?m-?2).*)?", re.I)
DATE = re.compile("date|datum|fecha", re.I)
REMARKS = re.compile(
    r"remark|note|comment|flag|event|message|annotation|description|marker|bemerkung|kommentar"
    r"|coupler|host connected|stopped|end of file",  # the events that a HOBO logger lists
    re.I,
)
_SENSOR = r"entity|sensor|device|site|station|inverter|meter|node|channel|serial|system|plant|logger|mote|address|addr"
# Things that may have a sensor each. A column of such a name could also hold their readings.
PART = re.compile(r"source|panel|module|string|cell|probe|board|unit|tag|room|location|ch|kanal|gerät|capteur", re.I)
_NUMBERED = r"[ _.-]*(id|name|key|no\.?|nr\.?|num|number|nummer|#)"
# The name of a column that says which of several sensors a row comes from.
SERIES = re.compile(rf"({_SENSOR})({_NUMBERED})?|({PART.pattern}){_NUMBERED}|id|name", re.I)
_CALENDAR = {
    "year": "years?|yr|yyyy|jahr|年|년|год",
    "month": "months?|mo|mm|monat|月|월|месяц",
    "day": "days?|dy|dd|tag|day month|日|일|день",
    "day of year": "doy|jday|julian day|day year",
    "hour": "hours?( day)?|hr|hh|he|stunde|時|时|小时|小時|시|час",
    "minute": "minutes?|min|mn|分|분",
    "second": "seconds?|sec|秒|초",
    "cycle": "weeks?|slot",
    "hhmm": "hhmm|hrmn|[ecmph]st",  # loggers name this column after their time zone
}
_TIME_WORD = re.compile(
    r"(date|time|stamp|year|month|day|hour|minute|second|week)+s?|t|ts|utc|epoch|unix(time)?|elapsed|millis(econds)?"
    r"|(yyyy|mm|dd|hh)+|julian|datum|(uhr)?zeit(punkt|stempel)?|fecha|hora|tiempo|heure|horodatage|tijd|czas"
    r"|дата|время|日時|日付|年月日|時刻|時間|日期|时间|时刻|일시|날짜|시간|" + "|".join(_CALENDAR.values())
)
_COUNTER_WORD = re.compile(r"index|idx|id|i|n|no|nr|row|record|sample|step|unnamed|#")
_FILLER = re.compile(r"of|and|local|start|end(ing)?|beginning|num(ber)?|[muμn]?s|h|lst|gmt|\d+")


def fold(name: str) -> str:
    """A name without the differences of case, spacing and typography."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_called(name: str, wanted: str) -> bool:
    """Whether `name` is `wanted`, alone or with a unit. "GHI (W/m^2)" is called "ghi", and "GHI source" is not."""
    name, wanted = fold(name), fold(wanted)
    rest = name.removeprefix(wanted)
    unit = re.sub(r" \(.*\)$", "", rest.lstrip(" _,/"))  # a channel may follow it, as in "wh (1)"
    return rest != name and (not rest or (not rest[0].isalnum() and bool(UNIT.fullmatch(unit))))


def role(name: str) -> str | None:
    """One of "time" and "counter", or neither. "Hour of day" is a time, and "Wh per day" and "Day (kWh)" are not."""
    words = _words(name)
    are_all_known = all(_TIME_WORD.fullmatch(word) or _COUNTER_WORD.fullmatch(word) for word in words)
    if not words or not are_all_known or ENERGY.search(name):
        return None
    return "time" if any(map(_TIME_WORD.fullmatch, words)) else "counter"


def suits_words(name: str) -> bool:
    """Whether a column of this name holds remarks, a status or a time, and so is no sensor."""
    return bool(REMARKS.search(name) or re.fullmatch("status(es)?", name, re.I) or role(name))


def calendar_part(name: str) -> str:
    """The part of a date or a time that a column holds, such as "month" for "MO", or else "time"."""
    bare = " ".join(_words(name))
    return next((part for part, pattern in _CALENDAR.items() if re.fullmatch(pattern, bare)), "time")


def _words(name: str) -> list[str]:
    bare = re.sub(r"[(\[].*", "", name).lower()
    return [word for word in re.findall(r"[^\W_]+|#", bare) if not _FILLER.fullmatch(word)]
