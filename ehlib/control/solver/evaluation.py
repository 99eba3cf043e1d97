"""A policy's throughput, by the first of three methods that meets the tolerance.

1. Where the battery can reach only finitely many levels, the Markov chain on them gives it exactly.
2. Otherwise a grid is refined. For a callable, an audit on the true recursion must then confirm the grid's answer.
3. Where the relative value is too rough for the grid, a longer audit measures the grid's error and corrects it.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ehlib.control.arguments import resolve
from ehlib.control.blas import one_thread
from ehlib.control.callables.examined import Examined, examine
from ehlib.control.callables.guard import Guarded
from ehlib.control.callables.memory import USE_MONTE_CARLO, require_memoryless
from ehlib.control.results import Estimate, SteadyState
from ehlib.control.rules import ByState, Policy, Rule, name_of
from ehlib.control.solver import audit, chains, reachable
from ehlib.control.solver.first_grid import first_grid, is_never_steep, with_layers
from ehlib.control.solver.gains import Solvable
from ehlib.control.solver.grid import Grid
from ehlib.control.solver.refinement import (
    TOLERANCE,
    allowed_error,
    check_tolerance,
    looser_tolerances,
    meets_tolerance,
    most_exact,
    not_converged,
    refine,
)
from ehlib.control.solver.solution import Equations, Solution
from ehlib.control.solver.value_iteration import few_atoms, likely_atoms
from ehlib.control.solver.work import Batched, OutOfWork, Work
from ehlib.model.system import System, as_system

Steady = SteadyState | chains.ChainSteadyState
GRID_SECONDS, FINER_GRID_SECONDS = 0.4, 1.0  # of work: for a grid that an audit follows, and for a second try at that


def throughput(system: System, policy: Any, *, tolerance: float = TOLERANCE) -> Estimate:
    """The long-run throughput of a policy, computed without noise: the same call always gives the same result.

    A callable's throughput is exact where the battery can reach only finitely many levels. Otherwise it is confirmed
    by a seeded run of the true recursion. The page "Your own policy" explains both.

    Parameters
    ----------
    system : System
    policy : str, float or callable
        A name that `policy` knows, a slope, or a function of arrays `(battery, gain)` that returns the energy to
        spend. On a Markov chain, the only function that is taken is that chain's optimal policy.
    tolerance : float
        The relative error to reach, from 1e-9 to 0.1. A callable's own rounding, such as that of float32, must be
        smaller, and is included in `.error`.

    Returns
    -------
    Estimate
        `.value` in nats per real channel use, and `.error`, a cautious estimate of its absolute error. Where the long
        run depends on the first level, the battery starts full.

    Raises
    ------
    ValueError
        If the policy overspends, goes negative or returns NaN; the message gives the state. Also if it is random or
        has a memory, for which there are `simulate` and `replay`.
    ConvergenceError
        If the tolerance is not reached. The message gives the best estimate, and a tolerance that can be reached.

    Examples
    --------
    >>> from ehlib import System, throughput
    >>> system = System.nominal("exponential", nmcr=0.5, nsnr_db=10)
    >>> round(throughput(system, "maximin-linear").value, 4)
    1.0945
    >>> round(throughput(system, lambda battery, gain: battery / 2).value, 4)
    1.0844
    """
    policy = resolve(policy, as_system(system))
    tolerance = check_tolerance(tolerance)
    found = steady_state(system, policy, tolerance)
    # A callable may earn something at gains beyond the quadrature, so its error is never quite 0.
    least_error = 0.0 if isinstance(policy, Rule | ByState) else allowed_error(system, 0, tolerance)
    return Estimate(max(found.value, 0.0), max(found.error, least_error))


@one_thread()
def steady_state(system: System, policy: Policy, tolerance: float, if_random: str = USE_MONTE_CARLO) -> Steady:
    """The throughput and the battery's stationary distribution. `if_random` ends the refusal of a random policy."""
    if system.chain:
        return chains.steady_state(system, policy, tolerance)
    rounding = 0.0 if isinstance(policy, Rule) else require_memoryless(Guarded(policy, system, tolerance), if_random)
    solvable = policy if isinstance(policy, Rule) else examine(Batched(policy, system, tolerance))

    def best_at(tolerance: float) -> SteadyState:
        tried = []
        for found in _attempts(system, solvable, tolerance - rounding):
            tried.append(replace(found, error=found.error + rounding * found.value))
            if meets_tolerance(system, tried[-1], tolerance):
                return tried[-1]
        return min(tried, key=lambda each: np.nan_to_num(each.error, nan=np.inf))

    best = best_at(tolerance)
    if meets_tolerance(system, best, tolerance):
        return best

    # The refusal names a looser tolerance only after it has been tried, so that its advice is sure to work.
    what = f"the throughput of policy {name_of(policy)!r}"
    for looser in looser_tolerances(best, tolerance):
        if meets_tolerance(system, best_at(looser), looser):
            raise not_converged(what, best, tolerance, f"pass tolerance={looser:g}, or use simulate")
    raise not_converged(what, best, tolerance, "use simulate")


def _attempts(system: System, policy: Solvable, tolerance: float) -> Iterator[SteadyState]:
    """The results of ever costlier methods."""
    atoms = likely_atoms(system)
    # The grid's own error estimate holds for the built-in policies, but for a steep one on a distribution with atoms.
    trusted = is_never_steep(policy) or (isinstance(policy, Rule) and atoms is None)
    if atoms and not trusted and (exact := reachable.steady_state(system, policy, atoms, tolerance)):
        yield exact

    def confirmed(found: Solution) -> SteadyState:
        needs_audit = not trusted and meets_tolerance(system, found, tolerance)
        return _with_law(audit.confirm(system, found, tolerance) if needs_audit else found, found)

    found = most_exact(solutions(system, policy, tolerance, Work() if trusted else Work(GRID_SECONDS)))
    yield confirmed(found)

    if isinstance(policy, Examined) and not few_atoms(system):
        layered = with_layers(first_grid(system, policy), system, policy)
        found = most_exact(solutions(system, policy, tolerance / 10, Work(FINER_GRID_SECONDS), layered))
        yield confirmed(found)

    with suppress(OutOfWork):
        yield _with_law(audit.correct(system, found, tolerance), found)


def _with_law(estimate: Estimate | Solution, found: Solution) -> SteadyState:
    return SteadyState(estimate.value, estimate.error, found.grid.nodes, found.mass)


def solutions(
    system: System, policy: Solvable, tolerance: float, work: Work, grid: Grid | None = None
) -> Iterator[Solution]:
    """The policy's solutions on ever finer grids. Only those after the first are limited by the work."""

    def solve(grid: Grid, coarser: Solution | None) -> Solution:
        equations = Equations(system, grid, tolerance, work if coarser else Work())
        return equations.evaluate(policy, guide=coarser)

    return refine(system, grid or first_grid(system, policy), solve, tolerance)


@one_thread()
def evaluate(system: System, policy: Policy, tolerance: float) -> Solution:
    """A policy's solution on the grid, with its relative values. No audit confirms it."""
    if system.chain:
        system.chain.refuse("evaluate")
    tolerance = check_tolerance(tolerance)
    solvable = policy if isinstance(policy, Rule) else examine(Guarded(policy, system, tolerance))
    found = most_exact(solutions(system, solvable, tolerance, Work()))
    if not meets_tolerance(system, found, tolerance):
        raise not_converged(f"the throughput of policy {name_of(policy)!r}", found, tolerance)
    return found
