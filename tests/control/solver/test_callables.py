"""The throughput of the policies that researchers bring, against truths that owe nothing to the solver."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from scipy import stats
from scipy.special import exp1

from benchmarks.accuracy import baseline, trial
from benchmarks.truths import Case, cases, truth
from ehlib import Bernoulli, ConvergenceError, Discrete, Exponential, System, Uniform, compare, throughput
from ehlib.control.solver import audit, evaluation, reachable


def r(snr):
    return np.log1p(snr) / 2


@pytest.mark.parametrize(
    ("system", "policy", "exact", "digits"),
    [
        (System(1000, Bernoulli(0.1, 100)), lambda b, g: np.minimum(b, 10), 1.14639636, 5e-9),
        (System(200, stats.poisson(2)), lambda b, g: 2.0 * (b >= 2), 0.547927841, 5e-10),
        (System(100, Uniform(0, 2)), lambda b, g: 1.0 * (b >= 1), 0.3459907, 5e-8),
        (
            System(1000, Discrete([1000]), "rayleigh"),
            lambda b, g: np.where(b * g >= 1000, np.minimum(1000 / g, b), 0),
            r(1000) / np.e,
            0,
        ),
        (System(3, Exponential(1)), lambda b, g: b * (b >= 3), r(3) / 4, 0),
        (System(1.3, Bernoulli(0.5, 0.1)), lambda b, g: b * ((b == 0.8) | (b > 1.25)), r(0.8) / 16, 0),
        (System(2, Bernoulli(0.5, 0.1)), lambda b, g: b * (b >= 1), r(1) / 20, 0),
        (System(1000, Bernoulli(0.1, 1000)), lambda b, g: np.minimum(b, 100), r(100) * (1 - 0.9**10), 0),
    ],
)
def test_common_baselines(system, policy, exact, digits):
    found = throughput(system, policy)
    assert abs(found.value - exact) <= found.error + digits
    assert found.error <= 1e-5 * found.value


CASES = [
    pytest.param(case, id=f"{case.kind}, {case.law}", marks=[pytest.mark.slow] if k >= 5 else [])
    for k, case in enumerate(islice(cases(seed=1, largest=12), 30))
]


@pytest.mark.parametrize("case", CASES)
def test_generated_cases(case):
    assert trial(baseline(case)).miss <= 1


def test_levels_beyond_the_search_are_not_taken_to_be_like_the_rest(monkeypatch):
    monkeypatch.setattr(reachable, "MOST_SLOTS", 20)  # in which the battery never runs out
    found = throughput(System(200, stats.poisson(2)), lambda b, g: 2.0 * (b >= 2), tolerance=1e-3)
    assert abs(found.value - 0.547927841) <= found.error


def test_a_periodic_chain():
    assert throughput(System(10, Discrete([1])), lambda b, g: b * (b >= 7)).value == pytest.approx(r(7) / 7, rel=1e-12)


def test_the_closed_classes_share_the_long_run_by_their_chances():
    def policy(b, g):  # the first gain decides between resting at level 2 and swinging between 6 and 7
        return np.select([b > 9.5, b > 6.5, b > 5.5], [np.where(g > 1, 9, 5), 2, 0], np.minimum(b, 1))

    found = throughput(System(10, Discrete([1]), "rayleigh"), policy)
    resting, swinging = np.e * exp1(1) / 2, np.exp(0.5) * exp1(0.5) / 4
    assert abs(found.value - resting / np.e - swinging * (1 - 1 / np.e)) <= found.error <= 1e-5 * found.value


def test_a_policy_that_is_absorbed_earns_nothing():
    assert throughput(System(8, Bernoulli(0.5, 1)), lambda b, g: 1.0 * (b >= 1) * (b < 7.5)).value == 0


@pytest.mark.parametrize("kind", ["on-off", "constant power"])
@pytest.mark.slow
def test_the_audit_alone_finds_what_the_exact_chain_would(kind, monkeypatch):
    monkeypatch.setattr(reachable, "steady_state", lambda *_: None)
    case = Case(kind, "bernoulli", "static", 60, 2, 1, strict=False, cutoff=0, unit=3.7)
    assert trial(baseline(case)).miss <= 1


def test_the_audit_sees_through_a_confident_grid():
    case = Case("on-off", "poisson", "static", 40, 4, 1, strict=False, cutoff=0, unit=1.0)
    system = case.system()
    found = evaluation.evaluate(system, case.policy(1), 1e-2)
    wrong = replace(found, value=1.001 * truth(case)[0], interval_errors=np.zeros(1), other_error=0)
    assert audit.confirm(system, wrong, 1e-5).error >= 1e-3 * truth(case)[0]


@pytest.mark.slow
def test_a_power_that_fits_no_lattice():
    """On a battery this large nothing overflows, so all the energy is spent at the one power."""
    found = throughput(System(60, Bernoulli(0.5, 2)), lambda b, g: np.pi * (b >= np.pi))
    assert abs(found.value - r(np.pi) / np.pi) <= found.error <= 1e-5 * found.value


@pytest.mark.parametrize("law", [Discrete([1]), Uniform(1, 2)])
def test_a_narrow_window_of_gains_is_not_missed(law):
    def policy(b, g):
        return np.where((g > 1) & ((g < 2) | (g > 2.005)), np.minimum(b, 1 / g), 0)

    found = throughput(System(1, law, "rayleigh"), policy)
    assert abs(found.value - r(1) * (np.exp(-1) - np.exp(-2) + np.exp(-2.005))) <= found.error


def test_the_same_call_gives_the_same_answer():
    system = System(9, Exponential(1), "rayleigh")
    first, second = (throughput(system, lambda b, g: 1.5 * (b >= 1.5) * (g > 0.3)) for _ in range(2))
    assert first == second


@pytest.mark.slow
def test_falling_short_names_the_system_the_policy_and_the_tolerance(monkeypatch):
    monkeypatch.setattr(evaluation, "FINER_GRID_SECONDS", 0.02)
    monkeypatch.setattr(evaluation, "GRID_SECONDS", 0.02)
    monkeypatch.setattr(audit, "LONG_SECONDS", 0.7)
    with pytest.raises(
        ConvergenceError, match=r"policy '<lambda>' did not converge.* 1e-05: the best estimate is 0\.14"
    ):
        throughput(System(1, Discrete([1]), "rayleigh"), lambda b, g: b * (np.sin(1e5 * g) > 0))
    systems = [System(1, Discrete([1])), System(20, Exponential(1))]
    with pytest.raises(ConvergenceError, match=r"^system 1, System\(capacity=20.*'comb'.* 3e-05: the best estimate is"):
        compare(systems, {"comb": lambda b, g: b * (np.cos(1e3 * b) > 0)}, tolerance=3e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "policy", "tolerance"),
    [
        (System(20, Exponential(1)), lambda b, g: b * (np.cos(1e3 * b) > 0), 1e-7),
        (System(1, Discrete([1]), "rayleigh"), lambda b, g: b * (np.sin(1e5 * g) > 0), 1e-8),
    ],
)
def test_the_tolerance_that_a_refusal_advises_works(system, policy, tolerance):
    with pytest.raises(ConvergenceError, match="the best estimate is") as refusal:
        throughput(system, policy, tolerance=tolerance)
    value, error, looser = map(
        float, re.search(r"is (\S+) ± (\S+); pass tolerance=(\S+),", str(refusal.value)).groups()
    )
    found = throughput(system, policy, tolerance=looser)
    assert abs(found.value - value) <= found.error + error + 1e-7
