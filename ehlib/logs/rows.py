"""The rows of a log, in the order in which they stand: what step 1 finds in a file, and hands to step 2."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ehlib.logs.clock.numeric import to_floats
from ehlib.logs.clock.seconds import Times
from ehlib.logs.clock.sensors import take_turns
from ehlib.logs.clock.sources import Column
from ehlib.logs.options import Options
from ehlib.logs.table.columns import MOST_LISTED, choose_column, formatted_time_columns, named_time_columns, time_roles
from ehlib.logs.table.fields import Indices, could_be_timestamp, decimal_mark, gap_words, kind, to_numbers
from ehlib.logs.table.find import Table, find_table
from ehlib.logs.table.names import SERIES
from ehlib.logs.table.roles import NOT_CLOCKS, assign_roles
from ehlib.model.checks import Array


@dataclass(frozen=True)
class Rows:
    """The readings, and the columns that may give their times."""

    name: str  # of the column of readings
    values: Array
    lines: Indices
    clock_columns: list[Column] = field(default_factory=list)
    times: Times | None = None  # if they need no reading
    labels: dict[str, list[str]] = field(default_factory=dict)  # columns that may name sensors, or AM and PM
    header_line: int | None = None
    passed_over: list[int] = field(default_factory=list)  # lines
    gap_words: list[str] = field(default_factory=list)  # the logger's own words for a missing reading
    neighbours: dict[str, Array] = field(default_factory=dict)  # the first values of the other columns of readings

    def without(self, row: int) -> "Rows":
        """These rows, with the first or the last passed over."""
        kept = slice(1, None) if row == 0 else slice(row)
        return replace(
            self,
            values=self.values[kept],
            lines=self.lines[kept],
            clock_columns=[replace(column, fields=column.fields[kept]) for column in self.clock_columns],
            times=self.times.take(kept) if self.times else None,
            labels={name: fields[kept] for name, fields in self.labels.items()},
            passed_over=sorted([*self.passed_over, int(self.lines[row])]),
        )


def rows_of_file(path: Path, options: Options) -> Rows:
    """Find the table, and read the columns that matter."""
    table = find_table(path, options)
    headers = " and ".join(str(section.header) for section in table.rivals[:MOST_LISTED])
    choice = f"the file holds several tables, with their headers on lines {headers}; set header to choose one"
    if any(
        rival.is_dated and rival.rows > len(table.lines) and rival.header > table.lines[0] for rival in table.rivals
    ):
        raise ValueError(choice)
    try:
        return _rows_of_table(table, options)
    except ValueError as error:
        if sum(rival.is_dated for rival in table.rivals) > 1:
            raise ValueError(f"{error}; also, {choice}") from None
        raise


def _rows_of_table(table: Table, options: Options) -> Rows:
    table, roles = assign_roles(table)
    told = _told_time_columns(table, roles, options)
    position, header_line = choose_column(table, [told.get(i, each) for i, each in enumerate(roles)], options.column)
    if position in told:
        raise ValueError(f"column {position} cannot hold both the readings and the time; change column or time")

    others = [i for i in range(len(roles)) if i != position]
    clock = told or {i: roles[i] for i in others if roles[i] not in NOT_CLOCKS and options.use_clock}
    labels = [i for i in others if i not in clock and options.use_clock and _may_be_labels(table, i)]
    counters = [i for i in others if roles[i] == "counter" and options.use_clock]
    keys = [i for i in clock if clock[i] == "timestamp"] or list(clock) or counters
    fields = table.columns(list(dict.fromkeys([position, *clock, *keys[:1], *labels])))
    if keys and table.kinds[keys[0]] != "label":
        _refuse_rows_without_key(fields[keys[0]], table.lines)

    has_decimal_commas = any(re.fullmatch(r"-?\d+,\d\d?", each) for i in others for each in table.head[i])
    european = table.separator == ";" or has_decimal_commas
    mark = options.decimal or decimal_mark(fields[position], table.lines, european)
    words = [word for word in gap_words(fields[position], has_clock=bool(keys)) if word != table.names[position]]
    return Rows(
        name=(table.headers[header_line][position] if header_line else "") or f"position {position}",
        values=to_numbers(fields[position], table.lines, mark, words, options.missing),
        lines=np.array(table.lines),
        clock_columns=[Column(clock[i], table.names[i] or str(i), fields[i]) for i in clock],
        labels={table.names[i] or str(i): fields[i] for i in labels},
        header_line=header_line,
        passed_over=[line for line in table.other_lines if line != header_line],
        gap_words=words,
        neighbours={table.names[i] or str(i): to_floats(table.head[i]) for i in others if roles[i] == "readings"},
    )


def _may_be_labels(table: Table, position: int) -> bool:
    """Whether a column may say which sensor a row comes from, or which half of the day."""
    has_words = table.kinds[position] == "label"
    return has_words or bool(SERIES.fullmatch(table.names[position])) or take_turns(table.head[position])


def _told_time_columns(table: Table, roles: list[str], options: Options) -> dict[int, str]:
    """The positions and roles of the time's columns, if the options say which they are."""
    if options.time is not None:
        positions = named_time_columns(table, options.time)
    elif options.time_format:
        positions = formatted_time_columns(table, roles, options.time_format)
    else:
        return {}
    return dict(zip(positions, time_roles(table, roles, positions), strict=True))


def _refuse_rows_without_key(fields: list[str], lines: list[int]) -> None:
    """A row without the date, time or number that the others have may be a total, or a header that comes again."""
    suspects = {each for each in fields if not each[:1].isdigit() and not could_be_timestamp(each)}
    strays = {each for each in suspects if kind(each) in ("gap", "label")}
    if strays:
        line = next(line for line, each in zip(lines, fields, strict=True) if each in strays)
        raise ValueError(
            f"line {line} has no date, time or row number, unlike the others; "
            "correct or delete it, or set time to False if it holds a reading like theirs"
        )
