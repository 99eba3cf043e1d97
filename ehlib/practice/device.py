"""The reader's own node and log, from the parameters of the `your_node` notebook, in SI units."""

import math
from dataclasses import dataclass
from typing import Any

from ehlib.logs.traces import SAMPLE
from ehlib.model.checks import number
from ehlib.practice.log_file import LogFile
from ehlib.practice.node import Capacitor, Node
from ehlib.practice.operation import require_enough_harvest, require_survival
from ehlib.practice.supply import Panel, Supply, read_supply
from ehlib.practice.ticks import HOUR
from ehlib.practice.units import with_unit

SAMPLE_FARADS = 1.0  # the store, if neither a storage nor a capacitance is given


@dataclass(frozen=True, eq=False)
class Device:
    """A node and its harvest. `load_node` describes the attributes."""

    node: Node
    capacitor: Capacitor | None
    supply: Supply
    understood: dict[str, str]


def load_node(
    *,
    load: float,
    snr: float,
    snr_power: float,
    trace: str | None = None,
    unit: str | None = None,
    area: float = 1,
    efficiency: float = 1,
    panel_power: float | None = None,
    illuminance: float | None = None,
    storage: float | None = None,
    capacitance: float | None = None,
    v_max: float = 5,
    v_min: float = 2,
    circuit_power: float = 0,
    max_power: float | None = None,
    bandwidth: float = 1,
    tick: float = 60,
    margin: float = 1.25,
    clock_error: float = 0,
    floor: float = 0,
    plan: str | None = None,
    hold: float = 3 * HOUR,
    stamps: str | None = None,
    start: str | None = None,
    step: float | None = None,
    **reading: Any,
) -> Device:
    """The node and the harvest that the parameters of the `your_node` chapter describe, each as a number in SI units.

    `reading` holds options of `read_log`. A node that cannot survive the log is refused, as by `fit_plan`. So is
    a log whose dark spells would vanish, because rows are dropped or a reading holds for longer than `hold`.

    Returns
    -------
    Device
        The `.node`; its `.capacitor` (`.farads`, `.v_max`, `.v_min`) or None; what was `.understood`, as a dict from
        labels to plain text; and the `.supply`. That has the `.log`, its `.power` in W, its `.step` in s, its
        `.start` in s after midnight and the name of its `.clock` (both None if the time of day is unknown), and
        `.unit_assumed` if nothing gave a unit.

    Examples
    --------
    >>> mine = load_node(load=16.5e-6, snr=1, snr_power=1e-3, area=5e-4, efficiency=0.12)
    >>> mine.node.storage, mine.supply.step, mine.understood["Panel"]
    (10.5, 3600.0, '5 cm² at 12%')
    """
    if storage and capacitance:
        raise ValueError("give storage or capacitance, not both")
    capacitor = Capacitor(capacitance or SAMPLE_FARADS, v_max, v_min)
    if not storage and v_min >= v_max:
        raise ValueError(f"v_min must be below v_max, got {v_min:g} V and {v_max:g} V")
    node = Node(storage or capacitor.storage, load, snr / snr_power, circuit_power, max_power or math.inf, tick)
    file, panel = LogFile(trace or SAMPLE, reading), Panel(area, efficiency, panel_power, illuminance)
    hold = number("hold", hold, ends="[]")
    supply = read_supply(file, panel, load=load, unit=unit, hold=hold, step=step, start=start, stamps=stamps)
    if plan == "hourly" and supply.start is None:
        raise ValueError(f"plan is 'hourly', but the log's time of day is {supply.understood['Its start']}")
    require_enough_harvest(node, supply.power)
    require_survival(node, supply.power, supply.step)

    volts = f", in {with_unit(capacitor.farads, 'F')} between {v_min:.4g} V and {v_max:.4g} V"
    most = f"at most {with_unit(max_power, 'W')} in all" if max_power else "no upper limit"
    understood = supply.understood | {
        "Storage": with_unit(node.storage, "J", 4) + ("" if storage else volts),
        "Load": with_unit(load, "W", 4),
        "Radio": f"{with_unit(circuit_power, 'W')} to be on, and {most}",
        "Link": f"an SNR of {10 * math.log10(snr):z.1f} dB when the radio draws {with_unit(snr_power, 'W')} beyond "
        f"that, in {with_unit(bandwidth, 'Hz')}".replace("-", "−"),
        "Tick": with_unit(tick, "s"),
        "Margin": f"{margin:g}",
        "Clock error": f"up to {with_unit(clock_error, 's')}, fast or slow",
        "Floor": f"{100 * floor:.4g}% of the largest need",
    }
    return Device(node, None if storage else capacitor, supply, understood)
