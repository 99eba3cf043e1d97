"""A proven lower bound on a slope's competitive ratio, from a finite game in which every rounding helps the rival.

The chapter `true_loss` has the whole argument. In short, we build a copy of each battery, and round its levels and
arrivals at random, with the right mean.

1. Our copy earns no more than we do, because the reward is concave.
2. The rival's copy lives on a lattice of step δ = c/n. Its capacity is c + δ, and it may spend as little as −2δ.
3. It is paid a little more than the reward, to make up for the variance of the rounding. So it earns no less than the
   rival does.

The copies have finitely many states and choices. So the drift inequality of the book's Theorem G can be checked in
every one of them, for any table h, wherever that came from. The check is in floating point, with a margin for rounding.
"""

import math

import numpy as np

from ehlib.control import blas, guarantee
from ehlib.control.game import bellman, levels
from ehlib.control.game.large import LargeGame
from ehlib.model.checks import Array, integer, number
from ehlib.model.system import reward
from ehlib.paper.lattice_loops import Landing, least_outcomes
from ehlib.theory.worst_case import worst_case_throughput

OUR_CELLS = 48
USUAL_STEP = 0.25  # of the lattice, in units of the noise power; it costs about half a point
USUAL_CELLS, MOST_CELLS = 280, 2000  # the range within which the lattice takes that step
MOST_BORROWED = 2  # steps of the lattice
MARGIN = 1e-10  # times the largest entry of h; the few dozen operations of one check lose under 1e-13 of it
SLACK = 1e-6  # how closely the game is solved, which affects only how good the bound is


def proven_guarantee(capacity: float, mcr: float, slope: float, cells: int | None = None) -> float:
    """A number that is proved to be at most the true guarantee of a slope.

    The rival's battery is rounded to a lattice with this many cells, at most 2,000, always in the rival's favour. The
    bound is close only if `capacity / cells` is well below 1, and the time grows with the square of `cells`. By
    default there are four cells to a unit of energy, but no fewer than 280.
    """
    slope = number("slope", slope, 0, 1, "(]")
    setting = guarantee.setting(capacity, number("mcr", mcr, 0.01, 0.999, "[]"), slope)
    c, p, spend = setting.capacity, setting.mcr, setting.spend
    if cells is None:
        cells = min(max(math.ceil(c / USUAL_STEP), USUAL_CELLS), MOST_CELLS)
    cells = integer("cells", cells, 2, MOST_CELLS)
    game = LatticeGame(p * c, spend, levels.our_levels(c, p, spend, OUR_CELLS), c / cells * np.arange(cells + 2))
    with blas.one_thread():
        _, rough = guarantee.refine(setting, tolerance=0.01)
        solution = rough.moved_to(game, SLACK)
    # A rival that matters earns more than we do, and so more than the worst-case throughput.
    lost = shortfall(game, solution.ratio, solution.relative_value) / worst_case_throughput(c, p, slope)
    return float(np.clip(solution.ratio - lost, 0, 1))


class LatticeGame(LargeGame):
    """The game between the two copies. `theirs` is the lattice, from 0 to c + δ, and holds every arrival."""

    def rival_reward(self, spent: Array) -> Array:
        step = self.theirs[1]
        curvature = 1 / (2 * (1 + np.maximum(spent - 6 * step, 0)) ** 2)
        return reward(np.maximum(spent, 0)) + np.minimum(spent, 0) / 2 + 3 * step**2 / 8 * curvature

    def landings(self, kept: Array, relative_value: Array) -> list[Landing]:
        arrivals = self.theirs[:-1]
        table = np.pad(relative_value, [(0, 0), (0, arrivals.size)], mode="edge")
        return [Landing(table, *levels.locate(self.ours, each + arrivals), arrivals - self.mean) for each in kept]

    def worst_laws(self, kept: Array, relative_value: Array) -> tuple[Array, Array, Array]:
        chords = [landing.lowest_chords(self.theirs.size) for landing in self.landings(kept, relative_value)]
        low, high, _, post_decision = map(np.array, zip(*chords, strict=True))
        arrivals = self.theirs[np.array([low, high])]
        return arrivals, bellman.two_chances(arrivals[0], arrivals[1], self.mean), post_decision

    def best_spending(self, ratio: float, post_decision: Array) -> tuple[Array, Array]:
        choices = self.theirs[1] * np.arange(-MOST_BORROWED, self.theirs.size)
        choice, after = least_outcomes(post_decision, ratio * self.rival_reward(choices), MOST_BORROWED)
        return choices[choice], after


def shortfall(game: LatticeGame, ratio: float, relative_value: Array) -> float:
    """The slack ε: the most by which the drift inequality fails, for any state, spending and distribution.

    For any number λ, a distribution's expected value of h is at least the least value of h − λ (arrival − mean). So
    the search for the worst distribution only suggests λ, and need not be trusted.
    """
    spent = game.spend(game.ours)
    post_decision = np.empty_like(relative_value)
    for i, landing in enumerate(game.landings(game.ours - spent, relative_value)):
        _, _, multipliers, _ = landing.lowest_chords(game.theirs.size)
        post_decision[i] = landing.dual_bounds(multipliers)
    _, after = game.best_spending(ratio, post_decision)
    failure = np.max(relative_value - reward(spent)[:, None] - after)
    return float(max(failure, 0) + MARGIN * np.max(abs(relative_value)))
