"""The functions that `true_loss` defines, taken from its source and checked by other means."""

import ast
import itertools
from types import SimpleNamespace

import jupytext
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import ehlib as eh
from ehlib.control.game import moments
from ehlib.publish import sources

DEFINITIONS = ast.Import | ast.ImportFrom | ast.FunctionDef
CELLS = [cell for cell in jupytext.reads(sources.source("true_loss"), "py:percent").cells if cell.cell_type == "code"]


def functions():
    """The chapter's imports and functions, without running the rest."""
    names = {}
    for cell in CELLS:
        kept = [node for node in ast.parse(cell.source).body if isinstance(node, DEFINITIONS)]
        exec(compile(ast.Module(kept, []), "true_loss", "exec"), names)
    return SimpleNamespace(**names)


true_loss = functions()


def test_the_game_in_view_agrees_with_the_library_at_another_setting():
    tables, iteration = (cell.source for cell in CELLS if cell.source.startswith(("c, p, n = ", "rho, h, ")))
    names = {"np": np, "eh": eh}
    exec(tables.replace("30, 0.1, 40", "8, 0.25, 32", 1) + "\n" + iteration, names)
    assert names["c"] == 8
    assert names["rho"] == pytest.approx(names["game"].value, abs=2e-3)


def test_a_lower_bound_is_rounded_down():
    assert true_loss.at_least(0.91699) == "91.6%"


@pytest.mark.parametrize(("p", "share"), [(0.1, 0.3), (0.1, 0.9), (0.8, 0.95)])
def test_the_pairs_run_from_one_edge_to_the_other(p, share):
    mad = share * 2 * p * (1 - p) * 30
    ends = true_loss.std_between(30, p, mad, np.array([0, 1]))
    assert ends == pytest.approx(moments.std_range(30, p * 30, mad))


@pytest.mark.slow
@pytest.mark.parametrize("snr", [2, 11])  # the trickle's valley is deepest at the first, and another one at the second
def test_two_more_moments_close_the_band_at_the_least_mcr(snr):
    p, c = 0.01, snr / 0.01
    on_trickle = true_loss.true_factor(true_loss.trickle(p, 2.07, 0.567))

    def guarantee(share, part, tolerance=1e-2):
        mad = share * 2 * p * (1 - p) * c
        return eh.true_guarantee(c, p, mad=mad, std=true_loss.std_between(c, p, mad, part), tolerance=tolerance)

    pairs = itertools.product([0.3, 0.57, 0.72, 0.85], [0.3, 0.6, 0.8, 0.93, 1])
    least = guarantee(*min(pairs, key=lambda pair: guarantee(*pair).value), tolerance=1.5e-3)
    assert on_trickle - 0.0025 < least.value - least.error < on_trickle


@given(st.lists(st.floats(0, 1), min_size=7, max_size=7), st.floats(0.005, 0.9))
def test_the_search_keeps_the_mcr_fixed(knobs, p):
    assert true_loss.four_values(np.array(knobs), p).mcr == pytest.approx(p)


@pytest.mark.slow
def test_the_search_finds_the_trickle_with_rare_bursts():
    found = true_loss.descend(true_loss.four_values, np.random.default_rng(1).random(7), 0.1)
    law = found.arrivals
    assert true_loss.true_factor(found) == pytest.approx(0.94886, abs=2e-4)
    assert law.weights[law.values > 0.99 * found.capacity].sum() == pytest.approx(0.0584, abs=0.005)


@pytest.mark.parametrize(
    ("p", "least"), [pytest.param(0.005, 0.9444, marks=pytest.mark.slow), (0.1, 0.9489), (0.5, 0.9659)]
)
def test_the_worst_trickle_is_found_from_the_chapters_start(p, least):
    found = true_loss.descend(true_loss.two_values, [0.8, 0.6], p)
    assert true_loss.true_factor(found) == pytest.approx(least, abs=2e-4)


@pytest.mark.parametrize(("b", "lam"), [(2, 0.565), (0.3, 0.2), (20, 0.9)])
def test_the_limits_match_the_solver_at_a_small_mcr(b, lam):
    p = 5e-4  # the limits are missed by a share of about p
    system = true_loss.trickle(p, b, lam)
    assert system.mcr == pytest.approx(p)
    slope, optimum = eh.throughput(system, "maximin-linear", tolerance=1e-4), eh.optimal(system, tolerance=1e-4)
    a = eh.maximin_slope(b / p, p) / p
    assert true_loss.linear_limit(a, b, lam) == pytest.approx(slope.value, rel=2 * p)
    assert true_loss.optimal_limit(b, lam) == pytest.approx(optimum.value, rel=2 * p)
    assert true_loss.limit_factor(b, lam) == pytest.approx(slope.value / optimum.value, rel=2 * p)


def test_without_a_trickle_the_limit_is_the_papers():
    assert true_loss.linear_limit(2.3, 1.8, 1) == pytest.approx(float(eh.gamma0(2.3, 1.8, digits=15)))


def test_even_the_optimum_falls_to_two_thirds_of_the_ceiling():
    b, p = 1.874, 1e-3
    limit = true_loss.optimal_limit(b, 1)
    assert limit / (np.log1p(b) / 2) == pytest.approx(0.661852, abs=1e-6)
    assert eh.optimal(eh.System(b / p, eh.Bernoulli(p, b / p)), tolerance=1e-4).value == pytest.approx(limit, rel=2 * p)


def test_the_least_factor_in_the_limit():
    least = minimize(lambda x: true_loss.limit_factor(*x), [10, 0.3], method="Powell", bounds=[(0.1, 100), (0.01, 1)])
    assert least.fun == pytest.approx(0.944138, abs=2e-6)


@pytest.mark.parametrize("p", [0.01, 0.5])
def test_at_low_snr_only_the_slopes_that_ignore_the_capacity_lose(p):
    faint = eh.System(1e-4, eh.Bernoulli(p, 1e-4))
    for name, s in [("fixed-fraction", p), ("factor-linear", eh.factor_slope(p)), ("maximin-linear", 1)]:
        assert true_loss.true_factor(faint, name) == pytest.approx(s / (1 - (1 - p) * (1 - s)), rel=1e-4)
