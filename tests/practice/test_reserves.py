"""The reserves, against a minute-by-minute loop that shares no code with the library."""

import numpy as np
import pytest

import ehlib as eh
from ehlib.publish import sample_log

LOAD = 16.5e-6


def dead_minutes(node, plan, minutes, start=0, phase=0, fast=0):
    """The log begins `start` minutes after midnight, the ticks `phase` minutes later, and the clock is `fast`."""
    level, draw, dead = node.storage, 0, 0
    reserves, time_constants = plan.reserves.tolist(), plan.time_constants.tolist()
    for minute, harvest in enumerate(minutes.tolist()):
        if minute >= phase and (minute - phase) * 60 % node.tick == 0:
            hour = (start + minute + fast) // 60 % len(reserves)
            draw = min(node.max_power, max(level - reserves[hour], 0) / time_constants[hour])
        level += 60 * (harvest - node.load - draw)
        dead += level < -1e-9
        level = min(max(level, 0), node.storage)
    return dead


def needs_by_minute(minutes):
    needs = [0]
    for harvest in minutes[::-1].tolist():
        needs.append(max(needs[-1] + 60 * (LOAD - harvest), 0))
    return np.array(needs[::-1])


def greedy(plan, tick):
    """The theorem holds for any time constants, and these leave the least."""
    return eh.Plan(plan.reserves, np.full(plan.reserves.size, tick))


@pytest.fixture(scope="module")
def days():
    return 6e-5 * eh.read_trace(sample_log())[: 5 * 24]


@pytest.mark.parametrize("tick", [15, *(pytest.param(tick, marks=pytest.mark.slow) for tick in (5, 50, 60, 150))])
@pytest.mark.parametrize("room", [1, 12])
def test_no_outage_at_any_phase_of_the_ticks(days, tick, room):
    minutes = np.repeat(days, 60)
    node = eh.Node(room * needs_by_minute(minutes).max() * (1 + 1e-12), LOAD, 1000, tick=60 * tick)
    plan = greedy(eh.fit_plan(node, days, 3600, margin=1, start=60 * 37), node.tick)
    assert [phase for phase in range(0, tick, 1 + tick // 15) if dead_minutes(node, plan, minutes, 37, phase)] == []


@pytest.mark.parametrize(("step", "error", "start"), [(60, 0, 0), (7, 25, 611), (180, 60, 1400), (1, 800, 5)])
def test_each_reserve_is_the_largest_need_that_its_ticks_can_meet(step, error, start):
    rng = np.random.default_rng(step)
    power = rng.exponential(4 * LOAD, 4000 // step) * (rng.random(4000 // step) < 0.5)
    node = eh.Node(1e3, LOAD, 1000, tick=600)
    plan = eh.fit_plan(node, power, 60 * step, margin=1.5, start=60 * start, clock_error=60 * error, floor=0.1)

    needs, expected = needs_by_minute(np.repeat(power, step)), np.zeros(24)
    for hour in range(start // 60, (start + needs.size - 2) // 60 + 1):
        begin = 60 * hour - start
        expected[hour % 24] = max(expected[hour % 24], *needs[max(begin - error, 0) : begin + 60 + 10 + error + 1])
    assert plan.reserves == pytest.approx(1.5 * expected + 0.1 * needs.max())


def test_a_clock_may_be_wrong_by_as_much_as_was_allowed(days):
    node, minutes = eh.Node(10.5, LOAD, 1000), np.repeat(days, 60)
    exact, tolerant = (greedy(eh.fit_plan(node, days, 3600, margin=1, clock_error=e), 60) for e in (0, 2400))
    assert all(dead_minutes(node, exact, minutes, fast=fast) for fast in (-40, 10))
    assert not any(dead_minutes(node, tolerant, minutes, fast=fast) for fast in (-40, -7, 10, 40))


@pytest.mark.parametrize("hourly", [False, True])
@pytest.mark.parametrize(
    "shape", ["outward", *(pytest.param(shape, marks=pytest.mark.slow) for shape in ("early", "late", "random"))]
)
def test_a_plan_from_hourly_means_survives_any_minutes_with_those_means(days, hourly, shape):
    """Each hour's harvest comes within one minute. Outward, that makes every night as long as it can be."""
    hours = np.arange(days.size)
    bright = {
        "early": 0,
        "late": 59,
        "outward": np.where(hours % 24 < 12, 59, 0),
        "random": np.random.default_rng(0).integers(60, size=days.size),
    }
    minutes = np.zeros((days.size, 60))
    minutes[hours, bright[shape]] = 60 * days
    node = eh.Node(10.5, LOAD, 1000)
    exact, tolerant = (eh.fit_plan(node, days, 3600, hourly=hourly, margin=1, averaged=a) for a in (False, True))
    assert dead_minutes(node, greedy(exact, 60), minutes.ravel())
    assert not dead_minutes(node, greedy(tolerant, 60), minutes.ravel())
