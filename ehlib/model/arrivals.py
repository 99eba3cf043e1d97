"""Distributions of the energy X that arrives in a slot, in the paper's SNR-normalized units.

The solvers see a distribution through its clipped moments, E min(X, t) and E min(X, t)²/2, which always exist.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ehlib.model.checks import Array, number, numbers


class Law(ABC):
    """What the kernel needs to know of an arrival distribution."""

    energy_fields: ClassVar[tuple[str, ...]]  # the fields that are measured in units of energy
    is_iid: ClassVar[bool] = True

    def refuse(self, what: str) -> NoReturn:
        """Raise the error of a function that needs independent draws, and was given a chain."""
        raise ValueError(
            f"{what} needs i.i.d. arrivals, but got a Markov chain; optimal, throughput, simulate and compare take one "
            "as a system's arrivals, and Discrete(chain.arrivals, chain.stationary) is its harvest without the memory"
        )

    def scaled(self: Any, factor: float) -> "Law":
        """The distribution of `factor` times the arrival, which is this one in other units."""
        factor = number("scale", factor)
        return replace(self, **{name: getattr(self, name) * factor for name in self.energy_fields})

    @property
    def family(self) -> str:
        return type(self).__name__.lower()

    @property
    @abstractmethod
    def mean_energy(self) -> float: ...

    @property
    @abstractmethod
    def largest(self) -> float:
        """The upper end of the support."""

    @abstractmethod
    def clipped_moments(self, t: Array) -> tuple[Array, Array]:
        """E min(X, t) and E min(X, t)²/2, for t ≥ 0."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array: ...

    def atoms(self, top: float) -> "Discrete | None":
        """A discrete distribution that equals this one below `top`, or None if this one is continuous."""
        return None

    def cdf(self, x: Array) -> Array:
        """The distribution function; only a continuous distribution supplies it."""
        raise NotImplementedError


def _zero_where_masked(name: str, value: ArrayLike) -> Array:
    return numbers(name, value.filled(0) if isinstance(value, np.ma.MaskedArray) else value, ends="[)")


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Discrete(Law):
    """Arrivals that take finitely many values. `Discrete(trace)` is the empirical distribution of a trace.

    Parameters
    ----------
    values : array_like
        Energies, each at least 0. They are stored sorted, with repeats merged and masked entries left out.
    weights : array_like, optional
        Their relative frequencies, equal by default. They are stored as probabilities.

    Examples
    --------
    >>> from ehlib import Discrete
    >>> Discrete([2, 0, 0, 0])
    Discrete([0.0, 2.0], [0.75, 0.25])
    """

    values: Array
    weights: Array
    energy_fields = ("values",)

    def __init__(self, values: ArrayLike, weights: ArrayLike | None = None) -> None:
        x = _zero_where_masked("values", values)
        if x.ndim != 1 or not x.size:
            raise ValueError(f"values must be a flat list of at least one energy, got shape {x.shape}")
        w = np.ones_like(x) if weights is None else _zero_where_masked("weights", weights)
        if w.shape != x.shape or not w.any():
            raise ValueError(f"weights must be {x.size} numbers, one for each value and not all 0")
        if not (w := np.where(np.ma.getmask(values), 0, w)).any():
            raise ValueError("values must hold at least one energy that is not masked")
        support, index = np.unique(x[w > 0], return_inverse=True)
        mass = np.bincount(index, w[w > 0] / w.max())
        for name, array in (("values", support), ("weights", mass / mass.sum())):
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Discrete) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        if self.values.size > 6:
            return f"Discrete({self.values.size:,} values from {self.values[0]:g} to {self.values[-1]:g})"
        return f"Discrete({self.values.tolist()}, {self.weights.tolist()})"

    def _key(self) -> tuple[bytes, bytes]:
        return self.values.tobytes(), self.weights.tobytes()

    @property
    def mean_energy(self) -> float:
        return float(np.sum(self.values * self.weights))

    @property
    def largest(self) -> float:
        return float(self.values[-1])

    @cached_property
    def partial_sums(self) -> tuple[Array, Array, Array]:
        """At k: the mass from the k-th atom on, and the two moments of the atoms before it."""
        x, w = self.values, self.weights
        return np.r_[np.cumsum(w[::-1])[::-1], 0], np.r_[0, np.cumsum(w * x)], np.r_[0, np.cumsum(w * x * x / 2)]

    def clipped_moments(self, t: Array) -> tuple[Array, Array]:
        above, first, second = self.partial_sums
        k = np.searchsorted(self.values, t)
        rest = above[k] * t
        return first[k] + rest, second[k] + rest * t / 2

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        return self.values[::-1][np.searchsorted(self.partial_sums[0][-2:0:-1], rng.random(shape), side="right")]

    def atoms(self, top: float) -> "Discrete":
        return self


