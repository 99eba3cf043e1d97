"""On which side of a policy's jump a level lies, when it sits on the jump but for rounding.

Ten arrivals of 0.1 add up to 0.9999999999999999, which fails the test b >= 1. So the policy is probed just below and
above each level that the battery visits, at the gain of that visit. A jump in between is narrowed to two neighbouring
floats, of which the upper is the threshold of b >= θ or b // θ, and the lower that of b > θ. No plain float can tell
those apart, but one whose comparisons forgive rounding can. The level is then moved onto the threshold.
"""

import math
import operator
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ehlib.control import notices
from ehlib.control.callables import jumps
from ehlib.control.callables.guard import Guarded
from ehlib.model.checks import Array

SAME_LEVEL = 4e-12  # of the capacity: levels this close are equal. The rounding of 10⁵ slots stays below it
TYPED_DIGITS = 6  # that a threshold has, at most, if we take it to have been typed as a decimal
STEEPEST = 100  # a policy that climbs faster than this many times the level may jump
ADVICE = "Say which side is meant, as in b >= 0.3 - 1e-9 or (b + 1e-9) // 0.1."
RECORD = np.dtype([("level", float), ("margin", float), ("is_upper", bool), ("is_doubtful", bool)])


class Ties:
    """The thresholds that are known so far, in rising order. Only a separate copy is probed above the capacity."""

    def __init__(self, policy: Guarded, is_separate: bool, most_checked: int | None = None) -> None:
        self.policy, self.has_warned = policy, False
        self.most_checked = most_checked  # in each look, of the ties whose side is known from another gain
        self.known = np.array([(-np.inf, 0, False, False)], RECORD)  # so that every level has a nearest one
        self.capacity = self.highest = policy.system.capacity
        atoms = policy.system.arrivals.atoms(self.capacity)
        self.sums_are_exact = atoms is not None and is_binary(atoms.values).all()
        gain = policy.system.channel.probes(jumps.SCANNED_GAINS[::32])
        full = np.full(gain.size, self.capacity)
        with suppress(Exception):  # b // 0.1 reaches 10 only one float above the capacity 1
            if is_separate or jumps.differ(policy.ask(full, gain), policy.ask(_forgiving(full), gain)).any():
                policy.ask(full * (1 + SAME_LEVEL), gain)
                self.highest = self.capacity * (1 + SAME_LEVEL)
        self.look(full, gain, warn=atoms is None)  # otherwise it is seen whether the battery ever fills

    def scan(self) -> Array:
        """Learn the thresholds that a scan of all levels shows, and return all that are known."""
        self._learn(lambda gain, levels: self.policy.ask(levels, gain), jumps.level_jumps(self.policy))
        return self.known["level"][1:]

    def settle(self, levels: Array, nearest: Array | None = None) -> Array:
        """The levels, with each that lies within rounding of its nearest threshold moved onto it."""
        nearest = self._nearest(levels) if nearest is None else nearest
        return np.where(abs(levels - nearest["level"]) < nearest["margin"], nearest["level"], levels)

    def look(self, levels: Array, gain: Array, warn: bool = True, **seen: Any) -> Array:
        """The levels of these visited states, settled after a search for ties that are not yet known."""
        policy, nearest = self.policy.given(**seen), self._nearest(levels)
        settled = self.settle(levels, nearest)
        reach = np.minimum(SAME_LEVEL * self.capacity, levels / 10**TYPED_DIGITS)
        low, high = levels - reach, np.minimum(levels + reach, self.highest)
        below, above = policy.ask(low, gain), policy.ask(high, gain)
        tied = abs(above - below) > STEEPEST * reach
        if not (tied.any() and (tied := tied & jumps.differ(below, above)).any()):
            return settled

        def ask(states: Array, levels: Array) -> Array:
            return policy.given(**{name: each[states] for name, each in seen.items()}).ask(levels, gain[states])

        answer = policy.ask(settled, gain)
        is_upper = abs(answer - above) < abs(answer - below)
        on_wrong_side = (settled == nearest["level"]) & (is_upper != nearest["is_upper"])
        checked = np.flatnonzero(tied & (settled == nearest["level"]))[: self.most_checked]
        with suppress(Exception):  # at one gain the test may be b >= θ, and at another b > θ
            on_wrong_side[checked] |= jumps.differ(answer[checked], ask(checked, _forgiving(settled[checked])))
        if on_wrong_side[checked].any():
            self.most_checked = None
        if (new := tied & (on_wrong_side | (abs(levels - nearest["level"]) > reach))).any():
            found = jumps.bisect(ask, jumps.Brackets(np.arange(levels.size), low, high, below, above).where(new))
            nearest[found.line] = self._learn(ask, found)
        settled = self.settle(levels, nearest)
        if warn and not self.has_warned and (unsure := tied & nearest["is_doubtful"]).any():
            self.has_warned = True
            notices.warn(
                f"The battery ties with the threshold {settled[unsure][0]:.12g} of policy {policy.name!r}, which may "
                f"or may not count as reached. {ADVICE}"
            )
        return settled

    def _learn(self, ask: Callable[[Array, Array], Array], found: jumps.Brackets) -> Array:
        """Decide which of the two floats around each jump is the threshold, and keep those that are new."""
        line, low, high = found.line, found.low, found.high
        below, above = ask(line, low), ask(line, high)
        # If the policy turns its argument into plain floats, a short decimal is likely to be the threshold.
        is_upper = low != jumps.decimals(low, 12)
        is_exact = self.sums_are_exact & is_binary(low) & (low < self.capacity)
        is_sure = (high == jumps.decimals(high, 12)) | (high == self.capacity) | is_exact
        with suppress(Exception):
            tied_low, tied_high = ask(line, _forgiving(low)), ask(line, _forgiving(high))
            decided = abs(tied_high - tied_low) < abs(above - below) / 2
            is_upper = np.where(decided, abs(tied_low - above) < abs(tied_low - below), is_upper)
            is_sure |= decided
        level = np.where(is_upper, high, low)

        # A threshold such as 1 - 1e-12 was moved off its tie on purpose, so its margin stops short of that decimal.
        margin = np.minimum(SAME_LEVEL * self.capacity, level / 10**TYPED_DIGITS)
        offset = abs(level - jumps.decimals(level, TYPED_DIGITS))
        moved_on_purpose = (offset > 64 * np.spacing(level)) & (offset < 2 * margin)
        margin = np.where(moved_on_purpose, offset / 2, margin) * jumps.differ(below, above)
        records = np.rec.fromarrays([level, margin, is_upper, ~is_sure & ~moved_on_purpose & (margin > 0)], RECORD)
        is_new = abs(level - self._nearest(level)["level"]) > margin
        self.known = np.unique(np.append(self.known, records[is_new & (margin > 0)]))
        return records

    def _nearest(self, levels: Array) -> Array:
        known = self.known["level"]
        return self.known.take(np.searchsorted((known[1:] + known[:-1]) / 2, levels))


