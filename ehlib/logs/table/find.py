"""The table in a file is its long run of like rows. Each other line is its header, or is counted as passed over."""

import io
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from ehlib.logs.options import Options
from ehlib.logs.table.alignment import count_names, to_names
from ehlib.logs.table.bounds import find_opening, find_start, find_stop
from ehlib.logs.table.fields import DATA, kind
from ehlib.logs.table.headers import Mismatch, find_headers, given_header
from ehlib.logs.table.layout import HEADER_ROWS, SAMPLE_ROWS, Layout, find_layout, sample_rows
from ehlib.logs.table.names import role
from ehlib.logs.table.sections import Section, find_sections
from ehlib.logs.table.separators import find_separator, split
from ehlib.logs.table.text import is_comment, join_quotations, read_lines

SEARCHED_ROWS = 10_000  # for a row that shows what the commas and spaces are
_PADDING = ' \t,;|"'  # a row of nothing else is blank
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;]*', re.I)
_SPACED_HALF = re.compile(r"(?<=:\d\d) ([AaPp])\.? ?([Mm])\.?(?= )")


@dataclass(frozen=True)
class Table:
    """The data rows, still unsplit, with their line numbers and what is known of each column."""

    rows: list[str]
    lines: list[int]
    separator: str
    kinds: list[str]
    headers: dict[int, list[str]]  # the rows that name the columns, by line, the likeliest first
    other_lines: list[int]  # all that are neither blank nor data, the headers included
    mismatch: Mismatch | None  # a header that does not line up with the rows
    rivals: list[Section]  # the tables among which the options do not choose, if there are several

    @property
    def names(self) -> list[str]:
        """The name of each column, or "" where it has none."""
        return next(iter(self.headers.values()), [""] * len(self.kinds))

    @cached_property
    def head(self) -> list[list[str]]:
        """The first fields of every column."""
        rows = [split(row, self.separator) for row in self.rows[:SAMPLE_ROWS]]
        return [[row[i] if i < len(row) else "" for row in rows] for i in range(len(self.kinds))]

    def columns(self, positions: list[int]) -> dict[int, list[str]]:
        """The fields at `positions`, of which the first holds the readings."""
        if not self.separator:
            return {0: [row.strip(' \t"') for row in self.rows]}
        self._refuse_broken_rows(positions[0])
        numbering = self.separator.join(map(str, range(len(self.kinds))))
        frame = pd.read_csv(
            io.StringIO("\n".join([numbering, *self.rows])),
            sep=r"\s+" if self.separator == " " else self.separator,
            usecols=positions,
            index_col=False,
            dtype=object,
            na_filter=False,
            skipinitialspace=True,
        )
        if len(frame) != len(self.rows):
            raise ValueError("a quotation runs on into the next row; close it")
        return {i: list(map(str.strip, frame[str(i)].tolist())) for i in positions}

    def _refuse_broken_rows(self, readings: int) -> None:
        """A row that ends before its reading has a gap there. One that ends later may have lost a field."""
        width, separator = len(self.kinds), self.separator
        needed = 1 + max(i for i in range(width) if self.kinds[i] in DATA or i == readings)
        for row, line in zip(self.rows, self.lines, strict=True):
            if '"' in row and row.count('"') % 2 and re.search(r'(^|[\s,;|])"', row):
                raise _open_quotation(line)
            quick_count = len(row.split()) if separator == " " else row.count(separator) + 1
            if quick_count != width:
                fields = split(row, separator)
                if any(fields[width:]) or readings < len(fields) < needed:
                    raise ValueError(f"line {line} has {len(fields)} fields where the table has {width}; correct it")


