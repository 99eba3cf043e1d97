"""Every notebook away from its defaults: once through the command, and then with each parameter changed in turn."""

import contextlib
import html
import io
import json
import re
import subprocess
import sys
from functools import cache

import jupytext
import matplotlib
import numpy as np
import pandas as pd
import pytest

import ehlib
from ehlib import paper, publish
from ehlib.cli import main
from ehlib.publish import page, parameters, sources

pytestmark = pytest.mark.slow

LOG = "a <b>log -- & *$x$* [y](z.md).csv"
# Each parameter's value in the base run, and another.
VALUES = {
    "formulation": {
        "capacity": ("300", "0.5"),
        "mcr": ("0.6", "0.01"),
        "slopes": ("0.2", "0.3,0.9"),
        "slots": ("25", "1e2"),
        "nmcr": ("[0.2, 1]", "0.7"),
        "seed": ("1", "2"),
    },
    "optimal_slopes": {"capacity": ("0.5", "1e4"), "mcr": ("0.7", "0.02")},
    "saddle_points": {
        "mcr": ("0.6", "0.02"),
        "stride": ("20", "33"),
        "step": ("1e-2", "1e-3"),
        "distance": ("5e-3", "0.05"),
    },
    "asymptotics": {"a": ("0.3", "9"), "b": ("20", "0.1"), "digits": ("12", "60"), "mcrs": ("0.3,2e-11", "0.5")},
    "greedy_bounds": {
        "low": ("0", "1"),
        "high": ("3", "40"),
        "mean": ("2.5", "1.2"),
        "laws": ("30", "40"),
        "seed": ("1", "2"),
    },
    "simulations": {
        "nmcr": ("3e-1", "0.05"),
        "nsnr_db": ("[-5, 12]", "35"),
        "family": ("Uniform", "bernoulli,exponential"),
        "fading": ("Rayleigh", "static"),
        "episodes": ("50", "60"),
        "slots": ("1e3", "500"),
        "seed": ("1", "2"),
        "tolerance": ("1e-4", "1e-6"),
    },
    "claims": {"chapters": ("simulations", "formulation"), "seed": ("1", "2")},
    "proofs": {"capacity": ("0.3", "1e3"), "mcr": ("0.6", "0.01"), "digits": ("20", "40")},
    "true_loss": {"mcr": ("0.3", "0.05"), "starts": ("1", "2"), "seed": ("1", "2")},
    "fading": {
        "fading": ("discrete([0, 2])", "static"),
        "family": ("Bernoulli", "exponential"),
        "nmcr": ("0.3", "0.1"),
    },
    "correlated": {"capacity": ("5", "300"), "mcr": ("0.4", "0.05"), "correlation": ("0.5", "0.9"), "seed": ("1", "2")},
    "your_system": {
        "trace": (LOG, "other.csv"),
        "law": ("None", "gamma(2, scale=3)"),
        "capacity": ("30", "3"),
        "scale": ("2", "0.1"),
        "fading": ("static", "rayleigh"),
        "slots_per_day": ("None", "1"),
        "column": ("East", "2"),
        "negative": ("clip", "drop"),
        "missing": ("zero", "drop"),
        "decimal": (",", "."),
        "readings": ("energy", "power"),
        "slot": ("2h", "3h"),
        "header": ("1", "2"),
        "time": ("time", "sent"),
        "time_format": ("%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%S:%M"),
        "seed": ("1", "2"),
    },
    "your_node": {
        "trace": (LOG, "other.csv"),
        "unit": ("None", "mW"),
        "area": ("20 cm2", "1e-3"),
        "efficiency": ("10 %", "0.2"),
        "panel_power": ("None", "20 mW"),
        "illuminance": ("None", "50 lx"),
        "storage": ("None", "0.03 Wh"),
        "capacitance": ("None", "470 mF"),
        "v_max": ("3.6 V", "4200 mV"),
        "v_min": ("1.8", "2.2 V"),
        "load": ("40 uW", "-20 dBm"),
        "circuit_power": ("1 mW", "0"),
        "max_power": ("14 dBm", "None"),
        "snr": ("10 dB", "3"),
        "snr_power": ("0 dBm", "5 mW"),
        "bandwidth": ("125 kHz", "300"),
        "tick": ("7 min", "30"),
        "margin": ("1.1", "2.5"),
        "clock_error": ("10 min", "2 h"),
        "floor": ("10 %", "0.5"),
        "plan": ("None", "hourly"),
        "hold": ("4 h", "1 day"),
        "stamps": ("None", "end"),
        "start": ("None", "06:30"),
        "step": ("None", "10 min"),
        "column": ("East", "2"),
        "negative": ("clip", "drop"),
        "missing": ("zero", "drop"),
        "decimal": (",", "."),
        "readings": ("power", "energy"),
        "slot": ("2h", "3h"),
        "header": ("1", "2"),
        "time": ("time", "sent"),
        "time_format": ("%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%S:%M"),
    },
}
# What else must change with a parameter, for the two to make sense together.
WITH = {
    ("your_system", "law"): {"trace": None},
    ("your_node", "panel_power"): {"illuminance": "200 lx"},
    ("your_node", "illuminance"): {"panel_power": "20 mW"},
    ("your_node", "step"): {"time": False, "time_format": None, "slot": None},
}


