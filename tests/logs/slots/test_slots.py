import datetime
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ehlib import read_log, read_trace

FILES = Path(__file__).parents[1] / "files"
START = pd.Timestamp("2024-06-01 06:00")


def table(values, minutes=None, name="state"):
    minutes = range(0, 60 * len(values), 60) if minutes is None else minutes
    rows = zip(minutes, values, strict=True)
    return f"time,{name}\n" + "".join(f"{START + pd.Timedelta(minutes=m)},{value}\n" for m, value in rows)


@pytest.mark.parametrize("slot", ["1min", "7min", "1h", "1D"])
@pytest.mark.parametrize("readings", ["energy", "power", "meter"])
@pytest.mark.exhaustive
def test_even_rows_against_minute_by_minute_sums(log, readings, slot):
    values = np.random.default_rng(1).uniform(0, 9, 100)
    column = np.r_[0, values.cumsum()] + 500 if readings == "meter" else values
    minutes = pd.Series(values.repeat(15), pd.date_range(START, periods=1500, freq="min"))
    slots = minutes.resample(pd.Timedelta(slot), origin="start")
    found = log(table(column, range(0, 15 * column.size, 15)), readings=readings, slot=slot)
    np.testing.assert_allclose(found.energies, slots.mean() if readings == "power" else slots.sum() / 15, rtol=1e-9)
    assert found.step == pd.Timedelta(slot) and found.slots_per_day == {"1min": 1440, "1h": 24, "1D": 1}.get(slot)


def test_irregular_rows(log):
    minutes = [0, 10, 40, 90, 97, 180]
    text = table([6, 12, 0, 60, 0, 3], minutes)
    assert log(text, readings="power", slot="1h").energies.tolist() == [7, 7, 0, 3]
    assert log(text, slot="1h", missing="zero").energies.tolist() == [18, 60, 0, 3]
    with pytest.raises(ValueError, match="1 skipped slot"):
        log(text, slot="1h")
    assert log(table(minutes, minutes), readings="meter", slot="1h").energies == pytest.approx([60, 60, 60])


def test_a_power_is_not_held_through_an_outage(log):
    text = table([8] * 16, [*range(0, 120, 15), *range(240, 360, 15)])
    with pytest.raises(ValueError, match="8 skipped slots"):
        log(text, readings="power", slot="1h")
    assert log(text, readings="power", slot="1h", missing="zero").energies.tolist() == [8, 8, 0, 0, 8, 8]


@pytest.mark.parametrize("name", ["irregular_on_change.csv", "rate_change.csv"])
def test_the_slot_that_is_advised_makes_as_many_slots_as_promised(name):
    with pytest.raises(ValueError) as error:
        read_trace(FILES / name)
    slot, count = re.search(r"such as '(\w+)'.* about (\d+) slots", str(error.value)).groups()
    assert read_trace(FILES / name, readings="power", slot=slot).size == int(count)


def test_a_change_of_step_is_resampled():
    assert read_trace(FILES / "rate_change.csv", slot="1h").tolist() == [100, 200, 300, 400, 506, 522]


@pytest.mark.parametrize(
    ("totals", "options", "expected"),
    [
        ([0, 2, 5, 5, 0, 1, 4], {}, [2, 3, 0, 0, 1, 3]),
        ([3, 6, 1, 4], {}, [3, 1, 3]),
        ([900, 902, 0, 0, 905, 906], {"missing": "zero"}, [2, 0, 0, 3, 1]),
        ([0, 900, 902, 903], {"missing": "drop"}, [2, 1]),
        ([900, 902, "unavailable", 908], {"missing": "zero", "slot": "1h"}, [2, 3, 3]),
        ([900, 902, 901, 903], {"negative": "clip"}, [2, 0, 2]),
        ([9000, 9002, 500, 503], {"negative": "clip"}, [2, 0, 3]),
    ],
)
def test_meters(log, totals, options, expected):
    assert log(table(totals), readings="meter", **options).energies.tolist() == expected
    if options:
        with pytest.raises(ValueError, match=r"set (missing|negative)"):
            log(table(totals), readings="meter")


SUN = np.tile([0, 0, 1, 4, 9, 12, 13, 11, 8, 3, 1, *[0] * 13], (3, 1))


