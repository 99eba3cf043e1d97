"""A policy on a recorded trace, in its true order, over a static channel. The battery starts empty."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ehlib.control import notices
from ehlib.control.arguments import resolve
from ehlib.control.callables.jumps import differ
from ehlib.control.callables.ties import ADVICE
from ehlib.control.callers import Caller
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
        A named policy is tuned to the trace's empirical distribution. A callable is called once a slot, in order, with
        arrays of one element, so it may be random or have a memory. If it names `arrival`, it is given the slot's
        arrival.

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
    # With no energy at all every policy is the same, so any distribution will do to tune one.
    system = System(capacity, Discrete(arrivals if arrivals.any() else [capacity / 10]))
    policy = resolve(policy, system)
    if not (program := compiled.program(policy, capacity)):
        return _replay_callable(arrivals, Caller(policy, system))
    levels, ones = np.empty((arrivals.size, 1)), np.ones((arrivals.size, 1))
    later, first = np.r_[arrivals[1:], 0][:, None], np.minimum(arrivals[:1], capacity)
    compiled.advance(program, capacity, compiled.period(capacity, 1), later, ones, ones, first, np.zeros(1), levels)
    return schedule_of(levels.ravel(), policy.spend(levels.ravel(), ones.ravel()))


def _check_slopes(given: Any) -> Array:
    slopes = np.array(numbers("a policy that is not a name or a callable", given, 0, 1, "[]"), ndmin=1)
    if slopes.ndim != 1 or not slopes.size:
        raise ValueError(f"policy must be one slope or a flat list of them, got shape {slopes.shape}")
    return slopes


def _replay_callable(arrivals: Array, caller: Caller) -> Schedule:
    """The plain loop. It works in Python's floats, since NumPy is slow on one number."""
    policy, settle, capacity = caller.policy, caller.settler(), caller.capacity
    levels, energies, kept, gain = [], [], 0.0, np.ones(1)
    with np.errstate(all="ignore"):  # as in Guarded.ask
        for arrival in arrivals.tolist():
            level = kept + arrival
            settled = settle(level if level < capacity else capacity)
            if policy.named:
                answer = policy.call(np.array([settled]), gain.copy(), arrival=np.array([arrival]))
            else:
                answer = policy.call(np.array([settled]), gain.copy())

            level = settled if settled < capacity else capacity
            is_plain = type(answer) is np.ndarray and answer.shape == (1,) and answer.dtype.kind in "fi"
            if not (is_plain and 0 <= (spent := answer.item()) <= level):
                spent = policy.clipped(policy.energies(answer, gain), np.array([level]), gain).item()
            levels.append(settled)
            energies.append(spent)
            kept = level - spent
    _warn_of_unsettled_ties(caller, np.array(levels), arrivals)
    return schedule_of(np.minimum(levels, capacity), np.array(energies, float))


def _warn_of_unsettled_ties(caller: Caller, levels: Array, arrivals: Array) -> None:
    """To look for ties in each slot would be slow, so the run knew only those of a scan, and we look now."""
    if not caller.policy.named:
        levels, first = np.unique(levels, return_index=True)
        arrivals = arrivals[first]
    gain = np.ones(levels.size)
    settled = caller.settle(0, np.minimum(levels, caller.capacity), gain, arrival=arrivals)
    caller.warn_of_unseen_ties(levels)
    if caller.ties and (settled != levels).any():
        copy = caller.ties.policy.given(arrival=arrivals)
        if (missed := differ(copy.ask(settled, gain), copy.ask(levels, gain))).any():
            notices.warn(
                f"The battery ties with the threshold {settled[missed][0]:.12g} of policy {copy.name!r}, and rounding "
                f"put it on the wrong side. {ADVICE}"
            )
