"""Harvest logs: one column of a text table, read as the energy that arrives in each slot."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ehlib.model.checks import Array

if TYPE_CHECKING:
    import pandas as pd

    from ehlib.logs.log import Log

#: A typical year of hourly sunlight in Wh/m² at Greensboro, North Carolina: NREL TMY3, station 723170.
SAMPLE = Path(__file__).resolve().parents[1] / "data" / "greensboro-ghi.csv"


def read_trace(
    path: "str | os.PathLike[str] | pd.Series",
    column: str | int | None = None,
    *,
    negative: str = "refuse",
    missing: str = "refuse",
    decimal: str | None = None,
    readings: str | None = None,
    slot: str | None = None,
    header: int | None = None,
    time: str | int | Sequence[str | int] | None = None,
    time_format: str | None = None,
) -> Array:
    """Read the energy harvested in each slot from a log saved as text, or from a pandas Series.

    The encoding, the separator, the decimal mark, the header and the clock are detected. `read_log` also says what
    was found.

    Parameters
    ----------
    path : str, path-like or pandas.Series
        A text file that holds a table, gzipped or not, or a Series of readings whose index is their time.
    column : str or int, optional
        The column's name, in any case and with or without its unit, or its position from 0. By default, the only
        column of numbers that is not a date, a time or a row counter.
    negative : {"refuse", "clip", "drop"}
        What to do with small negative readings. "clip" makes them zero.
    missing : {"refuse", "drop", "zero"}
        What to do with sentinels such as -9999, with fields that are empty or hold a word, and with slots that regular
        timestamps skip. "drop" and "zero" also count the rows of overlapping downloads once.
    decimal : {".", ","}, optional
        The decimal mark, for a file that leaves it in doubt.
    readings : {"energy", "power", "meter"}, optional
        Energies are summed into slots. A power holds until the next reading, and a slot gets its mean. A meter is a
        running total, which may be reset, and its differences are the energies. By default the readings are energies,
        and a column that plainly is a running total is refused.
    slot : str, optional
        The length of a slot, such as "1h" or "15min", counted from the first row. By default each row is a slot.
    header : int, optional
        The header's line number, from 1, or 0 if there is none, for a file where detection fails.
    time : str, int, a list of them, or False, optional
        The column or columns that hold the time. With False, each row is a slot, in the file's order.
    time_format : str, optional
        A `strptime` format for the time, such as "%d.%m.%Y %H:%M". Several columns are joined by a space. For a time
        that is a number, its unit: "ns", "us", "ms", "s", "min", "h", "d", or "serial" for a spreadsheet's dates.

    Returns
    -------
    ndarray
        The energies in time order, finite and nonnegative, in the file's units.

    Raises
    ------
    ValueError
        If the file is unreadable or ambiguous, or holds readings that the options refuse. The message names the remedy.

    Warns
    -----
    UserWarning
        If a column looks like time and is not understood, or if the timestamps or the readings leave a doubt.

    Examples
    --------
    >>> trace = read_trace(SAMPLE)
    >>> trace.size
    8760
    >>> trace[6:10]
    array([ 0.,  9., 46., 79.])
    """
    return _read(path, column, negative, missing, decimal, readings, slot, header, time, time_format).energies


def read_log(
    path: "str | os.PathLike[str] | pd.Series",
    column: str | int | None = None,
    *,
    negative: str = "refuse",
    missing: str = "refuse",
    decimal: str | None = None,
    readings: str | None = None,
    slot: str | None = None,
    header: int | None = None,
    time: str | int | Sequence[str | int] | None = None,
    time_format: str | None = None,
) -> "Log":
    """Read a harvest log as `read_trace` does, with the same arguments, and say what was read.

    Returns
    -------
    Log
        Printing it gives the summary. Its attributes are:

        - ``energies``: what `read_trace` returns.
        - ``name``, ``column``, ``header_line``: the names of the file and the column, and the header's line or None.
        - ``step``: the length of a slot as a timedelta, or None without a clock. To get the seconds in a step of
          nanoseconds, divide it by ``timedelta(seconds=1)``.
        - ``start``: the first slot's time on the file's own clock, or None if that gives no time of day. A year or a
          date that the file lacks is arbitrary.
        - ``zone``: the time zone of ``start``, such as "UTC+02:00" or "CEST", or None if the file names none.
        - ``slots_per_day``: None without a clock, if the step does not divide a day, or if slots were dropped from
          within the log.
        - ``summary``: a dict from short labels to plain text. A warning is there too, as "warning".

    Examples
    --------
    >>> log = read_log(SAMPLE, slot="6h")
    >>> log.slots_per_day
    4
    >>> print(log)
    file: greensboro-ghi.csv
    column: ghi_wh_per_m2
    header's line: 1
    readings: energy in each row
    step: 6 h, from rows 1 h apart
    span: 01 Jan 01:00 to 31 Dec 24:00
    slots: 1,460
    clock: a typical year, whose months come from different years
    """
    return _read(path, column, negative, missing, decimal, readings, slot, header, time, time_format)


def _read(source: Any, *options: Any) -> "Log":
    from ehlib.logs.log import read  # these load pandas, which `import ehlib` must not
    from ehlib.logs.options import check_options

    log = read(source, check_options(*options))
    if "warning" in log.summary:
        warnings.warn(f"{log.name}: {log.summary['warning']}", stacklevel=3)
    return log
