"""A node on a log of power, from a full store: under a plan, and with foresight."""

import decimal

import numpy as np
from numpy.typing import ArrayLike

from ehlib.model.checks import Array
from ehlib.practice.node import EXACT, HOURS, Gauge, Node, Operation, Plan, radio_of
from ehlib.practice.ticks import Record, Ticks, blank_record, check_power, lay_out

ROUNDING = 1e-6  # of a tick: a time constant that was stored as a C float may fall this far below it


def operate(node: Node, plan: Plan, power: ArrayLike, step: float, *, start: float = 0) -> Operation:
    """Run a node under a plan through a log, from a full store.

    Parameters
    ----------
    node : Node
    plan : Plan
        No time constant may be shorter than the node's tick, except by rounding.
    power : array_like
        The harvest that reaches the store, in W. Each value holds for one step.
    step : float
        In s. It need not be a multiple of the tick.
    start : float
        When the log begins, in s after midnight.

    Returns
    -------
    Operation
        `.rate` is the mean rate in bit/s/Hz. `.outage` is the fraction of the time that is spent in ticks in which the
        store cannot meet the load. For each tick, `.level` is the energy in store at its start, in J, and `.draw` is
        the radio's mean power, in W.

    Examples
    --------
    >>> from ehlib import Node, Plan, operate
    >>> node, day = Node(storage=10, load=1e-4, snr_per_watt=1000), [0.01] * 12 + [0] * 12
    >>> round(operate(node, Plan(0, 600), day, step=3600).outage, 2)
    0.47
    >>> operate(node, Plan(5, 600), day, step=3600).outage
    0.0
    """
    check_node(node)
    if not isinstance(plan, Plan):
        raise ValueError(f"plan must be a Plan, got {plan!r:.60}")
    if (shortest := plan.time_constants.min()) < node.tick * (1 - ROUNDING):
        raise ValueError(f"time_constants must be at least the tick of {node.tick:.9g} s, got {shortest:.9g} s")
    return follow(node, plan, lay_out(node, *check_power(power, step), start))


def follow(node: Node, plan: Plan, ticks: Ticks) -> Operation:
    """`operate`, on a log that is laid out already."""
    rate, record = record_run(node, plan, ticks)
    lengths = np.minimum(ticks.span - np.flatnonzero(record.outages), 1)
    return Operation(rate, float(lengths.sum() / ticks.span), record.levels, record.draws)


def record_run(node: Node, plan: Plan, ticks: Ticks, gauge: Gauge = EXACT) -> tuple[float, Record]:
    """A run's mean rate and its record. A time constant that is shorter than these ticks counts as one of them."""
    from ehlib.practice.loops import node_rate

    reserves = np.resize(plan.reserves, HOURS)
    slopes = np.resize(np.minimum(ticks.seconds / plan.time_constants, 1), HOURS)
    record = blank_record(ticks)
    return node_rate(ticks, radio_of(node), node.storage, reserves, slopes, record, gauge), record


def foresight(node: Node, power: ArrayLike, step: float) -> Operation:
    """The offline optimum: the greatest rate of a node that knows the whole log, starts full and has no outage.

    No run of `operate` without an outage exceeds it, whatever the tick. A run with outages can, since a dead node does
    not pay for its load. The arguments are those of `operate`.

    Returns
    -------
    Operation
        As from `operate`, but with one `.level` and one `.draw` for each step.

    Raises
    ------
    ValueError
        If the node cannot survive the log even with its radio off.

    Examples
    --------
    >>> from ehlib import Node, foresight
    >>> best = foresight(Node(storage=4, load=1, snr_per_watt=1), [6, 0, 0], step=1)
    >>> best.draw, round(best.rate, 3)
    (array([5., 1., 1.]), 1.528)
    """
    from ehlib.practice.loops import mean_rate
    from ehlib.practice.taut import taut_string

    check_node(node)
    watts, step = check_power(power, step)
    require_survival(node, watts, step)
    # By any time, the energy spent or spilled lies between what keeps the store full and what leaves it empty.
    full = np.r_[0, np.cumsum((watts - node.load) * step)]
    empty = full + node.storage
    spent = taut_string(np.r_[full[:-1], empty[-1]], np.r_[0, empty[1:]])
    levels = np.clip(empty[:-1] - np.r_[0, np.cumsum(spent[:-1])], 0, node.storage)
    draws = np.clip(spent / step, 0, node.max_power)
    return Operation(mean_rate(radio_of(node), draws), 0.0, levels, draws)


def check_node(node: Node) -> None:
    if not isinstance(node, Node):
        raise ValueError(f"node must be a Node, got {node!r:.60}")


def least_storage(load: float, power: Array, step: float) -> float:
    """The smallest store that carries a load through a log, from full and with the radio off."""
    from ehlib.practice.loops import needs

    return float(needs((power - load) * step).max())


def require_survival(node: Node, power: Array, step: float) -> None:
    """Refuse a store that is too small. If the load is more than the log can sustain, that is given as the cause."""
    least = least_storage(node.load, power, step)
    if least > node.storage:
        require_enough_harvest(node, power)
        rounded_up = decimal.Context(prec=4, rounding=decimal.ROUND_CEILING).create_decimal(repr(least))
        raise ValueError(
            f"storage must be at least {float(rounded_up):g} J to carry a load of {node.load:.4g} W through this log, "
            f"even with the radio off, got {node.storage:.6g} J"
        )


def require_enough_harvest(node: Node, power: Array) -> None:
    if node.load > power.mean():
        raise ValueError(
            f"load must be at most the mean harvest of {power.mean():.4g} W, or no store can keep the node alive "
            f"for good, got {node.load:.4g} W"
        )
