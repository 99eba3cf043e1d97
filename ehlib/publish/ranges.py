"""The values that each notebook's parameters may take, alone and together."""

import math
from collections.abc import Callable
from typing import Any

from ehlib.model.channel import as_fading
from ehlib.model.system import FAMILIES
from ehlib.paper.ledger import CHAPTERS
from ehlib.publish.domains import Domain, choice, columns, file, number, optional, several, text, time_of_day, whole
from ehlib.publish.units import plan_name, quantity

MOST_SETTINGS, MOST_SLOTS, MOST_CHANNELS = 1000, 2e10, 8  # in one run of `simulations`
_CAPACITY, _MCR, _SEED = number(0.01, 1e6), number(0.001, 0.99), whole(0, 2**32 - 1)
_CHANNEL = Domain(
    "static, rayleigh, or the distribution of the power gain, such as gamma(a=2, scale=0.5)",
    lambda name, value: as_fading(str(value)),
)
_READING = {  # the options of `read_log`
    "column": text("a name, or a position from 0"),
    "negative": choice(("refuse", "clip", "drop")),
    "missing": choice(("refuse", "drop", "zero")),
    "decimal": text("'.' or ','"),
    "readings": optional(choice(("energy", "power", "meter"))),
    "slot": text("a length of time, such as 1h or 15min"),
    "header": optional(whole(0, 1_000_000)),
    "time": columns(),
    "time_format": text("a strptime format, such as %d.%m.%Y %H:%M, or a unit, such as ms"),
}

DOMAINS: dict[str, dict[str, Domain]] = {
    "formulation": {
        "capacity": _CAPACITY,
        "mcr": _MCR,
        "slopes": several(number(0, 1, "(]"), 5),
        "slots": whole(10, 2000),
        "nmcr": several(number(0.001, 1), 8),
        "seed": _SEED,
    },
    "optimal_slopes": {"capacity": _CAPACITY, "mcr": _MCR},
    "saddle_points": {"mcr": _MCR, "stride": whole(1, 50), "step": number(1e-5, 0.1), "distance": number(2e-4, 0.1)},
    "asymptotics": {
        "a": number(0.01, 100),
        "b": number(0.01, 100),
        "digits": whole(5, 200),
        "mcrs": several(number(1e-12, 0.99), 30),
    },
    "greedy_bounds": {
        "low": number(0, 1000),
        "high": number(0.01, 1000),
        "mean": number(0.001, 1000),
        "laws": whole(10, 10_000),
        "seed": _SEED,
    },
    "simulations": {
        "nmcr": several(number(0.001, 10), 10),
        "nsnr_db": several(number(-20, 40), 61),
        "family": several(choice(FAMILIES), len(FAMILIES)),
        "fading": several(_CHANNEL, MOST_CHANNELS),
        "episodes": whole(10, 1_000_000),
        "slots": whole(100, 10_000_000),
        "seed": _SEED,
        "tolerance": number(1e-6, 0.01),
    },
    "claims": {"chapters": several(choice(("all", *CHAPTERS)), len(CHAPTERS)), "seed": _SEED},
    "proofs": {"capacity": _CAPACITY, "mcr": _MCR, "digits": whole(20, 100)},
    "true_loss": {"mcr": number(0.005, 0.9), "starts": whole(1, 100), "seed": _SEED},
    "fading": {"fading": _CHANNEL, "family": choice(FAMILIES), "nmcr": number(0.005, 1)},
    "correlated": {"capacity": _CAPACITY, "mcr": _MCR, "correlation": number(0, 0.999), "seed": _SEED},
    "your_system": {
        "trace": file("the path of a text table"),
        "law": text("exponential(mean), uniform(low, high), bernoulli(p, size), discrete(values, weights) or SciPy's"),
        "capacity": number(0, math.inf, "()"),
        "scale": number(0, math.inf, "()"),
        "fading": _CHANNEL,
        "slots_per_day": optional(whole(1, 1_000_000)),
        **_READING,
        "seed": _SEED,
    },
    "your_node": {
        "trace": file("the path of a text table"),
        "unit": text("a unit of power or of energy, either per area, or lx"),
        "area": quantity("an area", 1e-9, 1e4),
        "efficiency": quantity("a ratio", 1e-6, 1),
        "panel_power": optional(quantity("a power", 1e-12, 1e5)),
        "illuminance": optional(quantity("an illuminance", 1e-3, 1e6)),
        "storage": optional(quantity("an energy", 1e-9, 1e10)),
        "capacitance": optional(quantity("a capacitance", 1e-9, 1e5)),
        "v_max": quantity("a voltage", 0.01, 1000),
        "v_min": quantity("a voltage", 0, 1000),
        "load": quantity("a power", 0, 1e5),
        "circuit_power": quantity("a power", 0, 1e5),
        "max_power": optional(quantity("a power", 1e-9, 1e5)),
        "snr": quantity("a ratio", 1e-6, 1e12),
        "snr_power": quantity("a power", 1e-9, 1e5),
        "bandwidth": quantity("a frequency", 1, 1e10),
        "tick": quantity("a time", 0.001, 86_400),
        "margin": number(1, 100),
        "clock_error": quantity("a time", 0, 43_200),
        "floor": quantity("a ratio", 0, 10),
        "plan": plan_name(),
        "hold": quantity("a time", 0, 1e7),
        "stamps": optional(choice(("start", "end"))),
        "start": time_of_day(),
        "step": optional(quantity("a time", 1e-6, 1e7)),
        **_READING,
    },
}


def _check_range(low: float, high: float, mean: float, **_: Any) -> None:
    if not low < mean < high:
        raise ValueError(f"mean must lie strictly between low and high, got low {low:g}, mean {mean:g}, high {high:g}")


def _check_sweep(
    nmcr: list[float], nsnr_db: list[float], family: list[str], fading: list[str], episodes: int, slots: int, **_: Any
) -> None:
    if "bernoulli" in family and max(nmcr) > 1:
        raise ValueError(f"nmcr must be at most 1 while family includes bernoulli, got {max(nmcr):g}")
    count = len(nmcr) * len(nsnr_db) * len(family) * len(fading)
    if count > MOST_SETTINGS:
        raise ValueError(f"nmcr, nsnr_db, family and fading make {count:,} settings; the limit is {MOST_SETTINGS:,}")
    if (total := count * episodes * slots) > MOST_SLOTS:
        raise ValueError(f"{count} settings times episodes times slots is {total:.3g}; the limit is {MOST_SLOTS:g}")


JOINT_CHECKS: dict[str, Callable[..., None]] = {"greedy_bounds": _check_range, "simulations": _check_sweep}

# What reads a chapter's file and checks the parameters against it. Each is imported only when its chapter is run.
FILE_CHECKS = {"your_system": "ehlib.publish:load_harvest", "your_node": "ehlib.publish:load_node"}
# A costly shared table that no parameter changes. A run computes it on a second core before the chapter needs it.
FIXED_TABLES = {"your_system": "ehlib.publish.unshown:nudged_losses"}
