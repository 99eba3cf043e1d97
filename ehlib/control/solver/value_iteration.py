"""Sharper relative values for a distribution with few values, by value iteration on many levels.

There h jumps at every level from which some run of arrivals leads to a jump of the policy, which is more detail than a
dense matrix can hold. The grid has the broad shape, which value iteration would be slow to find, and sparse steps add
the rest. They need not converge, because they only supply the audit's control variates.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np
from scipy import sparse

from ehlib.control.callables.ties import SAME_LEVEL
from ehlib.control.solver import gains
from ehlib.control.solver.grid import split_evenly
from ehlib.control.solver.runs import runs
from ehlib.control.solver.solution import Solution
from ehlib.control.solver.work import OutOfWork, Work
from ehlib.model.arrivals import Discrete
from ehlib.model.checks import Array
from ehlib.model.system import System

MOST_ATOMS = 256  # a distribution with more values is treated like a continuous one
EVEN_STEPS = 4093  # that join the grid's nodes at first; a prime, so that they fit no lattice
MOST_LEVELS, MOST_ENTRIES = 50_000, 1_000_000  # in the last round, and in its matrices
ROUND_ENTRIES, MOST_STEPS = 7e7, 1000  # that the steps of one round multiply, about 0.1 s; and their number
DAMPING = 0.9  # a step goes this part of its way, which stops any cycle
QUADRATURE_SECONDS = 0.8  # of work, for all rounds


@dataclass(frozen=True, eq=False)
class RelativeValues:
    """The functions h and W, and the stationary distribution that came with them, as a `mass` on rising `levels`."""

    of_level: Callable[[Array], Array]
    of_kept: Callable[[Array], Array]
    levels: Array
    mass: Array

    @classmethod
    def on_grid(cls, found: Solution) -> "RelativeValues":
        of_level = partial(found.grid.interpolate, found.level_values)
        of_kept = partial(found.grid.interpolate, found.kept_values)
        return cls(of_level, of_kept, found.grid.nodes, found.mass)


def likely_atoms(system: System) -> Discrete | None:
    """The clipped distribution without the values that are too rare to change a sum, or None if it is continuous."""
    atoms = system.arrivals.atoms(system.capacity)
    if atoms is None:
        return None
    likely = atoms.weights > 1e-16
    return Discrete(np.minimum(atoms.values[likely], system.capacity), atoms.weights[likely])


def few_atoms(system: System) -> Discrete | None:
    atoms = system.arrivals.atoms(system.capacity)
    if atoms is None or np.count_nonzero(atoms.weights > 1e-16) > MOST_ATOMS:
        return None
    return likely_atoms(system)


def sharpen(system: System, found: Solution, atoms: Discrete, tolerance: float) -> RelativeValues:
    """Rounds of value iteration, with more levels each time where the interpolation is worst."""
    spending_entries = 2 if system.channel.is_static else 70  # in a level's row, roughly
    most_levels = min(MOST_LEVELS, MOST_ENTRIES // (2 * atoms.values.size + spending_entries))
    work = Work(QUADRATURE_SECONDS)

    values = RelativeValues.on_grid(found)
    levels = _first_levels(system, found, most_visited=most_levels // 8)
    with suppress(OutOfWork):  # the values so far will then do
        values, variance = _iterate(system, found, atoms, levels, values, tolerance, work)
        for part in (0.1, 0.3, 1):
            levels = _finer(levels, variance, part * most_levels)
            values, variance = _iterate(system, found, atoms, levels, values, tolerance, work)
    return values


def _first_levels(system: System, found: Solution, most_visited: int) -> Array:
    """The grid's nodes, even steps, and levels that true runs visit, since those may sit exactly where h jumps."""
    slots = runs(system, found.policy, found.grid.nodes, found.mass, np.random.default_rng(1))
    visited = np.ravel(list(islice(slots, 16)))[:most_visited]
    even = np.linspace(0, system.capacity, EVEN_STEPS + 1)
    levels = np.unique(np.r_[found.grid.nodes, even, visited])
    return levels[np.diff(levels, append=np.inf) > SAME_LEVEL * system.capacity]


def _iterate(
    system: System, found: Solution, atoms: Discrete, levels: Array, start: RelativeValues, tolerance: float, work: Work
) -> tuple[RelativeValues, Array]:
    """Value iteration on these levels, and what each interval between them adds to the variance of the residuals."""
    allowed = np.full(levels.size, 10 * tolerance * max(found.value, 1e-300))  # the audit sees what a panel misses
    outcomes = gains.outcomes(found.policy, system.channel, levels, start.of_kept, allowed, work)
    earned = outcomes.mean(outcomes.earned)
    spend = _landings(levels, outcomes.level_index, outcomes.kept, outcomes.chance)
    arrive = _landings(levels, np.arange(levels.size), levels[:, None] + atoms.values, atoms.weights)
    spend_forward, arrive_forward = spend.T.tocsr(), arrive.T.tocsr()

    h = start.of_level(levels)
    mass = _mass_on(levels, start)
    step_entries = spend.nnz + arrive.nnz + 4 * levels.size
    for step in range(min(int(ROUND_ENTRIES / step_entries), MOST_STEPS)):
        change = earned - found.value + spend @ (arrive @ h) - h
        h += DAMPING * change
        if step % 2 == 0:  # the distribution need only be rough
            mass += DAMPING * (arrive_forward @ (spend_forward @ mass) - mass)
        if np.ptp(change) < tolerance * found.value:
            break

    w = arrive @ h
    values = RelativeValues(lambda b: np.interp(b, levels, h), lambda x: np.interp(x, levels, w), levels, mass)
    return values, _variance(levels, h, mass) + _variance(levels, w, spend_forward @ mass)


def _mass_on(levels: Array, values: RelativeValues) -> Array:
    distribution = np.interp(levels, values.levels, np.cumsum(values.mass))
    rising = np.clip(np.maximum.accumulate(distribution), 0, 1)
    return np.diff(rising, prepend=0)


def _landings(levels: Array, source: Array, landings: Array, chances: Array) -> sparse.csr_array:
    """The matrix that divides each landing between the two levels around it. Each source has a row of landings."""
    place = np.interp(landings, levels, np.arange(levels.size))
    left = np.minimum(place.astype(int), levels.size - 2)
    to_right = chances * (place - left)
    to_left = chances - to_right

    rows = np.tile(np.repeat(source, landings.shape[1]), 2)
    columns = np.append(left, left + 1)
    return sparse.csr_array((np.append(to_left, to_right), (rows, columns)), shape=(levels.size, levels.size))


def _variance(levels: Array, values: Array, mass: Array) -> Array:
    """Each interval's squared error of interpolation, judged by the bends at its ends, times its probability."""
    width = np.diff(levels)
    turn = abs(np.diff(np.diff(values) / width))
    bend = np.pad(turn * np.minimum(width[1:], width[:-1]), 1)
    return (bend[1:] + bend[:-1]) ** 2 * (mass[1:] + mass[:-1])


def _finer(levels: Array, variance: Array, size: float) -> Array:
    """About `size` levels. A variance falls as the fourth power of the width, so parts go by its fifth root."""
    root = variance**0.2
    parts = np.rint(size * root / (root.sum() + 1e-300))
    return np.unique(split_evenly(levels, np.clip(parts, 1, 16).astype(int)))
