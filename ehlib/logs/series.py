"""A pandas Series in place of a file. Its values are the readings, and its index is the clock."""

import numpy as np
import pandas as pd

from ehlib.logs.clock.seconds import Times, to_seconds
from ehlib.logs.clock.sources import UNIX_FIRST, Column
from ehlib.logs.options import Options
from ehlib.logs.rows import Rows
from ehlib.logs.table.fields import decimal_mark, to_numbers
from ehlib.logs.table.names import calendar_part, fold, role
from ehlib.logs.table.text import plain
from ehlib.model.checks import Array


def rows_of_series(series: pd.Series, options: Options) -> Rows:
    """Its rows, whose "lines" are their positions from 0."""
    name = "values" if series.name is None else str(series.name)
    _refuse_options_of_files(series, name, options)
    if series.empty:
        raise ValueError("it holds no readings")
    rows = Rows(name, _values(series, options.decimal), np.arange(series.size))
    if not options.use_clock:
        return rows

    index = series.index
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        if options.time_format:
            raise ValueError("its index holds times and not text; leave time_format out")
        return Rows(name, rows.values, rows.lines, times=_times(index))
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    columns = [Column(_role(level, options), str(level.name or "index"), _texts(level)) for level in levels]
    clock_columns = [column for column in columns if column.role != "other"]
    labels = {column.name: column.fields for column in columns if column.role == "other" and index.nlevels > 1}
    return Rows(name, rows.values, rows.lines, clock_columns, labels=labels)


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


def _values(series: pd.Series, decimal: str | None) -> Array:
    """The readings, with NaN for each gap. A workbook may mix numbers with text, which is read as a file's is."""
    if pd.api.types.is_any_real_numeric_dtype(series):
        return series.to_numpy(float, na_value=np.nan, copy=True)
    is_text = np.array([not pd.api.types.is_float(value) and not pd.api.types.is_integer(value) for value in series])
    texts, positions = _texts(series[is_text]), np.flatnonzero(is_text).tolist()
    values = np.empty(series.size)
    values[~is_text] = series[~is_text].tolist()
    if texts:
        values[is_text] = to_numbers(texts, positions, decimal or decimal_mark(texts, positions, european=False))
    return values


def _times(index: pd.DatetimeIndex | pd.TimedeltaIndex) -> Times:
    if isinstance(index, pd.TimedeltaIndex):
        return Times(index.total_seconds().to_numpy())
    wall = to_seconds(index.tz_localize(None))
    offsets = np.rint(np.nan_to_num(wall - to_seconds(index.tz_convert(None)))) if index.tz else 0.0
    return Times(wall, "%Y-%m-%d", of_day=True, offsets=offsets)


def _role(level: pd.Index, options: Options) -> str:
    """The role that a file's column would have. Numbers with no name of time just count the rows."""
    name = str(level.name or "")
    if options.time_format:
        return "timestamp"
    if not pd.api.types.is_any_real_numeric_dtype(level):
        return "timestamp" if any(character.isdigit() for character in str(level[len(level) // 2])) else "other"
    if role(name) == "time":
        return calendar_part(name)
    return "time" if level.min() > UNIX_FIRST else "other"
