"""What runs the notebooks and builds the book. No notebook imports it."""

import sys

WORKERS = 2  # processes at a time, each of which may hold about half a gigabyte


class BuildError(RuntimeError):
    """A notebook or a page could not be built."""


def report(progress: str) -> None:
    print(progress, file=sys.stderr, flush=True)
