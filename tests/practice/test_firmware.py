"""The header, compiled by this machine's C compiler, runs a node minute by minute in a loop of its own."""

import os
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import ehlib as eh
from ehlib.publish import NodeAdvice, firmware_header, load_node

COMPILER = next(filter(None, map(shutil.which, ("cc", "gcc", "clang"))), None)
NAME = 'a */ "log" /* ??/ \\\n#error é {x} %s.csv'

# It reads the harvest of each tick, and prints the power that the header allows.
DRIVER = r"""
#include <math.h>
#include <stdio.h>
#include "plan.h"
#include "plan.h"

int main(void)
{
    double level = STORAGE, harvest, seconds = 0;
    printf("%s|%s|", NODE_LOG, NODE_COLUMN);
    while (scanf("%lf", &harvest) == 1) {
        double draw = (double)node_allowed_watts((unsigned)(seconds / 3600) % 24, (float)(MEASURED));
        printf("%.9g\n", draw);
        level = fmin(fmax(level + (harvest - LOAD - draw) * (double)NODE_TICK_SECONDS, 0), STORAGE);
        seconds += (double)NODE_TICK_SECONDS;
    }
    for (float reading = CUT_OFF; reading > -40000.0f; reading -= 250.0f)
        for (unsigned hour = 0; hour < 30; hour++)
            if (node_allowed_watts(hour, reading) != 0.0f) return 1;
    return node_allowed_watts(0, NAN) != 0.0f;
}
"""

# It follows the voltage of a faulty capacitor through each minute's harvest, and prints the brown-outs and the longest
# silence. The arguments are the clock's lead in hours, the part of the capacitance and of the harvest, and an offset.
FAULTY = r"""
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include "plan.h"

int main(int count, char **given)
{
    const double farads = atof(given[2]) * (double)NODE_FARADS, low = NODE_MIN_VOLTS, high = NODE_MAX_VOLTS;
    double volts = high, harvest;
    int minute = 60 * (24 + atoi(given[1])), dead = 0, brown_outs = 0, silence = 0, longest = 0;
    for (; count == 5 && scanf("%lf", &harvest) == 1; minute++) {
        double draw = (double)node_allowed_watts((unsigned)minute / 60 % 24, (float)(1000 * volts + atof(given[4])));
        double gained = 60 * (atof(given[3]) * harvest - (double)NODE_LOAD_WATTS - draw);
        double squared = volts * volts + 2 * gained / farads;
        int dies = squared < low * low - 1e-5;
        brown_outs += dies && !dead;
        dead = dies;
        silence = dies || draw == 0 ? silence + 1 : 0;
        longest = silence > longest ? silence : longest;
        volts = sqrt(fmin(fmax(squared, low * low), high * high));
    }
    printf("%d %d", brown_outs, 60 * longest);
    return 0;
}
"""
FAULTS = [(0, 1, 1, 0), (1, 1, 1, 0), (-1, 1, 1, 0), (0, 0.8, 1, 0), (0, 1, 1, 20), (0, 1, 0.5, 0), (1, 0.8, 0.5, 20)]
TOLERANCES = {"clock_error": 3600, "floor": 0.25, "averaged": True}
SENSOR = {"load": 16.5e-6, "snr": 1, "snr_power": 1e-3, "area": 5e-4, "efficiency": 0.12, "max_power": 0.1}


@pytest.fixture
def build(tmp_path):
    if not COMPILER:
        (pytest.fail if os.environ.get("EHLIB_REQUIRE_COMPILER") else pytest.skip)("no C compiler is on the PATH")

    def build(header, driver, *constants):
        """The compiled program, as a function from its harvests and arguments to what it prints."""
        (tmp_path / "plan.h").write_text(header, encoding="ascii")
        (tmp_path / "main.c").write_text(driver)
        strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wdouble-promotion", "-Werror"]
        subprocess.run([COMPILER, *strict, *constants, "main.c", "-o", "node", "-lm"], cwd=tmp_path, check=True)

        def run(harvests, *arguments):
            command, lines = [tmp_path / "node", *map(str, arguments)], "\n".join(map(str, harvests.tolist()))
            return subprocess.run(command, input=lines, capture_output=True, encoding="utf-8", check=True).stdout

        return run

    return build


