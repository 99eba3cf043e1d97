import numpy as np
import pandas as pd
import pytest

from ehlib.practice.log_unit import UNCLEAR, unit_in
from ehlib.publish import load_node, sample_log

SENSOR = {"load": 1e-6, "snr": 10, "snr_power": 0.01, "area": 5e-4, "efficiency": 0.1, "storage": 100}
LAMP = {"panel_power": 5e-5, "illuminance": 200, "load": 1e-7}
VALUES = np.tile([0, 0, 4, 8, 2, 0.0], 8)


@pytest.fixture
def read(tmp_path):
    def read(name="harvest", first="2024-05-01 00:00", values=VALUES, **given):
        table = pd.DataFrame({name: values})
        if first:
            table.insert(0, "time", pd.date_range(first, periods=len(values), freq="30min"))
        table.to_csv(tmp_path / "log.csv", index=False)
        return load_node(**SENSOR | given, trace=str(tmp_path / "log.csv")).supply

    return read


@pytest.mark.parametrize(
    ("name", "given", "watts"),
    [
        ("GHI", {}, 5e-5),
        ("GHI", {"readings": "energy"}, 1e-4),
        ("Irradiance (W/m2)", {}, 5e-5),
        ("ghi_wh_per_m2", {}, 1e-4),
        ("light_uw_cm2", {}, 5e-7),
        ("Power [mW]", {}, 1e-3),
        ("Power (mW) (roof)", {}, 1e-3),
        ("power_mw", {}, 1e-3),
        ("ENERGY_WH", {}, 2),
        ("power_nW", {"load": 1e-9}, 1e-9),
        ("light_lux", LAMP, 2.5e-7),
        ("Light", LAMP, 2.5e-7),
        ("Light", LAMP | {"unit": "kLux"}, 2.5e-4),
        ("Power (mW)", {"unit": "J"}, 1 / 1800),
        ("harvest", {"unit": "kJ/m^2"}, 5e-2 / 1800),
    ],
)
@pytest.mark.parametrize("slot", [pytest.param(None, marks=pytest.mark.slow), "1h"])
def test_a_log_becomes_watts_whatever_its_unit_and_slot(read, name, given, watts, slot):
    supply = read(name, slot=slot, **given)
    assert supply.power == pytest.approx(watts * (VALUES.reshape(-1, 2).mean(axis=1) if slot else VALUES))
    assert supply.unit_assumed == (name == "GHI")


@pytest.mark.parametrize(
    ("unit", "names"),
    [
        ("lx", "lux,Lux,light_lux,LightLux,lux_avg,Lux1,illuminance,Ev-lx,visible light in lux"),
        ("klx", "light_klux"),
        ("nW", "power_nW,harvest_nW,power_nw,P/nW"),
        ("mW", "Power/mW,power-mW,power in mW,current_power_mw"),
        ("W/m²", "ghi_w_m2,solar W/m2,G_Wm2,heat_flux_w_m^2"),
        (UNCLEAR, "current_mA,Isc_uA,I_A,Isc,solar_ma,current,vbat_mV,panel_V,voltage,charge_mAh,rx_dBm,PAR_umol"),
        (UNCLEAR, "powermW,mW_out,power_uw_avg,P_W_avg,energyWh,Watts,POWER_MW,roof_NW,Temp (C),SlrkW"),
        (
            None,
            "GHI,harvest,East,solar,pv,Power,solar_flux,sensor_a,ghi_A,ghi_nw,ghi_w_m2_avg,Global Radiation,column 2",
        ),
    ],
)
def test_only_a_name_that_hints_at_no_unit_is_taken_for_sunlight(unit, names):
    assert {name: unit_in(name) for name in names.split(",")} == dict.fromkeys(names.split(","), unit)


def test_a_meter_rises_from_its_first_reading(read):
    supply = read("total (J)", "2024-05-01 00:30", np.cumsum(VALUES), readings="meter")
    assert (supply.power, supply.start) == (pytest.approx(VALUES[1:] / 1800), 1800)


