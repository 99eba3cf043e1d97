"""The grids of the two batteries, each rising from 0 to the capacity."""

import math
from collections.abc import Callable

import numpy as np

from ehlib.model.checks import Array

Spending = Callable[[Array], Array]  # σ: the energy that we spend at each battery level

FIRST_CELLS = 12  # of each battery's grid
RIVAL_GRADING = 1.5  # the rival's levels are evenly spaced points, raised to this power
LEAST_STEEPNESS = 0.03  # a slope below this multiple of the MCR crowds our levels no further


def locate(levels: Array, points: Array) -> tuple[Array, Array]:
    """The cell that holds each point, and how far along the cell it lies. What lies past the last level overflows."""
    position = np.interp(points, levels, np.arange(levels.size))
    cell = np.minimum(position.astype(np.intp), levels.size - 2)
    return cell, position - cell


def our_levels(c: float, p: float, spend: Spending, cells: int) -> Array:
    """Levels that crowd where the battery stays and the reward bends: toward 0, or toward c if the slope is small.

    After a burst, a slope s = ap is below the level B for the fraction (B/c)^(1/a) of the time. The interpolation then
    errs least if the levels are evenly spaced in (1 + sB)^(1/3a).
    """
    most = float(spend(np.array([c]))[0])
    a = max(most / (p * c), LEAST_STEEPNESS)
    power, bend = 1 / (3 * a), max(most, 1)
    evenly = np.linspace(0, math.expm1(power * math.log1p(bend)), cells + 1)
    levels = np.expm1(np.log1p(evenly) / power)
    return c * (levels / levels[-1])


def rival_levels(c: float, p: float, cells: int) -> Array:
    """Levels that crowd toward 0, and include the mean, which is all that an empty rival gets from a steady trickle."""
    at_mean = p ** (1 / RIVAL_GRADING)
    below = min(math.ceil(FIRST_CELLS * at_mean), FIRST_CELLS - 1) * cells // FIRST_CELLS
    evenly = np.r_[np.linspace(0, at_mean, below, endpoint=False), np.linspace(at_mean, 1, cells - below + 1)]
    return c * evenly**RIVAL_GRADING
