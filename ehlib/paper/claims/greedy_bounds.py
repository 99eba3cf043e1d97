"""The results of Section IV-B, on random families of distributions. A family is a least value, a greatest value and a
mean.

A bound on the capacity is tried from both sides: a distribution must reach it, and none may reach a capacity just
beyond it.
"""

import math

import numpy as np
from scipy.integrate import quad
from scipy.optimize import bisect

from ehlib.control.solver import optimal, throughput
from ehlib.model.arrivals import Bernoulli, Discrete, Exponential, Uniform
from ehlib.model.checks import Array
from ehlib.model.system import System
from ehlib.paper import greedy_laws, printed, settings
from ehlib.paper.entry import Entry, close, statement
from ehlib.paper.measures import integral_range, random_family, random_law
from ehlib.theory import greedy
from ehlib.theory.greedy import greedy_threshold

Family = tuple[float, float, float]
SLACK = 1e-9  # for rounding
PROGRAM_ERROR = 1e-7  # by which the linear program may miss a constraint
BEYOND = 1 + 1e-5  # times a bound, a capacity that is past it by much more than the slack
CAPACITIES = (1, 10, 1e3, 1e6)  # that stand for an infinite bound


def random_families(rng: np.random.Generator) -> list[Family]:
    return [random_family(rng) for _ in range(100)]


def threshold() -> list[Entry]:
    decided = []
    for law in (Bernoulli(0.5, 4), Exponential(2), Uniform(0, 6), Uniform(1, 3), Discrete([0, 1, 5])):
        for multiple in (0.95, 1.1):
            system = System(multiple * greedy_threshold(law), law)
            best, own = optimal(system, tolerance=1e-7), throughput(system, "greedy", tolerance=1e-7)
            decided.append((best.value - own.value > best.error + own.error) == (multiple > 1))
    return [
        statement(
            "text.greedy-threshold",
            "Section IV-B",
            "If the arrivals vary, the greedy policy is optimal exactly up to the threshold c*.",
            "We solved five distributions 5% below and 10% above their thresholds. For five continuous ones we also "
            "integrated the density: the inequality that defines c* must hold 0.001% below our threshold, "
            "and fail 0.001% above.",
            decided,
            _continuous_thresholds(),
        )
    ]


def _continuous_thresholds() -> list[bool]:
    held = []
    for law, low, density in [
        (Exponential(2), 0, lambda x: math.exp(-x / 2) / 2),
        (Exponential(0.05), 0, lambda x: 20 * math.exp(-20 * x)),
        (Exponential(300), 0, lambda x: math.exp(-x / 300) / 300),
        (Uniform(0, 6), 0, lambda x: 1 / 6),
        (Uniform(1, 3), 1, lambda x: 1 / 2),
    ]:
        for multiple in (1 / BEYOND, BEYOND):
            c = multiple * greedy_threshold(law)
            integral = quad(lambda x, f=density: f(x) / (1 + x), low, c)[0]
            held.append((1 / (1 + c) >= integral) == (multiple < 1))
    return held


def bernoulli_threshold() -> list[Entry]:
    p = settings.MCRS
    return [
        statement(
            "text.bernoulli-threshold",
            "Section IV-B",
            "Bernoulli arrivals of size 1/(1 − p) have the threshold p/(1 − p).",
            "We computed the threshold for every p of grid B, and allow 1e-9.",
            close([greedy_threshold(Bernoulli(x, 1 / (1 - x))) for x in p], p / (1 - p), SLACK),
        )
    ]


def _extremal_thresholds(families: list[Family]) -> Array:
    """The thresholds of each family's two extremal distributions. One from outside the family does not count."""

    def if_member(law: Discrete, low: float, high: float, mean: float) -> float:
        member = low <= law.values[0] and law.values[-1] <= high and math.isclose(law.mean_energy, mean)
        return greedy_threshold(law) if member else math.inf

    return np.transpose(
        [[if_member(law, *family) for law in greedy_laws.extremal_laws(*family)] for family in families]
    )


