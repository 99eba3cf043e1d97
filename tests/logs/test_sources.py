"""Invented readings, laid out as well-known services, loggers and inverters lay out theirs."""

import datetime
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ehlib import read_log, read_trace

FILES = Path(__file__).parent / "files"
EXPECTED = json.loads((FILES / "expected.json").read_text())
REFUSALS = {
    "comma_splits_last_column.csv": "line 1 names 2 columns but the rows have 3; if the numbers hold commas",
    "rows_lack_middle_columns.csv": "line 1 names 6 columns but the rows have 5",
    "meter_leap_before_reset.csv": r"1 gap where the meter dips or leaps .*line 6: 3871.4\)",
    "sensors_take_turns.csv": "3 series, for column 'Logger No'",
    "short_capture_total.csv": "adds up 'power'.*set readings to 'meter'",
    "clock_reset.csv": "goes back by .* on line 7, as if it restarts",
    "meter_glitch.csv": r"1 gap where the meter dips .*line 5: 12\)",
    "outage_held.csv": r"126 skipped slots \(first next to line 14",
    "irregular_on_change.csv": "irregular, from 30 s to 8.5 h apart",
    "iso_interval_gap.csv": "3 skipped slots",
    "metadata_suggested_name.csv": r"no column 'ghi units' in the header on line 3, which has 6 \('GHI'\)",
    "meter_daily_reset.csv": "start again, so it looks like a meter",
    "meter_total.csv": "never falls",
    "nights_left_out_packed.csv": "21 skipped slots.* from 6 rows to 27",
    "overlapping_downloads.csv": r"line 10 repeats the time of line 6 \(4 rows",
    "rate_change.csv": "csv: the step changes from 1 h to 15 min on line 7",
    "rising_energy.csv": "several columns",
    "two_sensors_stacked.csv": "2 series.*'entity_id'.* line 8",
}
HOUR = datetime.timedelta(hours=1)
DAY = [0, 0, 0, 0, 0, 3, 14, 120, 355, 510, 620, 700, 690, 600, 480, 300, 130, 20, 0, 0, 0, 0, 0, 0]
SUN = [reading * (day + 1) for day in range(3) for reading in DAY]

