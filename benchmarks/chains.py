"""The optimum on a Markov chain: beside QuantEcon at equal accuracy, and as the chain grows."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse

import ehlib as eh
from benchmarks import require, timed

CAPACITY, DISCOUNT, DELAY = 20, 1 - 1e-8, 0.2
STEPS_A_SLOT = 1 + 1 / (1 - DELAY)
ACCURACIES = (1e-4, 1e-5)  # relative, and as measured against a far finer solution

# Each solver gets its cheapest setting that is accurate enough, even where that is by luck.
TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-5)
PEER_LEVELS, PEER_GAINS = (81, 121, 161, 241, 321, 401), (8, 12, 16, 24, 32, 48)
PEER_GRIDS = sorted(product(PEER_LEVELS, PEER_GAINS), key=lambda grid: grid[0] ** 2 * grid[1])


def _random_chain(states: int) -> eh.Markov:
    """Arrivals on a lattice that suits the peer's grids, and a dense matrix that favours staying in place."""
    rng = np.random.default_rng(0)
    arrivals = np.round(2 * rng.exponential(3, states)) / 2
    return eh.Markov(arrivals, (np.eye(states) + rng.dirichlet(np.ones(states), states)) / 2)


def _peer(chain: eh.Markov, levels: int, gains: int) -> Any:
    """A slot as two steps, to spend and then to draw, which keeps QuantEcon's matrix as sparse as it can be.

    The draw is put off with the probability `DELAY`, since value iteration does not settle on a periodic chain.
    """
    from quantecon.markov import DiscreteDP

    points, weights = np.polynomial.legendre.leggauss(gains)
    root = 1.9 * (points + 1)  # of the gain, whose density is then 2·root·exp(−root²)
    gain, chance = root**2, weights * root * np.exp(-(root**2))
    step, states = CAPACITY / (levels - 1), chain.arrivals.size
    deciding = np.arange(states * gains * levels).reshape(states, gains, levels)
    waiting = deciding.size + np.arange(states * levels).reshape(states, levels)
    size = deciding.size + waiting.size

    level, kept = np.tril_indices(levels)
    earned = np.tile(np.log1p(gain[:, None] * step * (level - kept)).ravel() / 2, states)
    target = np.repeat(waiting[:, None, kept], gains, axis=1).ravel()
    spend = sparse.csr_matrix((np.ones(target.size), target, np.arange(target.size + 1)), (target.size, size))

    landing = np.minimum(np.arange(levels) + np.rint(chain.arrivals / step).astype(int)[:, None], levels - 1)
    columns = np.take_along_axis(deciding, landing[:, None], axis=2).reshape(-1, levels).T
    entries = np.repeat(np.kron(chain.transitions, chance / chance.sum()), levels, axis=0)
    row_starts = states * gains * np.arange(waiting.size + 1)
    draw = sparse.csr_matrix((entries.ravel(), np.tile(columns, (states, 1)).ravel(), row_starts), (waiting.size, size))
    draw = (1 - DELAY) * draw + DELAY * sparse.eye(waiting.size, size, deciding.size)

    nothing = np.zeros(waiting.size, int)
    state = np.r_[deciding[:, :, level].ravel(), waiting.ravel()]
    action = np.r_[np.tile(kept, states * gains), nothing]
    return DiscreteDP(np.r_[earned, nothing], sparse.vstack([spend, draw], "csr"), DISCOUNT, state, action)


def _our_time(system: eh.System, truth: float, accuracy: float) -> tuple[float, float]:
    """The seconds and the error."""
    for tolerance in TOLERANCES:
        seconds, found = timed(partial(eh.optimal, system, tolerance=tolerance))
        error = abs(found.value / truth - 1)
        if error <= accuracy:
            break
    return seconds, error


def _peer_time(chain: eh.Markov, truth: float, accuracy: float) -> tuple[float, float, tuple[int, int]]:
    """The seconds, the error and the grid. Building the matrices is not timed.

    Modified policy iteration is QuantEcon's quickest method here: two steps of plain policy iteration take longer.
    """
    per_value = STEPS_A_SLOT * (1 - DISCOUNT) / truth
    for grid in PEER_GRIDS:
        solve = partial(_peer(chain, *grid).solve, "modified_policy_iteration", epsilon=accuracy / per_value)
        error = abs(per_value * solve().v[-1] - 1)
        if error <= accuracy:
            break
    return timed(solve)[0], error, grid


def optimum() -> Iterator[str]:
    chain = _random_chain(20)
    system = eh.System(CAPACITY, chain, "rayleigh")
    truth = eh.optimal(system, tolerance=1e-6).value
    for accuracy in ACCURACIES:
        ours, own = _our_time(system, truth, accuracy)
        theirs, other, (levels, gains) = _peer_time(chain, truth, accuracy)
        require(max(own, other) <= accuracy, f"the optima on a chain are off by {own:.1e} and {other:.1e}")
        yield (
            f"optimal, 20 states under fading, to {accuracy:g}: {ours:.3g} s; QuantEcon on {levels} levels and {gains} "
            f"gains: {theirs:.3g} s; {theirs / ours:.0f} times faster; relative errors {own:.0e} and {other:.0e}"
        )

    for states in (20, 500):
        seconds, _ = timed(partial(eh.optimal, eh.System(CAPACITY, _random_chain(states), "rayleigh")), 1)
        yield f"optimal, {states} states under fading, at the default tolerance: {seconds:.3g} s"
