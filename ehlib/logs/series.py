"""A pandas Series in place of a file. Its values are the readings, and its index is the clock."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ehlib.logs.clock.numeric import UNIX_FIRST
from ehlib.logs.clock.seconds import Times, is_too_fine_for_dates, to_seconds, utc_offset
from ehlib.logs.clock.sources import Column
from ehlib.logs.options import Options
from ehlib.logs.rows import Rows
from ehlib.logs.table.fields import decimal_mark, gap_words, to_numbers
from ehlib.logs.table.names import calendar_part, fold, role
from ehlib.logs.table.text import plain
from ehlib.model.checks import Array


def rows_of_series(series: pd.Series, options: Options) -> Rows:
    """Its rows, whose "lines" are their positions from 0."""
    name = "values" if series.name is None else str(series.name)
    _refuse_options_of_files(series, name, options)
    if series.empty:
        raise ValueError("it holds no readings")
    values, words = _values(series, options)
    rows = Rows(name, values, np.arange(series.size), gap_words=words)
    if not options.use_clock:
        return rows

    index = series.index
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        if options.time_format or options.time_unit:
            raise ValueError("its index holds times and not text; leave time_format out")
        return replace(rows, times=_times(index))
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    columns = [Column(_role(level, options), str(level.name or "index"), _texts(level)) for level in levels]
    clock_columns = [column for column in columns if column.role != "other"]
    labels = {column.name: column.fields for column in columns if column.role == "other" and index.nlevels > 1}
    return replace(rows, clock_columns=clock_columns, labels=labels)


def _refuse_options_of_files(series: pd.Series, name: str, options: Options) -> None:
    """An option that names the Series itself, or its index, does no harm."""
    if options.header is not None:
        raise ValueError("it has no header; leave header out")
    if options.column is not None and fold(str(options.column)) != fold(name):
        raise ValueError("it has only one column; leave column out")
    if options.time is not None and options.time not in (series.index.name, list(series.index.names)):
        raise ValueError("its time is its index; leave time out, or set it to False")


def _texts(values: pd.Series | pd.Index) -> list[str]:
    texts = ["" if is_gap else str(value) for value, is_gap in zip(values, values.isna(), strict=True)]
    return [" ".join(plain(text).split()) for text in texts]


def _values(series: pd.Series, options: Options) -> tuple[Array, list[str]]:
    """The readings, with NaN for each gap, and any words for gaps. A workbook may mix numbers with text."""
    if pd.api.types.is_any_real_numeric_dtype(series):
        return series.to_numpy(float, na_value=np.nan, copy=True), []
    is_text = np.array([not pd.api.types.is_float(value) and not pd.api.types.is_integer(value) for value in series])
    texts, positions = _texts(series[is_text]), np.flatnonzero(is_text).tolist()
    words = gap_words(texts, has_clock=not isinstance(series.index, pd.RangeIndex))
    values = np.empty(series.size)
    values[~is_text] = series[~is_text].tolist()
    if texts:
        mark = options.decimal or decimal_mark(texts, positions, european=False)
        values[is_text] = to_numbers(texts, positions, mark, words, options.missing)
    return values, words


def _times(index: pd.DatetimeIndex | pd.TimedeltaIndex) -> Times:
    if isinstance(index, pd.TimedeltaIndex):
        return Times(index.total_seconds().to_numpy())
    local = index.tz_localize(None)
    wall = to_seconds(local)
    offsets = np.rint(np.nan_to_num(wall - to_seconds(index.tz_convert(None)))) if index.tz else 0.0
    zones = (utc_offset(offsets[0]), utc_offset(offsets[-1])) if isinstance(offsets, np.ndarray) else ("", "")
    times = Times(wall, "%Y-%m-%d", of_day=True, offsets=offsets, end_zones=zones)
    of_day = np.asarray((local - local.normalize()) / pd.Timedelta(seconds=1))
    return replace(times, wall=of_day, date="") if is_too_fine_for_dates(wall, of_day) else times


def _role(level: pd.Index, options: Options) -> str:
    """The role that a file's column would have. Numbers with no name of time just count the rows."""
    name = str(level.name or "")
    if options.time_format:
        return "timestamp"
    if not pd.api.types.is_any_real_numeric_dtype(level):
        return "timestamp" if any(character.isdigit() for character in str(level[len(level) // 2])) else "other"
    if role(name) == "time":
        return calendar_part(name)
    is_told = options.time_unit or options.time == name
    return "time" if is_told or level.min() > UNIX_FIRST else "other"
