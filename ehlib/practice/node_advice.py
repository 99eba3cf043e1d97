"""Which plan to program in a node, judged on weeks of the log that it was not fitted to.

The log's whole weeks go alternately to two halves, and each half is joined end to end. Every candidate is fitted to the
first half and run on the second. The one that is chosen is then fitted again, to the whole log.

A long log has too many ticks for a search. Longer ticks would lengthen the time constants, so those are fitted to a
sample of the log instead. The reserves always come from all of it, and every test runs through all of its weeks.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property

import numpy as np

from ehlib.model.checks import Array, choice
from ehlib.practice.faults import Survival, try_faults
from ehlib.practice.node import Capacitor, Node, Operation, Plan, check_tolerances
from ehlib.practice.operation import follow, foresight, least_storage, require_enough_harvest, require_survival
from ehlib.practice.planning import fit_time_constants
from ehlib.practice.reserves import Needs
from ehlib.practice.ticks import DAY, HOUR, Ticks, check_power, lay_out
from ehlib.practice.weeks import WEEK, Stretch
from ehlib.theory.slopes import maximin_slope

PLANS = {"two numbers": False, "hourly plan": True}  # whether each is hourly
LEAST_WEEKS = 4  # two for each half, so that no fit rests on a single week
SIZING_WEEKS = 7  # for another storage, the time constants are fitted on at most so many, evenly spaced, to save time
WORTHWHILE_GAIN = 0.01  # of foresight: an hourly plan needs a clock and a table, so it must gain this much
WINDOWS = (HOUR, 6 * HOUR, DAY, WEEK)  # the running mean may take the best of these
SEARCH_TICKS = 600_000  # a search runs through about so many at most: a year of minutes, or a week of seconds
TEST_TICKS = 3_200_000  # in the whole log, which is six years of minutes; with more, the tests use longer ticks
TICKS_TO_FILL = 20  # a tick is short enough if the brightest harvest takes so many to fill the store
ROUND_TICKS = (1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, HOUR)  # each divides an hour


class NodeAdvice:
    """What to program in a node, for a log of power. The arguments are those of `fit_plan`.

    A `start` of None means that the time of day is unknown, so that no hourly plan can be advised.

    Attributes
    ----------
    node : Node
        The node for which the time constants are fitted. A tick under a minute may be lengthened on a long log, but
        only to about a twentieth of the shortest time in which the store can fill, or to a second.
    test_tick : float
        The tick of every run, in s. It is longer than that node's if the log would have over 3.2 million. A shorter
        time constant then counts as one tick, so the run may understate the data.
    is_sampled : bool
        Whether the log has so many ticks that the time constants were fitted to a sample of it.
    untested : str or None
        Why no weeks were held out: the log is "short", or "uneven", so that the node could not live on each half
        alone. The candidates are then fitted to and run on the whole log.
    runs : dict
        The result of `operate` on the held-out weeks for "no reserve", "maximin linear", "two numbers", "hourly plan"
        and "running mean", and that of "foresight". `window` is the running mean's length, in s.
    gain : float
        What the hourly plan gains over the two numbers, as a fraction of foresight.
    plans : dict
        The "two numbers", and the "hourly plan" if it could be advised, each fitted to the whole log.
    choice, plan
        The name of the one with less outage on the held-out weeks, and that plan. If they tie, it is "hourly plan"
        only if that gains at least `worthwhile_gain`.
    least_storage : float
        The smallest store that survives the whole log, in J. `largest_reserve` is that with the tolerances added.

    Examples
    --------
    >>> from ehlib import Node
    >>> advice = NodeAdvice(Node(10, 1e-4, 1000, tick=600), ([0.01] * 12 + [0] * 12) * 28, step=3600)
    >>> advice.choice, advice.runs[advice.choice].outage, round(advice.least_storage, 2)
    ('hourly plan', 0.0, 4.32)
    """

    worthwhile_gain = WORTHWHILE_GAIN

    def __init__(
        self,
        node: Node,
        power: Array,
        step: float,
        *,
        margin: float = 1.25,
        start: float | None = 0,
        clock_error: float = 0,
        floor: float = 0,
        averaged: bool = False,
    ) -> None:
        self._log = log = Stretch(*check_power(power, step))
        self._tolerances, self._start = check_tolerances(margin, clock_error, floor, averaged), start or 0
        require_survival(node, *log)
        require_enough_harvest(node, log.power)
        self.least_storage = least_storage(node.load, *log)

        self._sample = log.one_year() if log.duration / node.tick > SEARCH_TICKS else log
        self.node = replace(node, tick=_search_tick(node, self._sample))
        self.is_sampled = log.duration / self.node.tick > SEARCH_TICKS or self._sample is not log
        self.test_tick = _at_least(self.node.tick, log.duration / TEST_TICKS)

        self.untested = self._why_untested()
        self._fitted, self._held_out = (log, log) if self.untested else log.halves()
        self._fitted_sample = self._sample if self.untested else self._sample.halves()[0]
        self._held_out_ticks = self._test_ticks(self._held_out)
        self._needs, self._whole_needs = self._needs_of(self._fitted), self._needs_of(log)
        self.largest_reserve = self._whole_needs.reserves(math.inf, False, self._tolerances.margin).item()

        # The fits to the whole log take as long as the test, so another core makes them meanwhile.
        allowed = PLANS if start is not None and not self.untested else ["two numbers"]
        with ThreadPoolExecutor(1) as pool:
            fitting = {name: pool.submit(self.fit, name) for name in allowed}
            ticks = self._search_ticks(self._fitted_sample)
            self._tested_plans = self._fit_both(self.node, ticks)
            self.window, self.runs = self._test_candidates(ticks)
        self.plans = {name: future.result() for name, future in fitting.items()}

        most = self.runs["foresight"].rate
        self.gain = (self.runs["hourly plan"].rate - self.runs["two numbers"].rate) / most if most else 0.0
        preferred = "hourly plan" if self.gain >= WORTHWHILE_GAIN else "two numbers"
        self.choice = min(allowed, key=lambda name: (self.runs[name].outage, name != preferred))
        self.plan = self.plans[self.choice]

    def fit(self, name: str) -> Plan:
        """The "two numbers" or the "hourly plan" for the whole log, whether or not it could be advised."""
        hourly = PLANS[choice("name", name, PLANS)]
        return self._fit(self.node, self._whole_needs, self._search_ticks(self._sample), hourly)

    def run(self, plan: Plan) -> Operation:
        """A plan's run through the whole log, with ticks of `test_tick`."""
        return follow(self.node, plan, self._whole_ticks)

    def faults(self, plan: Plan, capacitor: Capacitor | None = None) -> dict[str, Survival]:
        """A plan's `.brown_outs` and `.longest_silence` in s through the whole log, by the description of a fault.

        The faults are a wrong clock, a smaller store, a reading that is too high, a dirty panel, and all at once.
        """
        return try_faults(self.node, capacitor, plan, self._whole_ticks)

    def at_margin(self, margin: float) -> dict[str, Operation]:
        """The held-out runs of the two numbers and the hourly plan, with another margin and the same time constants."""
        runs = {}
        for name, hourly in PLANS.items():
            reserves = self._needs.reserves(self.node.storage, hourly, margin)
            runs[name] = self._test(self.node, Plan(reserves, self._tested_plans[name].time_constants))
        return runs

    def at_storage(self, storage: float) -> dict[str, Operation] | None:
        """The held-out runs of the two numbers, the hourly plan and foresight, or None if this store is too small."""
        node = replace(self.node, storage=storage)
        if storage < self.least_storage or not _lives(node, self._fitted, self._held_out):
            return None
        plans = self._tested_plans if node == self.node else self._fit_both(node, self._sizing_ticks)
        runs = {name: self._test(node, plan) for name, plan in plans.items()}
        return runs | {"foresight": foresight(node, *self._held_out)}

    def _why_untested(self) -> str | None:
        if self._log.count(WEEK) < LEAST_WEEKS:
            return "short"
        return None if _lives(self.node, *self._log.halves()) else "uneven"

    def _test_candidates(self, ticks: Ticks) -> tuple[float, dict[str, Operation]]:
        """The running mean's window, and each candidate's run on the held-out weeks. They are fitted to `ticks`."""
        node, reserve = self.node, self._tested_plans["two numbers"].reserves
        no_reserve = Plan(0, fit_time_constants(node, ticks, np.zeros(1)))
        papers = _maximin_plan(node, self._fitted.power, reserve.item())
        plans = {"no reserve": no_reserve, "maximin linear": papers, **self._tested_plans}
        runs = {name: self._test(node, plan) for name, plan in plans.items()}
        window = max(WINDOWS, key=lambda window: _running_mean(node, ticks, reserve, window).rate)
        runs["running mean"] = _running_mean(node, self._held_out_ticks, reserve, window)
        runs["foresight"] = foresight(node, *self._held_out)
        return window, runs

    def _needs_of(self, part: Stretch) -> Needs:
        return Needs(replace(self.node, tick=self.test_tick), *part, self._start, self._tolerances)

    def _fit(self, node: Node, needs: Needs, ticks: Ticks, hourly: bool) -> Plan:
        reserves = needs.reserves(node.storage, hourly, self._tolerances.margin)
        return Plan(reserves, fit_time_constants(node, ticks, reserves), tolerances=self._tolerances)

    def _fit_both(self, node: Node, ticks: Ticks) -> dict[str, Plan]:
        """The reserves of the whole fitted half, with the time constants that suit these ticks."""
        return {name: self._fit(node, self._needs, ticks, hourly) for name, hourly in PLANS.items()}

    def _test(self, node: Node, plan: Plan) -> Operation:
        return follow(node, plan, self._held_out_ticks)

    def _search_ticks(self, part: Stretch) -> Ticks:
        """The ticks of a part of the sample. If a year of them would still be too many, only some days are kept."""
        fraction = SEARCH_TICKS * self.node.tick / self._sample.duration
        return lay_out(self.node, *part.typical_days(fraction), self._start)

    def _test_ticks(self, part: Stretch) -> Ticks:
        return lay_out(replace(self.node, tick=self.test_tick), *part, self._start)

    @cached_property
    def _whole_ticks(self) -> Ticks:
        return self._test_ticks(self._log)

    @cached_property
    def _sizing_ticks(self) -> Ticks:
        part = self._fitted_sample
        if not self.untested:
            part = part.pick(WEEK, slice(None, None, math.ceil(part.count(WEEK) / SIZING_WEEKS)))
        return self._search_ticks(part)


