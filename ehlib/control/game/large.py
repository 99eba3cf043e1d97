"""Policy evaluation by GMRES, for a game whose LU factors would fill in: one with many levels, or many arrivals."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres

from ehlib.control.game.bellman import NEGLIGIBLE, Game, Strategy, factorize
from ehlib.model.checks import Array
from ehlib.model.system import reward

FEW_STATES = 4000  # with no more than these, the factorization is the faster way
RESIDUAL, MOST_STEPS = 1e-9, 150  # of GMRES; a few dozen steps are usual
SAME_RATIO = 10 * NEGLIGIBLE  # states whose ratios differ by more than this lie in different closed classes


class LargeGame(Game):
    def evaluate(self, strategy: Strategy) -> tuple[float, Array]:
        """Solve h − P h + ρ r(u) = r(σ), with h = 0 where both batteries are full. If in doubt, factorize after all.

        Both batteries mostly fall, and so the lower triangle of the equations is a good preconditioner.
        """
        if strategy.spent.size <= FEW_STATES:
            return super().evaluate(strategy)
        matrix, rewards = self.equations(strategy)
        ours, theirs = rewards.T
        triangle = factorize(sparse.tril(matrix))

        def left_side(unknowns: Array) -> Array:
            """The last entry of h is 0, so its place can stand for ρ."""
            return matrix @ np.r_[unknowns[:-1], 0] + unknowns[-1] * theirs

        operator = LinearOperator(matrix.shape, lambda x: left_side(triangle.solve(x)), dtype=float)
        found, failed = gmres(operator, ours, rtol=RESIDUAL, restart=MOST_STEPS, maxiter=1)
        unknowns = triangle.solve(found)
        relative_value = np.r_[unknowns[:-1], 0].reshape(strategy.spent.shape)
        several_classes = (1 - self.discount) * np.ptp(relative_value) > SAME_RATIO * reward(self.mean)
        if failed or several_classes:
            return super().evaluate(strategy)
        return float(unknowns[-1]), relative_value
