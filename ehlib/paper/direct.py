"""The factor's saddle point by brute force: every term is added up, so nothing is shared with `series` or `slopes`."""

import numpy as np
from scipy.optimize import root

from ehlib.model.checks import Array, ConvergenceError, number

TERMS = 13  # over p; the terms fall like exp(−3pi), so the last is below the rounding of the first
START = (2.285, 1.794)  # The search for a = s/p and b = pc begins near their limits, where each step costs most.


def direct_saddle(p: float) -> tuple[float, float, float]:
    """c_×(p), s_×(p) and F_p, at a cost in proportion to 1/p."""
    p = number("p", p, 1e-6, 0.1, "[]")
    i = np.arange(TERMS / p)
    weight = p * np.exp(i * np.log1p(-p))

    def spent(a: float, b: float) -> Array:
        """The energy spent i slots after a refill, at the slope ap and the capacity b/p."""
        return a * b * np.exp(i * np.log1p(-a * p))

    def gradient(point: Array) -> list[float]:
        a, b = point
        energy = spent(a, b)
        tilted = weight * energy / (1 + energy)
        by_slope = np.sum(tilted) / a - np.sum(tilted * i) * p / (1 - a * p)
        return [by_slope, np.sum(tilted) * np.log1p(b) - np.sum(weight * np.log1p(energy)) * b / (1 + b)]

    found = root(gradient, START, tol=1e-13)
    if not np.abs(found.fun).max() < 1e-14:
        raise ConvergenceError(f"the directly summed saddle did not converge at p = {p:g}")
    a, b = found.x
    return float(b / p), float(a * p), float(np.sum(weight * np.log1p(spent(a, b))) / np.log1p(b))
