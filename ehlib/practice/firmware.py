"""A plan as a C header, with one function from the hour and the measured level to the power that the radio may draw."""

import math
import textwrap

from ehlib import __version__
from ehlib.model.checks import Array
from ehlib.practice.device import Device
from ehlib.practice.node import Plan

TEMPLATE = """\
/* A power plan from ehlib. Call node_allowed_watts as each tick starts. */
#ifndef NODE_PLAN_H
#define NODE_PLAN_H

#define NODE_EHLIB_VERSION {version}

/* The log and the node that the plan was fitted to. */
#define NODE_LOG {log}
#define NODE_COLUMN {column}
#define NODE_LOAD_WATTS {load}
#define NODE_STORAGE_JOULES {storage}
{capacitor}
{tolerances}
/* {hour} */
#define NODE_TIME_ZONE {clock}
#define NODE_TICK_SECONDS {tick}
/* If less is allowed, run the radio at this power for part of the tick. */
#define NODE_BURST_WATTS {burst}

#define NODE_PERIODS {periods}u
static const float node_reserve_joules[NODE_PERIODS] = {reserves};
static const float node_time_constant_seconds[NODE_PERIODS] = {time_constants};

/* The radio's mean power for this tick. */
static inline float node_allowed_watts(unsigned hour, float {measured})
{{
{level}    const unsigned k = hour % NODE_PERIODS;
    const float spare = joules - node_reserve_joules[k];
    const float watts = spare / node_time_constant_seconds[k];
    if (!(watts > 0.0f)) return 0.0f;
{limit}    return watts;
}}

#endif
"""
CAPACITOR = """\
#define NODE_FARADS {farads}
#define NODE_MAX_VOLTS {v_max}
#define NODE_MIN_VOLTS {v_min} /* the cut-off */
"""
TOLERANCES = """\
/* The tolerances that the reserves allow for. */
#define NODE_MARGIN {margin} /* times the need */
#define NODE_FLOOR {floor} /* of the largest need */
#define NODE_CLOCK_ERROR_SECONDS {clock_error}
#define NODE_LOG_AVERAGING_SECONDS {averaging}
"""
NO_TOLERANCES = "/* The plan did not come from fit_plan, so its tolerances are unknown. */\n"
FROM_VOLTAGE = """\
    const float volts = millivolts / 1000.0f, v_min = NODE_MIN_VOLTS;
    if (!(volts > v_min)) return 0.0f;
    const float joules =
        0.5f * NODE_FARADS * (volts - v_min) * (volts + v_min);
"""
HOURLY = "The hour is 0 to 23 on this clock. Never shift it for summer time."
ANY_HOUR = "The plan is the same all day, so any hour will do."


def firmware_header(device: Device, plan: Plan) -> str:
    """A plan as a header in C99, for the result of `load_node`.

    Its function `node_allowed_watts(hour, level)` gives the draw that `operate` would. The level is in millivolts if
    the store is a capacitor, and otherwise it is the usable energy in joules. A level at or below the cut-off allows
    nothing. Its macros state the load, the store, the plan's tolerances, the time zone and the version of ehlib.

    Examples
    --------
    >>> from ehlib import Plan
    >>> from ehlib.publish import load_node
    >>> header = firmware_header(load_node(load=1e-5, snr=1, snr_power=1e-3), Plan(1.5, 3600))
    >>> "node_reserve_joules[NODE_PERIODS] = {1.5f};" in header
    True
    """
    node, capacitor, supply = device.node, device.capacitor, device.supply
    most = _float(node.max_power)
    return TEMPLATE.format(
        version=_string(__version__),
        log=_string(supply.log.name),
        column=_string(supply.log.column),
        load=_float(node.load),
        storage=_float(node.storage),
        capacitor=_fill(CAPACITOR, **capacitor._asdict()) if capacitor else "",
        tolerances=_tolerances(plan, supply.step),
        hour=HOURLY if plan.reserves.size > 1 else ANY_HOUR,
        clock=_string(supply.clock or "unknown"),
        tick=_float(node.tick),
        burst=_float(node.burst_power),
        periods=plan.reserves.size,
        reserves=_array(plan.reserves),
        time_constants=_array(plan.time_constants),
        measured="millivolts" if capacitor else "joules",
        level=FROM_VOLTAGE if capacitor else "",
        limit=f"    if (watts > {most}) return {most};\n" if math.isfinite(node.max_power) else "",
    )


def _tolerances(plan: Plan, step: float) -> str:
    if plan.tolerances is None:
        return NO_TOLERANCES
    margin, clock_error, floor, averaged = plan.tolerances
    return _fill(TOLERANCES, margin=margin, floor=floor, clock_error=clock_error, averaging=step if averaged else 0)


def _fill(template: str, **values: float) -> str:
    return template.format(**{name: _float(value) for name, value in values.items()})


def _float(value: float) -> str:
    """A constant with the seven digits that a float holds."""
    return f"{float(f'{value:.7g}')!r}f"


def _array(values: Array) -> str:
    items = ", ".join(map(_float, values))
    return f"{{{items}}}" if values.size == 1 else "{\n" + textwrap.indent(textwrap.fill(items, 72), "    ") + "\n}"


def _string(text: str) -> str:
    """A string constant in ASCII that holds exactly this text in UTF-8. A question mark could begin a trigraph."""
    encoded = text.encode(errors="backslashreplace")
    safe = [chr(byte) if 32 <= byte < 127 and chr(byte) not in '"\\?' else f"\\{byte:03o}" for byte in encoded]
    return f'"{"".join(safe)}"'
