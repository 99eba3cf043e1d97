"""The slopes worth programming, and the saddle point of the nominal factor (Sections III-A, III-B and IV-A).

s_mol(c, p) maximizes Γ in s. s_×(p) maximizes the least nominal factor over all capacities, and with the capacity
c_×(p) forms that factor's saddle point. The third slope of the paper, s_+(p), is p itself.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ehlib.model.checks import Array, float_or_array, numbers
from ehlib.theory import maximin, series
from ehlib.theory.limit import limit_saddle
from ehlib.theory.roots import root
from ehlib.theory.worst_case import check_mcr, nominal_factor

# The maximin slope is from 1 to √2 times its approximation. The search allows a little more, and raises if it must.
SLOPE_BRACKET = (0.99, 1.5)
SADDLE_MCRS = (1e-100, 1 - 1e-9)  # well clear of underflow in p, and of rounding in 1 − p


@dataclass(frozen=True)
class FactorSaddle:
    """The saddle point of the nominal factor at one MCR, or at an array of them."""

    capacity: Any
    slope: Any
    factor: Any


@cache
def a_star() -> float:
    """a*, the limit of s_×(p)/p as p → 0."""
    return float(limit_saddle(digits=17).a)  # all the digits that a float holds


def maximin_slope(c: ArrayLike, p: ArrayLike) -> Any:
    """s_mol(c, p): the maximin optimal slope, with the greatest worst-case throughput at capacity `c` and MCR `p`.

    It is exactly 1 for c ≤ p/(1 − p), and falls to p as c grows.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, equation (14) and Proposition 3.1.

    Examples
    --------
    >>> from ehlib import maximin_slope
    >>> maximin_slope([0.1, 10, 1000], 0.1).round(4)
    array([1.    , 0.251 , 0.1094])
    """
    c, p = np.broadcast_arrays(numbers("c", c), check_mcr(p))
    slope = np.ones(c.shape)
    inner = np.array(c > p / (1 - p))
    inner[inner] = series.by_log_slope(c[inner], p[inner], slope[inner]) < 0  # Rounding can hide the peak.
    c, p = c[inner], p[inner]
    guess = maximin.spend(c, p) / c
    low, high = SLOPE_BRACKET[0] * guess, np.minimum(SLOPE_BRACKET[1] * guess, 1)
    slope[inner] = root("the maximin slope", lambda s, c, p: series.by_log_slope(c, p, s), low, high, c, p)
    return float_or_array(slope)


def maximin_slope_approx(c: ArrayLike, p: ArrayLike) -> Any:
    """The paper's approximation of `maximin_slope`: the fraction of a full battery that the maximin policy spends.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, equation (15).

    Examples
    --------
    >>> from ehlib import maximin_slope_approx
    >>> round(maximin_slope_approx(10, 0.1), 4)
    0.206
    """
    c, p = numbers("c", c), check_mcr(p)
    return float_or_array(maximin.spend(c, p) / c)


def factor_trend(c: Array, p: Array, s: Array) -> Array:
    """∂ log F/∂ log c, which is zero where the nominal factor F is least in c."""
    return series.by_log_capacity(c, p, s) / series.value(c, p, s) - p * c / ((1 + p * c) * np.log1p(p * c))


def factor_saddle(p: ArrayLike) -> FactorSaddle:
    """The saddle point of the nominal multiplicative factor at MCR `p`.

    Returns
    -------
    FactorSaddle
        `.capacity` is the hardest capacity c_×(p), `.slope` the best slope s_×(p), and `.factor` the nominal factor
        F_p that this slope reaches or exceeds at every capacity.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, Theorem 4.3 and Table V.

    Examples
    --------
    >>> from ehlib import factor_saddle
    >>> saddle = factor_saddle(0.5)
    >>> round(saddle.capacity, 4), round(saddle.slope, 4), round(saddle.factor, 4)
    (6.51, 0.7206, 0.7769)
    """
    p = numbers("p", check_mcr(p), *SADDLE_MCRS, "[]")
    unit = 1 / (p * (1 - p))  # the hardest capacity is from 1 to 2 times this
    c = root("the factor's saddle", lambda c, p: factor_trend(c, p, maximin_slope(c, p)), unit, 2 * unit, p)
    s = maximin_slope(c, p)
    return FactorSaddle(float_or_array(c), s, nominal_factor(c, p, s))


def factor_slope(p: ArrayLike) -> Any:
    """s_×(p): the capacity-agnostic multiplicative-factor optimal slope at MCR `p`.

    Of all slopes, it has the greatest nominal factor at its own worst capacity.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, equation (19).

    Examples
    --------
    >>> from ehlib import factor_slope
    >>> round(factor_slope(0.1), 4)
    0.2057
    """
    return factor_saddle(p).slope


def factor_slope_approx(p: ArrayLike) -> Any:
    """The paper's closed-form approximation of `factor_slope`.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, equation (20).

    Examples
    --------
    >>> from ehlib import factor_slope_approx
    >>> round(factor_slope_approx(0.1), 4)
    0.2056
    """
    p = check_mcr(p)
    rough = a_star() ** 0.05 * np.log1p(a_star() ** 0.95 * p)  # the exponents are the paper's
    return float_or_array(np.minimum(p / 2 * np.log1p(rough) + (1 - p / 2) * rough, 1))


def guaranteed_slope(p: ArrayLike) -> Any:
    """1 − (1 − p)^a*: a closed-form slope that earns at least F* of the optimum at every capacity and MCR `p`.

    It needs i.i.d. arrivals and a quasi-static AWGN channel. It is not in the paper: the book's proofs chapter derives
    it. See `limit_saddle` for a* and F*.

    Examples
    --------
    >>> from ehlib import guaranteed_slope
    >>> round(guaranteed_slope(0.1), 4)
    0.2139
    """
    return float_or_array(-np.expm1(a_star() * np.log1p(-check_mcr(p))))
