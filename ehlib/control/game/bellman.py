"""The Bellman equation of the game between a policy and its online benchmark, and its solution by policy iteration.

Our battery and that of the benchmark, the *rival*, live on one harvest, with the levels B and B* after each arrival. We
spend σ(B). An adversary chooses what the rival spends, u, and then the distribution of the next arrival X, whose mean
must be pc. The competitive ratio is the ρ for which a bounded h solves

    h(B, B*) = r(σ(B)) + min over u of [w(B, B* − u) − ρ r(u)],
    w(B, K*) = min over distributions of E h(min(B − σ(B) + X, c), min(K* + X, c)).

The *relative value* h is how much more we have yet to earn than ρ times what the rival has. The *post-decision value* w
is the same after the slot's spending, when the rival has kept K*. Both are tables, with a row for each of our levels
and a column for each of the rival's, and are bilinear between them. So a battery that lands between two levels moves
to one of them at random, with the right mean.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from ehlib.control.game.levels import Spending, locate
from ehlib.model.checks import Array, ConvergenceError
from ehlib.model.system import reward

SAME_VALUE = 1e-9  # numbers within this fraction count as equal, so a setting may miss its range by as much
NEGLIGIBLE = 1e-5  # about how far the discount moves the ratio
MOST_ROUNDS = 100  # policy iteration usually needs fewer than ten


class Strategy(NamedTuple):
    """The adversary's choices. A distribution has a few values, and each has a table in `arrivals` and `chances`."""

    spent: Array  # by the rival, at each (B, B*)
    arrivals: Array  # at each (B, K*)
    chances: Array  # the probabilities of those arrivals


@dataclass(frozen=True, eq=False)
class Game:
    """The game on one grid: `ours` and `theirs` are the levels of the two batteries, rising from 0 to the capacity."""

    mean: float
    spend: Spending
    ours: Array
    theirs: Array

    @property
    def capacity(self) -> float:
        return float(self.ours[-1])

    @property
    def discount(self) -> float:
        """A strategy may split the states into closed classes. A slight discount gives each class a finite value."""
        return 1 - NEGLIGIBLE * self.mean / self.capacity

    def rival_reward(self, spent: Array) -> Array:
        return reward(spent)

    def solve(self, ratio: float, relative_value: Array, slack: float) -> "Solution":
        """Policy iteration from a guess, until the ratio is within about `slack` of this grid's.

        The ratio can pause while the relative value still moves, so we watch the latter. The ratio has yet to fall by
        about what the adversary could gain in one slot, averaged over the states, divided by the rival's throughput.
        """
        rival_earns = reward(self.mean) / 2  # the fixed fraction earns at least this much
        strategy, _ = self.improve(ratio, relative_value)
        for _ in range(MOST_ROUNDS):
            ratio, relative_value = self.evaluate(strategy)
            strategy, improved = self.improve(ratio, relative_value)
            if np.mean(relative_value - improved) <= slack * rival_earns:
                return Solution(self, ratio, relative_value, strategy)
        raise ConvergenceError(f"the adversary's strategy did not settle in {MOST_ROUNDS} rounds")

    def improve(self, ratio: float, relative_value: Array) -> tuple[Strategy, Array]:
        """The adversary's best choices for one slot, given the relative value after it, and the value before it."""
        spent = self.spend(self.ours)
        arrivals, chances, post_decision = self.worst_laws(self.ours - spent, relative_value)
        rival_spent, after = self.best_spending(ratio, self.discount * post_decision)
        return Strategy(rival_spent, arrivals, chances), reward(spent)[:, None] + after

    def worst_laws(self, kept: Array, relative_value: Array) -> tuple[Array, Array, Array]:
        """The arrivals and chances of the worst distribution in each post-decision state, and that state's value.

        An arrival may bring the rival to any of its levels, or fill both batteries. It may also be the mean itself:
        without that steady trickle, the ratio would come out too high.
        """
        columns = []
        for rival_kept in self.theirs:
            steps = self.theirs[self.theirs >= rival_kept] - rival_kept
            differs_from_mean = abs(steps - self.mean) > SAME_VALUE * self.mean
            steps = steps[differs_from_mean]  # a second copy of the mean would stall the search
            arrivals = np.union1d(np.minimum(steps, self.capacity), [self.mean, self.capacity])
            values = self.interpolate(relative_value, kept[:, None] + arrivals, rival_kept + arrivals)
            columns.append(lowest_chord(arrivals, values, self.mean))
        low, high, post_decision = np.stack(columns, axis=-1)
        return np.array([low, high]), two_chances(low, high, self.mean), post_decision

    def best_spending(self, ratio: float, post_decision: Array) -> tuple[Array, Array]:
        """The rival's best u in each state, and w(B, B* − u) − ρ r(u).

        Within one cell of kept energy, each unit that is kept has the same worth. The rival would spend until ρ r′(u)
        falls to that worth. We clip that action to each cell in turn, and take the best cell.
        """
        worth = -np.diff(post_decision, axis=1) / np.diff(self.theirs)
        unclipped = np.divide(ratio / 2, worth, out=np.full_like(worth, np.inf), where=worth > 0) - 1
        spent, after = np.zeros_like(post_decision), post_decision.copy()
        rows = np.arange(self.ours.size)
        for j, level in enumerate(self.theirs[1:], start=1):
            least, most = level - self.theirs[1 : j + 1], level - self.theirs[:j]
            u = np.clip(unclipped[:, :j], least, most)
            outcomes = post_decision[:, :j] - worth[:, :j] * (most - u) - ratio * reward(u)
            cell = np.argmin(outcomes, axis=1)
            spent[:, j], after[:, j] = u[rows, cell], outcomes[rows, cell]
        return spent, after

    def evaluate(self, strategy: Strategy) -> tuple[float, Array]:
        """The ratio and the relative value of a strategy. One factorization gives both batteries' total rewards."""
        matrix, rewards = self.equations(strategy)
        ours, theirs = factorize(matrix).solve(rewards).T
        ratio = float(np.min(ours[theirs > 0] / theirs[theirs > 0]))  # from the worst starting state
        return ratio, (ours - ratio * theirs).reshape(strategy.spent.shape)

    def equations(self, strategy: Strategy) -> tuple[sparse.csr_array, Array]:
        """The matrix I − discount × P of a strategy's Markov chain, and a column of rewards for each battery."""
        level = self.ours[:, None]
        spent = self.spend(self.ours)[:, None]
        spending = self.moves(level, self.theirs - strategy.spent, 1.0)
        first, *others = (
            self.moves(level - spent + arrival, self.theirs + arrival, chance)
            for arrival, chance in zip(strategy.arrivals, strategy.chances, strict=True)
        )
        matrix = sparse.eye_array(strategy.spent.size) - self.discount * (spending @ sum(others, first))
        rewards = np.broadcast_arrays(reward(spent), self.rival_reward(strategy.spent))
        return matrix.tocsr(), np.column_stack([each.ravel() for each in rewards])

    def moves(self, ours: Array, theirs: Array, chance: Array | float) -> sparse.csr_array:
        """The matrix that takes each state, with some chance, to the four states around a pair of levels."""
        ours, theirs, chance = (part.ravel() for part in np.broadcast_arrays(ours, theirs, chance))
        (row, down), (column, across) = locate(self.ours, ours), locate(self.theirs, theirs)
        width, states = self.theirs.size, row.size
        corners = (row * width + column)[:, None] + [0, 1, width, width + 1]
        weights = np.c_[(1 - down) * (1 - across), (1 - down) * across, down * (1 - across), down * across]
        entries = (chance[:, None] * weights).ravel()
        matrix = sparse.csr_array((entries, corners.ravel(), 4 * np.arange(states + 1)), shape=(states, states))
        matrix.eliminate_zeros()
        return matrix

    def interpolate(self, table: Array, ours: Array, theirs: Array) -> Array:
        """A table between its levels. `theirs` is a vector, and `ours` broadcasts against it."""
        (row, down), (column, across) = locate(self.ours, ours), locate(self.theirs, theirs)
        columns = (1 - across) * table[:, column] + across * table[:, column + 1]
        place = row * theirs.size + np.arange(theirs.size)
        return (1 - down) * columns.take(place) + down * columns.take(place + theirs.size)