def is_binary(energies: Array) -> Array:
    """Whether each is a short binary fraction, such as 2 or 0.25, whose sums floating point does not round."""
    return energies * 1024 % 1 == 0


def _comparison(test: Callable[[float, float], bool]) -> Any:
    return lambda self, other: test(self.meeting(float(other)), float(other))


def _rounding(to_whole: Any) -> Any:
    return lambda self: to_whole(self.meeting(round(self)))


def _arithmetic(operation: Any) -> Any:
    return lambda self, *others: Forgiving(operation(float(self), *map(float, others)))


class Forgiving(float):
    """A number that equals whatever lies within rounding of it, as do the results of arithmetic on it."""

    def meeting(self, other: float) -> float:
        return other if math.isclose(self, other, rel_tol=SAME_LEVEL) else float(self)

    def __floordiv__(self, other: float) -> float:
        return math.floor(self / other)

    def __mod__(self, other: float) -> float:
        return self - other * (self // other)

    def __getattr__(self, name: str) -> Any:
        """NumPy looks for a function such as `log1p` among the methods of an object."""
        if not isinstance(function := getattr(np, name, None), np.ufunc):
            raise AttributeError(name)
        return _arithmetic(function).__get__(self)

    __lt__, __le__, __eq__ = map(_comparison, (operator.lt, operator.le, operator.eq))
    __gt__, __ge__, __ne__ = map(_comparison, (operator.gt, operator.ge, operator.ne))
    __floor__, __ceil__, __trunc__, __int__ = map(_rounding, (math.floor, math.ceil, int, int))
    __add__, __radd__, __sub__ = map(_arithmetic, (float.__add__, float.__radd__, float.__sub__))
    __mul__, __rmul__, __rsub__ = map(_arithmetic, (float.__mul__, float.__rmul__, float.__rsub__))
    __truediv__, __rtruediv__, __neg__ = map(_arithmetic, (float.__truediv__, float.__rtruediv__, float.__neg__))
    __hash__ = float.__hash__


_forgiving: Any = np.frompyfunc(Forgiving, 1, 1)
