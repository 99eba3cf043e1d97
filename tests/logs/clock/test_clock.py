import datetime

import numpy as np
import pandas as pd
import pytest

from ehlib import read_log


def table(timestamps, name="time"):
    """Rows whose readings are scattered, so that a wrong order shows."""
    return f"{name},e\n" + "".join(
        f"{timestamp},{value}\n" for timestamp, value in zip(timestamps, values(timestamps), strict=True)
    )


def values(timestamps):
    return [i * 37 % 101 for i in range(len(timestamps))]


@pytest.mark.parametrize(
    ("zone", "form"),
    [
        ("America/Denver", "%Y-%m-%d %H:%M%z"),
        ("Europe/London", "%d/%m/%Y %H:%M %Z"),
        ("Australia/Sydney", "%d/%m/%Y %H:%M %Z"),
        ("Europe/London", "%Y-%m-%d %H:%M"),
        ("America/Denver", "%Y-%m-%d %H:%M"),
        ("America/Denver", "%Y-%m-%d %H:%M America/Denver"),
    ],
)
@pytest.mark.exhaustive
def test_summer_time_is_no_gap(log, zone, form):
    timestamps = pd.date_range("2023-03-10", "2023-11-07", freq="h", tz=zone).strftime(form)
    found = log(table(timestamps))
    assert found.energies.tolist() == values(timestamps) and found.slots_per_day == 24
    assert found.start == datetime.datetime(2023, 3, 10)


def test_a_zone_in_a_column_of_its_own(log):
    assert log("2024-03-31 00:00 CET 1\n2024-03-31 01:00 CET 0\n2024-03-31 03:00 CEST 4\n").energies.tolist() == [
        1,
        0,
        4,
    ]


@pytest.mark.parametrize("start", ["2024-03-30", "2024-10-26"])
@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("time", "%Y-%m-%d %H:%M Europe/Berlin"),
        ("time", "%Y-%m-%dT%H:%M:%S[Europe/Berlin]"),
        ("time", "%Y-%m-%dT%H:%M:%S%z[Europe/Berlin]"),
        ("time", "%d.%m.%Y %I:%M %p (Europe/Berlin)"),
        ("time (Europe/Berlin)", "%Y-%m-%d %H:%M"),
        ("time,zone", "%Y-%m-%d %H:%M,Europe/Berlin"),
        ("time,zone", "%Y-%m-%d %H:%M,%z"),
    ],
)
@pytest.mark.exhaustive
def test_a_zone_explains_summer_time_and_no_other_gap(log, start, name, form):
    timestamps = pd.date_range(start, periods=96, freq="30min", tz="Europe/Berlin").strftime(form)
    assert log(table(timestamps, name)).energies.tolist() == values(timestamps)
    assert log(table(timestamps[::-1], name)).energies.tolist() == values(timestamps)[::-1]
    with pytest.raises(ValueError, match="1 skipped slot "):
        log(table(timestamps.delete(70), name))


@pytest.mark.parametrize("start", ["2024-03-30", "2024-10-26"])
def test_a_zone_that_the_times_do_not_follow_is_not_applied(log, start):
    timestamps = pd.date_range(start, periods=48, freq="h").strftime("%Y-%m-%d %H:%M,Europe/Berlin")
    assert log(table(timestamps, "time,zone")).energies.tolist() == values(timestamps)


@pytest.mark.parametrize("zone", ["Etc/GMT+8", "Asia/Kolkata"])
@pytest.mark.parametrize(("february", "march"), [(1996, 1990), (1995, 1992), (1996, 1992)])
@pytest.mark.exhaustive
def test_a_typical_year_in_another_zone(log, zone, february, march):
    years = [1988, february, march, 1980, 1986, 1989, 1981, 2001, 2003, 1980, 1994, 1980]
    times = [time.replace(year=years[time.month - 1]) for time in pd.date_range("2001", periods=2920, freq="3h")]
    timestamps = pd.DatetimeIndex(times, tz="UTC").tz_convert(zone).astype(str)
    assert log(table(timestamps)).energies.tolist() == values(timestamps)


