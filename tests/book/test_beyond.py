"""The functions that `correlated` shows, taken from their source and checked by other means."""

import ast
import itertools
from types import SimpleNamespace

import jupytext
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ehlib as eh
from ehlib.publish import sample_log, sources


def shown(chapter):
    """The imports and functions of a chapter, without running the rest."""
    names = {"np": np, "eh": eh}
    for cell in jupytext.reads(sources.source(chapter), "py:percent").cells:
        if cell.cell_type == "code":
            kept = [node for node in ast.parse(cell.source).body if isinstance(node, ast.ImportFrom | ast.FunctionDef)]
            exec(compile(ast.Module(kept, []), chapter, "exec"), names)
    return SimpleNamespace(**names)


correlated = shown("correlated")
CAPACITIES = st.floats(-2, 5).map(lambda power: 10**power)
SLOPES = st.floats(1e-3, 1)
FILLS = st.one_of(st.sampled_from([0.0, 1.0]), st.floats(1e-3, 1), st.floats(1, 3))  # in units of the capacity
ON_OFF = [(100, 0.1, 0.5), (100, 0.1, 0.93), (3, 0.6, 0.8), (1e4, 0.3, 0.2)]


def earned(trace, c, s):
    """A slope's throughput on a trace, one slot at a time."""
    battery, total = 0.0, 0.0
    for arrival in trace:
        battery = min((1 - s) * battery + arrival, c)
        total += np.log1p(s * battery) / 2
    return total / len(trace)


@given(st.lists(FILLS, min_size=1, max_size=80), CAPACITIES, SLOPES)
def test_the_age_bound_holds_on_any_trace(fills, c, s):
    trace = c * np.array(fills)
    assert correlated.age_bound(trace, c, s) <= earned(trace, c, s) * (1 + 1e-12)


@given(st.lists(st.sampled_from([0, 0, 1, 2.5]), min_size=1, max_size=80), CAPACITIES, SLOPES)
def test_the_age_bound_is_exact_if_arrivals_are_all_or_nothing(fills, c, s):
    trace = c * np.array(fills)
    assert correlated.age_bound(trace, c, s) == pytest.approx(earned(trace, c, s), rel=1e-11)


@given(st.lists(FILLS, min_size=1, max_size=6), CAPACITIES, SLOPES)
def test_the_age_bound_is_the_mean_over_every_toss_of_the_coins(fills, c, s):
    heads = np.minimum(fills, 1)
    tosses = np.array(list(itertools.product([0, 1], repeat=len(fills))))
    mean = np.where(tosses, heads, 1 - heads).prod(axis=1) @ [earned(c * toss, c, s) for toss in tosses]
    assert correlated.age_bound(c * np.array(fills), c, s) == pytest.approx(mean, rel=1e-9)


def test_on_sunlight_the_floor_fails_and_the_age_bound_holds():
    trace, c = 0.01 * eh.read_trace(sample_log()), 6
    p = np.minimum(trace, c).mean() / c
    s = eh.maximin_slope(c, p)
    assert correlated.age_bound(trace, c, s) < earned(trace, c, s) < eh.worst_case_throughput(c, p, s)


@given(st.lists(FILLS, max_size=30), CAPACITIES)
def test_the_mean_age_limits_the_gap_on_a_periodic_harvest(fills, c):
    heads = np.minimum([1, *fills], 1)  # each period starts with a refill, so one period is the long run
    p, m = heads.mean(), np.mean(list(itertools.accumulate(heads[1:], lambda age, e: (1 - e) * (age + 1), initial=0)))
    gap = np.log1p(p * c) / 2 - earned(c * heads, c, 1 / (1 + m))
    assert gap <= (1 + np.log(p * (1 + m))) / 2


@pytest.mark.parametrize(("c", "p", "rho"), ON_OFF)
def test_the_on_off_formulas_match_the_chain_of_ages(c, p, rho):
    law = [1, (1 - rho) * (1 - p)]  # relative to age 0; an off slot then repeats, or is drawn afresh and is off
    while law[-1] > 1e-16:
        law.append(law[-1] * (rho + (1 - rho) * (1 - p)))
    law, ages = np.array(law) / sum(law), np.arange(len(law))
    assert correlated.mean_age(p, rho) == pytest.approx(law @ ages)
    for s in (0.01, 0.3, 1):
        assert correlated.on_off(c, p, rho, s) == pytest.approx(law @ np.log1p(c * s * (1 - s) ** ages) / 2)


