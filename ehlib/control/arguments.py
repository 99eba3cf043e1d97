"""What may be given as a policy, and which arguments a user's function is given."""

import inspect
from functools import partial, wraps
from numbers import Number
from typing import Any

import numpy as np

from ehlib.control import policies
from ehlib.control.rules import Affine, ByState, Policy, name_of
from ehlib.model.checks import number
from ehlib.model.system import System

OPTIONAL = ("system", "state", "arrival")  # each is passed to a function that names it and gives it no default


def resolve(given: Any, system: System) -> Policy:
    """A name, a slope or a callable, as a callable. One that names `system` is bound to it."""
    if isinstance(given, str):
        return policies.policy(given, system)
    if is_slope(given):
        return linear(given)
    named = named_by(given)
    if "state" in named and not system.chain:
        raise ValueError(f"policy {name_of(given)!r} takes the argument 'state', which only Markov arrivals have")
    if isinstance(given, ByState) and system.chain and given.class_of.size != system.chain.arrivals.size:
        raise ValueError(
            f"policy {given.name!r} was made for a chain of {given.class_of.size:,} states, "
            f"but this one has {system.chain.arrivals.size:,}"
        )
    if type(given) is np.vectorize and given.otypes is None:
        given = _in_floats(given)
    return partial(given, system=system) if "system" in named else given


def _in_floats(given: np.vectorize) -> np.vectorize:
    """The same function, called in the same way. Otherwise an integer as its first answer would truncate the rest."""
    function = given.pyfunc

    @wraps(function, updated=())
    def in_floats(*arguments: Any, **keywords: Any) -> Any:
        return np.float64(function(*arguments, **keywords))

    in_floats.returns_floats = True  # type: ignore[attr-defined]
    return np.vectorize(in_floats, None, None, given.excluded, given.cache, given.signature)


def is_slope(given: Any) -> bool:
    return isinstance(given, Number) or (isinstance(given, np.ndarray) and given.ndim == 0)


def linear(slope: Any) -> Affine:
    slope = number("a policy that is a slope", slope, 0, 1, "[]")
    return Affine(f"slope {slope:.12g}", slope)


def named_by(function: Any) -> tuple[str, ...]:
    """The optional arguments that a function needs after the battery and the gain, whatever it calls those two."""
    try:
        if isinstance(function, np.ufunc) and function.nin != 2:  # it would take the gain for its output array
            raise TypeError
        signature = inspect.signature(_unvectorized(function))
        first_two = signature.bind_partial("battery", "gain").arguments
        required = [name for name, each in signature.parameters.items() if each.default is each.empty]
        named = tuple(name for name in OPTIONAL if name in required and name not in first_two)
        signature.bind("battery", "gain", **dict.fromkeys(named))
    except TypeError:
        advice = (
            f". Any further argument needs a default, or one of the names {', '.join(OPTIONAL)}. "
            "For a function f of the battery alone, write lambda battery, gain: f(battery)"
        )
        raise ValueError(
            f"policy must be a name or a callable (battery, gain) -> energy, or a slope, got {function!r:.60}"
            f"{advice if callable(function) else ''}"
        ) from None
    except ValueError:  # a compiled function need not show its signature
        return ()
    return named


def _unvectorized(function: Any) -> Any:
    """The function within an `np.vectorize`, which hides its signature."""
    if isinstance(function, partial):
        return partial(_unvectorized(function.func), *function.args, **function.keywords)
    return function.pyfunc if isinstance(function, np.vectorize) else function