def test_a_midnight_that_is_dated_by_the_year_it_ends_closes_the_span(log):
    found = log(table(["1990-12-31 22:00", "1990-12-31 23:00", "1990-01-01 00:00"]))
    assert found.summary["span"] == "1990-12-31 22:00 to 1990-12-31 24:00"


def test_spaces_do_not_part_a_time_from_its_half_of_the_day(log):
    timestamps = pd.date_range("2024-06-01 10:00", periods=20, freq="h").strftime("%Y/%m/%d %I:%M %p")
    assert log(table(timestamps).replace(",", " "), "e").energies.tolist() == values(timestamps)


@pytest.mark.parametrize(("step", "per_day"), [("D", 1), ("6h", 4)])
def test_long_slots_keep_to_the_wall_clock(log, step, per_day):
    timestamps = pd.date_range("2024-03-08", periods=12, freq=step).tz_localize("America/Denver")
    assert log(table(timestamps)).slots_per_day == per_day


@pytest.mark.parametrize(
    ("timestamps", "seconds"),
    [
        (["2024-06-01 22:00", "2024-06-01 23:00", "2024-06-01 24:00", "2024-06-02 01:00"], 3600),
        (["2024-06-01 22:00", "2024-06-01 23:00", "2024-06-01 00:00", "2024-06-02 01:00"], 3600),
        (["1990-12-31 22:00", "1990-12-31 23:00", "1990-01-01 00:00"], 3600),
        (["6/1/2024 23:00", "6/2/2024", "6/2/2024 1:00"], 3600),
        (["31.12. 23:00", "01.01. 00:00", "01.01. 01:00"], 3600),
        (["01.06.2024 06.00", "01.06.2024 06.15", "01.06.2024 06.30"], 900),
        (["2024:06:01 06:00:00", "2024:06:01 06:15:00", "2024:06:01 06:30:00"], 900),
        (["20240601T060000Z", "20240601T061000Z", "20240601T062000Z"], 600),
        (["10:00:01", "10:00:59", "10:02:00", "10:03:02", "10:04:00"], 60),
        (["1700000000.0", "1700000000.1", "1700000000.2"], 0.1),
        (["Feb 28", "Feb 29", "Mar 1"], 86_400),
        (["01/01/2023", "02/01/2023", "03/01/2023", "04/01/2023"], 86_400),
        (["2023-11", "2023-12", "2024-01", "2024-02"], 365.25 * 86_400 / 12),
        (["10:00:01:000", "10:00:01:500", "10:00:02:000"], 0.5),
        (["2200", "2300", "0000"], 3600),
        (["2300", "2330", "0", "30", "100"], 1800),
    ],
)
def test_steps(log, timestamps, seconds):
    found = log(table(timestamps))
    assert found.energies.tolist() == values(timestamps) and found.step.total_seconds() == seconds


@pytest.mark.parametrize(
    "text",
    [
        "e\n5\n2\n7\n1\n",
        "t,e\n0,5\n1,2\n2,7\n3,1\n",
        "date,e\n2024-01-01,5\n2024-01-01,2\n2024-01-01,7\n2024-01-01,1\n",
    ],
)
def test_no_step_is_guessed(log, text):
    found = log(text)
    assert (found.energies.tolist(), found.step, found.start, found.slots_per_day) == ([5, 2, 7, 1], None, None, None)
    with pytest.raises(ValueError, match="slot needs the time of each row"):
        log(text, slot="1h")


def test_shuffled_rows_are_sorted(log):
    timestamps = pd.date_range("2023-12-20", periods=500, freq="h")
    header, *rows = table(timestamps).splitlines()
    found = log("\n".join([header, *np.random.default_rng(0).permutation(rows)]))
    assert found.energies.tolist() == values(timestamps) and "sorted" in found.summary["reordered"]