def threshold_bounds(rng: np.random.Generator, families: list[Family]) -> list[Entry]:
    lower, upper = greedy.greedy_threshold_bounds(*np.transpose(families))
    drawn = np.array([[greedy_threshold(random_law(rng, *family)) for family in families] for _ in range(10)])
    least, most = _extremal_thresholds(families)
    tried = "In each of 100 random families, 10 random distributions must obey the bound and one attain it, to 1e-9."
    return [
        statement(
            "theorem-4.11",
            "Theorem 4.11",
            "The least greedy threshold among distributions of a given range and mean has a closed form.",
            tried,
            drawn >= lower - SLACK,
            close(least, lower, SLACK),
        ),
        statement(
            "theorem-4.13",
            "Theorem 4.13",
            "The greatest greedy threshold among distributions of a given range and mean has a closed form.",
            tried,
            drawn <= upper + SLACK,
            close(most, upper, SLACK),
        ),
    ]


def extreme_integrals(rng: np.random.Generator, families: list[Family]) -> list[Entry]:
    cases = [(max(low + (high - low) * rng.uniform(-0.1, 1.2), 0), low, high, mean) for low, high, mean in families]
    closed = np.array([greedy_laws.integral_bounds(*case) for case in cases])
    return [
        statement(
            "lemma-4.10",
            "Lemma 4.10",
            "The least and the greatest ∫ dQ(x)/(1 + x) over [0, c) in a family have closed forms.",
            "In 100 random cases we solved a linear program on 600 points. It must agree to 0.01%.",
            close(closed, [integral_range(*case) for case in cases], 1e-4 * closed + PROGRAM_ERROR),
        )
    ]


def _crossing(side: int, low: float, high: float, mean: float) -> float:
    """The last capacity at which 1/(1 + c) is at least one of the two bounds of Lemma 4.10."""

    def sign(c: float) -> int:
        return 1 if 1 / (1 + c) >= greedy_laws.integral_bounds(c, low, high, mean)[side] else -1

    return bisect(sign, 0, high + 1, xtol=SLACK / 2)


def crossings(families: list[Family]) -> list[Entry]:
    found = [[_crossing(side, *family) for family in families] for side in (1, 0)]
    return [
        statement(
            "lemma-4.9",
            "Lemma 4.9",
            "The least and the greatest threshold are the capacities at which r′(c) crosses the extreme integrals.",
            "In 100 random families we found both crossings by bisection. They must be within 1e-9 of the extremal "
            "distributions' thresholds.",
            close(found, _extremal_thresholds(families), SLACK),
        )
    ]


def corollaries(families: list[Family]) -> list[Entry]:
    low, high, mean = np.transpose(families)
    least, most = _extremal_thresholds(families)

    def diluted(law: Discrete, family: Family) -> float:
        ends = greedy_laws.two_point(*family)
        return greedy_threshold(Discrete(np.r_[law.values, ends.values], np.r_[law.weights, 1e-9 * ends.weights]))

    mixed = [[diluted(law, family) for law in greedy_laws.extremal_laws(*family)] for family in families]
    return [
        statement(
            "corollary-4.12",
            "Corollary 4.12",
            "The least threshold is the top of the range exactly when the mean is.",
            "We tried 100 random families, and each of them again with the mean moved to the top.",
            least < high,
            greedy.greedy_threshold_bounds(low, high, high)[0] == high,
        ),
        statement(
            "corollary-4.14",
            "Corollary 4.14",
            "The greatest threshold is the top of the range exactly when that top is at most c̄₁ or c̄₂.",
            "In 100 random families we compared this condition with the extremal distribution's threshold.",
            close(most, high, SLACK) == (high <= greedy_laws.clipped_bounds(low, mean)[1]),
        ),
        statement(
            "text.bounds-are-approached",
            "Remark 4.1",
            "Distributions that reach both ends of the range come arbitrarily near both bounds.",
            "In 100 random families we moved 1e-9 of each extremal distribution's probability to the two ends. "
            "Its threshold must stay within 1e-4 of the bound.",
            close(np.transpose(mixed), greedy.greedy_threshold_bounds(low, high, mean), 1e-4),
        ),
    ]


def _suits(c: float, law: Discrete) -> bool:
    """Whether the capacity is within the distribution's greedy threshold."""
    return greedy_threshold(law) >= c * (1 - SLACK)


def _suits_none(rng: np.random.Generator, c: float, low: float, mean: float) -> bool:
    laws = [greedy_laws.kindest_law(c, low, mean), *(random_law(rng, low, c, mean) for _ in range(5))]
    return not any(_suits(c, law) for law in laws)


