"""The RCA policy with its free parameter tuned: the gain γ̂ that it expects in later slots.

The paper sets γ̂ to the mean gain. But a transmitter that can wait spends only on a strong channel, so its energy meets
a better gain than that. We choose γ̂ as the paper chooses its slope: the best on Bernoulli arrivals with the same
capacity c and MCR p, under the known fading. The slope that goes with it is the maximin slope of the capacity γ̂c.
"""

from functools import cache, lru_cache

import numpy as np
from scipy.optimize import minimize_scalar

from ehlib.control.blas import one_thread
from ehlib.control.policies import rca
from ehlib.control.rules import Affine
from ehlib.control.solver.evaluation import solutions
from ehlib.control.solver.refinement import most_exact
from ehlib.control.solver.solution import Equations, Solution
from ehlib.control.solver.work import Work
from ehlib.model.arrivals import Bernoulli, Law
from ehlib.model.system import System
from ehlib.theory.slopes import maximin_slope

ROUGH, FINE = 1e-3, 1e-5  # the solver's tolerances: to bracket the peak, and for the mean over the gain near it
MOST_WORK = 1.0  # for one throughput; only MCRs near 1e-4 use it up, and their peak is sharp enough for rougher values
MOST_DOUBLINGS = 20  # between the mean gain and the expected one, in either direction
PRECISION = 0.02  # of the search, in doublings


@lru_cache(maxsize=1024)
@one_thread()
def tuned_rca(capacity: float, mcr: float, fading: str | Law) -> Affine:
    bursts = System(capacity, Bernoulli(mcr, capacity), fading)
    scan = np.arange(-MOST_DOUBLINGS - 1, MOST_DOUBLINGS + 1, 0.125)
    log_slopes = np.log(maximin_slope(bursts.mean_gain * 2**scan * capacity, mcr))  # as quick as a single one

    def policy(doublings: float) -> Affine:
        slope = float(np.exp(np.interp(doublings, scan, log_slopes)))
        return rca("rca-tuned", mcr, slope, bursts.mean_gain * 2.0**doublings)

    @cache
    def rough(doublings: int) -> Solution:
        return most_exact(solutions(bursts, policy(doublings), ROUGH, Work(MOST_WORK)))

    # Go each way until the throughput falls. A channel with a few states has level stretches, which must be crossed.
    best = 0
    for direction in (1, -1):
        for doublings in range(direction, direction * (MOST_DOUBLINGS + 1), direction):
            if rough(doublings).value < (1 - ROUGH) * rough(best).value:
                break
            best = max(best, doublings, key=lambda each: rough(each).value)

    # The peak can be very flat. On one grid the solver's error changes smoothly, and so hardly moves it.
    equations = Equations(bursts, rough(best).grid, FINE, Work())

    @cache
    def lost(doublings: float) -> float:
        return -equations.evaluate(policy(doublings), guide=rough(best)).value

    nearby = minimize_scalar(lost, bounds=(best - 1, best + 1), options={"xatol": PRECISION}).x
    expected_gain = bursts.mean_gain * 2.0 ** float(min(best, nearby, key=lost))
    return rca("rca-tuned", mcr, maximin_slope(expected_gain * capacity, mcr), expected_gain)
