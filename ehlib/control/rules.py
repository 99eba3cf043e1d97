"""The few shapes that every built-in policy takes.

A policy maps arrays of battery levels b and channel gains γ to the energy spent, between 0 and b. The shapes here are
plain data, so they pickle, and the compiled simulation loop can read them.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ehlib.model.checks import Array, float_or_array, numbers
from ehlib.theory import maximin

Policy = Callable[..., Any]  # of the battery and the gain, and perhaps of more by name
LEAST_GAIN = 1e-300  # stands in for a gain of 0, so that 1/γ stays finite


@dataclass(frozen=True, eq=False)
class Rule(ABC):
    name: str

    def __call__(self, battery: ArrayLike, gain: ArrayLike = 1.0) -> Any:
        return float_or_array(
            self.spend(*np.broadcast_arrays(numbers("battery", battery, ends="[)"), numbers("gain", gain, ends="[)")))
        )

    def spend(self, battery: Array, gain: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.minimum(np.maximum(self._unclipped(battery, 1 / np.maximum(gain, LEAST_GAIN)), 0), battery)

    @abstractmethod
    def _unclipped(self, battery: Array, noise: Array) -> Array:
        """The energy before clipping to [0, battery]; `noise` is 1/γ."""


@dataclass(frozen=True, eq=False)
class Affine(Rule):
    """slope·b − noise_coefficient/γ + offset: the linear and the robust clipped affine policies."""

    slope: float
    noise_coefficient: float = 0.0
    offset: float = 0.0

    def _unclipped(self, battery: Array, noise: Array) -> Array:
        return self.slope * battery + (self.offset - self.noise_coefficient * noise)


@dataclass(frozen=True, eq=False)
class Lyapunov(Rule):
    """`peak` from the level `full` on, and below it weight/(full − b) − 1/γ, at most `peak`."""

    peak: float
    weight: float
    full: float

    def _unclipped(self, battery: Array, noise: Array) -> Array:
        room = self.full - battery
        return np.where(room > 0, np.minimum(self.weight / np.where(room > 0, room, 1) - noise, self.peak), self.peak)


@dataclass(frozen=True, eq=False)
class WaterFilling(Rule):
    """Keep back a piecewise-linear function of b + 1/γ and spend the rest: the form of every optimal policy.

    With `fades` off the gain is taken to be 1.
    """

    totals: Array = field(repr=False)
    kept: Array = field(repr=False)
    fades: bool = True

    def _unclipped(self, battery: Array, noise: Array) -> Array:
        return battery - np.interp(battery + (noise if self.fades else 1), self.totals, self.kept)


@dataclass(frozen=True, eq=False)
class Maximin(Rule):
    """The maximin optimal policy at MCR p, in closed form, for a channel with this mean gain."""

    p: float
    mean_gain: float = 1.0

    def _unclipped(self, battery: Array, noise: Array) -> Array:
        return maximin.spend(self.mean_gain * battery, self.p) / self.mean_gain

    def table(self, capacity: float) -> WaterFilling | None:
        """The same policy on [0, capacity] by its corners, unless there are over a million."""
        pieces = int(maximin.horizon(self.mean_gain * capacity, self.p))
        if pieces > 1_000_000:
            return None
        levels = np.r_[maximin.corner(np.arange(pieces), self.p) / self.mean_gain, capacity]
        levels = levels[np.diff(levels + 1, append=np.inf) > 0]  # a corner may fall on the capacity
        return WaterFilling(self.name, levels + 1, levels - self._unclipped(levels, np.ones(1)), fades=False)


@dataclass(frozen=True, eq=False)
class ByState:
    """A water-filling rule for each class of a chain's states: the form of the optimal policy on a Markov chain."""

    name: str
    rules: list[WaterFilling] = field(repr=False)
    class_of: Array = field(repr=False)

    def __call__(self, battery: ArrayLike, gain: ArrayLike, state: ArrayLike) -> Any:
        states = numbers("state", state, 0, self.class_of.size - 1, "[]")
        if (states % 1).any():
            raise ValueError("state must be a whole number, the position of a state in the chain")
        battery, gain = numbers("battery", battery, ends="[)"), numbers("gain", gain, ends="[)")
        battery, gain, classes = np.broadcast_arrays(battery, gain, self.class_of[states.astype(int)])

        keys, kept, slopes, first, last = self._table
        total = np.clip(battery + 1 / np.maximum(gain, LEAST_GAIN), keys.imag[first[classes]], keys.imag[last[classes]])
        piece = np.searchsorted(keys, classes + 1j * total, side="right") - 1
        wanted = battery - kept[piece] - slopes[piece] * (total - keys.imag[piece])
        return float_or_array(np.clip(wanted, 0, battery))

    @cached_property
    def _table(self) -> tuple[Array, ...]:
        """The rules' tables end to end. The keys are complex, which NumPy sorts by the class and then by the total."""
        keys = np.concatenate([index + 1j * rule.totals for index, rule in enumerate(self.rules)])
        kept = np.concatenate([rule.kept for rule in self.rules])
        slopes = np.concatenate([np.append(np.diff(rule.kept) / np.diff(rule.totals), 0) for rule in self.rules])
        starts = np.cumsum([0, *(rule.totals.size for rule in self.rules)])
        return keys, kept, slopes, starts[:-1], starts[1:] - 1


def name_of(policy: Policy) -> str:
    policy = policy.func if isinstance(policy, partial) else policy
    return policy.name if isinstance(policy, Rule | ByState) else getattr(policy, "__name__", type(policy).__name__)
