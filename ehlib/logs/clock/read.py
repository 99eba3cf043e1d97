"""The whole of step 2. A time that is not understood is never passed over in silence.

If the user named it, it is refused. Otherwise the rows keep the file's order, with a warning.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from ehlib.logs.clock.build import Clock, build_clock, count_rows
from ehlib.logs.clock.formats import read_formatted
from ehlib.logs.clock.numeric import (
    LONGEST,
    SERIAL,
    TIME_UNITS,
    may_be_serial_dates,
    running_time,
    serial_dates,
    to_floats,
)
from ehlib.logs.clock.seconds import DAY, Times, is_one_way
from ehlib.logs.clock.sensors import refuse_mixed_sensors
from ehlib.logs.clock.sources import Column, read_times
from ehlib.logs.clock.totals import find_total
from ehlib.logs.options import Options
from ehlib.logs.rows import Rows
from ehlib.logs.table.names import DATE

DOZEN = 12  # rows to a date: labels that tell so many apart are hours, not sensors
_REMEDY = "set time_format to a strptime format, such as '%d.%m.%Y %H:%M', or time to False"


def read_clock(rows: Rows, options: Options) -> tuple[Rows, Clock]:
    """The rows without any total, and their clock."""
    times = _times(rows, options)
    is_told = options.time_format or options.time_unit
    timestamps = [] if is_told else [column.timestamps for column in rows.clock_columns if column.timestamps]
    if (total := find_total(rows.values, times, timestamps)) is not None:
        rows = rows.without(total)
        times = _times(rows, options)

    warnings = []
    if unread := _unread_column(rows, times, options):
        problem = f"column {unread.name!r:.40} looks like time, but {_example(unread, rows)} is not understood"
        if options.time is not None:
            raise ValueError(f"{problem}; {_REMEDY}")
        times = times if times and times.in_seconds and pd.Index(times.wall).is_unique else None
        warnings.append(f"{problem}, so it is passed over, and gaps may be missed; {_REMEDY}")
    if times and not times.in_seconds:
        times, warning = _without_unit(rows, times, options)
        warnings += filter(None, [warning])
    if times and times.warning:
        warnings.append(f"{times.warning}, and is passed over; {_REMEDY}")
        times = times if is_one_way(np.diff(times.steady)) else None  # it may be what would have put them in order
    if times:
        _refuse_rows_without_time(rows, times, options)

    sensor_times = None if times is None or _are_many_to_a_date(times) else times.steady
    refuse_mixed_sensors(sensor_times, rows.lines, rows.values, rows.labels)
    if times is None or rows.lines.size == 1:
        names = [column.name for column in rows.clock_columns]
        notes = {"clock": f"column {names[0]!r} gives no step, so the file's order is kept"} if names else {}
        clock = count_rows(np.arange(rows.lines.size), notes)
    else:
        clock = build_clock(times, rows.lines, rows.values, options)
    warnings += filter(None, [clock.notes.get("warning")])
    return rows, replace(clock, notes=clock.notes | {"warning": "; also, ".join(warnings)}) if warnings else clock


def _times(rows: Rows, options: Options) -> Times | None:
    if options.time_format:
        return read_formatted([column.fields for column in rows.clock_columns], options.time_format)
    if options.time_unit:
        return _in_unit(rows, options.time_unit)
    return rows.times or read_times(rows.clock_columns, rows.labels.values())


def _in_unit(rows: Rows, unit: str) -> Times:
    """The time in the one column of numbers whose unit the user gives."""
    values = [to_floats(column.fields) for column in rows.clock_columns]
    if len(values) != 1 or np.isnan(values[0]).mean() > 0.5:
        raise ValueError(f"time_format {unit!r} needs one column of numbers as the time; set time to that column")
    if unit == SERIAL and not 0 <= np.nanmin(values[0]) <= np.nanmax(values[0]) < LONGEST / DAY:
        raise ValueError(f"column {rows.clock_columns[0].name!r:.40} cannot hold serial dates; change time_format")
    return serial_dates(values[0]) if unit == SERIAL else running_time(values[0], TIME_UNITS[unit])


def _without_unit(rows: Rows, times: Times, options: Options) -> tuple[Times, str]:
    """A running time whose name gives no unit, and a warning if that leaves a doubt.

    If the user names its column and asks for slots, it is in seconds, which is how profilers and scripts write it.
    """
    name = f"column {rows.clock_columns[0].name!r:.40}"
    remedy = f"set time_format to its unit ({', '.join(TIME_UNITS)})"
    may_be_serial = may_be_serial_dates(times.wall)
    if options.time is None or options.slot is None:
        problem = f"{name} may hold a spreadsheet's serial dates, or a running time, so its step is unknown"
        return times, f"{problem}; {remedy}" if may_be_serial and options.slot is None else ""
    doubt = f"{name} gives no unit, and is taken to be in seconds"
    are_whole = not np.any(times.wall % 1 > 0)  # counts of milliseconds are whole too
    fills_one_slot = np.nanmax(times.wall) - np.nanmin(times.wall) < options.slot
    warning = f"{doubt}; {remedy}" if are_whole or fills_one_slot or may_be_serial else ""
    return replace(times, in_seconds=True, remark=doubt), warning


def _unread_column(rows: Rows, times: Times | None, options: Options) -> Column | None:
    """A column that looks like time and is not understood, unless the other columns date each row without it."""
    if options.time_format or options.time_unit:
        return None
    if times and times.date and (times.of_day or pd.Index(times.wall).is_unique) and options.time is None:
        return None
    unread = [column for column in rows.clock_columns if column.timestamps and not column.timestamps.is_readable]
    if not (times and times.date):  # such as 140321, which may have passed for a count
        unread += [each for each in rows.clock_columns if DATE.search(each.name) and _is_packed(each.fields[0])]
    if times is None and options.time is not None:
        unread += rows.clock_columns
    return next(iter(unread), None)


def _is_packed(field: str) -> bool:
    return field.isdigit() and len(field) > len("2024")


def _example(column: Column, rows: Rows) -> str:
    row = np.argmax(np.isnan(column.timestamps.wall)) if column.timestamps else 0
    return f"{column.fields[row]!r:.60} on line {rows.lines[row]}"


def _refuse_rows_without_time(rows: Rows, times: Times, options: Options) -> None:
    if np.isfinite(times.wall).all():
        return
    row = np.argmax(np.isnan(times.wall))
    timestamp, line = " ".join(column.fields[row] for column in rows.clock_columns), rows.lines[row]
    if options.time_format:
        raise ValueError(
            f"line {line}: {timestamp!r:.60} does not fit time_format {options.time_format!r:.60}; correct either"
        )
    remedy = _REMEDY if rows.clock_columns else "set time to False"
    shown = f" in {timestamp!r:.60}" if timestamp else ""
    raise ValueError(f"line {line} has no valid date or time{shown}; correct or delete it, or {remedy}")


def _are_many_to_a_date(times: Times) -> bool:
    return bool(times.date) and not times.of_day and times.wall.size >= DOZEN * pd.unique(times.wall).size
