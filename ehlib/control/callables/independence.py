"""Whether a random callable tosses a coin for each episode of a simulation, or one coin for them all.

With one coin the episodes are not independent, and their standard error is far too small. The callable is asked again
and again about an array of equal states. It shares a coin if the answers differ from call to call but never within one,
unless those differences come from its memory.
"""

from dataclasses import replace

import numpy as np

from ehlib.control.callables.copies import copied
from ehlib.control.callables.guard import Guarded
from ehlib.model.checks import Array

STATES, TOSSES = 8, 32  # in which, and how often, the callable is asked


def require_own_coins(policy: Guarded, battery: Array, gain: Array) -> None:
    for state in range(min(battery.size - 1, STATES)):
        same_battery = np.full(battery.size, battery[state])
        same_gain = np.full(battery.size, gain[state])
        answers = _tosses(policy, same_battery, same_gain)
        if np.ptp(answers, axis=1).any():  # the episodes of one call differ
            return
        calls_differ = np.ptp(answers) > policy.tolerance * answers.max()
        if calls_differ and not _memory_explains_it(policy, same_battery, same_gain):
            raise ValueError(
                f"policy {policy.name!r} draws one random number for all episodes, which must be independent; "
                "draw one for each, as in rng.random(battery.shape)"
            )


def _tosses(policy: Guarded, battery: Array, gain: Array) -> Array:
    return np.array([policy.spend(battery, gain) for _ in range(TOSSES)])


def _memory_explains_it(policy: Guarded, battery: Array, gain: Array) -> bool:
    """Whether the policy has a memory, and two copies of it answer alike although their generators are out of step."""
    with copied(policy.function) as one, copied(policy.function) as other:
        if one is None or other is None:
            return False
        answers = _tosses(replace(policy, function=one.policy), battery, gain)
        other.skip_a_draw()
        other_answers = _tosses(replace(policy, function=other.policy), battery, gain)
        return one.remembers() and np.array_equal(answers, other_answers)
