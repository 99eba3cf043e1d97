"""Proposition 3.1, and the constants and error bounds of Sections III-A and III-B.

The extremes over c and p lie at p → 0. Each is sought over c at every searched MCR, and its error is how far it moved
in the last step, from p = 1e-8 to 1e-9.
"""

import numpy as np

from ehlib.control.solver import optimal
from ehlib.model.arrivals import Bernoulli
from ehlib.model.checks import Array
from ehlib.model.system import System, reward
from ehlib.paper import extremes, printed, settings
from ehlib.paper.bounds import bernoulli_optimum
from ehlib.paper.entry import Entry, bound, close, distance, statement, value
from ehlib.paper.shared import shared
from ehlib.theory import slopes
from ehlib.theory.worst_case import worst_case_throughput


def true_losses() -> list[Entry]:
    p = settings.SEARCHED_MCRS
    gap = extremes.greatest(extremes.true_gap, 1e-2 / p, 1e4 / p, p, scan=65)[1]
    factor = extremes.least(extremes.true_factor, 1e-2 / p, 1e4 / p, p, scan=65)[1]
    return [
        value(
            "text.true-gap",
            "Section III-A",
            f"On Bernoulli arrivals, the maximin linear policy is at worst {printed.TRUE_GAP} nats below the optimum.",
            printed.TRUE_GAP,
            gap.max(),
            distance(*gap[:2]),
        ),
        value(
            "text.true-factor",
            "Section III-A",
            f"On Bernoulli arrivals, the maximin linear policy earns at worst {printed.TRUE_FACTOR} of the optimum.",
            printed.TRUE_FACTOR,
            factor.min(),
            distance(*factor[:2]),
        ),
    ]


def maximin_approximation() -> list[Entry]:
    p, (least, most) = settings.SEARCHED_MCRS, printed.MAXIMIN_APPROXIMATION
    lowest = extremes.least(extremes.approximation_error, p / (1 - p), 1e3 * p / (1 - p), p, scan=257)[1]
    on_grid = extremes.approximation_error(settings.CAPACITIES[:, None], p)
    return [
        bound(
            "text.maximin-approximation.lower",
            "Section III-A",
            f"The approximation's error ŝ_mol − s_mol is at least {least.replace('-', '−')}.",
            "≥",
            least,
            lowest.min(),
            distance(*lowest[:2]),
        ),
        bound(
            "text.maximin-approximation.upper",
            "Section III-A",
            f"The approximation's error ŝ_mol − s_mol is at most {most}.",
            "≤",
            most,
            on_grid.max(),
            on_grid.max() - on_grid[::2, ::2].max(),  # what a grid half as fine would miss
        ),
    ]


def factor_approximation() -> list[Entry]:
    """The peak is a corner. A fine scan around it gives its height, and the steps of that scan give the error."""

    def miss(p: Array) -> Array:
        return abs(slopes.factor_slope_approx(p) - slopes.factor_slope(p))

    p = np.linspace(0, 1, 501)[1:-1]
    peak = p[np.argmax(miss(p))]
    near = miss(peak + p[0] * np.linspace(-1, 1, 401)[1:-1])
    return [
        bound(
            "text.factor-approximation",
            "Section III-B",
            f"The approximation ŝ_× is within {printed.FACTOR_APPROXIMATION} of s_×.",
            "≤",
            printed.FACTOR_APPROXIMATION,
            near.max(),
            float(abs(np.diff(near)).max()),
        )
    ]


@shared
def constants() -> list[Entry]:
    return [*true_losses(), *maximin_approximation(), *factor_approximation()]


def greedy_slope() -> list[Entry]:
    p = settings.MCRS[:, None]
    edge = p / (1 - p)
    c = edge * np.array([1e-3, 0.1, 0.5, 0.9, 1])
    curves = worst_case_throughput(c[..., None], p[..., None], settings.SLOPES)
    return [
        statement(
            "proposition-3.1",
            "Proposition 3.1",
            "The maximin slope s_mol is 1 whenever c ≤ p/(1 − p).",
            "For every p of grid B and five capacities up to p/(1 − p), we compared the slope 1 with every slope of "
            "grid C. At a capacity 0.01% larger, s_mol must be below 1.",
            curves.argmax(axis=-1) == settings.SLOPES.size - 1,
            slopes.maximin_slope(c, p) == 1,
            slopes.maximin_slope(1.0001 * edge, p) < 1,
        )
    ]


def maximin_policy() -> list[Entry]:
    """After a refill, the best plan lets 1 + u fall by the factor 1 − p in each slot, and spends exactly c in all."""
    held = []
    for c, p in [(c, p) for c in (0.3, 3, 100) for p in (0.1, 0.5, 0.8)]:
        survival = (1 - p) ** np.arange(100)
        plan = np.maximum((1 + c * slopes.maximin_slope_approx(c, p)) * survival - 1, 0)
        earned, best = p * survival @ reward(plan), optimal(System(c, Bernoulli(p, c)))
        held += [close(plan.sum() / c, 1, 1e-9), close(earned, bernoulli_optimum(c, p), 1e-9)]
        held += [close(earned, best.value, best.error)]
    return [
        statement(
            "text.maximin-is-optimal",
            "Section III-A",
            "The nonlinear maximin policy, from which ŝ_mol is taken, is optimal for Bernoulli arrivals.",
            "In nine cases we followed its spending from a full battery. It must use the whole battery and earn its "
            "closed form, to within 1e-9, and match the solver's optimum to within the solver's error.",
            held,
        )
    ]


def entries(rng: np.random.Generator) -> list[Entry]:
    return [*greedy_slope(), *maximin_policy(), *constants()]
