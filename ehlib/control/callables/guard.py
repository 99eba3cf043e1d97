"""A user's callable, behind a guard that keeps every answer between 0 and the battery's level."""

import re
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from ehlib.control.arguments import named_by
from ehlib.control.rules import Policy, name_of
from ehlib.model.checks import Array
from ehlib.model.system import System

SINGLE_PRECISION = 1e-6  # a few roundings in float32, which are forgiven at any tolerance
HALF_PRECISION = 5e-4  # one rounding in float16; a larger miss is a fault at any tolerance
# What NumPy says when an array is used as one number.
SCALAR_ERRORS = r"truth value of an array|converted to Python scalars|numpy.ndarray doesn't define __"


@dataclass(eq=False)
class Guarded:
    function: Policy
    system: System
    tolerance: float
    seen: dict[str, Any] = field(default_factory=dict)  # the values of `arrival` and `state`
    name: str = ""
    named: tuple[str, ...] = ()  # which of those the function takes

    def __post_init__(self) -> None:
        if not self.name:  # a copy keeps the name and the arguments of its original
            self.name, self.named = name_of(self.function), named_by(self.function)

    def given(self, **seen: Any) -> Self:
        """The same policy, with an `arrival` and a `state` for every level or for each."""
        return replace(self, seen=self.seen | seen) if self.named else self

    def call(self, battery: Array, gain: Array, **seen: Array) -> Any:
        try:
            return self.function(battery, gain, **seen)
        except (TypeError, ValueError) as error:
            if not re.search(SCALAR_ERRORS, str(error)):
                raise
            raise ValueError(
                f"policy {self.name!r} is written for one number, but is given arrays. Write np.minimum(b, 2) "
                "for min(b, 2), np.where(b > 2, x, y) for an if, & for and, and np.log for math.log; or pass "
                "np.vectorize(policy, otypes=[float]), which is slower"
            ) from error

    def ask(self, battery: Array, gain: Array) -> Array:
        """The function's answer in each state, whether or not the battery allows it."""
        if not battery.size:
            return np.empty(0)
        seen = {name: np.full(battery.shape, self.seen[name]) for name in self.named}
        with np.errstate(all="ignore"):  # np.where evaluates both branches; only the result is judged
            return self.energies(self.call(battery.copy(), gain.copy(), **seen), battery)

    def spend(self, battery: Array, gain: Array) -> Array:
        return self.clipped(self.ask(battery, gain), battery, gain)

    def energies(self, answer: Any, battery: Array) -> Array:
        """An answer as an array of floats, one for each level."""
        try:
            if answer is None or np.iscomplexobj(answer) or np.shape(answer) not in (battery.shape, ()):
                raise TypeError
            return np.full(battery.shape, np.asarray(answer, float))
        except (TypeError, ValueError):
            message = f"policy {self.name!r} must return one energy for each of the {battery.size} battery levels given"
            raise ValueError(message) from None

    def clipped(self, wanted: Array, battery: Array, gain: Array) -> Array:
        """The energy spent. An answer that misses its range by more than rounding is refused."""
        spent = np.minimum(np.maximum(wanted, 0), battery)
        if (spent == wanted).all():
            return spent
        rounding = min(max(self.tolerance, SINGLE_PRECISION), HALF_PRECISION)
        mean_arrival = self.system.mcr * self.system.capacity
        divided_by_zero = np.isnan(wanted) & (gain == 0)  # nothing can be sent then, so nothing is spent
        forgiven = divided_by_zero | (abs(wanted - spent) <= rounding * (battery + mean_arrival))
        if forgiven.all():
            return np.nan_to_num(spent)
        k = int(np.argmin(forgiven))
        fault = f"{'goes negative' if wanted[k] < 0 else 'overspends'} ({wanted[k]:.12g})"
        raise ValueError(
            f"policy {self.name!r} {'returns NaN' if np.isnan(wanted[k]) else fault} at battery {battery[k]:.12g}, "
            f"gain {gain[k]:.6g}; the energy spent must be in [0, battery]"
        )
