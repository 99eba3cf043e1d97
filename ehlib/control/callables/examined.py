"""A memoryless callable, with what probes have shown of it: its thresholds in the level, and its jumps in the gain."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ehlib.control.callables import jumps
from ehlib.control.callables.copies import Snapshot
from ehlib.control.callables.guard import Guarded
from ehlib.control.callables.memory import require_memoryless
from ehlib.control.callables.ties import Ties
from ehlib.model.checks import Array


@dataclass(frozen=True, eq=False)
class Examined:
    """It spends as the callable does, but for a level that ties with a threshold."""

    guarded: Guarded
    ties: Ties
    thresholds: Array  # the levels at which it jumps whatever the gain, in rising order
    gain_jumps: Array  # the gains at which it jumps whatever the level
    on_visits: bool = False  # whether it is asked about levels that the battery visits, where new ties may be found

    def spend(self, battery: Array, gain: Array) -> Array:
        settled = self.ties.look(battery, gain) if self.on_visits else self.settle(battery)
        return np.minimum(self.guarded.spend(settled, gain), battery)

    def settle(self, levels: Array) -> Array:
        return self.ties.settle(levels) if self.ties.known.size > 1 else levels


def examine(policy: Guarded) -> Examined:
    snapshot = Snapshot(policy.function)
    probed = policy if snapshot.shared else replace(policy, function=snapshot.copy())
    ties = Ties(probed, is_separate=not snapshot.shared)
    gain_jumps = np.empty(0) if policy.system.channel.atoms else jumps.gain_jumps(probed).low
    return Examined(policy, ties, np.minimum(ties.scan(), policy.system.capacity), gain_jumps)


def continuous_in_level(policy: Guarded, remedy: str) -> Callable[[Array], Array]:
    """The energy spent at the gain 1, as a function of the level. `remedy` ends the message that refuses a policy."""
    require_memoryless(policy, remedy)
    if (found := jumps.level_jumps(policy).high).size:
        raise ValueError(f"policy {policy.name!r} jumps at the level {found[0]:.6g}, {remedy}")
    return lambda levels: policy.spend(np.ravel(levels), np.ones(np.size(levels))).reshape(np.shape(levels))
