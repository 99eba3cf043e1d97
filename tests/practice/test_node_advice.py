from dataclasses import replace

import numpy as np
import pytest

import ehlib as eh
from ehlib.practice.weeks import WEEK, Stretch
from ehlib.publish import NodeAdvice, sample_log

SENSOR = eh.Node(105, 1e-4, 1000, max_power=0.1, tick=600)


@pytest.fixture(scope="module")
def month():
    return 6e-5 * eh.read_trace(sample_log())[: 4 * 168]


@pytest.fixture(scope="module")
def advice(month):
    return NodeAdvice(SENSOR, month, 3600)


def test_the_scores_are_held_out_and_the_plan_uses_the_whole_log(month, advice):
    fitted, held_out = month.reshape(4, -1)[0::2].ravel(), month.reshape(4, -1)[1::2].ravel()
    for name, hourly in ("two numbers", False), ("hourly plan", True):
        run = eh.operate(SENSOR, eh.fit_plan(SENSOR, fitted, 3600, hourly=hourly), held_out, 3600)
        assert advice.runs[name].rate == advice.at_margin(1.25)[name].rate == run.rate
    assert advice.runs["foresight"].rate == eh.foresight(SENSOR, held_out, 3600).rate
    assert (advice.untested, advice.choice) == (None, "hourly plan")
    assert np.array_equal(advice.plan.time_constants, eh.fit_plan(SENSOR, month, 3600).time_constants)
    assert advice.at_storage(0.99 * advice.least_storage) is None
    assert advice.at_storage(210)["foresight"].rate > advice.runs["foresight"].rate


def test_the_running_mean_against_a_plain_loop(month, advice):
    harvests = np.repeat(month.reshape(4, -1)[1::2].ravel(), 6)
    reserve = eh.fit_plan(SENSOR, month.reshape(4, -1)[0::2].ravel(), 3600, hourly=False).reserves[0]
    level, draws = SENSOR.storage, []
    for t, harvest in enumerate(harvests):
        mean = harvests[max(t - advice.window // 600, 0) : t].mean() if t else 0
        draws.append(max(min(mean - SENSOR.load, (level - reserve) / 600), 0))
        level = min(level + (harvest - SENSOR.load - draws[-1]) * 600, SENSOR.storage)
    assert advice.runs["running mean"].draw == pytest.approx(draws, abs=1e-12)


def test_two_numbers_are_advised_unless_the_hourly_plan_is_tested_timed_and_worth_a_point(month):
    steady = NodeAdvice(SENSOR, np.full(month.size, 0.01), 3600)
    short, untimed = NodeAdvice(SENSOR, month[:-1], 3600), NodeAdvice(SENSOR, month, 3600, start=None)
    assert steady.gain < 0.01 < min(short.gain, untimed.gain)
    assert (steady.untested, short.untested) == (None, "short")
    assert {(each.choice, each.plan.reserves.size) for each in (steady, short, untimed)} == {("two numbers", 1)}


def test_nothing_is_held_out_if_the_node_cannot_live_on_a_half():
    advice = NodeAdvice(SENSOR, np.tile([0.01, 0], 2).repeat(7), 86_400)
    assert (advice.untested, advice.runs["two numbers"].outage) == ("uneven", 0)


def test_a_step_that_does_not_divide_a_week_keeps_the_time_of_day(month, advice):
    times = (np.arange(4 * 168 * 3600 // 550 + 1) + 0.5) * 550
    odd = NodeAdvice(SENSOR, month[(times // 3600).astype(int).clip(max=month.size - 1)], 550)
    assert odd.runs["hourly plan"].rate == pytest.approx(advice.runs["hourly plan"].rate, rel=0.01)


def test_the_plan_with_more_outage_is_not_advised_even_if_it_sends_more(month):
    """On the held-out weeks, a shadow falls at an hour whose reserve is nothing."""
    days = month.reshape(4, 7, 24).copy()
    days[1::2, :, 11] = 0
    shaded = NodeAdvice(replace(SENSOR, storage=10), days.ravel(), 3600)
    assert shaded.gain > 0.01
    assert shaded.runs["hourly plan"].outage > shaded.runs["two numbers"].outage
    assert (shaded.choice, shaded.plan.reserves.size) == ("two numbers", 1)


def test_a_plan_that_is_not_advised_can_be_had_with_its_tolerances(month):
    tolerances = {"clock_error": 1800, "floor": 0.1, "averaged": True}
    short = NodeAdvice(SENSOR, month[:72], 3600, **tolerances)
    found, direct = short.fit("hourly plan"), eh.fit_plan(SENSOR, month[:72], 3600, **tolerances)
    assert list(short.plans) == ["two numbers"]
    assert np.array_equal(found.reserves, direct.reserves)
    assert np.array_equal(found.time_constants, direct.time_constants)
    assert short.largest_reserve == direct.reserves.max()


def test_a_sample_year_keeps_the_seasons_and_the_even_weeks_and_draws_on_every_year():
    weeks = Stretch(np.arange(521.0), WEEK).one_year().power.astype(int)
    assert list(weeks % 52) == list(range(52))
    assert set(weeks[0::2] // 52) == set(weeks[1::2] // 52) >= set(range(10))


@pytest.mark.slow
@pytest.mark.parametrize(("years", "tick", "circuit_power"), [(10, 60, 0), (25, 60, 0), (8, 60, 0.005), (3, 10, 0)])
def test_many_years_get_the_time_constants_of_one(years, tick, circuit_power):
    node = eh.Node(10.5, 16.5e-6, 1000, circuit_power, 0.1, tick)
    year = 6e-5 * eh.read_trace(sample_log())
    many = NodeAdvice(node, np.tile(year, years), 3600)
    assert (many.is_sampled, many.node.tick) == (True, tick)
    for name, hourly in ("two numbers", False), ("hourly plan", True):
        found, one = many.plans[name], eh.fit_plan(node, year, 3600, hourly=hourly)
        assert np.median(found.time_constants / one.time_constants) == pytest.approx(1, abs=0.1)
        assert found.time_constants.min() == pytest.approx(one.time_constants.min(), rel=0.1)
        on_the_year = eh.operate(node, found, year, 3600)
        assert on_the_year.rate == pytest.approx(eh.operate(node, one, year, 3600).rate, rel=0.005)
        assert on_the_year.outage == many.run(found).outage == 0


@pytest.mark.slow
def test_a_short_tick_is_lengthened_to_bound_the_time(month):
    assert NodeAdvice(replace(SENSOR, tick=0.01), month, 3600).node.tick == 5


@pytest.mark.slow
def test_the_papers_slope_above_the_reserve_meets_its_reference():
    runs = NodeAdvice(replace(SENSOR, tick=60), 6e-5 * eh.read_trace(sample_log("sand-point")), 3600).runs
    assert runs["maximin linear"].rate / runs["foresight"].rate == pytest.approx(0.765, abs=0.002)
