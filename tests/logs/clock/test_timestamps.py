"""Every character of a timestamp is understood, or the user hears of it."""

import datetime

import pandas as pd
import pytest
from babel.dates import format_datetime

TIMES = pd.date_range("2023-04-29 04:00", periods=20, freq="5h")  # it passes noon, midnight and a month's end
VALUES = [i * 37 % 101 for i in range(20)]
WITH_GAP = [*VALUES[:7], 0, *VALUES[8:]]


def table(timestamps, names="when"):
    """The rows without the eighth, so that only a clock that is read gives `WITH_GAP`."""
    rows = [f"{timestamp};{value}\n" for timestamp, value in zip(timestamps, VALUES, strict=True)]
    return f"{names};e\n" + "".join(rows[:7] + rows[8:])


def assert_read(found):
    assert (found.energies.tolist(), found.start) == (WITH_GAP, TIMES[0])


@pytest.mark.parametrize(
    "locale", ["en_CA", "es_CO", "zh", "zh_TW", "ja", "ko", "el", "ar", "vi", "tr", "sv", "de", "fi"]
)
@pytest.mark.exhaustive
def test_other_languages(log, locale):
    for form in ("dd/MM/yyyy hh:mm:ss a", "yyyy/M/d ah:mm", "d MMM yyyy HH:mm", "medium"):
        assert_read(log(table([format_datetime(time, form, locale=locale) for time in TIMES]), missing="zero"))
    apart = [format_datetime(time, "yyyy-MM-dd;h:mm;a", locale=locale) for time in TIMES]
    assert_read(log(table(apart, "date;time;half"), missing="zero"))
    assert_read(log(table(apart, "date;time;half"), missing="zero", time_format="%Y-%m-%d %I:%M %p"))


@pytest.mark.parametrize(
    "form",
    [
        "%d %m %Y %H:%M",
        "%Y-%m-%d:%H",
        "%Y-%m-%d_%H-%M-%S",
        "%Y%m%d %H%M",
        "%d/%m/%Y %Hh%M",
        "%m/%d/%y %I %p",
        "%d-%b-%y %I.%M.%S.%f %p",
        "%d%b%Y:%H:%M:%S",
        "%H:%M - %d.%m.%Y",
        "%A, %B %d, %Y at %I:%M%p EDT",
        "%a %b %d %Y %H:%M:%S GMT+0200 (Central European Summer Time)",
        "%Y年%m月%d日 %H时%M分",
    ],
)
@pytest.mark.exhaustive
def test_spellings_are_read_alone_and_by_their_format(log, form):
    assert_read(log(table(TIMES.strftime(form)), missing="zero"))
    assert_read(log(table(TIMES.strftime(form)), missing="zero", time_format=form))


@pytest.mark.parametrize(
    ("names", "form"),
    [("Year;Month;Day;Hour;Period", "%Y;%m;%d;%I;%p"), ("half;stamp", "%p;%Y-%m-%d %I:%M")],
)
def test_am_and_pm_in_a_column_of_their_own(log, names, form):
    assert_read(log(table(TIMES.strftime(form), names), missing="zero"))


@pytest.mark.parametrize("form", ["%Y-%j %H:%M", "%y%m%d %H:%M", "%d%m%Y %H:%M"])
def test_a_time_that_is_not_understood_warns_and_its_format_settles_it(log, form):
    text = table(TIMES.strftime(form))
    with pytest.warns(UserWarning, match="column 'when' looks like time.* on line 2 .*set time_format"):
        found = log(text, missing="zero")
    assert found.energies.tolist() == VALUES[:7] + VALUES[8:] and "time_format" in found.summary["warning"]
    with pytest.raises(ValueError, match="set time_format"):
        log(text, time="when")
    assert log(text, time=False).energies.size == 19
    assert_read(log(text, missing="zero", time_format=form))


@pytest.mark.parametrize("form", ["%m/%d/%Y %I:%M %p", "%m/%d/%Y %I:%M,%p", "%m/%d/%Y %I:%M", "%I:%M"])
def test_an_afternoon_in_unknown_words_never_comes_first(log, form):
    timestamps = pd.date_range("2024-06-01 07:00", periods=12, freq="h").strftime(form)
    rows = [f"{timestamp},{value}\n" for timestamp, value in zip(timestamps, VALUES, strict=False)]
    with pytest.warns(UserWarning, match="time_format"):
        found = log("".join(rows).replace("AM", "qx").replace("PM", "qy"), missing="zero")
    assert found.energies.tolist() == VALUES[:12]


