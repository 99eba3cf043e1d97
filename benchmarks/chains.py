"""The optimum on a Markov chain: beside QuantEcon at equal accuracy, and as the chain grows."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

import ehlib as eh
from benchmarks import require, timed

CAPACITY, ACCURACY, DISCOUNT = 20, 1e-4, 1 - 1e-8
PEER_GRIDS = [(81, 8), (121, 10), (161, 12), (201, 14), (241, 16), (321, 20)]  # levels and gains, from coarse to fine


def _random_chain(states: int) -> eh.Markov:
    """Arrivals on a lattice that suits the peer's grids, and a dense matrix that favours staying in place."""
    rng = np.random.default_rng(0)
    arrivals = np.round(2 * rng.exponential(3, states)) / 2
    return eh.Markov(arrivals, (np.eye(states) + rng.dirichlet(np.ones(states), states)) / 2)


def _peer(chain: eh.Markov, levels: int, gains: int) -> Any:
    """A slot as two steps, to spend and then to draw, which keeps QuantEcon's matrix as sparse as it can be."""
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

    nothing = np.zeros(waiting.size, int)
    state = np.r_[deciding[:, :, level].ravel(), waiting.ravel()]
    action = np.r_[np.tile(kept, states * gains), nothing]
    return DiscreteDP(np.r_[earned, nothing], sparse.vstack([spend, draw], "csr"), DISCOUNT, state, action)


def optimum() -> Iterator[str]:
    chain = _random_chain(20)
    system = eh.System(CAPACITY, chain, "rayleigh")
    truth = eh.optimal(system, tolerance=1e-6).value
    ours, found = timed(lambda: eh.optimal(system, tolerance=ACCURACY))
    own = abs(found.value / truth - 1)

    for levels, gains in PEER_GRIDS:  # the peer gets the coarsest grid that is accurate enough; building is not timed
        theirs, solved = timed(partial(_peer(chain, levels, gains).solve, "policy_iteration"), 1)
        other = abs(2 * (1 - DISCOUNT) * solved.v[-1] / truth - 1)
        if other <= ACCURACY:
            break
    require(max(own, other) <= ACCURACY, f"the optima on a chain are off by {own:.1e} and {other:.1e}")
    yield (
        f"optimal, 20 states under fading, to {ACCURACY:g}: {ours:.3g} s; QuantEcon on {levels} levels and {gains} "
        f"gains: {theirs:.3g} s; {theirs / ours:.0f} times faster; relative errors {own:.0e} and {other:.0e}"
    )

    for states in (20, 500):
        seconds, _ = timed(partial(eh.optimal, eh.System(CAPACITY, _random_chain(states), "rayleigh")), 1)
        yield f"optimal, {states} states under fading, at the default tolerance: {seconds:.3g} s"
