"""Piecewise-quadratic functions of the battery level, on a grid that is refined where they need it.

An interval between two edges holds five evenly spaced nodes, and so two quadratic elements. The single quadratic
through its ends and middle misses the other two nodes by a *surplus*. That is the error of a grid half as fine, which
makes it a cautious measure of this grid's error.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import isotonic_regression
from scipy.sparse import csr_array

from ehlib.model.checks import Array

Indices = NDArray[np.intp]
NARROWEST_INTERVAL = 1e-9  # relative to its level: below this the arrival weights are lost to rounding
JUMP_HALF_WIDTH = 8  # of an interval that holds a jump, in units of the least width
FIRST_INTERVALS = 16
MOST_INTERVALS = 900  # 3,601 nodes, whose dense matrices stay well under 1 GB


def subdivide(parts: Indices) -> tuple[Indices, Indices]:
    """For intervals cut into these many parts: each part's interval, and its rank there."""
    interval = np.repeat(np.arange(parts.size), parts)
    first_part = np.cumsum(parts) - parts
    return interval, np.arange(interval.size) - first_part[interval]


def split_evenly(points: Array, parts: Indices) -> Array:
    """The points, with the interval after each cut into so many equal parts."""
    interval, rank = subdivide(parts)
    width = np.diff(points)
    return np.append(points[interval] + width[interval] * rank / parts[interval], points[-1])


def quantiles(levels: Array, mass: Array, probabilities: Array) -> Array:
    """The levels below which a distribution has these probabilities.

    A grid's weights can be negative. So the distribution function is replaced by the nearest rising one, which has the
    same mean.
    """
    if levels.size == 1:
        return np.full(probabilities.shape, levels[0])
    distribution = isotonic_regression(np.cumsum(mass[:-1]), weights=np.diff(levels)).x
    return levels[np.searchsorted(distribution, probabilities, side="right")]


@dataclass(frozen=True, eq=False)
class Grid:
    edges: Array
    most_intervals = MOST_INTERVALS

    @classmethod
    def graded(cls, capacity: float, mean_gain: float = 1) -> "Grid":
        """Intervals that widen with the level, as the reward's curvature falls, but not without limit."""
        knee = min(1 / mean_gain, capacity / 4)
        edges = knee * np.expm1(np.linspace(0, np.log1p(capacity / knee), FIRST_INTERVALS + 1))
        edges[-1] = capacity
        parts = np.ceil(np.diff(edges) / capacity * FIRST_INTERVALS / 2)
        return cls(edges).split(parts.astype(int))

    @property
    def capacity(self) -> float:
        return self.edges[-1]

    @cached_property
    def nodes(self) -> Array:
        quarters = np.arange(4) / 4
        inside = self.edges[:-1, None] + np.diff(self.edges)[:, None] * quarters
        return np.append(inside, self.capacity)

    @property
    def intervals(self) -> int:
        return self.edges.size - 1

    @property
    def even_mass(self) -> Array:
        """The weights of the uniform distribution at the nodes."""
        return np.gradient(self.nodes) / self.capacity

    @property
    def element_ends(self) -> Array:
        return self.nodes[::2]

    def least_width(self, level: Array) -> Array:
        """The least width of an interval at this level."""
        return NARROWEST_INTERVAL * (level + self.capacity / 1000)

    def with_edges(self, levels: ArrayLike) -> "Grid":
        """The grid with these levels as edges too. They displace any edge that is too close, but for the two ends."""
        new = np.unique(levels)
        clear_of_ends = (new > self.least_width(new)) & (new < self.capacity - self.least_width(new))
        new = new[clear_of_ends]
        clear_of_each_other = np.diff(new, prepend=0) > self.least_width(new)
        new = new[clear_of_each_other]

        old = self.edges[1:-1]
        distance = abs(old[:, None] - new).min(axis=1, initial=np.inf)
        old = old[distance > self.least_width(old)]
        return Grid(np.sort(np.r_[0, old, new, self.capacity]))

    def with_jumps(self, levels: Array) -> "Grid":
        """The grid with each of these levels as the middle node of a very narrow interval."""
        half_width = JUMP_HALF_WIDTH * self.least_width(levels)
        old = self.edges[1:-1]
        outside = (abs(old[:, None] - levels) > half_width).all(axis=1)
        cleared = Grid(np.r_[0, old[outside], self.capacity])
        return cleared.with_edges(np.r_[levels - half_width, levels + half_width])

    def split(self, parts: Indices) -> "Grid":
        """Cut each interval into equal parts, as far as its width allows."""
        most_parts = np.maximum(np.diff(self.edges) / self.least_width(self.edges[1:]), 1)
        return Grid(split_evenly(self.edges, np.clip(parts, 1, most_parts).astype(int)))

    def basis(self, x: Array) -> tuple[Indices, tuple[Array, Array, Array]]:
        """The first node of the element that holds each x, and the weights of its three nodes."""
        ends = self.element_ends
        element = np.searchsorted(ends[1:-1], x, side="right")
        t = (x - ends[element]) / np.diff(ends)[element]
        bump = 2 * t * (1 - t)
        return 2 * element, (1 - t - bump, 2 * bump, t - bump)

    def interpolate(self, values: Array, x: Array) -> Array:
        first, (left, middle, right) = self.basis(x)
        return left * values[first] + middle * values[first + 1] + right * values[first + 2]

    def interpolation(self, x: Array) -> csr_array:
        """The matrix that takes a function's values at the nodes to its values at each x."""
        first, weights = self.basis(x)
        columns = np.column_stack([first, first + 1, first + 2]).astype(np.int32)
        row_starts = 3 * np.arange(x.size + 1, dtype=np.int32)
        return csr_array((np.column_stack(weights).ravel(), columns.ravel(), row_starts), (x.size, self.nodes.size))

    def interval_errors(self, values: Array, mass: Array) -> Array:
        """Each interval's surplus, weighted by the probability that is interpolated inside it."""
        left, middle, right = values[:-1:4], values[2::4], values[4::4]
        lower_surplus = values[1::4] - (3 * left + 6 * middle - right) / 8
        upper_surplus = values[3::4] - (3 * right + 6 * middle - left) / 8
        surplus = np.maximum(abs(lower_surplus), abs(upper_surplus))
        return surplus * (abs(mass[1::4]) + abs(mass[3::4]))

    def concave_derivative(self, values: Array) -> tuple[Array, Array]:
        """Levels and falling slopes that trace the concave majorant's derivative. A kink keeps both its sides."""
        width = np.diff(self.nodes)
        secants = isotonic_regression(np.diff(values) / width, weights=width, increasing=False).x

        # On an element the derivative is linear, so its two secants give the slopes at its two ends.
        lower, upper = secants[::2], secants[1::2]
        at_start = lower + (lower - upper) / 2
        at_end = upper - (lower - upper) / 2

        # The slopes must fall from each element to the next.
        at_start[1:] = np.minimum(at_start[1:], upper[:-1])
        at_end[:-1] = np.maximum(at_end[:-1], lower[1:])
        rising = at_end[:-1] < at_start[1:]
        between = (at_end[:-1] + at_start[1:]) / 2
        at_end[:-1][rising] = between[rising]
        at_start[1:][rising] = between[rising]

        levels = np.repeat(self.element_ends, 2)[1:-1]
        return levels, np.column_stack([at_start, at_end]).ravel()
