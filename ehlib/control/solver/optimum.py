"""The optimal throughput, by average-reward policy iteration: evaluate, improve, and stop when nothing moves.

The relative value W of the energy kept is concave. So at the level b and the gain γ, the best energy x to keep is where
the marginal reward equals W′(x), which is where

    b + 1/γ = x + 1/(2W′(x)).

The improvement step tabulates the right-hand side, and reads that table backwards (the endogenous grid method).
On a Markov chain each state has its own W in this Bellman equation, and so its own table.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ehlib.control import policies
from ehlib.control.blas import one_thread
from ehlib.control.results import Optimum
from ehlib.control.rules import ByState, WaterFilling
from ehlib.control.solver import chains
from ehlib.control.solver.chain_equations import ChainEquations
from ehlib.control.solver.evaluation import solutions
from ehlib.control.solver.first_grid import first_grid
from ehlib.control.solver.grid import Grid, subdivide
from ehlib.control.solver.mesh import Mesh
from ehlib.control.solver.refinement import (
    TOLERANCE,
    check_tolerance,
    is_large,
    meets_tolerance,
    most_exact,
    not_converged,
    refine,
)
from ehlib.control.solver.solution import Equations, Solution
from ehlib.control.solver.work import Work
from ehlib.model.checks import Array
from ehlib.model.system import System, as_system, reward

MOST_IMPROVEMENTS = 30  # on one grid
LONGEST_PAUSE = 5  # improvements for which the throughput can stand still while W moves, and then move again
UNVISITED_MASS = 0.1  # the probability that the error estimate spreads evenly over the levels
LEAST_REPORTED_ERROR = 0.9  # of the tolerance: the policy comes from W′, whose error is seen only in part
SLOPE_STEP, MOST_SLOPE_STEPS = 0.1, 60  # between the table's points log W′ falls by this much, over up to 60 steps
LINEAR_SECONDS = 0.5  # of work, for the linear policy that may stand in


@one_thread()
def optimal(system: System, *, tolerance: float = TOLERANCE) -> Optimum:
    """The greatest long-run throughput of any online policy, and a policy that earns it.

    Parameters
    ----------
    system : System
    tolerance : float
        The relative error to reach, from 1e-9 to 0.1.

    Returns
    -------
    Optimum
        `.value` and `.error` as for `throughput`, and `.policy`, a callable `(battery, gain) -> energy`. On a
        `Markov` chain it is a callable of `(battery, gain, state)`, which `simulate` and `throughput` take.

    Raises
    ------
    ConvergenceError
        If the tolerance is not reached.

    Examples
    --------
    >>> from ehlib import System, optimal
    >>> best = optimal(System.nominal("bernoulli", nmcr=0.1, nsnr_db=0))
    >>> round(best.value, 4), round(best.policy(10, 1), 1)
    (0.2403, 2.1)
    """
    system, tolerance = as_system(system), check_tolerance(tolerance)

    def solve(grid: Grid | Mesh, coarser: Solution | None) -> Solution:
        if isinstance(grid, Mesh):
            return optimize(ChainEquations(system, grid, tolerance), coarser)
        return optimize(Equations(system, grid, tolerance, Work()), coarser)

    first: Any = Mesh.first(system) if system.chain else first_grid(system)
    tried: list[Solution] = []
    linear = None
    for found in refine(system, first, solve, tolerance):
        if meets_tolerance(system, found, tolerance):
            return Optimum(found.value, max(found.error, LEAST_REPORTED_ERROR * tolerance * found.value), found.policy)
        tried.append(found)
        if is_large(found.grid):  # the next rounds are costly, so first see whether they are needed
            linear = linear or _linear_against_bound(system, tolerance)
            if meets_tolerance(system, linear, tolerance):
                return linear

    linear = linear or _linear_against_bound(system, tolerance)
    if meets_tolerance(system, linear, tolerance):
        return linear
    best = most_exact(tried)
    raise not_converged("the optimum", best if best.error < linear.error else linear, tolerance)


def optimize(equations: Equations | ChainEquations, coarser: Solution | None) -> Solution:
    """Policy iteration on one grid, from the solution on a coarser one."""
    system = equations.system
    current = coarser or equations.evaluate(policies.rule("rca-fixed-fraction", system), guide=None)
    steps = []
    for _ in range(MOST_IMPROVEMENTS):
        previous = current
        improved_policy: Any = improve(previous, system.mean_gain)
        current = equations.evaluate(improved_policy, guide=previous)

        steps.append(abs(current.value - previous.value))
        still_to_gain = _still_to_gain(previous, current, steps)
        if system.chain:  # on a cycle the best policy can meet the upper bound, and its W then never comes to rest
            still_to_gain = min(still_to_gain, abs(_upper_bound(system) - current.value))
        other_errors = max(equations.tolerance * current.value, current.interval_errors.sum())
        if still_to_gain <= 0.1 * other_errors:
            break

    # What may be left to gain counts as error, so a stalled iteration cannot pass for converged.
    # Levels that this policy never visits count a little too: a coarse value there could be what keeps it away.
    grid = equations.grid
    even_mass = UNVISITED_MASS * grid.even_mass
    interval_errors = current.interval_errors + grid.interval_errors(current.kept_values, even_mass)
    return replace(current, interval_errors=interval_errors, other_error=current.other_error + 2 * still_to_gain)


def improve(solution: Solution, mean_gain: float) -> WaterFilling | ByState:
    """The policy that is best for one slot, if the energy kept is then worth the solution's W."""
    grid = solution.grid
    if isinstance(grid, Grid):
        return _water_filling(grid, solution.kept_values, mean_gain)
    classes = zip(grid.grids, grid.by_class(solution.kept_values), strict=True)
    return ByState("optimal", [_water_filling(*each, mean_gain) for each in classes], grid.class_of)