def test_a_real_gap_of_a_year_is_not_a_typical_year(log):
    timestamps = [*pd.date_range("2021-06-01", periods=5), *pd.date_range("2022-06-01", periods=5)]
    with pytest.raises(ValueError, match=r"360 skipped slots.* from 10 rows to 370"):
        log(table(timestamps))


def test_rows_lost_at_random_are_no_change_of_step(log):
    kept = np.r_[True, np.random.default_rng(0).random(4998) > 0.2, True]
    timestamps = pd.date_range("2024-01-01", periods=5000, freq="min")[kept]
    assert log(table(timestamps), missing="zero").energies[kept].tolist() == values(timestamps)


def test_series_that_never_share_a_time_are_not_merged(log):
    rows = [
        f"sensor.{name},5,2024-06-01T{hour:02}:{minute}:00Z\n" for hour in range(9) for name, minute in ("a0", "b3")
    ]
    text = "entity_id,state,last_changed\n" + "".join(rows).replace(":00Z", "0:00Z")
    with pytest.raises(ValueError, match="2 series"):
        log(text, readings="power", slot="1h")
    assert log(text.replace("entity_id", "status")).energies.size == 18


def test_an_impossible_date_is_named(log):
    with pytest.raises(ValueError, match="date"):
        log(table(["2024-01-01 00:00", "2024-01-01 01:00", "9999-12-31 24:00"]), missing="drop")
    with pytest.raises(ValueError, match="line 4 has no valid date"):
        log(table(["2023-02-27", "2023-02-28", "2023-02-29", "2023-03-01"]))
    with pytest.raises(ValueError, match="line 4 has no valid date"):
        log(table(["2023-02-27 00:00", "2023-02-27 01:00", "2023-02-27 0x:00", "2023-02-27 03:00"]))


@pytest.mark.parametrize(
    "form",
    ["%d/%b/%Y:%H:%M:%S", "%d/%b/%Y:%H:%M:%S +0200", "%d/%b/%Y %H:%M", "%b/%d/%Y %H:%M", "%Y-%m-%d:%H:%M:%S"],
)
def test_a_slash_may_part_a_months_name_and_a_colon_may_join_the_time(log, form):
    timestamps = pd.date_range("2024-06-30 20:00", periods=9, freq="h").strftime(form)[::-1]
    found = log(table(timestamps))
    assert (found.energies.tolist(), found.step) == (values(timestamps)[::-1], datetime.timedelta(hours=1))
    with pytest.raises(ValueError, match="2 skipped slots"):
        log(table(timestamps.delete([3, 4])))


@pytest.mark.parametrize(
    ("name", "form", "zone"),
    [
        ("time", "%Y-%m-%d %H:%M", None),
        ("time", "%Y-%m-%dT%H:%MZ", "UTC"),
        ("time", "%Y-%m-%d %H:%M+00:00", "UTC"),
        ("time", "%Y-%m-%d %H:%M -0330", "UTC-03:30"),
        ("time", "%Y-%m-%d %H:%M CEST", "CEST"),
        ("time", "%Y-%m-%d %H:%M Europe/Berlin", "Europe/Berlin"),
        ("time(UTC)", "%Y%m%d:%H%M", "UTC"),
        ('"Date Time, GMT+01:00"', "%Y-%m-%d %H:%M", "UTC+01:00"),
        ("date,MST", "%Y-%m-%d,%H:%M", "MST"),
        ("date,time,zone", "%Y-%m-%d,%H:%M,+02:00", "UTC+02:00"),
    ],
)
def test_the_log_names_its_zone(log, name, form, zone):
    assert log(table(pd.date_range("2024-06-01", periods=5, freq="h").strftime(form), name)).zone == zone


def test_the_zone_is_that_of_the_earliest_row(log):
    times = pd.date_range("2024-03-30", periods=48, freq="h", tz="Europe/Berlin")
    assert log(table(times)).zone == log(table(times[::-1])).zone == "UTC+01:00"
    assert read_log(pd.Series(values(times), times)).zone == "UTC+01:00"
    assert log(table([int(time.timestamp()) for time in times])).zone == "UTC"
