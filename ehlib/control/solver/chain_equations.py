"""One policy's average reward on one mesh, when the arrivals follow a Markov chain.

These are the equations of `solution.py`, with a pair of functions for each state z:

    h(z, b) + g = E[r(γu) + W(z, b − u)],    W(z, x) = Σ P(z, z′) h(z′, min(x + a(z′), c)).

States with the same row of P and the same gain share their functions, and form a *class*. The unknowns soon outgrow a
dense matrix, and a Krylov method then finds them. It solves only for h(z, b) − h(z, c), which is all that a policy
depends on. The chain's own slow or periodic motion drops out of those differences.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gcrotmk

from ehlib.control.rules import ByState, Rule
from ehlib.control.solver import gains
from ehlib.control.solver.mesh import LIKELY_MOVE, Mesh
from ehlib.control.solver.solution import SOLVE_ERROR, Solution, average_reward, guess_kept_value
from ehlib.control.solver.work import Work
from ehlib.model.checks import Array
from ehlib.model.system import System, reward

ROUGH = 0.01  # the relative accuracy of a first evaluation, which only guides the next
MASS_RESIDUALS = np.array([1e-7, 1e-4])  # the range of the stationary distribution's, which only weighs the errors
SLOTS_A_STEP = 7  # that a Krylov step looks ahead, since a slot costs less than the method's own bookkeeping
SMALL, LARGEST_DENSE = 600, 4000  # nodes: up to which a factorization is quicker, and up to which it may step in
FEW_RESTARTS, MOST_RESTARTS = 5, 50  # of the Krylov method, where a factorization may step in and where none may


class ChainEquations:
    """The equations for h, W and g on one mesh, which can be solved for one policy after another."""

    def __init__(self, system: System, mesh: Mesh, tolerance: float) -> None:
        assert system.chain
        self.system, self.grid, self.tolerance = system, mesh, tolerance
        self.factorizes = mesh.starts[-1] <= SMALL
        chain = system.chain
        first, class_of = chain.classes
        self.channels = [replace(system.channel, factor=gain) for gain in chain.gains[first]]

        def after_arrival(state: np.intp, kept: Array) -> sparse.csr_array:
            return mesh.interpolation(class_of[state], np.minimum(kept + chain.arrivals[state], system.capacity))

        # A likely transition is taken at the class's own nodes.
        rows = chain.transitions[first]
        likely = []
        for row, grid in zip(rows, mesh.grids, strict=True):
            terms = (row[state] * after_arrival(state, grid.nodes) for state in np.flatnonzero(row >= LIKELY_MOVE))
            likely.append(sum(terms, sparse.csr_array((grid.nodes.size, mesh.starts[-1]))))
        self.likely = sparse.vstack(likely, format="csr")

        # The others are summed at the common nodes, by one dense product, and that sum is then interpolated.
        unlikely = np.where(rows < LIKELY_MOVE, rows, 0)
        states = np.flatnonzero(unlikely.any(axis=0))
        self.unlikely = unlikely[:, states]
        none = sparse.csr_array((0, mesh.starts[-1]))
        self.to_common = sparse.vstack([none, *(after_arrival(state, mesh.common.nodes) for state in states)], "csr")
        self.from_common = sparse.block_diag([mesh.common.interpolation(grid.nodes) for grid in mesh.grids], "csr")

    def evaluate(self, policy: Rule | ByState, guide: Solution[Mesh] | None) -> Solution[Mesh]:
        """The policy's solution. The `guide`, an earlier and rougher one, is where the iterations start."""
        mesh = self.grid
        level_values, mass, accuracy = self._start(guide)
        scale = max(guide.value, 1e-300) if guide else float(reward(self.system.mean_snr))
        spend, earned, quadrature_errors = self._spending(policy, guide, mass, accuracy * scale)
        level_values, mass, is_stationary = self._solve(spend, earned, level_values, mass, accuracy * scale)

        # Whatever h is, the throughput is the stationary mean of this, which is constant in each class for the true h.
        kept_values = self._arrive(level_values)
        gained = earned + spend @ kept_values - level_values
        residuals = gained - gained[mesh.full]
        value = float(mesh.full_mass @ gained + mass @ residuals)
        other_error = float(abs(mass) @ (quadrature_errors + 2 * abs(residuals))) + SOLVE_ERROR * abs(value)
        interval_errors = mesh.interval_errors(level_values, mass)
        interval_errors += self._arrival_errors(level_values, kept_values, spend.T @ mass)
        kept_values -= kept_values[mesh.full]
        other_error = other_error if is_stationary else np.inf
        return Solution(policy, mesh, value, level_values, kept_values, mass, interval_errors, other_error)

    def _start(self, guide: Solution[Mesh] | None) -> tuple[Array, Array, float]:
        """First guesses at h and at the stationary distribution, and the relative accuracy that is worth reaching."""
        mesh = self.grid
        if guide is None:
            return np.zeros(mesh.starts[-1]), mesh.full_mass, ROUGH
        if guide.grid is not mesh:
            level_values = guide.grid.transfer(mesh) @ guide.level_values
            return level_values, guide.mass @ mesh.transfer(guide.grid), self.tolerance
        grid_error = guide.interval_errors.sum() / max(guide.value, 1e-300)
        return guide.level_values, guide.mass, min(max(self.tolerance, grid_error / 3), ROUGH)

    def _spending(
        self, policy: Rule | ByState, guide: Solution[Mesh] | None, mass: Array, allowed: float
    ) -> tuple[sparse.csr_array, Array, Array]:
        """The matrix that takes W to E W(b − u), the mean reward, and the quadrature's error, at each node."""
        mesh = self.grid
        guesses = [guess_kept_value(self.system)] * len(mesh.grids)
        if guide:
            pairs = zip(guide.grid.grids, guide.grid.by_class(guide.kept_values), strict=True)
            guesses = [partial(grid.interpolate, values) for grid, values in pairs]
        guessed_values = np.concatenate([guess(grid.nodes) for guess, grid in zip(guesses, mesh.grids, strict=True)])
        # Each of about eight panels gets its part, and no node counts as rarer than a tenth of the average.
        allowances = mesh.by_class(allowed / 8 / (0.1 + abs(mass) * mass.size))

        spend, earned, errors = [], [], []
        for index, (grid, channel, guess) in enumerate(zip(mesh.grids, self.channels, guesses, strict=True)):
            rule = policy.rules[index] if isinstance(policy, ByState) else policy
            outcomes = gains.outcomes(rule, channel, grid.nodes, guess, allowances[index], Work())
            at_kept = mesh.interpolation(index, outcomes.kept.ravel())
            spend.append(at_kept if outcomes.kept.size == grid.nodes.size else outcomes.averaging() @ at_kept)
            earned.append(outcomes.mean(outcomes.earned))
            worth = outcomes.earned + (at_kept @ guessed_values).reshape(outcomes.kept.shape)
            errors.append(np.bincount(outcomes.level_index, outcomes.panel_errors(worth, outcomes.mean(worth))))
        return sparse.vstack(spend, format="csr"), np.concatenate(earned), np.concatenate(errors)

    def _solve(
        self, spend: sparse.csr_array, earned: Array, level_values: Array, mass: Array, allowed: float
    ) -> tuple[Array, Array, bool]:
        """From first guesses, h and the stationary distribution, and whether the latter can be trusted."""
        full = self.grid.full

        def forward(mass: Array) -> Array:
            return self._arrive_forward(spend.T @ mass)

        def backward(level_values: Array) -> Array:
            later = spend @ self._arrive(level_values)
            return later - later[full]

        if not self.factorizes:
            can_factorize = earned.size <= LARGEST_DENSE
            restarts = FEW_RESTARTS if can_factorize else MOST_RESTARTS
            drift = np.linalg.norm(forward(mass) - mass)
            mass_residual = np.clip(drift / 10, *MASS_RESIDUALS * np.linalg.norm(mass))
            mass, is_stationary = _fixed_point(forward, 0, mass, mass_residual, restarts)
            residual = allowed / 20 * np.sqrt(earned.size)
            level_values, is_solved = _fixed_point(backward, earned - earned[full], level_values, residual, restarts)
            if (is_solved and is_stationary) or not can_factorize:
                return level_values, mass, is_stationary
            self.factorizes = True  # the battery forgets its level slowly, and will do so under the next policy too

        unlikely = sparse.kron(self.unlikely, sparse.eye_array(self.grid.common.nodes.size), "csr")
        arrive = self.likely + self.from_common @ (unlikely @ self.to_common)
        _, level_values, mass = average_reward(spend @ arrive.toarray(), earned)
        return level_values - level_values[full], mass, True

    def _arrive(self, level_values: Array) -> Array:
        """W, from h."""
        kept_values = self.likely @ level_values
        if self.unlikely.size:
            kept_values += self.from_common @ self._unlikely_sum(level_values).ravel()
        return kept_values

    def _arrive_forward(self, kept_mass: Array) -> Array:
        """The distribution of the next level, from that of the energy kept. This is the transpose of `_arrive`."""
        mass = self.likely.T @ kept_mass
        if self.unlikely.size:
            mass += self.to_common.T @ (self.unlikely.T @ self._on_common(kept_mass)).ravel()
        return mass

    def _unlikely_sum(self, level_values: Array) -> Array:
        return self.unlikely @ (self.to_common @ level_values).reshape(-1, self.grid.common.nodes.size)

    def _on_common(self, kept_mass: Array) -> Array:
        return (self.from_common.T @ kept_mass).reshape(-1, self.grid.common.nodes.size)

    def _arrival_errors(self, level_values: Array, kept_values: Array, kept_mass: Array) -> Array:
        """The errors of interpolating W on the classes' grids, and its unlikely part on the common one."""
        mesh = self.grid
        errors = mesh.interval_errors(kept_values, kept_mass)
        common = mesh.common.interval_errors(self._unlikely_sum(level_values).T, self._on_common(kept_mass).T)
        errors[-len(common) :] = common.sum(axis=1)
        return errors


def _fixed_point(
    step: Callable[[Array], Array], source: Array | float, start: Array, allowed: float, restarts: int
) -> tuple[Array, bool]:
    """The x that equals source + step(x), for a linear step, and whether its residual is within what is allowed."""

    def several_slots(residual: Array) -> Array:
        total = residual
        for _ in range(SLOTS_A_STEP - 1):
            total = residual + step(total)
        return total

    shape = start.size, start.size
    matrix = LinearOperator(shape, lambda x: x - step(x), dtype=float)
    preconditioner = LinearOperator(shape, several_slots, dtype=float)
    residual = source + step(start) - start
    change, failure = gcrotmk(matrix, residual, rtol=1e-12, atol=allowed, maxiter=restarts, M=preconditioner)
    return start + change, not failure
