"""What each column of the table is for, judged by its name and its first fields.

A column's role is "readings", "counter" or "other", or else it is part of the clock: "timestamp", "zone", "half" (AM or
PM), "time" (as a number), or a part of the calendar such as "month".
"""

import re
from dataclasses import replace

import numpy as np

from ehlib.logs.clock.numeric import are_plainly_serial_dates, may_be_serial_dates, to_floats, unit_in
from ehlib.logs.clock.seconds import is_one_way
from ehlib.logs.clock.sources import guess_parts
from ehlib.logs.table.fields import PACKED, ZONE_NAME, kind
from ehlib.logs.table.find import Table
from ehlib.logs.table.names import ENERGY, calendar_part, role, suits_words

NOT_CLOCKS = ("readings", "counter", "other")
SHORTEST_COUNT = 10  # fewer readings than this can be 1, 2, 3 by chance
_UNIX_TIME = re.compile(r"1[0-8]\d{8}(\d{3}|\.\d+)?")
_ZONE = re.compile(rf"([ECMP]|A[EC]|NZ)[SD]T|[CEW]ES?T|MES?Z|GMT|BST|(UTC|GMT)?[-+][01]\d:?[03]0|{ZONE_NAME.pattern}")


def assign_roles(table: Table) -> tuple[Table, list[str]]:
    """The role of each column.

    Without a header, the clock shows whether the first row is a station's line, and the table is returned without it.
    """
    roles = [_role(table, position) for position in range(len(table.kinds))]
    if any(table.names) or "timestamp" in roles:
        return table, roles
    parts = guess_parts([fields[1:] for fields in table.head])
    if parts and guess_parts(table.head) != parts:
        other_lines = sorted([*table.other_lines, table.lines[0]])
        table = replace(table, rows=table.rows[1:], lines=table.lines[1:], other_lines=other_lines)
    return table, parts + roles[len(parts) :]


def _role(table: Table, position: int) -> str:
    name, holds, head = table.names[position], table.kinds[position], table.head[position]
    if holds == "timestamp":
        return "timestamp"
    if ENERGY.search(name) and (holds != "label" or any(field[:1].isdigit() for field in head)):
        return "readings"
    if all(map(_ZONE.fullmatch, head)):
        return "zone"
    if holds == "label" and _looks_like_time(name, head):
        return "timestamp"
    if holds == "label" and calendar_part(name) == "month":
        return "month"
    if holds != "number" and "number" not in map(kind, head):
        # A named column without readings may be a dead sensor, and its neighbour is no substitute.
        is_dead_sensor = holds == "gap" and name and not suits_words(name)
        return "readings" if is_dead_sensor else "other"
    if role(name) and holds != "number":
        return "other"
    if holds == "number" and _holds_serial_dates(name, head):
        return "time"
    if role(name):
        return calendar_part(name) if role(name) == "time" else "counter"
    return "readings" if len(table.kinds) == 1 else _role_of_numbers(table, position)


def _looks_like_time(name: str, head: list[str]) -> bool:
    """Whether most fields have a time in them, and vary. Under a name of time, any digit will do."""
    sign = r"\d" if role(name) == "time" else r"(?<![\w:])\d\d?:\d\d(:\d\d)?(?![\w:])|\d{4} ?[年년]|[午上下]\d\d?:\d\d"
    varies = len(set(head)) > 1 or role(name) == "time"
    return varies and sum(bool(re.search(sign, field)) for field in head) > len(head) / 2


def _holds_serial_dates(name: str, head: list[str]) -> bool:
    """Whether the numbers plainly are serial dates, or could be and have a name such as "Excel time"."""
    values = to_floats(head)
    if not may_be_serial_dates(values):
        return False
    mentions_time = re.search("time|date|zeit", name, re.I) and unit_in(name) is None
    return are_plainly_serial_dates(values) or bool(mentions_time and is_one_way(np.diff(values)))


def _role_of_numbers(table: Table, position: int) -> str:
    """The role of a column of numbers whose name says nothing."""
    name, head = table.names[position], table.head[position]
    varies = len(set(head)) > max(1, len(head) / 2)
    if varies and all(_UNIX_TIME.fullmatch(field) or PACKED.fullmatch(field) for field in head):
        return "time"
    is_unnamed_first = position == 0 and not name
    if is_unnamed_first and all(table.names[1:]) and all(map(str.isdigit, head)):
        return "counter"
    counts = any(head == [str(first + i) for i in range(len(head))] for first in (0, 1))
    is_long_enough = len(head) >= (2 if is_unnamed_first else SHORTEST_COUNT)
    return "counter" if counts and is_long_enough else "readings"