class Solution(NamedTuple):
    game: Game
    ratio: float
    relative_value: Array
    strategy: Strategy

    def moved_to(self, game: Game, slack: float) -> "Solution":
        """Solve the game on another grid, starting from this solution."""
        guess = self.game.interpolate(self.relative_value, game.ours[:, None], game.theirs)
        return game.solve(self.ratio, guess, slack)


def factorize(matrix: sparse.csr_array) -> SuperLU:
    """The equations are diagonally dominant and nearly triangular, so reordering them would only cost time."""
    return splu(matrix.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)


def two_chances(low: Array, high: Array, mean: float) -> Array:
    """The probabilities with which two arrivals have this mean."""
    of_high = (mean - low) / (high - low)
    return np.array([1 - of_high, of_high])


def lowest_chord(arrivals: Array, values: Array, mean: float) -> tuple[Array, Array, Array]:
    """For each row of values, the two arrivals with this mean whose expected value is least, and that value.

    They are the ends of the lowest chord that passes over the mean. We hold one end and swing the chord down as far as
    it will go, and then do the same about the other end, until no chord falls.
    """
    rows, split = np.arange(len(values)), np.searchsorted(arrivals, mean, side="right")
    small, large = arrivals[:split], arrivals[split:]
    after_small, after_large = values[:, :split], values[:, split:]
    high, least = np.full(rows.size, large.size - 1), np.full(rows.size, np.inf)
    while True:
        rises = (after_large[rows, high, None] - after_small) / (large[high, None] - small)
        low = np.argmax(rises, axis=1)
        rises = (after_large - after_small[rows, low, None]) / (large - small[low, None])
        high = np.argmin(rises, axis=1)
        expected = after_small[rows, low] + (mean - small[low]) * rises[rows, high]
        if not np.any(expected < least):
            return small[low], large[high], expected
        least = np.minimum(least, expected)
