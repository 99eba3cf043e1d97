"""Policies as researchers build them: with rounding, with many steps, and slow to answer."""

import time
from itertools import islice

import numpy as np
import pytest
from scipy.integrate import quad

from benchmarks import ordinary
from benchmarks.accuracy import trial
from ehlib import Bernoulli, Discrete, Exponential, System, replay, simulate, throughput

STATIC, FADING = (System(20, Exponential(3), fading) for fading in ("static", "rayleigh"))
ALWAYS_FULL = System(4, Discrete([4]), "rayleigh")


def agree(found, other):
    return abs(found.value - other.value) <= found.error + other.error


PROBLEMS = [
    pytest.param(problem, id=problem.kind, marks=[pytest.mark.slow] if k >= 2 else [])
    for k, problem in enumerate(islice(ordinary.cases(seed=1), 10))
]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_generated_cases(problem):
    assert trial(problem).miss <= 1


@pytest.mark.parametrize(("foot", "width"), [(6.1, 0.002), (7.3, 0.001)])
@pytest.mark.slow
def test_a_narrow_tent_between_the_nodes_is_not_missed(foot, width):
    system, corners = System(20, Exponential(2)), foot + width * np.array([0, 1, 3, 4])

    def tent(b, g):
        return b * np.interp(b, corners, [0.2, 1, 1, 0.2])

    value, doubt = ordinary.on_mesh(system, ordinary.smooth(tent, system), np.linspace(foot, corners[-1], 161))
    found = throughput(system, tent)
    assert abs(found.value - value) <= found.error + doubt


@pytest.mark.parametrize(
    "policy",
    [
        lambda b, g: np.where(np.asarray(g, dtype=float) < 0.5, 0, b),
        lambda b, g=None: b if g is None else b * (g >= 0.5),
    ],
)
def test_a_policy_that_would_also_answer_without_a_gain(policy):
    exact = quad(lambda g: np.log1p(4 * g) * np.exp(-g) / 2, 0.5, np.inf)[0]
    found = throughput(ALWAYS_FULL, policy)
    assert abs(found.value - exact) <= found.error <= 1e-5 * exact


@pytest.mark.parametrize("law", [Exponential(3), Bernoulli(0.5, 4)])
@pytest.mark.parametrize("fading", ["static", "rayleigh"])
@pytest.mark.slow
def test_a_policy_is_asked_only_about_states_of_the_model(law, fading):
    def on_off(b, g):
        if not (b.size and b.shape == g.shape and 0 <= b.min() <= b.max() <= 20 and g.min() > 0):
            pytest.fail("no such state")  # which no `except Exception` can swallow
        if fading == "static" and (g != 1).any():
            pytest.fail("no such gain")
        return 2.0 * (b >= 2)

    system = System(20, law, fading)
    run = simulate(system, on_off, 50, 400, start="steady")
    assert throughput(system, on_off).value == pytest.approx(run.value, abs=4 * run.error)


@pytest.mark.parametrize(
    "system",
    [
        System(0.7, Discrete([0.7])),
        *(pytest.param(each, marks=pytest.mark.slow) for each in (STATIC, FADING, System(20.1, Bernoulli(0.5, 0.7)))),
    ],
)
def test_rounding_is_clipped_and_counted_in_the_error(system):
    exact = throughput(system, "greedy", tolerance=1e-8)
    assert agree(throughput(system, lambda b, g: b.astype("f4")), exact)
    assert agree(throughput(system, lambda b, g: b.astype("f2"), tolerance=1e-2), exact)
    assert replay([0.1, 0.7], 1, lambda b, g: b.astype("f4")).spent == pytest.approx([0.1, 0.7], rel=1e-6)


def test_an_overspend_beyond_rounding_is_refused_at_any_tolerance():
    with pytest.raises(ValueError, match="overspends"):
        throughput(STATIC, lambda b, g: 1.01 * b, tolerance=0.1)


def test_a_rough_inner_loop_is_judged_at_the_tolerance_that_was_asked_for():
    def third(b, g):
        spent = b
        while abs(3 * spent - b).max() > 0.01:  # so each answer depends a little on the other levels
            spent = (spent + b / 3) / 2
        return spent

    with pytest.raises(ValueError, match=r"If that is rounding, pass a tolerance above"):
        throughput(STATIC, third)
    assert agree(throughput(STATIC, third, tolerance=1e-2), throughput(STATIC, lambda b, g: b / 3))


@pytest.mark.parametrize("exploration", [0, 1e-9])
def test_an_agent_that_all_but_never_explores_is_solved(exploration):
    rng = np.random.default_rng(0)

    def agent(b, g):
        return np.where(rng.random(b.shape) < exploration, b, np.minimum(b, 3))

    assert agree(throughput(STATIC, agent), throughput(STATIC, lambda b, g: np.minimum(b, 3), tolerance=1e-7))


@pytest.mark.slow
def test_hundreds_of_steps_in_the_gain_converge():
    """Rounding down to steps of 0.01 takes half a step off the water level, on average."""

    def water_filling(b, g, lowered=0.0):
        return np.clip(0.3 * b + 1 - lowered - 1 / g, 0, b)

    stepped = throughput(FADING, lambda b, g: np.minimum(b, 0.01 * np.floor(water_filling(b, g) / 0.01)))
    smooth = throughput(FADING, lambda b, g: water_filling(b, g, lowered=0.005))
    assert stepped.value == pytest.approx(smooth.value, rel=5e-5)


@pytest.mark.slow
def test_a_radios_levels_on_bursts_against_monte_carlo():
    system, levels = System(20, Bernoulli(0.1, 20), "rayleigh"), np.r_[0, 10 ** (np.arange(-5, 9, 2) / 10)]

    def radio(b, g):
        return levels[np.searchsorted(levels, np.clip(0.3 * b + 1 - 1 / g, 0, b), side="right") - 1]

    run = simulate(system, radio, 2000, 10_000)
    assert throughput(system, radio).value == pytest.approx(run.value, abs=4 * run.error)


def test_no_clock_is_read(monkeypatch):
    policy, expected = lambda b, g: 2.0 * (b >= 2), throughput(STATIC, lambda b, g: 2.0 * (b >= 2))
    with monkeypatch.context() as patch:
        for clock in ("perf_counter", "monotonic", "process_time", "thread_time", "time"):
            patch.delattr(time, clock)
        assert throughput(STATIC, policy) == expected


@pytest.mark.slow
def test_a_slow_policy_with_jumps_is_answered():
    powers = np.linspace(0, 10, 21)

    def one_step(b, g):
        allowed = powers[powers <= b]
        return allowed[np.argmax(np.log1p(g * allowed) / 2 + 0.7 * np.sqrt(b - allowed + 1))]

    found = throughput(System(10, Exponential(2), "rayleigh"), np.vectorize(one_step, otypes=[float]))
    assert abs(found.value - 0.4573312) <= found.error
