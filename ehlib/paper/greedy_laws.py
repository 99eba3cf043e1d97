"""The steps by which the paper bounds the greedy threshold, and the distributions that attain its bounds (Section
IV-B).

The threshold compares 1/(1 + c) with ∫ dQ(x)/(1 + x) over [0, c). Among distributions with a given range and mean, that
integral is least and greatest on distributions of one or two values.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ehlib.model.arrivals import Discrete
from ehlib.model.checks import float_or_array, number, numbers
from ehlib.theory.greedy import check_family, greatest_threshold, greedy_threshold_bounds
from ehlib.theory.worst_case import check_mcr


def integral_bounds(c: float, low: float, high: float, mean: float) -> tuple[float, float]:
    """The range of ∫ dQ(x)/(1 + x) over [0, `c`), among distributions Q on [`low`, `high`] with this `mean`.

    Takes single numbers, and returns the infimum and the supremum, which are twice the two bounds of Lemma 4.10.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, Lemma 4.10, equations (50) and (51).
    """
    c = number("c", c, ends="[)")
    check_family(low, high, mean)
    if c <= mean:
        least = 0.0
    elif c > high or c >= 2 * mean + 1:
        least = 1 / (1 + mean)
    elif c < 2 * low + 1:
        least = (c - mean) / ((1 + low) * (c - low))
    else:
        least = 4 * (c - mean) / (c + 1) ** 2
    if c <= low or c == mean == high:
        most = 0.0
    elif c <= high - low - 1:
        most = (high - mean) / ((high - low) * (1 + low))
    elif c <= mean:
        most = (high - mean) / ((high - c) * (1 + c))
    else:
        most = (1 + low + min(c, high) - mean) / ((1 + low) * (1 + min(c, high)))
    return least, most


def clipped_bounds(low: ArrayLike, mean: ArrayLike) -> tuple[Any, Any]:
    """Bounds on the greedy threshold, for arrivals of at least `low` whose `mean` after clipping is known.

    Takes numbers or arrays, and returns two capacities (Theorem 4.15): the largest at which the greedy policy is
    optimal for every such distribution, and the largest at which it is optimal for some distribution that is not
    constant.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, Theorem 4.15, equations (60) and (61).
    """
    low, mean = numbers("low", low, ends="[)"), numbers("mean", mean, ends="[)")
    low, _, mean = check_family(low, np.maximum(low, mean), mean)
    return float_or_array(mean), float_or_array(greatest_threshold(low, mean))


def mcr_bound(p: ArrayLike) -> Any:
    """The largest capacity at which the greedy policy is optimal for some distribution of MCR `p` (Theorem 4.16).

    Constant arrivals, for which greedy is always optimal, are left out.

    Takes a number or an array in (0, 1), and returns the same shape. From p = ¾ on the bound is infinite.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, Theorem 4.16, equation (63).
    """
    p = check_mcr(p)
    with np.errstate(divide="ignore"):
        return float_or_array(np.where(p < 0.5, p / (1 - p), 1 / np.maximum(3 - 4 * p, 0)))


def two_point(a: float, b: float, mean: float) -> Discrete:
    """The distribution on {a, b} with this mean, or a constant arrival if the mean is not between them."""
    return Discrete([a, b], [b - mean, mean - a]) if a < mean < b else Discrete([mean])


def kindest_law(c: float, low: float, mean: float) -> Discrete:
    """The distribution on [`low`, `c`] with this `mean` under which the greedy policy is nearest to optimal at capacity
    `c`.

    It has the least ∫ dQ(x)/(1 + x) over [0, c). The paper's extremal distributions Q̄₁, Q̄₂ and Q̄₃ are all of this
    kind.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, equations (62), (64) and (65).

    Examples
    --------
    >>> from ehlib import paper
    >>> paper.kindest_law(3, low=0, mean=2)
    Discrete([1.0, 3.0], [0.5, 0.5])
    """
    low, c = number("low", low, ends="[)"), number("c", c, ends="[)")
    mean = number("mean", mean, low, c, "[]")
    return two_point(max(low, (c - 1) / 2), c, mean)


def extremal_laws(low: float, high: float, mean: float) -> tuple[Discrete, Discrete]:
    """The distributions on [`low`, `high`] with this `mean` whose greedy thresholds are the least and the greatest.

    Takes single numbers, and returns two `Discrete` distributions, in the order of `greedy_threshold_bounds`.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, Theorems 4.11 and 4.13.
    """
    upper = greedy_threshold_bounds(low, high, mean)[1]
    lowest = two_point(low, high, mean) if mean < high - low - 1 else Discrete([mean])
    return lowest, kindest_law(max(upper, mean), low, mean)  # rounding can leave the bound just under the mean


def mcr_extremal_law(p: float, capacity: float | None = None) -> Discrete:
    """The distribution of MCR `p` that attains `mcr_bound`. From p = ¾ on the bound is infinite: give a `capacity` to
    reach.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, Theorem 4.16, equations (64) and (65).
    """
    c = mcr_bound(number("p", p, 0, 1)) if capacity is None else capacity
    return kindest_law(number("capacity", c), 0, p * c)
