"""Seeded runs of the battery's true recursion, side by side, from the steady state on.

A large battery would take too long to settle by chance. So each run is given a place, drawn from the solver's
stationary distribution. That knows no lattice, however. Where the arrivals have atoms, a run therefore starts full, and
takes only those true steps that bring it nearer to its place. Every run then goes freely for a while before it counts.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ehlib.control.callables.examined import Examined
from ehlib.control.solver.gains import Solvable
from ehlib.control.solver.grid import quantiles
from ehlib.model.checks import Array
from ehlib.model.system import System

RUNS = 256
MOST_SETTLING = 2000  # slots before a run counts
SEARCHED_SLOTS = 16  # the last of those, whose levels are searched for ties
SLOTS_DRAWN = 64  # at a time


class Slot(NamedTuple):
    level: Array
    kept: Array


def runs(system: System, policy: Solvable, levels: Array, mass: Array, rng: np.random.Generator) -> Iterator[Slot]:
    """The runs' slots without end. The solver's stationary distribution has this `mass` on these `levels`."""
    places = quantiles(levels, mass, rng.random(RUNS))
    draws = _draws(system, rng)
    settling = min(int(4 / system.mcr) + 8, MOST_SETTLING)  # the battery takes 1/p slots to fill

    def step(battery: Array, arrival: Array, gain: Array) -> tuple[Slot, Array]:
        level = policy.settle(battery) if isinstance(policy, Examined) else battery
        kept = level - policy.spend(level, gain)
        return Slot(level, kept), np.minimum(kept + arrival, system.capacity)

    battery, has_atoms = places, system.arrivals.atoms(system.capacity) is not None
    if settling < MOST_SETTLING and has_atoms:
        battery = np.full(RUNS, system.capacity)
        for arrival, gain in islice(draws, settling):
            slot, moved = step(battery, arrival, gain)
            nearer = abs(moved - places) < abs(slot.level - places)
            battery = np.where(nearer, moved, slot.level)

    for slots_left, (arrival, gain) in zip(range(settling, 0, -1), draws, strict=False):
        if isinstance(policy, Examined) and has_atoms and slots_left <= SEARCHED_SLOTS:
            policy.ties.look(battery, gain)
        _, battery = step(battery, arrival, gain)
    for arrival, gain in draws:
        slot, battery = step(battery, arrival, gain)
        yield slot


def _draws(system: System, rng: np.random.Generator) -> Iterator[tuple[Array, Array]]:
    shape = SLOTS_DRAWN, RUNS
    while True:
        gains = system.channel.draw(rng, shape)
        arrivals = system.arrivals.draw(rng, shape)
        yield from zip(arrivals, gains, strict=True)
