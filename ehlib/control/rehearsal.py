"""What a separate copy of a policy shows before a run: its memory, its draws, and whether it keeps episodes apart."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ehlib.control.callables.copies import Snapshot, generators_in
from ehlib.control.callables.guard import Guarded
from ehlib.control.callables.memory import sample_states
from ehlib.model.checks import Array

EQUAL_STATES = 8  # in which a copy is probed for shared draws
FIRST_STATES = 128  # that take turns at the head of an array


class Copy(NamedTuple):
    """A separate copy of a policy, which takes each call as its first, and what a call does to the policy."""

    policy: Guarded
    remembers: bool
    draws: bool
    repeats: bool  # false if it makes an unseeded generator in each call
    is_plain: bool = False  # whether one copy serves for all calls


def separate_copy(policy: Guarded, snapshot: Snapshot) -> Copy | None:
    if snapshot.shared:
        return None
    used = replace(policy, function=snapshot.copy())
    states = sample_states(policy.system)

    def afresh(*state: Array, **seen: Array) -> Any:
        with snapshot.rewound():
            return snapshot.copy()(*state, **seen)

    fresh = replace(policy, function=afresh)
    try:
        with snapshot.rewound():
            before = Snapshot(used.function)
            first = used.ask(*states)
            remembers, draws = Snapshot(used.function).changes_since(before)
        repeats = np.array_equal(first, fresh.ask(*states), equal_nan=True)
    except Exception:  # its memory may be made for the number of episodes
        return Copy(fresh, remembers=True, draws=True, repeats=False)
    is_plain = repeats and not (remembers or draws or snapshot.may_draw)
    return Copy(used if is_plain else fresh, remembers, draws or not repeats, repeats, is_plain)


def shares_a_draw(policy: Guarded, snapshot: Snapshot, episodes: int, calls: int) -> bool:
    """Whether episodes in equal states always get equal answers, although the answers depend on the draws."""

    def answers(battery: Array, gain: Array, skip_a_draw: bool) -> Array:
        probed = replace(policy, function=snapshot.copy())
        with snapshot.rewound():
            if skip_a_draw:
                for each in generators_in(Snapshot(probed.function).left_out):
                    (np.random.Generator(each) if isinstance(each, np.random.BitGenerator) else each).random()
            return np.array([probed.ask(battery, gain) for _ in range(calls)])

    with suppress(Exception):  # a policy need not work in states that a run never meets
        for level, gain in zip(*sample_states(policy.system, EQUAL_STATES), strict=True):
            equal = np.full(episodes, level), np.full(episodes, gain)
            one, other = answers(*equal, skip_a_draw=False), answers(*equal, skip_a_draw=True)
            if np.ptp([one, other], axis=2).max() > policy.tolerance * level:
                return False
            if abs(one - other).max() > policy.tolerance * level:
                return True
    return False


def truncates(copy: Copy) -> bool:
    """Whether the answer to the first state of an array sets the type of the others, as in `np.vectorize`."""
    battery, gain = sample_states(copy.policy.system, FIRST_STATES)
    battery[-1] = 0
    with suppress(Exception):
        states = [(np.r_[level, battery], np.r_[first, gain]) for level, first in zip(battery, gain, strict=True)]
        others = np.array([copy.policy.ask(*each)[1:] for each in states])
        is_whole = (others == np.trunc(others)).all(axis=1)
        differ = not np.allclose(others, others[0], rtol=1e-3, atol=0, equal_nan=True)
        return bool(is_whole.any() and not is_whole.all()) or (differ and not copy.draws)
    return False
