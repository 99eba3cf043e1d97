"""Table IV's losses without noise, and how far the paper's simulation can be expected to stray from each.

The paper simulates a policy and the optimal policy for 10³ episodes of 10⁴ slots, each from a uniformly random battery
level. Its loss then misses the long-run loss in two ways.

- The start is not the steady state, so an episode earns a fixed number of extra nats on average: its transient bias, or
  `head_start`. The relative values of the Bellman equation give that number.
- The draws are random. We assume that the policy and the optimal policy met the same draws, so that most of their noise
  cancels. What remains depends on both batteries at once, which the solver does not follow. So a short pilot simulation
  measures it, and the standard error is scaled to the paper's length by the square-root law. That slightly
  overstates the smallest errors, which come mostly from the start.
"""

import math

import numpy as np
import pandas as pd

from ehlib.control.arguments import resolve
from ehlib.control.comparison import describe
from ehlib.control.monte_carlo import episode_means
from ehlib.control.policies import applies
from ehlib.control.rules import Policy
from ehlib.control.solver import TOLERANCE, evaluate, optimal
from ehlib.model.system import System
from ehlib.paper import settings
from ehlib.paper.shared import shared

# The pilot gives a standard error to about 6 %. Its episodes are a hundred times as long as it takes any of the paper's
# batteries to fill, and its seed is fixed so that a tolerance is the same in every run.
PILOT_EPISODES, PILOT_SLOTS, PILOT_SEED = 128, 1000, 0
ROUGH = 0.01  # the solver's tolerance where only the transient bias is wanted


@shared
def solve_setting(system: System, tolerance: float = TOLERANCE) -> tuple[pd.DataFrame, Policy]:
    """The policies of Table IV, the greedy policy and the optimum on one system, with what a simulation would add.

    Parameters
    ----------
    system : System
    tolerance : float
        The solver's relative error, as for `ehlib.throughput`.

    Returns
    -------
    rows : pandas.DataFrame
        One row for each policy that applies, and a last one named "optimal", with the columns of `ehlib.compare` other
        than `system`. There are three more. `head_start` is the extra nats that a run earns in all by starting at a
        uniformly random level. `protocol_shift` is what that start adds to the loss in the paper's episodes of 10⁴
        slots. `protocol_error` is the standard error of the loss over the paper's 10³ episodes, if the policy and the
        optimum share their draws; it comes from a short simulation, and holds for a battery that fills in tens of
        slots. Both are in percentage points.
    policy : callable
        The optimal policy, for `ehlib.simulate`.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, Section III-D.

    Examples
    --------
    >>> from ehlib import System, paper
    >>> rows, best = paper.solve_setting(System.nominal("bernoulli", nmcr=0.1, nsnr_db=0))
    >>> rows[["policy", "loss", "protocol_shift", "protocol_error"]].round(2).iloc[1:2]
               policy   loss  protocol_shift  protocol_error
    1  fixed-fraction  16.27            0.02            0.02
    """
    best = optimal(system, tolerance=tolerance)
    policies = {name: resolve(name, system) for name in (*settings.POLICIES, "greedy") if applies(name, system)}
    solved = [evaluate(system, policy, tolerance) for policy in policies.values()]
    value = np.array([*(each.value for each in solved), best.value])
    error = np.array([*(each.error for each in solved), best.error])
    head_start = np.array([each.head_start for each in (*solved, evaluate(system, best.policy, ROUGH))])
    factor, started = value / best.value, value + head_start / settings.SLOTS

    pilot = episode_means(system, [*policies.values(), best.policy], PILOT_EPISODES, PILOT_SLOTS, PILOT_SEED)
    spread = np.std(pilot - factor[:, None] * pilot[-1], axis=1, ddof=1)
    protocol_error = spread * math.sqrt(PILOT_SLOTS / (settings.EPISODES * settings.SLOTS))

    rows = pd.DataFrame(
        {
            **describe(system),
            "policy": [*policies, "optimal"],
            "throughput": value,
            "error": error,
            "optimum": best.value,
            "loss": 100 * (1 - factor),
            "loss_error": 100 * np.r_[(error + factor * best.error)[:-1], 0] / best.value,
            "head_start": head_start,
            "protocol_shift": 100 * (factor - started / started[-1]),
            "protocol_error": 100 * protocol_error / best.value,
        }
    )
    return rows, best.policy


def sweep() -> pd.DataFrame:
    """The rows of Table IV's policies at the paper's settings, which the column `system` numbers."""
    tables = [solve_setting(system)[0].assign(system=k) for k, system in enumerate(settings.systems())]
    rows = pd.concat(tables, ignore_index=True)
    return rows[rows.policy.isin(settings.POLICIES)]
