"""A user's policy in a run. It is called once a slot, in order, and every probe goes to a separate copy."""

import math
from bisect import bisect
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from ehlib.control import notices, rehearsal
from ehlib.control.callables import jumps
from ehlib.control.callables.copies import Snapshot
from ehlib.control.callables.guard import Guarded
from ehlib.control.callables.memory import require_memoryless
from ehlib.control.callables.ties import ADVICE, SAME_LEVEL, TYPED_DIGITS, Ties, is_binary
from ehlib.control.rules import ByState, Policy, Rule
from ehlib.control.solver import TOLERANCE
from ehlib.model.arrivals import Discrete
from ehlib.model.checks import Array
from ehlib.model.system import System

SLOTS_BETWEEN_LOOKS = 16  # for ties, where each probe takes a new copy
MOST_CHECKED = 32  # ties in a slot, for a side that depends on the gain, until one such is found
FEW_EPISODES = 8  # in which a copy without a memory is probed for shared draws
CALLS, FEW_CALLS = 32, 4  # in each state of that probe, with and without a generator that is known to be used
OTYPES = "Give np.vectorize the argument otypes=[float]."


def without_chain(system: System) -> System:
    """A system with independent arrivals, whose states are like this one's, in which to probe a policy."""
    if not (chain := system.chain):
        return system
    fading = Discrete(chain.gains, chain.stationary) if system.channel.is_static else system.fading
    return System(system.capacity, Discrete(chain.arrivals, chain.stationary), fading)


class Caller:
    """What a run knows of a policy. Without a separate copy, it assumes that the policy has a memory."""

    def __init__(self, function: Policy, system: System) -> None:
        system = without_chain(system)
        self.policy = Guarded(function, system, TOLERANCE).given(arrival=system.mcr * system.capacity, state=0)
        self.snapshot = Snapshot(function)
        self.copy = rehearsal.separate_copy(self.policy, self.snapshot)
        self.remembers = self.copy is None or self.copy.remembers
        self.draws = self.copy is None or self.copy.draws
        self.capacity, self.is_built_in = system.capacity, isinstance(function, Rule | ByState)
        self.atoms = None if self.is_built_in else system.arrivals.atoms(system.capacity)  # where levels can tie
        # Thresholds that come and go cannot all be found, but they are often short decimals.
        self.uses_decimals = self.atoms is not None and (self.remembers or self.draws)

        self.slots_between_looks = 1 if self.copy and self.copy.is_plain else SLOTS_BETWEEN_LOOKS
        self.ties: Ties | None = None
        with self._probing():
            if (copy := self.copy) and copy.repeats and not self.is_built_in:
                has_one_case = system.channel.is_static and not copy.policy.named
                self.ties = Ties(copy.policy, is_separate=True, most_checked=0 if has_one_case else MOST_CHECKED)
        if self.ties and self.atoms:
            with suppress(Exception):  # the looks during the run may still work
                self.ties.scan()

    def require_independent_episodes(self, episodes: int, slots: int) -> None:
        name, function = self.policy.name, self.policy.function
        if self.copy is None:
            if self.snapshot.guesses_type:
                notices.warn(f"The answers of policy {name!r} may be truncated to integers. {OTYPES}")
            return
        size, calls = episodes if self.remembers else FEW_EPISODES, min(slots, CALLS if self.draws else FEW_CALLS)
        if rehearsal.shares_a_draw(self.policy, self.snapshot, size, calls):
            raise ValueError(
                f"policy {name!r} draws one random number for all episodes, which must be independent; "
                "draw one for each, as in rng.random(battery.shape)"
            )
        if self.snapshot.guesses_type and rehearsal.truncates(self.copy):
            raise ValueError(f"policy {name!r} truncates its answers to integers when the first is one. {OTYPES}")
        if isinstance(function, np.vectorize) and self.remembers and not self.draws:
            require_memoryless(self.policy, "and its episodes would share one memory; use replay")

    def settle(self, slot: int, battery: Array, gain: Array, **seen: Any) -> Array:
        """The levels at which to call the policy. On continuous arrivals, only a full battery can tie."""
        if self.uses_decimals:
            short = jumps.decimals(battery, TYPED_DIGITS)
            battery = np.minimum(np.where(abs(battery - short) <= SAME_LEVEL * battery, short, battery), self.capacity)
        if self.ties and self.atoms and slot % self.slots_between_looks == 0:
            with self._probing():
                return self.ties.look(battery, gain, **seen)
        return self.ties.settle(battery) if self.ties and self.ties.known.size > 1 else battery

    def settler(self) -> Callable[[float], float]:
        """The same for one level at a time, at the thresholds that are known now."""
        known = self.ties.known[1:].tolist() if self.ties else []
        starts = [threshold - margin for threshold, margin, *_ in known]
        digits = f".{TYPED_DIGITS}g"

        def settle(level: float) -> float:
            if self.uses_decimals:
                short = float(format(level, digits)) if level < 10**TYPED_DIGITS else float(round(level))
                level = min(short, self.capacity) if math.isclose(level, short, rel_tol=SAME_LEVEL) else level
            if below := bisect(starts, level):
                threshold, margin, *_ = known[below - 1]
                return threshold if level < threshold + margin else level
            return level

        return settle

    def warn_of_unseen_ties(self, levels: Array) -> None:
        """Warn if no copy could look for ties, although these visited levels keep to a lattice of rounded decimals."""
        if self.ties or not self.atoms or is_binary(self.atoms.values).all():
            return
        if np.allclose(levels, jumps.decimals(levels, TYPED_DIGITS), rtol=SAME_LEVEL, atol=SAME_LEVEL * self.capacity):
            notices.warn(
                f"The battery may tie with a threshold of policy {self.policy.name!r}, which cannot be probed. A "
                f"comparison with a short decimal is settled, but the index of a table may be one too low. {ADVICE}"
            )

    @contextmanager
    def _probing(self) -> Iterator[None]:
        """A policy need not work in states that a run never meets, nor on every array. If it fails, probes end."""
        try:
            yield
        except Warning:  # one that the user has made an error
            raise
        except Exception:
            self.ties, self.uses_decimals = None, self.atoms is not None
