"""The RCA policy with its free parameter tuned: the gain γ̂ that it expects in later slots.

The paper sets γ̂ to the mean gain. But a transmitter that can wait spends only on a strong channel, so its energy meets
a better gain than that. We choose γ̂ as the paper chooses its slope: the best on Bernoulli arrivals with the same
capacity c and MCR p, under the known fading. The slope that goes with it is the maximin slope of the capacity γ̂c.
"""

from functools import cache, lru_cache

from scipy.optimize import minimize_scalar

from ehlib.control.policies import rca
from ehlib.control.rules import Affine
from ehlib.control.solver import throughput
from ehlib.model.arrivals import Bernoulli, Law
from ehlib.model.system import System
from ehlib.theory.slopes import maximin_slope

TOLERANCE = 1e-5  # of each throughput in the search, whose peak is very flat at a low SNR
RARE_MCR, RARE_TOLERANCE = 0.005, 1e-3  # rarer arrivals are costly to solve, and their peak is sharp
MOST_DOUBLINGS = 20  # between the mean gain and the expected one, in either direction
PRECISION = 0.02  # of the search, in doublings


@lru_cache(maxsize=1024)
def tuned_rca(capacity: float, mcr: float, fading: str | Law) -> Affine:
    bursts = System(capacity, Bernoulli(mcr, capacity), fading)
    tolerance = TOLERANCE if mcr >= RARE_MCR else RARE_TOLERANCE

    def policy(doublings: float) -> Affine:
        expected_gain = bursts.mean_gain * 2.0**doublings
        return rca("rca-tuned", mcr, maximin_slope(expected_gain * capacity, mcr), expected_gain)

    @cache
    def earned(doublings: float) -> float:
        return throughput(bursts, policy(doublings), tolerance=tolerance).value

    # Go each way until the throughput falls. A channel with a few states has level stretches, which must be crossed.
    best: float = 0
    for direction in (1, -1):
        for doublings in range(direction, direction * (MOST_DOUBLINGS + 1), direction):
            if earned(doublings) < (1 - tolerance) * earned(best):
                break
            best = max(best, doublings, key=earned)

    bounds, options = (best - 1, best + 1), {"xatol": PRECISION}
    nearby = minimize_scalar(lambda doublings: -earned(doublings), bounds=bounds, options=options).x
    return policy(max(best, nearby, key=earned))
