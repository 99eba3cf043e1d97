"""Which of the rows above a table name its columns.

Any row of the table's width may, even a comment. The likeliest has the most names, where a name of time counts double
and a unit counts little.
"""

import re

from ehlib.logs.table.fields import kind
from ehlib.logs.table.layout import Layout
from ehlib.logs.table.names import UNIT, role
from ehlib.logs.table.text import is_comment

CLOCK_WEIGHT, UNIT_WEIGHT = 2, 0.25  # as evidence of a header, against 1 for any other name
_SUBHEADING = re.compile(r"counter|analog|avg|smp|tot|(dd|mm|yyyy)\W.*", re.I)  # how a column is logged, not its name


def to_names(row: str, layout: Layout) -> list[str]:
    """A row read as the names of the columns, without the empty fields that pad it."""
    if is_comment(row):
        row = row.lstrip("#%/ ")
    names = layout.split(row) if row.strip() else []
    if layout.separator == " " and len(names) != layout.width:  # the names have spaces of their own
        between_names = r"\s{2,}" if "  " in row.strip() else r"\s(?![(\[])"
        names = re.split(between_names, row.strip())
    if names and len(names) == layout.width - 1:
        if layout.separator == " " and layout.kinds[:2] == [
            "timestamp",
            "timestamp",
        ]:  # a date and a time share one name
            return [names[0], *names]
        if layout.separator != "," and layout.kinds[0] == "number" and len(names) > 1 and not role(names[0]):
            return ["", *names]  # R leaves its row names unheaded
    while len(names) > layout.width and not names[-1]:
        names.pop()
    return names


def find_headers(above: dict[int, str], layout: Layout, sample: list[str]) -> dict[int, list[str]]:
    """Of the rows `above` the data, by line, those that name its columns. The likeliest comes first."""
    headers: dict[int, list[str]] = {}
    filled_width = max((i + 1 for i, holds in enumerate(layout.kinds) if holds != "gap"), default=0)
    for line, row in reversed(above.items()):
        names = to_names(row, layout)
        has_numbers = "number" in map(kind, names)
        if has_numbers and headers and any(map(role, headers[min(headers)])):
            break  # settings, such as a site's latitude, part the header from whatever names them
        if filled_width <= len(names) <= layout.width:
            headers[line] = names
        elif line == max(above) and layout.separator != " ":  # the nearest row may have another width
            is_short = 1 < len(names) < filled_width and not has_numbers
            if len(names) > layout.width or (is_short and _names_first_columns(names, layout, sample)):
                headers[line] = names
            elif is_short and layout.separator == "," and not is_comment(row):
                raise ValueError(
                    f"line {line} names {len(names)} columns but the rows have {layout.width}; if the numbers hold "
                    f"commas, save the file with semicolons between the columns; otherwise set header to {line} if "
                    "that line names the first columns, or to 0 if it does not"
                )

    likely = [line for line in headers if _score(headers[line])]
    likely.sort(key=lambda line: (-_score(headers[line][: layout.width]), is_comment(above[line])))
    return {line: headers[line] for line in likely}


def _names_first_columns(names: list[str], layout: Layout, sample: list[str]) -> bool:
    """Whether a short header just leaves the last columns unnamed. The other cause would be commas within numbers."""
    has_decimal_points = any(re.search(r",-?\d+\.\d+(,|$)", row) for row in sample)
    return bool(role(names[0])) and (layout.separator != "," or has_decimal_points)


def _score(names: list[str]) -> float:
    """How much a row looks like names. A name that repeats counts once."""
    return sum(_weight(name) for name in set(names) if kind(name) == "label")


def _weight(name: str) -> float:
    if role(name):
        return CLOCK_WEIGHT
    return UNIT_WEIGHT if UNIT.fullmatch(name) or _SUBHEADING.fullmatch(name) else 1
