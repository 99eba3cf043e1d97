"""Many policies on many systems, each against the optimum. The loss is the paper's, 100·(1 − throughput/optimum)."""

import math
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import TYPE_CHECKING, Any

from ehlib.control import notices
from ehlib.control.arguments import is_slope, linear, resolve
from ehlib.control.monte_carlo import Protocol, average, check_protocol, run_episodes
from ehlib.control.originals import Original
from ehlib.control.policies import NAMES, applies
from ehlib.control.results import Estimate
from ehlib.control.rules import ByState, Rule, name_of
from ehlib.control.solver import TOLERANCE, check_tolerance, optimal, throughput
from ehlib.model.checks import ConvergenceError, choice
from ehlib.model.system import System, as_system

if TYPE_CHECKING:
    import pandas as pd

METHODS = ("deterministic", "monte-carlo")


def compare(
    systems: System | Iterable[System],
    policies: Any,
    executor: Executor | None = None,
    *,
    method: str = "deterministic",
    tolerance: float = TOLERANCE,
    episodes: int = 1000,
    slots: int = 10_000,
    seed: int = 0,
    start: str = "uniform",
) -> "pd.DataFrame":
    """The throughput of each policy on each system, and its loss against that system's optimum.

    Parameters
    ----------
    systems : System, or several
    policies : str, float or callable, a list of them, or a dict of them by label
        Each of several systems gets a copy of a callable as it was given, so no memory passes from one to the next.
        As in the paper, "lyapunov" is left out on the systems to which it does not apply.
    executor : concurrent.futures.Executor, optional
        Runs one system a task; the table is the same with or without it.
    method : {"deterministic", "monte-carlo"}
        By Monte Carlo, the optimal policy is simulated too, on the same draws.
    tolerance : float
        As for `throughput`.
    episodes, slots, seed : int
        As for `simulate`. Every system gets the same seed.
    start : {"uniform", "steady"}
        As for `simulate`, and so is the warning that a run is too short.

    Returns
    -------
    pandas.DataFrame
        One row for each system and policy. `system` is the position in `systems`, and `family`, `nmcr`, `nsnr_db`,
        `fading`, `capacity` and `mcr` describe it. Then come `policy`, its `throughput` and `error`, the `optimum`,
        and the `loss` and `loss_error` in percent. By Monte Carlo both errors are standard errors.

    Examples
    --------
    >>> from ehlib import System, compare
    >>> systems = [System.nominal("bernoulli", 0.1, nsnr_db) for nsnr_db in (0, 30)]
    >>> compare(systems, ["fixed-fraction", "factor-linear"])[["nsnr_db", "policy", "loss"]].round(2)
       nsnr_db          policy   loss
    0      0.0  fixed-fraction  16.27
    1      0.0   factor-linear   2.19
    2     30.0  fixed-fraction   0.02
    3     30.0   factor-linear   5.37
    """
    import pandas as pd

    systems = [as_system(each) for each in (systems if isinstance(systems, Iterable) else [systems])]
    labelled, protocol = _label(policies), check_protocol(episodes, slots, seed, start)
    if not systems or not labelled:
        raise ValueError(f"{'policies' if systems else 'systems'} must hold at least one item")
    if executor is not None and not isinstance(executor, Executor):
        raise ValueError(
            f"executor must be a concurrent.futures.Executor, got {type(executor).__name__}; "
            "for Dask, pass client.get_executor()"
        )
    for policy in labelled.values():  # refuses at once a bad policy, and a table that would have no rows
        suited = [system for system in systems if applies(policy, system)]
        if suited or len(labelled) == 1:
            resolve(policy, (suited or systems)[0])
    sampled = choice("method", method, METHODS) == "monte-carlo"
    if not sampled or protocol.start == "steady":
        _refuse_callables_on_chains(systems, labelled)
    if executor or len(systems) > 1:
        checked_on = systems[0] if sampled and len(systems) > 1 else None
        for label, policy in labelled.items():
            if callable(policy) and not isinstance(policy, Rule | ByState):
                labelled[label] = Original(policy, checked_on, protocol)
    task = partial(_rows_and_warnings, labelled, check_tolerance(tolerance), protocol if sampled else None)
    results = list((executor.map if executor else map)(task, range(len(systems)), systems))
    first_of_kind: dict[str, str] = {}  # of the warnings that differ only in their numbers
    for position, (_, messages) in enumerate(results):
        for message in messages:
            first_of_kind.setdefault(re.sub(r"[\d.,]", "", message), f"{message} This is system {position}.")
    for message in first_of_kind.values():
        warnings.warn(message, stacklevel=2)
    return pd.DataFrame([row for rows, _ in results for row in rows])


