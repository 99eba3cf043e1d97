"""The plan for a node and a log: reserves that keep it alive, and then the time constants that send the most.

The reserves prevent an outage whatever the time constants are, so the search for those needs no constraint.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ehlib.model.checks import Array
from ehlib.practice.node import EXACT, HOURS, Node, Plan, check_flag, check_tolerances, radio_of
from ehlib.practice.operation import check_node, require_enough_harvest, require_survival
from ehlib.practice.reserves import Needs
from ehlib.practice.search import ascend, peaks
from ehlib.practice.ticks import DAY, Ticks, blank_record, check_power, lay_out

PRECISION = 1e-3  # relative, of one time constant
LEAST_GAIN = 1e-7  # relative: the climb ends with a step that gains less
LONGEST = 365 * DAY  # a longer time constant would turn the radio off no better


def fit_plan(
    node: Node,
    power: ArrayLike,
    step: float,
    *,
    hourly: bool = True,
    margin: float = 1.25,
    start: float = 0,
    clock_error: float = 0,
    floor: float = 0,
    averaged: bool = False,
) -> Plan:
    """The plan that keeps a node alive through a log, with the time constants that send the most data on it.

    The search for one time constant scans their whole range. For 24 it climbs from there to a local peak. To judge the
    plan fairly, `operate` it on a part of the log that it was not fitted to.

    Parameters
    ----------
    node, power, step, start
        As for `operate`.
    hourly : bool
        Whether each hour of the day has its own reserve and time constant. An hour that the log never reaches gets the
        largest reserve.
    margin : float
        A reserve is this multiple of the most that the load needs in its hour, plus what `floor` and `averaged` add.
        With a margin of 1 or more, this log has no outage, at whatever times the ticks begin. A reserve is at most the
        storage, and the radio is off while it is the whole store.
    clock_error : float
        How far the node's clock may be fast or slow, in s. Each hour's reserve then covers that much on either side.
    floor : float
        The fraction of the log's largest need that is added to every reserve. Without it, an hourly plan runs the
        store down to nothing by day, and any error in measuring the level stops the node.
    averaged : bool
        Whether each power is only the mean over its step. The reserves then cover every harvest with those means that
        the node could survive with its radio off. That adds the load of two steps to each.

    Returns
    -------
    Plan

    Raises
    ------
    ValueError
        If the load is above the mean harvest, or if the store is too small for the load. The message then gives the
        least storage that survives the log.

    Examples
    --------
    >>> from ehlib import Node, fit_plan, operate
    >>> node, week = Node(storage=10, load=1e-4, snr_per_watt=1000), ([0.01] * 12 + [0] * 12) * 7
    >>> plan = fit_plan(node, week, step=3600, hourly=False)
    >>> plan.reserves.round(2), operate(node, plan, week, step=3600).outage
    (array([5.4]), 0.0)
    """
    check_node(node)
    hourly, tolerances = check_flag("hourly", hourly), check_tolerances(margin, clock_error, floor, averaged)
    watts, step = check_power(power, step)
    require_enough_harvest(node, watts)
    require_survival(node, watts, step)
    ticks = lay_out(node, watts, step, start)
    reserves = Needs(node, watts, step, start, tolerances).reserves(node.storage, hourly, tolerances.margin)
    return Plan(reserves, fit_time_constants(node, ticks, reserves), tolerances=tolerances)


def fit_time_constants(node: Node, ticks: Ticks, reserves: Array) -> Array:
    """The time constants that send the most above these reserves, one for each."""
    from ehlib.practice.loops import node_gradient, node_rate

    radio, record, by_hour = radio_of(node), blank_record(ticks), np.resize(reserves, HOURS)

    def rate(slope: float) -> float:
        return node_rate(ticks, radio, node.storage, by_hour, np.full(HOURS, slope), record, EXACT)

    def rate_and_gradient(slopes: Array) -> tuple[float, Array]:
        value = node_rate(ticks, radio, node.storage, by_hour, slopes, record, EXACT)
        return value, node_gradient(ticks, radio, by_hour, slopes, record)

    # The scan doubles the slope, from a time constant as long as the log; a longer one would leave energy unspent.
    scan = np.geomspace(1 / ticks.hours.size, 1, 2 + int(math.log2(ticks.hours.size)))
    single = max(peaks(rate, scan, PRECISION), key=rate)
    slopes = np.full(reserves.size, single)
    if reserves.size > 1 and rate(single) > 0:
        least_log = math.log(min(ticks.seconds / LONGEST, single))
        # The hours differ greatly in curvature, so a memory of many steps saves a third of them.
        slopes = ascend(rate_and_gradient, slopes, least_log, ftol=LEAST_GAIN, maxcor=2 * HOURS)
    return ticks.seconds / slopes
