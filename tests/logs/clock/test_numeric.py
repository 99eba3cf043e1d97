"""Times that are plain numbers, and steps that are shorter than a microsecond."""

import datetime

import numpy as np
import pandas as pd
import pytest

from ehlib import read_log

VALUES = [2, 2, 5, 9, 14, 11, 7, 4, 3, 2, 6, 8]
ROWS = np.arange(len(VALUES))
SECOND = datetime.timedelta(seconds=1)


def table(name, times):
    return f"{name},power\n" + "".join(f"{time},{value}\n" for time, value in zip(times, VALUES, strict=True))


@pytest.mark.parametrize("nanoseconds", [1, 40, 400, 2500])
@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("Time (s)", lambda ns: f"{ns / 1e9:.9f}"),
        ("Time (s)", lambda ns: f"{ns / 1e9 - 2e-6:.6e}"),
        ("time_us", lambda ns: 5e6 + ns / 1e3),
        ("t [µs]", lambda ns: ns / 1e3),
        ("time_ns", lambda ns: ns),
        ("time", lambda ns: f"10:00:00.{ns:09}"),
        ("time", lambda ns: f"2024-06-01 10:00:00.{ns:09}"),
        ("date,time", lambda ns: f"2024-06-01,10:00:00.{ns:09}"),
        ("timestamp", lambda ns: 1_717_236_000 * 10**9 + ns),
    ],
)
@pytest.mark.exhaustive
def test_a_step_may_be_nanoseconds(log, name, write, nanoseconds):
    text = table(name, [write(nanoseconds * row) for row in ROWS.tolist()])
    found = log(text)
    assert (found.energies.tolist(), found.step) == (VALUES, pd.Timedelta(nanoseconds))
    in_threes = log(text, slot=f"{3 * nanoseconds}ns").energies
    assert in_threes == pytest.approx(np.reshape(VALUES, (4, 3)).sum(axis=1))


@pytest.mark.parametrize("origin", [pd.Timestamp("2024-06-01 10:00"), pd.Timedelta(0)])
def test_a_series_may_step_by_nanoseconds(origin):
    found = read_log(pd.Series(VALUES, origin + pd.to_timedelta(400 * ROWS)))
    assert (found.energies.tolist(), found.step) == (VALUES, pd.Timedelta(400))


@pytest.mark.parametrize(("unit", "step"), [("s", 0.5), ("ms", 500), ("us", 500_000), ("min", 0.5 / 60)])
def test_a_running_time_can_be_given_its_unit(log, unit, step):
    text = table("time", step * ROWS)
    with pytest.raises(ValueError, match="set time_format to the unit"):
        log(text, slot="1s")
    assert log(text, slot="1s", time_format=unit).energies == pytest.approx([4, 14, 25, 11, 5, 14])


def test_a_running_time_that_the_user_names_is_in_seconds(log):
    found = log(table("uptime", ROWS / 2), time="uptime", slot="1s")
    assert found.energies.tolist() == [4, 14, 25, 11, 5, 14] and "in seconds" in found.summary["clock"]
    with pytest.warns(UserWarning, match="taken to be in seconds; set time_format"):
        assert log(table("uptime", 500 * ROWS), time="uptime", slot="1000s").energies.size == 6


def test_a_unit_needs_a_time_that_is_a_number(log):
    with pytest.raises(ValueError, match="needs one column of numbers"):
        log(table("time", pd.date_range("2024-06-01", periods=12)), time_format="s")
    with pytest.raises(ValueError, match="cannot hold serial dates"):
        log(table("time", 1_717_236_000 + ROWS), time_format="serial")


@pytest.mark.parametrize(
    "name", ["Time", "Timestamp", "t", "Zeit", "Zeitstempel", "Hora", "Hour", "time (days)", "logged", ""]
)
@pytest.mark.parametrize(("minutes", "digits"), [(60, 5), (15, 6), (1, 10)])
@pytest.mark.exhaustive
def test_serial_dates_keep_their_step_under_any_name(log, name, minutes, digits):
    found = log(table(name, np.round(45_444.25 + ROWS * minutes / 1440, digits)))
    assert (found.energies.tolist(), found.step) == (VALUES, 60 * minutes * SECOND)
    assert found.start == datetime.datetime(2024, 6, 1, 6)


@pytest.mark.parametrize("days", [1, 0.5, 0.25, 0.1])
def test_serial_dates_that_could_be_running_seconds_warn(log, days):
    text = table("Time", 45_444 + days * ROWS)
    with pytest.warns(UserWarning, match="serial dates.*set time_format"):
        assert log(text).step is None
    with pytest.warns(UserWarning, match="serial dates"):
        log(text.replace("Time", "Excel time"), "power")
    assert log(text, time_format="serial").step == datetime.timedelta(days=days)
    assert log(text.replace("Time", "Time (s)")).step == days * SECOND
