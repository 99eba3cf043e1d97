"""The adversary of the true guarantee, let loose on two real batteries.

Its strategy comes from the grid, but here no level is rounded, and every distribution has the mean pc exactly. So the
harvest is fair and the rival is an online policy. In the long run, the ratio of the two throughputs therefore cannot be
below the true guarantee.
"""

from typing import NamedTuple

import numpy as np

from ehlib.control import guarantee
from ehlib.control.game.levels import locate
from ehlib.control.rules import Policy
from ehlib.model.checks import Array, integer


class Duel(NamedTuple):
    """Each array has a row for each run and a column for each slot. The levels are those after the slot's arrival."""

    arrivals: Array
    battery: Array
    spent: Array
    rival_battery: Array
    rival_spent: Array


def worst_harvest(
    capacity: float,
    mcr: float,
    policy: str | float | Policy = "maximin-linear",
    *,
    slots: int,
    runs: int = 1,
    seed: int = 0,
) -> Duel:
    """Simulate a policy and its rival on the fair harvest that sets the policy's true guarantee.

    The first three arguments are those of `ehlib.true_guarantee`. Each run opens with an arrival that fills both
    batteries. The result has the arrays `arrivals`, `battery`, `spent`, `rival_battery` and `rival_spent`, with a row
    for each run and a column for each slot.
    """
    slots, runs = integer("slots", slots, 1), integer("runs", runs, 1)
    rng = np.random.default_rng(integer("seed", seed, 0))
    _, solution = guarantee.refine(guarantee.setting(capacity, mcr, policy), guarantee.TOLERANCE)
    game, strategy = solution.game, solution.strategy
    c = game.capacity
    lows, highs = np.sort(strategy.arrivals, axis=0)

    history = np.empty((len(Duel._fields), runs, slots))
    arrival, kept, rival_kept = np.full(runs, c), np.zeros(runs), np.zeros(runs)
    for slot in range(slots):
        level, rival_level = np.minimum(kept + arrival, c), np.minimum(rival_kept + arrival, c)
        spent = game.spend(level)
        row = _nearest(game.ours, level)
        column, across = locate(game.theirs, rival_level)
        unclipped = (1 - across) * strategy.spent[row, column] + across * strategy.spent[row, column + 1]
        rival_spent = np.minimum(unclipped, rival_level)
        history[:, :, slot] = arrival, level, spent, rival_level, rival_spent

        kept, rival_kept = level - spent, rival_level - rival_spent
        column = _nearest(game.theirs, rival_kept)
        missing = game.theirs[column] - rival_kept
        low = _aim(lows[row, column], missing, 0, game.mean)
        high = _aim(highs[row, column], missing, game.mean, c)
        arrival = np.where(rng.random(runs) < (game.mean - low) / (high - low), high, low)
    return Duel(*history)


def _nearest(levels: Array, points: Array) -> Array:
    cell, along = locate(levels, points)
    return cell + (along > 0.5)


def _aim(arrival: Array, missing: Array, least: float, most: float) -> Array:
    """An arrival inside its range is meant to bring the rival to some level. Make up for what the rival is missing."""
    aimed = arrival + missing
    inside = (least < np.minimum(arrival, aimed)) & (np.maximum(arrival, aimed) < most)
    return np.where(inside, aimed, arrival)
