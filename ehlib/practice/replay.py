"""A policy on a recorded trace, in its true order, over a static channel. The battery starts empty."""

import math
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ehlib.control.arguments import resolve
from ehlib.control.callables.copies import copied
from ehlib.control.callables.examined import Examined, examine_copy
from ehlib.control.callables.guard import Guarded
from ehlib.control.callables.ties import settle_on_decimals
from ehlib.control.solver import TOLERANCE
from ehlib.model.arrivals import Discrete
from ehlib.model.checks import Array, numbers
from ehlib.model.system import System, check_capacity
from ehlib.practice.schedule import BestSlopes, Schedule, check_trace, schedule_of


def replay(trace: ArrayLike, capacity: float, policy: Any) -> Schedule:
    """Run a policy on a trace in its true order, on a static channel, from an empty battery.

    Parameters
    ----------
    trace : array_like
        The energy that arrives in each slot, SNR-normalized.
    capacity : float
    policy : str, callable, a slope, a list of slopes that repeat, or the result of `best_slopes`
        A named policy is tuned to the trace's empirical law. A callable that is random or has a memory is called once
        a slot, in order, with arrays of one element.

    Returns
    -------
    Schedule
        `.value` in nats per real channel use, and for each slot the `.battery` after its arrival and the energy
        `.spent`.

    Examples
    --------
    >>> from ehlib import replay
    >>> run = replay([12, 0, 0, 2], capacity=8, policy=lambda battery, gain: battery / 2)
    >>> run.battery, round(run.value, 4)
    (array([8., 4., 2., 3.]), 0.5397)
    """
    from ehlib.control import compiled
    from ehlib.practice.loops import linear_levels

    capacity, arrivals = check_capacity(capacity), check_trace(trace)
    if not (isinstance(policy, str) or callable(policy)):
        slopes = _check_slopes(policy.slopes if isinstance(policy, BestSlopes) else policy)
        battery = linear_levels(arrivals, capacity, slopes)
        return schedule_of(battery, battery * slopes[np.arange(battery.size) % slopes.size])
    # With no energy at all every policy is the same, so any law will do to tune one.
    system = System(capacity, Discrete(arrivals if arrivals.any() else [capacity / 10]))
    policy = resolve(policy, system)
    if not (program := compiled.program(policy, capacity)):
        return _replay_callable(arrivals, Guarded(policy, system, TOLERANCE))
    levels, ones = np.empty((arrivals.size, 1)), np.ones((arrivals.size, 1))
    later, first = np.r_[arrivals[1:], 0][:, None], np.minimum(arrivals[:1], capacity)
    compiled.advance(program, capacity, later, ones, ones, first, np.zeros(1), levels)
    return schedule_of(levels.ravel(), policy.spend(levels.ravel(), ones.ravel()))


def _check_slopes(given: Any) -> Array:
    slopes = np.array(numbers("a policy that is not a name or a callable", given, 0, 1, "[]"), ndmin=1)
    if slopes.ndim != 1 or not slopes.size:
        raise ValueError(f"policy must be one slope or a flat list of them, got shape {slopes.shape}")
    return slopes


def _replay_callable(arrivals: Array, policy: Guarded) -> Schedule:
    """A copy of the callable runs first, in the quick way. That run stands only if it has left the copy unchanged."""
    capacity = policy.system.capacity
    with copied(policy.function) as twin:
        examined = examine_copy(policy, twin) if twin else None
        run = None
        if examined:
            with suppress(Exception):  # if the fault is one that the trace meets, the run in order raises it again
                run = _side_by_side(arrivals, capacity, examined)
        if twin and examined and run and not twin.has_changed():
            examined.warn_of_doubtful_tie(run.battery)
            return run
    return _in_order(arrivals, capacity, policy)


def _in_order(arrivals: Array, capacity: float, policy: Guarded) -> Schedule:
    battery, spent = np.empty((2, arrivals.size))
    kept, gain = np.zeros(1), np.ones(1)
    for t, arrival in enumerate(arrivals):
        level = settle_on_decimals(kept + arrival, capacity)
        energy = policy.spend(level, gain)
        battery[t], spent[t] = level[0], energy[0]
        kept = level - energy
    return schedule_of(battery, spent)


def _side_by_side(arrivals: Array, capacity: float, policy: Examined) -> Schedule:
    """The same for a memoryless callable, many times faster.

    Stretches of the trace run side by side, and any whose first level turns out wrong runs again. A battery forgets
    its past, so a few passes usually give exactly what one slot at a time would.
    """
    length = math.isqrt(arrivals.size)
    padded = np.pad(arrivals, (0, -arrivals.size % length))
    table = padded.reshape(-1, length).T  # each stretch is a column
    stretches = table.shape[1]
    levels, spent = np.empty_like(table), np.empty_like(table)
    carried_into = np.zeros(stretches + 1)

    stale = np.arange(stretches)
    while stale.size:
        kept, gain = carried_into[stale], np.ones(stale.size)
        for t, arrival in enumerate(table[:, stale]):
            level = policy.settle(np.minimum(kept + arrival, capacity))
            energy = policy.guarded.spend(level, gain)
            levels[t, stale], spent[t, stale] = level, energy
            kept = level - energy
        following = stale + 1
        changed = kept != carried_into[following]
        carried_into[following] = kept
        stale = following[changed & (following < stretches)]
    return schedule_of(levels.T.ravel()[: arrivals.size], spent.T.ravel()[: arrivals.size])
