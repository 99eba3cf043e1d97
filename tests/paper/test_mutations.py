"""Every formula, made slightly too large and slightly too small, must turn the ledger entry that speaks for it.

A formula in pieces is changed one piece at a time. Each mutation runs only the group of checks that holds its entry.
"""

import sys
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
import pytest

import ehlib as eh
from ehlib.control import policies
from ehlib.model import system
from ehlib.paper import bounds, direct, greedy_laws, ledger, measures, printed, settings
from ehlib.paper.claims import asymptotics, formulation, greedy_bounds, optimal_slopes, saddle_points, simulations
from ehlib.theory import greedy, limit, maximin, slopes, worst_case

pytestmark = pytest.mark.slow

BOTH_WAYS = pytest.mark.parametrize("sign", [-1, 1])
SMALL = 1e-3  # the relative change of a formula
POLICY_CHANGE = 0.02  # a loss is flat near the best slope, and Table IV has only two decimals


def turned(entries):
    return {each.id for each in ledger.surprises(entries)}


def swap(monkeypatch, right, wrong):
    """Replace a function in every module that has imported it."""
    for name, module in list(sys.modules.items()):
        if name.startswith("ehlib.") and vars(module).get(right.__name__) is right:
            monkeypatch.setattr(module, right.__name__, wrong)


# Checks that share no code with the formulas need not be repeated for each mutation.
KEPT = {function: cache(function) for function in (direct.direct_saddle, measures.integral_range)}


@pytest.fixture(autouse=True)
def keep_independent_results(monkeypatch):
    for function, kept in KEPT.items():
        swap(monkeypatch, function, kept)


def seeded(group):
    return lambda: group(np.random.default_rng(0))


FAMILIES = greedy_bounds.random_families(np.random.default_rng(0))
threshold_bounds = seeded(partial(greedy_bounds.threshold_bounds, families=FAMILIES[:30]))
integrals = seeded(partial(greedy_bounds.extreme_integrals, families=FAMILIES))
crossings = partial(greedy_bounds.crossings, FAMILIES[:10])
corollaries = partial(greedy_bounds.corollaries, FAMILIES[:10])
printed_laws = partial(greedy_bounds.printed_laws, FAMILIES)
clipped_mean, given_mcr = seeded(greedy_bounds.clipped_mean), seeded(greedy_bounds.given_mcr)
throughput_bounds, lemma_4_4 = seeded(formulation.throughput_bounds), seeded(asymptotics.distance_from_limit)


@dataclass
class Mutation:
    """`part` is a position or a field of the result, and `where` picks one piece by the arguments."""

    id: str
    group: object
    formula: object
    part: object = None
    where: object = lambda *_: True

    def wrong(self, change):
        def formula(*args):
            result, scale = self.formula(*args), 1 + change * self.where(*args)
            if self.part is None:
                return result * scale
            if isinstance(self.part, str):
                return replace(result, **{self.part: getattr(result, self.part) * scale})
            return tuple(x * scale if k == self.part else x for k, x in enumerate(result))

        return formula


def integral(part, where):
    return Mutation("lemma-4.10", integrals, greedy_laws.integral_bounds, part, where)


def bound(id, part, where):
    return Mutation(id, threshold_bounds, greedy.greedy_threshold_bounds, part, where)


