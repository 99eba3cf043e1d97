"""The reader's own system, from the parameters of the `your_system` notebook, in the paper's units."""

import warnings
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import pandas as pd
from IPython import get_ipython

from ehlib.logs.log import Log
from ehlib.logs.traces import read_log
from ehlib.model.arrivals import Discrete
from ehlib.model.checks import Array, number
from ehlib.model.law_text import name_arguments, parse_law
from ehlib.model.system import System
from ehlib.publish.markdown import escape
from ehlib.publish.page import say
from ehlib.publish.samples import sample_log

LEAST_MCR = 1e-5  # below it, the solver may not converge under fading
DOUBLINGS = range(-5, 4)  # the battery is sized from 1/32 of its capacity to 8 times it
DAY = timedelta(days=1)


@dataclass(frozen=True, eq=False)
class Harvest:
    """A system and the name of its arrivals. The other fields are None for a distribution."""

    name: str
    system: System
    trace: Array | None = None
    log: Log | None = None
    slots_per_day: int | None = None

    @property
    def capacities(self) -> list[float]:
        """The capacities among which to size the battery, from the smallest. Its own is one of them."""
        return [self.system.capacity * 2.0**k for k in DOUBLINGS if self.system.mcr / 2.0**k >= LEAST_MCR]


def load_harvest(
    *,
    capacity: float,
    scale: float,
    trace: str | pd.Series | None = None,
    law: str | None = None,
    fading: str = "static",
    slots_per_day: int | None = None,
    seed: int = 0,
    **reading: Any,
) -> Harvest:
    """The harvest and battery that the parameters of the `your_system` chapter describe, times `scale`.

    `reading` holds options of `read_log`, whose warning is written on the page. `seed` is not used; it is taken so that
    all the parameters can be passed.

    Returns
    -------
    Harvest
        Its `.name`, the `.system` with independent arrivals, and the `.capacities` among which to size the battery.
        A log also gives the scaled `.trace`, the `.log` as it was read, and `.slots_per_day`, which is None if the
        time of day is unknown and 1 if it is to be ignored.

    Examples
    --------
    >>> mine = load_harvest(capacity=600, scale=0.01)
    >>> mine.name, mine.system.capacity, mine.slots_per_day
    ('greensboro-ghi.csv', 6.0, 24)
    """
    has_trace = isinstance(trace, pd.Series | pd.DataFrame) or bool(trace)
    if has_trace and law:
        raise ValueError("give trace or law, not both")
    size = number("capacity times scale", capacity * scale, 1e-6, 1e9, "[]")
    if law:
        system = System(size, parse_law(law, scale), fading)
        found = Harvest(name_arguments(law), system)
    else:
        log = _read(trace if has_trace else sample_log(), reading)
        if not log.energies.any():
            raise ValueError(f"{log.name} holds no harvest: every slot of the column {log.column!r:.60} is 0")
        energies = scale * log.energies
        found = Harvest(log.name, System(size, Discrete(energies), fading), energies, log, _day(log, slots_per_day))
    if found.system.mcr < LEAST_MCR:
        raise ValueError(
            f"capacity must be at most {1 / LEAST_MCR:,.0f} times the mean arrival, "
            f"but it is {1 / found.system.mcr:.3g} times; give both in the same units"
        )
    return found


def _read(source: Any, options: dict[str, Any]) -> Log:
    """`read_log`, whose warning a notebook gives as prose. A Python warning would stop a chapter's run."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        log = read_log(source, **options)
    if (warning := log.summary.get("warning")) is None:
        return log
    if get_ipython() is None:
        warnings.warn(f"{log.name}: {warning}", stacklevel=3)
    else:
        say(f"**Check how the log was read.** In {escape(log.name)}, {escape(warning)}.")
    return log


def _day(log: Log, given: int | None) -> int | None:
    """The slots in a day. The user's number serves where there is no clock, and 1 is always allowed."""
    if log.step is None or given == 1:
        return given
    if given is not None and given * log.step != DAY:
        raise ValueError(
            f"slots_per_day is {given:,}, but the clock of {log.name} gives {DAY / log.step:,.6g} slots a day; "
            "leave slots_per_day out, or set slot to change the length of a slot"
        )
    return log.slots_per_day


def load(**parameters: Any) -> Harvest:
    """`load_harvest`, for the notebook of release 0.1.0 too. That one has no `readings`, and calls every log hourly."""
    if "readings" not in parameters:
        parameters["slots_per_day"] = None
    return load_harvest(**parameters)
