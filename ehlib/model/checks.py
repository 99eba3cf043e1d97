"""Argument checks, and the error that a solver raises in place of an unconverged number."""

import difflib
import math
import sys
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]  # of floats, unless a name says that it holds indices


class ConvergenceError(RuntimeError):
    """A solver could not reach the accuracy that was asked of it."""


def numbers(name: str, value: ArrayLike, low: float = 0, high: float = math.inf, ends: str = "()") -> Array:
    """Return `value` as a float array inside an interval, whose brackets are `ends`, or raise ValueError."""
    interval = f"{ends[0]}{low:g}, {high:g}{ends[1]}"
    refuse_masked(name, value)
    try:
        given = np.asarray(value)
        if given.dtype.kind not in "iufO" or value is None:
            raise TypeError
        if given.dtype.kind == "O" and (pandas := sys.modules.get("pandas")):
            given = np.where(pandas.isna(given), math.nan, given)  # pandas.NA has no float value
        array = given.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        is_chain = not getattr(value, "is_iid", True)
        remedy = "; a Markov chain is the arrivals of a System, for optimal, simulate or compare" if is_chain else ""
        raise ValueError(f"{name} must be a number in {interval}, got {value!r:.60}{remedy}") from None
    inside = (array >= low if ends[0] == "[" else array > low) & (array <= high if ends[1] == "]" else array < high)
    if not inside.all():
        first = np.flatnonzero(~inside)[0]
        place = f" at position {first}" if array.ndim else ""
        remedy = "; fill each gap, or remove it" if array.ndim and math.isnan(array.flat[first]) else ""
        raise ValueError(f"{name} must be in {interval}, got {array.flat[first]:.12g}{place}{remedy}")
    return array


def refuse_masked(name: str, value: Any) -> None:
    """NumPy's conversions drop a mask, and what lay under it would then be read as data."""
    parts = value if isinstance(value, list | tuple) else [value]
    if any(map(np.ma.is_masked, parts)):
        first = np.concatenate([np.ma.getmaskarray(part) for part in parts], axis=None).argmax()
        raise ValueError(
            f"{name} has a masked entry at position {first}; "
            "fill each gap, as with .filled(0), or remove it, as with .compressed()"
        )


def number(name: str, value: Any, low: float = 0, high: float = math.inf, ends: str = "()") -> float:
    """Like `numbers`, for an argument that takes one value."""
    array = numbers(name, value, low, high, ends)
    if array.ndim:
        raise ValueError(f"{name} must be one number in {ends[0]}{low:g}, {high:g}{ends[1]}, got {array.size} values")
    return float(array)


def integer(name: str, value: Any, low: int, high: float = math.inf) -> int:
    """Return `value` as an int from `low` to `high`. A whole float such as 1e4 counts."""
    whole = isinstance(value, int | np.integer) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole or not low <= value <= high:
        span = f"from {low} to {high:,.0f}" if high < math.inf else f"of at least {low}"
        raise ValueError(f"{name} must be a whole number {span}, got {value!r:.60}")
    return int(value)


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """Return the option that `value` spells, in any case."""
    spelled = value.strip().lower() if isinstance(value, str) else None
    if spelled is None or spelled not in options:
        raise ValueError(f"{name} must be one of {', '.join(options)}, got {value!r:.60}{suggest(value, options)}")
    return spelled


def suggest(word: Any, options: Collection[str]) -> str:
    """The end of an error message that offers the nearest option, or nothing if none is near."""
    nearest = difflib.get_close_matches(str(word).lower(), list(options), n=1, cutoff=0.5)
    return f"; did you mean {nearest[0]!r}?" if nearest else ""


def float_or_array(array: ArrayLike) -> Any:
    """A plain float for a scalar result, an array otherwise."""
    result = np.asarray(array, dtype=float)
    return result if result.ndim else float(result)
