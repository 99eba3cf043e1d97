"""A user's policy as it was given to `compare`, from which each system gets a copy.

A copy may have something in common with the others, such as a running generator or a library's own state. It is then
tried before each use: a new copy must answer a series of calls just as the first one did.
"""

from contextlib import suppress

import numpy as np

from ehlib.control import notices
from ehlib.control.arguments import resolve
from ehlib.control.callables.copies import Snapshot
from ehlib.control.callables.guard import Guarded
from ehlib.control.callables.memory import sample_states
from ehlib.control.callers import without_chain
from ehlib.control.monte_carlo import Protocol
from ehlib.control.rules import Policy, name_of
from ehlib.control.solver import TOLERANCE
from ehlib.model.checks import Array
from ehlib.model.system import System

TRIAL_PART, LEAST_CALLS = 8, 37  # a trial has an eighth of a run's calls, and a prime number more to break any cycle
MOST_TRIED = 2**14  # episodes
PAIRS = 32  # of equal states, which are repeated to fill the episodes


class Original:
    """A copy that is not separate is tried on `system`, unless that is None."""

    def __init__(self, policy: Policy, system: System | None, protocol: Protocol) -> None:
        self.name, self.snapshot = name_of(policy), Snapshot(policy, keep_caches=True)
        self.system, self.protocol = system, protocol
        self.first_answers = self._trial(system) if system and self.snapshot.shared else None

    def copy(self) -> Policy:
        if self.system and self.first_answers is not None:
            answers = self._trial(self.system)
            if not np.allclose(answers, self.first_answers, rtol=TOLERANCE, atol=0, equal_nan=True):
                self._report(is_random=not np.allclose(answers[:, ::2], answers[:, 1::2], rtol=TOLERANCE, atol=0))
        return self.snapshot.copy()

    def _trial(self, system: System) -> Array:
        """A new copy's answers in each call (row), to states that come in equal pairs."""
        episodes, calls = min(self.protocol.episodes, MOST_TRIED), self.protocol.slots // TRIAL_PART + LEAST_CALLS
        battery, gain = (
            np.resize(np.repeat(each, 2), episodes) for each in sample_states(without_chain(system), PAIRS)
        )
        policy = Guarded(resolve(self.snapshot.copy(), system), system, TOLERANCE).given(arrival=battery, state=0)
        answers = np.full((calls, 2 * min(PAIRS, episodes // 2)), np.nan)
        with self.snapshot.rewound(), suppress(Exception):  # a fault that a run meets is raised there
            for row in answers:
                row[:] = policy.ask(battery, gain)[: row.size]
        return answers

    def _report(self, is_random: bool) -> None:
        cause = (
            f"{self.name!r} cannot start afresh on each system, since no copy can be made of the "
            f"{min(self.snapshot.shared)!r} that it uses"
        )
        if not is_random:
            raise ValueError(
                f"policy {cause}, and it has a memory; call compare once for each system, with a new policy"
            )
        notices.warn(f"Policy {cause}. If it has a memory besides its random draws, compare one system at a time.")
