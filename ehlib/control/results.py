"""What the solvers return. Every throughput is in nats per real channel use."""

from dataclasses import dataclass, field

from ehlib import moved
from ehlib.control.rules import Policy
from ehlib.model.checks import Array


@dataclass(frozen=True)
class Estimate:
    """A throughput `value`, and its `error`: an estimated bound from a solver, a standard error from `simulate`."""

    value: float
    error: float


@dataclass(frozen=True)
class Optimum(Estimate):
    """The greatest throughput `value`, its `error`, and a `policy` that earns it."""

    policy: Policy


@dataclass(frozen=True, eq=False)
class SteadyState(Estimate):
    """A policy's throughput, with the stationary distribution of the battery as a `mass` on rising `levels`."""

    levels: Array = field(repr=False)
    mass: Array = field(repr=False)


__getattr__ = moved.forward(__name__)