def clipped_mean(rng: np.random.Generator) -> list[Entry]:
    held = []
    for low, _, mean in random_families(rng):
        always, ever = greedy_laws.clipped_bounds(low, mean)
        held += [_suits(always, Discrete([mean])), not _suits(BEYOND * always, Discrete([mean]))]
        held += [_suits(ever, greedy_laws.kindest_law(ever, low, mean)), _suits_none(rng, BEYOND * ever, low, mean)]
    return [
        statement(
            "theorem-4.15",
            "Theorem 4.15",
            "Given a least value and a clipped mean, two closed forms give the last capacity that is within the "
            "threshold of every distribution, and of some distribution.",
            "In 100 random families, an extremal distribution must reach each capacity. At a capacity 0.001% larger "
            "it must fail, and beyond the second so must five random distributions.",
            held,
        )
    ]


def given_mcr(rng: np.random.Generator) -> list[Entry]:
    held = []
    for p, c in zip(settings.MCRS, greedy_laws.mcr_bound(settings.MCRS), strict=True):
        if c == math.inf:
            held += [_suits(x, greedy_laws.kindest_law(x, 0, p * x)) for x in CAPACITIES]
        else:
            held += [_suits(c, greedy_laws.kindest_law(c, 0, p * c)), _suits_none(rng, BEYOND * c, 0, p * BEYOND * c)]
    return [
        statement(
            "theorem-4.16",
            "Theorem 4.16",
            "Given an MCR, c̄″(p) is the last capacity within the threshold of some distribution. It is infinite "
            "from p = ¾ on.",
            "For every p of grid B, the extremal distribution must reach that capacity. At a capacity 0.001% larger, "
            "it and five random ones must fail. Where the bound is infinite, we tried capacities up to a million.",
            held,
        )
    ]


def _attains(atoms: printed.Atoms, c: float, low: float, mean: float) -> list[bool]:
    """Whether a printed distribution is valid, has this mean, has c within its threshold, and equals ours."""
    values, weights = np.transpose(atoms)
    if not (np.all(weights >= 0) and math.isclose(weights.sum(), 1)):
        return [False]
    ours = greedy_laws.kindest_law(c, low, mean)
    same = ours.values.size == values.size and np.allclose(atoms, np.c_[ours.values, ours.weights], SLACK, SLACK)
    return [math.isclose(values @ weights, mean), _suits(c, Discrete(values, weights)), same]


def printed_laws(families: list[Family]) -> list[Entry]:
    first, second, third = [], [], []
    for low, _, mean in families:
        c = greedy_laws.clipped_bounds(low, mean)[1]
        first += _attains(printed.q1(c, low, mean), c, low, mean)
    for p in settings.MCRS:
        if p < 0.75:
            atoms = printed.q2(p)
            second += _attains(atoms, c := atoms[-1][0], 0, p * c)
        else:
            third += [held for n in CAPACITIES for held in _attains(printed.q3(p, n), n, 0, p * n)]
    must = "the printed weights must add up to 1, give the right mean, reach that capacity, and match ours."
    return [
        statement(
            "text.extremal-law-1",
            "Theorem 4.15",
            "The printed distribution Q̄₁ attains the greatest capacity for its least value and clipped mean.",
            f"In 100 random families, {must}",
            first,
        ),
        statement(
            "text.extremal-law-2",
            "Theorem 4.16",
            "For p below ¾, the printed distribution Q̄₂ attains the capacity c̄″(p).",
            f"For every such p of grid B, {must}",
            second,
        ),
        statement(
            "text.extremal-law-3",
            "Theorem 4.16",
            "From p = ¾ on, the printed distribution Q̄₃ makes the greedy policy optimal at any whole capacity n.",
            f"For every such p of grid B and four values of n up to a million, {must}",
            third,
        ),
    ]


def entries(rng: np.random.Generator) -> list[Entry]:
    families = random_families(rng)
    bounds, integrals = threshold_bounds(rng, families), extreme_integrals(rng, families)
    return [
        *threshold(),
        *bernoulli_threshold(),
        *crossings(families),
        *integrals,
        *bounds,
        *corollaries(families),
        *clipped_mean(rng),
        *given_mcr(rng),
        *printed_laws(families),
    ]