@pytest.mark.parametrize(
    ("store", "measured", "hourly"),
    [
        ({"capacitance": 0.47, "v_max": 4.2, "v_min": 1.8, "max_power": 0.01}, "1e3*sqrt(1.8*1.8+2*level/0.47)", True),
        pytest.param({"storage": 108, "circuit_power": 0.005}, "level", False, marks=pytest.mark.slow),
    ],
)
def test_the_compiled_header_matches_operate_and_allows_nothing_below_the_cut_off(store, measured, hourly, build):
    device = load_node(load=2e-5, snr=1, snr_power=1e-3, area=5e-4, efficiency=0.12, tick=120, **store)
    log = replace(device.supply.log, name=NAME, column="??)*/")
    device = replace(device, supply=replace(device.supply, log=log))
    node, power = device.node, device.supply.power[:336]
    plan = eh.fit_plan(node, power[:168], 3600, hourly=hourly)

    constants = {"STORAGE": node.storage, "LOAD": node.load, "MEASURED": measured, "CUT_OFF": 1800 * hourly}
    run = build(firmware_header(device, plan), DRIVER, *(f"-D{name}={value}" for name, value in constants.items()))
    name, column, draws = run(np.repeat(power, 30)).split("|")
    assert (name, column) == (NAME, log.column)
    expected = eh.operate(node, plan, power, 3600).draw
    assert np.array(draws.split(), float) == pytest.approx(expected, rel=1e-5, abs=2e-8)


@pytest.mark.parametrize("days", [10, pytest.param(365, marks=pytest.mark.slow)])
@pytest.mark.parametrize("tolerances", [{}, pytest.param(TOLERANCES, marks=pytest.mark.slow)])
def test_the_brown_outs_are_those_of_the_compiled_header(days, tolerances, build):
    device = load_node(**SENSOR)
    power = device.supply.power[: 24 * days]
    advice = NodeAdvice(device.node, power, 3600, **tolerances)
    plan = advice.plans.get("hourly plan") or advice.fit("hourly plan")
    run = build(firmware_header(device, plan), FAULTY)
    brown_outs, silences = np.array([run(np.repeat(power, 60), *fault).split() for fault in FAULTS], int).T

    ours = advice.faults(plan, device.capacitor).values()
    assert [each.brown_outs for each in ours] == list(brown_outs)
    assert [each.longest_silence for each in ours] == pytest.approx(silences, abs=60)
    assert brown_outs.any() != bool(tolerances)
    if days == 365 and not tolerances:
        assert list(brown_outs) == [0, 138, 19, 138, 138, 0, 255]  # from a separate prototype


def test_the_header_states_what_it_was_fitted_for():
    device = load_node(**SENSOR, capacitance=0.47, v_max=4.2, v_min=1.8)
    plan = eh.fit_plan(device.node, device.supply.power[:48], 3600, margin=1.5, clock_error=600, floor=0.3)
    stated = dict(re.findall(r'#define NODE_(\w+) ("[^"]*"|\S+)', firmware_header(device, plan)))
    expected = {
        "EHLIB_VERSION": f'"{eh.__version__}"',
        "LOAD_WATTS": "1.65e-05f",
        "MAX_VOLTS": "4.2f",
        "MIN_VOLTS": "1.8f",
        "MARGIN": "1.5f",
        "FLOOR": "0.3f",
        "CLOCK_ERROR_SECONDS": "600.0f",
        "LOG_AVERAGING_SECONDS": "0.0f",
        "TIME_ZONE": '"local standard time (UTC-05:00)"',
    }
    assert {name: stated[name] for name in expected} == expected
    assert "tolerances are unknown" in firmware_header(device, eh.Plan(1, 600))
