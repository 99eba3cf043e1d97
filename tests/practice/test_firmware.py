"""The header, compiled by this machine's C compiler, runs a node through a log as `operate` does."""

import os
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import ehlib as eh
from ehlib.publish import firmware_header, load_node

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
    return node_allowed_watts(99, 0.0f) != 0.0f || node_allowed_watts(0, NAN) != 0.0f;
}
"""


@pytest.mark.parametrize(
    ("store", "measured", "hourly"),
    [
        ({"capacitance": 0.47, "v_max": 4.2, "v_min": 1.8, "max_power": 0.01}, "1e3*sqrt(1.8*1.8+2*level/0.47)", True),
        ({"storage": 108, "circuit_power": 0.005}, "level", False),
    ],
)
def test_the_compiled_header_matches_operate(store, measured, hourly, tmp_path):
    if not COMPILER:
        (pytest.fail if os.environ.get("EHLIB_REQUIRE_COMPILER") else pytest.skip)("no C compiler is on the PATH")
    device = load_node(load=2e-5, snr=1, snr_power=1e-3, area=5e-4, efficiency=0.12, tick=120, **store)
    log = replace(device.supply.log, name=NAME, column="??)*/")
    device = replace(device, supply=replace(device.supply, log=log))
    node, power = device.node, device.supply.power[:336]
    plan = eh.fit_plan(node, power[:168], 3600, hourly=hourly)

    (tmp_path / "plan.h").write_text(firmware_header(device, plan), encoding="ascii")
    (tmp_path / "main.c").write_text(DRIVER)
    strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wdouble-promotion", "-Werror"]
    constants = [f"-DSTORAGE={node.storage}", f"-DLOAD={node.load}", f"-DMEASURED={measured}"]
    subprocess.run([COMPILER, *strict, *constants, "main.c", "-o", "node", "-lm"], cwd=tmp_path, check=True)
    harvests = "\n".join(map(str, np.repeat(power, 30)))
    done = subprocess.run([tmp_path / "node"], input=harvests, capture_output=True, encoding="utf-8", check=True)

    name, column, draws = done.stdout.split("|")
    assert (name, column) == (NAME, log.column)
    expected = eh.operate(node, plan, power, 3600).draw
    assert np.array(draws.split(), float) == pytest.approx(expected, rel=1e-5, abs=2e-8)
