"""Where a callable jumps: at fixed battery levels, or at fixed gains.

The callable is scanned along a line. Between two neighbouring points, bisection follows the half in which it changes
more. Along a slope that change halves at each step, and the bracket is dropped. At a jump it stays, and the bracket
narrows to two neighbouring floats.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ehlib.control.callables.guard import SINGLE_PRECISION, Guarded
from ehlib.model.checks import Array

SCAN_POINTS = 8192  # evenly spaced; a feature between two of them can be missed
SCANNED_GAINS = np.linspace(0.01, 2.29, SCAN_POINTS) ** 4  # the range of the solver's quadrature
PROBE_GAINS = [0.01, 0.1, 0.4, 1.0, 2.0, 4.0, 12.0]  # at which the levels are scanned under fading
PROBE_LEVELS = np.array([0.03, 0.3, 1])  # of the capacity, at which the gains are scanned
NUDGE = 0.999  # scales the other argument, to see whether a jump moves with it
FLOAT_HALVINGS = 64  # enough to reach neighbouring floats
JUMP_PART = 0.3  # a jump makes up at least this part of the change across its first bracket


class Brackets(NamedTuple):
    """Intervals [low, high] on numbered lines, with a function's values at their ends."""

    line: Array
    low: Array
    high: Array
    at_low: Array
    at_high: Array

    def where(self, chosen: Array) -> "Brackets":
        return Brackets(*(column[chosen] for column in self))


def decimals(levels: Array, digits: int) -> Array:
    """The levels rounded to so many significant digits."""
    magnitude = np.floor(np.log10(levels + 1e-300))
    scale = 10.0 ** np.clip(digits - 1 - magnitude, 0, 22)  # larger powers of ten are not exact
    return np.rint(levels * scale) / scale


def scanned_levels(capacity: float) -> Array:
    even = np.linspace(0, capacity, SCAN_POINTS + 1)
    near_empty = np.geomspace(capacity * 1e-7, capacity / 64, SCAN_POINTS // 16)
    return np.union1d(even, near_empty)


def bisect(function: Callable[[Array, Array], Array], brackets: Brackets, halvings: int = FLOAT_HALVINGS) -> Brackets:
    """The brackets in which `function(line, x)` jumps, narrowed."""
    least_change = JUMP_PART * abs(brackets.at_high - brackets.at_low)
    for _ in range(halvings):
        jumping = abs(brackets.at_high - brackets.at_low) > least_change
        if not jumping.all():
            brackets, least_change = brackets.where(jumping), least_change[jumping]
        if not least_change.size:
            break
        line, low, high, at_low, at_high = brackets
        middle = (low + high) / 2
        at_middle = function(line, middle)
        in_lower_half = abs(at_middle - at_low) > abs(at_high - at_middle)
        lower, upper = (line, low, middle, at_low, at_middle), (line, middle, high, at_middle, at_high)
        brackets = Brackets(*(np.where(in_lower_half, *ends) for ends in zip(lower, upper, strict=True)))
    return brackets


def level_jumps(policy: Guarded) -> Brackets:
    """The jumps at levels that the gain does not move, in rising order. `line` is a gain at which each is seen."""
    capacity, channel = policy.system.capacity, policy.system.channel
    short = decimals(np.geomspace(capacity / 1e3, capacity, SCAN_POINTS), 3)  # so that b == 0.8 is seen
    levels = np.union1d(scanned_levels(capacity), short[short < capacity])
    return _scan(lambda gain, level: policy.ask(level, gain), levels, channel.probes(PROBE_GAINS), not channel.atoms)


def gain_jumps(policy: Guarded) -> Brackets:
    """The jumps at gains that do not depend on the level, in rising order."""
    gains = policy.system.channel.probes(SCANNED_GAINS)
    return _scan(policy.ask, gains, policy.system.capacity * PROBE_LEVELS, only_fixed=True)


def _scan(ask: Callable[[Array, Array], Array], points: Array, lines: Array, only_fixed: bool) -> Brackets:
    """The jumps of ask(line, x), in the order of x. A fixed one stays in place when its line moves a little."""

    def answer(line: Array, x: Array) -> Array:
        return np.nan_to_num(ask(line, x))

    suspects = []
    for line in lines:
        values = answer(np.full(points.size, line), points)
        steps = Brackets(np.full(points.size - 1, line), points[:-1], points[1:], values[:-1], values[1:])
        suspects.append(steps.where(_stands_out(steps) & differ(steps.at_low, steps.at_high)))
    jumps = bisect(answer, Brackets(*np.hstack(suspects)))
    jumps = jumps.where(differ(jumps.at_low, jumps.at_high))
    if only_fixed:
        jumps = jumps.where(differ(answer(NUDGE * jumps.line, jumps.low), answer(NUDGE * jumps.line, jumps.high)))
    _, first = np.unique(jumps.low, return_index=True)
    return jumps.where(first)


def _stands_out(steps: Brackets) -> Array:
    """Whether each step's slope differs from a neighbour's, as it must if the step holds a jump."""
    slope = (steps.at_high - steps.at_low) / (steps.high - steps.low)
    bend = abs(np.diff(slope, prepend=0, append=0))
    return np.maximum(bend[:-1], bend[1:]) > JUMP_PART / 2 * abs(slope)


def differ(one: Array, other: Array) -> Array:
    """Whether two answers differ by more than rounding."""
    return abs(one - other) > SINGLE_PRECISION * (abs(one) + abs(other))
