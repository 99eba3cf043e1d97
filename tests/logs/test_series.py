import datetime

import numpy as np
import pandas as pd
import pytest

from ehlib import read_log, read_trace

HOURS = pd.date_range("2024-10-26 20:00", periods=12, freq="h")  # in Europe, summer time ends in this night
VALUES = [i * 37 % 101 for i in range(12)]


@pytest.mark.parametrize(
    "index",
    [
        HOURS,
        HOURS.as_unit("s"),
        pd.date_range(HOURS[0], periods=12, freq="h", tz="Europe/Berlin"),
        HOURS.to_period(),
        HOURS.strftime("%d.%m.%Y %H:%M"),
        pd.Index(HOURS.to_pydatetime(), dtype=object),
        pd.MultiIndex.from_arrays([HOURS.date, HOURS.time]),
    ],
)
@pytest.mark.parametrize("order", [range(12), range(11, -1, -1), np.random.default_rng(0).permutation(12)])
@pytest.mark.exhaustive
def test_any_index_of_times_in_any_order(index, order):
    series = pd.Series(VALUES, index).iloc[list(order)]
    found = read_log(series)
    assert (found.energies.tolist(), found.start, found.slots_per_day) == (VALUES, HOURS[0], 24)
    assert read_trace(series, time=False).tolist() == series.tolist()


@pytest.mark.parametrize("dtype", [float, "Float64", "Int64", object, "string"])
def test_gaps_are_named_by_position_and_the_series_is_left_alone(dtype):
    series = pd.Series([4, None, 6, -9999, 2], HOURS[[0, 1, 2, 3, 5]], dtype=dtype, name="pv")
    before = series.copy()
    with pytest.raises(ValueError, match=r"pandas Series: .*1 gap \(first at position 1\).* set missing"):
        read_trace(series)
    found = read_log(series, missing="zero")
    assert (found.energies.tolist(), found.column) == ([4, 0, 6, 0, 0, 2], "pv")
    pd.testing.assert_series_equal(series, before)


def test_readings_and_slot():
    series = pd.Series(VALUES, HOURS)
    assert read_trace(series, readings="power", slot="3h") == pytest.approx(np.reshape(VALUES, (4, 3)).mean(axis=1))
    assert read_trace(series.cumsum(), readings="meter").tolist() == VALUES[1:]


@pytest.mark.parametrize(
    ("index", "step"),
    [
        (pd.period_range("2023-01", periods=12, freq="M"), datetime.timedelta(days=365.25 / 12)),
        (pd.date_range("2024-10-20", periods=12, tz="Europe/Berlin"), datetime.timedelta(days=1)),
        (pd.timedelta_range(0, periods=12, freq="10ms"), datetime.timedelta(milliseconds=10)),
        (pd.Index(1_700_000_000 + 60 * np.arange(12)), datetime.timedelta(minutes=1)),
        (pd.RangeIndex(12), None),
    ],
)
def test_steps(index, step):
    found = read_log(pd.Series(VALUES, index))
    assert (found.energies.tolist(), found.step) == (VALUES, step)


def test_a_format_reads_an_index_of_text():
    series = pd.Series(VALUES, HOURS.strftime("%y%j-%H"))
    assert read_log(series, time_format="%y%j-%H").start == HOURS[0]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (pd.DataFrame({"e": VALUES}, HOURS), {}, "pass one of its columns"),
        (pd.Series([], dtype=float), {}, "no readings"),
        (pd.Series([1, "oops", 3], HOURS[:3]), {}, "position 1: 'oops' is not a number"),
        (pd.Series(VALUES, HOURS[:-1].insert(3, pd.NaT)), {}, "position 3 has no valid date"),
        (pd.Series(VALUES, HOURS), {"column": "e"}, "leave column out"),
        (pd.Series(VALUES, HOURS), {"header": 1}, "leave header out"),
        (pd.Series(VALUES, HOURS), {"time": "when"}, "its time is its index"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(ValueError, match=message):
        read_trace(source, **options)
