"""The numerical evidence of the paper's Appendix C: adaptive samples of many curves, and the shape of each.

A curve on [0, 1] is sampled until neighbours are within `step` along the axis or within `distance` in the plane.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ehlib.model.checks import Array, integer, number
from ehlib.paper import settings
from ehlib.paper.shared import shared
from ehlib.theory.worst_case import nominal_factor, worst_case_throughput

Curve = Callable[[Array, Array, Array], Array]  # of a point in [0, 1] and two parameters
EDGE = 1e-6  # c = t/(1 − t) is 0 or infinite at the ends of [0, 1], so t stays this far inside
BATCH = 64  # curves sampled together


@dataclass(frozen=True)
class Survey:
    """How many curves and samples were examined, and how many curves had the wrong shape."""

    curves: int
    samples: int
    failures: int


def sample(
    f: Curve, firsts: ArrayLike, seconds: ArrayLike, step: float, distance: float, edge: float = 0
) -> list[tuple[Array, Array]]:
    """For each pair of parameters, samples (x, y) of f on [edge, 1 − edge].

    A stretch that is too long is cut into as many parts as its chord needs.
    """
    firsts, seconds = np.ravel(firsts), np.ravel(seconds)
    near = edge + step * 2.0 ** np.arange(7)
    near = near[near < 0.01]  # further in, one could fall within rounding of another point, and look like a plateau
    start = np.unique(np.r_[np.linspace(edge, 1 - edge, 65), near, 1 - near])
    x, curve = np.tile(start, firsts.size), np.repeat(np.arange(firsts.size), start.size)
    y = f(x, firsts[curve], seconds[curve])
    while True:
        width, rise = np.diff(x), np.diff(y)  # the width is negative from one curve to the next
        excess = np.minimum(width / step, np.sqrt(width * width + rise * rise) / distance)
        long = np.flatnonzero(excess > 1)
        if not long.size:
            ends = np.flatnonzero(width < 0) + 1
            return list(zip(np.split(x, ends), np.split(y, ends), strict=True))
        extra = (excess[long] * 1.02).astype(int)
        left = np.repeat(long, extra)
        rank = np.arange(1, left.size + 1) - np.repeat(np.cumsum(extra) - extra, extra)
        new, owner = x[left] + width[left] * rank / np.repeat(extra + 1, extra), curve[left]
        added = new, f(new, firsts[owner], seconds[owner]), owner
        x, y, curve = (np.insert(old, left + 1, more) for old, more in zip((x, y, curve), added, strict=True))


def single_peaked(y: Array) -> bool:
    """Whether the samples rise strictly to their maximum and fall strictly after it. Either part may be empty."""
    rise, top = np.diff(y), int(np.argmax(y))
    return bool((rise[:top] > 0).all() and (rise[top:] < 0).all())


def throughput_curve(s: Array, c: Array, p: Array) -> Array:
    """Γ against s, which Conjecture 4.1 says has a single peak."""
    return worst_case_throughput(c, p, s)


def factor_curve(t: Array, p: Array, s: Array) -> Array:
    """The nominal factor against t = c/(1 + c), which Conjecture 4.2 says has a single trough."""
    return nominal_factor(t / (1 - t), p, s)


def survey_throughput(capacities: ArrayLike, mcrs: ArrayLike, step: float, distance: float) -> Survey:
    return survey(throughput_curve, capacities, mcrs, step, distance)


def survey_factor(mcrs: ArrayLike, slopes: ArrayLike, step: float, distance: float) -> Survey:
    return survey(lambda t, p, s: -factor_curve(t, p, s), mcrs, slopes, step, distance, EDGE)


def survey(f: Curve, firsts: ArrayLike, seconds: ArrayLike, step: float, distance: float, edge: float = 0) -> Survey:
    """Count the curves without a single peak, over all pairs of parameters."""
    a, b = (grid.ravel() for grid in np.meshgrid(firsts, seconds))
    batches = (sample(f, a[k : k + BATCH], b[k : k + BATCH], step, distance, edge) for k in range(0, a.size, BATCH))
    sizes, peaked = np.array([(y.size, single_peaked(y)) for batch in batches for _, y in batch]).T
    return Survey(sizes.size, int(sizes.sum()), int((peaked == 0).sum()))


@shared
def survey_conjectures(
    stride: int = 1, step: float = settings.STEP, distance: float = settings.DISTANCE
) -> tuple[Survey, Survey]:
    """Try Conjectures 4.1 and 4.2 as the paper's Appendix C does, by sampling many curves finely.

    Parameters
    ----------
    stride : int
        Only every `stride`-th point of the appendix's grids is used. The full survey takes about ten seconds.
    step, distance : float
        Neighbouring samples are within `step` along the axis, or within `distance` in the plane. The defaults are the
        appendix's d₁ and d₂.

    Returns
    -------
    peaks, troughs
        The surveys of Γ against the slope, and of the nominal factor against the capacity. Each counts its `.curves`,
        their `.samples`, and the curves of the wrong shape, `.failures`.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, Appendix C.

    Examples
    --------
    >>> from ehlib import paper
    >>> [(survey.curves, survey.failures) for survey in paper.survey_conjectures(stride=20)]
    [(15, 0), (30, 0)]
    """
    stride = integer("stride", stride, 1)
    step, distance = number("step", step, 1e-6, 1, "[]"), number("distance", distance, 1e-5, 1, "[]")
    capacities, mcrs, slopes = (grid[::stride] for grid in (settings.CAPACITIES, settings.MCRS, settings.SLOPES))
    return survey_throughput(capacities, mcrs, step, distance), survey_factor(mcrs, slopes, step, distance)
