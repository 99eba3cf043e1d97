"""Clenshaw–Curtis panels for an integral over the gain γ of Rayleigh fading, whose density is e^−γ.

Every other continuous gain is a function of this one, as `model/channel.py` explains.

The variable of integration is the root v = γ^¼, which flattens the logarithm near γ = 0. A panel is an interval of v
with nine points. The last two Chebyshev coefficients of an integrand are negligible once the panel resolves it, and so
they measure its error.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ehlib.model.checks import Array

FIRST_ENDS = np.array([0, 0.3, 0.6, 0.85, 1.1, 1.35, 1.65, 2.3])  # the gain exceeds 2.3⁴ with probability 7e-13
LEAST_ROOT = 1e-4  # stands in for v = 0, where a policy may divide by the gain
JUMP_GAP = 1e-13  # left on each side of a jump, so that rounding cannot carry a panel's end across it

POINTS = (1 - np.cos(np.linspace(0, np.pi, 9))) / 2  # on the interval [0, 1]
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(2 * POINTS - 1, 8))
_CHEBYSHEV_MEANS = np.array([1 / (1 - k * k) if k % 2 == 0 else 0 for k in range(9)])
WEIGHTS = _CHEBYSHEV_MEANS @ _TO_CHEBYSHEV
_LAST_COEFFICIENTS = _TO_CHEBYSHEV[-2:].T / WEIGHTS[:, None]


def errors(terms: Array) -> Array:
    """The error of each panel (row), from the terms of its weighted sum."""
    return abs(terms @ _LAST_COEFFICIENTS).sum(axis=1) / 2


class Panels(NamedTuple):
    """Intervals of v. Each belongs to the integral at one battery level."""

    level_index: Array
    start: Array
    width: Array

    @classmethod
    def first(cls, levels: int, gain_jumps: Array, rng: np.random.Generator | None) -> "Panels":
        """The first panels of every level, which end at the known jumps. With `rng` their other ends are shifted."""
        ends = np.tile(FIRST_ENDS, (levels, 1))
        if rng is not None:
            ends[:, 1:-1] += rng.uniform(-0.5, 0.5, (levels, 1)) * np.diff(FIRST_ENDS).min()
        if gain_jumps.size:
            sides = gain_jumps[:, None] ** 0.25 + [-JUMP_GAP, JUMP_GAP]
            ends = np.sort(np.hstack([ends, np.tile(sides.ravel(), (levels, 1))]))
        level_index = np.repeat(np.arange(levels), ends.shape[1] - 1)
        panels = cls(level_index, ends[:, :-1].ravel(), np.diff(ends).ravel())
        return panels.where(panels.width > 3 * JUMP_GAP)  # without those that only span a jump

    @classmethod
    def joined(cls, *parts: "Panels") -> "Panels":
        panels = cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))
        return panels.where(panels.width > 0)

    def where(self, chosen: Array) -> "Panels":
        return Panels(*(column[chosen] for column in self))

    def rule(self) -> tuple[Array, Array, Array]:
        """The root, the gain and the probability of each point (column) of each panel (row)."""
        root = np.maximum(self.start[:, None] + self.width[:, None] * POINTS, LEAST_ROOT)
        cube = root * root * root
        gain = cube * root
        density = 4 * cube * np.exp(-gain)
        return root, gain, density * (self.width[:, None] * WEIGHTS)

    def thirds(self) -> "Panels":
        width = np.repeat(self.width / 3, 3)
        rank = np.arange(width.size) % 3
        return Panels(np.repeat(self.level_index, 3), np.repeat(self.start, 3) + width * rank, width)

    def around(self, low: Array, high: Array) -> "Panels":
        """The two parts of each panel that lie beside its jump, which is between `low` and `high`."""
        low, high = low - JUMP_GAP, high + JUMP_GAP
        below = Panels(self.level_index, self.start, low - self.start)
        above = Panels(self.level_index, high, self.start + self.width - high)
        return Panels.joined(below, above)
