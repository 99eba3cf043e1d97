"""The true guarantee against reference values, closed forms, the solvers for one law, and its own theorem."""

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator
from scipy.optimize import linprog

import ehlib as eh
from ehlib.control import guarantee, policies
from ehlib.control.game import bellman
from ehlib.model.system import reward


def random_setting(rng, least_mcr):
    """Any capacity, MCR and policy that the function takes. Most MCRs are small, and some are close to 1."""
    p = least_mcr ** rng.random() if rng.random() < 0.8 else 1 - 10 ** rng.uniform(-4, -1)
    slope = min(p * 10 ** rng.uniform(-1, 1), 1)
    policy = [*guarantee.POLICIES, slope, slope][rng.integers(len(guarantee.POLICIES) + 2)]
    return 10 ** rng.uniform(-3, 4) / p, p, policy


def random_law(rng, c, p):
    """The values and weights of a law on [0, c] with the mean pc, and with two values on each side of that."""
    low, high = p * c * rng.random(2), c * p ** (rng.random(2) ** 3)
    of_low, of_high = rng.dirichlet([0.3, 0.3], 2)
    weights = np.r_[(of_high @ high - p * c) * of_low, (p * c - of_low @ low) * of_high]
    return np.r_[low, high], weights / weights.sum()


@pytest.mark.parametrize(
    ("c", "p", "policy", "expected"),
    [  # from a separate program, on a uniform grid of 160 cells
        (70, 0.1, "maximin-linear", 0.9249),
        (1e4, 0.1, "maximin-linear", 0.9539),
        (1, 0.5, "maximin-linear", 0.9525),
        (10, 0.1, "factor-linear", 0.9158),
        (10, 0.1, "fixed-fraction", 0.7443),
        (70, 0.1, "maximin", 0.9232),
    ],
)
def test_the_reference_values(c, p, policy, expected):
    found = eh.true_guarantee(c, p, policy)
    assert abs(found.value - expected) <= found.error <= 2e-3


@pytest.mark.parametrize(("p", "s"), [(0.3, 0.2), (1 / np.e, 0.8), (0.987, 0.5)])
def test_at_low_snr_it_is_the_fraction_of_the_energy_that_is_not_spilled(p, s):
    found = eh.true_guarantee(1e-3 / p, p, s)
    bend = 1e-3 / p / 2  # the reward is linear only to within this fraction
    assert found.value == pytest.approx(s / (1 - (1 - p) * (1 - s)), abs=found.error + bend)


def test_at_an_mcr_next_to_one_the_battery_is_always_full():
    found = eh.true_guarantee(10, 1 - 1e-15, 0.3)
    assert found.value == pytest.approx(reward(3) / reward(10), abs=found.error)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 24))])
def test_it_lies_between_the_nominal_factor_and_the_true_factor_on_any_law(seed):
    rng = np.random.default_rng(seed)
    c, p, policy = random_setting(rng, least_mcr=0.05)
    found = eh.true_guarantee(c, p, policy)
    for values, weights in [([0, c], [1 - p, p]), *(random_law(rng, c, p) for _ in range(4))]:
        system = eh.System(c, eh.Discrete(values, weights))
        assert system.mcr == pytest.approx(p)
        rule = policy if isinstance(policy, str) else lambda battery, gain: policy * battery
        earned, best = eh.throughput(system, rule, tolerance=1e-4), eh.optimal(system, tolerance=1e-4)
        assert found.value - found.error <= earned.value / best.value + 2e-4
    if policy != "maximin":
        slope = policies.slope(policy, system) if isinstance(policy, str) else policy
        assert eh.nominal_factor(c, p, slope) <= found.value + found.error


@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 22))])
def test_a_laws_own_moments_give_a_bound_between_the_plain_guarantee_and_its_true_factor(seed):
    rng = np.random.default_rng(seed)
    c, p, policy = random_setting(rng, least_mcr=0.05)
    values, weights = random_law(rng, c, p)
    std, mad = np.sqrt(weights @ (values - p * c) ** 2), weights @ abs(values - p * c)
    system = eh.System(c, eh.Discrete(values, weights))
    factor = eh.throughput(system, policy, tolerance=1e-4).value / eh.optimal(system, tolerance=1e-4).value
    plain, both = eh.true_guarantee(c, p, policy), eh.true_guarantee(c, p, policy, std=std, mad=mad)
    for one in (eh.true_guarantee(c, p, policy, std=std), eh.true_guarantee(c, p, policy, mad=mad)):
        assert plain.value - plain.error <= one.value + one.error
        assert one.value - one.error <= both.value + both.error
    assert both.value - both.error <= factor + 2e-4


