"""A log of power, laid on a node's ticks.

A step of the log need not be a multiple of the tick. So time is cut at the edges of both, into pieces in which neither
the harvest nor the draw changes. Nothing is averaged, and a dark spell inside a tick still drains the store.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ehlib.model.checks import Array, number, numbers
from ehlib.practice.node import HOURS, Node

HOUR, DAY = 3600, 86_400
MOST_TICKS = 40_000_000  # over a year of one-second ticks, which takes a few gigabytes
SLACK = 1e-7  # of a tick: two times this close are the same but for rounding


class Ticks(NamedTuple):
    """Tick t is made of the pieces from `firsts[t]` up to `firsts[t + 1]`."""

    seconds: float  # in a tick
    span: float  # the log's length in ticks; the last tick may be cut short
    load: float  # what the load takes in a tick, in J
    hours: Array  # for each tick, the hour of the day in which it begins
    max_draws: Array  # for each tick, the most that the radio may draw, in W
    firsts: Array
    parts: Array  # for each piece, its length in ticks
    surpluses: Array  # for each piece, the harvest less the load, in J


class Record(NamedTuple):
    """What happened in each tick of a run. A search fills the same one again and again, which halves its time."""

    levels: Array  # at its start
    draws: Array
    since_clip: Array  # the part of it that follows the last time that the store is full or empty; NaN if it is neither
    outages: Array


def blank_record(ticks: Ticks) -> Record:
    count = ticks.hours.size
    return Record(np.empty(count), np.empty(count), np.empty(count), np.empty(count, bool))


def check_power(power: ArrayLike, step: float) -> tuple[Array, float]:
    watts = numbers("power", power, ends="[)")
    if watts.ndim != 1 or not watts.size:
        raise ValueError(f"power must be a flat list of at least one value in W, got shape {watts.shape}")
    if not watts.any():
        raise ValueError("power must bring some energy, but every value is 0")
    return watts, number("step", step)


def check_start(start: float) -> float:
    return number("start", start, 0, DAY, "[)")


def lay_out(node: Node, power: Array, step: float, start: float) -> Ticks:
    """The ticks of a checked log that begins `start` seconds after midnight."""
    start = check_start(start)
    per_step = step / node.tick  # times are counted in ticks
    span = power.size * per_step
    if span > MOST_TICKS:
        raise ValueError(
            f"a tick of {node.tick:g} s cuts this log into {span:.3g} ticks, and the limit is {MOST_TICKS:,}; "
            "lengthen the tick or shorten the log"
        )
    count = max(math.ceil(span - SLACK), 1)
    tick_edges = np.append(np.arange(count), span)
    step_edges = np.arange(1, power.size) * per_step
    inside = step_edges[np.abs(step_edges - np.rint(step_edges)) > SLACK]  # the edges of steps within a tick
    edges = np.insert(tick_edges, np.searchsorted(tick_edges, inside), inside)
    parts = np.diff(edges)
    step_of_piece = ((edges[:-1] + parts / 2) / per_step).astype(int)
    hours_since_midnight = (start + (tick_edges[:-1] + SLACK) * node.tick) / HOUR
    return Ticks(
        seconds=node.tick,
        span=span,
        load=node.load * node.tick,
        hours=(hours_since_midnight.astype(int) % HOURS).astype(np.uint8),
        max_draws=np.full(count, node.max_power),
        firsts=(np.arange(count + 1) + np.searchsorted(inside, tick_edges)).astype(np.uint32),
        parts=parts,
        surpluses=((power - node.load) * node.tick)[step_of_piece] * parts,
    )
