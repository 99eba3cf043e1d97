"""Warnings that reach the user even from a worker process, where `warnings.warn` alone would be lost."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def warn(message: str) -> None:
    if (messages := _collected.get()) is None:
        warnings.warn(message, stacklevel=2)
    else:
        messages.append(message)


@contextmanager
def collected() -> Iterator[list[str]]:
    """A list that takes this thread's warnings, for the caller to pass on."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)
