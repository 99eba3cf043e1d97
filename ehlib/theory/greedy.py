"""When spending everything is optimal (Section IV-B).

The greedy threshold c*(Q) of Wang et al. is the largest c with 1/(1 + c) ≥ ∫ dQ(x)/(1 + x) over [0, c). On a static
channel with i.i.d. arrivals that vary, the greedy policy is optimal exactly when c ≤ c*(Q). With constant arrivals it
is optimal at every capacity. The bounds on the threshold range over all distributions on [low, high] with a given mean.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ehlib import moved
from ehlib.model.arrivals import Discrete, Law
from ehlib.model.checks import Array, float_or_array, numbers
from ehlib.model.quadrature import antiderivative
from ehlib.model.scipy_law import as_law
from ehlib.theory.roots import root


def greedy_threshold(arrivals: Any) -> float:
    """The largest capacity at which the greedy policy, which spends everything, is optimal on a quasi-static AWGN
    channel.

    Constant arrivals are the exception: their threshold is the arrival, but greedy is optimal at every capacity.

    Parameters
    ----------
    arrivals : Bernoulli, Exponential, Uniform, Discrete or a scipy.stats distribution

    References
    ----------
    Wang, Zibaeenejad, Jing and Chen, arXiv:1909.07895, Theorem 1.

    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, equation (46).

    Examples
    --------
    >>> from ehlib import Bernoulli, Exponential, greedy_threshold
    >>> greedy_threshold(Bernoulli(0.75, size=10))  # p/(1 − p)
    3.0
    >>> round(greedy_threshold(Exponential(1)), 4)
    1.0889
    """
    law, top = as_law(arrivals), 1.0
    if law.atoms(top) is None:
        return _continuous_threshold(law)
    while (atoms := law.atoms(top)) is not None and (found := _discrete_threshold(atoms)) > top:
        top = 2 * found  # an unbounded distribution lists its atoms up to `top` only
    return found


def _discrete_threshold(law: Discrete) -> float:
    """Between one atom and the next the integral is a constant I, and the condition reads c ≤ (1 − I)/I."""
    x, w = law.values, law.weights
    with np.errstate(divide="ignore", over="ignore"):  # I may underflow; the next atom then ends the stretch
        reach = (law.partial_sums[0][1:] + np.cumsum(w * x / (1 + x))) / np.cumsum(w / (1 + x))
    return float(max(x[0], np.minimum(reach[:-1], x[1:]).max(initial=0)))


def _continuous_threshold(law: Law) -> float:
    """By parts the condition is P(X ≥ c)/(1 + c) ≥ ∫₀ᶜ P(X < x) dx/(1 + x)², which is integrated in log(1 + x)."""

    def surely_fails(c: float) -> bool:
        """The condition fails on the integral from c/2 to c alone, with P(X < x) at its least there."""
        return bool(1 - law.cdf(np.array(c)) < law.cdf(np.array(c / 2)) * c / (2 + c))

    top = 1.0
    while surely_fails(top / 2):
        top /= 2
    while top < math.inf and not surely_fails(top):
        top *= 2
    area = antiderivative(f"the distribution {law!r}", lambda t: law.cdf(np.expm1(t)) * np.exp(-t), math.log1p(top))
    return float(root("the greedy threshold", lambda c: (1 - law.cdf(c)) / (1 + c) - area(np.log1p(c)), 0, top))


def check_family(low: ArrayLike, high: ArrayLike, mean: ArrayLike) -> tuple[Array, Array, Array]:
    """The three as arrays of one shape, if some distribution on [`low`, `high`] has this `mean`."""
    a, b, m = np.broadcast_arrays(
        numbers("low", low, ends="[)"), numbers("high", high, ends="[)"), numbers("mean", mean, ends="[)")
    )
    for name, span, valid in (("high", "[low, inf)", a <= b), ("mean", "[low, high]", (a <= m) & (m <= b))):
        if not valid.all():
            k = np.flatnonzero(~valid)[0]
            raise ValueError(f"{name} must be in {span}, got low {a.flat[k]:g}, high {b.flat[k]:g}, mean {m.flat[k]:g}")
    return a, b, m


def greedy_threshold_bounds(low: ArrayLike, high: ArrayLike, mean: ArrayLike) -> tuple[Any, Any]:
    """The least and greatest greedy threshold of a distribution on [`low`, `high`] with this `mean`.

    Returns
    -------
    lower, upper

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, Theorems 4.11 and 4.13.

    Wang, Zibaeenejad, Jing and Chen, arXiv:1909.07895, Propositions 4 and 5.

    Examples
    --------
    >>> from ehlib import greedy_threshold_bounds
    >>> greedy_threshold_bounds(0, 10, mean=2)
    (0.25, 3.0)
    """
    low, high, mean = check_family(low, high, mean)
    wide = mean < high - low - 1
    lower = np.where(wide, low + (1 + low) * (mean - low) / np.where(wide, high - mean, 1), mean)
    return float_or_array(lower), float_or_array(np.minimum(greatest_threshold(low, mean), high))


def greatest_threshold(low: Array, mean: Array) -> Array:
    """The greatest greedy threshold of a distribution with this `mean`, on the values from `low` upwards."""
    near = (low + mean + np.sqrt((mean - low) * (mean + 3 * low + 4))) / 2
    return np.where(mean < 1.5 * low + 0.5, near, (4 * mean + 1) / 3)


__getattr__ = moved.forward(__name__)
