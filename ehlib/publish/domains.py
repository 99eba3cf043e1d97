"""The values that a notebook parameter may take, read from Python objects or from text as people type it."""

import contextlib
import os
import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any

from ehlib.model import checks


@dataclass(frozen=True)
class Domain:
    """`read` takes a parameter's name and value, and returns the value in its standard form or raises ValueError."""

    allowed: str
    read: Callable[[str, Any], Any]
    is_file: bool = False


def _items(value: Any) -> list[Any]:
    if isinstance(value, str):
        return _split(value.replace("−", "-"))
    return list(value) if isinstance(value, Iterable) else [value]


def _split(text: str) -> list[str]:
    """The items of a typed list. The brackets after a name, as in `gamma(a=2, scale=0.5)`, are part of its item."""
    items, depth = [""], 0
    for character in re.sub(r"(?<=[A-Za-z]) +\(", "(", text):
        if character in "([" and (depth or items[-1]):
            depth += 1
        if depth or not (character.isspace() or character in ",;'\"()[]"):
            items[-1] += character
        else:
            items.append("")
        if character in ")]" and depth:
            depth -= 1
    return [item for item in items if item]


def _single(value: Any) -> Any:
    """The only item of a value, as a number if it spells one. Anything else stays as it is, for the check to quote."""
    items = _items(value)
    if len(items) != 1:
        return value
    if isinstance(items[0], str):
        for parse in (int, float):
            with contextlib.suppress(ValueError):
                return parse(items[0])
    return items[0]


def number(low: float, high: float, ends: str = "[]") -> Domain:
    allowed = f"a number in {ends[0]}{low:g}, {high:g}{ends[1]}"
    return Domain(allowed, lambda name, value: checks.number(name, _single(value), low, high, ends))


def whole(low: int, high: int) -> Domain:
    allowed = f"a whole number from {low} to {high:,}"
    return Domain(allowed, lambda name, value: checks.integer(name, _single(value), low, high))


def choice(options: Collection[str]) -> Domain:
    return Domain(f"one of {', '.join(options)}", lambda name, value: checks.choice(name, _single(value), options))


def several(each: Domain, most: int) -> Domain:
    """A list without repeats. Numbers are sorted, and names keep their order."""

    def read(name: str, value: Any) -> list[Any]:
        items = _items(value)
        if not 1 <= len(items) <= most:
            raise ValueError(f"{name} must hold from 1 to {most} values, got {len(items)}")
        values = list(dict.fromkeys(each.read(name, item) for item in items))
        return values if isinstance(values[0], str) else sorted(values)

    return Domain(f"up to {most} values, each {each.allowed}", read)


def text(allowed: str) -> Domain:
    """Free text, or None. What the text may say is checked by whoever uses it."""

    def read(name: str, value: Any) -> str | None:
        if not isinstance(value, str | int | os.PathLike | None) or isinstance(value, bool):
            raise ValueError(f"{name} must be {allowed}, got {value!r:.60}")
        return None if value in (None, "", "None") else str(value)

    return Domain(allowed, read)


def file(allowed: str) -> Domain:
    """The path of a file to read, or None. A run makes the path absolute, and records the file's checksum."""
    return Domain(allowed, text(allowed).read, is_file=True)


def time_of_day() -> Domain:
    """Text such as 06:30, or None. A number is refused, since it may be what YAML has made of a time."""
    words = text("a time of day, such as 06:30")

    def read(name: str, value: Any) -> str | None:
        if isinstance(value, int | float) and not isinstance(value, bool):
            raise ValueError(
                f"{name} must be {words.allowed}, got the number {value!r:.60}. "
                f'YAML reads 18:30 as the number 1110, so put the time in quotes: {name}: "18:30"'
            )
        return words.read(name, value)

    return Domain(words.allowed, read)


def columns() -> Domain:
    """Columns of a log, False for none, or None. A name may hold a comma, so the log's reader splits plain text."""
    allowed = "a column's name or position, several with commas between them, or False"
    one = text(allowed)

    def read(name: str, value: Any) -> Any:
        if value is False or str(value).lower() == "false":
            return False
        if isinstance(value, str) and value.startswith("[") and value.endswith("]"):
            value = [item.strip(" '\"") for item in value[1:-1].split(",")]
        if isinstance(value, list | tuple):
            return [one.read(name, item) for item in value]
        return one.read(name, value)

    return Domain(allowed, read)


def optional(domain: Domain) -> Domain:
    """A value of the given domain, or None."""

    def read(name: str, value: Any) -> Any:
        return None if value is None or str(value) in ("", "None") else domain.read(name, value)

    return Domain(f"{domain.allowed}, or None", read)
