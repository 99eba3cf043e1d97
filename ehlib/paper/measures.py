"""Distributions on [low, high] with a given mean, random or optimized by a linear program, to try the greedy bounds."""

import numpy as np
from scipy.optimize import linprog

from ehlib.model.arrivals import Discrete
from ehlib.model.checks import ConvergenceError, number


def _check_family(low: float, high: float, mean: float) -> tuple[float, float, float]:
    low = number("low", low, ends="[)")
    high = number("high", high, low, ends="[)")
    return low, high, number("mean", mean, low, high, "[]")


def random_law(rng: np.random.Generator, low: float, high: float, mean: float) -> Discrete:
    """A random distribution on [`low`, `high`] with this `mean`, drawn with the NumPy generator `rng`.

    It mixes one to three two-point distributions, each of which has that mean. Their atoms often lie on the ends of the
    range.

    Examples
    --------
    >>> import numpy as np
    >>> from ehlib import paper
    >>> law = paper.random_law(np.random.default_rng(0), low=0, high=10, mean=2)
    >>> round(float(law.values @ law.weights), 12)
    2.0
    """
    low, high, mean = _check_family(low, high, mean)
    if not low < mean < high:
        return Discrete([mean])
    count = int(rng.integers(1, 4))
    # Without an atom on `high`, greedy could never be optimal at that capacity.
    below, above = rng.uniform(-0.5, 1, (2, count)).clip(0, 1 - 1e-9) * [[mean - low], [high - mean]]
    down, up = mean - low - below, high - mean - above
    share = rng.dirichlet(np.ones(count)) / (down + up)
    return Discrete(np.r_[low + below, high - above], np.r_[share * up, share * down])


def random_family(rng: np.random.Generator) -> tuple[float, float, float]:
    """A low, a high and a mean, spread so that every case of Lemma 4.10 occurs."""
    low, width = float(rng.choice([0, rng.uniform(0, 3)])), 10 ** rng.uniform(-1, 1.3)
    return low, low + width, low + width * rng.uniform(0.02, 0.98)


def integral_range(c: float, low: float, high: float, mean: float) -> tuple[float, float]:
    """The least and greatest ∫ dQ(x)/(1 + x) over [0, `c`), among distributions on [`low`, `high`] with this `mean`.

    It is a check on `integral_bounds` that knows no formula: a linear program chooses the probabilities of some 600
    values, which include c and a value just below c.

    Examples
    --------
    >>> from ehlib import paper
    >>> [round(end, 4) for end in paper.integral_range(9, low=0, high=4, mean=1)]
    [0.5, 0.8]
    """
    c, (low, high, mean) = number("c", c, ends="[)"), _check_family(low, high, mean)
    grid = np.expm1(np.linspace(np.log1p(low), np.log1p(high), 600))
    x = np.r_[grid, low, high, mean, c, c * (1 - 1e-10)].clip(low, high)
    ends = []
    for sign in (1, -1):
        found = linprog(
            sign * (x < c) / (1 + x), A_eq=[np.ones_like(x), x], b_eq=[1, mean], options={"presolve": False}
        )
        if not found.success:
            raise ConvergenceError(f"the linear program over distributions failed: {found.message}")
        ends.append(sign * found.fun)
    return ends[0], ends[1]
