"""A known series is written with a random layout and random faults. The reader returns it, once its advice is taken."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

pytestmark = pytest.mark.slow

CLOCKS = {  # the names of the columns, and their formats
    ("time",): ["%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d %b %Y %H:%M", "%Y%m%d%H%M"],
    ("Date", "Time"): ["%Y/%m/%d|%H:%M:%S", "%d-%b-%y|%I:%M %p"],
    ("Date", "Time", "AM/PM"): ["%Y-%m-%d|%I:%M|%p"],
    ("Year", "Month", "Day", "Hour", "Minute"): ["%Y|%m|%d|%H|%M"],
}
ADVICE = {"set missing to 'zero'": {"missing": "zero"}, "restarts.*set time to False": {"time": False}}
same_file = settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])


@st.composite
def writers(draw):
    """A function that writes times and readings as a file's text."""
    names = draw(st.sampled_from(list(CLOCKS)))
    form = draw(st.sampled_from(CLOCKS[names]))
    separator = draw(st.sampled_from(",;\t"))
    title = draw(st.sampled_from(["", "Roof panel\n\n", "# exported by a logger\n"]))
    note = draw(st.sampled_from(["ok", '"cleaned\nand checked"']))
    newest_first = draw(st.booleans())

    def write(times, readings, total=None):
        rows = [
            [*time.strftime(form).split("|"), str(reading), "ok"] for time, reading in zip(times, readings, strict=True)
        ]
        rows[len(rows) // 3][-1] = note
        rows = rows[::-1] if newest_first else rows
        if total is not None:
            rows.append([*total.strftime(form).split("|"), str(sum(readings)), ""])
        return title + "\n".join(separator.join(row) for row in [[*names, "output", "note"], *rows])

    write.newest_first = newest_first
    return write


@st.composite
def logs(draw):
    """Even times with one outage, which may have no length, and a reading for each time that is kept."""
    step = pd.Timedelta(draw(st.sampled_from(["10min", "1h", "6h"])))
    first = pd.Timestamp("2021-01-13") + pd.Timedelta(days=draw(st.integers(0, 11)) * 30.5)
    before, after = draw(st.integers(12, 40)), draw(st.integers(12, 40))
    lost = draw(st.sampled_from([0, 7, 50, *(pd.Timedelta(days=days) // step for days in (21, 200, 365, 400))]))
    places = np.r_[:before, before + lost : before + lost + after]
    readings = np.random.default_rng(draw(st.integers(0, 99))).integers(20, 90, places.size)
    return first + step * pd.Index(places), places, readings


def read_as_advised(log, text, **options):
    try:
        return log(text, **options)
    except ValueError as error:
        (advice,) = (change for words, change in ADVICE.items() if re.search(words, str(error)))
        return log(text, **options | advice)


def in_slots(places, readings):
    return np.bincount(places, readings).tolist()


@same_file
@given(writers(), logs(), st.sampled_from([None, 0, -1]))
def test_outages_and_totals(log, write, known, total_dated_as):
    times, places, readings = known
    text = write(times, readings, None if total_dated_as is None else times[total_dated_as])
    found = read_as_advised(log, text)
    assert (found.energies.tolist(), found.start) == (in_slots(places, readings), times[0])


@same_file
@given(writers(), logs(), st.integers(3, 10), st.sampled_from(["1970-01-01", "2000-01-01", "2019-03-17 12:00"]))
def test_a_clock_that_restarts(log, write, known, count, restart):
    times, _, readings = known
    times = times[:-count].append(times[:count] - times[0] + pd.Timestamp(restart))
    found = read_as_advised(log, write(times, readings), missing="drop")
    assert found.energies.tolist() == (readings[::-1] if write.newest_first else readings).tolist()


@same_file
@given(writers(), logs(), st.integers(3, 8), st.sampled_from([0, 0.1, 0.5]), st.booleans())
def test_a_meter_that_dips_and_is_reset(log, write, known, dip, depth, is_reset):
    times, _, readings = known
    totals = 2000 + readings.cumsum()
    if is_reset:
        totals[-5:] -= totals[-6]
    totals[dip] *= depth
    found = read_as_advised(log, write(times, totals), readings="meter")
    assert found.energies.sum() == readings[1:].sum()
    assert found.summary["resets"].startswith("1 reset" if is_reset else "none")


@same_file
@given(writers(), logs(), st.integers(1, 10))
def test_a_stray_row_changes_no_power(log, write, known, row):
    times, places, readings = known
    step = times[1] - times[0]
    text = write(times.insert(row + 1, times[row] + step / 10), np.insert(readings, row + 1, readings[row]))
    found = read_as_advised(log, text, readings="power", slot=f"{step.total_seconds():g}s")
    np.testing.assert_allclose(found.energies, in_slots(places, readings))
