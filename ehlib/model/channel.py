"""The channel: the distribution of the power gain γ, which is drawn anew in each slot and is known to the transmitter.

Only this module knows the channels' names. The others ask a `Channel` what they need.

A solver sums over the values of a gain that has finitely many. Any other gain is an increasing function of a Rayleigh
gain, namely its own quantile at the same probability. So one quadrature, made for Rayleigh fading, serves every
continuous distribution, whatever its scale, its tails or the poles of its density.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ehlib.model.arrivals import Discrete, Exponential, Law
from ehlib.model.checks import Array, ConvergenceError, suggest
from ehlib.model.law_text import parse_law
from ehlib.model.scipy_law import as_law

NAMED: dict[str, Law] = {"static": Discrete([1]), "rayleigh": Exponential(1)}
FADINGS = tuple(NAMED)
FEW_VALUES = 32  # a gain with no more values than this is probed at every one

FIRST_KNOTS = 2.0 ** np.arange(-200, 60, 0.25)  # of the table of quantiles, in units of the mean gain
TABLE_ERROR = 1e-10  # in the probability of any gain
MOST_KNOTS = 2_000_000
LAST_QUANTILE = 1 - 1e-15


@dataclass(frozen=True)
class Channel:
    """The distribution `law` of the power gain, under the `name` that it has in a table."""

    name: str
    law: Law
    factor: float = 1.0  # by which a state of a Markov chain multiplies the gain

    @cached_property
    def mean(self) -> float:
        return self.factor * self.law.mean_energy

    @cached_property
    def atoms(self) -> Discrete | None:
        """The gain's values and their probabilities, or None if it is continuous."""
        atoms = self.law.atoms(math.inf) if self.factor else Discrete([0])
        return atoms if atoms is None or self.factor == 1 else Discrete(self.factor * atoms.values, atoms.weights)

    @cached_property
    def is_static(self) -> bool:
        """Whether the gain is always 1, as on the paper's quasi-static AWGN channel."""
        return self.law == NAMED["static"] and self.factor == 1

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        """Independent gains. A static channel takes no random numbers."""
        gains = np.ones(shape) if self.is_static else self.law.draw(rng, shape)
        return gains if self.factor == 1 else self.factor * gains

    def from_rayleigh(self, gains: ArrayLike) -> Array:
        """The gains that this channel exceeds as often as Rayleigh fading exceeds the given ones."""
        gains = np.asarray(gains, float)
        if self.atoms:
            return self.atoms.values[np.searchsorted(np.cumsum(self.atoms.weights[:-1]), -np.expm1(-gains))]
        if isinstance(self.law, Exponential):
            return gains if self.mean == 1 else self.mean * gains
        rayleigh, own = _quantiles(self.law)
        return self.factor * np.interp(gains, rayleigh, own)

    def to_rayleigh(self, gains: Array) -> Array:
        """The inverse of `from_rayleigh`, for a continuous gain."""
        if isinstance(self.law, Exponential):
            return gains / self.mean
        rayleigh, own = _quantiles(self.law)
        return np.interp(gains / self.factor, own, rayleigh)

    def probes(self, rayleigh_gains: ArrayLike) -> Array:
        """Rising gains at which to try a policy: all that occur if they are few, or else the likes of these."""
        if self.atoms and self.atoms.values.size <= FEW_VALUES:
            return self.atoms.values
        return np.unique(self.from_rayleigh(rayleigh_gains))


@lru_cache(maxsize=16)  # so that the systems of a sweep share one table
def _quantiles(law: Law) -> tuple[Array, Array]:
    """Rayleigh gains and those of `law` at the same probabilities, so close that straight lines may join them."""

    def rayleigh_gain(gain: Array) -> Array:
        return -np.log1p(-np.clip(law.cdf(gain), 0, LAST_QUANTILE))

    own = law.mean_energy * np.r_[0, FIRST_KNOTS]
    rayleigh = rayleigh_gain(own)
    unsure = np.arange(own.size - 1)  # the intervals that are still to be checked
    while unsure.size:
        if own.size > MOST_KNOTS or not np.isfinite(rayleigh).all():
            raise ConvergenceError(f"the quantiles of the fading {law!r} could not be tabulated")
        width = own[unsure + 1] - own[unsure]
        inside = own[unsure] + 0.4 * width  # off center, because a symmetric rise meets the line at the center
        exact = rayleigh_gain(inside)
        on_line = 0.6 * rayleigh[unsure] + 0.4 * rayleigh[unsure + 1]
        missed = ~(abs(np.exp(-exact) - np.exp(-on_line)) <= TABLE_ERROR) & (width > 1e-14 * inside)

        cut = unsure[missed]
        own, rayleigh = np.insert(own, cut + 1, inside[missed]), np.insert(rayleigh, cut + 1, exact[missed])
        lower_parts = cut + np.arange(cut.size)
        unsure = np.union1d(lower_parts, lower_parts + 1)
    return np.maximum.accumulate(rayleigh), own


def as_fading(fading: Any) -> str | Law:
    """The argument `fading` as a system keeps it: a name in lower case, the text of a distribution, or a `Law`."""
    if isinstance(fading, Law) and not fading.is_iid:
        raise ValueError("fading must be i.i.d.; for gains with memory, give the arrivals as a Markov with gains")
    if not isinstance(fading, str):
        fading = as_law(fading, "fading")
    elif (fading := fading.strip()).lower() in NAMED:
        fading = fading.lower()
    elif "(" not in fading:
        raise ValueError(
            "fading must be one of static, rayleigh, or the distribution of the power gain, such as "
            f"gamma(a=2, scale=0.5) for Nakagami-2 fading, got {fading!r:.60}{suggest(fading, FADINGS)}"
        )
    if not 0 < (mean := channel_of(fading).mean) < math.inf:
        raise ValueError(f"fading must have a positive, finite mean gain, but its mean is {mean:g}")
    return fading


@lru_cache(maxsize=16)
def channel_of(fading: str | Law) -> Channel:
    if isinstance(fading, Law):
        return Channel(repr(fading), fading)
    return Channel(fading, NAMED[fading] if fading in NAMED else parse_law(fading, role="fading"))
