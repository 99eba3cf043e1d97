import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, minimize

import ehlib
from ehlib import Discrete, System, offline_optimum, replay
from ehlib.control.policies import NAMES

traces = st.lists(st.one_of(st.just(0.0), st.integers(0, 6).map(float), st.floats(0.01, 12)), min_size=1, max_size=14)
capacities = st.sampled_from([0.5, 3.0, 7.3, 100.0])


def slot_by_slot(trace, capacity, policy):
    level, total = 0.0, 0.0
    for arrival in trace:
        level = min(level + arrival, capacity)
        spent = float(policy(level, 1.0))
        level, total = level - spent, total + np.log1p(spent) / 2
    return total / len(trace)


def convex_program(trace, capacity):
    """A general solver on the problem as posed, with the energy spent and the energy wasted as unknowns."""
    n, arrived = len(trace), np.cumsum(trace)
    upto, before = np.tri(n), np.tri(n, k=-1)
    causal = LinearConstraint(np.hstack([upto, upto]), ub=arrived)
    fits = LinearConstraint(np.hstack([before, upto]), lb=arrived - capacity)
    found = minimize(
        lambda x: (-np.log1p(x[:n]).sum(), np.r_[-1 / (1 + x[:n]), np.zeros(n)]),
        np.r_[np.zeros(n), trace],
        jac=True,
        method="SLSQP",
        bounds=[(0, None)] * (2 * n),
        constraints=[causal, fits],
        options={"ftol": 1e-13, "maxiter": 1000},
    )
    return -found.fun / (2 * n)


@settings(max_examples=20)
@given(traces, capacities)
def test_offline_optimum_against_a_convex_solver(trace, capacity):
    best = offline_optimum(trace, capacity)
    assert best.value == pytest.approx(convex_program(trace, capacity), abs=1e-7)
    kept = np.r_[0, (best.battery - best.spent)[:-1]]
    np.testing.assert_allclose(best.battery, np.minimum(kept + trace, capacity), atol=1e-12)


@settings(max_examples=20)
@given(traces, capacities)
def test_no_policy_beats_foresight(trace, capacity):
    best = offline_optimum(trace, capacity).value
    for policy in ("greedy", "maximin", "rca-maximin", lambda b, g: np.minimum(b, 1)):
        assert replay(trace, capacity, policy).value <= best + 1e-12


@pytest.mark.parametrize("name", NAMES)
def test_replay_against_a_plain_loop(name):
    trace = np.random.default_rng(0).uniform(0, 3, 500) * (np.arange(500) % 24 < 10)
    policy = ehlib.policy(name, System(20, Discrete(trace)))
    exact = slot_by_slot(trace, 20, policy)
    assert replay(trace, 20, name).value == pytest.approx(exact, rel=1e-12)
    assert replay(trace, 20, lambda b, g: policy(b, g)).value == pytest.approx(exact, rel=1e-12)


def test_a_callable_that_never_forgets_its_start():
    trace = np.random.default_rng(1).exponential(1, 1001)

    def miser(b, g):
        return np.minimum(b, 0.5)

    assert replay(trace, 1e4, miser).battery[-1] > 400
    assert replay(trace, 1e4, miser).value == pytest.approx(slot_by_slot(trace, 1e4, miser), rel=1e-12)


@pytest.mark.slow
def test_a_million_slots():
    trace = np.tile([9.0, 0, 0, 0], 250_000)
    assert offline_optimum(trace, 8).value == pytest.approx(np.log(3) / 2, rel=1e-12)
    for half in (lambda b, g: b / 4, "fixed-fraction"):
        assert replay(trace, 8, half).value == pytest.approx(np.log1p(2 * 0.75 ** np.arange(4)).mean() / 2, rel=1e-12)


def test_a_dark_trace_earns_nothing():
    assert replay([0, 0], 1, "maximin-linear").value == offline_optimum([0, 0], 1).value == 0


@pytest.mark.parametrize("trace", [[], [[1, 2]], [1, -1], [1, np.nan], "log.csv"])
def test_bad_traces_are_refused(trace):
    with pytest.raises(ValueError, match=r"^trace must"):
        offline_optimum(trace, 1)
    with pytest.raises(ValueError, match=r"^trace must"):
        replay(trace, 1, "greedy")
