"""Which slopes to program for a harvest log, judged on parts of the log that they were not fitted to.

The log is cut into equal parts, which go alternately to two halves. Each candidate is fitted to each half. The log is
then replayed once in its true order, and every slot uses the slopes that were fitted to the other half. The winner of
that replay is fitted again to the whole log.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from ehlib.logs.log import Log
from ehlib.model.checks import Array
from ehlib.model.system import System
from ehlib.practice.offline import offline_optimum
from ehlib.practice.replay import replay
from ehlib.practice.tuning import best_slopes, climb, papers_slope

SINGLE_SLOPES = ("greedy", "maximin-linear", "best slope")  # simplest first, since a tie goes to the first
SCHEDULE = "daily schedule"
WORTHWHILE_GAIN = 0.01  # a schedule needs a clock and a table, so it must beat the single slope by this fraction
LEAST_PARTS = 4  # two for each half, so that no fit rests on a single day or week
LEAST_SLOTS = 48  # with fewer, a half is too small a sample for its score to mean anything
BLOCKS = 8  # the parts of a log without whole days: long enough to keep its memory, and enough to share its trends
LEAST_BLOCK = 25  # slots; in shorter blocks the joins would hide how long the dark spells last
MOST_FITTED = 50_000  # slots of a half, roughly; a longer half is fitted on evenly spaced parts, to bound the time
HOURS = 24  # slots in the same hour share a slope: more slopes would take far longer to fit, and would fit noise


class Harvest(Protocol):
    """What the advice needs of the result of `ehlib.publish.load_harvest`."""

    @property
    def system(self) -> System: ...

    @property
    def trace(self) -> Array | None: ...

    @property
    def log(self) -> Log | None: ...

    @property
    def slots_per_day(self) -> int | None: ...


@dataclass(frozen=True)
class Split:
    """A cut of a log into parts of `length` slots, which are `unit`: "weeks", "days" or "blocks"."""

    unit: str
    length: int

    def sample(self, trace: Array, half: int) -> Array:
        """The parts on which a half (0 or 1) is fitted, joined end to end."""
        stride = 2 * math.ceil(trace.size / 2 / MOST_FITTED)
        return trace[np.arange(trace.size) // self.length % stride == half]


def choose_split(trace: Array, slots_per_day: int | None) -> Split | None:
    """The first of weeks, days and blocks that leaves enough parts, with some harvest in each half."""
    # With one slot a day, alternate days would leave nothing of the log's order in a half.
    splits = [Split("weeks", 7 * slots_per_day)] if slots_per_day else []
    if slots_per_day and slots_per_day > 1:
        splits.append(Split("days", slots_per_day))
    splits.append(Split("blocks", max(math.ceil(trace.size / BLOCKS), LEAST_BLOCK)))
    for split in splits:
        long_enough = trace.size >= max(LEAST_PARTS * split.length, LEAST_SLOTS)
        if long_enough and split.sample(trace, 0).any() and split.sample(trace, 1).any():
            return split
    return None


class Advice:
    """What to program for a harvest log, on a static channel.

    The candidates are "greedy", "maximin-linear", "best slope" and, if whole days can be held out, "daily schedule".

    Parameters
    ----------
    harvest : the result of `load_harvest` for a log
    capacity : float, optional
        SNR-normalized. By default it is the harvest's own.

    Attributes
    ----------
    split
        The parts that were held out: their `.unit` ("weeks", "days" or "blocks") and `.length` in slots. It is None if
        nothing can be held out, and the candidates are then fitted to and scored on the whole log.
    earned : dict
        Each candidate's held-out throughput, in the log's true order.
    offline : float
        The offline optimum of the log.
    single, choice : str
        The single slope that earned most, and the candidate to program. The schedule is chosen only if its `gain`
        over that slope is at least `worthwhile_gain`. The gain is a fraction, and is None if no schedule was tried.
    slopes : dict
        Each candidate's slopes, fitted to the whole log. Slot t uses `slopes[t % len(slopes)]`.
    first_slot : int
        How many slots after midnight the log begins, or 0 if it does not give the time of day.

    Examples
    --------
    >>> from ehlib.publish import load_harvest
    >>> advice = Advice(load_harvest(capacity=600, scale=0.01))
    >>> advice.split.unit, advice.choice, len(advice.slopes[advice.choice])
    ('weeks', 'daily schedule', 24)
    """

    worthwhile_gain = WORTHWHILE_GAIN

    def __init__(self, harvest: Harvest, capacity: float | None = None) -> None:
        if harvest.trace is None or harvest.log is None:
            raise ValueError("harvest must come from a log, since a distribution has no parts to hold out")
        self._trace, self._log, self._day = harvest.trace, harvest.log, harvest.slots_per_day or 1
        self._capacity = harvest.system.capacity if capacity is None else capacity
        self.first_slot = _slots_since_midnight(self._log)
        # Even where the user has the time of day ignored, the halves should get equal amounts of day and night.
        self.split = choose_split(self._trace, self._day if self._day > 1 else self._log.slots_per_day)
        self._scheduled = self._day > 1 and self.split is not None and self.split.unit != "blocks"

        unseen = self.slopes if self.split is None else self._cross_fit(self.split)
        self.earned = {name: self._earned(slopes) for name, slopes in unseen.items()}
        self.offline = offline_optimum(self._trace, self._capacity).value
        self.single = max(SINGLE_SLOPES, key=self.earned.__getitem__)
        self.gain = self.earned[SCHEDULE] / self.earned[self.single] - 1 if self._scheduled else None
        self.choice = SCHEDULE if self.gain is not None and self.gain >= WORTHWHILE_GAIN else self.single

    @cached_property
    def slopes(self) -> dict[str, Array]:
        return self._fit(self._trace)

    def timetable(self) -> dict[str, list[str] | list[int] | Array]:
        """The daily schedule as two columns: each slot's "time" on the log's clock, from midnight, and its "slope".

        Where the log does not give the time of day, the first column is "slot", counted from 0 at its first row.
        """
        if not self._scheduled:
            raise ValueError("there is no daily schedule, since whole days could not be held out of this log")
        start, step = self._log.start, self._log.step
        if start is None or step is None:
            return {"slot": list(range(self._day)), "slope": self.slopes[SCHEDULE]}
        times = [(start + slot * step).time() for slot in range(self._day)]
        precision = "auto" if any(time.second or time.microsecond for time in times) else "minutes"
        labels = [time.isoformat(precision) for time in sorted(times)]
        return {"time": labels, "slope": np.roll(self.slopes[SCHEDULE], self.first_slot)}

    def _cross_fit(self, split: Split) -> dict[str, Array]:
        """Each candidate's slope in every slot of the log, from the half that the slot is not in."""
        slots = np.arange(self._trace.size)
        other_half = 1 - slots // split.length % 2
        fits = [self._fit(split.sample(self._trace, half)) for half in (0, 1)]
        slopes = {name: np.array([fit[name] for fit in fits]) for name in fits[0]}
        return {name: both[other_half, slots % both.shape[1]] for name, both in slopes.items()}

    def _fit(self, trace: Array) -> dict[str, Array]:
        maximin = papers_slope(trace, self._capacity)
        best = best_slopes(trace, self._capacity)
        fitted = dict(zip(SINGLE_SLOPES, (np.ones(1), np.array([maximin]), best.slopes), strict=True))
        if self._scheduled:
            since_midnight = (np.arange(self._day) + self.first_slot) % self._day
            hours = since_midnight * min(HOURS, self._day) // self._day
            fitted[SCHEDULE] = climb(trace, self._capacity, hours, best.slopes[0])
        return fitted

    def _earned(self, slopes: Array) -> float:
        return replay(self._trace, self._capacity, slopes).value


def _slots_since_midnight(log: Log) -> int:
    if log.start is None or log.step is None:
        return 0
    return (log.start - log.start.replace(hour=0, minute=0, second=0, microsecond=0)) // log.step
