"""The reserves that keep a node alive through a log. They depend on no time constant, and need no search.

The *need* N(t) is the energy that the load requires from time t on, with the radio off. One backward pass finds it.
A tick spends at most the level less the reserve. So if the reserve is at least the need throughout the tick, the level
never falls below the need.

An hour's reserve covers every tick that could use it: one that begins at any time in that hour, by a clock that may be
wrong. A log of means does not say when in its step a harvest came. At the worst it comes at the end of the step in
which a dark spell ends, and at the start of the step in which one begins. So the true need is at most the need at the
end of the step, plus the load of two steps.
"""

import math

import numpy as np

from ehlib.model.checks import Array
from ehlib.practice.node import HOURS, Node, Tolerances
from ehlib.practice.ticks import DAY, HOUR, SLACK, check_start

HIDDEN_STEPS = 2  # of darkness, that means can hide: one at each end of a dark spell


class Needs:
    """The largest need of a log, and the largest that each hour's reserve must cover."""

    def __init__(self, node: Node, power: Array, step: float, start: float, tolerances: Tolerances) -> None:
        from ehlib.practice.loops import needs

        self._step, self._surpluses = step, (power - node.load) * step
        self._at_edges = np.append(needs(self._surpluses), 0.0)
        self.largest = float(self._at_edges.max())

        early = min(tolerances.clock_error, DAY)
        late = early + node.tick + (step if tolerances.averaged else 0)
        self.hourly = self._by_hour(check_start(start), early, late)
        hidden = HIDDEN_STEPS * step * node.load if tolerances.averaged else 0
        self._added = tolerances.floor * self.largest + hidden

    def reserves(self, storage: float, hourly: bool, margin: float) -> Array:
        """One reserve, or one for each hour."""
        covered = self.hourly if hourly else np.array([self.largest])
        return np.minimum(margin * covered + self._added, storage)

    def _by_hour(self, start: float, early: float, late: float) -> Array:
        """The largest need from `early` seconds before each hour of the day to `late` seconds after its end."""
        if early + late >= DAY:
            return np.full(HOURS, self.largest)
        end = start + self._surpluses.size * self._step
        first = int(start // HOUR)
        hours = np.arange(first, max(math.ceil(end / HOUR - SLACK), first + 1))  # all that the log reaches
        begins = hours * HOUR - start
        largest = np.full(HOURS, -math.inf)
        np.maximum.at(largest, hours % HOURS, self._largest_between(begins - early, begins + HOUR + late))
        return np.where(np.isfinite(largest), largest, self.largest)

    def _largest_between(self, begins: Array, ends: Array) -> Array:
        """The need is monotone within a step. So it is largest at an end of the span, or at the edge of a step."""
        (first, at_begins), (last, at_ends) = self._at(begins), self._at(ends)
        bounds = np.column_stack([first + 1, last + 1]).ravel()
        at_edges = np.maximum.reduceat(self._at_edges, bounds)[::2]
        return np.maximum.reduce([at_begins, at_ends, np.where(last > first, at_edges, 0)])

    def _at(self, times: Array) -> tuple[Array, Array]:
        """The step in which each time lies, and the need then. A time outside the log counts as its nearer end."""
        count = self._surpluses.size
        positions = np.clip(times / self._step, 0, count)
        steps = np.minimum(positions.astype(int), count - 1)
        still_to_come = (steps + 1 - positions) * self._surpluses[steps]
        return steps, np.maximum(self._at_edges[steps + 1] - still_to_come, 0)