@dataclass(frozen=True)
class Bernoulli(Law):
    """An arrival of energy `size` with probability `p` in (0, 1], and otherwise none.

    Examples
    --------
    >>> from ehlib import Bernoulli, System
    >>> System(8, Bernoulli(0.25, size=8)).mcr
    0.25
    """

    p: float
    size: float
    energy_fields = ("size",)

    def __post_init__(self) -> None:
        object.__setattr__(self, "p", number("p", self.p, 0, 1, "(]"))
        object.__setattr__(self, "size", number("size", self.size))

    @property
    def mean_energy(self) -> float:
        return self.p * self.size

    @property
    def largest(self) -> float:
        return self.size

    def clipped_moments(self, t: Array) -> tuple[Array, Array]:
        kept = np.minimum(t, self.size)
        return self.p * kept, self.p / 2 * kept * kept

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        return (rng.random(shape) < self.p) * self.size

    def atoms(self, top: float) -> Discrete:
        return Discrete([0, self.size], [1 - self.p, self.p])


@dataclass(frozen=True)
class Exponential(Law):
    """Exponentially distributed arrivals with a positive `mean`.

    Examples
    --------
    >>> from ehlib import Exponential, System
    >>> round(System(10, Exponential(5)).mcr, 4)
    0.4323
    """

    mean: float
    energy_fields = ("mean",)

    def __post_init__(self) -> None:
        object.__setattr__(self, "mean", number("mean", self.mean))

    @property
    def mean_energy(self) -> float:
        return self.mean

    @property
    def largest(self) -> float:
        return np.inf

    def clipped_moments(self, t: Array) -> tuple[Array, Array]:
        below = self.cdf(t)
        return self.mean * below, self.mean * ((self.mean + t) * below - t)

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        drawn = rng.standard_exponential(shape)
        return drawn if self.mean == 1 else np.multiply(drawn, self.mean, out=drawn)

    def cdf(self, x: Array) -> Array:
        return -np.expm1(x / -self.mean)


@dataclass(frozen=True)
class Uniform(Law):
    """Arrivals spread evenly from `low` to `high`, where 0 ≤ low < high.

    Examples
    --------
    >>> from ehlib import System, Uniform
    >>> System(10, Uniform(0, 20)).mcr
    0.75
    """

    low: float
    high: float
    energy_fields = ("low", "high")

    def __post_init__(self) -> None:
        object.__setattr__(self, "low", number("low", self.low, ends="[)"))
        object.__setattr__(self, "high", number("high", self.high, self.low))

    @property
    def mean_energy(self) -> float:
        return (self.low + self.high) / 2

    @property
    def largest(self) -> float:
        return self.high

    def clipped_moments(self, t: Array) -> tuple[Array, Array]:
        kept = np.minimum(t, self.high)
        over = np.maximum(kept - self.low, 0)
        lost = over * over / (2 * (self.high - self.low))
        return kept - lost, kept * kept / 2 - lost * (self.low + 2 / 3 * over)

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        return self.low + (self.high - self.low) * rng.random(shape)

    def cdf(self, x: Array) -> Array:
        return np.clip((x - self.low) / (self.high - self.low), 0, 1)