@pytest.mark.parametrize(("c", "p", "rho"), ON_OFF)
def test_the_on_off_formula_matches_a_replay(c, p, rho):
    trace = correlated.draw_on_off(c, p, rho, 400_000, np.random.default_rng(0))
    assert np.corrcoef(trace[1:], trace[:-1])[0, 1] == pytest.approx(rho, abs=0.01)
    means = np.log1p(eh.replay(trace, c, 0.2).spent).reshape(100, -1).mean(axis=1) / 2
    assert correlated.on_off(c, p, rho, 0.2) == pytest.approx(means.mean(), abs=4 * means.std() / 10)


@pytest.mark.parametrize(("c", "p", "rho"), [(10, 0.3, 0.5), (30, 0.2, 0.8), (0.5, 0.6, 0.3)])
def test_water_filling_matches_value_iteration(c, p, rho):
    levels = np.linspace(0, c, 201)
    spent = levels[:, None] - levels
    reward = np.where(spent >= 0, np.log1p(abs(spent)) / 2, -np.inf)
    next_on = p * (1 - rho) + np.array([[0], [rho]])  # after a slot that is off, and one that is on
    value = np.zeros((2, levels.size))
    for _ in range(200):
        value = (reward + (next_on * value[1, -1] + (1 - next_on) * value[0])[:, None]).max(axis=2)
        gain = value[1, -1]
        value -= gain
    optimum, spend = correlated.water_filling(c, p, rho)
    assert spend.sum() == pytest.approx(c)
    assert gain - 1e-9 <= optimum <= gain * (1 + 3e-4)  # the grid of levels can only lose


@given(CAPACITIES, st.floats(0.01, 0.99), st.floats(0, 0.99))
def test_water_filling_lies_between_the_best_slope_and_the_ceiling(c, p, rho):
    optimum, spend = correlated.water_filling(c, p, rho)
    assert spend[-1] == 0  # so no later age was owed any energy
    slope = correlated.on_off(c, p, rho, correlated.best_slope(c, p, rho))
    assert slope * (1 - 1e-9) <= optimum <= eh.throughput_bound(c, p)


@pytest.mark.parametrize(("c", "p", "rho"), ON_OFF)
def test_the_chapters_chain_has_the_optimum_of_water_filling(c, p, rho):
    assert correlated.optimum(c, p, rho) == pytest.approx(correlated.water_filling(c, p, rho)[0], rel=1e-3)


def test_without_memory_the_on_off_results_are_the_papers():
    system = eh.System(100, eh.Bernoulli(0.1, 100))
    assert correlated.water_filling(100, 0.1, 0)[0] == pytest.approx(eh.optimal(system).value, rel=1e-5)
    assert correlated.best_slope(100, 0.1, 0) == pytest.approx(eh.maximin_slope(100, 0.1), rel=1e-3)


@pytest.mark.parametrize(("rho", "count"), [(0.5, 1), (0.925, 2), (0.93, 2), (0.99, 1)])
def test_the_best_slope_is_on_the_higher_peak(rho, count):
    values = correlated.on_off(100, 0.1, rho, np.geomspace(1e-4, 1, 2000))
    assert np.sum(np.diff(np.sign(np.diff(values, append=0))) < 0) == count
    assert correlated.on_off(100, 0.1, rho, correlated.best_slope(100, 0.1, rho)) >= values.max() * (1 - 1e-7)


def test_bunched_arrivals_leave_the_maximin_slope_under_half_of_greedy():
    c, p, rho = 100, 0.01, 0.99
    s = eh.maximin_slope(c, p)
    formula = correlated.on_off(c, p, rho, s) / correlated.on_off(c, p, rho, 1)
    trace = correlated.draw_on_off(c, p, rho, 4_000_000, np.random.default_rng(0))
    assert formula == pytest.approx(eh.replay(trace, c, s).value / eh.replay(trace, c, 1).value, abs=0.01)
    assert formula < 0.5
