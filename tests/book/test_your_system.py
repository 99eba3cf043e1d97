"""The `your_system` chapter on the logs that an engineer might bring. Its cells run in this process."""

import base64
import io
import re
import subprocess
from dataclasses import dataclass

import jupytext
import matplotlib
import numpy as np
import pandas as pd
import pytest

import ehlib as eh
from ehlib.publish import page, sample_log, sources, sunlight_scores

pytestmark = pytest.mark.slow


@dataclass
class Page:
    text: str
    answer: str
    tables: dict
    names: dict


@pytest.fixture(scope="module")
def shared_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("shared")


@pytest.fixture
def run(monkeypatch, shared_folder):
    monkeypatch.setenv("EHLIB_SHARED", str(shared_folder))  # so that what no parameter changes is computed once

    def run(source=None, **given):
        shown = []
        monkeypatch.setattr(page, "display", lambda data, metadata, **_: shown.append((data, metadata["ehlib"])))
        namespace = {}
        with matplotlib.rc_context():
            for cell in jupytext.reads(source or sources.source("your_system"), "py:percent").cells:
                if cell.cell_type == "code" and "eh.compare(settings" in cell.source:
                    break  # the released chapter's contest, which no parameter reaches
                if cell.cell_type == "code":
                    exec(cell.source, namespace)
                    namespace |= given if "parameters" in cell.metadata.get("tags", []) else {}
        prose = [" ".join(data["text/markdown"].split()) for data, _ in shown if "text/markdown" in data]
        files = {note["name"]: base64.b64decode(note["file"]) for _, note in shown if note["kind"] == "table"}
        assert not re.search(r"\b(nan|inf|None)\b", " ".join(prose))
        tables = {name: pd.read_csv(io.BytesIO(file)) for name, file in files.items()}
        return Page(" ".join(prose), prose[0], tables, namespace)

    return run


@pytest.fixture
def write(tmp_path):
    def write(energies, step=None, start="2024-04-01"):
        table = pd.DataFrame({"energy": np.round(energies, 1)})
        if step:
            table.insert(0, "time", pd.date_range(start, periods=len(table), freq=step))
        table.to_csv(tmp_path / "log.csv", index=False)
        return str(tmp_path / "log.csv")

    return write


@pytest.fixture(scope="module")
def spring():
    """Hourly sunlight from a midnight in April."""
    return eh.read_trace(sample_log())[24 * 90 - 1 :]


def replayed(energies, capacity, slopes):
    level, spent = 0.0, []
    for arrival, slope in zip(energies, slopes, strict=True):
        level = min(level + arrival, capacity)
        spent.append(slope * level)
        level -= spent[-1]
    return np.log1p(0.01 * np.array(spent)).mean() / 2


def test_with_a_small_battery_the_advice_beats_the_maximin_slope(run):
    found = run(capacity=600)
    assert "Program the daily schedule" in found.answer
    assert "spend **100% of the battery" in found.answer
    scores = found.tables["advice"].set_index("Candidate")["Score (%)"]
    assert scores["maximin-linear"] + 15 < scores["greedy"] + 9 < scores["daily schedule"]

    sizing = found.tables["sizing"].set_index("Capacity").loc[600]
    year = 0.01 * eh.read_trace(sample_log())
    assert sizing["maximin-linear"] == pytest.approx(eh.replay(year, 6, "maximin-linear").value, rel=1e-3)
    assert sizing["maximin-linear"] < sizing["floor"] < sizing["advised"] < sizing["offline optimum"]


def test_a_schedule_from_one_month_works_by_the_clock_in_the_next(run, write, spring):
    found = run(trace=write(spring[13 : 24 * 30], "1h", "2024-04-01 13:00"), capacity=1250)
    schedule = found.tables["schedule"]
    assert schedule.time.tolist() == [f"{hour:02}:00" for hour in range(24)]
    may = spring[24 * 30 : 24 * 60]
    offline = eh.offline_optimum(0.01 * may, 12.5).value
    assert replayed(may, 1250, np.tile(schedule.slope, 30)) > 0.93 * offline


