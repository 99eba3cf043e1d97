"""The true guarantee with a standard or mean absolute deviation, against linear programs and laws that are unique."""

import numpy as np
import pytest
from scipy.optimize import linprog

import ehlib as eh
from ehlib.control import guarantee
from ehlib.control.game import moments

SLOW = pytest.mark.slow


def deviations(values, weights):
    centred = values - np.dot(weights, values)
    return {"std": np.sqrt(np.dot(weights, centred**2)), "mad": np.dot(weights, abs(centred))}


@pytest.mark.parametrize(
    ("values", "weights", "given"),
    [
        ([0, 30], [0.9, 0.1], ["std", "mad"]),
        pytest.param([0, 30], [0.9, 0.1], ["std"], marks=SLOW),
        pytest.param([0, 30], [0.3, 0.7], ["mad"], marks=SLOW),
        pytest.param([0, 3, 30], [0.45, 0.5, 0.05], ["std", "mad"], marks=SLOW),  # the greatest variance for its mad
        pytest.param([1, 9], [0.5, 0.5], ["std", "mad"], marks=SLOW),  # the least
        pytest.param([0, 10], [0.7, 0.3], ["std", "mad"], marks=SLOW),  # the least, where 0 is in the way
        pytest.param([3], [1], ["std", "mad"], marks=SLOW),
        pytest.param([3], [1], ["std"], marks=SLOW),
    ],
)
def test_on_the_edge_only_one_law_is_left_and_the_guarantee_is_its_true_factor(values, weights, given):
    system = eh.System(30, eh.Discrete(values, weights))
    own = deviations(np.array(values), weights)
    found = eh.true_guarantee(30, system.mcr, **{name: own[name] for name in given})
    factor = eh.throughput(system, "maximin-linear").value / eh.optimal(system).value
    assert abs(found.value - factor) <= found.error <= 2e-3


@pytest.mark.parametrize(("p", "part"), [(0.1, 0.3), (0.1, 0.9), (0.5, 0.6), (0.8, 0.95)])
def test_the_range_of_the_standard_deviation_is_that_of_a_linear_program(p, part):
    mad = part * moments.mad_range(1, p)[1]
    x = np.linspace(0, 1, 401) - p
    ends = [sign * linprog(sign * x**2, A_eq=[x**0, x, abs(x)], b_eq=[1, 0, mad]).fun for sign in (1, -1)]
    assert moments.std_range(1, p, mad) == pytest.approx(np.sqrt(ends), abs=1e-4)


@pytest.mark.parametrize("given", [{}, {"std": 6}, {"mad": 3}, {"std": 5, "mad": 3}])
def test_the_simplex_finds_the_law_of_a_linear_program(given):
    game = guarantee.setting(30, 0.1, lambda battery, gain: 0.2 * battery, **given).on_grid(4, 12)
    rng, kept = np.random.default_rng(0), 0.8 * game.ours
    h = rng.normal(size=(game.ours.size, game.theirs.size))
    arrivals, chances, found = game.worst_laws(kept, h)
    for i, k in zip(rng.integers(kept.size, size=4), rng.integers(game.theirs.size, size=4), strict=True):
        law = arrivals[:, i, k]
        assert chances[:, i, k] @ law == pytest.approx(3)
        assert {name: deviations(law, chances[:, i, k])[name] for name in given} == pytest.approx(given)
        aimed = np.r_[game.ours - kept[i], game.theirs - game.theirs[k]]
        x = np.r_[law, game.moments.arrivals(6), aimed[aimed >= 0]]
        values = game.interpolate(h, kept[i] + x, game.theirs[k] + x)
        rows = np.array([x**0, x, abs(x - 3), (x - 3) ** 2])[game.moments.fixed]
        means = np.array([1, 3, given.get("mad", 0), given.get("std", 0) ** 2])[game.moments.fixed]
        assert found[i, k] == pytest.approx(linprog(values, A_eq=rows, b_eq=means).fun, abs=1e-6)


@SLOW
@pytest.mark.parametrize("seed", range(60))
def test_moments_on_and_beside_the_edge_are_met_in_every_state(seed):
    rng = np.random.default_rng(seed)
    p = rng.choice([0.01 ** rng.random(), 1 - 10 ** rng.uniform(-5, -1), 0.5])
    c, near = 10 ** rng.uniform(-3, 4) / p, 10 ** rng.uniform(-9, 0)
    first, second = rng.choice([0, 1, near, 1 - near, rng.random()], 2)
    mad = first * moments.mad_range(c, p * c)[1]
    std = np.interp(second, [0, 1], moments.std_range(c, p * c, mad))
    _, solution = guarantee.refine(guarantee.setting(c, p, "maximin-linear", std, mad), 0.02)
    x, chances = solution.strategy.arrivals / c - p, solution.strategy.chances
    for power, expected in [(x, 0), (abs(x), mad / c), (x**2, (std / c) ** 2)]:
        assert np.max(abs(np.sum(chances * power, axis=0) - expected)) < 3e-5 * p


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"std": 9.01}, r"std = 9.01.*std must be in \[0, 9\]"),
        ({"std": -1}, r"std must be in \[0, 9\]"),
        ({"mad": 5.5}, r"mad must be in \[0, 5.4\]"),
        ({"std": 2, "mad": 3}, r"mad = 3, std must be in \[3, 6.708204\]"),
        ({"std": 7, "mad": 3}, r"mad = 3, std must be in \[3, 6.708204\]"),
        ({"std": np.nan}, "std must be in"),
        ({"mad": "3"}, "mad must be a number"),
        ({"mad": [1, 2]}, "mad must be one number"),
    ],
)
def test_moments_that_no_law_has_are_refused_with_the_possible_range(given, message):
    with pytest.raises(ValueError, match=message):
        eh.true_guarantee(30, 0.1, **given)