@pytest.mark.slow
@pytest.mark.parametrize(("c", "p", "policy"), [(31, 0.217, "maximin-linear"), (3, 0.41, "maximin")])
def test_the_theorems_inequality_holds_off_the_grid_and_is_tight(c, p, policy):
    setting = guarantee.setting(c, p, policy)
    _, rough = guarantee.refine(setting, 0.1)
    game, ratio, relative_value, _ = rough.moved_to(setting.on_grid(96, 96), slack=1e-8)
    h, spend = RegularGridInterpolator((game.ours, game.theirs), relative_value), setting.spend
    rng = np.random.default_rng(0)
    margins = []
    for ours, theirs in c * rng.random((20, 2)):
        u = theirs * np.r_[rng.random(80), 1][:, None, None]
        low, high = p * c * np.r_[0, rng.random(20), 1][:, None], c * p ** np.r_[0, rng.random(60)]
        after_low, after_high = (
            h((np.minimum(ours - spend(ours) + x, c), np.minimum(theirs - u + x, c))) for x in (low, high)
        )
        expected = after_low + (p * c - low) / (high - low) * (after_high - after_low)
        margins.append(np.min(reward(spend(ours)) - ratio * reward(u) + expected) - h((ours, theirs)))
    assert min(margins) > -1e-3 * reward(p * c)
    assert np.median(margins) < 1e-3 * reward(p * c)


def test_the_worst_law_is_that_of_a_linear_program():
    rng = np.random.default_rng(0)
    arrivals, values = np.sort(np.r_[0, 0.3, rng.random(12), 1]), rng.normal(size=(20, 15))
    _, _, found = bellman.lowest_chord(arrivals, values, 0.3)
    assert found == pytest.approx([linprog(row, A_eq=[arrivals, np.ones(15)], b_eq=[0.3, 1]).fun for row in values])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 110))
def test_the_error_covers_the_distance_to_a_much_finer_grid(seed):
    setting = guarantee.setting(*random_setting(np.random.default_rng(seed), least_mcr=0.02))
    found, solution = guarantee.refine(setting, 2e-3)
    finer = solution.moved_to(setting.on_grid(300, 156), slack=1e-5)  # it shares few levels with the others
    assert abs(found.value - finer.ratio) <= found.error <= 2e-3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "cells"),
    [
        ((63.6, 0.9486, "greedy"), (130, 228)),  # halving the rival's cells twice changes nothing
        ((21750, 0.0304, 0.00354), (600, 108)),  # our battery hardly leaves its top cell
    ],
)
def test_the_error_covers_a_value_that_settles_late(setting, cells):
    setting = guarantee.setting(*setting)
    found, solution = guarantee.refine(setting, 2e-3)
    assert abs(found.value - solution.moved_to(setting.on_grid(*cells), slack=1e-5).ratio) <= found.error


@pytest.mark.slow
def test_the_least_guarantee_of_the_maximin_linear_policy():
    found = eh.true_guarantee(650, 0.01, tolerance=1e-3)
    assert abs(found.value - 0.9169) <= found.error <= 1e-3


@pytest.mark.parametrize(("c", "p"), [(0.1, 0.03 - 0.02), (1e-3 / 0.7, 0.7), (np.nextafter(2e4, 1e5), 0.5)])
def test_rounding_does_not_put_a_setting_out_of_range(c, p):
    setting = guarantee.setting(c, p, "Greedy")
    assert (setting.capacity, setting.mcr) == (c, p)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((100, 0.009), r"mcr must be in \[0.01, 1\)"),
        ((100, 1), r"mcr must be in \[0.01, 1\)"),
        ((0, 0.1), "capacity must be in"),
        (([1, 2], 0.1), "capacity must be one number"),
        ((0.009, 0.1), "mean SNR.*−30 to 40 dB"),
        ((2e5, 0.1), "mean SNR.*−30 to 40 dB"),
        ((10, 0.1, "rca-maximin"), "uses the channel"),
        ((10, 0.1, "lyapunov"), "uses the channel"),
        ((10, 0.1, "maximin-liner"), "did you mean 'maximin-linear'"),
        ((10, 0.1, 1.5), r"slope.*\(0, 1\]"),
        ((10, 0.1, np.nan), r"slope.*\(0, 1\]"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        eh.true_guarantee(*arguments)


def test_a_tolerance_that_cannot_be_met_is_an_error(monkeypatch):
    with pytest.raises(ValueError, match="tolerance must be in"):
        eh.true_guarantee(70, 0.1, tolerance=1e-5)
    monkeypatch.setattr(guarantee, "MOST_STATES", 50 * 50)
    with pytest.raises(eh.ConvergenceError, match=r"about 0\.92.*loosen the tolerance"):
        eh.true_guarantee(70, 0.1, tolerance=1e-4)