def test_dates_that_are_bare_numbers(log):
    serials = (TIMES - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    assert_read(log(table(serials, "Date"), missing="zero"))
    assert_read(log(table(map("{:.0f};{:%H:%M}".format, serials // 1, TIMES), "Date;Time"), missing="zero"))
    packed = table(TIMES.strftime("%d%m%y;%H:%M"), "Date;Time")
    with pytest.warns(UserWarning, match="column 'Date' looks like time"):
        log(packed, missing="zero")
    assert_read(log(packed, missing="zero", time_format="%d%m%y %H:%M"))


def test_a_word_in_every_timestamp_warns_but_leaves_the_clock(log):
    with pytest.warns(UserWarning, match="'roof' in the timestamps is not understood"):
        assert_read(log(table(TIMES.strftime("%Y-%m-%d %H:%M roof")), missing="zero"))


@pytest.mark.parametrize("form", ["%Y-%m-%d roof", "roof %d.%m.%Y", "%d %b %Y (roof)"])
def test_a_word_beside_every_whole_date_leaves_the_clock(log, form):
    days = pd.date_range("2023-04-20", periods=len(VALUES))
    with pytest.warns(UserWarning, match="'roof' in the timestamps is not understood"):
        found = log(table(days.strftime(form)), missing="zero")
    assert (found.energies.tolist(), found.step) == (WITH_GAP, datetime.timedelta(days=1))


@pytest.mark.parametrize("form", ["KW %V %G", "%G-W%V-%u", "%G-W%V-%u 12:00"])
def test_a_week_does_not_pass_for_a_month(log, form):
    timestamps = pd.date_range("2023-01-02", periods=8, freq="8D").strftime(form)
    text = "date;e\n" + "".join(f"{timestamp};{value}\n" for timestamp, value in zip(timestamps, VALUES, strict=False))
    with pytest.warns(UserWarning, match="column 'date' looks like time"):
        assert log(text, missing="zero").energies.tolist() == VALUES[:8]


def test_a_format_overrules_the_order_of_day_and_month(log):
    text = "date,e\n01/01/2023,5\n01/02/2023,2\n01/03/2023,7\n"
    assert log(text).step == datetime.timedelta(days=1)
    assert log(text, time_format="%d/%m/%Y").summary["step"] == "1 month"


@pytest.mark.parametrize("form", ["%d.%m.%Y %H:%M %z", "%d.%m.%Y %H:%M %Z"])
def test_a_format_with_a_zone_passes_summer_time(log, form):
    timestamps = pd.date_range("2024-10-26 20:00", periods=20, freq="h", tz="Europe/Berlin").strftime(form)
    found = log(table(timestamps), missing="zero", time_format=form)
    assert (found.energies.tolist(), found.start) == (WITH_GAP, datetime.datetime(2024, 10, 26, 20))


def test_a_format_reads_the_hour_24(log):
    assert (
        log("d,h,e\n240601,23,5\n240601,24,2\n240602,02,7\n", time_format="%y%m%d %H", missing="zero").energies.size
        == 4
    )


@pytest.mark.parametrize("time", ["Año,Mes,Día,Hora", [0, 1, 2, 3], ("año", 1, "2", "HORA")])
def test_split_fields_with_unknown_names(log, time):
    assert_read(log(table(TIMES.strftime("%Y;%m;%d;%H"), "Año;Mes;Día;Hora"), missing="zero", time=time))


def test_time_chooses_among_clocks(log):
    timestamps = [f"{TIMES[0] + pd.Timedelta(minutes=i - (i > 7))};{time}" for i, time in enumerate(TIMES)]
    text = table(timestamps, "saved;measured, local")
    assert log(text).step == datetime.timedelta(minutes=1)
    assert_read(log(text, missing="zero", time="measured, local"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": True}, "time must be"),
        ({"time": []}, "time must be"),
        ({"time": 1.5}, "time must be"),
        ({"time": 2}, "time must be a whole number from 0 to 1"),
        ({"time": "whne"}, "set time to one of those; did you mean 'when'"),
        ({"time": "e", "column": "e"}, "both the readings and the time"),
        ({"time": False, "slot": "1h"}, "leave slot out"),
        ({"time": False, "time_format": "%H"}, "leave one of them out"),
        ({"time_format": "yyyy-MM-dd"}, "must be a strptime format"),
        ({"time_format": "%Y-%Q"}, "must be a strptime format"),
        ({"time_format": "%Y %Y"}, "must be a strptime format"),
        ({"time_format": "%d.%m.%Y"}, "fits no column, such as '2023-04-29 04:00:00' on line 2"),
        ({"time_format": "%d.%m.%Y", "time": 0}, "line 2: .* does not fit time_format"),
    ],
)
def test_bad_options(log, options, message):
    with pytest.raises(ValueError, match=message):
        log(table(TIMES), **options)
