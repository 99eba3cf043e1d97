"""The ledger's verdicts, and that a subtly wrong kernel turns the entries that it should."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ehlib import paper
from ehlib.control import policies
from ehlib.control.solver import gains
from ehlib.paper import entry, greedy_laws, ledger, printed, settings, sweep
from ehlib.paper.claims import asymptotics, simulations
from ehlib.theory import series, slopes


def turned(entries):
    return {each.id for each in ledger.surprises(entries)}


@pytest.mark.parametrize(
    ("text", "computed", "verdict"),
    [
        ("0.6530", 0.65304, "reproduced"),
        ("0.6530", 0.65306, "differs"),
        ("0.653", 0.65306, "reproduced"),
        ("2", 2.4, "reproduced"),
        ("2", np.nan, "differs"),
    ],
)
def test_a_printed_number_gets_half_a_unit_and_our_error_buys_nothing(text, computed, verdict):
    assert entry.value("id", "", "", text, computed, error=1).verdict == verdict


@pytest.mark.parametrize(
    ("sign", "computed", "verdict"),
    [("≤", 1, "supported"), ("≤", 1.01, "differs"), ("≥", 0.99, "differs"), ("≥", np.nan, "differs")],
)
def test_a_bound_gets_no_tolerance(sign, computed, verdict):
    assert entry.bound("id", "", "", sign, "1", computed, 1).verdict == verdict


def test_a_statement_needs_cases_and_no_failure():
    verdicts = [entry.statement("id", "", "", "", np.array(c, bool)).verdict for c in ([1, 1], [1, 0], [])]
    assert verdicts == ["supported", "differs", "differs"]


def test_a_documented_difference_may_neither_move_nor_vanish():
    (known,) = (each for each in asymptotics.table_v() if each.id == "table-v.capacity.1e-5")
    assert known.verdict == "differs"
    assert not turned([known])
    assert turned([replace(known, computed=known.computed + 1e-3)])
    assert turned([replace(known, computed=float(known.printed), verdict="reproduced")])


def test_a_wrong_reward_in_the_series_turns_the_factors_of_table_v(monkeypatch):
    for name in ("value", "by_log_capacity"):
        right = getattr(series, name)
        monkeypatch.setattr(series, name, lambda *x, f=right: f(*x) * 1.00001)
    assert turned(asymptotics.table_v()) == {f"table-v.factor.1e-{k}" for k in range(1, 6)}


@pytest.mark.slow
def test_a_wrong_reward_in_the_solver_turns_both_bounds_but_not_table_iii(monkeypatch):
    monkeypatch.setattr(gains, "reward", lambda snr: np.log1p(1.001 * snr) / 2)
    assert turned(ledger.check("formulation")) == {"text.bernoulli-is-worst", "text.upper-bound"}


def test_a_wrong_slope_turns_table_v_but_not_the_limit(monkeypatch):
    monkeypatch.setattr(slopes, "maximin_slope", lambda c, p, f=slopes.maximin_slope: f(c, p) * 0.99999)
    found = turned(asymptotics.table_v() + asymptotics.constants())
    assert {f"table-v.scaled-slope.1e-{k}" for k in range(1, 6)} <= found
    assert not any(each.startswith(("text.", "table-v.factor")) for each in found)


@pytest.mark.slow
def test_a_wrong_policy_turns_its_own_rows_of_table_iv(swept, monkeypatch):
    monkeypatch.setitem(policies._SLOPES, "fixed-fraction", lambda c, p: 1.02 * p)
    again = sweep.solve_setting(settings.systems()[0])[0].assign(system=0)  # where its greatest static loss lies
    monkeypatch.setattr(simulations, "sweep", lambda: pd.concat([again[:-2], swept[swept.system > 0]]))
    rows = {tuple(each.split(".")[:2]) for each in turned(ledger.check("simulations"))}
    assert rows == {("table-iv", "fixed-fraction"), ("table-iv", "rca-fixed-fraction")}


@pytest.mark.slow
def test_a_wrong_greedy_bound_turns_its_theorem(monkeypatch):
    monkeypatch.setattr(greedy_laws, "mcr_bound", lambda p, f=greedy_laws.mcr_bound: f(p) * 1.001)
    assert turned(ledger.check("greedy_bounds")) == {"theorem-4.16"}


def test_our_error_is_computed_so_it_grows_with_a_fault(monkeypatch):
    monkeypatch.setattr(slopes, "nominal_factor", lambda *x, f=slopes.nominal_factor: f(*x) + 1e-8)
    errors = {each.id: each.error for each in asymptotics.table_v()}
    assert errors["table-v.factor.1e-3"] == pytest.approx(1e-8, rel=1e-4)
    assert 0 < errors["table-v.slope.1e-3"] < 1e-15


def test_a_chapters_claims_come_as_a_table_that_marks_surprises(monkeypatch):
    monkeypatch.setitem(printed.TABLE_III, "uniform", ("0.1", "0.5", "0.7223"))
    claims = paper.check_claims("formulation")
    assert claims[claims.surprising][["id", "ours"]].to_numpy().tolist() == [["table-iii.uniform.0.9", "0.722222"]]


def test_the_mended_step_of_lemma_4_4_gives_the_papers_bound():
    a = np.geomspace(1e-3, 1e3, 61)[:, None]
    p = np.linspace(0.001, 0.999, 100) / np.maximum(a, 1)
    fall = -np.expm1(-(a + 1) * p)
    assert (fall < (a + 1) * p / 2).any()  # the step as printed
    assert (a * p / fall <= 2 * np.minimum(a, 1)).all()  # what the lemma needs of it


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("check_claims", ["simulation"], "did you mean 'simulations'"),
        ("check_claims", ["formulation", -1], "seed"),
        ("recompute", ["table-ii"], "topic"),
        ("survey_conjectures", [0], "stride"),
        ("survey_conjectures", [1, 0], "step"),
        ("solve_setting", ["bernoulli"], "system"),
        ("summarize", [[1, 2]], "a table from compare"),
        ("systems", [0.1, 0, "normal"], "family"),
        ("least_factor", [0], "p must"),
        ("min_max_gap", [np.nan], "p must"),
        ("bernoulli_optimum", [-1, 0.5], "c must"),
        ("limit_bounds", [3, 1, 0.5], "slope"),
        ("kindest_law", [1, 0, 2], "mean"),
        ("random_law", [np.random.default_rng(0), 0, 1, 2], "mean"),
        ("integral_range", [1, 2, 1, 1], "high"),
    ],
)
def test_a_bad_argument_is_named(name, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        getattr(paper, name)(*arguments)


def test_no_computation_reads_a_printed_value(monkeypatch):
    before = [each.computed for each in asymptotics.table_v() + asymptotics.constants()]
    monkeypatch.setattr(printed, "TABLE_V", dict.fromkeys(printed.TABLE_V, ("1.0",) * 5))
    monkeypatch.setattr(printed, "A_STAR", "9.0")
    assert [each.computed for each in asymptotics.table_v() + asymptotics.constants()] == before
