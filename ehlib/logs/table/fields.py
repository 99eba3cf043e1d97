"""What one field of a table means: a number in either decimal convention, a gap, a timestamp or a label."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ehlib.model.checks import Array

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

DATA = ("number", "timestamp")  # the kinds of field that titles and names lack
MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
GAP = re.compile(
    r"|-+|[–—.?]|[-+]?(nan|inf(inity)?)|#?n/?a|<na>|n\.a\.|#\S+[!?]|#nv"
    r"|null|none|missing|no data|err(or)?|unavailable|unknown",
    re.I,
)
_GAP_WORD = re.compile(r"^(?:[^\d\n]+|(?:e|err|error|fault)[-_ ]?\d+)$", re.I | re.M)
_GROUPED = {  # by decimal mark
    ".": r"[-+]?[1-9]\d{0,2}(?:[,' ’]\d{3})+(?:\.\d*)?",
    ",": r"[-+]?[1-9]\d{0,2}(?:[.' ’]\d{3})+(?:,\d*)?",
}
_NUMBER = {mark: rf"(?:[-+]?(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?|{_GROUPED[mark]})" for mark in ".,"}
NUMBER = re.compile("|".join(_NUMBER.values()))
_WITH_UNIT = re.compile(r"[-+]?\d[\d.,]* ?[^\s\d]{0,3}(/\S+)?")
_TIMESTAMP = re.compile(  # how one begins
    rf"""(\w+\.?,?\ )?  # a weekday
    ( \d+:\d\d  # 06:00
    | \d{{1,4}}([-/.])\d\d?\3\d  # 2024-06-01
    | \d{{4}}-\d\d(?!\d)  # 2024-06
    | \d\d?/\d  # 6/1
    | \d{{8}}[T_\ ]\d  # 20240601T06
    | \d\d?\.\d\d?\.(\ |$)  # 1.6.
    | (\d\d?\.?[-\ ])?[^\W\d]{{3,12}}\.?[-\ ]\d\d?,?\ \d{{4}}  # Juni 1, 2024
    | ({MONTHS})[a-z]*\.?[-/\ ]\d  # Jun 1
    | \d\d?\.?[-/\ ]?({MONTHS})  # 1 Jun
    | \d\d?\.?[-/\ ][^\W\d]{{3,12}}\.?[-/\ ]\d\d  # 1. Okt 24
    )""",
    re.I | re.X,
)
PACKED = re.compile(r"(19|20)\d\d[01]\d[0-3]\d([:T _]?\d\d(\d\d){0,2}(Z|[-+][\d:]+)?)?")  # as in 20240601:0610
ZONE_NAME = re.compile(r"(?:Africa|America|Asia|Atlantic|Australia|Canada|Etc|Europe|Indian|Pacific|US)/[\w/+-]+")


def kind(field: str) -> str:
    """One of "gap", "number", "timestamp" (a date or a time) and "label". A damaged number is still a number."""
    if GAP.fullmatch(field):
        return "gap"
    if _TIMESTAMP.match(field):
        return "timestamp"
    return "number" if NUMBER.fullmatch(field) or _WITH_UNIT.fullmatch(field) else "label"


def could_be_timestamp(field: str) -> bool:
    """Whether a field has several numbers, as a timestamp has in any language."""
    return bool(re.search(r"\d\D+\d", field))


def decimal_mark(fields: Sequence[str], lines: Sequence[int], european: bool) -> str:
    """The mark that the fields prove. `european` says that a point, too, may separate thousands."""
    text = "\n".join(fields)
    if "," not in text and not (european and "." in text):
        return "."
    for mark, other in (",.", ".,"):
        if mark in text and re.search(rf"^(?=.*[{mark}])(?!{_NUMBER[other]}$){_NUMBER[mark]}$", text, re.M):
            return mark
    for field, line in zip(fields, lines, strict=True):
        if ("," in field or (european and "." in field)) and NUMBER.fullmatch(field):
            raise ValueError(
                f"line {line}: the mark in {field!r:.40} could start the decimals or separate thousands; "
                "set decimal to ',' or '.', whichever is the decimal mark"
            )
    return "."


def gap_words(fields: Sequence[str], has_clock: bool) -> list[str]:
    """The words such as "k.A.", and error codes such as "E01", that may stand for a missing reading.

    In a row without a time, a word that comes only once is as likely to be a stray line.
    """
    counts = Counter(_GAP_WORD.findall("\n".join(fields)))
    return [word for word, count in counts.items() if not GAP.fullmatch(word) and (has_clock or count > 1)]


def to_numbers(fields: Sequence[str], lines: Sequence[int], mark: str, words: Collection[str], missing: str) -> Array:
    """The fields' values, with NaN for each gap. The `words` are gaps too, unless `missing` is "refuse"."""
    text = "\n".join(fields)
    gaps = set(re.findall(rf"(?m)^(?!{_NUMBER[mark]}$).*", text))
    accepted = set() if missing == "refuse" else set(words)
    if strays := {field for field in gaps - accepted if not GAP.fullmatch(field)}:
        field, line = next((field, line) for field, line in zip(fields, lines, strict=True) if field in strays)
        detail = f" with the decimal mark {mark!r}" if NUMBER.fullmatch(field) else ""
        as_gap = ", or set missing to 'zero' or 'drop' if it stands for no reading" if field in words else ""
        raise ValueError(f"line {line}: {field!r:.40} is not a number{detail}; correct or delete it{as_gap}")
    plain = text.translate(str.maketrans(mark, ".", ".,' ’".replace(mark, ""))).split("\n")
    if gaps:
        plain = ["nan" if field in gaps else number for field, number in zip(fields, plain, strict=True)]
    return np.array(plain, dtype=float)


def distinct(texts: Sequence[str] | np.ndarray) -> tuple[Indices, list[str]]:
    """Which of the distinct texts each one is, and those texts, so that each needs reading only once."""
    which, found = pd.factorize(np.asarray(texts, dtype=object))
    return which, found.tolist()
