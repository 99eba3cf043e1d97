"""A harvest log as a node meets it: watts into the store, at known times of day."""

import warnings
from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from ehlib.logs.log import Log
from ehlib.model.checks import Array
from ehlib.practice import nights
from ehlib.practice.log_file import LogFile
from ehlib.practice.log_unit import LUX, Unit, parse_unit, unit_in
from ehlib.practice.time_of_day import find_start, name_clock
from ehlib.practice.units import with_unit

ASSUMED = "assumed; set unit if that is wrong"
RESTATED = ("file", "column", "header's line", "readings", "step", "span", "slots")  # the rest of a summary is shown


class Panel(NamedTuple):
    """Its area and efficiency serve for a log per area. Its power at one illuminance serves for a log in lux."""

    area: float
    efficiency: float
    power: float | None
    illuminance: float | None

    def conversion(self, unit: Unit) -> tuple[float, str]:
        """The factor from the unit's base to watts or joules in the store, and a description."""
        if unit.base == LUX:
            if not (self.power and self.illuminance):
                raise ValueError(
                    "the log is in lux, so set panel_power to what the panel delivers to the store in a known light, "
                    "and illuminance to that light, such as '50 uW' and '200 lx'"
                )
            rating = f"{with_unit(self.power, 'W')} at {with_unit(self.illuminance, 'lx')}"
            return self.power / self.illuminance, f"{rating}, and in proportion at other illuminances"
        if self.power or self.illuminance:
            raise ValueError(
                f"panel_power and illuminance are for a log in lux, but this one is in {unit.name:.40}; leave them out"
            )
        if unit.is_per_area:
            return self.area * self.efficiency, f"{self.area * 1e4:.4g} cm² at {100 * self.efficiency:.4g}%"
        return 1, "none; the log is the harvest"


@dataclass(frozen=True, eq=False)
class Supply:
    """`power` in W for each `step` in s, from `start` s after midnight on the `clock`. Both of those may be None."""

    log: Log
    power: Array
    step: float
    start: float | None
    unit_assumed: bool
    understood: dict[str, str]
    clock: str | None = None


def read_supply(
    file: LogFile,
    panel: Panel,
    *,
    load: float,
    unit: str | None,
    hold: float,
    step: float | None,
    start: str | None,
    stamps: str | None,
) -> Supply:
    """The keyword arguments are parameters of the `your_node` chapter."""
    file, log, found, source = _read_with_unit(file, unit, panel)
    if warning := log.summary.get("warning"):
        warnings.warn(f"{log.name}: {warning}", stacklevel=3)
    if not log.energies.any():
        raise ValueError(f"{log.name} holds no harvest: every slot of the column {log.column!r:.60} is 0")
    seconds = _step(log, step)
    factor, panel_text = panel.conversion(found)
    watts = found.size * factor / (1 if found.is_power else seconds)  # for each unit of the log
    power, silences = _keep_nights(file, log, watts, seconds, load, hold)

    begins, why = find_start(file, log, start, stamps)
    clock = None if begins is None else name_clock(file, log, start)
    left_out = (*RESTATED, "held") if silences else RESTATED
    understood = {
        "Log": f"the column “{log.column}” of {log.name}",
        "Its unit": f"{found.name}, {source}",
        "Its length": f"{with_unit(seconds * power.size, 's')}, in steps of {with_unit(seconds, 's')}",
        "Its start": why,
        "Its time zone": clock or "unknown",
        **{label.capitalize(): note for label, note in log.summary.items() if label not in left_out},
        **({"Hold": f"a reading is trusted for {with_unit(hold, 's')}"} if file.options.get("slot") else {}),
        **silences,
        "Panel": panel_text,
        "Harvest": f"{with_unit(power.mean(), 'W')} on average, and at most {with_unit(power.max(), 'W')}",
    }
    return Supply(log, power, seconds, begins, source == ASSUMED, understood, clock)


