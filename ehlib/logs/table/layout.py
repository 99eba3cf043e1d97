"""What a row of the table looks like: its separator, and the kind of field in each column.

Both are learnt from a sample. Rows that have the same separator and begin alike make a family, and the table is the
family with the most numbers.
"""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

from ehlib.logs.table.fields import DATA, kind
from ehlib.logs.table.separators import split

SAMPLE_ROWS = 200  # enough to tell what a column holds, and more than any title or legend takes
HEADER_ROWS = 10  # how far above the data its header can be
TOTAL = re.compile(
    r"\W*\b(grand total|total[es]?|totaal|sum|summe|suma|gesamt\w*|mean|average|avg|min|max|count)\b", re.I
)


@dataclass(frozen=True)
class Layout:
    """The separator, and what most fields of each column hold."""

    separator: str
    kinds: list[str]

    @property
    def width(self) -> int:
        return len(self.kinds)

    @property
    def filled_width(self) -> int:
        """The width without the empty columns at the end."""
        return max((i + 1 for i, holds in enumerate(self.kinds) if holds != "gap"), default=0)

    def split(self, row: str) -> list[str]:
        return split(row, self.separator)

    def data_fields(self, fields: list[str]) -> list[str]:
        """Those of a row's fields that stand in columns of numbers or timestamps."""
        return [field for field, usual in zip(fields, self.kinds, strict=False) if usual in DATA]

    def compare(self, fields: list[str]) -> list[str]:
        """For each column of numbers or timestamps, "like" if this row has one too, or else the kind that it has."""
        found = [kind(field) for field in fields] + ["gap"] * self.width
        pairs = zip(found, self.kinds, strict=False)
        return ["like" if has == usual else has for has, usual in pairs if usual in DATA]

    def is_complete(self, fields: list[str]) -> bool:
        """Whether a row has all of the table's numbers and timestamps, and at most a remark beyond them."""
        return set(self.compare(fields)) == {"like"} and not any(fields[self.width + 1 :])


def sample_rows(rows: list[str]) -> list[str]:
    """Rows from all through the table."""
    stride = len(rows) // SAMPLE_ROWS + 1
    spread = _with_digits(rows[::stride]) or _with_digits(rows)[-SAMPLE_ROWS:]
    without_totals = [row for row in spread if not TOTAL.match(row)] or spread

    families = defaultdict(list)
    for row in without_totals:
        separator = next((separator for separator in "\t;|" if separator in row.strip()), "")
        begins_with_label = _word_kinds(row)[0] == "label"
        families[separator, begins_with_label].append(row)
    table: list[str] = max(reversed(families.values()), key=_weight, default=[])
    possible_titles = min(len(table) // 2, HEADER_ROWS)
    return table[possible_titles:]


def find_layout(sample: list[str], separator: str) -> Layout:
    """The layout of the rows in the sample whose width accounts for the most fields."""
    rows = [[kind(field) for field in split(row, separator)] for row in sample]
    rows_of_width = Counter(map(len, rows))
    width = max(rows_of_width, key=lambda width: width * rows_of_width[width])
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    return Layout(separator, [_usual_kind(column) for column in columns])


def _usual_kind(column: tuple[str, ...]) -> str:
    """What most of a column's fields hold, gaps aside."""
    if set(column) == {"gap"}:
        return "gap"
    return max(("number", "timestamp", "label"), key=column.count)


def _with_digits(rows: list[str]) -> list[str]:
    return [row for row in rows if re.search(r"\d", row)]


def _word_kinds(row: str) -> list[str]:
    return [kind(word) for word in re.split(r'[\s;|,"]+', row.strip(' \t"'))]


def _weight(family: list[str]) -> int:
    """Its rows and their numbers. The fullest row is left out, because one row does not make a table."""
    weights = [1 + sum(word in DATA for word in _word_kinds(row)) for row in family]
    return sum(weights) - max(weights)
