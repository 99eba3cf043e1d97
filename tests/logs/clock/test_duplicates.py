"""A row that was logged twice counts once, and rows from several sensors are never one trace."""

import numpy as np
import pandas as pd
import pytest

HOURS = pd.date_range("2023-06-20 06:00", periods=30, freq="h")


def values(count):
    return [1 + i * 37 % 101 for i in range(count)]


def table(times, order, name="time"):
    rows = [f"{time},{value}\n" for time, value in zip(times, values(len(times)), strict=True)]
    return f"{name},e\n" + "".join(rows[i] for i in order)


@pytest.mark.parametrize(
    "order",
    [
        [0, *range(30)],
        [*range(30), 29],
        [*range(9), 8, 8, *range(9, 20), 19, *range(20, 30)],
        [*range(12), 9, *range(12, 30)],
        [*range(12), 10, 11, *range(12, 30)],
        np.repeat(range(30), 2),
    ],
)
@pytest.mark.parametrize(("name", "times"), [("time", HOURS), ("time (s)", range(0, 108_000, 3600))])
@pytest.mark.exhaustive
def test_a_row_that_was_logged_twice_counts_once(log, order, name, times):
    found = log(table(times, order, name))
    assert (found.energies.tolist(), found.slots_per_day) == (values(30), 24)
    assert found.summary["logged twice"].startswith(f"{len(order) - 30} row")


def test_a_duplicate_leaves_a_count_of_seconds_a_clock(log):
    assert log(table(range(30), [*range(9), *range(8, 30)], "seconds")).energies.tolist() == values(30)


def test_a_duplicate_hides_neither_summer_time_nor_the_order(log):
    times = pd.date_range("2024-10-26 22:00", periods=30, freq="15min", tz="Europe/Berlin").tz_localize(None)
    order = [*range(5), *range(4, 30)]
    for rows in (order, order[::-1]):
        assert log(table(times, rows)).energies.tolist() == values(30)


def test_two_readings_for_one_time_are_refused(log):
    with pytest.raises(ValueError, match="line 32 repeats the time of line 31"):
        log(table(HOURS, range(30)) + f"{HOURS[-1]},7\n", missing="zero")


@pytest.mark.parametrize(
    ("step", "order"), [("1h", [*range(20), *range(15, 30)]), ("1s", np.repeat(range(30), 2))], ids=["overlap", "pairs"]
)
def test_many_duplicates_need_consent(log, step, order):
    text = table(pd.date_range("2024-06-01", periods=30, freq=step), order)
    with pytest.raises(ValueError, match=r"with the same reading.*set missing to 'zero'"):
        log(text)
    assert log(text, missing="zero").energies.tolist() == values(30)


def in_turns(name, labels, levels, step="5min"):
    times = pd.date_range("2024-02-20", periods=len(labels), freq=step)
    rows = [
        f"{time},{label},{levels[label] + i % 5}\n" for i, (time, label) in enumerate(zip(times, labels, strict=True))
    ]
    return f"time,{name},lux\n" + "".join(rows)


@pytest.mark.parametrize("name", ["Logger No", "moteid", "Sensor #", "panel_id", "Device No.", "addr"])
def test_a_column_that_numbers_sensors_is_taken_at_its_word(log, name):
    with pytest.raises(ValueError, match="3 series"):
        log(in_turns(name, [1, 3, 2, 2, 1, 3, 1, 2, 3], dict.fromkeys([1, 2, 3], 300)), "lux")


@pytest.mark.parametrize("name", ["Messstelle", "No", "x"])
@pytest.mark.parametrize("labels", [[1, 2], [101, 102, 107], ["hall", "lab", "roof"]])
def test_sensors_that_take_turns_under_any_name(log, name, labels):
    turns = (labels * 12)[:7] + (labels * 12)[8:]  # one report is lost
    with pytest.raises(ValueError, match=f"{len(labels)} series"):
        log(in_turns(name, turns, dict(zip(labels, [900, 300, 50], strict=False))), "lux")


def test_channels_in_turn_are_sensors_even_if_their_readings_are_alike(log):
    with pytest.raises(ValueError, match="2 series"):
        log(in_turns("ch", [0, 1] * 5, [300, 300]), "lux")


def test_a_cycle_is_not_enough_to_be_sensors(log):
    assert log(in_turns("quarter", [1, 2, 3, 4] * 6, dict.fromkeys([1, 2, 3, 4], 300)), "lux").energies.size == 24
    assert log(in_turns("period", [0, 1, 2, 3] * 6, [0, 200, 900, 100], "6h"), "lux").energies.size == 24