def _read_with_unit(file: LogFile, typed: str | None, panel: Panel) -> tuple[LogFile, Log, Unit, str]:
    """The file with `readings` settled, its log, the unit, and where that came from."""
    readings, log = file.options.get("readings"), None
    if typed:
        name, source = typed, "as given"
    else:
        log = _read(file.changed(readings=readings or "power"))
        name, source = _unit_of(log.column, readings, panel)
    unit = parse_unit(name)
    if unit is None:
        cause = f"got {name!r:.60}" if log is None else f"and the column {log.column!r:.60} does not settle it"
        raise ValueError(
            f"unit must be a power or an energy (mW, J), either per area (W/m2), or an illuminance (lx), {cause}. "
            "A current or a voltage alone does not give the harvest, so log their product"
        )
    if readings and unit.is_power != (readings == "power"):
        raise ValueError(
            f"readings is {readings!r}, but the log's unit, {name:.40} ({source}), is "
            f"{'a power' if unit.is_power else 'an energy'}; change readings or unit"
        )
    if unit.is_power:  # rows of power are averaged into a slot, and energies are added
        file = file.changed(readings="power")
    if log is None or not (readings or unit.is_power):
        log = _read(file)
    return file, log, unit, source


def _unit_of(column: str, readings: str | None, panel: Panel) -> tuple[str, str]:
    if named := unit_in(column):
        return named, "from the column's name"
    if panel.power or panel.illuminance:
        return LUX, "since the panel is rated in lux"
    return "W/m²" if readings in (None, "power") else "Wh/m²", ASSUMED


def _read(file: LogFile) -> Log:
    try:
        return file.read()
    except ValueError as error:
        if " or 'drop'" in str(error):
            raise ValueError(f"{error}. For a node, do not choose 'drop', which can make its nights vanish") from None
        raise


def _keep_nights(
    file: LogFile, log: Log, watts: float, step: float, load: float, hold: float
) -> tuple[Array, dict[str, str]]:
    """The log's power, and a note on any silences that were taken for darkness. A log that hides nights is refused."""
    power, options = log.energies * watts, file.options
    dropping = [name for name in nights.SAFE if options.get(name) == "drop" and "dropped" in log.summary]
    safe = file.changed(**nights.SAFE).read().energies * watts if dropping else power
    silent = np.zeros(safe.size, bool)
    if "held" in log.summary or (options.get("readings") == "meter" and options.get("slot")):
        silent = nights.in_long_silence(_without_rows(file, safe.size) & (safe > 0), step, hold)
        safe = np.where(silent, 0, safe)

    if options.get("missing") == "zero" and silent.any() and safe.any():
        total, least = with_unit(silent.sum() * step, "s"), with_unit(hold, "s")
        return safe, {"Taken for darkness": f"{total} in all, in spells of over {least} without a row"}
    if not (flattery := nights.flattery(power, safe, step, load)):
        return power, {}
    if dropping:
        remedy = " and ".join(f"{name} to {nights.SAFE[name]!r}" for name in dropping)
        raise ValueError(f"{log.name}: dropping rows hides dark spells, so {flattery}; set {remedy}")
    raise ValueError(
        f"{log.name}: a reading would hold through silences of over {with_unit(hold, 's')}, which may be nights, so "
        f"{flattery}; set missing to 'zero' to take them for darkness, or raise hold if the harvest did go on"
    )


def _without_rows(file: LogFile, count: int) -> Array:
    """Which of the first `count` slots have no reading above zero. Read as energies, readings stay in their slots."""
    sums = file.changed(readings="energy", **nights.SAFE).read().energies[:count]
    return np.pad(sums == 0, (0, count - sums.size))


def _step(log: Log, given: float | None) -> float:
    if log.step is None:
        if given is None:
            raise ValueError(f"{log.name} has no clock, so set step to the time between its rows, such as '10 min'")
        return given
    seconds = log.step / timedelta(seconds=1)
    if given not in (None, seconds):
        raise ValueError(
            f"step is {given:g} s, but the clock of {log.name} gives {seconds:g} s; "
            "leave step out, or set slot to change the length of a step"
        )
    return seconds
