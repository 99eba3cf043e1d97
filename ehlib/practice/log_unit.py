"""The unit of a log's column: as the user typed it, or as the column's name gives it.

A name that gives no unit is taken for sunlight. One that hints at any other unit is read or refused, but never that.
"""

import re
from dataclasses import dataclass

from ehlib.practice.units import convert

LUX = "lx"
UNCLEAR = "unclear"
BASES = ("W", "J", "W/m²", "J/m²", LUX)

# These are matched against a name whose words are joined by underscores.
_POWER_OR_ENERGY = r"(?P<prefix>[pnuµμmk]?)(?P<base>wh|w|j)(?P<area>(?:_per_|_)?c?m\^?[2²])?"
_AT_THE_END = re.compile(rf"_{_POWER_OR_ENERGY}_$", re.I)  # power_mw, ghi_wh_per_m2
_LUX = re.compile(r"(?P<kilo>_k)?(?:lux|lx)\d*_|_lux|illuminance", re.I)
_SUNLIGHT = re.compile(r"_(?:ghi|dni|dhi|gti|poa|irr)\d*_|radia|insolation|_w_?m\^?[2²]_", re.I)
_OTHER_WORD = re.compile(
    rf"_(?:{_POWER_OR_ENERGY}|[nuµμmk](?:a|ah|v)|ah|v|[iv]_?(?:sc|oc|mpp?|pv|in|out|bat+)|db[mw]|gwh?|lm|fc|ppfd)\d*_"
    r"|current|volt|_amp(?:ere)?s?_|watt|joule|lumen|candle|[_uµμ]mol",
    re.I,
)
_OTHER_SYMBOL = re.compile(r"(?:[pnuµμmk][WJAV]|Wh|dBm)_|_A_$")  # by its case, even within a word: powermW


@dataclass(frozen=True)
class Unit:
    """What a log's column holds. One of it is `size` times its `base`, which is one of `BASES`."""

    name: str
    size: float
    base: str

    @property
    def is_power(self) -> bool:
        return not self.base.startswith("J")

    @property
    def is_per_area(self) -> bool:
        return self.base.endswith("/m²")


def parse_unit(name: str) -> Unit | None:
    spelled = re.sub(r"^(k?)(lux|lx)$", lambda found: found[0].lower(), name.strip(), flags=re.I)
    for base in BASES:
        size = convert(1, spelled, base)
        if size and convert(0, spelled, base) == 0:  # a logarithmic unit could not be averaged or added up
            return Unit(name, size, base)
    return None


def unit_in(column: str) -> str | None:
    """The unit that a column's name gives, `UNCLEAR` if it only hints at one, or None if it could be sunlight."""
    if bracketed := re.findall(r"[(\[]([^()[\]]+)[)\]]", column):
        return next(filter(parse_unit, bracketed), UNCLEAR)
    words = re.sub(r"[^\w^]+|_+", "_", f" {column} ")
    if (ending := _AT_THE_END.search(words)) and _has_clear_prefix(ending, words):
        area = "" if not ending["area"] else "/cm²" if "c" in ending["area"].lower() else "/m²"
        return ending["prefix"].lower() + ending["base"].capitalize() + area
    if ending and ending["prefix"] == "M":
        return UNCLEAR
    if lux := _LUX.search(words.lower().replace("flux", "")):
        return "klx" if lux["kilo"] else LUX
    if _OTHER_SYMBOL.search(words.removesuffix("A_") if _SUNLIGHT.search(words) else words):
        return UNCLEAR
    return UNCLEAR if _OTHER_WORD.search(words) and not _SUNLIGHT.search(words) else None


def _has_clear_prefix(ending: re.Match[str], words: str) -> bool:
    """A capital M could be milli or mega, and nw could be north-west."""
    if ending["prefix"].lower() in ("p", "n"):
        is_cased_as_a_unit = ending["prefix"].islower() and ending["base"][0].isupper()
        return is_cased_as_a_unit or bool(re.search("power|energy", words, re.I))
    return ending["prefix"] != "M"
