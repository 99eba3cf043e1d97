"""Running policies on the same draws: the built-in ones in a compiled loop, and a user's callables in NumPy.

A callable is called once a slot. If it may remember, each call has an array element for every episode, so that its
memory can keep the episodes apart. Otherwise it runs one group of episodes after another, which bounds the memory used.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from threading import Event

import numpy as np

from ehlib.control.callables.copies import copied, snapshot
from ehlib.control.callables.examined import Examined, examine, examine_copy
from ehlib.control.callables.guard import Guarded
from ehlib.control.callables.independence import require_own_coins
from ehlib.control.callables.memory import require_memoryless, sample_states
from ehlib.control.callables.ties import settle_on_decimals
from ehlib.control.draws import BLOCK, Draws
from ehlib.control.results import SteadyState
from ehlib.control.rules import Policy
from ehlib.control.solver import TOLERANCE
from ehlib.model.checks import Array

GROUP = 16  # blocks; a callable with its own generator draws in this order, so changing it changes its results


@dataclass(frozen=True, eq=False)
class Run:
    """One policy's episodes. Running them fills in the two arrays."""

    policy: Policy
    steady: SteadyState | None  # the law of the first level, unless that is uniform
    logs: Array  # each episode's Σ log(1 + γu)
    drained: Array  # each episode's first level less its last


def run_policies(draws: Draws, policies: Sequence[Policy], starts: Sequence[SteadyState | None]) -> list[Run]:
    from ehlib.control import compiled

    runs = [Run(policy, start, *np.zeros((2, draws.episodes))) for policy, start in zip(policies, starts, strict=True)]
    programs = {run: compiled.program(run.policy, draws.system.capacity) for run in runs}
    callers = [_Caller(draws, run) for run in runs if programs[run] is None]

    in_groups = [caller for caller in callers if not caller.needs_all_episodes]
    for first in range(0, len(draws.blocks), GROUP) if in_groups else []:
        _run_callables(draws, in_groups, draws.blocks[first : first + GROUP])
    if all_at_once := [caller for caller in callers if caller.needs_all_episodes]:
        _run_callables(draws, all_at_once, draws.blocks)
    if built_in := {run: program for run, program in programs.items() if program}:
        _run_compiled(draws, built_in)
    return runs


def _run_compiled(draws: Draws, programs: dict[Run, tuple]) -> None:
    from ehlib.control import compiled

    system, unrecorded = draws.system, np.empty((0, 0))
    interrupted = Event()

    def run_block(block: int) -> None:
        episodes = slice(block, block + BLOCK)
        uniform, chunks = draws.of_block(block)
        first = {run: draws.first_levels(uniform, run.steady) for run in programs}
        battery = {run: levels.copy() for run, levels in first.items()}
        for arrivals, gains in chunks:
            if interrupted.is_set():
                return
            noises = gains if system.channel.is_static else compiled.noise_levels(gains)
            for run, program in programs.items():
                logs = run.logs[episodes]
                compiled.advance(program, system.capacity, arrivals, gains, noises, battery[run], logs, unrecorded)
        for run in programs:
            run.drained[episodes] = first[run] - battery[run]

    def run_blocks(blocks: range) -> None:
        for block in blocks:
            if not interrupted.is_set():
                run_block(block)

    threads = min(compiled.THREADS, len(draws.blocks))
    with ThreadPoolExecutor(threads) as pool:
        try:
            list(pool.map(run_blocks, (draws.blocks[k::threads] for k in range(threads))))
        finally:
            interrupted.set()  # so that an interrupt need not wait for the threads to finish


def _run_callables(draws: Draws, callers: list["_Caller"], blocks: range) -> None:
    episodes = slice(blocks[0], blocks[-1] + BLOCK)
    uniforms, streams = zip(*map(draws.of_block, blocks), strict=True)
    first = {caller: draws.first_levels(np.hstack(uniforms), caller.run.steady) for caller in callers}
    battery = dict(first)

    for chunks in zip(*streams, strict=True):
        arrivals = np.hstack([arrivals for arrivals, _ in chunks])
        gains = np.hstack([gains for _, gains in chunks])
        for caller in callers:
            for arrival, gain in zip(arrivals, gains, strict=True):
                level, spent = caller.spend(battery[caller], gain)
                caller.run.logs[episodes] += np.log1p(gain * spent)
                battery[caller] = np.minimum(level - spent + arrival, draws.system.capacity)

    for caller in callers:
        caller.run.drained[episodes] = first[caller] - battery[caller]
        if blocks[-1] == draws.blocks[-1]:
            caller.require_independent_episodes(battery[caller], gains[0])


class _Caller:
    """Calls a user's policy once a slot, with ties settled. Any other question goes to a copy, before the run."""

    def __init__(self, draws: Draws, run: Run) -> None:
        system = draws.system
        self.run = run
        self.policy = Guarded(run.policy, system, TOLERANCE)
        self.at_first = snapshot(run.policy)
        self.can_tie = system.arrivals.atoms(system.capacity) is not None
        self.has_warned = False
        self.needs_all_episodes = len(draws.blocks) > GROUP and _may_remember(self.policy)
        self.examined: Examined | None = None
        if run.steady:  # the solver has found it memoryless
            self.examined = examine(self.policy)
        elif self.can_tie:
            self.examined = _examine_if_memoryless(self.policy)

    def spend(self, battery: Array, gain: Array) -> tuple[Array, Array]:
        """The levels, settled, and the energy spent from them."""
        if self.examined:
            if self.can_tie and not self.has_warned:
                self.has_warned = self.examined.warn_of_doubtful_tie(battery)
            battery = self.examined.settle(battery)
        elif self.can_tie:
            battery = settle_on_decimals(battery, self.policy.system.capacity)
        return battery, self.policy.spend(battery, gain)

    def require_independent_episodes(self, battery: Array, gain: Array) -> None:
        now = snapshot(self.run.policy)
        if now.drew_since(self.at_first):
            require_own_coins(self.policy, battery, gain)
        elif now.memory_is_as(self.at_first):  # it may still make a new generator in each call
            require_own_coins(self.policy, battery[:4], gain[:4])
        elif isinstance(self.run.policy, np.vectorize):
            require_memoryless(self.policy, "and its episodes would share one memory; use replay")


def _may_remember(policy: Guarded) -> bool:
    """False only if a copy of the policy answers questions, and its memory stays as it was."""
    with copied(policy.function) as twin:
        if twin is None:
            return True
        try:
            replace(policy, function=twin.policy).ask(*sample_states(policy.system))
        except Exception:  # its memory may be made for the number of episodes
            return True
        return twin.remembers()


def _examine_if_memoryless(policy: Guarded) -> Examined | None:
    with copied(policy.function) as twin:
        return examine_copy(policy, twin) if twin else None
