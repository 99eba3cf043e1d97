"""Whether a callable's answer depends on anything but the battery and the gain: on random draws, or on earlier calls.

A copy is asked about the same states again, in other orders and batches. A network in float32 then answers a little
differently. So the differences are measured by the throughput's sensitivity to them, and judged at the tolerance.
"""

from dataclasses import replace

import numpy as np

from ehlib.control.callables.copies import Snapshot
from ehlib.control.callables.guard import Guarded
from ehlib.model.checks import Array
from ehlib.model.system import System, reward

STATES = 2048  # in which a policy is probed
# A copy that changes, or is not separate, is probed in this many rounds, in case its memory or its draws seldom show.
PATIENT_ROUNDS, CALLS_IN_A_ROUND = 50, 220
NUDGE = 1e-5  # of the level: far above a float32's rounding, and far below the scale on which a policy bends
USE_MONTE_CARLO = "so the solver cannot evaluate it; use simulate, replay or compare(method='monte-carlo')"


def sample_states(system: System, size: int = STATES) -> tuple[Array, Array]:
    """Levels and gains: a full battery, levels spread evenly, and levels crowded near an empty battery."""
    rng = np.random.default_rng(0)
    spread, crowded = rng.random(size // 2), rng.random((size - 1) // 2) ** 6
    return system.capacity * np.r_[1, spread, crowded], system.channel.draw(rng, (size,))


def require_memoryless(policy: Guarded, remedy: str = USE_MONTE_CARLO) -> float:
    """Refuse a policy that is not a function of the state alone. Return the relative error that its rounding adds."""
    if unknown := [name for name in policy.named if name not in policy.seen]:
        raise ValueError(f"policy {policy.name!r} takes the argument {unknown[0]!r}, {remedy}")
    snapshot = Snapshot(policy.function)
    probed = replace(policy, function=snapshot.copy())
    most_variation, most_unseen = policy.tolerance / 2, policy.tolerance / 4
    with snapshot.rewound():
        before = Snapshot(probed.function)
        first = probed.spend(*sample_states(policy.system))
        variation = _variation_from(first, probed, rounds=1, calls=50)
        if variation <= most_variation:
            if not snapshot.shared and not any(Snapshot(probed.function).changes_since(before)):
                return variation + min(_rounding_noise(probed), most_unseen)
            variation = max(variation, _variation_from(first, probed, PATIENT_ROUNDS, CALLS_IN_A_ROUND))
    if variation <= most_variation:
        return variation + most_unseen
    message = f"policy {policy.name!r} is random, or depends on its earlier calls or on the other levels in the array"
    hint = "np.vectorize needs otypes=[float], or its answers depend on the first."
    if variation < 0.01:
        hint = f"Its answers vary by about {variation:.1g}. If that is rounding, pass a tolerance above twice that."
    raise ValueError(f"{message}, {remedy}. ({hint})")


def _variation_from(first: Array, policy: Guarded, rounds: int, calls: int) -> float:
    """The root mean square sensitivity, when the states are asked again: all shuffled, and then a few in each call."""
    battery, gain = sample_states(policy.system)
    rng, ends = np.random.default_rng(0), np.cumsum(1 + np.arange(calls) % 4)
    squares, count = 0.0, 0
    for _ in range(rounds):
        order = rng.permutation(STATES)
        batches = [order, *np.split(order[: ends[-1]], ends[:-1])]
        try:
            again = np.concatenate([policy.ask(battery[some], gain[some]) for some in batches])
        except (ValueError, IndexError, StopIteration):  # its memory has the shape of an earlier call, or has run out
            return np.inf
        asked = np.concatenate(batches)
        again = np.clip(np.nan_to_num(again), 0, battery[asked])
        effects = _sensitivity(policy.system, gain[asked], first[asked], again)
        squares, count = squares + effects @ effects, count + effects.size
        if squares / count > policy.tolerance**2:
            break
    return float(np.sqrt(squares / count))


def _sensitivity(system: System, gain: Array, spent: Array, other: Array) -> Array:
    """The part of the throughput that spending `other` in place of `spent` could change, now and in later slots."""
    usual = min(spent.mean(), system.mcr * system.capacity)
    scale = np.maximum(np.maximum(spent, other), usual) + np.finfo(float).tiny  # a slot that spends more is as rare
    now = abs(reward(gain * other) - reward(gain * spent)) / reward(np.maximum(gain, system.mean_gain) * scale)
    later = abs(other - spent) / scale
    return np.maximum(now, later)


def _rounding_noise(policy: Guarded) -> float:
    """The effect of rounding that is the same in every call: how far an answer lies from the mean of its neighbours."""
    battery, gain = sample_states(policy.system)
    lower, middle, upper = (policy.spend(battery * (1 - k * NUDGE), gain) for k in (2, 1, 0))
    effects = _sensitivity(policy.system, gain, middle, (lower + upper) / 2)
    return 2 * float(np.quantile(effects, 0.9))  # the largest few may come from true jumps