@pytest.mark.parametrize(
    "totals", [SUN.cumsum(), SUN.cumsum() + 7000, SUN.cumsum(axis=1).ravel(), (SUN.cumsum() + 7000) * (SUN.ravel() > 0)]
)
def test_a_running_total_needs_to_be_declared(log, totals):
    with pytest.raises(ValueError, match="set readings to 'meter'"):
        log(table(totals))
    assert log(table(totals), readings="energy").energies.tolist() == totals.tolist()


@pytest.mark.parametrize("values", [SUN.ravel(), SUN[0, :7], range(100), [5] * 50, [0, 0, 9] * 20, [*range(24)] * 3])
def test_rising_is_not_enough_to_be_a_meter(log, values):
    assert log(table(values, name="energy")).energies.tolist() == list(values)


def test_a_total_that_rises_for_longer_than_a_morning_needs_to_be_declared(log):
    totals = np.random.default_rng(0).uniform(0, 9, 60).cumsum()
    with pytest.raises(ValueError, match="set readings to 'meter'"):
        log(table(totals, range(0, 600, 10)), slot="1h")


@pytest.mark.parametrize(("rows", "minutes"), [(60, 5), (8, 60), (5, 0.1)])
def test_a_total_that_could_be_a_morning_is_read_with_a_warning(log, rows, minutes):
    totals = np.random.default_rng(0).uniform(1, 9, rows).cumsum()
    text = table(totals, minutes * np.arange(rows))
    with pytest.warns(UserWarning, match="may be a running total.*set readings"):
        assert log(text).energies.tolist() == totals.tolist()
    assert "warning" not in log(text, readings="energy").summary
    assert "warning" not in log(text.replace("state", "lux")).summary


def test_a_total_in_a_short_capture_needs_to_be_declared(log):
    with pytest.raises(ValueError, match="set readings to 'meter'"):
        log(table(np.random.default_rng(0).uniform(1, 9, 10).cumsum(), np.arange(10) / 60))


@pytest.mark.parametrize("rule", [lambda p: p[:-1], lambda p: p[1:], lambda p: (p[:-1] + p[1:]) / 2])
def test_a_column_that_adds_up_its_neighbour_needs_to_be_declared(log, rule):
    power = np.array([90, 140, 80, 130, 100, 70])
    rows = [f"{p},{total:.3f}" for p, total in zip(power, np.r_[0, rule(power).cumsum()] / 1000, strict=True)]
    with pytest.raises(ValueError, match="adds up 'P'"):
        log(table(rows, name="P,E"), "E")


def test_the_total_of_a_steady_power_is_no_ramp(log):
    with pytest.raises(ValueError, match="set readings to 'meter'"):
        log("time (s),power,energy\n" + "".join(f"{second},2,{2 * second}\n" for second in range(10)), "energy")


DAILY = [0, 0, 0.5, 2, 4.5, 7.5, 10, 12, 13, 13, 13, 13]  # every two hours


@pytest.mark.parametrize("slot", [None, "1D"])
@pytest.mark.parametrize(
    "wrong",
    [
        {11: 3871.4},
        {12: 3871.4},
        {13: 3871.4},
        {10: 3871.4, 11: 3871.9},
        dict.fromkeys(range(9, 14), 4095),
        {11: 3871.4, 23: 3871.4},
        {11: 250, 23: 655_350},
        {10: 3871.4, 11: ""},
    ],
)
@pytest.mark.exhaustive
def test_a_leap_beside_a_reset_is_a_gap(log, wrong, slot):
    text = table([wrong.get(row, total) for row, total in enumerate(DAILY * 3)], range(0, 36 * 120, 120))
    with pytest.raises(ValueError, match="where the meter dips or leaps"):
        log(text, readings="meter", slot=slot)
    assert log(text, readings="meter", slot=slot, missing="zero").energies.sum() == pytest.approx(3 * 13)


@pytest.mark.parametrize("totals", [[100, 110, 125, 5000, 5010, 5018], [*DAILY[:-1], 3871], [*DAILY[:-1], 40, *DAILY]])
def test_a_leap_that_could_be_harvest_is_counted_with_a_warning(log, totals):
    with pytest.warns(UserWarning, match="far faster than anywhere else"):
        log(table(totals), readings="meter")


def test_a_meter_that_reads_zero_while_it_is_off_does_not_leap(log):
    totals = (SUN.cumsum() + 7000) * (SUN.ravel() > 0)
    assert log(table(totals), readings="meter", missing="zero").energies.sum() == SUN.sum() - 1


