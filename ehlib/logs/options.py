"""The options of `read_log`, checked."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ehlib.logs.clock.numeric import TIME_UNITS
from ehlib.logs.table.text import plain
from ehlib.model.checks import choice, integer

READINGS = {
    "energy": "energy in each row",
    "power": "power, averaged over each slot",
    "meter": "a meter's running total, taken as differences",
}


@dataclass(frozen=True)
class Options:
    """As `read_trace` describes them, but `slot` is in seconds, and `time` is False only by way of `use_clock`."""

    column: str | int | None
    negative: str
    missing: str
    decimal: str | None
    readings: str | None
    slot: float | None
    header: int | None
    use_clock: bool
    time: str | list[str | int] | None
    time_format: str | None  # a strptime format
    time_unit: str | None  # the option `time_format`, if it is a key of `TIME_UNITS`

    @property
    def names(self) -> list[str]:
        """The names of the columns that the user asks for."""
        times = self.time.split(",") if isinstance(self.time, str) else self.time or []
        return [name for name in [self.column, *times] if isinstance(name, str)]

    @property
    def fill(self) -> float:
        """What stands for a missing reading. NaN marks a slot to drop."""
        return 0.0 if self.missing == "zero" else np.nan


def check_options(
    column: Any, negative: Any, missing: Any, decimal: Any, readings: Any, slot: Any, header: Any, time: Any, form: Any
) -> Options:
    if decimal is not None and not (isinstance(decimal, str) and decimal in (".", ",")):
        raise ValueError(f"decimal must be '.' or ',', got {decimal!r:.60}")
    use_clock = not (isinstance(time, bool | np.bool_) and not time)
    if not use_clock and form is not None:
        raise ValueError("time is False, so there is nothing for time_format to read; leave one of them out")
    is_unit = isinstance(form, str) and form.strip() in TIME_UNITS
    return Options(
        column=column,
        negative=choice("negative", negative, ("refuse", "clip", "drop")),
        missing=choice("missing", missing, ("refuse", "drop", "zero")),
        decimal=decimal,
        readings=None if readings is None else choice("readings", readings, READINGS),
        slot=None if slot is None else _slot_seconds(slot),
        header=None if header is None else integer("header", header, 0),
        use_clock=use_clock,
        time=_time_columns(time) if use_clock and time is not None else None,
        time_format=None if form is None or is_unit else _time_format(form),
        time_unit=form.strip() if is_unit else None,
    )


def _slot_seconds(slot: object) -> float:
    """The seconds in a length such as "1h" or "15min"."""
    text = re.sub(r"^(?=[a-z])", "1", slot.strip().lower()) if isinstance(slot, str) else ""
    try:
        seconds = pd.Timedelta(re.sub(r"[dw]$", lambda unit: unit[0].upper(), text)).value / 1e9
    except (ValueError, OverflowError):
        seconds = 0
    if not seconds > 0 or not re.search(r"[a-ln-z]$", text):  # pandas would take "5" for nanoseconds, "1M" for minutes
        raise ValueError(f"slot must be a length of time with its unit, such as '1h' or '15min', got {slot!r:.60}")
    return seconds


def _time_columns(time: Any) -> str | list[str | int]:
    if isinstance(time, str) and time.strip():
        return time
    columns = list(time) if pd.api.types.is_list_like(time) else [time]
    if not columns or not all(
        (isinstance(each, str) and each.strip()) or pd.api.types.is_integer(each) for each in columns
    ):
        raise ValueError(f"time must be a column's name or position, a list of them, or False, got {time!r:.60}")
    return columns


def _time_format(form: Any) -> str:
    problem = (
        "time_format must be a strptime format, such as '%d.%m.%Y %H:%M', or the unit of a time that is a number "
        f"({', '.join(TIME_UNITS)}), got {form!r:.60}"
    )
    if not isinstance(form, str) or not re.search("%[YyGmbBdjHIMS]", form.replace("%%", "")):
        raise ValueError(problem)
    form = re.sub("%[-#]", "%", plain(form).strip())  # %-d only says not to pad the number
    try:
        pd.to_datetime(["0"], format=form.replace("%Z", "").replace("%z", ""), errors="coerce")
    except (ValueError, re.error) as error:
        raise ValueError(f"{problem}: {error}") from None
    return form
