"""A file that holds several tables, such as a daily summary and then the log itself.

A new table starts at a new row of names that is set off from the rows above, by a blank line or by another width.
"""

import re
from dataclasses import dataclass

from ehlib.logs.table.fields import kind
from ehlib.logs.table.names import is_called

FEWEST_ROWS = 2  # a single row below some names holds settings, such as a site's latitude
_NUMBER_FIELD = re.compile(r'(?:^|[,;|\t"]) *[-+]?\.?\d')
_SEPARATORS = re.compile(r'[,;|\t](?=(?:[^"]*"[^"]*")*[^"]*$)')  # outside quotes


@dataclass(frozen=True)
class Section:
    """A table with the titles above it. It is `lines[start:stop]`, of the lines that are not blank or comments."""

    start: int
    stop: int
    header: int  # the line of its first row of names
    names: list[str]
    rows: int  # that hold numbers
    is_dated: bool

    def has(self, column: str) -> bool:
        return any(is_called(name, column) for name in self.names)


def find_sections(rows: list[str], lines: list[int]) -> list[Section]:
    """The tables among the `rows` on `lines`, or an empty list unless there are several."""
    wordy = [i for i, row in enumerate(rows) if not row[0].isdigit() and not _NUMBER_FIELD.search(row)]
    headings: list[list[int]] = []  # runs of rows without numbers
    for i in wordy:
        if headings and headings[-1][-1] == i - 1:
            headings[-1].append(i)
        else:
            headings.append([i])

    openings: list[tuple[list[int], int]] = []  # each table's heading, and its row of names
    for heading in headings:
        header = _header_in(heading, rows)
        is_new = header is not None and all(rows[header] != rows[earlier] for _, earlier in openings)
        if header is not None and is_new and (not openings or _is_set_off(heading, rows, lines)):
            openings.append((heading, header))

    sections = []
    stops = [heading[0] for heading, _ in openings[1:]] + [len(rows)]
    for (heading, header), stop in zip(openings, stops, strict=False):
        names = [name for i in heading for name in _fields(rows[i])]
        is_dated = "timestamp" in map(kind, _fields(rows[heading[-1] + 1]))
        sections.append(Section(heading[0], stop, lines[header], names, stop - heading[-1] - 1, is_dated))
    sections = [section for section in sections if section.rows >= FEWEST_ROWS]
    return sections if len(sections) > 1 else []


def _fields(row: str) -> list[str]:
    return [field.strip(' "') for field in _SEPARATORS.split(row.rstrip(",;|\t "))]


def _header_in(heading: list[int], rows: list[str]) -> int | None:
    """The first of the heading's widest rows of words, if it names several columns and has rows below it."""
    words = {i: sum(kind(field) == "label" for field in _fields(rows[i])) for i in heading}
    header = max(words, key=words.__getitem__)
    below = heading[-1] + 1
    return header if words[header] > 1 and below < len(rows) else None


def _is_set_off(heading: list[int], rows: list[str], lines: list[int]) -> bool:
    above, below = heading[0] - 1, heading[-1] + 1
    has_blank_line = lines[below] - lines[above] > below - above
    return has_blank_line or len(_fields(rows[above])) != len(_fields(rows[below]))
