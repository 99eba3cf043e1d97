"""The dark spells that a logger did not record must still be in the log that a reserve is fitted to.

A night can vanish in two ways. Its missing or negative readings are dropped, which closes the log up. Or the logger is
silent, and the last reading of dusk holds until dawn. The safe reading takes both for darkness.
"""

import math

import numpy as np

from ehlib.model.checks import Array
from ehlib.practice.operation import least_storage
from ehlib.practice.units import with_unit

SAFE = {"missing": "zero", "negative": "clip"}  # the options of `read_log` that keep every slot in its place
HARMLESS = 1.1  # the factor by which another reading may flatter the mean harvest or the largest need


def in_long_silence(is_silent: Array, step: float, hold: float) -> Array:
    """Which of these slots lie in a run of silent ones that lasts longer than `hold` seconds."""
    run_of = np.cumsum(~is_silent)
    return is_silent & (np.bincount(run_of, is_silent)[run_of] * step > hold)


def flattery(power: Array, safe: Array, step: float, load: float) -> str | None:
    """How much better a log of power looks than its safe reading, or None if that is harmless."""
    need, safe_need = least_storage(load, power, step), least_storage(load, safe, step)
    steps_hidden = (safe_need - need) / (load * step) if load else 0
    if safe_need > HARMLESS * need and steps_hidden > 1 and not math.isclose(steps_hidden, 1):
        return f"the load would seem to need {with_unit(need, 'J')}, where it may need {with_unit(safe_need, 'J')}"
    if power.mean() > HARMLESS * safe.mean():
        seeming, least = with_unit(power.mean(), "W"), with_unit(safe.mean(), "W")
        return f"the mean harvest would seem to be {seeming}, where it may be {least}"
    return None
