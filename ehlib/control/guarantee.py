"""The true guarantee: a policy's competitive ratio against every online benchmark, over all fair harvests.

A harvest is fair if the next clipped arrival has the mean pc, whatever has happened so far. The ratio is the value of
a game on two batteries, ours and the benchmark's, which `game` solves on a grid.

A battery that lands between two levels of its grid moves to one of them at random, which costs it some throughput. So a
coarse grid for ours makes the ratio too low, and a coarse grid for the benchmark's makes it too high. The two errors
could cancel by luck, so we refine one grid at a time.
"""

from dataclasses import dataclass

import numpy as np

from ehlib.control import blas, policies
from ehlib.control.arguments import resolve
from ehlib.control.callables.examined import continuous_in_level
from ehlib.control.callables.guard import Guarded
from ehlib.control.game import kinks, levels, moments
from ehlib.control.game.bellman import NEGLIGIBLE, SAME_VALUE, Game, Solution
from ehlib.control.game.general import GeneralGame
from ehlib.control.game.levels import FIRST_CELLS, Spending
from ehlib.control.results import Estimate
from ehlib.control.rules import Policy, Rule
from ehlib.model.arrivals import Bernoulli
from ehlib.model.checks import ConvergenceError, choice, number
from ehlib.model.system import System

POLICIES = (*policies.LINEAR, "maximin")  # the built-in policies that ignore the channel
LEAST_MCR = 0.01
LEAST_SNR, GREATEST_SNR = 1e-3, 1e4  # the mean SNR pc, from −30 to 40 dB
UNSETTLED = 0.05  # the part of the tolerance that ending policy iteration may use
TOLERANCE = 2e-3  # the default
MOST_STATES = 160_000  # keeps the LU factors within a few hundred megabytes


def true_guarantee(
    capacity: float,
    mcr: float,
    policy: str | float | Policy = "maximin-linear",
    *,
    tolerance: float = TOLERANCE,
    std: float | None = None,
    mad: float | None = None,
) -> Estimate:
    """The fraction of the optimal throughput that a policy is sure to earn, whatever the distribution of the arrivals.

    This competitive ratio holds on a quasi-static AWGN channel, for every i.i.d. distribution with this MCR, and with
    the deviations that are given. It is at most the true factor on any such distribution, and for a slope it is at
    least the nominal factor. It is the value of a game on two batteries, which is solved on a grid.

    Parameters
    ----------
    capacity : float
        The capacity c. The mean SNR, `mcr * capacity`, must be from 0.001 to 10,000, which is −30 to 40 dB.
    mcr : float
        The mean-to-capacity ratio p = E min(X, c)/c, at least 0.01 and below 1.
    policy : float, str or callable
        A slope in (0, 1], or a built-in policy that ignores the channel: "greedy", "maximin-linear", "fixed-fraction",
        "factor-linear", "guaranteed-linear" or "maximin". Or a callable `(battery, gain)`, such as `ehlib.policy`
        returns, which is asked with the gain 1. It must be continuous in the level, and neither remember nor be
        random. One that also takes `system` is given Bernoulli arrivals with this capacity and MCR.
    tolerance : float
        The greatest error to allow in the guarantee, from 1e-4 to 0.1.
    std, mad : float, optional
        The standard deviation of the clipped arrival min(X, c), and its mean absolute deviation from its mean pc, in
        units of energy. Each one that is given leaves fewer distributions, and so can only raise the guarantee.

    Returns
    -------
    Estimate
        The guarantee as `value`. Its `error` is estimated by refining the grid, and is not a proven bound.

    Raises
    ------
    ValueError
        If no distribution has these deviations. The message gives the range that is possible.
    ConvergenceError
        If the finest grid does not meet the tolerance. At a small MCR, that can happen below the default.

    Examples
    --------
    >>> import numpy as np
    >>> from ehlib import maximin_slope, nominal_factor, true_guarantee
    >>> round(nominal_factor(100, 0.1, maximin_slope(100, 0.1)), 2)
    0.71
    >>> round(true_guarantee(100, 0.1).value, 2)
    0.93
    >>> round(true_guarantee(30, 0.1, std=6.7, mad=3.2).value, 2)
    0.95
    >>> round(true_guarantee(70, 0.1, lambda battery, gain: np.minimum(battery, 0.15 * battery + 1.5)).value, 2)
    0.96
    """
    tolerance = number("tolerance", tolerance, 1e-4, 0.1, "[]")
    estimate, _ = refine(setting(capacity, mcr, policy, std, mad, tolerance), tolerance)
    return estimate


