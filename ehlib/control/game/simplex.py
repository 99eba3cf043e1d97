"""The worst distribution in every state, by the simplex method, compiled by Numba. Import this only on use.

Each state has a linear program: give probabilities to the arrivals on offer, so that up to four moments are right and
the expected relative value is least. Its *basis* is a distribution with one value for each moment. The constraints are
the same in all states, so the basis that was best in one is feasible in the next, and is seldom far from its best.
"""

import numpy as np

from ehlib.control.game.moments import Moments
from ehlib.control.jit import jit
from ehlib.model.checks import Array, ConvergenceError

MOMENTS = 4  # the means of 1, X − m, |X − m| and (X − m)²
PERTURBATION = 1e-9  # a probability that is added to each value of the first basis, so that no pivots go in a circle
LEAST_PIVOT = 1e-9  # a smaller one would be rounding noise
LEAST_GAIN = 1e-10  # of the greatest relative value; an arrival that gains less does not enter the basis
ROUNDING = 1e-14  # of the terms of a price, which are large if two values of the basis are close
MOST_PIVOTS = 200  # in one state; a handful is usual


def worst_laws(
    moments: Moments, offered: Array, ours: Array, theirs: Array, kept: Array, relative_value: Array
) -> tuple[Array, Array, Array]:
    """The arrivals and chances of the worst distribution in each post-decision state, and that state's value.

    Besides the arrivals `offered`, which are sorted, the adversary may send any that brings a battery to a level.
    """
    arrivals, chances = np.empty((2, moments.fixed.size, *relative_value.shape))
    post_decision = np.empty_like(relative_value)
    least_gain = LEAST_GAIN * np.max(abs(relative_value))
    for i, our_kept in enumerate(kept):
        basis, weights = moments.values.copy(), moments.chances + PERTURBATION
        states = relative_value, ours, theirs, our_kept, offered
        program = moments.mean, moments.fixed, least_gain, basis, weights
        if not _solve_row(*states, *program, arrivals[:, i], chances[:, i], post_decision[i]):
            raise ConvergenceError(f"the worst distribution of the arrivals was not found in {MOST_PIVOTS} pivots")
    total = chances.sum(axis=0)  # the perturbation has made it a little more than 1
    return arrivals, chances / total, post_decision / total


@jit
def _solve_row(
    table: Array,
    ours: Array,
    theirs: Array,
    kept: float,
    offered: Array,
    mean: float,
    fixed: Array,
    least_gain: float,
    basis: Array,
    weights: Array,
    arrivals: Array,
    chances: Array,
    post_decision: Array,
) -> bool:
    """Fill the last three arrays for each energy that the rival keeps, and return whether every program was solved."""
    candidates = np.empty(basis.size + offered.size + ours.size + theirs.size)
    costs = np.empty(candidates.size)
    for k in range(theirs.size):
        count = _append(candidates, 0, basis, 0.0)
        count = _append(candidates, count, offered, 0.0)
        count = _append(candidates, count, ours, kept)
        count = _append(candidates, count, theirs, theirs[k])
        _interpolate(table, ours, theirs, kept, theirs[k], candidates[:count], costs)
        if not _optimize(candidates[:count], costs, ours[-1], mean, fixed, least_gain, weights):
            return False
        post_decision[k] = 0
        for j in range(basis.size):
            basis[j] = candidates[j]
            arrivals[j, k], chances[j, k] = basis[j], weights[j]
            post_decision[k] += weights[j] * costs[j]
    return True


@jit
def _append(candidates: Array, count: int, levels: Array, kept: float) -> int:
    """Add the arrivals that bring a battery from `kept` to each level that it can reach, and return the new count."""
    for level in levels:
        if level >= kept:
            candidates[count] = level - kept
            count += 1
    return count


