"""One BLAS thread while a solver runs.

The matrices are small, so more threads only slow them, badly so beside other workers. One thread also makes every
digit independent of the number of cores.

Some BLAS libraries have a limit for each thread, which each solver sets and restores for itself. Others, NumPy's usual
OpenBLAS among them, have one limit for the whole process. That must last until the last solver has finished, and
threadpoolctl restores it only from the thread that set it. So a thread of its own holds it for all the solvers.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import cache
from threading import Event, Lock, Thread
from typing import Any

from threadpoolctl import ThreadpoolController

_controller, _lock, _shared_limit = cache(ThreadpoolController), Lock(), ExitStack()
_solvers = 0


def _limit() -> AbstractContextManager[Any]:
    return _controller().limit(limits=1, user_api="blas")


def _has_one_thread() -> bool:
    return all(library["num_threads"] == 1 for library in _controller().info() if library["user_api"] == "blas")


@contextmanager
def _limit_from_another_thread() -> Iterator[None]:
    is_set, may_lift = Event(), Event()

    def hold() -> None:
        try:
            with _limit():
                is_set.set()
                may_lift.wait()
        finally:
            is_set.set()  # Nobody should wait for a limit that could not be set.

    holder = Thread(target=hold, daemon=True)
    try:
        holder.start()
        is_set.wait()
        yield
    finally:
        may_lift.set()
    holder.join()


@contextmanager
def one_thread() -> Iterator[None]:
    """The first solver in sets the process's limit, and the last one out lifts it."""
    global _solvers
    with _lock:
        if not _solvers and not _has_one_thread():
            _shared_limit.enter_context(_limit_from_another_thread())
        _solvers += 1
    try:
        with _limit():
            yield
    finally:
        with _lock:
            _solvers -= 1
            if not _solvers:
                _shared_limit.close()
