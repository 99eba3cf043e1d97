"""The grids for a Markov chain: one for each class of its states, since each class has kinks of its own.

A function of the state and the level is one vector, which holds the node values of one class after another. One more
grid is common to all classes. It carries the sum over the unlikely transitions, which are many and leave no sharp kink.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ehlib.control.solver.grid import Grid, Indices
from ehlib.model.checks import Array
from ehlib.model.system import System

LIKELY_MOVE = 0.1  # the probability from which a transition leaves a kink that deserves an edge
INTERVALS_A_CLASS, LEAST_LIMIT = 200, 50_000  # the limit of a mesh, which keeps 500 classes near 1 GB


@dataclass(frozen=True, eq=False)
class Mesh:
    grids: list[Grid]
    common: Grid
    class_of: Indices  # each state's class
    chances: Array  # the stationary probability of each class

    @classmethod
    def first(cls, system: System, turns: ArrayLike = ()) -> "Mesh":
        """A grid for each class, with edges at a policy's turns and where a likely arrival fills the battery."""
        assert system.chain
        chain, grid = system.chain, Grid.graded(system.capacity, system.mean_gain).with_edges(turns)
        first, class_of = chain.classes
        likely = chain.transitions[first] >= LIKELY_MOVE
        grids = [grid.with_edges(grid.capacity - chain.arrivals[row]) for row in likely]
        common = grid.split(np.full(grid.intervals, 4))  # it is cheap, and it would otherwise cost a round of its own
        return cls(grids, common, class_of, np.bincount(class_of, chain.stationary))

    @property
    def intervals(self) -> int:
        return sum(grid.intervals for grid in self.grids) + self.common.intervals

    @property
    def most_intervals(self) -> int:
        return max(LEAST_LIMIT, INTERVALS_A_CLASS * len(self.grids))

    @cached_property
    def starts(self) -> Indices:
        """Where each class begins in a vector, and then the vector's length."""
        return np.cumsum([0, *(grid.nodes.size for grid in self.grids)])

    @cached_property
    def full(self) -> Indices:
        """For each place in a vector, the place of its class's full battery."""
        return np.repeat(self.starts[1:] - 1, np.diff(self.starts))

    @property
    def full_mass(self) -> Array:
        """The distribution in which the battery is always full."""
        return np.bincount(self.starts[1:] - 1, self.chances)

    @property
    def even_mass(self) -> Array:
        """The distribution in which every level of a class is equally likely."""
        return np.concatenate([chance * grid.even_mass for chance, grid in zip(self.chances, self.grids, strict=True)])

    def by_class(self, vector: Array) -> list[Array]:
        return np.split(vector, self.starts[1:-1])

    def interpolation(self, index: int, levels: Array) -> sparse.csr_array:
        """The matrix that takes a vector to the values of one class's function at these levels."""
        own = self.grids[index].interpolation(levels)
        return sparse.csr_array(
            (own.data, own.indices + int(self.starts[index]), own.indptr), (levels.size, self.starts[-1])
        )

    def transfer(self, other: "Mesh") -> sparse.csr_array:
        """The matrix that takes a vector on this mesh to the same function on another."""
        return sparse.vstack([self.interpolation(index, grid.nodes) for index, grid in enumerate(other.grids)])

    def interval_errors(self, values: Array, mass: Array) -> Array:
        """As for a grid, one class after another. The common grid's intervals come last, and have no part in this."""
        parts = zip(self.grids, self.by_class(values), self.by_class(mass), strict=True)
        errors = [grid.interval_errors(own_values, own_mass) for grid, own_values, own_mass in parts]
        return np.concatenate([*errors, np.zeros(self.common.intervals)])

    def split(self, parts: Indices) -> "Mesh":
        """Cut each interval, in the order of `interval_errors`, into so many equal parts."""
        ends = np.cumsum([grid.intervals for grid in self.grids])
        pairs = zip([*self.grids, self.common], np.split(parts, ends), strict=True)
        *grids, common = (grid.split(own_parts) for grid, own_parts in pairs)
        return Mesh(grids, common, self.class_of, self.chances)