def _search_tick(node: Node, sample: Stretch) -> float:
    """The node's tick, lengthened until a search can afford the sample, but only while it is short enough."""
    time_to_fill = node.storage / sample.power.max() if sample.power.any() else math.inf
    short_enough = max(time_to_fill / TICKS_TO_FILL, ROUND_TICKS[0])
    return _at_least(node.tick, min(sample.duration / SEARCH_TICKS, short_enough))


def _at_least(tick: float, least: float) -> float:
    return tick if tick >= least else next((each for each in ROUND_TICKS if each >= least), least)


def _lives(node: Node, *parts: Stretch) -> bool:
    """Whether the node could live on each of these parts alone."""
    return all(
        power.any() and node.load <= power.mean() and least_storage(node.load, power, step) <= node.storage
        for power, step in parts
    )


def _maximin_plan(node: Node, power: Array, reserve: float) -> Plan:
    """The paper's maximin linear policy, with a tick for a slot and the store above the reserve for a battery."""
    usable = node.storage - reserve
    if usable <= 0:
        return Plan(reserve, node.tick)
    mcr = np.minimum(power * node.tick / usable, 1).mean()
    slope = maximin_slope(usable / node.tick * node.snr_per_watt, min(mcr, 1 - 1e-9))  # the formula needs p < 1
    return Plan(reserve, node.tick / slope)


def _running_mean(node: Node, ticks: Ticks, reserve: Array, window: float) -> Operation:
    """Draw the mean harvest of the last `window` seconds less the load, as far as the reserve allows."""
    gained = np.r_[0, np.cumsum(ticks.surpluses)][ticks.firsts[:-1]]  # by the start of each tick
    now = np.arange(gained.size)
    then = np.maximum(now - math.ceil(window / ticks.seconds), 0)
    mean = (gained - gained[then]) / (np.maximum(now - then, 1) * ticks.seconds)
    return follow(node, Plan(reserve, ticks.seconds), ticks._replace(max_draws=mean.clip(0, node.max_power)))
