"""The throughput of a built-in policy when the arrivals follow a Markov chain."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ehlib.control.results import Estimate
from ehlib.control.rules import ByState, Lyapunov, Policy, Rule, name_of
from ehlib.control.solver.chain_equations import ChainEquations
from ehlib.control.solver.grid import quantiles
from ehlib.control.solver.mesh import Mesh
from ehlib.control.solver.refinement import meets_tolerance, most_exact, not_converged, refine
from ehlib.control.solver.solution import Solution
from ehlib.model.checks import Array
from ehlib.model.system import System


@dataclass(frozen=True, eq=False)
class ChainSteadyState(Estimate):
    """A policy's throughput, with the stationary distribution of the battery in each class of states."""

    mesh: Mesh = field(repr=False)
    mass: Array = field(repr=False)

    def quantiles(self, probabilities: Array, states: Array) -> Array:
        """The levels below which the battery has these probabilities, in these states."""
        classes, masses = self.mesh.class_of[states], self.mesh.by_class(self.mass)
        levels = np.empty(probabilities.size)
        for index in np.unique(classes):
            nodes, mass, chosen = self.mesh.grids[index].nodes, masses[index], classes == index
            levels[chosen] = quantiles(nodes, mass / mass.sum(), probabilities[chosen])
        return levels


def steady_state(system: System, policy: Policy, tolerance: float) -> ChainSteadyState:
    """The throughput and the stationary distribution, for a built-in policy or this chain's optimal one."""
    if not isinstance(policy, Rule | ByState):
        raise ValueError(
            f"on a Markov chain the solver takes only built-in policies and slopes, and {name_of(policy)!r} is a "
            "callable; use simulate with its uniform start, or compare(method='monte-carlo')"
        )
    found = most_exact(solutions(system, policy, tolerance))
    if not meets_tolerance(system, found, tolerance):
        advice = "loosen the tolerance, or use simulate"
        raise not_converged(f"the throughput of policy {name_of(policy)!r}", found, tolerance, advice)
    return ChainSteadyState(found.value, found.error, found.grid, found.mass)


def solutions(system: System, policy: Rule | ByState, tolerance: float) -> Iterator[Solution[Mesh]]:
    """The policy's solutions on ever finer meshes."""

    def solve(mesh: Mesh, coarser: Solution[Mesh] | None) -> Solution[Mesh]:
        equations = ChainEquations(system, mesh, tolerance)
        return equations.evaluate(policy, guide=coarser)

    # The Lyapunov policy is the only steep one: it climbs to its peak just below the level that it calls full.
    turns = (
        policy.full - policy.weight / policy.peak * np.array([0, 1, 2, 4, 8]) if isinstance(policy, Lyapunov) else ()
    )
    return refine(system, Mesh.first(system, turns), solve, tolerance)
