"""The solver's first grid, with edges at the features that refinement alone could step over.

The relative values have a kink where a likely arrival just fills the battery, and where the policy turns sharply. They
jump where the policy jumps, and W jumps one arrival lower.
"""

import numpy as np

from ehlib.control.callables.examined import Examined
from ehlib.control.callables.jumps import scanned_levels
from ehlib.control.rules import Affine, Maximin, WaterFilling
from ehlib.control.solver.gains import Solvable
from ehlib.control.solver.grid import Grid
from ehlib.model.checks import Array
from ehlib.model.system import System

LIKELY_ARRIVAL = 0.02  # the probability from which an arrival leaves a kink that deserves an edge
MOST_TURNS, MOST_JUMPS = 32, 200  # that get edges of their own
TURN_GAINS = [0.1, 1.0, 4.0]  # at which a policy is scanned for its turns under fading


def is_never_steep(policy: Solvable) -> bool:
    """Whether the policy is known to be continuous, and never to climb faster than the level."""
    return isinstance(policy, Affine | Maximin | WaterFilling)


def first_grid(system: System, policy: Solvable | None = None) -> Grid:
    capacity = system.capacity
    atoms = system.arrivals.atoms(capacity)
    likely = np.empty(0) if atoms is None else atoms.values[atoms.weights > LIKELY_ARRIVAL]
    grid = Grid.graded(capacity, system.mean_gain).with_edges(capacity - likely)
    if policy is None or is_never_steep(policy):
        return grid

    grid = grid.with_edges(_steep_levels(policy, system))
    if not isinstance(policy, Examined):
        return grid

    one_arrival_lower = policy.thresholds[:, None] - likely[likely > 0]
    jumps = np.append(policy.thresholds, one_arrival_lower)
    return grid.with_jumps(jumps[jumps > 0][:MOST_JUMPS])


def with_layers(grid: Grid, system: System, policy: Examined) -> Grid:
    """The grid with edges a few arrivals from the top and from the lowest jumps, where a kink can hide from it."""
    features = np.append(system.capacity, policy.thresholds[:4])
    mean_arrival = system.mcr * system.capacity
    distances = np.append(mean_arrival * np.array([0.5, 1, 1.5, 2, 3, 4, 6, 9]), system.arrivals.largest)
    return grid.with_edges(np.add.outer(features, np.r_[-distances, distances]))


def _steep_levels(policy: Solvable, system: System) -> Array:
    """Scan the policy, which also refuses a faulty one early, and return the levels at which it turns most sharply."""
    levels = scanned_levels(system.capacity)
    turn = np.zeros(levels.size - 2)
    for gain in system.channel.probes(TURN_GAINS):
        spent = policy.spend(levels, np.full(levels.size, gain))
        slope = np.diff(spent) / np.diff(levels)
        turn = np.maximum(turn, abs(np.diff(slope)))
    sharpest = np.argsort(-turn, kind="stable")[:MOST_TURNS]
    steep = sharpest[turn[sharpest] > 2]  # a slope that stays between −1 and 1 cannot turn by more
    return levels[1:-1][steep]
