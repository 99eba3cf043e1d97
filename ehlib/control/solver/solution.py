"""One policy's average reward on one grid, by one linear solve.

Let g be the throughput, h(b) the relative value of the level b before spending, and W(x) that of the energy x kept
after it. They satisfy

    h(b) + g = E[r(γu) + W(b − u)],    W(x) = E h(min(x + X, c)).

An error in either equation moves g by its average under the stationary distribution of the battery. So the same
factorization also gives that distribution, and with it an error estimate that says which intervals to refine.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from ehlib.control.solver import gains
from ehlib.control.solver.gains import Solvable
from ehlib.control.solver.grid import Grid
from ehlib.control.solver.mesh import Mesh
from ehlib.control.solver.transitions import arrival_matrix, spending_matrix
from ehlib.control.solver.work import Work
from ehlib.model.checks import Array
from ehlib.model.system import System, reward

REFILL_CHANCE = 1e-11  # in each slot, which picks a full battery as the start where the start matters
SOLVE_ERROR = 1e-11  # the relative error of the linear solve
AnyGrid = TypeVar("AnyGrid", Grid, Mesh)


@dataclass(frozen=True, eq=False)
class Solution(Generic[AnyGrid]):
    policy: Any  # a Solvable, or on a Markov chain a ByState
    grid: AnyGrid
    value: float
    level_values: Array  # h at the nodes, with stationary mean 0
    kept_values: Array  # W at the nodes
    mass: Array  # the stationary distribution's weights at the nodes
    interval_errors: Array
    other_error: float  # from the quadrature over the gain, the refill and rounding

    @property
    def error(self) -> float:
        return float(self.interval_errors.sum()) + self.other_error

    @property
    def head_start(self: "Solution[Grid]") -> float:
        """The total extra nats that a run earns by starting at a uniformly random level, not in the steady state."""
        h = self.level_values
        width = np.diff(self.grid.element_ends)
        integral = np.sum(width * (h[:-1:2] + 4 * h[1::2] + h[2::2])) / 6  # Simpson's rule
        return float(integral / self.grid.capacity)


def guess_kept_value(system: System) -> Callable[[Array], Array]:
    """A first guess at W: the energy kept is spent evenly over the slots that the battery takes to fill."""
    return lambda kept: reward(system.mean_gain * system.mcr * kept) / system.mcr


class Equations:
    """The equations for h, W and g on one grid, which can be solved for one policy after another."""

    def __init__(self, system: System, grid: Grid, tolerance: float, work: Work) -> None:
        work.charge(entries=grid.nodes.size**2)
        self.system = system
        self.grid = grid
        self.tolerance = tolerance
        self.work = work
        self.arrive = arrival_matrix(grid, system.arrivals, grid.nodes)

    def evaluate(self, policy: Solvable, guide: Solution | None) -> Solution:
        """The policy's solution. The `guide`, an earlier and rougher one, tells the quadrature what matters."""
        grid = self.grid
        # Under fading a dense product is needed too, which costs as much as two factorizations.
        factorizations = 1 if self.system.channel.is_static else 3
        self.work.charge(cubed=factorizations * grid.nodes.size**3)
        outcomes = self._outcomes(policy, guide)
        spend = spending_matrix(grid, outcomes)

        value, level_values, mass = average_reward(spend @ self.arrive, outcomes.mean(outcomes.earned))
        refill_error = REFILL_CHANCE * float(abs(mass) @ abs(level_values))
        level_values -= mass @ level_values
        kept_values = self.arrive @ level_values

        worth = outcomes.earned + grid.interpolate(kept_values, outcomes.kept)
        panel_errors = outcomes.panel_errors(worth, typical=level_values + value)
        quadrature_error = float(abs(mass[outcomes.level_index]) @ panel_errors)
        other_error = quadrature_error + 2 * refill_error + SOLVE_ERROR * abs(value)
        kept_mass = mass @ spend
        interval_errors = grid.interval_errors(level_values, mass) + grid.interval_errors(kept_values, kept_mass)
        return Solution(policy, grid, value, level_values, kept_values, mass, interval_errors, other_error)

    def _outcomes(self, policy: Solvable, guide: Solution | None) -> gains.Outcomes:
        system, levels = self.system, self.grid.nodes
        if guide is None:
            # With only a guess at W to guide it, the first quadrature need only be rough.
            kept_value = guess_kept_value(system)
            scale = np.full(levels.size, 100 * reward(system.mean_snr))
        else:
            # Each of about eight panels gets its part of the tolerance. A level that holds more than the average
            # probability needs its integral more exactly, and none counts as rarer than a tenth of the average.
            kept_value = partial(guide.grid.interpolate, guide.kept_values)
            relative_mass = np.interp(levels, guide.grid.nodes, abs(guide.mass)) * guide.grid.nodes.size
            scale = max(guide.value, 1e-300) / 8 / (0.1 + relative_mass)
        return gains.outcomes(policy, system.channel, levels, kept_value, self.tolerance * scale, self.work)


def average_reward(moves: Array, earned: Array) -> tuple[float, Array, Array]:
    """The g and h in h + g = earned + moves·h with h(c) = 0, and the stationary distribution. Overwrites `moves`."""
    n = earned.size
    matrix = moves
    matrix *= REFILL_CHANCE - 1
    matrix += 1e-40  # keeps subnormal numbers, which are a hundred times slower, out of the factorization
    matrix.flat[:: n + 1] += 1
    matrix[:, -1] = 1  # h(c) = 0 frees the last column for g

    factors = lu_factor(matrix.T, overwrite_a=True, check_finite=False)
    unknowns = lu_solve(factors, earned, trans=1, check_finite=False)
    mass = lu_solve(factors, np.eye(1, n, n - 1)[0], check_finite=False)
    return float(unknowns[-1]), np.append(unknowns[:-1], 0), mass
