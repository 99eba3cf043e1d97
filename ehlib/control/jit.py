"""Compiling a loop with Numba, whose machine code is kept on disk where that is possible.

That cache is only a convenience. A loop is compiled anew if its folder cannot be written, or its files cannot be read.
"""

import functools
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.extending import typeof_impl

_compile: Callable[..., Any] = functools.partial(numba.njit, nogil=True, error_model="numpy")


class Loop:
    """A compiled function that survives a damaged cache, as a full disk or an interrupted copy leaves one.

    Numba reads and writes its cache during a call, before the function runs. So a call that fails can be made again,
    provided that the function itself raises nothing once it has changed an argument.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        self.uncached = self.compiled = _compile(function)
        with suppress(RuntimeError):  # Neither the package's folder nor the user's cache can be written.
            self.compiled = _compile(function, cache=True)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        try:
            return self.compiled(*args, **kwargs)
        except numba.TypingError:  # The fault is in the code or in its arguments.
            raise
        except Exception:  # Unpickling a damaged file can raise almost anything.
            with suppress(Exception):
                self.compiled = _compile(self.function, cache=True)
                self.compiled.recompile()  # This empties the cache.
                return self.compiled(*args, **kwargs)
        self.compiled = self.uncached
        return self.compiled(*args, **kwargs)

    def __getattr__(self, name: str) -> Any:
        """What Numba tells of a compiled function, such as its `py_func`."""
        return getattr(object.__getattribute__(self, "compiled"), name)


@typeof_impl.register(Loop)
def _as_seen_by_other_loops(loop: Loop, context: Any) -> Any:
    """A loop that another one calls becomes part of the caller's machine code, so it needs no cache of its own."""
    return numba.typeof(loop.uncached)


def jit(function: Callable[..., Any]) -> Any:
    return Loop(function)
