"""The distributions on [0, c] that have the mean m, and perhaps a given standard or mean absolute deviation.

Let D = E (X − m)⁺, which is half the mean absolute deviation. It is at most m(c − m)/c, as on Bernoulli arrivals. Given
D, the variance is greatest, at cD, if the only values are 0, m and c. It is least if there are just two values,
m − D/α and m + D/(1 − α), where α is the probability of the lower one. The variance is then D²/(α(1 − α)), so α should
be as near to ½ as the interval allows. Every variance between these two is possible.
"""

import math
from dataclasses import dataclass

import numpy as np

from ehlib.model.checks import Array, number

ROUNDING = 1e-6  # a deviation may miss its range by this fraction of its greatest value, as a computed one often does
LEAST_SPREAD = (
    1e-5  # of the greatest mean absolute deviation; with less, a distribution's values could not be told apart
)


def mad_range(c: float, mean: float) -> tuple[float, float]:
    return 0, 2 * mean * (c - mean) / c


def std_range(c: float, mean: float, mad: float | None) -> tuple[float, float]:
    if mad is None:
        return 0, math.sqrt(mean * (c - mean))
    excess = mad / 2
    below = min(max(0.5, excess / mean), 1 - excess / (c - mean))  # this is α
    return excess / math.sqrt(below * (1 - below)), math.sqrt(c * excess)


def check(c: float, mean: float, std: float | None, mad: float | None) -> tuple[float | None, float | None]:
    """The two deviations as numbers. Those that no distribution has are refused with the range that is possible."""
    given = f"the capacity {c:.6g} and the mean {mean:.6g}"
    if mad is not None:
        mad = _within("mad", mad, *mad_range(c, mean), given)
        given = f"the capacity {c:.6g}, the mean {mean:.6g} and mad = {mad:.6g}"
    if std is not None:
        std = _within("std", std, *std_range(c, mean, mad), given, scale=std_range(c, mean, None)[1])
    return std, mad


def _within(name: str, value: float, low: float, high: float, given: str, scale: float | None = None) -> float:
    value = number(name, value, -math.inf, math.inf)
    margin = ROUNDING * (scale or high)
    if not max(low - margin, 0) <= value <= high + margin:
        raise ValueError(
            f"no distribution of the clipped arrival has {name} = {value:.7g}; "
            f"with {given}, {name} must be in [{low:.7g}, {high:.7g}]"
        )
    return min(max(value, low), high)


@dataclass(frozen=True, eq=False)
class Moments:
    """The moments that are fixed, as the constraints of a linear program, with one distribution that meets them."""

    capacity: float
    mean: float
    fixed: Array  # the indices of those of 1, X − m, |X − m| and (X − m)² whose means are fixed
    values: Array  # of that distribution; there are as many as there are constraints
    chances: Array
    landmarks: Array  # other values that a distribution may need

    @property
    def beyond_the_mean(self) -> bool:
        return self.fixed.size > 2

    def arrivals(self, cells: int) -> Array:
        """Arrivals to offer in every state. They crowd toward the mean, as those of a small deviation do."""
        c, m = self.capacity, self.mean
        crowded = np.linspace(0, 1, cells + 1) ** 2
        offered = np.r_[m - m * crowded, m + (c - m) * crowded, self.values, self.landmarks]
        return np.unique(np.clip(offered, 0, c))


def constrain(c: float, m: float, std: float | None, mad: float | None) -> Moments:
    """The constraints for deviations that have passed `check`."""
    if std is None and mad is None:
        return Moments(c, m, np.array([0, 1]), np.array([0, c]), np.array([1 - m / c, m / c]), np.empty(0))
    fixed = np.flatnonzero([True, True, mad is not None, std is not None])

    # A deviation that is free takes its value from the distribution on 0, m and c.
    _, greatest = mad_range(c, m)
    mad = 2 * (std or 0) ** 2 / c if mad is None else mad
    mad = min(max(mad, LEAST_SPREAD * greatest), greatest)
    least_std, most_std = std_range(c, m, mad)
    std = min(max(std, least_std), most_std) if std is not None and fixed.size == 4 else most_std
    excess = mad / 2

    # Put the values `low`, m and `high` so that the variance, which is D (high − low), comes out right. They start as
    # the two values of the least variance, and move apart toward 0 and c.
    below = min(max(0.5, excess / m), 1 - excess / (c - m))
    low, high = m - excess / below, m + excess / (1 - below)
    moved = np.interp(std**2 / excess, [high - low, max(c, high - low)], [0, 1])
    low, high = max((1 - moved) * low, 0), min(high + moved * (c - high), c)
    of_low, of_high = excess / (m - low), excess / (high - m)
    values = np.array([low, m, high, (m + high) / 2])
    chances = np.array([of_low, max(1 - of_low - of_high, 0), of_high, 0])
    return Moments(c, m, fixed, values[: fixed.size], chances[: fixed.size], _two_valued(m, std, mad))


def _two_valued(m: float, std: float, mad: float) -> Array:
    """The values of the two-valued distributions that have both deviations, or either one and no skew."""
    spare = math.sqrt(max(1 - (mad / std) ** 2, 0))
    far, near = std**2 * (1 + spare) / mad, mad / (1 + spare)
    return m + np.outer([-1, 1], [far, near, std, mad]).ravel()
