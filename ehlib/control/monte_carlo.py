"""Seeded Monte Carlo by the paper's protocol: independent episodes, each from a uniformly random battery level."""

import math
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ehlib.control.arguments import resolve
from ehlib.control.callables.copies import Snapshot
from ehlib.control.draws import Draws
from ehlib.control.episodes import run_policies
from ehlib.control.results import Estimate
from ehlib.control.rules import Policy, Rule, name_of
from ehlib.control.solver.evaluation import Steady, steady_state
from ehlib.model.checks import Array, choice, integer
from ehlib.model.system import System, as_system, reward

MOST_EPISODES = 10_000_000
STARTS = ("uniform", "steady")
NO_STEADY_START = "so it has no steady start; use start='uniform' with enough slots"
STEADY_TOLERANCE = 1e-4  # of the solver that supplies the steady state
# A run is too short if its start moves the throughput by this part and by so many standard errors, or by the gross
# part in any case. The paper's protocol stays under 0.04 %.
NOTABLE_BIAS, STANDARD_ERRORS, GROSS_BIAS = 1e-3, 4, 0.03


class Protocol(NamedTuple):
    episodes: int
    slots: int
    seed: int
    start: str


def simulate(
    system: System, policy: Any, episodes: int = 1000, slots: int = 10_000, seed: int = 0, *, start: str = "uniform"
) -> Any:
    """The throughput of a policy by Monte Carlo, or of several policies on the same random draws.

    Built-in and optimal policies run compiled, on all cores or on `NUMBA_NUM_THREADS` of them. Other callables run in
    NumPy on the same draws. The result depends on neither the threads nor the other policies in the call.

    Parameters
    ----------
    system : System
    policy : str, float, callable, or a list of them
        A name, a slope, or a callable, which may be random or have a memory. It is called once a slot, with an array
        element for each episode. If it names `arrival`, it is given the energy that has just arrived. If it names
        `state`, it is given the state of a Markov chain, which starts from its stationary distribution.
    episodes : int
        Independent runs, from 2 to ten million.
    slots : int
        Slots in each run.
    seed : int
        At least 0.
    start : {"uniform", "steady"}
        The distribution of each run's first level. The paper's uniform one leaves a bias of order 1/slots, which
        `.error` does not include. The policy's steady state, which the solver supplies, leaves none.

    Returns
    -------
    Estimate, or a list of them for a list of policies
        `.value` in nats per real channel use, and `.error`, its standard error.

    Warns
    -----
    UserWarning
        "The run is too short", if the uniform start biases the result by over 0.1 % and by several standard errors.

    Examples
    --------
    >>> from ehlib import System, simulate, throughput
    >>> system = System.nominal("uniform", nmcr=0.5, nsnr_db=10, fading="rayleigh")
    >>> greedy, rca = simulate(system, ["greedy", "rca-maximin"], episodes=200, slots=2000)
    >>> abs(rca.value - throughput(system, "rca-maximin").value) < 4 * rca.error < rca.value - greedy.value
    True
    """
    system = as_system(system)
    several = isinstance(policy, list | tuple) or (isinstance(policy, np.ndarray) and policy.ndim > 0)
    policies = [resolve(each, system) for each in (policy if several else [policy])]
    means, complaint = run_episodes(system, policies, check_protocol(episodes, slots, seed, start))
    if complaint:
        warnings.warn(complaint, stacklevel=2)
    results = [average(row) for row in means]
    return results if several else results[0]


def check_protocol(episodes: int, slots: int, seed: int, start: str) -> Protocol:
    counts = integer("episodes", episodes, 2, MOST_EPISODES), integer("slots", slots, 1), integer("seed", seed, 0)
    return Protocol(*counts, choice("start", start, STARTS))


def average(samples: Array) -> Estimate:
    return Estimate(float(samples.mean()), float(samples.std(ddof=1)) / math.sqrt(samples.size))


def episode_means(system: System, policies: Sequence[Policy], episodes: int, slots: int, seed: int) -> Array:
    """The episodes of the paper's protocol, for a caller that allows for the start itself."""
    return run_episodes(system, policies, Protocol(episodes, slots, seed, "uniform"))[0]


def run_episodes(system: System, policies: Sequence[Policy], protocol: Protocol) -> tuple[Array, str | None]:
    """Each policy's (row) throughput in each episode (column), and a warning if the episodes are too short."""
    episodes, slots, seed, start = protocol
    steady = start == "steady"
    starts = [_steady_start(system, each) if steady else None for each in policies]
    runs = run_policies(Draws(system, episodes, slots, seed), policies, starts)
    means = np.array([run.logs for run in runs]).reshape(len(runs), episodes) / (2 * slots)
    if steady:
        return means, None
    complaints = (_complaint(system, run.policy, row, run.drained, slots) for run, row in zip(runs, means, strict=True))
    return means, next(filter(None, complaints), None)


def _steady_start(system: System, policy: Policy) -> Steady:
    if system.chain or isinstance(policy, Rule):
        return steady_state(system, policy, STEADY_TOLERANCE)
    snapshot = Snapshot(policy)
    if snapshot.held:
        raise ValueError(f"policy {name_of(policy)!r} cannot be copied for the solver, {NO_STEADY_START}")
    with snapshot.rewound():
        return steady_state(system, snapshot.copy(), STEADY_TOLERANCE, NO_STEADY_START)


def _complaint(system: System, policy: Policy, means: Array, drained: Array, slots: int) -> str | None:
    """Judge the start by what the energy that each episode took from its first charge, per slot, is worth."""
    mean_arrival = system.mcr * system.capacity
    mean_spent = np.maximum(mean_arrival + drained / slots, 0)
    bias = abs(reward(system.mean_gain * mean_spent).mean() / reward(system.mean_snr) - 1)
    estimate = average(means)
    is_notable = bias > NOTABLE_BIAS and bias * estimate.value > STANDARD_ERRORS * estimate.error
    if not (is_notable or bias > GROSS_BIAS):
        return None
    return (
        f"The run is too short for this battery, which takes {1 / system.mcr:,.0f} slots to fill: in {slots:,} "
        f"slots the uniform start can move the throughput of policy {name_of(policy)!r} by about "
        f"{100 * bias:.2g} %, which the standard error leaves out. Raise slots or, unless the policy is "
        f"{'a callable' if system.chain else 'random or has a memory'}, pass start='steady'."
    )
