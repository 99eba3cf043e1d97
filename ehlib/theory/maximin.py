"""The maximin optimal policy of Yang and Chen (arXiv:1912.02028), which is optimal for Bernoulli arrivals.

From level b it plans to empty the battery in M slots, the least M with q^M (1 + p(b + M)) < 1, and spends
σ(b) = p(b + M)/(1 − q^M) − 1. It is concave and piecewise linear, with one piece for each M. Here q = 1 − p,
and `lam` is −log q.
"""

import numpy as np
from numpy.typing import ArrayLike

from ehlib import moved
from ehlib.model.checks import Array

TAYLOR_BELOW = 1e-2  # six terms of the series for eˣ − 1 − x reach machine precision below this
# Newton's method need only find the whole part of M, as far as floats hold it.
ABSOLUTE_TOLERANCE = 1e-3
RELATIVE_TOLERANCE = 1e-13


def _excess(x: Array) -> Array:
    """eˣ − 1 − x without cancellation."""
    taylor = x * x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720 + x / 5040)))))
    return np.where(abs(x) < TAYLOR_BELOW, taylor, np.expm1(x) - x)


def corner(m: ArrayLike, p: ArrayLike) -> Array:
    """The level (q⁻ᵐ − 1)/p − m at which the plan grows from m slots to m + 1."""
    m, p = np.asarray(m), np.asarray(p)
    lam = -np.log1p(-p)
    return (_excess(lam * m) + _excess(-lam) * m) / p


def horizon(b: ArrayLike, p: ArrayLike) -> Array:
    """M, by Newton's method on the convex function `corner`, started above the root."""
    b, p = np.asarray(b), np.asarray(p)
    lam = -np.log1p(-p)
    m = np.log1p(p * b + np.sqrt(2 * p * b)) / lam + 1
    while True:
        step = (corner(m, p) - b) * p / (lam * np.expm1(lam * m) + _excess(-lam))
        moving = step > ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * m
        if not moving.any():
            m = np.floor(m)
            return np.maximum(m + (corner(m, p) <= b), 1)
        m = np.where(moving, m - step, m)


def spend(b: ArrayLike, p: ArrayLike) -> Array:
    """σ(b), the energy spent at level b, in a form that does not cancel for small p.

    References
    ----------
    Yang and Chen, arXiv:1912.02028, Theorem 1.
    """
    m, lam = horizon(b, p), -np.log1p(-np.asarray(p))
    planned = (np.multiply(p, b) + _excess(-lam * m) - m * _excess(-lam)) / -np.expm1(-lam * m)
    return np.where(m == 1, b, np.minimum(planned, b))


__getattr__ = moved.forward(__name__)
