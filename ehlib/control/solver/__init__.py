"""Throughput without noise: a policy's, and the optimal one.

The simulations chapter shows the whole idea in twenty lines: put the battery on a grid, and solve one linear system for
each policy. The modules here do that on a grid that adapts, so that each answer comes with its error.

    evaluation, optimum       the two public functions; start here
    solution                  one policy on one grid: the linear system, and its error estimate
    grid, transitions         functions of the level, and the matrices of spending and of arrivals
    gains, panels             the average over the channel gain
    first_grid, refinement    from a coarse grid to one that meets the tolerance
    work                      the limits on all that

A Markov chain of arrivals shares the policy iteration and the refinement, and has its own grids and linear system.

    chains                    the throughput of a built-in policy on a chain
    mesh, chain_equations     a grid for each class of states, and one policy on those grids

A user's function may jump, and a grid can be wrong about a jump without showing it. Only such policies need the rest.

    reachable, markov         the exact chain, where the battery reaches finitely many levels
    audit, runs               the grid's error, measured on the true recursion
    value_iteration           sharper relative values for that audit
"""

from ehlib.control.solver.evaluation import evaluate, throughput
from ehlib.control.solver.optimum import optimal
from ehlib.control.solver.refinement import TOLERANCE, check_tolerance

__all__ = ["TOLERANCE", "check_tolerance", "evaluate", "optimal", "throughput"]
