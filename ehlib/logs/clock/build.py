"""From the time of each row to one clock: the rows in time order, and their step."""

import datetime
from dataclasses import dataclass, field, replace

import numpy as np

from ehlib.logs.clock import jumps
from ehlib.logs.clock.coarse import is_coarse, spread
from ehlib.logs.clock.duplicates import find_duplicates
from ehlib.logs.clock.order import is_newest_first, lacks_halves, sort_rows
from ehlib.logs.clock.seconds import EPOCH, HOUR, MINUTE, Times, duration, round_to_ticks, usual_step
from ehlib.logs.clock.spacing import find_spacing
from ehlib.logs.options import Options
from ehlib.logs.table.fields import Indices
from ehlib.model.checks import Array


@dataclass(frozen=True)
class Clock:
    """The rows in time order. Without times in the file, it just counts them."""

    order: Indices
    times: Array  # from the first row
    in_seconds: bool = False
    step: float = 1.0
    uneven: str = ""  # why the rows are not slots, if they are not
    start: datetime.datetime | None = None
    span: str = "unknown"
    wall: Array | None = None  # seconds on the file's own clock, if that has dates or times of day
    notes: dict[str, str] = field(default_factory=dict)
    zone: str = ""  # of `start`, if the file names one
    duplicates: tuple[int, ...] = ()  # the lines of rows that were logged again, and are left out


def count_rows(order: Indices, notes: dict[str, str]) -> Clock:
    """The clock of rows whose times are unknown."""
    return Clock(order, np.arange(order.size, dtype=float), notes=notes)


def build_clock(given: Times, lines: Indices, values: Array, options: Options) -> Clock:
    """The clock of the rows on `lines`. The `values` tell copies of a row from other rows with its time."""
    notes = {}
    as_given, order = given, np.arange(lines.size)
    times = _without_offsets(given)
    if is_newest_first(times):
        order = order[::-1]
        notes["reordered"] = "the file runs from newest to oldest"
    times, given = _remove_jumps(round_to_ticks(times[order]), replace(given, wall=given.wall[order]))
    wall, remarks = given.wall, [given.remark]

    if is_coarse(times, values[order], given):
        notes |= _coarse_notes(times, lines[order], given)
        spread_times, is_even = spread(times)
        can_time_rows = given.in_seconds and (given.of_day or not given.date) and usual_step(times) > 0
        if not can_time_rows or not (is_even or options.slot):
            return count_rows(order, notes | _gap_warning(times, lines[order]))
        times, wall = spread_times, wall + (spread_times - times)

    if warning := lacks_halves(times, lines[order], given):
        return count_rows(order, notes | {"warning": warning})
    is_duplicate = find_duplicates(times, lines[order], values[order], accept_many=options.missing != "refuse")
    if is_duplicate.any():
        return _without_duplicates(np.sort(order[~is_duplicate]), as_given, lines, values, options)
    by_time, why = sort_rows(times, lines[order], given)
    order, times, wall = order[by_time], times[by_time], wall[by_time]
    if why:
        notes["reordered"] = why

    if given.date:
        closed = jumps.without_leap_days(times)
        remarks.append("29 February is left out" if closed[-1] < times[-1] else "")
        times = jumps.even_months(closed)
    if any(remarks):
        notes["clock"] = "; ".join(filter(None, remarks))

    times = round_to_ticks(times, origin=times[0])
    step, uneven = find_spacing(times, lines[order], given.in_seconds)
    start = _to_datetime(wall[0]) if given.of_day else None
    span, known_wall = _span(times, wall, given), wall if given.date or given.of_day else None
    zone = given.end_zones[0 if order[0] < order[-1] else 1]
    return Clock(order, times, given.in_seconds, step, uneven, start, span, known_wall, notes, zone)


def _without_duplicates(kept: Indices, given: Times, lines: Indices, values: Array, options: Options) -> Clock:
    """The clock of the `kept` rows. It is built afresh, for a duplicate can hide a change to summer time."""
    if kept.size == 1:
        clock = count_rows(np.arange(1), {})
    else:
        clock = build_clock(given.take(kept), lines[kept], values[kept], options)
    duplicates = sorted([*clock.duplicates, *np.delete(lines, kept).tolist()])
    return replace(clock, order=kept[clock.order], duplicates=tuple(duplicates))


def _without_offsets(given: Times) -> Array:
    """The times in one zone. Slots longer than an hour, such as days, may instead keep to the clock on the wall."""
    step = usual_step(given.wall)
    keeps_to_wall = step > HOUR and (np.diff(given.wall) % step == 0).all()
    return given.wall if keeps_to_wall else given.steady


def _remove_jumps(times: Array, given: Times) -> tuple[Array, Times]:
    """The times without the jumps that the calendar explains, and `given` with a remark on each."""
    remarks = [given.remark]
    has_years = "%Y" in given.date
    if given.of_day:
        shifts = jumps.closing_midnights(times)
        times, given = times + shifts, replace(given, wall=given.wall + shifts)
    if has_years and given.of_day and (steady := jumps.without_summer_time(times, given.zone)) is not None:
        times = steady
        remarks.append("local time, with summer time taken out")
    if has_years and (folded := jumps.typical_year(times)) is not None:
        times, given = folded, replace(given, date="%d %b")
        remarks.append("a typical year, whose months come from different years")
    return times, replace(given, remark="; ".join(filter(None, remarks)))


def _coarse_notes(times: Array, lines: Indices, given: Times) -> dict[str, str]:
    notes = {"stamps": "they are coarser than the sampling, so rows with the same timestamp keep their order"}
    if (
        given.of_day and given.shows_minutes and usual_step(times) > 1.5 * MINUTE
    ):  # such timestamps could have said more
        notes["warning"] = (
            f"line {lines[np.argmax(np.diff(times) == 0) + 1]} and many others repeat the time of the row before, and "
            "are read as its next slots; if they are other sensors, keep the rows of one; if not, time=False says so"
        )
    return notes


def _gap_warning(times: Array, lines: Indices) -> dict[str, str]:
    """Coarse timestamps that give no step cannot say how many rows a gap lacks."""
    gaps = np.flatnonzero(np.diff(times) > 2.5 * usual_step(times))
    if not gaps.size:
        return {}
    return {
        "warning": f"the timestamps jump on line {lines[gaps[0] + 1]}, and are too coarse to say how many rows are "
        "missing, so the gap is closed up; time=False accepts that"
    }


def _to_datetime(seconds: float) -> datetime.datetime:
    return EPOCH + datetime.timedelta(seconds=seconds)


def _span(times: Array, wall: Array, given: Times) -> str:
    """The first and last times. A midnight that closes the log is 24:00 of the day before."""
    if not given.date:
        return f"{duration(times[-1])} from the first row to the last" if given.in_seconds else "unknown"
    first, last = _to_datetime(wall[0]), _to_datetime(wall[-1])
    form = f"{given.date} %H:%M" if given.of_day else given.date
    if last.time() == datetime.time.min != first.time():
        return f"{first:{form}} to {last - datetime.timedelta(days=1):{form.replace('%H', '24')}}"
    return f"{first:{form}} to {last:{form}}"
