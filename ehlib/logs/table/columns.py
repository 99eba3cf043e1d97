"""Which columns to read: those that the options `column`, `time` and `time_format` name, or else by their roles."""

import difflib
import re
from collections.abc import Sequence

from ehlib.logs.clock.formats import fits_format
from ehlib.logs.table.find import Table
from ehlib.logs.table.headers import Mismatch
from ehlib.logs.table.names import ENERGY, fold, is_called
from ehlib.logs.table.roles import NOT_CLOCKS
from ehlib.model.checks import integer, suggest

MOST_LISTED = 6  # columns in one message
LONGEST_TIMESTAMP = 8  # columns: a date's three, a time's three, AM or PM, and a zone
_LARGEST_FIRST = ["year", "month", "day", "hour", "minute", "second"]


def choose_column(table: Table, roles: list[str], column: str | int | None) -> tuple[int, int | None]:
    """The position of the readings, and the line of the header that names them."""
    candidates = [i for i, found in enumerate(roles) if found == "readings"]
    if column is not None:
        return _find(table, "column", column, candidates)
    if table.mismatch and (len(candidates) != 1 or table.mismatch.has_extra_names):
        raise _mismatch_error(table, table.mismatch, "column")
    if len(candidates) == 1:
        return candidates[0], next(iter(table.headers), None)
    problem = "several columns could be" if candidates else "no column looks like"
    candidates.sort(key=lambda i: not ENERGY.search(table.names[i]))
    raise ValueError(f"{problem} the energy; set column to a name or position from: {_listing(table, candidates)}")


def named_time_columns(table: Table, time: str | int | Sequence[str | int]) -> list[int]:
    """The positions that the option `time` names. Text that is no column's name is split at its commas."""
    if isinstance(time, str) and not _matches(table, time)[0]:
        time = time.split(",")
    positions = []
    for name in [time] if isinstance(time, str | int) else time:
        found, _ = _matches(table, name) if isinstance(name, str) else ([], None)
        is_date_and_time = len(found) == 2 and found[1] == found[0] + 1 and table.separator == " "  # with one name
        positions += found if is_date_and_time else [_find(table, "time", name, [])[0]]
    return list(dict.fromkeys(positions))


def formatted_time_columns(table: Table, roles: list[str], time_format: str) -> list[int]:
    """The first run of neighbouring columns that `time_format` reads. Those that look like time are tried first."""
    width = len(roles)
    clock = [i for i in range(width) if roles[i] not in NOT_CLOCKS]
    for first in dict.fromkeys([*clock, *range(min(width, LONGEST_TIMESTAMP))]):
        for stop in range(first + 1, min(first + LONGEST_TIMESTAMP, width) + 1):
            if fits_format(table.head[first:stop], time_format):
                return list(range(first, stop))
    tried = " ".join(table.head[i][0] for i in clock or [0])
    raise ValueError(
        f"time_format {time_format!r:.60} fits no column, such as {tried!r:.60} on line {table.lines[0]}; "
        f"correct it, or set time to its columns, in its order, from: {_listing(table, [])}"
    )


def time_roles(table: Table, roles: list[str], positions: list[int]) -> list[str]:
    """The roles of the columns that the user calls the time. Three or more of bare numbers run from the year down."""
    found = [roles[i] if roles[i] not in NOT_CLOCKS else _role_in_clock(table, i) for i in positions]
    are_numbers = all(table.kinds[i] == "number" for i in positions)
    if are_numbers and "time" in found and "hhmm" not in found and 3 <= len(positions) <= len(_LARGEST_FIRST):
        return [part if role == "time" else role for role, part in zip(found, _LARGEST_FIRST, strict=False)]
    return found


def _role_in_clock(table: Table, position: int) -> str:
    if table.kinds[position] == "number":
        return "time"
    return "timestamp" if re.search(r"\d", "".join(table.head[position])) else "half"


def _matches(table: Table, name: str) -> tuple[list[int], int | None]:
    """The columns of that name, with or else without a unit, and the line of the header that has it."""
    wanted = fold(name)
    for is_match in (str.__eq__, is_called):
        for line, names in table.headers.items():
            found = [i for i, each in enumerate(names) if wanted and is_match(fold(each), wanted)]
            if found:
                return found, line
    return [], None


def _find(table: Table, option: str, column: str | int, candidates: list[int]) -> tuple[int, int | None]:
    """The position of the column that an option names, and the line of its header."""
    if isinstance(column, str):
        found, line = _matches(table, column)
        if len(found) == 1:
            return found[0], line
        if found:
            raise ValueError(f"columns share that name; set {option} to a position from: {_listing(table, found)}")
        if not fold(column).isdecimal():
            raise _no_such_column(table, option, column, candidates)
        column = int(column)
    return integer(option, column, 0, len(table.kinds) - 1), next(iter(table.headers), None)


def _no_such_column(table: Table, option: str, column: str, candidates: list[int]) -> ValueError:
    if table.mismatch:
        return _mismatch_error(table, table.mismatch, option)
    if not table.headers:
        return ValueError(
            f"no column {column!r:.60}, for no header was found; set header to its line, "
            f"or {option} to a position from: {_listing(table, candidates)}"
        )
    wanted, names = fold(column), [fold(name) for name in table.names]
    nearness = [(wanted in name) + difflib.SequenceMatcher(None, wanted, name).ratio() for name in names]
    nearest = sorted(range(len(names)), key=lambda i: -nearness[i])
    return ValueError(
        f"no column {column!r:.60} in the header on line {next(iter(table.headers))}, "
        f"which has {_listing(table, nearest)}; set {option} to one of those{suggest(wanted, [names[nearest[0]]])}"
    )


def _mismatch_error(table: Table, mismatch: Mismatch, option: str) -> ValueError:
    problem = f"{mismatch.counts}, so a name may stand above the wrong column"
    by_position = f"set {option} to a position from: {_listing(table, [])}"
    if mismatch.has_extra_names:
        return ValueError(f"{problem}; correct that line, or {by_position}")
    return ValueError(f"{problem}; set header to {mismatch.line} if it names the first columns, or else {by_position}")


def _listing(table: Table, positions: list[int]) -> str:
    """The first few columns at `positions`, or of all if there are none."""
    positions = [i for i in positions or range(len(table.kinds)) if table.names[i] or table.kinds[i] != "gap"]
    labels = [repr(name) if name else f"starts {head[0]!r}" for name, head in zip(table.names, table.head, strict=True)]
    listed = ", ".join(f"{i} ({labels[i]:.50})" for i in positions[:MOST_LISTED])
    return f"{listed} and {len(positions) - MOST_LISTED} more" if len(positions) > MOST_LISTED else listed