@dataclass(frozen=True, eq=False)
class Setting:
    """The game before it has a grid."""

    capacity: float
    mcr: float
    spend: Spending
    any_shape: bool  # a callable may bend anywhere, whereas a slope or a named policy is concave
    moments: moments.Moments

    def on_grid(self, our_cells: int, rival_cells: int) -> Game:
        c, p = self.capacity, self.mcr
        if self.any_shape:  # a coarser first grid can miss what a kink does, and then seem to have converged
            ours = kinks.fitted_levels(c, p, self.spend, 2 * our_cells)
        else:
            ours = levels.our_levels(c, p, self.spend, our_cells)
        theirs = levels.rival_levels(c, p, rival_cells)
        if self.any_shape or self.moments.beyond_the_mean:
            return GeneralGame(p * c, self.spend, ours, theirs, self.moments)
        return Game(p * c, self.spend, ours, theirs)


def setting(
    capacity: float,
    mcr: float,
    policy: str | float | Policy,
    std: float | None = None,
    mad: float | None = None,
    tolerance: float = TOLERANCE,
) -> Setting:
    """Check the arguments of `true_guarantee`."""
    c, p = number("capacity", capacity), number("mcr", mcr, LEAST_MCR * (1 - SAME_VALUE), 1, "[)")
    if not LEAST_SNR * (1 - SAME_VALUE) <= p * c <= GREATEST_SNR * (1 + SAME_VALUE):
        raise ValueError(
            f"the mean SNR, mcr × capacity, must be in [{LEAST_SNR:g}, {GREATEST_SNR:g}], which is −30 to 40 dB; "
            f"got {p * c:.9g}"
        )
    std, mad = moments.check(c, p * c, std, mad)
    spend = _spending(policy, System(c, Bernoulli(p, c)), tolerance)
    p = min(p, 1 - NEGLIGIBLE / 10)  # the grid needs a cell between the mean and the capacity
    return Setting(c, p, spend, callable(policy), moments.constrain(c, p * c, std, mad))


def _spending(policy: str | float | Policy, system: System, tolerance: float) -> Spending:
    if isinstance(policy, Rule):
        return lambda level: policy(level, 1.0)
    if callable(policy):
        remedy = "so its true guarantee is not computed; use simulate on one distribution"
        return continuous_in_level(Guarded(resolve(policy, system), system, tolerance), remedy)
    if not isinstance(policy, str):
        slope = number("policy, as a slope,", policy, 0, 1, "(]")
        return lambda level: slope * level
    if policy.strip().lower() in set(policies.NAMES) - set(POLICIES):
        raise ValueError(
            f"policy must be a slope in (0, 1], a callable or one of {', '.join(POLICIES)}; {policy!r} uses the "
            f"channel gain, and the true guarantee is for a static channel. To judge it at the gain 1, pass "
            f"ehlib.policy({policy!r}, system)"
        )
    rule = policies.policy(choice("policy", policy, POLICIES), system)
    return lambda level: rule(level, 1.0)


@blas.one_thread()
def refine(setting: Setting, tolerance: float) -> tuple[Estimate, Solution]:
    """Halve the cells of whichever battery has the larger error, until the estimate is within the tolerance.

    After a halving, all later ones together move the ratio the same way again, usually a third as far. We allow for
    anything from no distance to the whole of it, and report the middle of that range. A change can be small by luck,
    when a best choice stays on the same level. So we count it as at least a third of the change before, and at least
    the square of a cell's width, which is the order of what interpolation misses.
    """
    slack = UNSETTLED * tolerance
    cells = np.array([FIRST_CELLS, FIRST_CELLS])  # ours, and the rival's
    changes, errors = np.full(2, np.inf), np.full(2, np.inf)
    game = setting.on_grid(*cells)
    solution = game.solve(1.0, np.zeros((game.ours.size, game.theirs.size)), slack)
    while (error := errors.sum() + slack + NEGLIGIBLE) > tolerance:
        if 2 * np.prod(np.subtract(solution.relative_value.shape, 1)) > MOST_STATES:
            raise ConvergenceError(
                f"the true guarantee is about {solution.ratio:.4f}, but the finest grid leaves an error of "
                f"{error:.1e}, above the tolerance {tolerance:g}; loosen the tolerance"
            )
        side = cells.argmin() if np.isinf(error) else errors.argmax()
        cells[side] *= 2
        finer = solution.moved_to(setting.on_grid(*cells), slack)
        change = finer.ratio - solution.ratio
        errors[side] = max(abs(change), abs(changes[side]) / 3, 1 / cells[side] ** 2) / 2
        changes[side], solution = change, finer
    value = np.clip(solution.ratio + changes.sum() / 2, 0, 1)
    return Estimate(float(value), float(error)), solution
