"""The battery's recursion under a built-in policy, compiled by Numba. Import this only on use.

The recursion steps many episodes side by side, so that the compiler vectorizes across them. It multiplies the factors
1 + γu and takes one logarithm every `period` slots. The product is held less 1, which keeps every digit at low SNR.
"""

import math

import numba
import numpy as np
from numpy.typing import NDArray

from ehlib.control.jit import jit
from ehlib.control.rules import LEAST_GAIN, Affine, Lyapunov, Maximin, Policy, WaterFilling
from ehlib.model.checks import Array

AFFINE, LYAPUNOV, TABLE = range(3)
LARGEST_EXPONENT, USUAL_GAINS = 700, 100.0  # a product overflows soon after e⁷⁰⁰, and few channels pass a gain of 100
BUCKETS_PER_PIECE, MOST_INDEXED = 64, 2**14  # of a table's index, so that a look-up seldom has to walk further
LIFT = 1 / 1024  # of a table's range: below it the index is spaced evenly, and above it logarithmically
THREADS = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
Program = tuple[int, Array, Array, NDArray[np.int64]]  # a rule's kind, constants, linear pieces and their index


def program(policy: Policy, capacity: float) -> Program | None:
    """A built-in policy as data for `advance`, or None for any other callable."""
    no_table = np.empty((0, 3)), np.empty(0, np.int64)
    rule = policy.table(capacity) if isinstance(policy, Maximin) else policy
    if isinstance(rule, Affine):
        return AFFINE, np.array([rule.slope, rule.noise_coefficient, rule.offset], float), *no_table
    if isinstance(rule, Lyapunov):
        return LYAPUNOV, np.array([rule.peak, rule.weight, rule.full], float), *no_table
    if not isinstance(rule, WaterFilling):
        return None
    # A positive float's bits rise with its logarithm, so their leading part indexes a table of where to start looking.
    # The buckets count down from the last corner. A full battery often stands there, and so has a bucket of its own.
    x, lift = rule.totals, LIFT * (rule.kept[-1] + capacity)
    keys = (x - x[0] + lift).view(np.int64)
    shift = int((keys[-1] - keys[0]) // (BUCKETS_PER_PIECE * min(x.size, MOST_INDEXED))).bit_length()
    buckets = -((keys - keys[-1]) >> shift)
    first = np.maximum(np.searchsorted(-buckets, -np.arange(buckets[0] + 1)) - 1, 0)
    first[0] = x.size - 1
    pieces = np.column_stack([np.r_[x, np.inf], np.r_[rule.kept, 0], np.r_[np.diff(rule.kept) / np.diff(x), 0, 0]])
    return TABLE, np.array([rule.fades, lift, shift], float), pieces, first.astype(np.int64)


def period(capacity: float, largest_gain: float) -> int:
    """The slots whose factors can be multiplied without overflow."""
    largest_snr = max(largest_gain, USUAL_GAINS) * capacity
    return max(int(LARGEST_EXPONENT / math.log1p(max(largest_snr, 1))), 1)


@jit
def noise_levels(gains: Array) -> Array:
    return 1 / np.maximum(gains, LEAST_GAIN)


@jit
def _step(
    wanted: float, level: float, product: float, gain: float, arrival: float, capacity: float
) -> tuple[float, float]:
    spent = min(max(wanted, 0.0), level)
    return min(level - spent + arrival, capacity), product + gain * spent * (1 + product)


@jit
def advance(
    program: Program,
    capacity: float,
    period: int,
    arrivals: Array,
    gains: Array,
    noises: Array,
    battery: Array,
    logs: Array,
    levels: Array,
) -> None:
    """Run slots (rows) of episodes (columns): each spends from `battery`, then takes its arrival.

    Σ log(1 + γu) is added to `logs`. Unless `levels` is empty, it records the first episode's battery in each slot.
    """
    kind, constants, pieces, first = program
    slots, lanes = arrivals.shape
    level, product, kept = battery.copy(), np.zeros(lanes), np.empty(lanes)
    for t in range(slots):
        if levels.size:
            levels[t, 0] = level[0]
        if kind == AFFINE:
            slope, noise_coefficient, offset = constants
            for j in range(lanes):
                wanted = slope * level[j] + (offset - noise_coefficient * noises[t, j])
                level[j], product[j] = _step(wanted, level[j], product[j], gains[t, j], arrivals[t, j], capacity)
        elif kind == LYAPUNOV:
            peak, weight, full = constants
            for j in range(lanes):
                wanted = min(weight / (full - level[j]) - noises[t, j], peak) if level[j] < full else peak
                level[j], product[j] = _step(wanted, level[j], product[j], gains[t, j], arrivals[t, j], capacity)
        else:
            fades, lift, shift = constants[0], constants[1], int(constants[2])
            low, high = pieces[0, 0], pieces[-2, 0]
            last_key = np.float64(high - low + lift).view(np.int64)
            for j in range(lanes):
                kept[j] = min(max(level[j] + (noises[t, j] if fades else 1.0), low), high)
            for j in range(lanes):
                total = kept[j]
                key = np.float64(total - low + lift).view(np.int64)
                k = np.uint64(first[np.uint64(-((key - last_key) >> shift))])
                while pieces[k + np.uint64(1), 0] <= total:
                    k += np.uint64(1)
                kept[j] = pieces[k, 2] * (total - pieces[k, 0]) + pieces[k, 1]
            for j in range(lanes):
                level[j], product[j] = _step(
                    level[j] - kept[j], level[j], product[j], gains[t, j], arrivals[t, j], capacity
                )
        if (t + 1) % period == 0 or t + 1 == slots:
            for j in range(lanes):
                logs[j] += math.log1p(product[j])
                product[j] = 0.0
    for j in range(lanes):  # an assignment to a slice would take seconds to compile
        battery[j] = level[j]