def base(name):
    return {key: first for key, (first, _) in VALUES[name].items()}


@pytest.fixture(autouse=True)
def logs(tmp_path, monkeypatch):
    """Readings such as 3,125 mean three or three thousand, by the decimal mark."""
    for seed, name in enumerate((LOG, "other.csv")):
        rows = [f"{a:.3f};{b:.3f}".replace(".", ",") for a, b in np.random.default_rng(seed).uniform(1, 9, (60, 2))]
        times = pd.date_range("2024-05-01 00:30", periods=122, freq="1h")
        lines = map("{};{};{}".format, times, [*rows, "-1;1", "-9999;1", *rows], times.shift(5))
        (tmp_path / name).write_text("\n".join(["time;east;west;sent", "time;west;east;sent", *lines]))
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", sources.notebooks())
def test_a_run_leaves_everything_and_compares_only_at_the_papers_settings(name, tmp_path):
    assert main(["run", name, *(word for pair in base(name).items() for word in ("-p", *pair))]) == 0
    out = tmp_path / "_build/run" / name
    text = (out / f"{name}.html").read_text(encoding="utf-8")
    record = json.loads((out / f"{name}.json").read_text())
    given = base(name) | ({"trace": str(tmp_path.resolve() / LOG)} if "trace" in VALUES[name] else {})
    assert record["parameters"] == parameters.read(name, given)
    assert record["packages"]["numpy"] == np.__version__

    tables = list(out.glob("tables/*.csv"))
    assert tables
    assert all(len(pd.read_csv(path)) for path in tables)
    assert {path.stem for path in out.glob("figures/*.png")} == {path.stem for path in out.glob("figures/*.pdf")}
    assert len(list(out.glob("figures/*.png"))) == text.count("<figure")
    for target in re.findall(r'<(?:a|img|script|link)\b[^>]*? (?:href|src)="([^"#?:]+)["#?]', text):
        assert (out / target).exists(), target
    assert not re.search(r"\bnan\b", text)
    if name in ("formulation", "asymptotics", "simulations"):
        assert not re.search(r"table-iii|table-iv|table-v-printed", " ".join(path.name for path in tables))
    if "trace" in VALUES[name]:
        assert html.escape(LOG) in text
        assert "<b>log" not in text
        assert "Greensboro, North Carolina, in Wh/m² (NREL TMY3, station 723170), a capacity" not in text
    if name == "optimal_slopes":  # stock papermill, on the notebook that the page offers
        command = [sys.executable, "-m", "papermill", out / f"{name}.ipynb", "again.ipynb", "-p", "capacity", "1e2"]
        subprocess.run(command, check=True, capture_output=True)
        assert f"= {ehlib.maximin_slope(100, 0.1):.4f}" in (tmp_path / "again.ipynb").read_text(encoding="utf-8")


@pytest.fixture
def results(monkeypatch):
    """Runs a notebook in this process, and returns the numbers of its tables, curves and printed lines."""
    found = []

    def record_curves(name, drawing, *_, **__):
        found.extend(line.get_xydata().tobytes() for ax in drawing.axes for line in ax.lines)

    monkeypatch.setattr(paper, "recompute", cache(paper.recompute))  # no parameter reaches it
    monkeypatch.setattr(paper, "check_identities", cache(paper.check_identities))
    monkeypatch.setattr(ehlib, "true_guarantee", cache(ehlib.true_guarantee))
    monkeypatch.setattr(publish, "progress", lambda items, label: items)
    monkeypatch.setattr(publish, "figure", record_curves)
    monkeypatch.setattr(page, "_show", lambda data, **notes: found.append(notes.get("file")))

    def results(name, given):
        found.clear()
        namespace = {}
        with contextlib.redirect_stdout(io.StringIO()) as printed, matplotlib.rc_context():
            for cell in jupytext.reads(sources.source(name), "py:percent").cells:
                if cell.cell_type == "code":
                    exec(cell.source, namespace)
                    namespace |= given if "parameters" in cell.metadata.get("tags", []) else {}
        return [*filter(None, found), printed.getvalue()]

    return results


@pytest.mark.parametrize("name", sources.notebooks())
def test_each_parameter_changes_the_result(name, results):
    assert list(VALUES[name]) == list(parameters.declared(name))
    before = results(name, base(name))
    assert results(name, base(name)) == before
    for key, (_, other) in VALUES[name].items():
        assert results(name, base(name) | {key: other} | WITH.get((name, key), {})) != before, key


def test_jupytext_and_papermill_run_a_chapter_from_its_source(tmp_path):
    source = sources.notebooks()["greedy_bounds"]
    subprocess.run([sys.executable, "-m", "jupytext", "--to", "ipynb", source, "-o", "x.ipynb"], check=True)
    subprocess.run([sys.executable, "-m", "papermill", "x.ipynb", "done.ipynb", "-p", "laws", "10"], check=True)
    assert "image/png" in (tmp_path / "done.ipynb").read_text(encoding="utf-8")