MUTATIONS = [
    Mutation("text.bernoulli-is-worst", throughput_bounds, worst_case.worst_case_throughput),
    Mutation("text.upper-bound", throughput_bounds, worst_case.throughput_bound),
    Mutation("text.fading-offset", formulation.fading_offset, system.reward),
    Mutation("proposition-4.1", saddle_points.rising_gap, worst_case.nominal_gap),
    Mutation("proposition-4.1", saddle_points.rising_gap, bounds.limiting_gap),
    Mutation("table-v.factor.1e-1", asymptotics.table_v, worst_case.nominal_factor),
    Mutation("proposition-3.1", optimal_slopes.greedy_slope, slopes.maximin_slope),
    Mutation("table-v.slope.1e-1", asymptotics.table_v, slopes.maximin_slope, where=lambda c, p: c > p / (1 - p)),
    Mutation("table-v.capacity.1e-1", asymptotics.table_v, slopes.factor_saddle, "capacity"),
    Mutation("table-v.slope.1e-1", asymptotics.table_v, slopes.factor_saddle, "slope"),
    Mutation("table-v.factor.1e-1", asymptotics.table_v, slopes.factor_saddle, "factor"),
    Mutation("text.factor-approximation", optimal_slopes.factor_approximation, slopes.factor_slope),
    Mutation("text.factor-approximation", optimal_slopes.factor_approximation, slopes.factor_slope_approx),
    Mutation("text.maximin-is-optimal", optimal_slopes.maximin_policy, slopes.maximin_slope_approx),
    Mutation("text.maximin-is-optimal", optimal_slopes.maximin_policy, maximin.spend),
    Mutation("text.maximin-is-optimal", optimal_slopes.maximin_policy, bounds.bernoulli_optimum),
    Mutation("text.a-star", asymptotics.constants, limit.limit_saddle, "a"),
    Mutation("text.b-star", asymptotics.constants, limit.limit_saddle, "b"),
    Mutation("text.worst-factor", asymptotics.constants, limit.limit_saddle, "factor"),
    Mutation("lemma-4.4", lemma_4_4, limit.gamma0),
    Mutation("lemma-4.4", lemma_4_4, bounds.limit_bounds, 0),
    Mutation("lemma-4.4", lemma_4_4, bounds.limit_bounds, 1),
    Mutation("text.bernoulli-threshold", greedy_bounds.bernoulli_threshold, greedy.greedy_threshold),
    *(
        Mutation(
            "text.greedy-threshold",
            greedy_bounds.threshold,
            greedy.greedy_threshold,
            where=lambda law, kind=kind: isinstance(law, kind),
        )
        for kind in (eh.Exponential, eh.Uniform)
    ),
    Mutation("lemma-4.9", crossings, greedy_laws.integral_bounds, 0),
    Mutation("lemma-4.9", crossings, greedy_laws.integral_bounds, 1),
    integral(0, lambda c, low, high, mean: mean < c <= min(high, 2 * low + 1)),
    integral(0, lambda c, low, high, mean: max(mean, 2 * low + 1) < c <= min(high, 2 * mean + 1)),
    integral(0, lambda c, low, high, mean: 2 * mean + 1 < c <= high),
    integral(0, lambda c, low, high, mean: c > high),
    integral(1, lambda c, low, high, mean: low < c <= high - low - 1),
    integral(1, lambda c, low, high, mean: max(low, high - low - 1) < c <= mean),
    integral(1, lambda c, low, high, mean: max(mean, high - low - 1) < c <= high),
    integral(1, lambda c, low, high, mean: c > high),
    bound("theorem-4.11", 0, lambda low, high, mean: mean < high - low - 1),
    bound("theorem-4.11", 0, lambda low, high, mean: mean >= high - low - 1),
    bound("theorem-4.13", 1, lambda low, high, mean: mean < 1.5 * low + 0.5),
    bound("theorem-4.13", 1, lambda low, high, mean: mean >= 1.5 * low + 0.5),
    bound("theorem-4.13", 1, lambda low, high, mean: high < greedy_laws.clipped_bounds(low, mean)[1]),
    Mutation("corollary-4.12", corollaries, greedy.greedy_threshold_bounds, 0),
    Mutation("text.bounds-are-approached", corollaries, greedy.greedy_threshold_bounds, 0),
    Mutation("theorem-4.15", clipped_mean, greedy_laws.clipped_bounds, 0),
    Mutation("theorem-4.15", clipped_mean, greedy_laws.clipped_bounds, 1, lambda low, mean: mean < 1.5 * low + 0.5),
    Mutation("theorem-4.15", clipped_mean, greedy_laws.clipped_bounds, 1, lambda low, mean: mean >= 1.5 * low + 0.5),
    Mutation("theorem-4.16", given_mcr, greedy_laws.mcr_bound, where=lambda p: p < 0.5),
    Mutation("theorem-4.16", given_mcr, greedy_laws.mcr_bound, where=lambda p: p >= 0.5),
]


@BOTH_WAYS
@pytest.mark.parametrize("mutation", MUTATIONS, ids=lambda each: f"{each.formula.__name__}-{each.id}")
def test_a_wrong_formula_turns_its_entry(mutation, sign, monkeypatch):
    swap(monkeypatch, mutation.formula, mutation.wrong(sign * SMALL))
    assert mutation.id in turned(mutation.group())


def test_without_a_mutation_those_checks_turn_nothing():
    groups = {mutation.group for mutation in MUTATIONS} | {printed_laws, saddle_points.greedy_row}
    entries = [entry for group in groups for entry in group()]
    assert not turned(entries)
    assert all(text.endswith(".") and not text[0].islower() for each in entries for text in (each.claim, each.reason))