def test_a_million_minutes_get_a_slope_for_each_hour(run, write, spring):
    minutes = np.resize(np.repeat(spring[: 24 * 180], 60), 1_000_000)
    found = run(trace=write(minutes, "1min"), capacity=60 * 1250)
    assert "Program the daily schedule" in found.answer
    assert len(found.tables["schedule"]) == 1440
    assert found.tables["schedule"].slope.nunique() <= 24


@pytest.mark.parametrize(
    ("slots", "step", "given", "reason"),
    [
        (1, None, {}, "too short to hold anything out"),
        (60, "1h", {}, "too short to hold anything out"),
        (500, None, {}, "no clock"),
        (500, "1h", {"slots_per_day": 1}, "`slots_per_day` is 1"),
        (200, "1D", {}, "A slot lasts a day or more"),
        (500, "1min", {}, "too few whole days"),
        (500, "7min", {}, "do not make up whole days"),
    ],
)
def test_the_page_says_why_there_is_no_schedule(run, write, spring, slots, step, given, reason):
    found = run(trace=write(spring[12 : 12 + slots], step), capacity=1250, **given)
    assert reason in found.answer
    assert "schedule" not in found.tables
    assert " hourly" not in found.text


def test_a_harvest_in_one_part_only_is_not_called_tested(run, write):
    found = run(trace=write(np.r_[np.zeros(700), 500, 300], "1h"), capacity=400)
    assert "too short to hold anything out" in found.answer
    assert "could fill this battery only 1.8 times" in found.text


def test_a_battery_that_every_slot_fills_is_emptied(run, write, spring):
    assert "Spend **100% of the battery" in run(trace=write(spring[:200] + 50, "1h"), capacity=10).answer


def test_fading_leaves_the_static_advice_and_says_so(run, write, spring):
    path = write(spring[:200], "1h")
    static, fading = (run(trace=path, capacity=1250, fading=channel) for channel in ("static", "rayleigh"))
    assert "**assume a static channel**" in fading.text
    assert "**assume a static channel**" not in static.text
    assert fading.tables["sizing"].loc[:, :"floor"].equals(static.tables["sizing"].loc[:, :"floor"])
    assert "does not cover your fading channel" in fading.text
    assert fading.tables["policies"]["Throughput (nats)"].max() < static.tables["policies"]["Throughput (nats)"].max()


def test_any_distribution_of_the_gain_is_a_channel(run):
    given = {"law": "exponential(3)", "capacity": 20}
    found = run(**given, scale=0.5, fading="exponential(2)")
    losses = found.tables["policies"].set_index("Policy")["Loss (%)"]
    rayleigh = run(**given, scale=1, fading="rayleigh").tables["policies"].set_index("Policy")["Loss (%)"]
    assert losses.to_dict() == pytest.approx(rayleigh.to_dict(), abs=0.02)  # a mean gain of 2 doubles the scale
    assert "can lose half of the optimum" in found.text and "rca-tuned" in losses


def test_a_power_log_is_told_its_capacity_in_the_columns_own_unit(run, write, spring):
    found = run(trace=write(spring[:200], "15min"), capacity=4000, readings="power")
    assert "**1,000 of the column's units for one hour**" in found.text
    assert not re.search(r"\bWh\b", found.text)


def test_a_law_gets_the_maximin_slope(run):
    found = run(law="exponential(3)", capacity=20, scale=1)
    slope = eh.maximin_slope(20, 3 * (1 - np.exp(-20 / 3)) / 20)
    assert f"Spend **{slope:.1%} of the battery" in found.answer
    assert set(found.tables) == {"policies", "sizing", "own-policy"}


def test_a_law_is_shown_with_its_arguments_named(run):
    assert "gamma(a=2, loc=90)" in run(law="gamma(2, 90)", capacity=500).text