def find_table(path: Path, options: Options) -> Table:
    """The table in a file, without the titles and small tables above it, or the totals and legends below."""
    text, joined = join_quotations(read_lines(path, options.names))
    header = options.header
    declared = _DECLARED_SEPARATOR.fullmatch(text[0])
    lines, set_aside = _sift(text, skip=max(header or 0, 1 if declared else 0))
    sections = _sections_asked_for(find_sections(text, sorted(lines + set_aside)), options)
    if len(sections) == 1:
        set_aside += [n for n in lines if n not in sections[0].lines]
        lines, text = [n for n in lines if n in sections[0].lines], text[: sections[0].lines[-1]]
    rows = _rows_on(lines, text)

    sample = sample_rows(rows)
    if not sample:
        raise ValueError("the file holds no readings" + (f" below line {header}" if header else ""))
    top = ([header] if header else []) + lines[:SEARCHED_ROWS]
    separator = declared[1] if declared else find_separator(sample, _rows_on(top, text), top, options.decimal)
    if separator == " " and any(map(_SPACED_HALF.search, sample)):  # keep a time and its AM or PM in one field
        text = [_SPACED_HALF.sub(r"\1\2", row) for row in text]
        rows = _rows_on(lines, text)
        sample = sample_rows(rows)
    layout = find_layout(sample, separator)
    _refuse_swallowed_rows(joined, layout)

    opening = 0 if header else find_opening(rows, lines, layout)
    start = find_start(rows, layout, opening)
    stop = find_stop(rows, lines, layout, start)

    body = rows[start:stop]
    if header is None:
        headers, mismatch = find_headers(_rows_above(text, lines, start, layout, body), layout, body)
    elif header:
        _refuse_later_header(rows[:start], layout, header, lines[start])
        headers, mismatch = given_header(header, text[header - 1], layout, body)
    else:
        headers, mismatch = {}, None
    width = max([layout.width, *map(count_names, headers.values())])
    kinds = layout.kinds + ["gap"] * (width - layout.width)
    headers = {line: (names + [""] * width)[:width] for line, names in headers.items()}

    other_lines = sorted(set_aside + lines[:start] + lines[stop:])
    data_lines = lines[start:stop] if separator else _with_empty_fields(text, lines, start, stop)
    data_rows = body if len(data_lines) == stop - start else _rows_on(data_lines, text)
    rivals = sections if len(sections) > 1 else []
    return Table(data_rows, data_lines, separator, kinds, headers, other_lines, mismatch, rivals)


def _sections_asked_for(sections: list[Section], options: Options) -> list[Section]:
    """Those of a file's several tables that the options `header` and `column` leave open."""
    if options.header:
        return [section for section in sections if options.header in section.lines]
    column = options.column
    return [section for section in sections if isinstance(column, str) and section.has(column)] or sections


def _sift(text: list[str], skip: int) -> tuple[list[int], list[int]]:
    """The lines that may be the table's, and those that are comments or among the first `skip`. None is blank."""
    lines, set_aside = [], []
    for n, row in enumerate(text, 1):
        is_plain = row[:1].isalnum()  # as most are, which saves the other tests
        if not is_plain and not row.strip(_PADDING):
            continue
        if n > skip and (is_plain or not is_comment(row)):
            lines.append(n)
        else:
            set_aside.append(n)
    return lines, set_aside


def _rows_on(lines: list[int], text: list[str]) -> list[str]:
    return [text[n - 1] for n in lines]


def _rows_above(text: list[str], lines: list[int], start: int, layout: Layout, rows: list[str]) -> dict[int, str]:
    """The rows that may be the header, by line. The last comment is one if it stands alone or has the table's width."""
    above = {n: text[n - 1] for n in lines[max(start - HEADER_ROWS, 0) : start]}
    between = range(max(above, default=0) + 1, lines[start])
    for n in [n for n in between if text[n - 1].strip("#%/" + _PADDING)][-1:]:
        names = to_names(text[n - 1], layout, rows)
        fits = layout.width > 1 and len(names) >= layout.width and not any(names[layout.width :])
        if fits or not above:
            above[n] = text[n - 1]
    return above


def _with_empty_fields(text: list[str], lines: list[int], start: int, stop: int) -> list[int]:
    """The lines of a lone column, in which "" is an empty field and not a blank row."""
    first = lines[start - 1] + 1 if start else lines[0]
    last = lines[stop - 1] if stop < len(lines) else len(text)
    if stop - start > last - first:  # no line was left out
        return lines[start:stop]
    return [n for n in range(first, last + 1) if text[n - 1].strip(" \t,;|") and not is_comment(text[n - 1])]


def _refuse_later_header(between: list[str], layout: Layout, header: int, first_line: int) -> None:
    """Refuse a header with settings below it and then names of time, for those are the true header."""
    below_settings = False
    for fields in map(layout.split, between):
        below_settings = below_settings or "number" in map(kind, fields)
        if below_settings and any(map(role, fields)):
            raise ValueError(
                f"line {header} is not the header of the table, whose rows start on line {first_line}; "
                "set header to a later line, or leave it out"
            )


def _refuse_swallowed_rows(joined: dict[int, list[str]], layout: Layout) -> None:
    """Two stray quotes would make one field of the rows between them."""
    for line, pieces in joined.items():
        unquoted = [piece.replace('"', "") for piece in pieces]
        if sum(layout.is_complete(layout.split(piece)) for piece in unquoted if piece.strip()) > 1:
            raise _open_quotation(line)


def _open_quotation(line: int) -> ValueError:
    return ValueError(f"line {line} opens a quotation that its row does not close; correct it")
