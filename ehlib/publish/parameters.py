"""Each notebook's parameters. Its parameters cell gives their defaults and meanings, and `ranges` their ranges."""

import ast
import itertools
import pkgutil
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ehlib.model.checks import suggest
from ehlib.publish import sources
from ehlib.publish.ranges import DOMAINS, FILE_CHECKS, JOINT_CHECKS

PLAIN = str | int | float | list | dict | None  # the values that papermill can pass


def declared(notebook: str) -> dict[str, tuple[Any, str]]:
    """The default and the meaning of each parameter, from lines of the form `name = default  # meaning`."""
    from papermill import inspect_notebook

    found = inspect_notebook(sources.notebook(notebook))
    return {name: (ast.literal_eval(each["default"]), each["help"]) for name, each in found.items()}


def check(notebook: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """These parameters of a notebook in standard form."""
    known = DOMAINS[notebook]
    for name in given:
        if name not in known:
            raise ValueError(
                f"{notebook} has no parameter {name!r:.60}{suggest(name, known) or '.'} It has {', '.join(known)}"
            )
    values = {name: known[name].read(name, value) for name, value in given.items()}
    if notebook in JOINT_CHECKS:
        JOINT_CHECKS[notebook](**values)
    return values


def read(notebook: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """All of a notebook's parameters in standard form, the defaults standing in for those not given."""
    return check(notebook, {name: default for name, (default, _) in declared(notebook).items()} | dict(given))


def files(notebook: str, values: Mapping[str, Any]) -> dict[str, Path]:
    """The files that these parameters name, by absolute paths."""
    named = [name for name, value in values.items() if value and DOMAINS[notebook][name].is_file]
    return {name: sources.user_path(values[name]) for name in named}


def check_files(notebook: str, values: Mapping[str, Any]) -> list[str]:
    """Read the notebook's file as it will, so that a fault there counts as bad input. Returns the reader's warnings."""
    if notebook not in FILE_CHECKS:
        return []
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        pkgutil.resolve_name(FILE_CHECKS[notebook])(**values)
    return [str(warning.message) for warning in caught]


def injected(notebook: str, namespace: Mapping[str, Any]) -> list[str]:
    """The unknown names that papermill may have put into a notebook's namespace.

    Papermill sets them in a cell between the parameters and the imports, and a namespace keeps its names in the order
    in which they were first set. So they end the stretch of plain values that holds the parameters.
    """
    names = [name for name in namespace if not name.startswith(("_", "PAPERMILL_"))]  # IPython's and papermill's own
    known = DOMAINS[notebook]
    stretches = itertools.groupby(names, lambda name: name in known or isinstance(namespace[name], PLAIN))
    stretch = max((list(group) for _, group in stretches), key=lambda group: len(known.keys() & group), default=[])
    last = max((position for position, name in enumerate(stretch) if name in known), default=-1)
    return stretch[last + 1 :]


def spell(value: Any) -> str:
    """A value as it could be typed after `-p NAME`."""
    if isinstance(value, list):
        return ", ".join(map(spell, value))
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def listing(notebook: str) -> str:
    return "\n".join(
        f"{name} (default: {spell(default)})\n    {meaning}\n    Takes {DOMAINS[notebook][name].allowed}."
        for name, (default, meaning) in declared(notebook).items()
    )
