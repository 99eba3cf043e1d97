"""Running policies on the same draws: the built-in ones in a compiled loop, and a user's callables in NumPy.

A callable is called once a slot, with an array element for each episode. One without a memory may instead run one group
of episodes after another, which bounds the space that is used. Each policy runs by itself, as if it were the only one.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from threading import Event

import numpy as np

from ehlib.control import notices
from ehlib.control.callables.copies import Snapshot
from ehlib.control.callables.guard import Guarded
from ehlib.control.callers import Caller
from ehlib.control.draws import BLOCK, CHUNK, Draws
from ehlib.control.rules import Policy
from ehlib.control.solver.evaluation import Steady
from ehlib.model.checks import Array

GROUP = 16  # blocks; a callable with its own generator draws in this order, so changing it changes its results
MANY_EPISODES = 2**14  # above which any callable without a memory runs in groups
MOST_BYTES = 4e9  # for the draws of all episodes at once
BYTES_A_NUMBER, BYTES_AN_EPISODE = 8, 100  # the latter besides its draws


@dataclass(frozen=True, eq=False)
class Run:
    """One policy's episodes. Running them fills in the two arrays."""

    policy: Policy
    steady: Steady | None  # the distribution of the first level, unless that is uniform
    logs: Array  # each episode's Σ log(1 + γu)
    drained: Array  # each episode's first level less its last


def run_policies(draws: Draws, policies: Sequence[Policy], starts: Sequence[Steady | None]) -> list[Run]:
    from ehlib.control import compiled

    runs = [Run(policy, start, *np.zeros((2, draws.episodes))) for policy, start in zip(policies, starts, strict=True)]
    programs = {run: compiled.program(run.policy, draws.system.capacity) for run in runs}
    _run_callables(draws, [run for run in runs if programs[run] is None])
    if built_in := {run: program for run, program in programs.items() if program}:
        _run_compiled(draws, built_in)
    return runs


def _run_compiled(draws: Draws, programs: dict[Run, tuple]) -> None:
    from ehlib.control import compiled

    system, capacity, unrecorded = draws.system, draws.system.capacity, np.empty((0, 0))
    is_static = system.channel.is_static and not (system.chain and (system.chain.gains != 1).any())
    interrupted = Event()

    def run_block(block: int) -> None:
        episodes = slice(block, block + BLOCK)
        uniform, chunks = draws.of_block(block)
        first = {run: draws.first_levels([block], uniform, run.steady) for run in programs}
        battery = {run: levels.copy() for run, levels in first.items()}
        for arrivals, gains, *_ in chunks:
            if interrupted.is_set():
                return
            noises = gains if is_static else compiled.noise_levels(gains)
            period = compiled.period(capacity, 1 if is_static else gains.max())
            for run, program in programs.items():
                logs = run.logs[episodes]
                compiled.advance(program, capacity, period, arrivals, gains, noises, battery[run], logs, unrecorded)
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


def _run_callables(draws: Draws, runs: list[Run]) -> None:
    """Policies may have generators or a memory in common, so each starts from its snapshot from before the first."""
    first_runs = {id(run.policy): run for run in reversed(runs)}  # a policy that is given twice runs once
    callers = {run: Caller(run.policy, draws.system) for run in runs if first_runs[id(run.policy)] is run}
    for caller in callers.values():
        if caller.remembers:
            _require_room(draws, caller)
        caller.require_independent_episodes(draws.episodes, draws.slots)

    as_given = {run: Snapshot(run.policy, keep_caches=True) for run in callers}
    held_by_earlier: set[int] = set()
    for run, caller in callers.items():
        given = as_given[run]
        is_touched = bool(given.held & held_by_earlier) or Snapshot(run.policy, keep_caches=True).memory != given.memory
        held_by_earlier |= given.held
        with given.rewound(keep_draws=True):
            _run_callable(draws, run, caller)
        if is_touched and given.shared:
            notices.warn(
                f"Policy {caller.policy.name!r} may share a memory with an earlier policy in the list, and cannot be "
                "copied. If it does, simulate each one in a call of its own."
            )
        elif is_touched:
            _run_copy(draws, run, caller, given)
    for run in runs:
        first = first_runs[id(run.policy)]
        run.logs[:], run.drained[:] = first.logs, first.drained


def _require_room(draws: Draws, caller: Caller) -> None:
    most = int(MOST_BYTES / (BYTES_A_NUMBER * draws.numbers_a_slot * min(draws.slots, CHUNK) + BYTES_AN_EPISODE))
    if draws.episodes > most:
        raise ValueError(
            f"policy {caller.policy.name!r} {'has' if caller.copy else 'may have'} a memory, so all its episodes run "
            f"at once, and at most {most:,} fit in {MOST_BYTES / 1e9:g} GB; lower episodes, and average over seeds"
        )


def _run_callable(draws: Draws, run: Run, caller: Caller) -> None:
    if caller.remembers or draws.episodes <= (GROUP * BLOCK if caller.draws else MANY_EPISODES):
        return _run_blocks(draws, draws.blocks, run, caller, caller.policy)
    for first in range(0, len(draws.blocks), GROUP):
        _run_blocks(draws, draws.blocks[first : first + GROUP], run, caller, caller.policy)
        if Snapshot(run.policy).memory != caller.snapshot.memory:  # it has a memory after all
            return _run_copy(draws, run, caller, caller.snapshot)


def _run_copy(draws: Draws, run: Run, caller: Caller, given: Snapshot) -> None:
    """Replace a result that the policy's memory has spoiled by that of a copy from before."""
    _require_room(draws, caller)
    with given.rewound():
        _run_blocks(draws, draws.blocks, run, caller, replace(caller.policy, function=given.copy()))


def _run_blocks(draws: Draws, blocks: range, run: Run, caller: Caller, policy: Guarded) -> None:
    capacity, chain = draws.system.capacity, draws.system.chain
    uniform, slots = draws.slot_by_slot(blocks)
    battery = first = draws.first_levels(blocks, uniform, run.steady)
    logs, arrival = np.zeros((2, first.size))  # the first level is drawn, so nothing has arrived
    for slot, (next_arrival, gain, *state) in enumerate(slots):
        seen = {"arrival": arrival}
        if chain:
            states = state[0].astype(np.intp)
            seen = {"arrival": chain.arrivals[states], "state": states}
        settled = caller.settle(slot, battery, gain, **seen)
        level = np.minimum(settled, capacity)
        spent = policy.clipped(policy.given(**seen).ask(settled, gain), level, gain)
        logs += np.log1p(gain * spent)
        arrival = next_arrival.copy()
        battery = np.minimum(level - spent + arrival, capacity)
    episodes = slice(blocks[0], blocks[-1] + BLOCK)
    run.logs[episodes], run.drained[episodes] = logs, first - battery
    caller.warn_of_unseen_ties(battery)
