"""The three steps in turn, and the summary of what they found."""

import csv
import datetime
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ehlib.logs.clock.build import Clock
from ehlib.logs.clock.read import read_clock
from ehlib.logs.clock.seconds import duration
from ehlib.logs.options import READINGS, Options
from ehlib.logs.rows import Rows, rows_of_file
from ehlib.logs.series import rows_of_series
from ehlib.logs.slots.make import make_slots
from ehlib.model.checks import Array

MOST_RANGES = 5  # of lines, in the summary
SHORT_STEP = 1e-4  # seconds; rounding a shorter step to microseconds could change it by half a percent or more
SERIES = "pandas Series"


@dataclass(frozen=True, eq=False)
class Log:
    """The energies of a harvest log, and what was read to get them. `read_log` describes the attributes."""

    energies: Array
    name: str
    column: str
    header_line: int | None
    step: datetime.timedelta | None
    start: datetime.datetime | None
    slots_per_day: int | None
    summary: dict[str, str]
    zone: str | None = None

    def __str__(self) -> str:
        return "\n".join(f"{label}: {text}" for label, text in self.summary.items())


def read(source: Any, options: Options) -> Log:
    """The log in a file or a Series. Each error starts with the source's name."""
    if isinstance(source, pd.Series):
        return _read_series(source, options)
    if isinstance(source, pd.DataFrame):
        raise ValueError("path must name a file or be a pandas Series, got a DataFrame; pass one of its columns")
    if not isinstance(source, str | os.PathLike) or source == "":
        raise ValueError(f"path must name a file or be a pandas Series, got {source!r:.60}")
    try:
        path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's raises on "~log.csv")
        return _make_log(path.name, rows_of_file(path, options), options)
    except (ValueError, OverflowError, csv.Error) as error:
        raise ValueError(f"{os.fspath(source)}: {error}") from None


def _read_series(series: pd.Series, options: Options) -> Log:
    def by_position(text: str) -> str:
        return re.sub(r"\bline(s? \d)", r"position\1", re.sub(r"\bon (?=line \d)", "at ", text))

    try:
        log = _make_log(SERIES, rows_of_series(series, options), options)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{SERIES}: {by_position(str(error))}") from None
    return replace(log, summary={label: by_position(text) for label, text in log.summary.items()})


def _make_log(name: str, rows: Rows, options: Options) -> Log:
    rows, clock = read_clock(rows, options)
    slots, notes = make_slots(rows, clock, options)
    kept = np.flatnonzero(np.isfinite(slots))
    if not kept.size:
        raise ValueError("no readings are left after dropping; set negative to 'clip', or missing to 'zero'")

    step = _to_timedelta(options.slot or clock.step) if clock.in_seconds else None
    start = clock.start + int(kept[0]) * step if clock.start and step else None
    drops_skips = options.missing == "drop" and not options.slot and np.any(np.diff(clock.times) >= 1.5 * clock.step)
    is_closed_up = drops_skips or kept[-1] - kept[0] >= kept.size
    if is_closed_up and step:
        notes["dropped"] += ", so the slots no longer keep their time of day"
    day = datetime.timedelta(days=1)
    slots_per_day = day // step if step and not day % step and not is_closed_up else None

    summary = {
        "file": name,
        "column": rows.name,
        "header's line": str(rows.header_line or "none"),
        "readings": READINGS[options.readings or "energy"],
        "step": _describe_step(clock, options),
        "span": clock.span,
        "slots": f"{kept.size:,}",
    }
    summary |= notes | clock.notes
    if "warning" in notes and "warning" in clock.notes:
        summary["warning"] += f"; also, {notes['warning']}"
    if clock.duplicates:
        summary["logged twice"] = f"{_describe_lines(list(clock.duplicates))}, counted once"
    if rows.passed_over:
        summary["passed over"] = _describe_lines(rows.passed_over)
    return Log(slots[kept], name, rows.name, rows.header_line, step, start, slots_per_day, summary, clock.zone or None)


def _to_timedelta(seconds: float) -> datetime.timedelta:
    """A step as a timedelta. One that needs nanoseconds is of pandas' subclass, which has them."""
    nanoseconds = max(round(1e9 * seconds), 1)
    needs_nanoseconds = seconds < SHORT_STEP and nanoseconds % 1000
    return pd.Timedelta(nanoseconds) if needs_nanoseconds else datetime.timedelta(seconds=seconds)


def _describe_step(clock: Clock, options: Options) -> str:
    if not clock.in_seconds:
        reason = "no clock was found that gives it" if options.use_clock else "time is False"
        return f"unknown, for {reason}; each row is a slot"
    length = duration(options.slot or clock.step)
    if options.slot and clock.uneven:
        return f"{length}, from uneven rows"
    if options.slot and options.slot != clock.step:
        return f"{length}, from rows {duration(clock.step)} apart"
    return length


def _describe_lines(lines: list[int]) -> str:
    """Such as "3 rows (lines 1 to 2, 77)"."""
    if len(lines) == 1:
        return f"1 row (line {lines[0]})"
    runs = np.split(lines, np.flatnonzero(np.diff(lines) > 1) + 1)
    ranges = [f"{run[0]} to {run[-1]}" if run.size > 1 else f"{run[0]}" for run in runs[:MOST_RANGES]]
    return f"{len(lines):,} rows (lines {', '.join(ranges)}{' and more' if len(runs) > MOST_RANGES else ''})"