@pytest.mark.parametrize(
    ("first", "given", "hours"),
    [
        ("2024-05-01 00:00", {}, 0),
        ("2024-05-01 13:30", {}, 13.5),
        ("2024-05-01 13:30+02:00", {}, 13.5),
        ("2024-05-01 13:30", {"stamps": "end"}, 13),
        ("2024-05-01 13:30", {"stamps": "end", "slot": "2h"}, 13),
        ("2024-05-01 00:00", {"stamps": "end"}, 23.5),
        ("2024-05-01 00:30", {}, 0),
        ("2024-05-01 00:30", {"slot": "2h"}, 0),
        ("2024-05-01 00:30", {"stamps": "start"}, 0.5),
        (None, {"step": 600, "start": "6:15"}, 6.25),
    ],
)
def test_the_time_of_day(read, first, given, hours):
    assert read(first=first, **given).start == 3600 * hours


@pytest.mark.parametrize(
    ("first", "given", "clock"),
    [
        ("2024-07-01 13:30+02:00", {}, "UTC+02:00"),
        ("2024-07-01 13:30Z", {}, "UTC"),
        ("2024-07-01 13:30", {}, "the log's time (no zone is named), as it stood at its first row"),
        (None, {"step": 600, "start": "06:15"}, "the clock on which the log begins at 06:15"),
        (None, {"step": 600}, None),
    ],
)
def test_the_clock_of_the_hours_is_named(read, first, given, clock):
    assert read(first=first, **given).clock == clock


def test_the_hours_keep_to_the_first_rows_clock_across_summer_time(tmp_path):
    times = pd.date_range("2024-10-25", periods=120, freq="1h", tz="Europe/Berlin")
    pd.DataFrame({"time": times, "ghi": 500 * (times.tz_convert("UTC").hour == 11)}).to_csv(tmp_path / "log.csv")
    supply = load_node(**SENSOR, trace=str(tmp_path / "log.csv"), column="ghi").supply
    assert (supply.clock, supply.start, set(np.flatnonzero(supply.power) % 24)) == ("UTC+02:00", 0, {13})


def test_part_of_a_log_that_writes_24_00_is_stamped_at_the_ends(tmp_path):
    header, *rows = sample_log().read_text().splitlines()
    (tmp_path / "part.csv").write_text("\n".join([header, *rows[13:100]]))
    assert load_node(**SENSOR, trace=str(tmp_path / "part.csv")).supply.start == 13 * 3600


def test_the_time_of_day_is_unknown_without_a_clock_or_after_dropping_rows(read):
    assert read(first=None, step=600).start is None
    assert read(values=np.r_[VALUES, np.nan, VALUES], missing="drop").start is None


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"name": "light (lux)"}, "in lux, so set panel_power"),
        ({"name": "POWER_MW"}, "does not settle it"),
        ({"name": "light_lux", "panel_power": 1e-4}, "and illuminance to that light"),
        ({"name": "power_mw", **LAMP}, "illuminance are for a log in lux"),
        ({"name": "current_mA"}, "does not settle it"),
        ({"first": None, "step": 600, "plan": "hourly"}, "plan is 'hourly'.* set start"),
        ({"unit": "V"}, "unit must be"),
        ({"unit": "dBm"}, "unit must be"),
        ({"unit": "mW", "readings": "meter"}, "change readings or unit"),
        ({"first": None}, "set step"),
        ({"step": 60}, "gives 1800 s"),
        ({"start": "25:00"}, "start must be"),
        ({"values": 0 * VALUES}, "holds no harvest"),
        ({"capacitance": 1}, "not both"),
        ({"storage": None, "v_min": 6}, "v_min must be below"),
        ({"storage": 1e-4}, "storage must be at least"),
        ({"load": 1}, "mean harvest"),
    ],
)
def test_what_is_unclear_or_impossible_is_refused(read, given, message):
    with pytest.raises(ValueError, match=message):
        read(**given)
