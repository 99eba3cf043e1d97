"""A device with a load and a real radio, a plan for it, and the result of a run. Everything is in SI units.

At the start of each tick, in hour k of the day, the radio is allowed the mean power

    draw = min(max_power, max(level − reserves[k], 0) / time_constants[k]),

which is the paper's linear policy above a reserve, with the slope tick / time_constants[k]. Through the tick the level
then changes at the rate power − load − draw, and stays between 0 and the storage.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ehlib.model.checks import Array, number, numbers

HOURS = 24
_ENDS = {"storage": "()", "load": "[)", "snr_per_watt": "()", "circuit_power": "[)", "max_power": "(]", "tick": "()"}


@dataclass(frozen=True)
class Node:
    """A device that lives on a harvest, in SI units.

    A radio that draws P watts sends log₂(1 + snr_per_watt · (P − circuit_power)) bit/s/Hz. That is Shannon's rate, of
    which a real radio gets a part. When it is allowed less than its most efficient power, `.burst_power`, it runs at
    that power for part of the tick.

    Parameters
    ----------
    storage : float
        The usable energy, in J. For a capacitor it is ½C(V²max − V²min).
    load : float
        What is always drawn, in W: sleep, sensing, and leakage at its largest.
    snr_per_watt : float
        The receiver's SNR, as a ratio, for one watt of draw beyond the circuit's.
    circuit_power : float
        What the radio draws merely to be on, in W.
    max_power : float
        The most that the radio can draw, in W, its circuit included.
    tick : float
        The time between two decisions, in s.

    Examples
    --------
    >>> node = Node(storage=10.5, load=16.5e-6, snr_per_watt=1000, circuit_power=0.005, max_power=0.1)
    >>> round(node.burst_power, 4)
    0.0096
    """

    storage: float
    load: float
    snr_per_watt: float
    circuit_power: float = 0
    max_power: float = math.inf
    tick: float = 60

    def __post_init__(self) -> None:
        for name, ends in _ENDS.items():
            object.__setattr__(self, name, number(name, getattr(self, name), ends=ends))
        if self.max_power <= self.circuit_power:
            raise ValueError(
                f"max_power must exceed circuit_power, or the radio could send nothing, "
                f"got {self.max_power:g} W and {self.circuit_power:g} W"
            )

    @cached_property
    def burst_power(self) -> float:
        """The draw at which the radio sends the most bits for a joule, in W."""
        overhead = self.snr_per_watt * self.circuit_power

        def past_the_best(snr: float) -> float:  # zero where the tangent to the rate passes through the origin
            return (1 + snr) * math.log1p(snr) - snr - overhead

        snr = brentq(past_the_best, 0, overhead + math.e**2)
        return min(self.circuit_power + snr / self.snr_per_watt, self.max_power)


class Radio(NamedTuple):
    """A node's radio, in the form that a compiled loop can take."""

    snr_per_watt: float
    circuit_power: float
    burst_power: float
    nats_per_joule: float  # at the burst power, for one hertz


def radio_of(node: Node) -> Radio:
    burst = node.burst_power
    nats_per_joule = math.log1p(node.snr_per_watt * (burst - node.circuit_power)) / burst if burst else 0.0
    return Radio(node.snr_per_watt, node.circuit_power, burst, nats_per_joule)


class Capacitor(NamedTuple):
    farads: float
    v_max: float
    v_min: float

    @property
    def storage(self) -> float:
        return self.farads * (self.v_max**2 - self.v_min**2) / 2


class Gauge(NamedTuple):
    """How the firmware misreads its level: times `gain`, and then too high by some joules or by some volts."""

    gain: float = 1.0
    joules_high: float = 0.0
    volts_high: float = 0.0
    farads: float = 0.0  # these two relate the volts to the level
    v_min: float = 0.0


EXACT = Gauge()


class Tolerances(NamedTuple):
    """What a plan's reserves allow for. `fit_plan` describes each."""

    margin: float
    clock_error: float
    floor: float
    averaged: bool


def check_flag(name: str, value: bool) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, got {value!r:.60}")
    return bool(value)


def check_tolerances(margin: float, clock_error: float, floor: float, averaged: bool) -> Tolerances:
    return Tolerances(
        margin=number("margin", margin, ends="[)"),
        clock_error=number("clock_error", clock_error, ends="[)"),
        floor=number("floor", floor, ends="[)"),
        averaged=check_flag("averaged", averaged),
    )


@dataclass(frozen=True, eq=False, init=False)
class Plan:
    """What a node is programmed with. The radio may draw (level − reserve) / time constant, up to its `max_power`.

    Parameters
    ----------
    reserves, time_constants : float or array_like
        In J and in s: one of each, or one of each for every hour of the day, from midnight. They are kept as arrays.
    tolerances : optional
        `fit_plan` records here the `.margin`, `.clock_error`, `.floor` and `.averaged` that it was given.

    Examples
    --------
    >>> Plan(reserves=1.0, time_constants=3600)
    Plan(reserves=array([1.]), time_constants=array([3600.]))
    """

    reserves: Array
    time_constants: Array
    tolerances: Tolerances | None = field(default=None, repr=False)

    def __init__(self, reserves: ArrayLike, time_constants: ArrayLike, *, tolerances: Tolerances | None = None) -> None:
        object.__setattr__(self, "tolerances", tolerances)
        for name, given, ends in ("reserves", reserves, "[)"), ("time_constants", time_constants, "()"):
            values = np.array(numbers(name, given, ends=ends), ndmin=1)
            if values.shape not in ((1,), (HOURS,)):
                raise ValueError(f"{name} must be one number, or {HOURS} for the hours, got shape {values.shape}")
            values.flags.writeable = False
            object.__setattr__(self, name, values)
        if self.reserves.size != self.time_constants.size:
            raise ValueError(
                f"reserves and time_constants must be equally many, "
                f"got {self.reserves.size} and {self.time_constants.size}"
            )


@dataclass(frozen=True, eq=False)
class Operation:
    """A run's mean `rate` in bit/s/Hz and its `outage` as a fraction of the time, with each `level` and `draw`."""

    rate: float
    outage: float
    level: Array = field(repr=False)
    draw: Array = field(repr=False)
