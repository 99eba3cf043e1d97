"""Whether a header lines up with the rows, so that each name stands above its own column.

The counts of names and fields may differ in ways that leave no doubt: separators that end a line, row labels that have
no name, and a last column of remarks that most rows leave out. After any other difference, no name can be trusted.
"""

import re
from itertools import pairwise

from ehlib.logs.table.fields import kind
from ehlib.logs.table.layout import SAMPLE_ROWS, Layout
from ehlib.logs.table.names import ENERGY, REMARKS, SERIES, role, suits_words
from ehlib.logs.table.text import is_comment

_NO_READING = re.compile(r"-[679]9{2,}(\.\d*)?")  # a sentinel, which fills the channels that a logger does not use
_QUANTITY = re.compile(r"temp|humid|lux|light|volt|current|wind", re.I)
_COUNT = re.compile(r"seq|packet|frame|count|sample|period|cycle|tick|uptime|(?<![a-z])(no|nr|num|number|id)\b", re.I)


def to_names(row: str, layout: Layout, rows: list[str]) -> list[str]:
    """A row read as the names of the columns of `rows`. Row labels get the name ""."""
    if is_comment(row):
        row = row.lstrip("#%/ ")
    names = layout.split(row) if row.strip() else []
    if (
        0 < count_names(names) < layout.filled_width
        and len(names) < layout.width
        and _begin_with_labels(names, layout, rows[:SAMPLE_ROWS])
    ):
        shifted = _with_shared_name(["", *names], layout)
        if layout.filled_width <= count_names(shifted) <= layout.width:
            return shifted
    if layout.separator == " " and len(names) != layout.width and '"' not in row:  # the names may have spaces
        between_names = r"\s{2,}" if "  " in row.strip() else r"\s(?![(\[])"
        names = re.split(between_names, row.strip())
    return _with_shared_name(names, layout)


def has_extra_names(names: list[str], layout: Layout, rows: list[str]) -> bool:
    """Whether the rows lack a column that the header names. It could be any of them, unless it holds remarks."""
    width = layout.width
    if (
        len(names) == width + 1
        and not names[-1]
        and all(row.rstrip(" ").endswith(layout.separator) for row in rows[:2])
    ):
        width -= 1  # a separator ends both the header and the rows, so their last field is no column
    extra = [name for name in names[width:] if name]
    if not extra:
        return False
    longer_rows = (layout.split(row) for row in rows if row.count(layout.separator) >= layout.width)
    extra_kinds = {kind(field) for fields in longer_rows for field in fields[width:]} - {"gap"}
    if extra_kinds:
        return extra_kinds != {"label"}
    last_name = names[width - 1]
    may_end_with_remark = layout.kinds[width - 1] == "label" and not (
        suits_words(last_name) or SERIES.fullmatch(last_name)
    )
    return may_end_with_remark or not all(map(REMARKS.search, extra))


def lacks_names(names: list[str], layout: Layout, rows: list[str]) -> bool:
    """Whether the rows have a column that the header does not name. It could be any of them, unless it is unused."""
    if len(names) >= layout.width or count_names(names) >= layout.filled_width:
        return False
    unnamed = {field for row in rows[:SAMPLE_ROWS] for field in layout.split(row)[count_names(names) :]}
    kinds = {kind(field) for field in unnamed if not _NO_READING.fullmatch(field)} - {"gap"}
    has_one_quantity = sum(bool(name) and not role(name) for name in names) == 1
    return bool(kinds) and not (kinds == {"label"} and has_one_quantity)


def count_names(names: list[str]) -> int:
    """The count of names, without the empty ones at the end."""
    return max((i + 1 for i, name in enumerate(names) if name), default=0)


def _with_shared_name(names: list[str], layout: Layout) -> list[str]:
    """The names, with the first one twice if a space parts its timestamp into a date and a time."""
    first = 1 if names[:1] == [""] else 0
    is_parted = layout.separator == " " and layout.kinds[first : first + 2] == ["timestamp"] * 2
    has_own_name = any(role(name) == "time" for name in names[first + 1 : first + 2])
    if is_parted and len(names) == layout.width - 1 and not has_own_name:
        return [*names[: first + 1], *names[first:]]
    return names


def _begin_with_labels(names: list[str], layout: Layout, head: list[str]) -> bool:
    """Whether the rows begin with labels that the header leaves out, as R's `write.table` writes them."""
    labels = [layout.split(row)[0] for row in head]
    if len(set(labels)) < len(labels):
        return False
    above_timestamps = [_names_of_time_in_place(each, layout) for each in (names, ["", *names])]
    if above_timestamps[0] != above_timestamps[1]:
        return above_timestamps[0] < above_timestamps[1]

    # R quotes its labels, even if they are numbers, and leaves other numbers bare.
    has_bare_number = re.search(rf"{re.escape(layout.separator)}-?\d", re.sub('"[^"]*"', '""', head[0]))
    if has_bare_number and all(row.lstrip().startswith('"') for row in head):
        return layout.kinds[0] != "timestamp" or not role(names[0])

    # Bare labels look like a column of their own, so the first name must not suit them.
    is_quantity = bool(ENERGY.search(names[0]) or _QUANTITY.search(names[0]))
    if layout.kinds[0] == "timestamp":
        return is_quantity
    count_rows = all(map(str.isdecimal, labels)) and all(int(b) == int(a) + 1 for a, b in pairwise(labels))
    may_name_count = bool(role(names[0]) or _COUNT.search(names[0]))
    is_ruled_out = may_name_count or (layout.separator == "," and not is_quantity)  # a comma may split a number
    return count_rows and len(names) > 1 and not is_ruled_out


def _names_of_time_in_place(names: list[str], layout: Layout) -> int:
    """How many names of time stand above timestamps."""
    pairs = zip(names, layout.kinds, strict=False)
    return sum(role(name) == "time" and holds == "timestamp" for name, holds in pairs)