@pytest.mark.parametrize(
    "wrong",
    [
        lambda p, right: np.where(p >= 0.75, 7.0, right),
        lambda p, right: np.where(p >= 0.75, 1e9, right),
        lambda p, right: np.where(p > 0.735, np.inf, right),
    ],
)
def test_the_bound_for_an_mcr_is_infinite_exactly_from_three_quarters(wrong, monkeypatch):
    swap(monkeypatch, greedy_laws.mcr_bound, lambda p, f=greedy_laws.mcr_bound: wrong(p, f(p)))
    assert turned(given_mcr()) == {"theorem-4.16"}


@pytest.mark.parametrize(
    ("scale", "ids"),
    [(1 - SMALL, {"table-i.greedy.factor"}), (0.6, {"table-i.greedy.factor", "table-i.greedy.gap"})],
)
def test_the_two_entries_of_the_greedy_row_have_checks_of_their_own(scale, ids, monkeypatch):
    swap(monkeypatch, greedy_laws.mcr_bound, lambda p, f=greedy_laws.mcr_bound: scale * f(p))
    assert turned(saddle_points.greedy_row()) == ids


@BOTH_WAYS
@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_misprinted_weight_turns_its_extremal_law(number, sign, monkeypatch):
    right = getattr(printed, f"q{number}")

    def wrong(*args):
        (low, first), (high, second) = right(*args)
        moved = sign * SMALL * min(first, second)
        return [(low, first + moved), (high, second - moved)]

    monkeypatch.setattr(printed, f"q{number}", wrong)
    assert turned(printed_laws()) == {f"text.extremal-law-{number}"}


@BOTH_WAYS
def test_a_wrong_extremal_law_turns_all_three_printed_ones(sign, monkeypatch):
    swap(
        monkeypatch,
        greedy_laws.two_point,
        lambda a, b, mean, f=greedy_laws.two_point: f(a, b, mean * (1 + sign * SMALL)),
    )
    assert turned(printed_laws()) == {f"text.extremal-law-{number}" for number in (1, 2, 3)}


@BOTH_WAYS
@pytest.mark.parametrize("family", system.FAMILIES)
def test_a_wrong_law_turns_its_own_row_of_table_iii(family, sign, monkeypatch):
    right = system.FAMILIES[family]
    monkeypatch.setitem(system.FAMILIES, family, lambda nmcr, c: right(nmcr * (1 + sign * SMALL * (nmcr < 1)), c))
    found = turned(formulation.table_iii() + formulation.mcr_formulas())
    assert found == {f"table-iii.{family}.{column}" for column in (*settings.NMCRS, "formula")}


@BOTH_WAYS
def test_a_wrong_fixed_fraction_turns_its_slope_in_table_i(sign, monkeypatch):
    assert not turned(saddle_points.fixed_fraction_slope())
    monkeypatch.setitem(policies._SLOPES, "fixed-fraction", lambda c, p: (1 + sign * SMALL) * p)
    assert turned(saddle_points.fixed_fraction_slope()) == {"table-i.fixed-fraction.slope"}


def with_losses(swept, name, fading, change):
    """The sweep, with one policy's losses on one channel computed again after a change to that policy."""
    systems, rows = settings.systems(), swept[(swept.policy == name) & (swept.fading == fading)]
    earned = [eh.throughput(systems[k], change(eh.policy(name, systems[k]))).value for k in rows.system]
    changed = swept.copy()
    changed.loc[rows.index, "loss"] = 100 * (1 - earned / rows.optimum)
    return changed


@BOTH_WAYS
@pytest.mark.parametrize(
    ("name", "constant"),
    [
        ("maximin-linear", "slope"),
        ("fixed-fraction", "slope"),
        ("factor-linear", "slope"),
        ("maximin", "p"),
        ("rca-maximin", "slope"),
        ("rca-fixed-fraction", "noise_coefficient"),
        ("rca-factor", "offset"),
        ("lyapunov", "weight"),
    ],
)
def test_a_wrong_policy_turns_its_own_row_of_table_iv(swept, name, constant, sign):
    def change(policy):
        return replace(policy, **{constant: getattr(policy, constant) * (1 + sign * POLICY_CHANGE)})

    found = turned(simulations.table_iv(with_losses(swept, name, "static", change)))
    assert {each.split(".")[1] for each in found} == {name}
