"""The integral of a distribution function, which may have any number of kinks and steep rises."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ehlib.model.checks import Array, ConvergenceError

TOLERANCE = 1e-9  # of the whole integral; a distribution function that SciPy integrates itself is little better
MOST_KNOTS = 2_000_000  # a few seconds' work
FIRST_KNOTS = np.union1d(np.linspace(0, 1, 257), 0.5 ** np.arange(60))  # crowded near 0, for small arrivals
UNDERFLOW = 1e-200  # smaller values count as 0, since the spline divides by their differences


def antiderivative(what: str, f: Callable[[Array], Array], top: float) -> Any:
    """t ↦ ∫₀ᵗ f up to `top`, for f ≥ 0, from a spline that is refined where it misses f. `what` names f in errors."""
    from scipy.interpolate import PchipInterpolator  # slow to import, and a command that checks its input needs none

    knots = top * FIRST_KNOTS
    values = f(knots)
    while knots.size < MOST_KNOTS and np.isfinite(values).all():
        spline = PchipInterpolator(knots, np.where(values > UNDERFLOW, values, 0))
        integral, width = spline.antiderivative(), np.diff(knots)
        probes = knots[:-1] + width / 3  # off center, because a symmetric rise meets the spline at the center
        missed = abs(spline(probes) - f(probes)) * width
        if missed.sum() <= TOLERANCE * integral(top):
            return integral
        middles = (knots[:-1] + width / 2)[~(missed < missed.mean() / 4)]  # all but the pieces that are well ahead
        knots, index = np.unique(np.r_[knots, middles], return_index=True)
        values = np.r_[values, f(middles)][index]
    raise ConvergenceError(f"{what} could not be integrated")
