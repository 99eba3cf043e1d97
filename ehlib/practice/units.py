"""Quantities in the units that people use: converted to SI, and written with a prefix."""

import math
import re
from functools import cache
from typing import Any

PREFIXES = {-9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G", 12: "T"}


@cache
def _registry() -> Any:
    import pint  # it takes half a second, which only a chapter with units should spend

    return pint.UnitRegistry()


def convert(value: float, unit: str, wanted: str) -> float | None:
    """A value in the unit that is wanted, or None if its own unit is unknown or measures something else."""
    spelled = re.sub(r"(?<=m)(-?\d)\b", r"^\1", unit)  # m2 is m^2
    registry = _registry()
    try:
        given = registry.parse_units(spelled)
        # Bits and radians have no dimension, so pint would convert a bit rate to hertz. Their root units differ.
        if registry.get_root_units(given)[1] != registry.get_root_units(wanted)[1]:
            return None
        return float(registry.Quantity(value, given).m_as(wanted))
    except Exception:  # pint's parser reports a misspelling by errors of many kinds, AssertionError among them
        return None


def with_unit(value: float, unit: str, digits: int = 3) -> str:
    """A value in an SI unit, with the prefix that suits it. A time of a minute or more is in minutes, hours or days.

    Examples
    --------
    >>> with_unit(16.5e-6, "W"), with_unit(5400, "s"), with_unit(2.4e7, "B")
    ('16.5 µW', '1.5 h', '24 MB')
    """
    size, prefix = 1.0, ""
    if unit == "s" and value >= 60:
        size, unit = next(pair for pair in [(86_400, "days"), (3600, "h"), (60, "min")] if value >= pair[0])
    elif value:
        exponent = _exponent(value, digits) // 3 * 3
        exponent = min(max(exponent, 0 if unit == "B" else min(PREFIXES)), max(PREFIXES))
        size, prefix = math.pow(10, exponent), PREFIXES[exponent]
    decimals = max(digits - 1 - _exponent(value / size, digits), 0)
    text = re.sub(r"\.0+$|(\.\d*[1-9])0+$", r"\1", f"{value / size:z,.{decimals}f}").replace("-", "−")
    return f"{text} {prefix}{'day' if (text, unit) == ('1', 'days') else unit}"


def _exponent(value: float, digits: int) -> int:
    """The power of ten of a value's first digit, once it is rounded to so many digits."""
    return int(f"{value:.{digits - 1}e}".partition("e")[2])
