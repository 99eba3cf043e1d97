"""The policies of the paper's Table IV by name, with greedy and the closed-form guaranteed slope.

A linear policy spends s·b. Its robust clipped affine (RCA) counterpart, from Wu et al. as the paper quotes it, spends
(s·b − (1 − p)/γ + 1/γ̂)/(1 − p + s), clipped to [0, b], where γ̂ is the gain that it expects in later slots.

The paper chooses its unit of energy so that the mean gain is 1, and sets γ̂ to that. Every policy here is tuned in the
same unit, so a stronger channel does just what a larger battery and larger arrivals would.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from ehlib import moved
from ehlib.control.rules import Affine, Lyapunov, Maximin, Policy, Rule
from ehlib.model.channel import channel_of
from ehlib.model.checks import choice
from ehlib.model.system import System, as_system
from ehlib.theory import slopes

_factor_slope = lru_cache(maxsize=1024)(slopes.factor_slope)
_SLOPES: dict[str, Callable[[float, float], float]] = {
    "greedy": lambda c, p: 1.0,
    "maximin-linear": lru_cache(maxsize=1024)(slopes.maximin_slope),
    "fixed-fraction": lambda c, p: p,
    "factor-linear": lambda c, p: _factor_slope(p),
    "guaranteed-linear": lambda c, p: slopes.guaranteed_slope(p),
}
_RCA = {"rca-maximin": "maximin-linear", "rca-fixed-fraction": "fixed-fraction", "rca-factor": "factor-linear"}
LINEAR = tuple(_SLOPES)
NAMES = (*LINEAR, "maximin", *_RCA, "rca-tuned", "lyapunov")
ALWAYS_FULL = 1 - 1e-9  # above this MCR every arrival refills the battery, and every slope is 1
LYAPUNOV_PEAK = 0.2  # the most that the Lyapunov policy spends or may be given in a slot, as a fraction of the capacity


def slope(name: str, system: System) -> float:
    """The slope of a linear policy on a system."""
    return _SLOPES[name](system.mean_gain * system.capacity, system.mcr) if system.mcr <= ALWAYS_FULL else 1.0


def applies(policy: Any, system: System) -> bool:
    """False only for the Lyapunov policy on arrivals that can exceed its limit."""
    named = isinstance(policy, str) and choice("policy", policy, NAMES) == "lyapunov"
    return not named or system.arrivals.largest <= LYAPUNOV_PEAK * system.capacity * (1 + 1e-12)


def policy(name: str, system: System) -> Policy:
    """A built-in policy, tuned to a system's capacity, MCR and mean gain.

    Parameters
    ----------
    name : str
        A linear policy: "greedy", "maximin-linear", "fixed-fraction", "factor-linear" or "guaranteed-linear". The
        nonlinear "maximin". One that uses the channel gain: "rca-maximin", "rca-fixed-fraction", "rca-factor",
        "rca-tuned" or "lyapunov". The tuned one is ours: it expects the gain that does best on Bernoulli arrivals
        under the system's fading. The last is our reconstruction, and needs arrivals of at most 0.2c.
    system : System

    Returns
    -------
    callable
        Maps arrays `(battery, gain)` to the energy spent. Any such callable serves wherever a policy is asked for.
        So does one of `(battery, gain, system)`, which can tune itself to each system that it meets.

    References
    ----------
    The policies are those of the paper's Table IV. It takes the maximin optimal policy from Yang and Chen
    (arXiv:1912.02028), the RCA form from Wu et al. (arXiv:2601.07622), and the Lyapunov policy from Amirnavaei and Dong
    (arXiv:1606.01416).

    Examples
    --------
    >>> from ehlib import Bernoulli, System, policy
    >>> policy("fixed-fraction", System(8, Bernoulli(0.25, 8)))([0, 4, 8], 1)
    array([0., 1., 2.])
    """
    return rule(choice("policy", name, NAMES), as_system(system))


def rule(name: str, system: System) -> Rule:
    c, p = system.capacity, system.mcr
    if name in _SLOPES:
        return Affine(name, slope(name, system))
    if name in _RCA:
        return rca(name, p, slope(_RCA[name], system), system.mean_gain)
    if name == "rca-tuned":
        from ehlib.control.tuned import tuned_rca  # it needs the solver, which needs this module

        return tuned_rca(c, min(p, ALWAYS_FULL), system.marginal_fading)
    if name == "maximin":
        return Maximin(name, p, system.mean_gain) if p <= ALWAYS_FULL else Affine(name, 1.0)
    if not applies(name, system):
        raise ValueError(
            f"policy 'lyapunov' needs arrivals in [0, {LYAPUNOV_PEAK}·capacity] = [0, {LYAPUNOV_PEAK * c:g}], "
            f"but they reach {system.arrivals.largest:g}"
        )
    rare_gain = float(channel_of(system.marginal_fading).from_rayleigh(math.log(100)))  # exceeded in 1 % of slots
    best_gain = max(rare_gain, system.mean_gain)
    return Lyapunov(name, LYAPUNOV_PEAK * c, (1 - 2 * LYAPUNOV_PEAK) * c / best_gain, (1 - LYAPUNOV_PEAK) * c)


def rca(name: str, p: float, s: float, expected_gain: float = 1.0) -> Affine:
    """The RCA counterpart of the slope s, for a transmitter that expects this gain in later slots."""
    return Affine(name, s / (1 - p + s), (1 - p) / (1 - p + s), 1 / expected_gain / (1 - p + s))


__getattr__ = moved.forward(__name__)