# The text above, a row, the text below, and the column. `t` is the hour's start, and `h` its number from 1.
SOURCES = {
    "NSRDB": (
        "Source,Location ID,City,Latitude,Longitude,Time Zone,GHI Units,Version\nNSRDB,1,-,39.7,-105.1,-7,w/m2,3.2\n"
        "Year,Month,Day,Hour,Minute,GHI,Clearsky GHI,Wind Speed\n",
        "{t.year},{t.month},{t.day},{t.hour},30,{v},900,1.5",
        "",
        "GHI",
    ),
    "TMY3": (
        '700001,"LARKMOOR, TOWN",NC,-5.0,36.1,-79.9,273\nDate (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),GHI source,Sky\n',
        "{t:%m/%d/%Y},{h:02}:00,{v},1,A",
        "",
        "ghi",
    ),
    "PVGIS hourly": (
        "Latitude (decimal degrees):\t45.000\nElevation (m):\t250\nRadiation database:\tSARAH\n\n\nSlope: 30 deg. \n"
        "Nominal power of the PV system (c-Si) (kWp):\t1.0\nSystem losses (%):\t14.0\ntime,P,G(i),H_sun,T2m,Int\n",
        "{t:%Y%m%d:%H}10,{v}.0,1.5,0.0,3.4,0.0",
        "\nP: Power (W)\nT2m: 2-m air temperature (degree Celsius)\nInt: 1 if filled in\n\n\nLarkmoor (c), 2001-2024\n",
        "P",
    ),
    "PVGIS typical year": (
        "Latitude (decimal degrees): 45.000\nmonth,year\n"
        + "".join(f"{month},{2005 + month}\n" for month in range(1, 13))
        + "time(UTC),T2m,RH,G(h),Gb(n)\n",
        "{t:%Y%m%d:%H%M},2.5,80.1,{v}.0,-0.0",
        "\nT2m: 2-m air temperature\nG(h): Irradiance (W/m2)\n\nLarkmoor (c), 2001-2024\n",
        "G(h)",
    ),
    "EPW": (
        "LOCATION,Larkmoor,-,XXX,Made up,000001,47.10,9.30,1.0,410.0\nDESIGN CONDITIONS,1,Heating,1,-7.8,5,6,7\n"
        "GROUND TEMPERATURES,1,.5,,,,1.1\nCOMMENTS 2, -- none; at all\nDATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31\n",
        "{t.year},{t.month},{t.day},{h},0,?9?9?9E0,5.1,1.8,79,99900,0,1415,288,{v},0,0,999900",
        "",
        13,
    ),
    "PVWatts": (
        '"Hourly PV Performance Data"\n"Requested Location:","lark, xx"\n"Lat (deg N):","39.73"\n"Elev (m):","1819"\n'
        '"Array Tilt (deg):","20"\n"System Losses:","14.08"\n"Capacity Factor (%)","17.7"\n\n'
        '"Month","Day","Hour","Wind Speed (m/s)","AC System Output (W)"\n',
        '"{t.month}","{t.day}","{t.hour}","3","{v}"',
        '"Totals"," "," ","216","27252"\n',
        "AC System Output",
    ),
    "NASA POWER": (
        "-BEGIN HEADER-\nHourly Data \nDates (month/day/year): 05/30/2023 through 06/01/2023 \n"
        "Location: Latitude  39.7   Longitude -105.1 \nMissing data: -999 \nALLSKY_SFC_SW_DWN  Irradiance (Wh/m^2) \n"
        "-END HEADER-\nYEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN\n",
        "{t.year},{t.month},{t.day},{t.hour},{v}.0",
        "",
        None,
    ),
    "SURFRAD": (
        " Larkmoor\n   37.70  105.92 2317 m version 1\n",
        " {t.year} {t:%j} {t.month:2} {t.day:2} {t.hour:2}  0 {t.hour:6.3f}  91.65 {v:7.1f} 0 -9999.9 1",
        "",
        8,
    ),
    "MIDC": ("DATE (MM/DD/YYYY),MST,Global PSP [W/m^2]\n", "{t:%m/%d/%Y,%H:%M},{v}", "", None),
    "MIDC raw": (",Year,DOY,MST,Global [W/m^2]\n", "0,{t.year},{t:%j},{t.hour}00,{v}", "", "Global"),
    "TOA5": (
        '"TOA5","Roof","CR1000","1234","CR1000.Std.32","CPU:a.CR1","5678","Hourly"\n'
        '"TIMESTAMP","RECORD","BattV","SlrW_Avg","a","b","c","d"\n"TS","RN","Volts","W/m^2","C","%","m/s","mm"\n'
        '"","","Smp","Avg","Avg","Smp","Max","Tot"\n',
        '"{t}",{i},12.5,{v},"NAN",1,2,0',
        "",
        "SlrW_Avg",
    ),
    "CR10": ("", "101,{t.year},{t:%j},{h}00,{v}", "", None),
    "Home Assistant": ("entity_id,state,last_changed\n", "sensor.roof,{v},{t:%Y-%m-%dT%H:%M:%S}.{i:03}Z", "", None),
    "SMA": (
        "sep=;\nVersion CSV1|Tool SE|Delimiter semicolon|Precision 3\n\n;SN: 21;SN: 21\n;SB 3000;SB 3000\n;21;21\n"
        ";Total yield;Power\n;Counter;Analog\ndd.MM.yyyy HH:mm:ss;kWh;kW\n",
        "{t:%d.%m.%Y %H:%M:%S};12345,678;{v},00",
        "",
        "Power",
    ),
    "Sunny Portal": (" ;Roof / Power / Mean values [kW]\n", '="{t:%H:%M}";{v},0', "", None),
    "Fronius": (
        "Date and time,Energy | Symo (1),PV production\n[dd.MM.yyyy HH:mm],[Wh],[Wh]\n",
        "{t:%d.%m.%Y %H:%M},1.5,{v}",
        "",
        "PV production",
    ),
    "SolarEdge": ("Time,System Production (W)\n", '{t:%m/%d/%Y %I:%M %p},"{v:,.1f}"', "", None),
    "Enphase": ("Date/Time,Energy Produced (Wh)\n", "{t} -0700,{v}", 'Total,"27,252"\n', None),
    "pandas": (",ghi,year,month,day,hour\n", "{t}-07:00,{v},{t.year},{t.month},{t.day},{h}", "", None),
    "Unix seconds": ("timestamp,e\n", "{unix},{v}", "", None),
    "Unix milliseconds": ("", "{unix}000,{v}.0", "", None),
    "hour ending": ("Date,Hour Ending,MWh\n", "{t:%m/%d/%Y},{h},{v}", "", None),
    "packed date and hour": ("STATION;DATE;HOUR;e\n", "X;{t:%Y%m%d};{h};{v}", "", None),
    "packed stamp": ("MESS_DATUM;FG\n", "{t:%Y%m%d%H};{v}", "", None),
    "interval": ("date,time,e\n", "{t:%Y-%m-%d,%H}:00-{h:02}:00,{v}", "", None),
    "ctime": ("time,e\n", "{t:%a %b %d %H:%M:%S %Y},{v}", "", None),
    "month names": ("Year,Month,Day,Hour,e\n", "{t:%Y,%b,%d,%H},{v}", "", None),
    "day and hour": ("Day,Hour,e\n", "{t:%j,%H},{v}", "", None),
    "elapsed": ("time (s),e\n", "{seconds},{v}", "", None),
}