def _water_filling(grid: Grid, kept_values: Array, mean_gain: float) -> WaterFilling:
    kept, slope = grid.concave_derivative(kept_values)
    least_slope = 1e-7 / (1 / mean_gain + grid.capacity)  # far below r′(c), and it keeps 1/W′ finite
    kept, slope = _with_points_where_slope_falls(kept, np.maximum(slope, least_slope))
    totals = kept + 1 / (2 * slope)
    distinct = np.diff(totals, prepend=0) > 1e-12 * totals
    return WaterFilling("optimal", totals[distinct], kept[distinct])


def _with_points_where_slope_falls(kept: Array, slope: Array) -> tuple[Array, Array]:
    """W′ is linear between these points, but the policy's table is linear in 1/W′. More points make the two agree."""
    width = np.diff(kept, append=0)
    log_fall = np.diff(-np.log(slope), append=-np.log(slope[-1]))
    steps = np.minimum(log_fall // SLOPE_STEP, MOST_SLOPE_STEPS)
    parts = np.where(width > 0, steps, 0).astype(int) + 1

    piece, rank = subdivide(parts)
    new_slope = slope[piece] * np.exp(-SLOPE_STEP * rank)
    width_per_slope = width / np.where(parts > 1, np.diff(slope, append=0), 1)
    new_kept = kept[piece] + width_per_slope[piece] * (new_slope - slope[piece])
    return new_kept, new_slope


def _still_to_gain(previous: Solution, current: Solution, steps: list[float]) -> float:
    """How far the throughput may yet move. It can pause while W moves, so W must rest too, or the pause must last."""
    if previous.grid is not current.grid:
        return np.inf
    change_of_w = np.ptp(current.kept_values - previous.kept_values)
    from_w = float(change_of_w**2 / np.ptp(current.level_values))  # the gain is of second order in that change
    if len(steps) < LONGEST_PAUSE:
        return steps[-1] + from_w
    return min(steps[-1] + from_w, max(steps[-LONGEST_PAUSE:]))


def _upper_bound(system: System) -> float:
    """The paper's bound r(pc) on every policy. It needs a constant gain, since fading lets the optimum exceed it."""
    atoms = system.channel.atoms
    is_constant = atoms and atoms.values.size == 1 and not (system.chain and np.ptp(system.chain.gains))
    return float(reward(system.mean_snr)) if is_constant else np.inf


def _linear_against_bound(system: System, tolerance: float) -> Optimum:
    """A linear policy's throughput, with its distance from the upper bound as the error.

    Steady arrivals or a vast battery leave the best policy ill-determined, but then a slope nearly meets the bound.
    """
    linear = policies.rule("guaranteed-linear", system)
    bound = _upper_bound(system)
    if bound == np.inf:
        return Optimum(0.0, np.inf, linear)
    if system.chain:
        found = most_exact(chains.solutions(system, linear, tolerance / 4))
    else:
        found = most_exact(solutions(system, linear, tolerance / 4, Work(LINEAR_SECONDS)))
    return Optimum(found.value, abs(bound - found.value) + found.error, linear)
