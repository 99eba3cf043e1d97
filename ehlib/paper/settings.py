"""The settings of the paper's simulations (Section III-D) and of its numerical verification (Appendix C)."""

import itertools
from typing import Any

import numpy as np

from ehlib.model.channel import FADINGS
from ehlib.model.system import FAMILIES, System
from ehlib.paper.printed import TABLE_IV

NMCRS = (0.1, 0.5, 0.9)
NSNRS_DB = (0, 5, 10, 15, 20, 25, 30)
EPISODES, SLOTS = 1000, 10_000
#: The names of the eight policies of Table IV, in its order, as `ehlib.policy` and `ehlib.compare` take them.
POLICIES = tuple(TABLE_IV)
POLICY_NAMES = {  # in a sentence
    "maximin-linear": "the maximin linear policy",
    "fixed-fraction": "the fixed-fraction policy",
    "factor-linear": "the factor linear policy",
    "maximin": "the nonlinear maximin policy",
    "rca-maximin": "the RCA maximin linear policy",
    "rca-fixed-fraction": "the RCA fixed-fraction policy",
    "rca-factor": "the RCA factor linear policy",
    "lyapunov": "the Lyapunov policy",
}

CAPACITIES = np.r_[np.outer(10.0 ** np.arange(-3, 3), np.arange(1, 10)).ravel(), 1e3]  # the appendix's grid A
MCRS = np.r_[1e-3, np.arange(1, 100) / 100]  # B
SLOPES = np.r_[MCRS, 1]  # C
STEP, DISTANCE = 1e-4, 1e-3  # d₁ and d₂

SEARCHED_MCRS = np.r_[np.geomspace(1e-9, 1e-4, 6), MCRS]  # ours: B, continued to where the extremes lie


def systems(
    nmcr: Any = NMCRS, nsnr_db: Any = NSNRS_DB, family: Any = tuple(FAMILIES), fading: Any = FADINGS
) -> list[System]:
    """A system for every combination of these values; by default, the 126 settings of the paper's Table IV.

    Each argument is a list of values for the same argument of `ehlib.System.nominal`, or a single value. The SNR varies
    fastest, then the NMCR, the family and the channel.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, Section III-D.

    Examples
    --------
    >>> from ehlib import paper
    >>> len(paper.systems()), len(paper.systems(nmcr=0.1, fading="static"))
    (126, 21)
    """
    grid = itertools.product(*(np.ravel(np.array(each, object)).tolist() for each in (fading, family, nmcr, nsnr_db)))
    return [System.nominal(law, ratio, snr, channel) for channel, law, ratio, snr in grid]
