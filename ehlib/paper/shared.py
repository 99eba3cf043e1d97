"""Results that several processes need, computed once in a build of the book or in a run of one chapter.

The build sets the environment variable EHLIB_SHARED to an empty folder and deletes that folder when it ends. So a
result never outlives the code that computed it.
"""

import hashlib
import inspect
import os
import pickle
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar

import locket

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def shared(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Keep a function's results in the build's folder, by its arguments. Outside a build, just call the function."""

    @wraps(function)
    def once(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        if not (folder := os.environ.get("EHLIB_SHARED")):
            return function(*args, **kwargs)
        return fetch(folder, function, *args, **kwargs)

    return once


def fetch(
    folder: str, function: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Result:
    """A call's result from the folder. If it is not there yet, it is computed and put there."""
    bound = inspect.signature(function).bind(*args, **kwargs)
    bound.apply_defaults()
    call = function.__module__, function.__qualname__, bound.arguments
    path = Path(folder, hashlib.sha256(repr(call).encode()).hexdigest())
    with locket.lock_file(path.with_suffix(".lock")):  # To wait for another process is quicker than to start again.
        if path.exists():
            kept_call, result = pickle.loads(path.read_bytes())
            if kept_call == call:  # unequal arguments can print alike
                return result
        result = function(*args, **kwargs)
        draft = path.with_suffix(".draft")
        draft.write_bytes(pickle.dumps((call, result)))
        draft.replace(path)  # in one step, so that a process that is stopped leaves no half of a file
    return result
