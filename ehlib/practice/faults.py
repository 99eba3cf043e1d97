"""How a plan fares on a node that differs from its model: in its clock, its store, its reading or its panel.

A *brown-out* is one unbroken run of ticks with an outage. A *silence* is one in which the radio sends nothing.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ehlib.model.checks import Array
from ehlib.practice.node import Capacitor, Gauge, Node, Plan
from ehlib.practice.operation import record_run
from ehlib.practice.ticks import HOUR, Ticks

STORE_LOST = 0.2  # a capacitor's usual tolerance
PANEL_LOST = 0.5
VOLTS_HIGH = 0.02  # the error in reading a capacitor
STORE_HIGH = 0.01  # the error in reading any other store, as a fraction of its storage


class Fault(NamedTuple):
    hours_fast: int = 0
    store_lost: float = 0  # the firmware still reckons with the whole store
    reads_high: bool = False
    panel_lost: float = 0


class Survival(NamedTuple):
    brown_outs: int
    longest_silence: float  # in s


def try_faults(node: Node, capacitor: Capacitor | None, plan: Plan, ticks: Ticks) -> dict[str, Survival]:
    """A run with no fault, with each fault alone, and with all at once, each under its description."""
    hours = max(math.ceil(plan.tolerances.clock_error / HOUR), 1) if plan.tolerances else 1
    error = f"{1000 * VOLTS_HIGH:g} mV" if capacitor else f"{STORE_HIGH:.0%} of the store"
    faults = {
        "No fault": Fault(),
        f"Clock {hours} h fast": Fault(hours_fast=hours),
        f"Clock {hours} h slow": Fault(hours_fast=-hours),
        f"Store {STORE_LOST:.0%} smaller": Fault(store_lost=STORE_LOST),
        f"Reading {error} high": Fault(reads_high=True),
        f"Dirty panel, {PANEL_LOST:.0%} less harvest": Fault(panel_lost=PANEL_LOST),
        "All at once, with the fast clock": Fault(hours, STORE_LOST, True, PANEL_LOST),
    }
    return {label: _try(fault, node, capacitor, plan, ticks) for label, fault in faults.items()}


def _try(fault: Fault, node: Node, capacitor: Capacitor | None, plan: Plan, ticks: Ticks) -> Survival:
    gauge = Gauge(gain=1 / (1 - fault.store_lost))
    if fault.reads_high and capacitor:
        gauge = gauge._replace(volts_high=VOLTS_HIGH, farads=float(capacitor.farads), v_min=float(capacitor.v_min))
    elif fault.reads_high:
        gauge = gauge._replace(joules_high=STORE_HIGH * node.storage)
    if fault.panel_lost:
        harvests = ticks.surpluses + ticks.load * ticks.parts
        ticks = ticks._replace(surpluses=ticks.surpluses - fault.panel_lost * harvests)
    node = replace(node, storage=(1 - fault.store_lost) * node.storage)
    plan = Plan(np.roll(plan.reserves, -fault.hours_fast), np.roll(plan.time_constants, -fault.hours_fast))

    _, record = record_run(node, plan, ticks, gauge)
    silences = _run_lengths(record.outages | (record.draws == 0))
    longest = min(silences.max(initial=0), ticks.span)  # the last tick may be cut short
    return Survival(_run_lengths(record.outages).size, float(longest * ticks.seconds))


def _run_lengths(flags: Array) -> Array:
    """The length of each unbroken run of True."""
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return changes[1::2] - changes[::2]