def test_a_readers_advice_is_not_followed_by_the_samples(run, write, spring, capsys):
    for given in ({"trace": write(spring[:800], "1h")}, {"law": "exponential(200)"}):
        found = run(**given)
        assert not re.search("Greensboro|Sand Point|the sample", found.text)
        assert "sunlight" not in found.tables
        assert "%" not in capsys.readouterr().out


@pytest.mark.parametrize(("capacity", "warning"), [(60, "40.0%"), (97, None)])
def test_the_page_warns_when_clipping_discards_much_of_the_log(run, write, capacity, warning):
    found = run(trace=write([0, 100] * 100), capacity=capacity)
    assert re.findall(r"Clipping discards (\S+) of this log", found.text) == ([warning] if warning else [])
    assert "Sizing depends on the length of a slot" in found.text


@pytest.mark.parametrize(
    ("law", "capacity", "said"),
    [
        ("bernoulli(0.1, 70)", 70, r"is \*\*92\.[3-7]% of the optimum"),  # a separate solver gives 92.49%
        ("bernoulli(0.01, 0.1)", 0.1, r"is \*\*9\d\.\d% of the optimum"),  # on two edges of the range
        ("bernoulli(0.009, 70)", 70, "only for an MCR of at least 0.01"),
        ("bernoulli(0.5, 1e5)", 1e5, "only for a mean SNR from"),
        ("bernoulli(0.5, 1e-3)", 1e-3, "only for a mean SNR from"),
        ("uniform(5, 6)", 2, "spends everything and is optimal"),
    ],
)
def test_the_true_guarantee_is_given_or_the_page_says_why_not(run, law, capacity, said):
    text = run(law=law, capacity=capacity, scale=1).text
    assert re.search(said, text)
    assert "needs independent arrivals" in text


def test_the_test_in_view_is_the_one_that_the_sunlight_table_reports(run):
    score = run(law="exponential(3)", capacity=20, scale=1).names["held_out_score"]
    row = sunlight_scores().set_index(["site", "scale", "capacity"]).loc["Greensboro", 0.01, 1250]
    weeks = 0.01 * eh.read_trace(sample_log())[: 52 * 168]
    assert [100 * score(weeks, 12.5, period) for period in (1, 24)] == pytest.approx(
        [row["best slope"], row["daily schedule"]]
    )


def test_the_exercise_finds_that_a_wrong_scale_can_cost_a_single_slope_dearly(run):
    lost = re.search(r"best single slope loses (\S+)% if", run(capacity=600, scale=0.1).text)[1]
    assert float(lost) > 20


@pytest.fixture(scope="module")
def first_release():
    show = ["git", "show", "5ebdec1:notebooks/your_system.py"]
    return subprocess.run(show, cwd=sources.ROOT, capture_output=True, encoding="utf-8", check=True).stdout


def test_the_released_chapter_still_runs_on_quarter_hours(run, write, spring, first_release):
    assert "the 300-slot log log.csv" in run(first_release, trace=write(spring[:300], "15min")).answer


@pytest.mark.parametrize(
    ("step", "given"),
    [("1h", {}), (None, {"fading": "rayleigh"}), ("15min", {"slots_per_day": 96}), ("1h", {"slots_per_day": 1})],
)
def test_the_first_releases_tables_are_still_written(run, write, spring, first_release, step, given):
    given = given | {"trace": write(spring[:300], step), "capacity": 1250, "seed": 3}
    then, now = run(first_release, **given).tables, run(**given).tables
    assert {name for name in now if "orders-" in name} == {name for name in then if "orders-" in name}
    then["sizing"] = then["sizing"].drop(columns=["maximin-linear", "greedy"])  # since 0.2.0, in the true order
    del then["policies"]  # 0.2.0 wrote it too
    for name, table in then.items():
        for column in table:
            slack = 0.02 if "%" in column else 0  # in percentage points, from the solver's tolerance of 1e-4
            pd.testing.assert_series_equal(now[name][column], table[column], rtol=2e-4, atol=slack, obj=name)