@jit
def _interpolate(
    table: Array, ours: Array, theirs: Array, kept: float, rival_kept: float, arrivals: Array, values: Array
) -> None:
    """The table's value after each arrival. Arrivals mostly rise, so each cell is found by walking from the last."""
    row = column = 0
    for j in range(arrivals.size):
        level, rival_level = min(kept + arrivals[j], ours[-1]), min(rival_kept + arrivals[j], theirs[-1])
        if level < ours[row] or rival_level < theirs[column]:
            row = column = 0
        while level > ours[row + 1]:
            row += 1
        while rival_level > theirs[column + 1]:
            column += 1
        down = (level - ours[row]) / (ours[row + 1] - ours[row])
        across = (rival_level - theirs[column]) / (theirs[column + 1] - theirs[column])
        upper = (1 - across) * table[row, column] + across * table[row, column + 1]
        lower = (1 - across) * table[row + 1, column] + across * table[row + 1, column + 1]
        values[j] = (1 - down) * upper + down * lower


@jit
def _optimize(
    arrivals: Array, costs: Array, c: float, mean: float, fixed: Array, least_gain: float, weights: Array
) -> bool:
    """Pivot until no arrival lowers the expected cost. The basis is, and stays, the first few arrivals and costs."""
    size = fixed.size
    equations, prices = np.empty((size, size + 1)), np.zeros(MOMENTS)
    solution = equations[:, size]
    for _ in range(MOST_PIVOTS):
        # The dual variables put a price on each moment. The arrival whose cost is furthest below its price enters.
        for j in range(size):
            for k in range(size):
                equations[j, k] = _power(arrivals[j] - mean, fixed[k])
            equations[j, size] = costs[j]
        _eliminate(equations)
        for k in range(size):
            prices[fixed[k]] = solution[k]
        noise = ROUNDING * (abs(prices[0]) + (abs(prices[1]) + abs(prices[2]) + abs(prices[3]) * c) * c)
        entering, lowest = -1, prices[0] - least_gain - noise
        for j in range(size, arrivals.size):
            x = arrivals[j] - mean
            reduced = costs[j] - prices[1] * x - prices[2] * abs(x) - prices[3] * x * x
            if reduced < lowest:
                entering, lowest = j, reduced
        if entering < 0:
            return True

        # As its probability grows, the others must move to keep the moments. The first of them to reach 0 leaves.
        for k in range(size):
            for j in range(size):
                equations[k, j] = _power(arrivals[j] - mean, fixed[k])
            equations[k, size] = _power(arrivals[entering] - mean, fixed[k])
        _eliminate(equations)
        leaving, step = -1, np.inf
        for j in range(size):
            if solution[j] > LEAST_PIVOT and weights[j] < step * solution[j]:
                leaving, step = j, weights[j] / solution[j]
        if leaving < 0:
            return False
        for j in range(size):
            weights[j] = max(weights[j] - step * solution[j], 0.0)
        weights[leaving] = step
        arrivals[leaving], arrivals[entering] = arrivals[entering], arrivals[leaving]
        costs[leaving], costs[entering] = costs[entering], costs[leaving]
    return False


@jit
def _power(deviation: float, moment: int) -> float:
    return (1.0, deviation, abs(deviation), deviation * deviation)[moment]


@jit
def _eliminate(equations: Array) -> None:
    """Replace the last column with the solution, by Gaussian elimination. A call to LAPACK would take far longer."""
    size = len(equations)
    for k in range(size):
        pivot = k
        for j in range(k + 1, size):
            if abs(equations[j, k]) > abs(equations[pivot, k]):
                pivot = j
        for column in range(k, size + 1):
            equations[k, column], equations[pivot, column] = equations[pivot, column], equations[k, column]
        for j in range(k + 1, size):
            factor = equations[j, k] / equations[k, k]
            for column in range(k, size + 1):
                equations[j, column] -= factor * equations[k, column]
    for k in range(size - 1, -1, -1):
        for column in range(k + 1, size):
            equations[k, size] -= equations[k, column] * equations[column, size]
        equations[k, size] /= equations[k, k]
