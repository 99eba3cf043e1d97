"""The exact throughput, where the battery can reach only finitely many levels from full.

That is the rule when arrivals lie on a lattice and the policy spends a few fixed amounts. A search finds those levels,
and they form a finite Markov chain. Where the levels never end, the likely ones may still be few, and the probability
of leaving those counts as error.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ehlib.control.callables.examined import Examined
from ehlib.control.callables.ties import SAME_LEVEL
from ehlib.control.results import SteadyState
from ehlib.control.solver import gains, markov, panels
from ehlib.control.solver.gains import Solvable
from ehlib.control.solver.solution import guess_kept_value
from ehlib.control.solver.work import OutOfWork, Work
from ehlib.model.arrivals import Discrete
from ehlib.model.checks import Array
from ehlib.model.system import System, reward

LEAST_MCR = 1e-6  # under it, levels that are equal but for rounding could differ by a good part of an arrival
MOST_LEVELS, MOST_MOVES, MOST_SLOTS = 50_000, 3_500_000, 2000  # of the search; each takes about 0.3 s
SEARCH_GAINS = np.r_[1e-6, np.geomspace(0.01, 25, 23)]
QUADRATURE_SECONDS = 1.0  # of work


class Moves(NamedTuple):
    """Half a slot, with each landing moved to the nearest level that the search found."""

    matrix: Any
    miss: Array  # from each level, the chance that no such level is near
    rounding: Array  # from each level, the mean distance that the other landings were moved


def steady_state(system: System, policy: Solvable, atoms: Discrete, tolerance: float) -> SteadyState | None:
    """The steady state from a full battery, or None if the levels are too many."""
    if system.mcr <= LEAST_MCR:
        return None
    if isinstance(policy, Examined):
        policy = replace(policy, on_visits=True)
    try:
        levels, kept = _search(system, policy, atoms.values)
        return _solve(system, policy, atoms, levels, kept, tolerance)
    except OutOfWork:
        return None


class _LevelSet:
    """A set of levels, in which those that differ only by rounding are one."""

    def __init__(self, capacity: float) -> None:
        self.resolution = SAME_LEVEL * capacity
        self.by_key: dict[float, float] = {}

    def __len__(self) -> int:
        return len(self.by_key)

    def add(self, levels: Array) -> Array:
        """Add the levels, and return those that are new."""
        keys, first = np.unique(np.rint(levels / self.resolution), return_index=True)
        pairs = zip(keys.tolist(), levels[first].tolist(), strict=True)
        new = {key: level for key, level in pairs if key not in self.by_key}
        self.by_key.update(new)
        return np.array(list(new.values()))

    def in_order(self) -> Array:
        return np.unique(list(self.by_key.values()))


def _search(system: System, policy: Solvable, arrivals: Array) -> tuple[Array, Array]:
    """The levels before and after spending, slot by slot from a full battery, until no new one appears."""
    capacity = system.capacity
    channel = system.channel
    search_gains = channel.atoms.values if channel.atoms else channel.probes(SEARCH_GAINS)
    most_kept = min(MOST_LEVELS, MOST_MOVES / arrivals.size)
    levels, kept = _LevelSet(capacity), _LevelSet(capacity)

    new_levels = levels.add(np.array([capacity]))
    for _ in range(MOST_SLOTS):
        battery = np.repeat(new_levels, search_gains.size)
        gain = np.tile(search_gains, new_levels.size)
        new_kept = kept.add(battery - policy.spend(battery, gain))
        if len(kept) > most_kept or len(levels) > MOST_LEVELS:
            raise OutOfWork
        new_levels = levels.add(np.minimum(new_kept[:, None] + arrivals, capacity).ravel())
        if new_levels.size * search_gains.size > 2 * MOST_LEVELS:
            raise OutOfWork
        if not new_levels.size:
            break
    return levels.in_order(), kept.in_order()


def _moves(source: Array, landings: Array, chances: Array, targets: Array, capacity: float) -> Moves:
    """The moves from each source, which has a row of landings and of their chances."""
    source = np.repeat(source, landings.shape[1])
    chance = np.broadcast_to(chances, landings.shape).ravel()
    landing = landings.ravel()

    nearest = np.searchsorted((targets[1:] + targets[:-1]) / 2, landing)
    distance = abs(landing - targets[nearest])
    missed = distance > 2 * SAME_LEVEL * capacity
    matrix = sparse.csr_array((chance, (source, nearest)), shape=(source.max() + 1, targets.size))
    return Moves(matrix, np.bincount(source, chance * missed), np.bincount(source, chance * distance * ~missed))


def _solve(
    system: System, policy: Solvable, atoms: Discrete, levels: Array, kept: Array, tolerance: float
) -> SteadyState:
    capacity, work = system.capacity, Work(QUADRATURE_SECONDS)
    allowed = np.full(levels.size, tolerance / 1000 * reward(system.mean_snr))

    def quadrature(rng: np.random.Generator | None) -> gains.Outcomes:
        return gains.outcomes(policy, system.channel, levels, guess_kept_value(system), allowed, work, rng)

    outcomes = quadrature(rng=None)
    earned = outcomes.mean(outcomes.earned)
    spend = _moves(outcomes.level_index, outcomes.kept, outcomes.chance, kept, capacity)
    after_arrival = np.minimum(kept[:, None] + atoms.values, capacity)
    arrive = _moves(np.arange(kept.size), after_arrival, atoms.weights, levels, capacity)
    if arrive.matrix.nnz * spend.matrix.nnz / levels.size > 2 * MOST_MOVES:
        raise OutOfWork

    # The chain of the energy kept is the smaller one. One more state stands for the start, at a full battery.
    from_full = spend.matrix[[-1]]
    chain = sparse.vstack([arrive.matrix @ spend.matrix, from_full], format="csr")
    chain.resize(kept.size + 1, kept.size + 1)
    run = markov.long_run(chain, np.append(arrive.matrix @ earned, 0), start=kept.size)
    mass = run.mass[:-1] @ arrive.matrix
    kept_values = run.relative_values[:-1]
    value = float(mass @ earned)

    # After a miss the battery may take as many slots as there are levels to come back, and earn anything meanwhile.
    chance_of_miss = spend.miss + spend.matrix @ arrive.miss
    cost_of_miss = np.ptp(kept_values) + levels.size * reward(system.mean_gain * capacity)
    energy_rounded = spend.rounding + spend.matrix @ arrive.rounding  # a unit of energy earns less than the gain
    errors = run.error + chance_of_miss * cost_of_miss + system.mean_gain * energy_rounded
    if not system.channel.atoms:  # a second rule, with other panels, checks the first
        second = quadrature(np.random.default_rng(0))
        second_worth = second.mean(second.earned + np.interp(second.kept, kept, kept_values))
        first_worth = earned + spend.matrix @ kept_values
        errors += 2 * abs(second_worth - first_worth)
        errors += allowed * panels.FIRST_ENDS.size * (earned > 0)
    return SteadyState(value, float(abs(mass) @ errors) + SAME_LEVEL * value, levels, mass)
