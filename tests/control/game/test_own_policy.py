"""The true guarantee of a callable, against the same policy by name, finer grids and single laws."""

import itertools

import numpy as np
import pytest

import ehlib as eh
from ehlib.control import guarantee
from ehlib.control.game import kinks

SLOW = pytest.mark.slow


def with_offset(battery, gain):
    return np.minimum(battery, 0.15 * battery + 1.5)


def test_an_offset_beats_the_papers_slope_by_three_points():
    found = eh.true_guarantee(70, 0.1, with_offset)
    assert abs(found.value - 0.9575) <= found.error <= 2e-3  # the value is from a separate program


@pytest.mark.parametrize("name", ["maximin-linear", "maximin", "greedy"])
@SLOW
def test_a_built_in_policy_has_the_same_guarantee_as_a_callable(name):
    named = eh.true_guarantee(20, 0.2, name)
    rule = eh.policy(name, eh.System(20, eh.Bernoulli(0.2, 20)))
    for policy in (rule, lambda battery, gain, system: eh.policy(name, system)(battery, gain)):
        found = eh.true_guarantee(20, 0.2, policy)
        assert abs(found.value - named.value) <= found.error + named.error


@SLOW
@pytest.mark.parametrize("name", ["rca-maximin", "lyapunov", "optimal"])
def test_a_policy_that_uses_the_gain_is_asked_with_the_gain_one(name):
    system = eh.System(30, eh.Uniform(0, 6))
    policy = eh.optimal(system).policy if name == "optimal" else eh.policy(name, system)
    found = eh.true_guarantee(30, 0.1, policy)
    assert found.value == pytest.approx(eh.true_guarantee(30, 0.1, lambda b, gain: policy(b, 1.0)).value)
    for each in (system, eh.System(30, eh.Bernoulli(0.1, 30))):
        assert found.value - found.error <= eh.throughput(each, policy).value / eh.optimal(each).value


KINKED = {
    "offset": (966, 0.127, lambda b, gain: np.minimum(b, 0.3 * b + 95)),
    "reserve": (850, 0.33, lambda b, gain: 0.8 * np.maximum(b - 200, 0)),
    "cap": (11, 0.15, lambda b, gain: np.minimum(b, 2.1)),
    "no overflow": (1414, 0.059, lambda b, gain: np.maximum(np.minimum(b, 66.7), b - 1160)),
    "narrow dip": (1.4, 0.195, lambda b, gain: 0.3 * b * (1 - 0.7 * np.maximum(1 - abs(b - 0.61) / 0.005, 0))),
    "steep ramp": (89, 0.26, lambda b, gain: np.minimum(b, 14 + 23 * np.clip(b - 50, 0, 1))),
}


@SLOW
@pytest.mark.parametrize("name", KINKED)
def test_the_error_holds_for_a_policy_with_kinks(name):
    setting = guarantee.setting(*KINKED[name])
    found, solution = guarantee.refine(setting, 2e-3)
    finer = solution.moved_to(setting.on_grid(130, 132), slack=1e-5)
    assert abs(found.value - finer.ratio) <= found.error <= 2e-3


@SLOW
def test_the_adversary_holds_the_battery_in_a_narrow_dip():
    """The policy spends nothing at one level, so a battery that reaches it stays there."""
    found = eh.true_guarantee(10, 0.2, lambda b, gain: 0.5 * b * np.minimum(abs(b - 10) / 0.01, 1))
    assert found.value <= found.error


def test_the_grid_holds_a_kink_and_the_levels_that_lead_to_it():
    levels = kinks.fitted_levels(10, 0.2, lambda b: np.minimum(b, np.e), cells=12)
    for multiple in (1, 2, 3):
        assert np.min(abs(levels - multiple * np.e)) < 1e-9


def remembering():
    calls = itertools.count()
    return lambda battery, gain: battery / (2 + next(calls) % 2)


def threshold(battery, gain):
    return np.where(battery > 4, battery / 2, 0)


def erratic(battery, gain):
    return battery * np.random.default_rng().random(battery.shape)


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        (threshold, "'threshold' jumps at the level 4"),
        (erratic, "'erratic' is random"),
        (remembering(), "depends on its earlier calls"),
        (lambda battery, gain: battery + 1, "overspends"),
        (lambda battery, gain, arrival: np.minimum(battery, arrival), "arrival"),
        (lambda battery: battery, r"a callable \(battery, gain\)"),
    ],
)
def test_a_callable_that_is_no_continuous_function_of_the_level_is_refused(policy, message):
    with pytest.raises(ValueError, match=message):
        eh.true_guarantee(10, 0.2, policy)
