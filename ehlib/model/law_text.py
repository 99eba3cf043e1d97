"""An arrival distribution from text, as a notebook parameter gives one."""

import ast
import inspect
import math
from typing import Any

from ehlib.model.arrivals import Bernoulli, Discrete, Exponential, Law, Uniform
from ehlib.model.checks import number, suggest
from ehlib.model.scipy_law import as_law

OWN_LAWS = {"bernoulli": Bernoulli, "discrete": Discrete, "exponential": Exponential, "uniform": Uniform}


def parse_law(text: str, scale: float = 1, role: str = "law") -> Law:
    """The distribution that text such as `exponential(200)` or `gamma(2, scale=90)` names, times `scale`.

    Nothing is run. `role` is the argument's name in an error.
    """
    name, args, keywords = _read_call(text, role)
    try:
        law = OWN_LAWS[name](*args, **keywords) if name in OWN_LAWS else _from_scipy(name, args, keywords)
    except (TypeError, ValueError) as error:
        reason = str(error).rpartition("() ")[2] if isinstance(error, TypeError) else error  # less the callee's name
        raise ValueError(f"{role} {text!r:.60}: {reason}") from None
    return law.scaled(scale)


def name_arguments(text: str) -> str:
    """Text that `parse_law` accepts, with the name of each argument, so that a reader sees how it was taken.

    >>> name_arguments("gamma(2, 90)")
    'gamma(a=2, loc=90)'
    """
    name, args, keywords = _read_call(text)
    if name in OWN_LAWS:
        order = list(inspect.signature(OWN_LAWS[name]).parameters)
    else:
        shapes = _scipy_family(name).shapes or ""
        order = [*shapes.replace(",", " ").split(), "loc", "scale"]
    named = dict(zip(order, args, strict=False)) | keywords
    return f"{name}({', '.join(f'{key}={value}' for key, value in named.items())})"


class _Infinity(ast.NodeTransformer):
    """Take `inf` and `np.inf` for the open end of a truncated distribution, since Python has no literal for it."""

    def visit(self, node: ast.AST) -> ast.AST:
        word = getattr(node, "id", "") or getattr(node, "attr", "")
        return ast.Constant(math.inf) if word.lower() in ("inf", "infinity") else self.generic_visit(node)


def _read_call(text: str, role: str = "law") -> tuple[str, list[Any], dict[str, Any]]:
    try:
        call = _Infinity().visit(ast.parse(text.strip(), mode="eval").body)
        if not isinstance(call, ast.Call) or not isinstance(call.func, ast.Name):
            raise ValueError
        args = [ast.literal_eval(arg) for arg in call.args]
        keywords = {str(each.arg): ast.literal_eval(each.value) for each in call.keywords}
    except (SyntaxError, ValueError, TypeError):
        raise ValueError(f"{role} must be a name and numbers, such as 'exponential(200)', got {text!r:.60}") from None
    return call.func.id.lower(), args, keywords


def _scipy_family(name: str) -> Any:
    from scipy import stats

    known = {k: v for k, v in vars(stats).items() if isinstance(v, stats.rv_continuous | stats.rv_discrete)}
    if name not in known:
        raise ValueError(f"no distribution has that name{suggest(name, [*OWN_LAWS, *known])}")
    return known[name]


def _from_scipy(name: str, args: list[Any], keywords: dict[str, Any]) -> Law:
    family = _scipy_family(name)
    ends = "[]" if name.startswith("trunc") else "()"  # only a truncated distribution may have an infinite argument
    for value in (*args, *keywords.values()):
        number("each argument", value, -math.inf, math.inf, ends)
    law = as_law(family(*args, **keywords), "it")
    return law.atoms(math.inf) or law
