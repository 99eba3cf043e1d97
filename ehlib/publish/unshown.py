"""The tables that `your_system` offers only for download. Scripts written for release 0.1.0 read them."""

from datetime import timedelta

import numpy as np
import pandas as pd

from ehlib.control.comparison import compare
from ehlib.control.policies import ALWAYS_FULL, rca, slope
from ehlib.control.rules import Affine
from ehlib.control.solver import optimal, throughput
from ehlib.model.arrivals import Discrete
from ehlib.model.checks import Array
from ehlib.model.system import System
from ehlib.paper import settings
from ehlib.paper.claims.simulations import summarize
from ehlib.paper.shared import shared
from ehlib.practice.offline import offline_optimum
from ehlib.practice.replay import replay
from ehlib.publish.harvest import Harvest
from ehlib.publish.page import table
from ehlib.theory.slopes import factor_slope
from ehlib.theory.worst_case import worst_case_throughput

LINEAR = ("maximin-linear", "factor-linear", "fixed-fraction", "greedy")
TOLERANCE = 1e-4  # of the solver, so that a percentage is good to about 0.01
HOURS = 24


def further_tables(harvest: Harvest, slots_per_day: int | None, seed: int) -> None:
    """Offer the tables of the `your_system` chapter that its page does not show.

    `harvest` is the result of `load_harvest`, and the other two arguments are the chapter's parameters.
    """
    if harvest.trace is not None:
        trace, capacity = harvest.trace, harvest.system.capacity
        label = "hourly" if slots_per_day in (None, HOURS) else "logged"  # the file's name, whatever the log's step
        table(f"orders-{label}", orders(trace, capacity, seed), "", shown=[])

        day = _slots_in_a_day(harvest)
        days = trace[: trace.size // day * day].reshape(-1, day).mean(axis=1)
        if slots_per_day != 1 and days.size > 1 and days.any():
            table("orders-daily", orders(days, capacity / day, seed), "", shown=[])
    table("own-policy", nudged_losses(), "", shown=[])


def _slots_in_a_day(harvest: Harvest) -> int:
    """The nearest whole number. A log with no clock is taken to be hourly, unless the user says otherwise."""
    if harvest.log is None or harvest.log.step is None:
        return harvest.slots_per_day or HOURS
    return max(round(timedelta(days=1) / harvest.log.step), 1)


def orders(trace: Array, capacity: float, seed: int) -> pd.DataFrame:
    """Each policy's worst-case throughput, and what it earns on i.i.d. arrivals, shuffled and in the true order."""
    system = System(capacity, Discrete(trace))
    shuffled = np.random.default_rng(seed).permutation(trace)

    def replays(policy: object) -> list[float]:
        return [replay(order, capacity, policy).value for order in (shuffled, trace)]

    rows: list[list[object]] = []
    for name in LINEAR:
        s = slope(name, system)
        floor = worst_case_throughput(capacity, min(system.mcr, ALWAYS_FULL), s)
        rows.append([name, floor, throughput(system, name, tolerance=TOLERANCE).value, *replays(s)])
    best = optimal(system, tolerance=TOLERANCE)
    rows.append(["optimal if i.i.d.", None, best.value, *replays(best.policy)])
    foresight = [offline_optimum(order, capacity).value for order in (shuffled, trace)]
    rows.append(["offline optimum", None, None, *foresight])

    found = pd.DataFrame(rows, columns=["Policy", "Floor", "I.i.d. prediction", "Shuffled", "True order"])
    found["Change (%)"] = 100 * (found["True order"] / found["I.i.d. prediction"] - 1)
    return found


def nudged(system: System) -> Affine:
    """The guaranteed linear policy, plus (1 − p)(1 − 1/γ) so that it spends more on a good channel."""
    q = 1 - system.mcr
    return Affine("nudged", slope("guaranteed-linear", system), noise_coefficient=q, offset=q)


@shared
def nudged_losses() -> pd.DataFrame:
    """The percentage losses of `nudged` and of the RCA factor linear policy, over the paper's settings."""
    systems = settings.systems()
    slopes = factor_slope([system.mcr for system in systems])  # much quicker than one search for each
    results = [
        compare(system, [nudged(system), rca("rca-factor", system.mcr, s)], tolerance=TOLERANCE)
        for system, s in zip(systems, slopes, strict=True)
    ]
    losses = summarize(pd.concat(results)).rename(columns=str.capitalize)
    return losses.rename_axis("Policy").reset_index()
