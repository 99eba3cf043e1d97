"""A level that sits on a threshold goes the way that exact arithmetic would."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from ehlib import Bernoulli, Discrete, Exponential, System, replay, simulate, throughput

UNITS = [1 / 3, *(pytest.param(unit, marks=pytest.mark.slow) for unit in (0.1, 0.01, 10**-1.7, 10**0.7, 1e4 / 7))]
# Each spends all that it has at ten units, or at eleven where the test is strict.
SAVERS = {
    "at least": (10, lambda top: lambda b, g: b * (b >= top)),
    "more than": (11, lambda top: lambda b, g: b * (b > top)),
    "less than": (10, lambda top: lambda b, g: np.where(np.asarray(b) < top, 0, b)),
    "ratio": (11, lambda top: lambda b, g: b * (b / (3 * top) > 1 / 3)),
    "difference": (10, lambda top: lambda b, g: b * (b - 0.3 * top >= 0.7 * top)),
    "floor": (10, lambda top: lambda b, g: b * np.minimum(np.floor(b / top), 1)),
    "table": (11, lambda top: lambda b, g: b * np.searchsorted([top], b)),
    "scalar": (11, lambda top: np.vectorize(lambda b, g: b if b > top else 0, otypes=[float])),
    "guarded": (10, lambda top: lambda b, g: top * (b >= top * (1 - 1e-9))),
}


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize(("slots", "make"), SAVERS.values(), ids=SAVERS)
def test_throughput_and_replay(slots, make, unit):
    policy, exact = make(10 * unit), np.log1p(slots * unit) / 2 / slots
    assert replay([unit] * 330, 10 * unit * 2, policy).value == pytest.approx(exact, rel=1e-9)
    assert throughput(System(20 * unit, Bernoulli(0.5, unit)), policy).value == pytest.approx(exact / 2, rel=1e-9)


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("name", ["at least", "more than"])
def test_simulate(name, unit):
    slots, make = SAVERS[name]
    system, exact = System(20 * unit, Discrete([unit])), np.log1p(slots * unit) / 2 / slots
    assert simulate(system, make(10 * unit), 4, 2200).value == pytest.approx(exact, rel=6e-3)
    assert simulate(system, make(10 * unit), 4, 110, start="steady").value == pytest.approx(exact, rel=1e-9)


def test_a_threshold_at_the_capacity():
    assert replay([0.1] * 100, 1, lambda b, g: b * (b >= 1)).value == pytest.approx(np.log(2) / 20, rel=1e-12)


def test_a_threshold_moved_off_its_tie_on_purpose_is_left_there():
    assert replay([0.1] * 100, 2, lambda b, g: b * (b > 1 - 1e-12)).value == pytest.approx(np.log(2) / 20, rel=1e-9)


def test_a_tie_that_cannot_be_decided_is_named():
    with pytest.warns(UserWarning, match="ties with the threshold 0.333333333333 "):
        replay([1 / 9] * 9, 1, lambda b, g: b * (np.asarray(b, float) >= 1 / 3))


def test_without_a_tie_every_bit_is_that_of_a_plain_loop():
    trace, level, levels = np.random.default_rng(0).choice([0, 0.1, 0.7], 400), 0.0, []
    for arrival in trace:
        levels.append(level := min(level + arrival, 3))
        level -= 0.3 * (level >= 1.05)
    assert replay(trace, 3, lambda b, g: 0.3 * (b >= 1.05)).battery.tolist() == levels


INDICES = {
    "floor division": lambda b, unit: (b // unit).astype(int),
    "division": lambda b, unit: (b / unit).astype(int),
    "floor": lambda b, unit: np.floor(b * (1 / unit)).astype(int),
    "digitize": lambda b, unit: np.digitize(b, unit * np.arange(1, 40)),
}


def whole_unit_chain(spent, arrivals, unit, cuts):
    """The throughput of a table with a row for each level, and a column for each range of gains between the cuts."""
    top, moves = len(spent) - 1, np.zeros((len(spent),) * 2)
    earned = np.zeros(top + 1)
    for (level, column), units in np.ndenumerate(spent):
        low, high = cuts[column], cuts[column + 1]
        earned[level] += quad(lambda g, u=units * unit: np.log1p(g * u) * np.exp(-g) / 2, low, high)[0]
        for arrival in arrivals:
            moves[level, min(level - units + arrival, top)] += (np.exp(-low) - np.exp(-high)) / len(arrivals)
    law = (np.eye(top + 1) + moves) / 2
    for _ in range(40):
        law = law @ law
        law /= law.sum(axis=1, keepdims=True)
    return law[top] @ earned


@st.composite
def tables(draw):
    top = draw(st.integers(3, 12))
    spent = [[draw(st.sampled_from([0, 0, min(level, 2), level])) for _ in range(3)] for level in range(top + 1)]
    return np.array(spent), draw(st.sampled_from([0.1, 0.01, 0.3, 0.7])), draw(st.sampled_from(list(INDICES)))


ARRIVALS = st.sampled_from([[0, 1], [1, 3], [0, 2, 3]])


@settings(max_examples=5)
@given(tables(), ARRIVALS)
def test_tables_on_decimal_lattices_against_the_chain_in_whole_units(table, arrivals):
    check_table(table, arrivals)


@pytest.mark.slow
@given(tables(), ARRIVALS)
def test_many_more_tables(table, arrivals):
    check_table(table, arrivals)


def check_table(table, arrivals):
    (spent, unit, index), cuts = table, [0, 0.45, 0.5, np.inf]
    top = len(spent) - 1

    def policy(b, g):
        return np.minimum(b, unit * spent[INDICES[index](b, unit), np.digitize(g, cuts[1:-1])])

    system = System(round(top * unit, 9), Discrete([round(unit * each, 9) for each in arrivals]), "rayleigh")
    found = throughput(system, policy)
    assert abs(found.value - whole_unit_chain(spent, arrivals, unit, cuts)) <= found.error + 1e-9

    trace, level, exact = np.random.default_rng(0).choice(arrivals, 200), 0, []
    for arrival in trace:
        level = min(level + arrival, top)
        exact.append(unit * spent[level, -1])
        level -= spent[level, -1]
    assert replay(unit * trace, system.capacity, policy).spent == pytest.approx(exact, abs=1e-12)


def send_at(units, index):
    table = 0.1 * np.where(np.arange(11) >= units, np.arange(11), 0)
    return lambda b, g: np.minimum(b, table[index(b, 0.1)])


@pytest.mark.parametrize("units", [3, 10])
@pytest.mark.parametrize("index", INDICES.values(), ids=INDICES)
def test_a_table_sends_at_its_level_even_if_that_is_the_capacity(index, units):
    policy, exact = send_at(units, index), np.log1p(units / 10) / 2 / units
    assert throughput(System(1, Discrete([0, 0.1])), policy).value == pytest.approx(exact / 2, rel=1e-9)
    assert simulate(System(1, Discrete([0.1])), policy, 4, 30, start="steady").value == pytest.approx(exact, rel=1e-9)


def test_a_tie_at_the_capacity_on_continuous_arrivals():
    system, policy = System(1, Exponential(0.25)), send_at(10, INDICES["floor division"])
    assert throughput(system, policy).value == pytest.approx(np.log(2) / 10, rel=1e-5)
    assert simulate(system, policy, 20, 200) == simulate(system, lambda b, g: b * (b >= 1), 20, 200)


@pytest.mark.filterwarnings("ignore:The run is too short")
@pytest.mark.parametrize("fading", ["rayleigh", pytest.param(Discrete([0.2, 0.48, 3]), marks=pytest.mark.slow)])
def test_each_gain_may_have_its_own_threshold_and_its_own_way_to_write_one(fading):
    def policy(b, g, nudge=0.0):
        window = (g > 0.45) & (g < 0.5)
        reached = np.select([window, g > 1], [b + nudge >= 0.8, (b + nudge) // 0.1 >= 3], b - nudge > 0.3)
        return np.where(reached & (window | (g < 0.3) | (g > 1)), b, 0)

    system, plain = System(1, Discrete([0, 0.1]), fading), partial(policy, nudge=1e-9)
    assert throughput(system, policy).value == pytest.approx(throughput(system, plain).value, rel=1e-7)
    assert simulate(system, policy, 30, 100).value == pytest.approx(simulate(system, plain, 30, 100).value, rel=1e-9)


def test_the_ties_of_a_policy_that_counts_or_draws_are_settled():
    table, calls, rng = send_at(3, INDICES["floor division"]), [], np.random.default_rng(0)
    for policy in (lambda b, g: calls.append(1) or table(b, g), lambda b, g: table(b, g) * (rng.random(b.shape) < 2)):
        assert replay([0.1] * 30, 1, policy).value == pytest.approx(np.log(1.3) / 6)
    assert len(calls) == 30


def test_a_table_whose_ties_cannot_be_settled_is_not_answered_in_silence():
    in_plain_floats = send_at(10, lambda b, unit: (np.asarray(b, float) // unit).astype(int))
    with pytest.warns(UserWarning, match="ties with the threshold 1 "):
        throughput(System(1, Discrete([0, 0.1])), in_plain_floats)
    table, ones = send_at(10, INDICES["floor division"]), (1 for _ in range(99))
    with pytest.warns(UserWarning, match="index of a table may be one too low"):
        replay([0.1] * 30, 1, lambda b, g: next(ones) * table(b, g))


def test_a_strict_test_needs_no_warning_beside_a_logarithm_or_on_whole_numbers():
    assert replay([0.1] * 4, 1, lambda b, g: np.where(b > 0.3, np.log1p(b), 0)).spent.nonzero() == ([3],)
    assert replay([1] * 3, 5, lambda b, g: b * (np.asarray(b, float) > 2)).spent.tolist() == [0, 0, 3]
