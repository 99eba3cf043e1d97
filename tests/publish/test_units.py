import subprocess
import sys

import pytest

from ehlib import Plan
from ehlib.publish import parameters, with_unit


@pytest.mark.parametrize(
    ("name", "typed", "value"),
    [
        ("storage", "0.03 Wh", 108),
        ("storage", "1e-2kJ", 10),
        ("storage", 7, 7),
        *(("load", typed, 4e-5) for typed in ("40 uW", "40µW", "40 μW", "4e-5", 4e-5, ".04 milliwatt", "40 uJ/s")),
        ("max_power", "−10 dBm", 1e-4),
        ("max_power", "None", None),
        ("circuit_power", "0 dBm", 1e-3),
        ("circuit_power", "0 W", 0),
        *(("area", typed, 5e-4) for typed in ("5 cm2", "5 cm^2", "5 cm²", "500 mm**2")),
        ("efficiency", "12%", 0.12),
        ("snr", "20 dB", 100),
        ("snr", "20", 20),
        ("capacitance", "470 mF", 0.47),
        ("v_min", "1800 mV", 1.8),
        ("bandwidth", "125 kHz", 125e3),
        ("tick", "5 min", 300),
        ("illuminance", "0.2 klux", 200),
        ("floor", "25 %", 0.25),
        *(("plan", typed, "hourly") for typed in ("hourly", "Hourly", "hourly plan")),
        *(("plan", typed, "two numbers") for typed in ("two numbers", "two-numbers")),
        ("plan", Plan(0, 60), None),
    ],
)
def test_a_quantity_arrives_in_si_units(name, typed, value):
    assert parameters.check("your_node", {name: typed})[name] == value


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        *(("storage", typed) for typed in ("3 W", "100 mAh", "1 F", "-1 J", "0", "1,5 J", "J", "2 J + 1", "inf")),
        *(("load", typed) for typed in ("40 uA", "3 dB", "40 uw", "nan", "", None, True, [1], "1 W/", "1e999", "1 MW")),
        *(("bandwidth", typed) for typed in ("250 kbps", "250 kbit/s", "1 MB/s", "9600 baud", "100 rad/s")),
        ("plan", "weekly"),
        ("illuminance", "200 W/m2"),
        ("snr", "20 dBm"),
        ("efficiency", 12),
        ("tick", "5 m"),
        ("area", "5 cm"),
    ],
)
def test_a_wrong_quantity_is_refused_by_name(name, typed):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        parameters.check("your_node", {name: typed})


@pytest.mark.parametrize(
    ("value", "unit", "shown"),
    [
        (0, "W", "0 W"),
        (0.99996, "J", "1 J"),
        (100, "J", "100 J"),
        (0.25, "B", "0.25 B"),
        (0.5, "s", "500 ms"),
        (90, "s", "1.5 min"),
        (86_400, "s", "1 day"),
        (3650 * 86_400, "s", "3,650 days"),
    ],
)
def test_a_quantity_is_shown_with_its_prefix(value, unit, shown):
    assert with_unit(value, unit) == shown


@pytest.mark.slow
def test_other_chapters_do_not_load_pint():
    code = "import sys; from ehlib.publish import parameters as p; p.check('proofs', {}); print('pint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"
