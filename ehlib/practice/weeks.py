"""Parts of a log of power, cut at whole days or weeks so that each keeps its time of day."""

import math
from typing import NamedTuple

import numpy as np

from ehlib.model.checks import Array
from ehlib.practice.ticks import DAY, SLACK

WEEK = 7 * DAY
YEAR_WEEKS = 52  # an even number, so the even weeks of `one_year` are even weeks of the log
LEAST_DAYS = 3  # in a sample


class Stretch(NamedTuple):
    """The power in W for each step, and that step in s."""

    power: Array
    step: float

    @property
    def duration(self) -> float:
        return self.power.size * self.step

    def count(self, period: float) -> int:
        """How many whole periods it holds."""
        return int(self.duration / period + SLACK)

    def pick(self, period: float, which: slice | Array) -> "Stretch":
        """Some of its whole periods, joined end to end."""
        count, steps = self.count(period), math.ceil(period / self.step - SLACK)
        power, step = self
        if not math.isclose(steps * step, period):  # divide the harvest anew, among steps that fill a period
            edges = np.arange(count * steps + 1) * (period / steps)
            harvested = np.interp(edges, np.arange(power.size + 1) * step, np.r_[0, np.cumsum(power * step)])
            power, step = np.diff(harvested).clip(0) / (period / steps), period / steps
        return Stretch(power[: count * steps].reshape(count, steps)[which].ravel(), step)

    def halves(self) -> tuple["Stretch", "Stretch"]:
        """The even weeks and the odd weeks."""
        return self.pick(WEEK, slice(0, None, 2)), self.pick(WEEK, slice(1, None, 2))

    def one_year(self) -> "Stretch":
        """A year with its seasons in order, which takes a fortnight from each of the log's years in turn."""
        count = self.count(WEEK)
        if count <= YEAR_WEEKS:
            return self
        weeks = np.arange(YEAR_WEEKS)
        years = np.ceil((count - weeks) / YEAR_WEEKS).astype(int)  # how many of the log's years have each week
        return self.pick(WEEK, weeks + YEAR_WEEKS * (weeks // 2 % years))

    def typical_days(self, fraction: float) -> "Stretch":
        """This fraction of the days, in their order. They are evenly spaced in rank, from the dark to the bright."""
        count = self.count(DAY)
        wanted = max(round(fraction * count), LEAST_DAYS)
        if wanted >= count:
            return self
        by_harvest = np.argsort(self.pick(DAY, slice(None)).power.reshape(count, -1).sum(axis=1), kind="stable")
        ranks = ((np.arange(wanted) + 0.5) * count / wanted).astype(int)
        return self.pick(DAY, np.sort(by_harvest[ranks]))
