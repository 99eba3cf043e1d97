"""A memoryless callable, with what a scan has shown of it: its thresholds in the level, and its jumps in the gain."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ehlib.control.callables import jumps, ties
from ehlib.control.callables.copies import Copy
from ehlib.control.callables.guard import Guarded
from ehlib.control.callables.memory import require_memoryless, sample_states, variation_from
from ehlib.model.checks import Array


@dataclass(frozen=True, eq=False)
class Examined:
    """It spends as the callable does, but for a level that ties with a threshold."""

    guarded: Guarded
    thresholds: Array  # in rising order
    margins: Array  # how near to each threshold a level must be to count as on it
    doubtful: Array  # whether it is unknown to which side each threshold belongs
    gain_jumps: Array  # the gains at which it jumps whatever the level

    @property
    def name(self) -> str:
        return self.guarded.name

    def spend(self, battery: Array, gain: Array) -> Array:
        return np.minimum(self.guarded.spend(self.settle(battery), gain), battery)

    def settle(self, levels: Array) -> Array:
        """The levels, with each that lies within rounding of a threshold moved onto it."""
        if not self.thresholds.size:
            return levels
        nearest, tied = self._ties(levels)
        return np.where(tied, self.thresholds[nearest], levels)

    def warn_of_doubtful_tie(self, levels: Array) -> bool:
        """Warn if a level ties with a threshold whose side is unknown, and return whether one does."""
        if not self.doubtful.any():
            return False
        nearest, tied = self._ties(levels)
        unsure = nearest[tied & self.doubtful[nearest]]
        if unsure.size:
            warnings.warn(
                f"The battery ties with the threshold {self.thresholds[unsure[0]]:.12g} of policy {self.name!r}, "
                "and is taken to have reached it. Move the threshold a little to say which side is meant.",
                stacklevel=2,
            )
        return bool(unsure.size)

    def _ties(self, levels: Array) -> tuple[Array, Array]:
        """The index of the threshold that is nearest to each level, and whether the level is on it."""
        midpoints = (self.thresholds[1:] + self.thresholds[:-1]) / 2
        nearest = np.searchsorted(midpoints, levels)
        return nearest, abs(levels - self.thresholds[nearest]) < self.margins[nearest]


def examine(policy: Guarded) -> Examined:
    """Scan a memoryless callable for its jumps at fixed levels and at fixed gains."""
    found = jumps.level_jumps(policy)
    thresholds, doubtful = ties.thresholds_between(policy, found.low, found.high, gain=found.line)
    margins = ties.tie_margins(thresholds, policy.system.capacity)
    gain_jumps = np.empty(0) if policy.system.channel.atoms else jumps.gain_jumps(policy).low
    return Examined(policy, thresholds, margins, doubtful, gain_jumps)


def examine_copy(policy: Guarded, twin: Copy) -> Examined | None:
    """The policy's copy, examined, or None if questions change the copy or its answers."""
    questioned = replace(policy, function=twin.policy)
    try:
        first = questioned.ask(*sample_states(policy.system))
        if twin.has_changed() or variation_from(first, questioned, rounds=1) > policy.tolerance / 2:
            return None
        examined = examine(questioned)
    except Exception:  # a policy need not work at levels that a run never meets, nor on arrays of every size
        return None
    return None if twin.has_changed() else examined


def continuous_in_level(policy: Guarded, remedy: str) -> Callable[[Array], Array]:
    """The energy spent at the gain 1, as a function of the level. `remedy` ends the message that refuses a policy."""
    require_memoryless(policy, remedy)
    if (found := jumps.level_jumps(policy).high).size:
        raise ValueError(f"policy {policy.name!r} jumps at the level {found[0]:.6g}, {remedy}")
    return lambda levels: policy.spend(np.ravel(levels), np.ones(np.size(levels))).reshape(np.shape(levels))
