"""The limit p → 0 with s = ap and c = b/p, to any number of digits (Lemma 4.4 and Theorem 4.5).

Γ tends to Γ₀(a, b) = ∫₀¹ r(ab uᵃ) du = ½ [log(1 + ab) − a K], where K = 1 − ₂F₁(1, 1/a; 1 + 1/a; −ab) = 2b ∂Γ₀/∂b.
Each call works in an mpmath context of its own, so the caller's precision is never touched.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import mpmath
import numpy as np

from ehlib import moved
from ehlib.model.checks import ConvergenceError, integer, refuse_masked

MOST_DIGITS = 10_000
GUARD_DIGITS = 15  # carried beyond those asked for, to absorb rounding
ROUGH_SADDLE = (2.3, 1.8)  # where Newton's method starts its search for a* and b*
MOST_STEPS = 40  # each doubles the correct digits, so a search that converges needs far fewer


@dataclass(frozen=True)
class LimitSaddle:
    """The saddle point of Γ₀(a, b)/r(b), as mpmath numbers."""

    a: Any
    b: Any
    factor: Any


def context(digits: int) -> Any:
    """A private mpmath context with guard digits."""
    ctx = mpmath.MPContext()
    ctx.dps = digits + GUARD_DIGITS
    return ctx


def _release(x: Any) -> Any:
    """The same number, every digit kept, as a member of mpmath's global context."""
    return mpmath.mp.make_mpf(x._mpf_)


def _k(ctx: Any, a: Any, b: Any) -> Any:
    """K, in a form that does not cancel for small ab."""
    return a * b / (a + 1) * ctx.hyp2f1(1, 1 + 1 / a, 2 + 1 / a, -a * b)


def _gamma0(ctx: Any, a: Any, b: Any) -> Any:
    return (ctx.log1p(a * b) - a * _k(ctx, a, b)) / 2


def _positive(ctx: Any, name: str, value: Any) -> Any:
    try:
        x = ctx.mpf(value.item() if isinstance(value, np.generic) else value)
    except (TypeError, ValueError):
        x = ctx.nan
    if not 0 < x < ctx.inf:
        raise ValueError(f"{name} must be a number in (0, inf), got {value!r:.60}")
    return x


def gamma0(a: Any, b: Any, digits: int = 50) -> Any:
    """Γ₀(a, b), the limit of Γ(b/p, p, ap) as p → 0, as an mpmath number good to `digits` digits.

    Parameters
    ----------
    a, b : float, str, mpmath number, or arrays of them
        Positive. Give a decimal such as "0.1" as a string to have it read to every digit.
    digits : int
        Significant digits, from 1 to 10,000.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, Lemma 4.4, equation (33).

    Examples
    --------
    >>> import mpmath
    >>> from ehlib import gamma0
    >>> mpmath.nstr(gamma0(1, 1, digits=30), 30)  # log 2 − ½
    '0.193147180559945309417232121458'
    """
    digits = integer("digits", digits, 1, MOST_DIGITS)
    refuse_masked("a", a)
    refuse_masked("b", b)
    ctx = context(digits)

    def one(a: Any, b: Any) -> Any:
        with ctx.extraprec(max(ctx.mag(_positive(ctx, "a", a)), 0)):  # the two terms agree to log a digits
            try:
                return _release(_gamma0(ctx, _positive(ctx, "a", a), _positive(ctx, "b", b)))
            except (ctx.NoConvergence, ZeroDivisionError) as error:
                raise ConvergenceError(f"the hypergeometric series did not converge at a = {a}, b = {b}") from error

    with np.errstate(all="ignore"):  # mpmath's integer arithmetic can leave floating-point flags set
        return np.frompyfunc(one, 2, 1)(np.asarray(a, dtype=object), np.asarray(b, dtype=object))


def limit_saddle(digits: int = 50) -> LimitSaddle:
    """The constants a*, b* and F* = Γ₀(a*, b*)/r(b*) of Theorem 4.5, as mpmath numbers good to `digits` digits.

    Returns
    -------
    LimitSaddle
        `.a` is the limit of s_×(p)/p, `.b` that of p c_×(p), and `.factor` that of F_p.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, Theorem 4.5, equations (34) to (38).

    Examples
    --------
    >>> import mpmath
    >>> from ehlib import limit_saddle
    >>> mpmath.nstr(limit_saddle(digits=20).factor, 20)
    '0.65304279103386263531'
    """
    return _limit_saddle(integer("digits", digits, 1, MOST_DIGITS))


@cache
def _limit_saddle(digits: int) -> LimitSaddle:
    ctx = context(digits)

    def gradient(a: Any, b: Any) -> tuple[Any, Any]:
        """The derivatives of Γ₀(a, b)/r(b) in a and in b, each up to a positive factor."""
        by_a = ctx.diff(lambda t: _gamma0(ctx, t, b), a)
        return by_a, _k(ctx, a, b) * ctx.log1p(b) - 2 * _gamma0(ctx, a, b) * b / (1 + b)

    try:
        a, b = ctx.findroot(gradient, ROUGH_SADDLE, maxsteps=MOST_STEPS)
    except ValueError as error:
        raise ConvergenceError(f"the search for a* and b* did not reach {digits} digits") from error
    return LimitSaddle(_release(a), _release(b), _release(2 * _gamma0(ctx, a, b) / ctx.log1p(b)))


__getattr__ = moved.forward(__name__)
