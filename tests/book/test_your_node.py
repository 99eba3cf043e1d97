"""What the `your_node` chapter says for the logs and devices that an engineer might bring. It runs in this process."""

import base64
import io
import re

import jupytext
import matplotlib
import numpy as np
import pandas as pd
import pytest

import ehlib as eh
from ehlib.cli import main
from ehlib.publish import page, sample_log, sources

pytestmark = pytest.mark.slow


@pytest.fixture
def run(monkeypatch, tmp_path):
    def run(milliwatts=None, first="2024-01-01", **given):
        """The prose of the page, and its files."""
        if milliwatts is not None:
            times = pd.date_range(first, periods=len(milliwatts), freq="1h")
            pd.DataFrame({"time": times, "power (mW)": milliwatts}).to_csv(tmp_path / "log.csv", index=False)
            given["trace"] = str(tmp_path / "log.csv")
        shown, namespace = [], {}
        monkeypatch.setattr(page, "display", lambda data, metadata, **_: shown.append((data, metadata["ehlib"])))
        with matplotlib.rc_context():
            for cell in jupytext.reads(sources.source("your_node"), "py:percent").cells:
                tags = cell.metadata.get("tags", [])
                if cell.cell_type == "code" and not (given and "sample" in tags):
                    exec(cell.source, namespace)
                    namespace |= given if "parameters" in tags else {}
        prose = " ".join(word for data, _ in shown for word in data.get("text/markdown", "").split())
        assert not re.search(r"\b(nan|inf|None)\b", prose)
        return prose, {note["name"]: base64.b64decode(note["file"]) for _, note in shown if "file" in note}

    return run


@pytest.fixture(scope="module")
def winter():
    return 0.06 * eh.read_trace(sample_log())[: 5 * 168]


def test_the_default_page_meets_the_reference_and_shows_its_header(run):
    prose, files = run()
    rules = pd.read_csv(io.BytesIO(files["rules"])).set_index("Rule").drop("Running mean, above the reserve")
    assert list(rules["Of foresight (%)"]) == pytest.approx([93.7, 80.1, 93.3, 96.1, 100], abs=0.1)
    assert list(rules["Outage (%)"]) == pytest.approx([47, 0, 0, 0, 0], rel=0.02)
    assert f"**{0.961 * 2.18088 * 1000 * 86_400 / 8e6:.1f} MB a day**, with **no outage**" in prose
    assert list(pd.read_csv(io.BytesIO(files["faults"]))["Brown-outs"]) == [0] * 7
    assert "local standard time" in prose
    assert "summer time" in prose
    assert " ".join(files["plan.h"].decode().split()) in prose


def test_the_plan_keeps_its_hours_wherever_the_log_begins(run, winter):
    logs = [(winter, "2024-01-01", "start"), (winter[13:], "2024-01-01 14:00", "end")]
    plans = [
        run(power, first, stamps=stamps, storage="0.03 Wh", load="40 uW")[1]["plan"] for power, first, stamps in logs
    ]
    from_midnight, from_noon = (pd.read_csv(io.BytesIO(plan))["Reserve (J)"].to_numpy() for plan in plans)
    assert from_midnight.size == 24
    assert from_noon == pytest.approx(from_midnight)


@pytest.mark.parametrize(
    ("hours", "given", "remarks"),
    [
        (20, {}, ["too short to hold weeks out", "one whole night", "not tested may only have learned"]),
        (72, {"storage": 0.9}, ["reserve fills the whole store", "does not run at all"]),
        (72, {"storage": "1 Wh", "tick": "10 s"}, ["flattered by the store's first charge"]),
        (840, {"time": False, "step": "1 h", "tick": "1 h"}, ["does not give the time of day", "a shorter `tick`"]),
        (840, {"slot": "1d", "load": 0}, ["may hide the nights"]),
    ],
)
def test_the_page_says_what_limits_its_advice(run, winter, hours, given, remarks):
    prose, _ = run(winter[:hours], **given)
    assert [remark for remark in remarks if remark not in prose] == []


def test_a_steady_harvest_gets_two_numbers(run):
    prose, files = run(np.full(840, 2.0))
    assert "not worth a gain of under one point" in prose
    assert b"NODE_PERIODS 1u" in files["plan.h"]


@pytest.mark.parametrize(("hours", "plan", "periods"), [(840, "two numbers", 1), (72, "hourly", 24)])
def test_the_reader_can_overrule_the_advice(run, winter, hours, plan, periods):
    prose, files = run(winter[:hours], plan=plan)
    assert f"You chose the {plan}" in prose
    assert f"NODE_PERIODS {periods}u" in files["plan.h"].decode()
    assert len(pd.read_csv(io.BytesIO(files["plan"]))) == periods


def test_a_plan_without_tolerances_is_shown_to_brown_out(run):
    prose, files = run(floor=0, clock_error=0, margin=1)
    assert pd.read_csv(io.BytesIO(files["faults"]))["Brown-outs"].iloc[-1] > 0
    assert "A fault can stop this node" in prose
    assert "`clock_error` does not cover" in prose


def test_a_rerun_leads_with_the_rule_the_table_and_the_header_and_has_no_sample_sensor(tmp_path):
    assert main(["run", "your_node", "-p", "load", "40 uW", "-p", "tick", "10 min", "--out", str(tmp_path / "o")]) == 0
    text = (tmp_path / "o/your_node.html").read_text(encoding="utf-8").partition("<article")[2]
    places = [text.index(words) for words in ("The answer.", "Brown-outs", "NODE_PLAN_H", "Check that these are")]
    assert places == sorted(places)
    assert not re.search("sample sensor|solar sensor|Exercise", text)
