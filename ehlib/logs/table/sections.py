"""A file that holds several tables, such as a daily summary and then the log itself.

A new table starts at a new row of names, if the rows below it are unlike those above.
"""

import re
from dataclasses import dataclass
from itertools import groupby

from ehlib.logs.table.fields import kind
from ehlib.logs.table.names import is_called
from ehlib.logs.table.text import is_comment

FEWEST_ROWS = 2  # a single row below some names holds settings, such as a site's latitude
_NUMBER_FIELD = re.compile(r'(?:^|[,;|\t"]) *[-+]?\.?\d')
_SEPARATORS = re.compile(r'[,;|\t](?=(?:[^"]*"[^"]*")*[^"]*$)')  # outside quotes


@dataclass(frozen=True)
class Section:
    """A table with the titles above it."""

    lines: range
    header: int  # the line of its first row of names
    names: list[str]
    rows: int  # that hold numbers
    is_dated: bool

    def has(self, column: str) -> bool:
        return any(is_called(name, column) for name in self.names)


def find_sections(text: list[str], lines: list[int]) -> list[Section]:
    """The tables on these `lines` of the text, which are not blank, or an empty list unless there are several."""
    rows = [text[n - 1] for n in lines]
    openings: list[tuple[range, int]] = []  # each table's heading, and its row of names
    for heading in _headings(rows):
        header = max(heading, key=lambda i: _count_words(rows[i]))
        if heading.stop == len(rows) or not _could_name(rows[header], rows[heading.stop]):
            continue
        is_new = all(rows[header] != rows[earlier] for _, earlier in openings)
        if is_new and (not openings or _parts_unlike_rows(heading, rows, lines)):
            openings.append((heading, header))

    sections = []
    stops = [heading.start for heading, _ in openings[1:]] + [len(rows)]
    for (heading, header), stop in zip(openings, stops, strict=False):
        names = [name for i in heading for name in _fields(rows[i])]
        is_dated = "timestamp" in map(kind, _fields(rows[heading.stop]))
        span = range(lines[heading.start], lines[stop - 1] + 1)
        sections.append(Section(span, lines[header], names, stop - heading.stop, is_dated))
    sections = [section for section in sections if section.rows >= FEWEST_ROWS]
    return sections if len(sections) > 1 else []


def _headings(rows: list[str]) -> list[range]:
    """Each run of rows that are comments or have no numbers."""
    wordy = [i for i, row in enumerate(rows) if not row[0].isdigit() and _is_wordy(row)]
    runs = [[i for _, i in run] for _, run in groupby(enumerate(wordy), key=lambda pair: pair[1] - pair[0])]
    return [range(run[0], run[-1] + 1) for run in runs]


def _is_wordy(row: str) -> bool:
    return not _NUMBER_FIELD.search(row) or (not row[0].isalpha() and is_comment(row))


def _fields(row: str) -> list[str]:
    return [field.strip(' "') for field in _SEPARATORS.split(row.lstrip("#%/ ").rstrip(",;|\t "))]


def _count_words(row: str) -> int:
    return sum(kind(field) == "label" for field in _fields(row))


def _could_name(header: str, row: str) -> bool:
    """Whether a row of words has a name for each field of `row`, but perhaps for its label."""
    return _count_words(header) > 1 and len(_fields(header)) >= len(_fields(row)) - 1


def _parts_unlike_rows(heading: range, rows: list[str], lines: list[int]) -> bool:
    """Whether the rows around a heading differ in width or, across a blank line, in how they begin.

    Otherwise the heading may be a message in the middle of a log, and the rows below it must not be lost.
    """
    above, below = heading.start - 1, heading.stop
    if len(_SEPARATORS.findall(rows[above])) != len(_SEPARATORS.findall(rows[below])):
        return True
    has_blank_line = lines[below] - lines[above] > below - above
    beginnings = {re.sub(r"\d+(\.\d+$)?", "0", _fields(rows[i])[0]) for i in (above, below)}
    return has_blank_line and len(beginnings) > 1
