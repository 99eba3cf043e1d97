"""Which of the rows above a table name its columns.

Any row of the table's width may, even a comment. The likeliest has the most names, where a name of time counts double
and a unit counts little. Its names are used only if it lines up with the rows, which `alignment` decides.
"""

import re
from dataclasses import dataclass
from itertools import takewhile

from ehlib.logs.table.alignment import count_names, has_extra_names, lacks_names, to_names
from ehlib.logs.table.fields import kind
from ehlib.logs.table.layout import SAMPLE_ROWS, Layout
from ehlib.logs.table.names import UNIT, role
from ehlib.logs.table.text import is_comment

CLOCK_WEIGHT, UNIT_WEIGHT = 2, 0.25  # as evidence of a header, against 1 for any other name
_SUBHEADING = re.compile(r"counter|analog|avg|smp|tot|(dd|mm|yyyy)\W.*", re.I)  # how a column is logged, not its name
Headers = dict[int, list[str]]  # the names on each line


@dataclass(frozen=True)
class Mismatch:
    """A header on `line` with so many `names`, above rows with another number of `fields`."""

    line: int
    names: int
    fields: int

    @property
    def has_extra_names(self) -> bool:
        return self.names > self.fields

    @property
    def counts(self) -> str:
        return f"line {self.line} names {self.names} columns but the rows have {self.fields}"


def find_headers(above: dict[int, str], layout: Layout, rows: list[str]) -> tuple[Headers, Mismatch | None]:
    """Of the lines `above` the `rows`, those that name their columns, the likeliest first, and any fault in that."""
    headers: Headers = {}
    for line, row in reversed(above.items()):
        names = to_names(row, layout, rows)
        has_numbers = "number" in map(kind, names)
        if has_numbers and headers and any(map(role, headers[min(headers)])):
            break  # settings, such as a site's latitude, part the header from whatever names them
        fits = len(names) >= layout.filled_width and not any(names[layout.width :])
        is_nearest = line == max(above) and layout.separator != " "  # it alone may have another width
        if fits or (is_nearest and (len(names) > layout.width or (len(names) > 1 and not has_numbers))):
            headers[line] = names

    likely = [line for line in headers if _score(headers[line])]
    likely.sort(key=lambda line: (-_score(headers[line][: layout.width]), is_comment(above[line])))
    mismatches = {line: found for line in likely if (found := _mismatch(line, headers[line], layout, rows))}
    trusted = {line: headers[line] for line in likely if line not in mismatches}
    if not likely or likely[0] in trusted:
        return trusted, None
    mismatch = mismatches[likely[0]]
    if not mismatch.has_extra_names and not is_comment(above[mismatch.line]):
        _refuse_split_numbers(mismatch, layout, rows)
    return _names_of_time(mismatch.line, headers[mismatch.line]) | trusted, mismatch


def given_header(line: int, row: str, layout: Layout, rows: list[str]) -> tuple[Headers, Mismatch | None]:
    """The header that the user points to. If it is short, it names the first columns."""
    names = to_names(row, layout, rows)
    mismatch = _mismatch(line, names, layout, rows)
    if mismatch and mismatch.has_extra_names:
        return _names_of_time(line, names), mismatch
    return {line: names}, None


def _mismatch(line: int, names: list[str], layout: Layout, rows: list[str]) -> Mismatch | None:
    if has_extra_names(names, layout, rows) or lacks_names(names, layout, rows):
        named = count_names(names)
        return Mismatch(line, named, layout.filled_width)
    return None


def _names_of_time(line: int, names: list[str]) -> Headers:
    """What is kept of a header that does not line up: the names of time with which it begins, if any."""
    kept = list(takewhile(lambda name: role(name) or not name, names))
    return {line: kept} if any(kept) else {}


def _refuse_split_numbers(mismatch: Mismatch, layout: Layout, rows: list[str]) -> None:
    """If commas within numbers may have made the extra fields, then not even a column's position can be trusted."""
    text = "\n".join(rows[:SAMPLE_ROWS])
    may_mark_thousands = re.search(r"(^|,)-?\d{1,3},\d{3}\.\d+(,|$)", text, re.M)
    has_decimal_points = re.search(r",-?\d+\.\d+(,|$)", text, re.M)
    if layout.separator == "," and (may_mark_thousands or not has_decimal_points):
        raise ValueError(
            f"{mismatch.counts}; if the numbers hold commas, save the file with semicolons between the columns; "
            f"otherwise set header to {mismatch.line} if that line names the first columns, or to 0 if it does not"
        )


def _score(names: list[str]) -> float:
    """How much a row looks like names. A name that repeats counts once."""
    return sum(_weight(name) for name in set(names) if kind(name) == "label")


def _weight(name: str) -> float:
    if role(name):
        return CLOCK_WEIGHT
    return UNIT_WEIGHT if UNIT.fullmatch(name) or _SUBHEADING.fullmatch(name) else 1
