"""A battery, its arrivals and its channel.

The level after a slot's arrival moves as B' = min(B − u + E', c), where u ≤ B is the energy spent, and the slot earns
r(γu) = ½ log(1 + γu) nats. The power gain γ is 1 on the quasi-static AWGN channel, and random under fading.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ehlib.model.arrivals import Bernoulli, Discrete, Exponential, Law, Uniform
from ehlib.model.channel import Channel, as_fading, channel_of
from ehlib.model.checks import Array, choice, number
from ehlib.model.markov import Markov
from ehlib.model.scipy_law import as_law

QUANTILES = 1000  # that stand for the fading, where it is multiplied by the gains of a chain
FAMILIES: dict[str, Callable[[float, float], Law]] = {
    "bernoulli": Bernoulli,
    "exponential": lambda nmcr, capacity: Exponential(nmcr * capacity),
    "uniform": lambda nmcr, capacity: Uniform(0, 2 * nmcr * capacity),
}


def reward(snr: ArrayLike) -> Array:
    """Nats per real channel use at a received signal-to-noise ratio (the paper's r)."""
    return np.log1p(snr) / 2


def check_capacity(capacity: float) -> float:
    return number("capacity", capacity, 1e-12, 1e15, "[]")


@dataclass(frozen=True, init=False)
class System:
    """An energy harvesting transmitter: its battery, its arrivals and its channel.

    Parameters
    ----------
    capacity : float
        The battery's capacity c, in SNR-normalized energy.
    arrivals : Bernoulli, Exponential, Uniform, Discrete, a scipy.stats distribution, or Markov
        The distribution of the energy harvested in a slot. SciPy's may be frozen, as `gamma(2)` is, or a random
        variable such as `truncate(Normal(), lb=0)`. The arrivals are i.i.d. unless this is a `Markov` chain.
    fading : "static", "rayleigh" or a distribution
        The channel's power gain, which is known before each slot's energy is spent. It may have any distribution that
        the arrivals may have, with a finite mean, or be the text of one, such as "gamma(a=2, scale=0.5)".

    Examples
    --------
    >>> from scipy import stats
    >>> from ehlib import System
    >>> round(System(10, stats.gamma(2), "rayleigh").mcr, 4)
    0.1999
    """

    capacity: float
    arrivals: Law
    fading: str | Law

    def __init__(self, capacity: float, arrivals: Any, fading: Any = "static") -> None:
        object.__setattr__(self, "capacity", check_capacity(capacity))
        object.__setattr__(self, "arrivals", arrivals if isinstance(arrivals, Markov) else as_law(arrivals))
        object.__setattr__(self, "fading", as_fading(fading))
        if not self.mcr > 0:
            raise ValueError("arrivals must bring some energy, but their mean is 0")

    @cached_property
    def mcr(self) -> float:
        """The mean-to-capacity ratio p = E min(X, c)/c."""
        return min(float(self.arrivals.clipped_moments(np.array(self.capacity))[0]) / self.capacity, 1.0)

    @property
    def chain(self) -> Markov | None:
        """The arrivals, if they are a Markov chain."""
        return self.arrivals if isinstance(self.arrivals, Markov) else None

    @cached_property
    def channel(self) -> Channel:
        return channel_of(self.fading)

    @cached_property
    def mean_gain(self) -> float:
        """The mean of the power gain. The paper makes it 1, by the choice of its unit of energy."""
        chain = self.chain
        of_states = float(np.average(chain.gains, weights=chain.stationary)) if chain else 1.0
        return self.channel.mean * of_states

    @property
    def marginal_fading(self) -> str | Law:
        """The distribution of one slot's gain. Where a chain's gains multiply the fading, it is rounded to 1 %."""
        if not self.chain or (self.chain.gains == 1).all():
            return self.fading
        of_states = Discrete(self.chain.gains, self.chain.stationary)
        if of_states.values.size == 1:
            return self.channel.law.scaled(of_states.largest)
        probabilities = (np.arange(QUANTILES) + 0.5) / QUANTILES
        of_fading = self.channel.from_rayleigh(-np.log1p(-probabilities))
        relative = np.outer(of_states.values, of_fading).ravel() / self.mean_gain
        with np.errstate(divide="ignore"):
            rounded = np.exp(np.log(relative).round(2))
        return Discrete(self.mean_gain * rounded, np.repeat(of_states.weights, QUANTILES))

    @property
    def mean_snr(self) -> float:
        """The mean received SNR if no energy overflows but what one arrival brings beyond the capacity."""
        return self.mean_gain * self.mcr * self.capacity

    @classmethod
    def nominal(cls, family: str, nmcr: float, nsnr_db: float, fading: Any = "static") -> "System":
        """A system as the paper's simulations specify one (its Section III-D).

        Parameters
        ----------
        family : {"bernoulli", "exponential", "uniform"}
            Bernoulli arrivals fill the battery; uniform ones start at 0.
        nmcr : float
            The mean arrival over the capacity; at most 1 for Bernoulli arrivals.
        nsnr_db : float
            The clipped mean arrival E min(X, c), in decibels.
        fading : "static", "rayleigh" or a distribution
            The channel, as for `System`.

        Examples
        --------
        >>> from ehlib import System
        >>> System.nominal("bernoulli", nmcr=0.1, nsnr_db=10)
        System(capacity=100.0, arrivals=Bernoulli(p=0.1, size=100.0), fading='static')
        """
        family = choice("family", family, FAMILIES)
        nmcr = number("nmcr", nmcr, 0, 1 if family == "bernoulli" else 1e6, "(]")
        mean = 10 ** (number("nsnr_db", nsnr_db, -100, 100, "[]") / 10)
        capacity = mean / cls(1, FAMILIES[family](nmcr, 1)).mcr
        return cls(capacity, FAMILIES[family](nmcr, capacity), fading)


def as_system(system: Any) -> System:
    if not isinstance(system, System):
        raise ValueError(f"system must be a System, got {type(system).__name__}")
    return system