@pytest.mark.parametrize("word", ["k.A.", "n/d", "s.o.", "***", "欠測", "no value", "E-01"])
@pytest.mark.parametrize("rows", [[0], [2, 3], [5], [0, 1, 2, 4]])
@pytest.mark.exhaustive
def test_any_word_can_stand_for_a_missing_reading(log, word, rows):
    values = [word if row in rows else value for row, value in enumerate([5, 40, 120, 260, 180, 70])]
    with pytest.raises(ValueError, match="or set missing to 'zero'"):
        log(table(values))
    found = log(table(values), missing="zero")
    assert found.energies.tolist() == [0 if value == word else value for value in values]
    assert word in found.summary["filled"]
    series = pd.Series(values, pd.date_range(START, periods=6, freq="h"))
    assert read_trace(series, missing="zero").tolist() == found.energies.tolist()


def test_a_damaged_number_is_no_word_for_a_gap(log):
    with pytest.raises(ValueError, match=r"'4O' is not a number; correct or delete it$"):
        log(table([5, "4O", 120]), missing="zero")


def test_dropped_slots_lose_the_time_of_day(log):
    found = log(table([5, "", 2, 7]), missing="drop")
    assert found.slots_per_day is None and "no longer keep their time of day" in found.summary["dropped"]
    assert read_log(FILES / "iso_interval_gap.csv", missing="drop").slots_per_day is None
    found = log(table(["", 5, 2, 7]), missing="drop")
    assert (found.slots_per_day, found.start) == (24, datetime.datetime(2024, 6, 1, 7))


@pytest.mark.parametrize(
    "options",
    [{"slot": slot} for slot in ("5", 5, "0h", "-1h", "1M", "soon", "", "1us")]
    + [{"readings": "watts"}, {"header": -1}, {"header": 99}],
)
def test_bad_options(log, options):
    with pytest.raises(ValueError, match=r"slot|readings|header"):
        log(table([5, 2, 7]), **options)


@pytest.mark.parametrize(
    ("totals", "expected", "resets"),
    [
        ([100, 110, 120, 12, 13, 150, 160], [10, 10, 0, 0, 30, 10], 0),
        ([9000, 9010, 9020, 8500, 9040], [10, 10, 0, 20], 0),
        ([100, 110, 120, 119, 130], [10, 10, 0, 10], 0),
        ([100, 110, 120, 5000, 140, 150], [10, 10, 0, 20, 10], 0),
        ([0, 2, 0, 12, 19, 32], [2, 0, 10, 7, 13], 0),
        ([10, 20, 30, 4, 14, 24, 0, 44], [10, 10, 4, 10, 10, 0, 20], 1),
        ([10, 20, 30, 4, 14, 24, 34, 0, 9], [10, 10, 4, 10, 10, 10, 0, 9], 2),
    ],
)
def test_a_dip_that_comes_back_is_a_gap_and_resets_are_counted(log, totals, expected, resets):
    found = log(table(totals), readings="meter", missing="zero")
    assert found.energies.tolist() == expected
    assert found.summary["resets"].startswith(f"{resets} reset" if resets else "none")


def test_a_sunny_morning_after_a_dull_day_is_no_comeback(log):
    totals = [0, 1, 2, 0, 3, 9, 12, 0]  # every six hours, from 06:00
    assert log(table(totals, range(0, 2880, 360)), readings="meter").energies.tolist() == [1, 1, 0, 3, 6, 3, 0]


def test_a_power_is_not_held_through_a_night_because_the_slot_is_a_day(log):
    text = table([8] * 24, [day * 1440 + 60 * hour for day in range(2) for hour in range(12)])
    assert log(text, readings="power", slot="1D", missing="zero").energies[0] == 4


def test_an_irregular_log_holds_a_dark_night_but_not_a_lit_week(log):
    minutes = np.array([0, 7, 30, 41, 60, 720, 725, 739, 760, 769])
    assert log(table([6, 6, 6, 6, 0, 6, 6, 6, 6, 6], minutes), readings="power", slot="1h").energies.sum() == 12
    with pytest.raises(ValueError, match="skipped slots"):
        log(table([6] * 10, minutes + 7 * 1440 * (minutes > 100)), readings="power", slot="1h")
