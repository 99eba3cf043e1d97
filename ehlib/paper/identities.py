"""The identities on which the proofs of the three conjectures rest, each as two sides for SymPy to compare."""

from typing import Any

import sympy as sp


def holds(left: Any, right: Any) -> bool:
    """Whether the difference of the two sides, over a common denominator, has a numerator that expands to zero."""
    difference = sp.together(sp.expand_log(left - right, force=True))
    return sp.expand(sp.numer(difference)) == 0


def integral(integrand: Any, limits: tuple[Any, Any, Any], antiderivative: Any) -> Any:
    """The integral over `limits`, which are the variable and its two ends, once SymPy has confirmed the antiderivative.

    Confirming one is much quicker than searching for one. A wrong one gives NaN, for which no identity holds.
    """
    variable, low, high = limits
    if not holds(antiderivative.diff(variable), integrand):
        return sp.nan
    return antiderivative.subs(variable, high) - antiderivative.subs(variable, low)


def exponential_mean(polynomial: Any, x: Any) -> Any:
    """The integral of e⁻ˣ times a polynomial over x > 0. Each power xᵏ contributes k!."""
    return sum(coefficient * sp.factorial(k) for (k,), coefficient in sp.Poly(polynomial, x).terms())


def twice(function: Any, variable: Any) -> Any:
    """The second derivative, without the slow simplification that SymPy would add."""
    return function.diff(variable, 2, simplify=False)


def identities() -> dict[str, tuple[Any, Any]]:
    """Both sides of each identity, under the name of the result in the proofs chapter that uses it."""
    a, b, c, i, j, k, m, n, p, q, s, t, t1, u, x, y, z, ell = sp.symbols(
        "a b c i j k m n p q s t t1 u x y z ell", positive=True
    )
    theta, second = 1 - s, sp.Symbol("second")
    level = c * s * theta**i
    tilt, speed, bend = level / (1 + level), 1 / s - i / theta, -1 / s**2 - i / theta**2
    limit = a * b * sp.exp(-a * x)
    limit_tilt, limit_speed = limit / (1 + limit), 1 / a - x
    generating = 1 / (1 + m - m * t)  # of the geometric distribution with mean m
    f, r = sp.Function("F")(z), sp.Function("r")(z)
    power = u**a
    inner = 1 / (1 + a * b * power)
    v = z / (1 + z)
    return {
        "Spread lemma: the variance of a geometric distribution": (
            (twice(generating, t) + m - m**2).subs(t, 1),
            m * (m + 1),
        ),
        "Spread lemma: the variance of an exponential distribution": (
            exponential_mean((m * x - m) ** 2, x),
            m**2,
        ),
        "Spread lemma: a quadratic's mean is the variance plus a function of the mean": (
            sp.expand((i - j) * (i - k)).xreplace({i**2: second + m**2, i: m}),
            second + (m - j) * (m - k),
        ),
        "Theorem A: the first derivative of a term": (sp.log(1 + level).diff(s), tilt * speed),
        "Theorem A: the second derivative of a term": (
            twice(sp.log(1 + level), s),
            tilt * ((1 - tilt) * speed**2 + bend),
        ),
        "Theorem A: the tilt is log-concave": (
            twice(sp.log(1 / (1 + sp.exp(-ell))), ell),
            -sp.exp(ell) / (1 + sp.exp(ell)) ** 2,
        ),
        "Theorem A: ℓ′ at a critical point": (speed.subs(s, 1 / (1 + m)), (m - i) / theta.subs(s, 1 / (1 + m))),
        "Theorem A: the mean of ℓ″ at a critical point": ((bend * theta**2).subs({i: m, s: 1 / (1 + m)}), -m * (m + 1)),
        "Theorem A: the second derivative in the limit": (
            twice(sp.log(1 + limit), a),
            limit_tilt * ((1 - limit_tilt) * limit_speed**2 - 1 / a**2),
        ),
        "Theorem B: the logarithm as an integral": (
            integral(1 / (z + t), (t, 0, x), sp.log(z + t)),
            sp.log((z + x) / z),
        ),
        "Theorem B: the quadratic in powers of t + z": (
            (t - t1) * (t - p) / (z + t) ** 3,
            1 / (z + t) + (2 * z + t1 + p) * (1 / (z + t)).diff(z) + (z + t1) * (z + p) * twice(1 / (z + t), z) / 2,
        ),
        "Theorem B: D″ at a critical point": (
            twice(2 * r * (f - y), z).subs(y, f) - 4 * r.diff(z) * f.diff(z),
            2 * r * twice(f, z),
        ),
        "Theorem C: the mean of Uᵃ given I": (
            integral(power, (u, q * y, y), u * power / (a + 1)) / ((1 - q) * y),
            y**a * (1 - q ** (a + 1)) / ((a + 1) * (1 - q)),
        ),
        "Theorem C: (1 − qᵗ)/t as an integral of a falling function of t": (
            integral(ell * sp.exp(-ell * t * u), (u, 0, 1), -sp.exp(-ell * t * u) / t),
            (1 - sp.exp(-ell * t)) / t,
        ),
        "Stationary-point lemma: Γ₀ by parts": (
            (u * sp.log(1 + a * b * power)).diff(u),
            sp.log(1 + a * b * power) + a * (1 - inner),
        ),
        "Stationary-point lemma: the derivative of Γ₀ in b": (b * sp.log(1 + a * b * power).diff(b), 1 - inner),
        "Stationary-point lemma: the integrand of J as a geometric series": (
            1 / (1 + z * power),
            1 / (1 + z) / (1 - v * (1 - power)),
        ),
        "Stationary-point lemma: the ratio of the series' terms, by parts": (
            (u * (1 - power) ** n).diff(u) / (1 - power) ** n,
            1 + a * n - a * n / (1 - power),
        ),
        "Stationary-point lemma: the derivative in a of that ratio's logarithm": (
            sp.log((v * n / (n + 1 / a)).subs(z, a * b)).diff(a),
            1 / (a * (1 + a * b)) + 1 / (a**2 * (n + 1 / a)),
        ),
        "Stationary-point lemma: the sums that bound the tails": (
            v / (1 - v) + t * v * (v / (1 - v)).diff(z) / v.diff(z),
            z + t * z * (1 + z),
        ),
        "Stationary-point lemma: the integral in the bound L": (
            5 * exponential_mean((2 + x) ** 3, x),
            5 * (8 + 12 + 12 + 6),
        ),
        "Corollary F: the reward is convex in the logarithm of the energy": (
            twice(sp.log(1 + b * sp.exp(y)), y),
            b * sp.exp(y) / (1 + b * sp.exp(y)) ** 2,
        ),
        "Corollary F: the mean of log(aUᵃ)": (
            exponential_mean(sp.expand_log(sp.log(a * sp.exp(-x) ** a)), x),
            sp.log(a) - a,
        ),
    }


def check_identities() -> dict[str, bool]:
    """Whether SymPy confirms each identity of the proofs chapter, under the name of the result that uses it."""
    return {place: holds(*sides) for place, sides in identities().items()}
