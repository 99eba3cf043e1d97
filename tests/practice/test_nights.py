"""A logger that is silent or negative at night must not make the node's nights vanish."""

import numpy as np
import pandas as pd
import pytest

from ehlib.practice.operation import least_storage
from ehlib.publish import load_node

LOAD, NIGHT = 1e-5, 12 * 3600
EVEN = pd.date_range("2024-03-01 06:00", periods=5 * 144 - 72, freq="10min")
UNEVEN = EVEN[0] + pd.to_timedelta(np.sort(np.random.default_rng(0).choice(108 * 3600, 900, replace=False)), "s")


def is_day(times):
    return (times.hour >= 6) & (times.hour < 18)


@pytest.fixture
def need(tmp_path):
    def need(times, values, name="power_mw", **given):
        pd.DataFrame({"time": times, name: values}).to_csv(tmp_path / "log.csv", index=False)
        supply = load_node(load=LOAD, snr=1, snr_power=1e-3, trace=str(tmp_path / "log.csv"), **given).supply
        return least_storage(LOAD, supply.power, supply.step)

    return need


@pytest.mark.parametrize(
    ("night", "option", "safe"), [(None, "missing", "zero"), (np.nan, "missing", "zero"), (-0.01, "negative", "clip")]
)
@pytest.mark.parametrize("slot", [None, pytest.param("1h", marks=pytest.mark.slow)])
def test_dropped_nights_are_refused_with_the_option_that_keeps_them(need, night, option, safe, slot):
    log = (EVEN[is_day(EVEN)], 2.0) if night is None else (EVEN, np.where(is_day(EVEN), 2.0, night))
    with pytest.raises(ValueError, match="do not choose 'drop'"):
        need(*log, slot=slot)
    with pytest.raises(ValueError, match=f"seem to need 0 J, where it may need 432 mJ; set {option} to '{safe}'"):
        need(*log, slot=slot, **{option: "drop"})
    assert need(*log, slot=slot, **{option: safe}) == pytest.approx(LOAD * NIGHT)


@pytest.mark.parametrize("is_meter", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("slot", [pytest.param("15min", marks=pytest.mark.slow), "1h"])
def test_dusks_reading_does_not_hold_through_a_silent_night(need, is_meter, slot):
    times = UNEVEN[is_day(UNEVEN)]
    log = (times, 2.0 * np.arange(times.size), "total (J)") if is_meter else (times, 2.0)
    given = {"slot": slot, "readings": "meter" if is_meter else None}
    for missing in "refuse", "drop":
        with pytest.raises(ValueError, match=r"silences of over 3 h.* set missing to 'zero'.* or raise hold"):
            need(*log, **given, missing=missing)
    assert need(*log, **given, missing="zero") == pytest.approx(LOAD * NIGHT, abs=LOAD * 3600)
    assert need(*log, **given, hold=86_400) == 0


def test_a_logger_that_writes_zero_at_dusk_and_then_falls_silent_needs_no_option(need):
    times = UNEVEN[is_day(UNEVEN - pd.Timedelta("1h")) | is_day(UNEVEN)]
    assert need(times, 2.0 * is_day(times), slot="1h") == pytest.approx(LOAD * NIGHT, abs=2 * LOAD * 3600)


def test_a_few_dropped_rows_are_harmless(need):
    values = 2.0 * is_day(EVEN)
    values[[5, 100, 300]] = np.nan
    assert need(EVEN, values, missing="drop") == pytest.approx(LOAD * NIGHT)
