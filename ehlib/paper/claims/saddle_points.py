"""Table I, the two saddle points, the worst cases that follow from them, and Conjectures 4.1 and 4.2."""

import numpy as np

from ehlib.control.policies import policy
from ehlib.control.solver import optimal, throughput
from ehlib.model.arrivals import Discrete
from ehlib.model.system import System, reward
from ehlib.paper import extremes, greedy_laws, printed, sampling, settings
from ehlib.paper.bounds import limiting_gap
from ehlib.paper.entry import Entry, close, distance, statement, value
from ehlib.paper.settings import POLICY_NAMES
from ehlib.paper.shared import shared
from ehlib.theory import slopes
from ehlib.theory.limit import limit_saddle
from ehlib.theory.worst_case import nominal_factor, nominal_gap

EXACT = 1e-8, "The printed value is exact, but it is a limit as p → 0, and our search stops at p = 1e-9."
FEW_MCRS = np.array([1e-3, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9])  # for the searches within searches


def linear_rows() -> list[Entry]:
    """Each worst case is sought over c at every searched MCR. Its error is its last step on the way to p = 1e-9."""
    p, found = settings.SEARCHED_MCRS, []
    for name, s, printed_gap, printed_factor in [
        ("maximin-linear", None, printed.HALF, printed.FACTOR),
        ("fixed-fraction", p, printed.HALF, printed.HALF),
        ("factor-linear", slopes.factor_slope(p), printed.FACTOR_SLOPE_GAP, printed.FACTOR),
    ]:
        gap, factor = extremes.greatest_gap(p, s)[1], extremes.least_factor(p, s)[1]
        for kind, text, each, worst in [
            ("gap", printed_gap, gap, gap.max()),
            ("factor", printed_factor, factor, factor.min()),
        ]:
            claim = f"The worst nominal {kind} of {POLICY_NAMES[name]} is {text}."
            fields = f"table-i.{name}.{kind}", "Table I", claim, text, worst, distance(*each[:2])
            found.append(value(*fields, *EXACT) if text == printed.HALF else value(*fields))
    return found


def _best_with_reserve(c: float, law: Discrete) -> float:
    """The exact throughput of spending everything, except for the best of some reserves after the largest arrival."""
    reserve = np.geomspace(1e-7, 0.1, 40)[:, None] * c
    kept, chance = reserve * (law.values == law.values[-1]), law.weights[-1]
    with_reserve, without = reward(np.minimum(law.values + reserve, c) - kept), reward(law.values - kept)
    return float(np.max((chance * with_reserve + (1 - chance) * without) @ law.weights))


def greedy_row() -> list[Entry]:
    """The solver shows the gap well beyond the bound. An explicit better policy shows the factor just beyond it."""
    has_gap, factors = [], []
    for p in (0.1, 0.3, 0.5, 0.6, 0.7):
        c = 1.5 * greedy_laws.mcr_bound(p)
        system = System(c, greedy_laws.kindest_law(c, 0, p * c))
        best, own = optimal(system), throughput(system, "greedy")
        has_gap.append(best.value - best.error > own.value + own.error)
    for p in settings.MCRS[settings.MCRS < 0.75]:
        c = 1.0005 * greedy_laws.mcr_bound(p)
        law = greedy_laws.kindest_law(c, 0, p * c)
        factors.append(reward(law.values) @ law.weights / _best_with_reserve(c, law))
    return [
        statement(
            "table-i.greedy.gap",
            "Table I",
            "If the arrivals vary, the greedy policy has a true gap above 0 at capacities beyond c̄″(p).",
            "At five MCRs and 1.5 times that capacity, we solved the paper's extremal distribution. The gap must "
            "exceed the solver's error.",
            has_gap,
        ),
        statement(
            "table-i.greedy.factor",
            "Table I",
            "If the arrivals vary, the greedy policy has a true factor below 1 at capacities beyond c̄″(p).",
            "For every p of grid B below ¾, we took the extremal distribution 0.05% beyond that capacity. "
            "A policy that keeps a small reserve, whose throughput is an exact sum, must earn more.",
            np.array(factors) < 1,
        ),
    ]


@shared
def table_i() -> list[Entry]:
    return [*linear_rows(), *greedy_row()]


def fixed_fraction_slope() -> list[Entry]:
    p = settings.MCRS
    used = np.array([policy("fixed-fraction", System.nominal("bernoulli", x, 0))(1, 1) for x in p])
    return [
        statement(
            "table-i.fixed-fraction.slope",
            "Table I",
            "The slope with the least nominal gap at its worst capacity is the fixed fraction: s_+(p) = p.",
            "For every p of grid B, the slope of the fixed-fraction policy must have a smaller G_p(s) than the slopes "
            "0.01% to either side. That settles it, since G_p is convex.",
            limiting_gap(p, used) < limiting_gap(p, used * np.array([[0.9999], [1.0001]])),
        )
    ]


