"""Worst cases over the capacity, found from values alone. This is a second route to what `slopes` finds by roots.

Every function here takes an array of MCRs. Capacities are searched on a logarithmic scale, whose ends stand for the
limits c → 0 and c → ∞.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ehlib.model.checks import Array
from ehlib.paper.bounds import bernoulli_optimum
from ehlib.theory.slopes import maximin_slope, maximin_slope_approx
from ehlib.theory.worst_case import check_mcr, nominal_factor, nominal_gap, worst_case_throughput

SMALL, LARGE = 1e-12, 1e60  # the range of pc
Extreme = tuple[Array, Array]  # where it is, and its value


def least(f: Callable[..., Array], low: ArrayLike, high: ArrayLike, *args: ArrayLike, scan: int = 33) -> Extreme:
    """The minimum of f(x, *args) between two positive ends: a scan, then ever finer ones around the best point.

    Unlike a bracketing search, this accepts a minimum at a kink or at an end.
    """
    left, right, *rest = (x[..., None] for x in np.broadcast_arrays(np.log(low), np.log(high), *args))
    while True:
        x = left + (right - left) * np.linspace(0, 1, scan)
        y = f(np.exp(x), *rest)
        best = np.argmin(y, axis=-1, keepdims=True)
        if np.max(right - left) < 1e-6:
            return np.exp(np.take_along_axis(x, best, -1))[..., 0], y.min(axis=-1)
        left, right = (np.take_along_axis(x, np.clip(best + k, 0, scan - 1), -1) for k in (-1, 1))
        scan = 13


def greatest(f: Callable[..., Array], low: ArrayLike, high: ArrayLike, *args: ArrayLike, scan: int = 33) -> Extreme:
    where, value = least(lambda *x: -f(*x), low, high, *args, scan=scan)
    return where, -value


def least_factor(p: ArrayLike, s: ArrayLike | None = None) -> Extreme:
    """The capacity at which the nominal factor is least, and that factor, found by a search.

    Parameters
    ----------
    p : array_like
        The MCR.
    s : array_like, optional
        The slope. Without one, each capacity gets its own best slope, and the result is the min-max.

    Returns
    -------
    capacity, factor
        Arrays. The search covers pc from 1e-12 to 1e60, and a capacity at either end stands for a limit.

    Examples
    --------
    >>> from ehlib import paper
    >>> [round(float(x), 3) for x in paper.least_factor(0.1)]
    [19.712, 0.674]
    """
    p = check_mcr(p)
    if s is None:
        return least(lambda c, p: nominal_factor(c, p, maximin_slope(c, p)), 1e-3 / p, 1e6 / p, p)
    return least(nominal_factor, SMALL / p, LARGE / p, p, s, scan=65)


def greatest_gap(p: ArrayLike, s: ArrayLike | None = None) -> Extreme:
    """The capacity at which the nominal gap is greatest, and that gap, found by a search.

    The arguments are those of `least_factor`. The gap rises with the capacity, so the capacity returned is only a very
    large number that stands for c → ∞.

    Examples
    --------
    >>> from ehlib import paper
    >>> round(float(paper.greatest_gap(0.5, s=0.5)[1]), 4)  # ½ log 2
    0.3466
    """
    p = check_mcr(p)
    if s is None:
        return greatest(lambda c, p: nominal_gap(c, p, maximin_slope(c, p)), 1 / p, LARGE / p, p)
    return greatest(nominal_gap, 1 / p, LARGE / p, p, s)


def max_min_factor(p: ArrayLike) -> Extreme:
    """The slope whose least nominal factor over all capacities is greatest, and that factor, at each MCR `p`.

    It searches on values alone, so it is a check on `ehlib.factor_saddle`.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, equations (19) and (30).

    Examples
    --------
    >>> from ehlib import paper
    >>> [round(float(x), 4) for x in paper.max_min_factor(0.1)]
    [0.2057, 0.6742]
    """
    p = check_mcr(p)
    return greatest(lambda s, p: least_factor(p, s)[1], p / 2, np.minimum(4 * p, 1), p, scan=13)


def min_max_gap(p: ArrayLike) -> Extreme:
    """The slope whose greatest nominal gap over all capacities is least, and that gap, at each MCR `p`.

    It searches on values alone, so it is a check on Theorem 4.2, by which that slope is p.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, equations (18) and (27).

    Examples
    --------
    >>> from ehlib import paper
    >>> [round(float(x), 4) for x in paper.min_max_gap(0.5)]
    [0.5, 0.3466]
    """
    p = check_mcr(p)
    return least(lambda s, p: greatest_gap(p, s)[1], p / 2, np.minimum(2 * p, 1), p, scan=13)


def true_gap(c: Array, p: Array) -> Array:
    """What the maximin linear policy loses against the optimum under Bernoulli arrivals."""
    return bernoulli_optimum(c, p) - worst_case_throughput(c, p, maximin_slope(c, p))


def true_factor(c: Array, p: Array) -> Array:
    """The maximin linear policy's throughput over the optimum, under Bernoulli arrivals."""
    return 1 - true_gap(c, p) / bernoulli_optimum(c, p)


def approximation_error(c: Array, p: Array) -> Array:
    return maximin_slope_approx(c, p) - maximin_slope(c, p)
