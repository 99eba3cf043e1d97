"""From intervals of any length to slots. An energy is divided among its slots, and a power is averaged."""

import numpy as np
import pandas as pd

from ehlib.logs.clock.seconds import ticks_per_second, usual_step
from ehlib.logs.table.fields import Indices
from ehlib.model.checks import Array


def slot_of(times: Array, slot: float) -> Indices:
    ticks, length = _in_ticks(times, slot)
    return ticks // length


def part_of_last_slot(edges: Array, slot: float) -> float:
    """The fraction of its last slot that a log covers, or 0 if that is whole."""
    ticks, length = _in_ticks(edges, slot)
    return float(ticks[-1] % length / length)


def resample(edges: Array, values: Array, slot: float, power: bool) -> Array:
    """Divide among the slots the values that hold from each of the `edges` to the next."""
    ticks, length = _in_ticks(edges, slot)
    cuts = np.union1d(ticks, np.arange(0, ticks[-1], length))
    row = np.searchsorted(ticks, cuts[:-1], side="right") - 1
    values, spans, slots = values[row], np.diff(cuts), cuts[:-1] // length
    if not power:  # a sum with a part unknown is unknown
        return np.bincount(slots, values * (spans / np.diff(ticks)[row]))
    sums = pd.DataFrame({"energy": values * spans, "time": spans * np.isfinite(values)}).groupby(slots).sum()
    return (sums.energy / sums.time).to_numpy()


def _in_ticks(times: Array, slot: float) -> tuple[Indices, int]:
    per_second = ticks_per_second(min(slot, usual_step(times) or slot), times[-1])
    return np.rint(per_second * times).astype(np.int64), round(per_second * slot)