def _refuse_callables_on_chains(systems: list[System], labelled: dict[str, Any]) -> None:
    """The solver would refuse them too, but only after it has found an optimum."""
    for label, policy in labelled.items():
        if callable(policy) and not isinstance(policy, Rule | ByState) and any(system.chain for system in systems):
            raise ValueError(
                f"on a Markov chain the solver takes only built-in policies and slopes, and {label!r} is a callable; "
                "pass method='monte-carlo', with its uniform start"
            )


def _label(policies: Any) -> dict[str, Any]:
    if isinstance(policies, Mapping):
        return dict(policies)
    labelled, seen = {}, Counter[str]()
    several = isinstance(policies, Iterable) and not isinstance(policies, str) and not is_slope(policies)
    for given in policies if several else [policies]:
        policy = linear(given) if is_slope(given) else given
        name = choice("policy", policy, NAMES) if isinstance(policy, str) else name_of(policy)
        seen[name] += 1
        labelled[name if seen[name] == 1 else f"{name} ({seen[name]})"] = policy
    return labelled


@contextmanager
def _naming(where: str) -> Iterator[None]:
    """Say in an error where in the table it arose."""
    try:
        yield
    except (ConvergenceError, ValueError) as error:
        error.args = (f"{where}: {error}",)
        raise


def _rows_and_warnings(
    labelled: dict[str, Any], tolerance: float, protocol: Protocol | None, position: int, system: System
) -> tuple[list[dict[str, Any]], list[str]]:
    with notices.collected() as messages:
        return _rows(labelled, tolerance, protocol, position, system), messages


def _rows(
    labelled: dict[str, Any], tolerance: float, protocol: Protocol | None, position: int, system: System
) -> list[dict[str, Any]]:
    where = f"system {position}, {system!r}"
    originals = [each for each in labelled.values() if isinstance(each, Original)]
    with _naming(where):
        copies = {label: each.copy() if isinstance(each, Original) else each for label, each in labelled.items()}
    policies = {label: resolve(policy, system) for label, policy in copies.items() if applies(policy, system)}
    with _naming(where):
        solved = optimal(system, tolerance=tolerance)
    best: Estimate = solved
    if protocol is None:
        found = []
        for label, policy in policies.items():
            with _naming(f"{where}, policy {label!r}"):
                found.append(throughput(system, policy, tolerance=tolerance))
        spreads = [each.error + best.error * each.value / best.value for each in found]
    else:
        with _naming(where), originals[0].snapshot.rewound() if originals else nullcontext():
            (benchmark, *runs), complaint = run_episodes(system, [solved.policy, *policies.values()], protocol)
        if complaint:
            notices.warn(complaint)
        best, found = average(benchmark), [average(run) for run in runs]
        if not best.value > 0:
            raise ValueError("the optimal policy earned nothing in so short a simulation; raise episodes or slots")
        spreads = [average(run - benchmark * (run.mean() / best.value)).error for run in runs]
    setting = {"system": position, **describe(system)}
    return [
        setting
        | {"policy": label, "throughput": each.value, "error": each.error, "optimum": best.value}
        | {"loss": 100 * (1 - each.value / best.value), "loss_error": 100 * spread / best.value}
        for label, each, spread in zip(policies, found, spreads, strict=True)
    ]


def describe(system: System) -> dict[str, Any]:
    """The columns that say which setting a row belongs to."""
    return {
        "family": system.arrivals.family,
        "nmcr": float(f"{system.arrivals.mean_energy / system.capacity:.12g}"),  # rounded, so that settings group
        "nsnr_db": round(10 * math.log10(system.mcr * system.capacity), 10) + 0.0,
        "fading": system.channel.name,
        "capacity": system.capacity,
        "mcr": system.mcr,
    }
