"""The parameters of a node as people type them, such as "40 uW" or "-10 dBm". A bare number is in SI units."""

import re
from typing import Any

from ehlib.practice.units import convert
from ehlib.publish.domains import Domain, choice

# For each kind of quantity, its SI unit and an example to quote.
KINDS = {
    "an energy": ("J", "0.03 Wh"),
    "a power": ("W", "40 uW or -10 dBm"),
    "a capacitance": ("F", "470 mF"),
    "a voltage": ("V", "3.3 V"),
    "an area": ("m²", "5 cm2"),
    "a frequency": ("Hz", "125 kHz, and not a bit rate"),
    "an illuminance": ("lx", "200 lx"),
    "a time": ("s", "5 min"),
    "a ratio": ("", "12 % or 20 dB"),
}
_TYPED = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|inf)\s*(.*)")


def quantity(kind: str, low: float, high: float) -> Domain:
    """A quantity of one of the `KINDS`, whose standard form is a number in SI units."""
    si, example = KINDS[kind]
    bare = f"a bare number is in {si}" if si else "a bare number is the ratio itself"

    def read(name: str, value: Any) -> float:
        typed = _TYPED.fullmatch(str(value).strip().replace("−", "-"))
        number = typed and (convert(float(typed[1]), typed[2], si) if typed[2] else float(typed[1]))
        if number is None:
            raise ValueError(f"{name} must be {kind}, such as {example} ({bare}), got {value!r:.60}")
        if not low <= number <= high:
            raise ValueError(f"{name} must be {span}, got {value!r:.60}, which is {number:g} {si}".strip())
        return float(f"{number:.14g}")  # 40 uW is 4e-05 W, not 3.9999…e-05

    span = f"from {low:g} to {high:g} {si}".strip()
    return Domain(f"{kind} {span}, with any unit", read)


def plan_name() -> Domain:
    """The plan to program, or None for the one that is advised. It may be named as the page names it."""
    names = choice(("advised", "hourly", "two numbers"))

    def read(name: str, value: Any) -> str | None:
        from ehlib.practice.node import Plan

        # The notebook of release 0.3.0 has no such parameter, and a second run finds its last Plan under this name.
        if isinstance(value, Plan) or str(value) in ("", "None"):
            return None
        return names.read(name, re.sub(r"[-_]", " ", str(value)).removesuffix(" plan"))

    return Domain(names.allowed, read)
