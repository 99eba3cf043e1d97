"""The long run of a finite Markov chain with rewards, which may be periodic and may have several closed classes.

With the matrix of moves P, the system (1 + δ)I − P is regular whatever the period. Solving with it again and again
removes the small discount δ (inverse iteration), so one sparse factorization gives the stationary distribution and
the relative values of every closed class. A second one gives the chance of ending in each class.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from ehlib.control.solver.work import OutOfWork
from ehlib.model.checks import Array

DISCOUNT, ITERATIONS = 1e-11, 4  # enough for a chain that takes up to 10⁹ slots to forget its start
MOST_OPERATIONS = 1.5e9  # in a factorization, about a second's worth
HUB_FACTOR = 4  # a state with this many times the usual number of ways in is eliminated last, where it causes no fill


class LongRun(NamedTuple):
    mass: Array  # the long-run probability of each state
    relative_values: Array  # within each closed class, and 0 outside them
    error: float  # a bound on the error of the mean reward


def long_run(moves: Any, earned: Array, start: int) -> LongRun:
    moves.eliminate_zeros()
    source, target = moves.nonzero()
    _, class_of = csgraph.connected_components(moves, connection="strong")
    open_classes = class_of[source[class_of[source] != class_of[target]]]

    order = _elimination_order(source, target, earned.size)
    reached = csgraph.breadth_first_order(moves, start, return_predecessors=False)
    order = order[np.isin(order, reached)]
    is_transient = np.isin(class_of[order], open_classes)
    transient, recurrent = order[is_transient], order[~is_transient]

    own_class = class_of[recurrent]
    chance_of_class = np.ones(recurrent.size)
    if np.ptp(own_class):
        entering = _expected_visits(moves, transient, start) @ moves[transient]
        chance_of_class = np.bincount(class_of, entering)[own_class]

    law, h, residual = _within_classes(moves[recurrent][:, recurrent], earned[recurrent], own_class)
    mass, relative_values = np.zeros((2, earned.size))
    mass[recurrent] = chance_of_class * law
    relative_values[recurrent] = h
    lost_mass = abs(mass.sum() - 1)
    return LongRun(mass, relative_values, float(residual + lost_mass * earned.max()))


def _factor(moves: Any) -> Any:
    matrix = (1 + DISCOUNT) * sparse.eye_array(moves.shape[0]) - moves
    return splu(sparse.csc_array(matrix), permc_spec="NATURAL", diag_pivot_thresh=0)


def _expected_visits(moves: Any, transient: Array, start: int) -> Array:
    factors = _factor(moves[transient][:, transient])
    visits = np.zeros(transient.size)
    for _ in range(ITERATIONS):
        visits = factors.solve((transient == start) + DISCOUNT * visits, "T")
    return visits


def _within_classes(moves: Any, earned: Array, own_class: Array) -> tuple[Array, Array, float]:
    """Each closed class's stationary distribution and relative values h, and a bound on the error of its reward."""

    def class_total(values: Array) -> Array:
        return np.bincount(own_class, values)[own_class]

    factors = _factor(moves)
    law = np.ones(earned.size)
    for _ in range(ITERATIONS):
        law = factors.solve(law, "T")
        law /= class_total(law)

    excess = earned - class_total(law * earned)
    h = np.zeros(earned.size)
    for _ in range(ITERATIONS):
        h += factors.solve(excess + moves @ h - h)
        h -= class_total(law * h)

    # Whatever h is, a class's mean reward lies between the least and the greatest of r + Ph − h.
    residual = abs(excess + moves @ h - h).max()
    rounding = 8 * np.spacing(abs(h).max())
    return law, h, residual + rounding


def _elimination_order(source: Array, target: Array, states: int) -> Array:
    """The states in an order that keeps the matrix in a narrow band: as they are, or by reverse Cuthill–McKee."""
    ways_in = np.bincount(target, minlength=states)
    is_hub = ways_in > HUB_FACTOR * ways_in.mean()
    is_hub[0] = True  # a policy that empties the battery leads there from afar
    local = ~is_hub[target]
    source, target = source[local], target[local]

    def operations(order: Array) -> float:
        place = np.argsort(order)
        rows = _band_widths(place[source], place[target], states) + is_hub.sum()
        columns = _band_widths(place[target], place[source], states) + is_hub.sum()
        return float(rows @ columns)

    order = np.arange(states)
    if operations(order) > MOST_OPERATIONS / 10:
        links = sparse.csr_array((np.ones(source.size, bool), (source, target)), shape=(states, states))
        order = min(order, csgraph.reverse_cuthill_mckee(links), key=operations)
    if operations(order) > MOST_OPERATIONS:
        raise OutOfWork
    return np.append(order[~is_hub[order]], np.flatnonzero(is_hub))


def _band_widths(row: Array, column: Array, states: int) -> Array:
    """For a matrix with these entries: the number of rows that take part in each step of the elimination."""
    first_column = np.arange(states)
    np.minimum.at(first_column, row, column)
    joining = np.bincount(first_column, minlength=states)
    return np.cumsum(joining - 1) + 1.0