def write(source, hours):
    above, row, below, _ = SOURCES[source]
    start = pd.Timestamp("2023-05-30")
    rows = [
        row.format(t=start + i * HOUR, h=i % 24 + 1, v=SUN[i], i=i, seconds=3600 * i, unix=1685404800 + 3600 * i)
        for i in hours
    ]
    return above + "\n".join(rows) + "\n" + below


@pytest.mark.parametrize("name", EXPECTED)
def test_awkward_files(name):
    case = EXPECTED[name]
    if isinstance(case["expect"], str):
        with pytest.raises(ValueError, match=REFUSALS[name]):
            read_trace(FILES / name, case["column"], **case["options"])
    else:
        assert read_trace(FILES / name, case["column"], **case["options"]).tolist() == case["expect"]


@pytest.mark.parametrize(
    ("name", "advice", "options", "expected"),
    [
        ("clock_reset.csv", "set time to False", {"time": False}, [4, 60, 210, 390, 520, 480, 300, 75]),
        ("meter_glitch.csv", "set missing to 'zero'", {"missing": "zero"}, [10, 10, 0, 10, 10, 10]),
        ("outage_held.csv", "set missing to 'zero'", {"missing": "zero"}, [800, 800, *[0] * 21, 500, 500]),
        ("nights_left_out_packed.csv", "set missing to 'zero' or 'drop'", {"missing": "drop"}, None),
        ("meter_daily_reset.csv", "set readings to 'meter'", {"readings": "meter"}, None),
    ],
)
def test_the_advice_of_a_refusal_gives_the_right_result(name, advice, options, expected):
    given = EXPECTED[name]["options"]
    with pytest.raises(ValueError, match=advice):
        read_trace(FILES / name, **given)
    if expected is None:
        expected = pd.read_csv(FILES / name, sep=None, engine="python").iloc[:, -1]
        expected = expected.diff().clip(lower=0)[1:] if "readings" in options else expected
    assert read_trace(FILES / name, **given | options) == pytest.approx(list(expected))


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.exhaustive
def test_each_source_gives_its_readings_and_its_clock(log, source):
    column = SOURCES[source][3]
    found = log(write(source, range(72)), column)
    assert (found.energies.tolist(), found.step, found.slots_per_day) == (SUN, HOUR, 24)
    assert log(write(source, range(5, 11)), column).energies.tolist() == SUN[5:11]
    assert log(write(source, range(71, -1, -1)), column).energies.tolist() == SUN
    with pytest.raises(ValueError, match="3 skipped slots"):
        log(write(source, [*range(30), *range(33, 72)]), column)
    assert log(write(source, [*range(31), *range(30, 72)]), column).energies.tolist() == SUN


@pytest.mark.parametrize(("source", "line"), [("NSRDB", 3), ("TOA5", 2), ("SMA", 7), ("EPW", None), ("SURFRAD", None)])
@pytest.mark.exhaustive
def test_the_header_that_is_reported_is_the_one_that_the_option_takes(log, source, line):
    text, column = write(source, range(72)), SOURCES[source][3]
    assert log(text, column).header_line == line
    assert log(text, column, header=line or 0).energies.tolist() == SUN