def rising_gap() -> list[Entry]:
    c, p = settings.CAPACITIES[:, None], settings.MCRS
    near = 1 - (1 - p) ** np.array([[0.5], [1], [2]])
    return [
        statement(
            "proposition-4.1",
            "Proposition 4.1",
            "The nominal gap of a fixed slope s, or of s_mol, rises strictly with c. The former tends to G_p(s).",
            "We followed it along grid A, for every p of grid B, with each slope of grid C and with s_mol. For three "
            "slopes at each p, its value at c = 1e60 must be within 1e-9 of the limit.",
            np.diff(nominal_gap(c[..., None], p[:, None], settings.SLOPES), axis=0) > 0,
            np.diff(nominal_gap(c, p, slopes.maximin_slope(c, p)), axis=0) > 0,
            close(nominal_gap(1e60, p, near), limiting_gap(p, near), 1e-9),
        )
    ]


def gap_saddle() -> list[Entry]:
    p = FEW_MCRS
    best_slope, min_max = extremes.min_max_gap(p)
    return [
        statement(
            "theorem-4.2",
            "Theorem 4.2",
            "The min-max and the max-min of the nominal gap are both G_p(p), with s = p and c → ∞.",
            "At seven MCRs we searched in both orders. The values must agree to within 1e-9, and the slopes to 0.01%.",
            close([min_max, extremes.greatest_gap(p)[1]], limiting_gap(p, p), 1e-9),
            close(np.array([best_slope, slopes.maximin_slope(1e60, p)]) / p, 1, 1e-4),
        )
    ]


def factor_saddle() -> list[Entry]:
    safest_slope, max_min = extremes.max_min_factor(FEW_MCRS)
    hardest, min_max = extremes.least_factor(FEW_MCRS)
    saddle = slopes.factor_saddle(FEW_MCRS)
    return [
        statement(
            "theorem-4.3",
            "Theorem 4.3",
            "The max-min and the min-max of the nominal factor are both F_p, at one point (c_×, s_×).",
            "At seven MCRs we searched in both orders. The values must agree to within 1e-9, and the point to 0.01%.",
            close([max_min, min_max], saddle.factor, 1e-9),
            close([safest_slope / saddle.slope, hardest / saddle.capacity], 1, 1e-4),
        )
    ]


def worst_cases() -> list[Entry]:
    p, limit = settings.SEARCHED_MCRS, limit_saddle(17)
    c = np.geomspace(1e-9, 1e60, 277)[:, None] / p
    star, a, half = float(limit.factor), float(limit.a), float(printed.HALF)
    found = []
    for number, name, s, words, most_gap, least_factor in [
        (6, "maximin-linear", slopes.maximin_slope(c, p), "½ and F*", half, star),
        (7, "fixed-fraction", p, "both ½", half, half),
        (8, "factor-linear", slopes.factor_slope(p), "(a* − log a*)/2 and F*", (a - np.log(a)) / 2, star),
    ]:
        gap, factor = nominal_gap(c, p, s), nominal_factor(c, p, s)
        found.append(
            statement(
                f"theorem-4.{number}",
                f"Theorem 4.{number}",
                f"The worst nominal gap and factor of {POLICY_NAMES[name]} are {words}.",
                "We tried p from 1e-9 to 0.99 and pc from 1e-9 to 1e60. No case may be worse than these values by "
                "more than 1e-12, and the worst case must come within 1e-4 of each.",
                gap <= most_gap + 1e-12,
                factor >= least_factor - 1e-12,
                close([gap.max(), factor.min()], [most_gap, least_factor], 1e-4),
            )
        )
    return found


def _conjecture(number: int, claim: str, grids: str, survey: sampling.Survey) -> Entry:
    tried = (
        f"We sampled a curve for every pair from grids {grids} by Appendix C's rule, {survey.samples:,} points in all."
    )
    held = np.arange(survey.curves) >= survey.failures
    return statement(f"conjecture-4.{number}", f"Conjecture 4.{number}", claim, tried, held)


def entries(rng: np.random.Generator) -> list[Entry]:
    peaks, troughs = sampling.survey_conjectures()
    return [
        *table_i(),
        _conjecture(1, "The worst-case throughput is strictly quasiconcave in the slope.", "A and B", peaks),
        _conjecture(2, "The nominal factor has a single trough in c: it is strictly quasiconvex.", "B and C", troughs),
        *rising_gap(),
        *gap_saddle(),
        *fixed_fraction_slope(),
        *factor_saddle(),
        *worst_cases(),
    ]
