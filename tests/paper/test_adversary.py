"""The true guarantee from both sides: the adversary attains it on real batteries, and the lattice proves nearly it."""

import numpy as np
import pytest

import ehlib as eh
from ehlib import paper
from ehlib.control.game import bellman, large
from ehlib.model.system import reward
from ehlib.paper import lattice

SLOW = pytest.mark.slow


@pytest.mark.parametrize(
    "setting",
    [
        pytest.param((70, 0.1, "maximin-linear"), marks=SLOW),
        (1, 0.5, "maximin-linear"),
        pytest.param((10, 0.137, 0.1), marks=SLOW),
        pytest.param((300, 0.73, "maximin"), marks=SLOW),
        pytest.param((70, 0.1, lambda battery, gain: np.minimum(battery, 0.15 * battery + 1.5)), marks=SLOW),
    ],
)
def test_the_adversary_comes_close_to_the_value_on_the_exact_recursion(setting):
    c, p, _ = setting
    duel = paper.worst_harvest(*setting, slots=1000, runs=400)
    for level, spent in [(duel.battery, duel.spent), (duel.rival_battery, duel.rival_spent)]:
        assert np.all((spent >= 0) & (spent <= level))
        assert np.array_equal(level[:, 1:], np.minimum((level - spent)[:, :-1] + duel.arrivals[:, 1:], c))
    arrivals = duel.arrivals[:, 1:]
    assert abs(arrivals.mean() - p * c) < 4 * arrivals.std() / np.sqrt(arrivals.size)
    ratio = reward(duel.spent[:, 100:]).sum() / reward(duel.rival_spent[:, 100:]).sum()
    assert ratio == pytest.approx(eh.true_guarantee(*setting).value, abs=2e-3)


@pytest.mark.parametrize(("c", "p", "s"), [(1, 0.5, 1), pytest.param(8, 0.237, 0.4, marks=SLOW)])
def test_the_proven_bound_rises_toward_the_value_from_below(c, p, s):
    found = eh.true_guarantee(c, p, s, tolerance=5e-4)
    coarse, fine = (paper.proven_guarantee(c, p, s, cells) for cells in (10, 100))
    assert coarse < fine < found.value + found.error
    assert fine > found.value - 0.01


@SLOW
def test_nine_tenths_are_proved_at_the_worst_sampled_setting():
    c, p = 10**0.8 / 0.01, 0.01
    assert 0.907 < paper.proven_guarantee(c, p, eh.maximin_slope(c, p)) < 0.9169


def test_the_compiled_loops_and_gmres_agree_with_a_plain_computation(monkeypatch):
    monkeypatch.setattr(large, "FEW_STATES", 0)
    c, cells, rng = 4, 20, np.random.default_rng(0)
    game = lattice.LatticeGame(1.3, lambda level: 0.6 * level, np.linspace(0, c, 13), c / cells * np.arange(cells + 2))
    h, arrivals, kept = rng.normal(size=(13, cells + 2)), game.theirs[:-1], 0.4 * game.ours
    _, _, post_decision = game.worst_laws(kept, h)
    for k, rival_kept in enumerate(game.theirs):
        values = game.interpolate(h, kept[:, None] + arrivals, rival_kept + arrivals)
        assert post_decision[:, k] == pytest.approx(bellman.lowest_chord(arrivals, values, game.mean)[2])
    spent = game.theirs[:, None] - game.theirs
    outcomes = np.where(spent > -2.5 * c / cells, h[:, None] - 0.9 * game.rival_reward(spent), np.inf)
    assert game.best_spending(0.9, h)[1] == pytest.approx(outcomes.min(axis=2))
    strategy = game.solve(1, 0 * h, 1e-6).strategy
    (ratio, by_gmres), (lu_ratio, by_lu) = game.evaluate(strategy), bellman.Game.evaluate(game, strategy)
    assert ratio == pytest.approx(lu_ratio, abs=1e-5)
    assert by_gmres == pytest.approx(by_lu - by_lu[-1, -1], abs=1e-4)


def test_the_check_refuses_a_ratio_or_a_table_that_is_wrong():
    c, p = 4, 0.3
    game = lattice.LatticeGame(p * c, lambda level: 0.6 * level, np.linspace(0, c, 13), c / 20 * np.arange(22))
    _, ratio, relative_value, _ = game.solve(1, np.zeros((13, 22)), 1e-8)
    assert lattice.shortfall(game, ratio, relative_value) < 1e-4
    assert lattice.shortfall(game, ratio + 0.01, relative_value) > 0.01 * reward(p * c) / 2
    relative_value[5, 7] += 0.01
    assert lattice.shortfall(game, ratio, relative_value) > 0.009


@pytest.mark.parametrize("step", [0.05, 0.5, 2])
def test_the_rivals_copy_earns_at_least_what_the_rival_does(step):
    """Steps 2 and 3 of the argument, with the mean over the three roundings taken exactly."""
    c, rng = 10 * step, np.random.default_rng(0)
    game = lattice.LatticeGame(step, None, np.array([0, c]), step * np.arange(12))
    kept, arrival, fraction = rng.random((3, 5000)) ** 3 * [[c], [c], [1]]
    level = np.minimum(kept + arrival, c)
    cells, along = np.divmod(np.array([kept, arrival, (1 - fraction) * level]) / step, 1)
    earned = 0
    for draws in np.ndindex(2, 2, 2):
        up = np.array(draws)[:, None]
        before, arrived, after = step * (cells + up)
        chance = np.where(up, along, 1 - along).prod(axis=0)
        spent = np.minimum(before + arrived, c + step) - after
        assert np.all(spent > -(lattice.MOST_BORROWED + 0.5) * step)
        earned += chance * game.rival_reward(spent)
    assert np.all(earned >= reward(fraction * level))
