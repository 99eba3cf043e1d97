"""At what time of day a log begins, and on which clock. The hours of a plan are on that clock."""

import os
import re
from datetime import datetime, time
from pathlib import Path

from ehlib.logs.log import Log
from ehlib.logs.traces import SAMPLE
from ehlib.practice.log_file import LogFile
from ehlib.practice.ticks import DAY, HOUR

HEAD = 2**20  # bytes of a file that are searched for a midnight
SAMPLE_ZONE = "local standard time (UTC-05:00)"  # TMY3 files keep to standard time, but ours does not say so


def find_start(file: LogFile, log: Log, given: str | None, stamps: str | None) -> tuple[float | None, str]:
    """When the first step begins, in seconds after midnight, and how that is known."""
    if "time of day" in log.summary.get("dropped", ""):
        return None, "not used, since dropping rows has moved the later ones to other times of day"
    if given:
        hours, colon, minutes = given.partition(":")
        if not (colon and hours.isdecimal() and minutes.isdecimal() and int(hours) < 24 and int(minutes) < 60):
            raise ValueError(f"start must be a time of day such as 06:30, got {given!r:.60}")
        seconds, why = float(HOUR * int(hours) + 60 * int(minutes)), "as given"
    elif log.start is None:
        return None, "unknown; set start to the time of day at which the first row begins"
    else:
        seconds = (log.start - datetime.combine(log.start, time.min, log.start.tzinfo)).total_seconds()
        shift, why = _shift(file, log, seconds, stamps)
        seconds = (seconds - shift) % DAY
    return seconds, f"{seconds // HOUR:02.0f}:{seconds % HOUR // 60:02.0f}, {why}"


def name_clock(file: LogFile, log: Log, given: str | None) -> str:
    """The clock of a log whose time of day is known. It is that of the first row, and never shifts for summer time."""
    if given or log.start is None:
        return f"the clock on which the log begins at {given}"
    if file.path == SAMPLE:
        return SAMPLE_ZONE
    if log.zone and log.zone.startswith("UTC"):
        return log.zone
    return f"the log's time ({log.zone or 'no zone is named'}), as it stood at its first row"


def _shift(file: LogFile, log: Log, first: float, stamps: str | None) -> tuple[float, str]:
    """How long before its timestamp a row begins, and why. `first` is the first one, in seconds after midnight."""
    if file.options.get("readings") == "meter":
        return 0, "at the meter's first reading"
    ends = stamps == "end" or (stamps is None and first > 0 and _writes_hour_24(file.path))
    may_end = stamps is None and log.summary["span"].endswith("24:00")
    row = _row_length(file, log) if ends or may_end else None
    if stamps == "end" and row is None:
        raise ValueError("stamps can be 'end' only if the rows are evenly spaced; set start instead")
    # Whole days that run from 01:00 to midnight are stamped at the ends of their hours, however midnight is written.
    if row and (ends or first == row):
        return row, "since each timestamp ends its row" + ("" if stamps else "; set stamps to start if that is wrong")
    return 0, "since each timestamp starts its row" + ("" if stamps else "; set stamps to end if that is wrong")


def _writes_hour_24(path: str | Path) -> bool:
    """Whether midnight is written as 24:00, which ends a day. A clock that goes on to 25:00 merely counts hours."""
    with Path(os.path.expanduser(path)).open("rb") as file:  # noqa: PTH111 (Path's raises on "~log.csv")
        return set(re.findall(rb"(?<![\d:])(2[45]):00", file.read(HEAD))) == {b"24"}


def _row_length(file: LogFile, log: Log) -> float | None:
    """The seconds between the file's own rows, or None if they are uneven."""
    if file.options.get("slot"):
        try:
            log = file.changed(slot=None, readings="power", missing="drop").read()
        except ValueError:
            return None
    return log.step.total_seconds() if log.step else None
