import math
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import linprog

import ehlib as eh
from ehlib.practice import loops, ticks
from ehlib.practice.node import EXACT, radio_of
from ehlib.practice.operation import least_storage
from ehlib.publish import sample_log

SITES = ("greensboro", "sand-point")
SENSOR = eh.Node(10.5, 16.5e-6, 1000, max_power=0.1)
POWERS = st.lists(st.sampled_from([0, 0, 0, 1e-4, 3e-3, 0.05]), min_size=2, max_size=40).filter(any).map(np.array)
STEPS = st.sampled_from([7, 45, 60, 100, 900, 3600, 5000])
TICKS = st.sampled_from([60, 77, 600, 2500, 7000])
RADIOS = st.sampled_from([(0, math.inf), (0, 2e-3), (5e-3, 0.1), (5e-3, 6e-3)])


def shannon(node, draws):
    """The best of sending for each of many fractions of the time."""
    on = np.geomspace(1e-7, 1, 20_001)[:, None]
    power = np.minimum(np.asarray(draws) / on, node.max_power)
    return (on * np.log2(1 + node.snr_per_watt * np.maximum(power - node.circuit_power, 0))).max(axis=0)


def second_by_second(node, plan, power, step, start=0):
    """The model's equations in plain Python: each tick's level and draw, the outage, and the books' other entries."""
    level, levels, draws, dead, spilled, unmet = node.storage, [], [], set(), 0, 0
    seconds = np.repeat(power, step).tolist()
    for second, harvest in enumerate(seconds):
        if second % node.tick == 0:
            hour = (start + second) // 3600 % plan.reserves.size
            draw = float(min(node.max_power, max(level - plan.reserves[hour], 0) / plan.time_constants[hour]))
            levels.append(level)
            draws.append(draw)
        level += harvest - node.load - draw
        if level < -1e-12:
            dead.add(second // node.tick)
        spilled, unmet = spilled + max(level - node.storage, 0), unmet + max(-level, 0)
        level = min(max(level, 0), node.storage)
    outage = np.isin(np.arange(len(seconds)) // node.tick, list(dead)).mean()
    return levels, draws, outage, spilled, unmet, level


@pytest.fixture(scope="module")
def weeks():
    return {site: 6e-5 * eh.read_trace(sample_log(site))[: 52 * 168].reshape(52, 168) for site in SITES}


@pytest.mark.parametrize(("step", "tick", "start"), [(600, 60, 0), (700, 90, 5000), (25, 60, 86_000), (100, 4000, 0)])
@pytest.mark.parametrize("circuit_power", [pytest.param(0, marks=pytest.mark.slow), 2e-3])
def test_operate_against_a_plain_loop_and_the_balance_of_energy(step, tick, start, circuit_power):
    rng = np.random.default_rng(step)
    size = 30_000 // step
    power = rng.exponential(0.01, size) * (np.arange(size) < size / 2)
    node = eh.Node(3, 4e-4, 500, circuit_power, 8e-3, tick)
    plan = eh.Plan(rng.uniform(0, 1, 24), tick * rng.uniform(1, 9, 24))
    run = eh.operate(node, plan, power, step, start=start)

    levels, draws, outage, spilled, unmet, last = second_by_second(node, plan, power, step, start)
    assert min(outage, spilled) > 0
    assert run.level == pytest.approx(levels, abs=1e-9)
    assert run.draw == pytest.approx(draws, abs=1e-11)
    assert run.outage == pytest.approx(outage)
    lengths = np.diff(np.r_[0 : size * step : tick, size * step])
    assert run.rate == pytest.approx(np.average(shannon(node, draws), weights=lengths), rel=1e-3)
    used = run.draw @ lengths + node.load * size * step - unmet
    assert node.storage + power.sum() * step == pytest.approx(used + spilled + last)


def test_with_no_reserve_the_radio_is_a_resistor():
    farads, ohms, volts = 2, 500, 3
    node = eh.Node(farads * volts**2 / 2, 0, 1, tick=0.01)
    run = eh.operate(node, eh.Plan(0, ohms * farads / 2), [0, 1], step=600)
    assert math.sqrt(2 * run.level[60_000] / farads) == pytest.approx(volts * math.exp(-600 / (ohms * farads)), 1e-4)


@given(POWERS, STEPS, TICKS, RADIOS, st.sampled_from([1, 1.1, 4]), st.sampled_from([1, 1.25]), st.booleans())
def test_the_fitted_log_has_no_outage_and_foresight_is_ahead(power, step, tick, radio, room, margin, hourly):
    """The store may be the least that survives, so that the margin would push a reserve above it."""
    load = 0.37 * power.mean()
    assume(least := least_storage(load, power, step))
    node = eh.Node(room * least, load, 1000, *radio, tick)
    plan = eh.fit_plan(node, power, step, hourly=hourly, margin=margin, start=3000)
    assert plan.reserves.max() == pytest.approx(min(margin * least, node.storage))
    most = eh.foresight(node, power, step).rate
    for tried in plan, eh.Plan(plan.reserves, np.full(plan.reserves.size, tick)):
        run = eh.operate(node, tried, power, step, start=3000)
        assert run.outage == 0
        assert run.rate <= most * (1 + 1e-9) + 1e-12


def test_a_dark_spell_inside_a_tick_is_seen():
    """A model that averaged the harvest over a tick would need no store here, and would send more than foresight."""
    power, node = [0, 2.0] * 30, eh.Node(0.5, 0.25, 1, tick=2)
    assert eh.fit_plan(node, power, 1, hourly=False, margin=1).reserves == [0.25]
    assert eh.operate(node, eh.Plan(0, 2), power, 1).outage == 0
    assert eh.operate(replace(node, storage=0.2), eh.Plan(0.2, 2), power, 1).outage == 1


@pytest.mark.parametrize("tick", [60, 0.7, 100 / 3])
def test_a_time_constant_that_is_a_rounding_below_the_tick_counts_as_the_tick(tick):
    node, power = replace(SENSOR, tick=tick), [0.01, 0, 0.02]
    exact = eh.operate(node, eh.Plan(0.1, tick), power, 600)
    for rounded in np.nextafter(tick, 0), tick * (1 - 4e-7):
        assert np.array_equal(eh.operate(node, eh.Plan(0.1, rounded), power, 600).draw, exact.draw)


def test_a_smaller_reserve_is_not_enough():
    power = [0.01, SENSOR.load, 0, 0, 0.01]
    (reserve,) = eh.fit_plan(SENSOR, power, 3600, hourly=False, margin=1).reserves
    assert reserve == pytest.approx(2 * 3600 * SENSOR.load)
    assert eh.operate(SENSOR, eh.Plan(0.999 * reserve, 60), power, 3600).outage == pytest.approx(60 / (5 * 3600))


def convex_program(node, power, step):
    """Foresight as a linear program: the time that each step gives to each of many powers, and what it spills."""
    draws = np.geomspace(node.circuit_power + 1e-5, min(node.max_power, 1), 400)
    rates = np.log2(1 + node.snr_per_watt * (draws - node.circuit_power))
    so_far = step * np.tri(power.size)
    used = np.kron(so_far, np.r_[draws, 1])
    busy = np.kron(np.eye(power.size), np.r_[np.ones(draws.size), 0])
    surplus = so_far @ (power - node.load)
    limits = np.r_[node.storage + surplus, -surplus, np.ones(power.size)]
    return -linprog(-np.tile(np.r_[rates, 0], power.size), np.r_[used, -used, busy], limits).fun / power.size


@pytest.mark.parametrize("radio", [(0, math.inf), (0, 4e-3), (5e-3, 0.1), (5e-3, 7e-3)])
@pytest.mark.parametrize("room", [1, pytest.param(3, marks=pytest.mark.slow)])
def test_foresight_against_a_convex_solver(radio, room):
    rng = np.random.default_rng(room)
    power = rng.exponential(0.02, 10) * (rng.random(10) < 0.5)
    node = eh.Node(room * least_storage(1e-3, power, 100), 1e-3, 1000, *radio)
    best = eh.foresight(node, power, 100)
    assert best.rate == pytest.approx(convex_program(node, power, 100), rel=2e-4)
    after = best.level + (power - node.load - best.draw) * 100
    assert np.all(np.r_[best.level[1:], 0] <= after + 1e-9)


@pytest.mark.parametrize(("step", "tick"), [(600, 300), (130, 300), (1000, 770)])
@pytest.mark.parametrize("circuit_power", [0, 2e-3])
def test_the_gradient_matches_differences(step, tick, circuit_power):
    rng = np.random.default_rng(step)
    power = rng.exponential(0.01, 180_000 // step + 1) * (rng.random(180_000 // step + 1) < 0.4)
    node = eh.Node(6, 5e-4, 500, circuit_power, 9e-3, tick)
    reserves, slopes = rng.uniform(0, 1, 24), rng.uniform(0.05, 0.9, 24)

    def rate(nudge):
        return eh.operate(node, eh.Plan(reserves, tick / (slopes + nudge)), power, step).rate

    laid = ticks.lay_out(node, power, step, 0)
    record = ticks.blank_record(laid)
    loops.node_rate(laid, radio_of(node), node.storage, reserves, slopes, record, EXACT)
    differences = [(rate(nudge) - rate(-nudge)) / 2e-7 for nudge in 1e-7 * np.eye(24)]
    assert loops.node_gradient(laid, radio_of(node), reserves, slopes, record) == pytest.approx(differences, abs=1e-6)


@pytest.mark.slow
def test_one_time_constant_is_the_global_best(weeks):
    power = weeks["greensboro"][20].ravel()
    plan = eh.fit_plan(SENSOR, power, 3600, hourly=False)
    tried = [eh.operate(SENSOR, eh.Plan(plan.reserves, tau), power, 3600).rate for tau in np.geomspace(60, 1e7, 300)]
    assert eh.operate(SENSOR, plan, power, 3600).rate >= max(tried) * (1 - 1e-7)


# From a separate prototype: foresight, the largest reserve, and the percent of foresight with two numbers and with 48.
@pytest.mark.parametrize(
    ("site", "storage", "load", "circuit_power", "most", "reserve", "single", "hourly"),
    [
        ("sand-point", 105, 1e-4, 0.005, 1.19830, 7.65, 92.8, 96.7),
        *(
            pytest.param(*row, marks=pytest.mark.slow)
            for row in [
                ("greensboro", 10.5, 16.5e-6, 0, 2.18088, 1.040, 93.3, 96.2),
                ("sand-point", 10.5, 16.5e-6, 0, 1.66849, 1.262, 91.6, 93.9),
                ("greensboro", 105, 1e-4, 0, 2.82185, 6.30, 73.4, 93.0),
                ("sand-point", 105, 1e-4, 0, 2.16783, 7.65, 76.4, 90.3),
                ("greensboro", 105, 1e-4, 0.005, 1.95063, 6.30, 90.0, 96.5),
                ("greensboro", 1050, 5e-4, 0, 3.43865, 31.5, 95.3, 98.1),
                ("sand-point", 1050, 5e-4, 0, 2.37054, 42.1, 94.1, 95.4),
            ]
        ),
    ],
)
def test_the_reference_values(weeks, site, storage, load, circuit_power, most, reserve, single, hourly):
    node = eh.Node(storage, load, 1000, circuit_power, 0.1)
    fitted, held_out = weeks[site][0::2].ravel(), weeks[site][1::2].ravel()
    assert eh.foresight(node, held_out, 3600).rate == pytest.approx(most, abs=5e-6)
    for by_hour, percent in (False, single), (True, hourly):
        plan = eh.fit_plan(node, fitted, 3600, hourly=by_hour)
        run = eh.operate(node, plan, held_out, 3600)
        assert plan.reserves.max() == pytest.approx(reserve, rel=1e-3)
        assert 100 * run.rate / most == pytest.approx(percent, abs=0.1)
        assert run.outage < 1e-4


@pytest.mark.slow
def test_halving_the_tick_changes_little(weeks):
    power = weeks["greensboro"][::13].ravel()
    nodes = [replace(SENSOR, tick=tick) for tick in (60, 30)]
    whole, half = (eh.operate(node, eh.fit_plan(node, power, 3600), power, 3600).rate for node in nodes)
    assert half == pytest.approx(whole, rel=3e-3)


def test_a_log_that_starts_at_another_hour_gets_the_same_reserves(weeks):
    power = weeks["greensboro"][0].ravel()
    late = eh.fit_plan(SENSOR, power[13:], 3600, start=13 * 3600)
    assert late.reserves == pytest.approx(eh.fit_plan(SENSOR, power, 3600).reserves, abs=0.02)


def test_an_hour_that_the_log_never_reaches_gets_the_largest_reserve():
    reserves = eh.fit_plan(eh.Node(10, 1e-3, 1), [0.01, 0, 0.01], 3600, margin=1).reserves
    assert reserves[1:] == pytest.approx([3.6, 0] + [3.6] * 21)


@pytest.mark.parametrize("function", [eh.fit_plan, eh.foresight])
def test_a_small_store_is_refused_with_the_least_that_works(function):
    power, node = [0.01, 0, 0, 0.01], eh.Node(0.1, 1.23451e-4, 1000)
    with pytest.raises(ValueError, match=r"storage must be at least 0\.8889 J") as refusal:
        function(node, power, 3600)
    least = float(re.search(r"[\d.]+", str(refusal.value))[0])
    function(replace(node, storage=least), power, 3600)
    with pytest.raises(ValueError, match="storage must"):
        function(replace(node, storage=least - 1e-4), power, 3600)
    with pytest.raises(ValueError, match=r"mean harvest of 0\.005 W.* got 0\.006 W"):
        function(replace(node, load=0.006), power, 3600)


def test_a_load_above_the_mean_harvest_is_refused_even_if_the_store_outlasts_the_log():
    with pytest.raises(ValueError, match="load must be at most the mean harvest"):
        eh.fit_plan(eh.Node(1e6, 2, 1), [1, 1], 60)


@pytest.mark.parametrize(
    "power",
    [[], [[1, 2]], [1, -1], [1, np.nan], [1, None], [1, np.inf], [0, 0], "log.csv", np.ma.masked_less([1, 0], 1)],
)
def test_bad_power_is_refused(power):
    for call in eh.fit_plan, eh.foresight, lambda node, *log: eh.operate(node, eh.Plan(0, 60), *log):
        with pytest.raises(ValueError, match=r"^power"):
            call(SENSOR, power, 60)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: eh.Node(0, 0, 1), "storage must"),
        (lambda: eh.Node(1, -1, 1), "load must"),
        (lambda: eh.Node(1, 0, "1"), "snr_per_watt must"),
        (lambda: eh.Node(1, 0, 1, 2, 2), "max_power must exceed circuit_power"),
        (lambda: eh.Node(1, 0, 1, tick=math.nan), "tick must"),
        (lambda: eh.Plan([1, 2], [60, 60]), "reserves must be one number, or 24"),
        (lambda: eh.Plan([1] * 24, 60), "equally many"),
        (lambda: eh.Plan(0, 0), "time_constants must"),
        (lambda: eh.operate(SENSOR, eh.Plan(0, 59), [1], 60), "at least the tick"),
        (lambda: eh.operate(SENSOR, eh.Plan(0, 59.9999), [1], 60), r"tick of 60 s, got 59\.9999 s"),
        (lambda: eh.operate(SENSOR, (0, 60), [1], 60), "plan must"),
        (lambda: eh.operate(SENSOR, eh.Plan(0, 60), [1], 0), "step must"),
        (lambda: eh.operate(SENSOR, eh.Plan(0, 60), [1], 60, start=86_400), "start must"),
        (lambda: eh.operate(SENSOR, eh.Plan(0, 60), [1], 1e12), "lengthen the tick"),
        (lambda: eh.fit_plan(SENSOR, [1], 60, margin=-1), "margin must"),
        (lambda: eh.fit_plan(SENSOR, [1], 60, hourly="no"), "hourly must"),
        (lambda: eh.fit_plan(SENSOR, [1], 60, clock_error=-1), "clock_error must"),
        (lambda: eh.fit_plan(SENSOR, [1], 60, floor=math.nan), "floor must"),
        (lambda: eh.fit_plan(SENSOR, [1], 60, averaged=3600), "averaged must"),
        (lambda: eh.foresight(None, [1], 60), "node must"),
    ],
)
def test_bad_arguments_are_refused_by_name(call, message):
    with pytest.raises(ValueError, match=message):
        call()
