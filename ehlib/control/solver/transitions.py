"""The two halves of a slot, as matrices that act on a function's values at the nodes of a grid.

Spending takes the level b to the energy kept, x = b − u. An arrival then takes x to the level min(x + X, c).

The mean over the arrival is exact for any distribution. Integration by parts gives

    E h(min(x + X, c)) = h(0) + ∫ h′(b) P(x + X > b) db.

On an element h′ is linear, so the integral needs only the average and the tilt of that probability there. Both are
differences of the distribution's clipped moments.
"""

from typing import Any

import numpy as np

from ehlib.control.solver.gains import Outcomes
from ehlib.control.solver.grid import JUMP_HALF_WIDTH, Grid
from ehlib.model.arrivals import Law
from ehlib.model.checks import Array

SPARSE_FROM = 150  # nodes, above which a sparse product is faster than a dense one
ROWS_AT_ONCE = 64  # of the arrival matrix, so that they stay in the processor's cache


def spending_matrix(grid: Grid, outcomes: Outcomes) -> Any:
    """The matrix that takes the node values of W to E W(b − u) at each node b."""
    n = grid.nodes.size
    points = outcomes.kept.shape[1]
    chance = outcomes.chance.ravel()
    if n > SPARSE_FROM and chance.size == n:  # as on a static channel: each row has three entries
        return grid.interpolation(outcomes.kept.ravel())

    first, weights = grid.basis(outcomes.kept.ravel())
    place = np.repeat(outcomes.level_index, points) * n + first
    places = np.concatenate([place, place + 1, place + 2])
    entries = np.concatenate([chance * weight for weight in weights])
    return np.bincount(places, entries, n * n).reshape(n, n)


def arrival_matrix(grid: Grid, law: Law, kept: Array) -> Array:
    """The matrix that takes the node values of h to E h(min(x + X, c)) at each x in `kept`."""
    matrix = np.zeros((kept.size, grid.nodes.size))
    ends = grid.element_ends
    holds_jump = np.diff(ends) < 2 * JUMP_HALF_WIDTH * grid.least_width(ends[1:])
    for first_row in range(0, kept.size, ROWS_AT_ONCE):
        rows = slice(first_row, first_row + ROWS_AT_ONCE)
        # An arrival never lowers the level, so the elements below these rows keep their zeros.
        lowest = max(int(np.searchsorted(grid.nodes, kept[rows].min())) // 2 - 1, 0)
        average, tilt = _chance_of_passing(law, ends[lowest:] - kept[rows, None])
        tilt[:, holds_jump[lowest:]] = 0  # there the tilt is all rounding noise, and h may jump

        block = matrix[rows, 2 * lowest :]
        block[:, ::2] = average[:, :-1] - average[:, 1:]
        block[:, :-1:2] += tilt
        block[:, 2::2] += tilt
        block[:, 1::2] = -2 * tilt
    return matrix


def _chance_of_passing(law: Law, distance: Array) -> tuple[Array, Array]:
    """The average and the tilt of P(X > t) between neighbouring distances t, for each row of them.

    The averages are framed by the probability below the first distance, 1, and by that above the capacity, 0.
    """
    mean, half_square = law.clipped_moments(np.maximum(distance, 0))
    negative = np.minimum(distance, 0)  # there the probability is 1
    width = np.diff(distance)
    centre = distance[:, :-1] + width / 2
    integral = np.diff(mean + negative)
    moment = np.diff(half_square + negative * negative / 2)

    average = np.clip(integral / width, 0, 1)
    tilt = 4 * (moment - centre * integral) / (width * width)
    framed = np.hstack([np.ones((len(distance), 1)), average, np.zeros((len(distance), 1))])

    # The probability never rises, which bounds the tilt and so stops rounding noise in narrow elements.
    fall = abs(framed[:, :-2] - framed[:, 2:])
    steepest = np.minimum(2 * average * (1 - average), fall / 2)
    return framed, np.clip(tilt, -steepest, 0)
