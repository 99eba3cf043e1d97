"""Rows keep their order unless one simple account explains the file, and each is counted once."""

import datetime

import numpy as np
import pandas as pd
import pytest

HOURS = pd.date_range("2023-06-20 06:00", periods=30, freq="h")


def values(count):
    return [1 + i * 37 % 101 for i in range(count)]


def table(timestamps, names="time"):
    return f"{names},e\n" + "".join(
        f"{timestamp},{value}\n" for timestamp, value in zip(timestamps, values(len(timestamps)), strict=True)
    )


@pytest.mark.parametrize("days", [183, 364, 365, 366, 730])
@pytest.mark.parametrize(("first", "count"), [("2021-06-01", 30), ("2021-12-20", 12), ("2021-01-01", 200)])
@pytest.mark.exhaustive
def test_an_outage_of_any_length_is_a_gap(log, first, count, days):
    dates = pd.date_range(first, periods=count + days + 20)
    found = log(table(dates.delete(range(count, count + days)).strftime("%Y-%m-%d")), missing="zero")
    assert found.energies.tolist() == np.insert(values(count + 20), [count] * days, 0).tolist()


@pytest.mark.parametrize("missing", ["refuse", "drop", "zero"])
@pytest.mark.parametrize("restart", ["1970-01-01", "2023-06-10", "2023-06-20", "2023-06-20 09:00", "2023-06-20 09:30"])
@pytest.mark.exhaustive
def test_a_clock_that_restarts_is_named(log, restart, missing):
    restarted = HOURS.append(pd.date_range(restart, periods=3, freq="h"))
    for timestamps in (
        restarted,
        restarted.append(HOURS[:9] + pd.Timedelta("33h")),
    ):  # the clock may be set right again
        with pytest.raises(ValueError, match=r"line 32.* restarts.*set time to False"):
            log(table(timestamps), missing=missing)
        assert log(table(timestamps), time=False).energies.tolist() == values(len(timestamps))


def test_overlapping_downloads_are_not_advised_to_be_counted_twice(log):
    header, *rows = table(HOURS).splitlines()
    with pytest.raises(ValueError, match="overlapping downloads") as error:
        log("\n".join([header, *rows[:20], *rows[15:]]))
    assert "False" not in str(error.value)


@pytest.mark.parametrize(
    "order",
    [
        [*range(18, 30), *range(18)],
        [*range(10, 30), *range(10)],
        [*range(20), 21, 20, *range(22, 30)],
        [*range(5), *range(6, 30), 5],
    ],
)
def test_rows_that_are_simply_out_of_place_are_sorted(log, order):
    header, *rows = table(HOURS).splitlines()
    found = log("\n".join([header, *np.array(rows)[order]]))
    assert found.energies.tolist() == values(30) and "out of place" in found.summary["reordered"]


@pytest.mark.parametrize(
    ("every", "form", "step"),
    [
        ("250ms", "%Y-%m-%d %H:%M:%S", 0.25),
        ("500ms", "%H:%M:%S", 0.5),
        ("10s", "%d.%m.%Y %H:%M", 10),
        ("15min", "%Y-%m-%d %H", 900),
        ("300ms", "%Y-%m-%d %H:%M:%S", None),
        ("900ms", "%Y-%m-%d %H:%M:%S", None),
        ("12h", "%Y-%m-%d", None),
    ],
)
def test_coarse_timestamps_keep_the_files_order(log, every, form, step):
    timestamps = pd.date_range("2024-06-01 07:30:20.5", periods=41, freq=every).strftime(form)
    found = log(table(timestamps))
    assert (found.energies.tolist(), found.step) == (values(41), step and datetime.timedelta(seconds=step))
    assert log(table(timestamps[::-1])).energies.tolist() == values(41)[::-1]


def test_coarse_timestamps_still_show_an_outage_and_make_slots(log):
    timestamps = pd.date_range("2024-06-01", periods=40, freq="250ms").floor("s")
    assert log(table(timestamps), slot="1s").energies.tolist() == np.reshape(values(40), (10, 4)).sum(axis=1).tolist()
    found = log(table(timestamps.delete(range(10, 23))), missing="zero")
    assert found.energies.tolist() == np.insert(values(27), [10] * 13, 0).tolist()


@pytest.mark.parametrize(
    "timestamp",
    [HOURS[0], HOURS[-1], HOURS[-1] + HOURS.freq, "2023-06-20 - 2023-06-21", "2023-06-21 Total", "2023", "2024-01-05"],
)
def test_a_total_is_passed_over_whatever_its_date(log, timestamp):
    found = log(f"{table(HOURS)}{timestamp},{sum(values(30))}\n")
    assert (found.energies.tolist(), found.summary["passed over"]) == (values(30), "1 row (line 32)")


def test_a_row_whose_period_covers_the_others_is_passed_over_even_if_it_is_their_mean(log):
    header, *rows = table([f"{hour},{hour + HOURS.freq}" for hour in HOURS], "from,to").splitlines()
    mean = f"{HOURS[0]},{HOURS[-1] + HOURS.freq},50"
    for lines in ([*rows, mean], [mean, *rows]):
        assert log("\n".join([header, *lines])).energies.tolist() == values(30)


@pytest.mark.parametrize("readings", [[1, 1, 2, 4, 8], [0, 0, 5, 5], [1, 2, 3, 6], [0, 0, 0, 9]])
def test_a_reading_may_equal_the_sum_by_chance(log, readings):
    assert log("".join(map("{},{}\n".format, HOURS, readings))).energies.tolist() == readings
