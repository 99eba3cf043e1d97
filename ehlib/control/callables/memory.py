"""Whether a callable's answer depends on anything but the battery and the gain: on a coin, or on its earlier calls.

The callable is asked about the same states again, in other orders and in smaller batches. A network in float32 or an
inner iteration then answers a little differently, and that does no harm. So the differences are measured by what they
could do to the throughput, and are judged at the tolerance that the user asked for.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from ehlib.control.callables.copies import copied
from ehlib.control.callables.guard import Guarded
from ehlib.model.checks import Array
from ehlib.model.system import System, reward

STATES = 2048  # in which a policy is questioned
CALLS_IN_A_ROUND = 50  # each about a few of those states
# A policy that draws random numbers, changes its memory or cannot be copied gets many rounds, in case that seldom
# shows.
PATIENT_ROUNDS, PATIENT_SECONDS = 400, 1.0
NUDGE = 1e-5  # of the level: far above a float32's rounding, and far below the scale on which a policy bends
USE_MONTE_CARLO = "so the solver cannot evaluate it; use simulate, replay or compare(method='monte-carlo')"


def sample_states(system: System) -> tuple[Array, Array]:
    """Levels and gains: a full battery, levels spread evenly, and levels crowded near an empty battery."""
    rng = np.random.default_rng(0)
    spread, crowded = rng.random(STATES // 2), rng.random(STATES // 2 - 1) ** 6
    battery = system.capacity * np.r_[1, spread, crowded]
    gain = system.channel.draw(rng, (STATES,))
    return battery, gain


def require_memoryless(policy: Guarded, remedy: str = USE_MONTE_CARLO) -> float:
    """Refuse a policy that is not a function of the state alone. Return the relative error that its rounding adds."""
    battery, gain = sample_states(policy.system)
    most_variation, most_unseen = policy.tolerance / 2, policy.tolerance / 4
    with copied(policy.function) as twin:
        questioned = replace(policy, function=twin.policy) if twin else policy
        first = questioned.spend(battery, gain)
        variation = variation_from(first, questioned, rounds=1)
        if variation <= most_variation and twin and not twin.has_changed():
            return variation + min(_graininess(questioned), most_unseen)
        if variation <= most_variation:
            patient_variation = variation_from(first, questioned, PATIENT_ROUNDS)
            if patient_variation <= most_variation:
                return variation + most_unseen  # for a coin or a memory that shows too seldom to be seen
            variation = patient_variation

    message = f"policy {policy.name!r} is random, or depends on its earlier calls or on the other levels in the array"
    hint = "np.vectorize needs otypes=[float], or its answers depend on the first."
    if variation < 0.01:
        hint = f"Its answers vary by about {variation:.1g}. If that is rounding, pass a tolerance above twice that."
    raise ValueError(f"{message}, {remedy}. ({hint})")


def variation_from(first: Array, policy: Guarded, rounds: int) -> float:
    """The root mean square of the harm, when the policy is asked again about the states that it first answered."""
    battery, gain = sample_states(policy.system)
    deadline = time.perf_counter() + PATIENT_SECONDS
    squares, count = 0.0, 0
    for batches in islice(_rounds(), rounds):
        try:
            again = np.concatenate([policy.ask(battery[some], gain[some]) for some in batches])
        except (ValueError, IndexError):  # its memory has the shape of an earlier call
            return np.inf
        asked = np.concatenate(batches)
        again = _possible(again, battery[asked])
        harm = _harm(policy.system, gain[asked], _possible(first, battery)[asked], again)
        squares += harm @ harm
        count += harm.size
        if squares / count > policy.tolerance**2 or time.perf_counter() > deadline:
            break
    return float(np.sqrt(squares / count))


def _rounds() -> Iterator[list[Array]]:
    """Lists of batches of the states' indices: all of them shuffled, and then batches of one, two, three and so on."""
    rng = np.random.default_rng(0)
    ends = np.cumsum(np.arange(1, CALLS_IN_A_ROUND))
    while True:
        order = rng.permutation(STATES)
        yield [order, *np.split(order[: ends[-1]], ends[:-1])]


def _possible(answer: Array, battery: Array) -> Array:
    return np.clip(np.nan_to_num(answer), 0, battery)


def _harm(system: System, gain: Array, spent: Array, other: Array) -> Array:
    """The part of the throughput that spending `other` in place of `spent` could change, now and in later slots.

    A slot that spends more than the mean arrival is rare in proportion, so its difference counts against its own
    amount.
    """
    usual = min(spent.mean(), system.mcr * system.capacity)
    scale = np.maximum(np.maximum(spent, other), usual) + np.finfo(float).tiny
    now = abs(reward(gain * other) - reward(gain * spent)) / reward(np.maximum(gain, 1) * scale)
    later = abs(other - spent) / scale
    return np.maximum(now, later)


def _graininess(policy: Guarded) -> float:
    """The harm of rounding that is the same in every call: how far an answer lies from the mean of its neighbours."""
    battery, gain = sample_states(policy.system)
    lower, middle, upper = (policy.spend(battery * (1 - k * NUDGE), gain) for k in (2, 1, 0))
    harm = _harm(policy.system, gain, middle, (lower + upper) / 2)
    return 2 * float(np.quantile(harm, 0.9))  # the largest few may come from true jumps