def test_metadata_as_wide_as_the_table_names_no_column(log):
    with pytest.raises(ValueError, match="no column 'GHI Units'"):
        log(write("NSRDB", range(72)), "GHI Units")
    with pytest.raises(ValueError, match="line 1 is not the header"):
        log(write("NSRDB", range(72)), "GHI Units", header=1)


@pytest.mark.parametrize(
    ("above", "row", "column"),
    [
        (" Larkmoor\n 37.70 105.92 2317 m version 1\n", " 2016 1 1 1 {t.hour} {t.minute} 0.5 91.6 {v} 0", 8),
        ("94255\t2016\t1000\t0\n", "1\t{t:%H%M}\t{v}\t12", 2),
        ("", "2016,1,1,{t.hour},{t.minute},{v}", None),
        ("year,doy,time,e\n", "2016,1,{t:%H%M},{v}", None),
    ],
)
@pytest.mark.parametrize("minutes", [20, 300])
@pytest.mark.exhaustive
def test_part_of_a_day_by_the_minute(log, above, row, column, minutes):
    times, values = pd.date_range("2016-01-01 00:01", periods=minutes, freq="min"), (SUN * 5)[:minutes]
    found = log(above + "\n".join(row.format(t=t, v=v) for t, v in zip(times, values, strict=True)), column)
    assert (found.energies.tolist(), found.slots_per_day) == (values, 1440)


def test_header_settles_what_detection_cannot(log):
    short = "site,e\n" + "roof,5,1\nroof,2,1\n"
    with pytest.raises(ValueError, match=r"set header to 1 if .* or to 0"):
        log(short, "e")
    assert log(short, "e", header=1).energies.tolist() == log(short, 1, header=0).energies.tolist() == [5, 2]
    assert log("30,45\n5,1.5\n2,2.5\n", "30", header=1).energies.tolist() == [5, 2]


def test_rows_that_end_early_or_late(log):
    assert log("n,e,note\n1,5,x\n2,2\n3,7,x,,\n4\n5,1,x\n6,3,x\n", missing="zero").energies.tolist() == [
        5,
        2,
        7,
        0,
        1,
        3,
    ]


def test_a_damaged_gzip_file(tmp_path):
    (tmp_path / "log.gz").write_bytes((FILES / "log.csv.gz").read_bytes()[:-12])
    with pytest.raises(ValueError, match="damaged"):
        read_trace(tmp_path / "log.gz")


def test_a_typical_year_as_pvlib_saves_it(log):
    years = [1988, 1996, 1990, 1980, 1986, 1989, 1981, 2001, 2003, 1980, 1994, 1980]
    starts = pd.date_range("2001-01-01", periods=8760, freq="h")
    ends = [start.replace(year=years[start.month - 1]) + HOUR for start in starts]
    values = np.random.default_rng(0).integers(0, 900, 8760)
    found = log(",ghi\n" + "".join(f"{end}-05:00,{value}\n" for end, value in zip(ends, values, strict=True)))
    assert np.array_equal(found.energies, values) and found.slots_per_day == 24


def test_fixed_width_text_is_refused(log):
    rows = "".join(f" 620101{hour:02}000000000000?00000?007A703A70200A7\n" for hour in range(1, 25))
    with pytest.raises(ValueError, match="fixed-width"):
        log(" 12839 LARKMOOR   FL  -5 N 25 48 W  80 16     2\n" + rows)


def test_lists_of_columns_are_short_and_nearest_first(log):
    text = ",".join([*(f"sensor {i}" for i in range(40)), "GHI east"]) + "\n" + ("1.5," * 40 + "2\n") * 3
    for column in (None, "GHI"):
        with pytest.raises(ValueError, match=re.escape("40 ('GHI east'), ") + ".* and 35 more"):
            log(text, column)


def test_the_summary_says_what_was_read():
    assert str(read_log(FILES / "unavailable.csv", missing="zero")).splitlines() == [
        "file: unavailable.csv",
        "column: state",
        "header's line: 1",
        "readings: energy in each row",
        "step: 1 h",
        "span: 2025-06-01 06:00 to 2025-06-01 11:00",
        "slots: 6",
        "filled: 2 gaps (first on line 4)",
    ]
