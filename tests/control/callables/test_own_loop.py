"""A policy gives what its author's own loop would give, wherever it keeps its state and whatever runs beside it."""

import functools
import itertools
import multiprocessing
import os
import random
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from benchmarks.truths import own_replay
from ehlib import Bernoulli, Discrete, Exponential, System, compare, replay, simulate, throughput
from ehlib.control.draws import Draws

pytestmark = pytest.mark.filterwarnings("ignore:The run is too short")
SYSTEMS = [System(10, Exponential(2)), System(10, Exponential(2), "rayleigh"), System(8, Bernoulli(0.4, 3), "rayleigh")]
SWEEP = [System.nominal("uniform", 0.1, db) for db in (0, 20)]
SAMPLED = {"method": "monte-carlo", "episodes": 20, "slots": 100, "tolerance": 1e-2}
COUNTS = {}


# Each of these makes a function that returns 0, 1, 2 and so on.
def in_a_closure():
    count = -1

    def tick():
        nonlocal count
        count += 1
        return count

    return tick


def in_a_class():
    class Clock:
        count = -1

        def __call__(self):
            type(self).count += 1
            return self.count

    return Clock()


def in_a_generator():
    counts = (count for count in itertools.count())
    return lambda: next(counts)


def in_a_global():
    key = len(COUNTS)
    COUNTS[key] = -1

    def tick():
        COUNTS[key] += 1
        return COUNTS[key]

    return tick


def in_a_cache():
    counts = functools.cache(lambda: itertools.count())
    return lambda: next(counts())


def in_a_filled_cache():
    counts = functools.cache(lambda: itertools.count(-1))
    next(counts())
    return lambda: next(counts())


def in_a_view():
    whole = np.array([-1, 0])
    part = whole[:1]

    def tick():
        whole[0] += 1
        return part[0]

    return tick


def behind_a_lock():
    lock, count = threading.Lock(), in_a_closure()

    def tick():
        with lock:
            return count()

    return tick


def in_a_library():
    os.environ["EHLIB_TEST_COUNT"] = "-1"

    def tick():
        os.environ["EHLIB_TEST_COUNT"] = str(int(os.environ["EHLIB_TEST_COUNT"]) + 1)
        return int(os.environ["EHLIB_TEST_COUNT"])

    return tick


COPYABLE = [in_a_closure, in_a_class, in_a_global, in_a_cache, in_a_view, behind_a_lock]
HOMES = [*COPYABLE, in_a_generator, in_a_filled_cache]
NOISES = {
    "none": lambda: np.ones,
    "own": lambda: np.random.default_rng(3).random,
    "numpy's": lambda: lambda size: np.random.random(size),  # noqa: NPY002
    "python's": lambda: lambda size: np.array([random.random() for _ in range(size)]),
}
recipes = st.tuples(st.sampled_from(HOMES), st.sampled_from(list(NOISES)), st.integers(1, 7))


def build(home, noise, period):
    """A policy whose slope follows its count of calls, and that count."""
    tick, draw = home(), NOISES[noise]()
    return (lambda b, g: b * draw(b.size) * (1 + tick() % period) / 8), tick


def seed_the_globals():
    random.seed(1)
    np.random.seed(2)  # noqa: NPY002


@pytest.fixture(autouse=True)
def clean_environment():
    yield
    os.environ.pop("EHLIB_TEST_COUNT", None)
    COUNTS.clear()


def own_loop(system, policy, episodes, slots):
    draws = Draws(system, episodes, slots, seed=0)
    uniforms, streams = zip(*map(draws.of_block, draws.blocks), strict=True)
    battery, total = system.capacity * np.hstack(uniforms), 0
    for arrival, gain in zip(*np.dstack([np.hstack(list(stream)) for stream in streams]), strict=True):
        spent = policy(battery, gain)
        total += np.log1p(gain * spent).mean() / 2
        battery = np.minimum(battery - spent + arrival, system.capacity)
    return total / slots


companies = st.lists(recipes, min_size=1, max_size=3)


@settings(max_examples=6)
@given(companies, st.sampled_from(SYSTEMS), st.sampled_from([2, 9]))
def test_simulate_alone_and_in_any_company(company, system, episodes):
    check_company(company, system, episodes, slots=8)


@pytest.mark.slow
@given(companies, st.sampled_from(SYSTEMS), st.sampled_from([(3, 300), (131, 20), (2100, 5)]))
def test_the_same_over_several_blocks_and_chunks(company, system, size):
    check_company(company, system, *size)


def check_company(company, system, episodes, slots):
    policies, ticks = zip(*(build(*recipe) for recipe in company), strict=True)
    seed_the_globals()
    _, *found = simulate(system, ["greedy", *policies], episodes, slots)
    assert [tick() for tick in ticks] == [slots] * len(company)
    for recipe, each in zip(company, found, strict=True):
        seed_the_globals()
        assert each.value == pytest.approx(own_loop(system, build(*recipe)[0], episodes, slots), rel=1e-10)


@pytest.mark.parametrize("noise", ["none", pytest.param("numpy's", marks=pytest.mark.slow)])
@pytest.mark.parametrize("home", [*HOMES, in_a_library])
def test_replay(home, noise):
    trace = np.random.default_rng(0).exponential(2, 40)
    policy, tick = build(home, noise, 3)
    seed_the_globals()
    found = replay(trace, 10, policy).value
    assert tick() == trace.size
    seed_the_globals()
    assert found == pytest.approx(own_replay(trace, 10, build(home, noise, 3)[0]), rel=1e-10)


def test_policies_with_a_memory_or_a_generator_in_common():
    def pair():
        tick, rng = in_a_closure(), np.random.default_rng(0)
        return [lambda b, g, s=s: s * b * rng.random(b.shape) * (tick() % 3 > 0) for s in (0.5, 0.9)]

    first, second = pair()
    alone = [simulate(SYSTEMS[0], pair()[k], 10, 20) for k in (0, 1, 0)]
    assert simulate(SYSTEMS[0], [first, second, first], 10, 20) == alone


def test_a_common_memory_that_cannot_be_copied_is_named():
    tick = in_a_generator()
    with pytest.warns(UserWarning, match="may share a memory with an earlier policy"):
        simulate(SYSTEMS[0], [lambda b, g, s=s: s * b * (tick() % 2) for s in (0.5, 0.9)], 10, 21)


def test_the_global_generator_moves_on_from_call_to_call():
    policies = [lambda b, g: b * np.random.random(b.size), lambda b, g: b]  # noqa: NPY002
    assert simulate(SYSTEMS[0], policies, 10, 5)[0] != simulate(SYSTEMS[0], policies, 10, 5)[0]


def test_a_policy_that_prints_does_so_once_a_slot(capsys):
    def loud(b, g):
        print()
        return b / 2

    simulate(SYSTEMS[2], loud, 10, 30)
    replay([1, 2, 3], 4, loud)
    assert capsys.readouterr().out == "\n" * 33


@pytest.mark.parametrize("episodes", [3000, 20_000])
def test_a_memory_that_wakes_late(episodes):
    class Latch:
        seen = False

        def __call__(self, b, g):
            self.seen = self.seen or bool((b == 3).all())
            return b if self.seen else b / 2

    system = System(3, Discrete([3]))
    assert simulate(system, Latch(), episodes, 3).value == pytest.approx(own_loop(system, Latch(), episodes, 3))


def test_a_schedule_with_one_entry_a_slot_is_never_overrun():
    def schedule():
        slopes, rng = iter(np.linspace(0.2, 0.5, 50).tolist()), np.random.default_rng(0)
        return lambda b, g: np.where(rng.random(b.shape) < next(slopes), b, 0.3 * b)

    assert simulate(SYSTEMS[2], schedule(), 9, 50).value == pytest.approx(own_loop(SYSTEMS[2], schedule(), 9, 50))


def test_a_memory_over_too_many_episodes_is_refused_before_any_call():
    policy, tick = build(in_a_closure, "none", 2)
    with pytest.raises(ValueError, match=r"has a memory.* at most \d+,\d+ fit"):
        simulate(SYSTEMS[0], policy, episodes=10_000_000)
    assert tick() == 0


def test_the_arrival_is_passed_unclipped_to_a_policy_that_names_it():
    seen = []

    def spend_a_tenth_of_it(b, g, arrival, system):
        seen.append(arrival.tolist())
        return np.minimum(b, arrival / system.capacity / 5)

    assert replay([7, 0, 3], 2, spend_a_tenth_of_it).spent == pytest.approx([0.7, 0, 0.3])
    found = simulate(System(2, Discrete([7])), spend_a_tenth_of_it, 2, 3)
    assert seen == [[7], [0], [3], [0, 0], [7, 7], [7, 7]]
    assert found.value == pytest.approx(np.log(1.7) / 3)
    with pytest.raises(ValueError, match=r"takes the argument 'arrival'.* use simulate"):
        throughput(SYSTEMS[0], spend_a_tenth_of_it)


def test_a_vectorized_function_may_name_them_too():
    policy = np.vectorize(lambda b, g, system, arrival: min(b, arrival / system.capacity))
    assert replay([3, 0, 1], 2, policy).spent.tolist() == [1.5, 0, 0.5]


def test_the_first_two_arguments_may_have_any_name_and_a_default_is_kept():
    assert replay([4], 4, lambda state, arrival: state * arrival / 2).spent == [2]
    assert replay([4], 4, lambda b, g, arrival=1, state=2: arrival * state).spent == [2]
    with pytest.raises(ValueError, match="only Markov arrivals"):
        simulate(SYSTEMS[0], lambda b, g, state: b)


@pytest.mark.parametrize(("home", "noise"), list(zip(COPYABLE, itertools.cycle(NOISES))))
def test_each_system_in_compare_starts_from_the_policy_as_given(home, noise):
    policy, tick = build(home, noise, 7)
    seed_the_globals()
    table = compare(SWEEP, policy, **SAMPLED)
    with ThreadPoolExecutor(2) as pool:
        assert_frame_equal(compare(SWEEP, policy, pool, **SAMPLED), table, check_exact=True)
    assert tick() == 0
    assert table.throughput[1] == pytest.approx(own_loop(SWEEP[1], build(home, noise, 7)[0], 20, 100), rel=1e-10)


@pytest.mark.slow
def test_a_process_pool_gets_the_policies_as_given_and_passes_their_warnings_on():
    policies = [build(in_a_global, noise, 7)[0] for noise in NOISES]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_frame_equal(compare(SWEEP, policies, pool, **SAMPLED), compare(SWEEP, policies, **SAMPLED))
        with pytest.warns(UserWarning, match="ties with the threshold"):
            compare(System(1, Discrete([0, 1 / 9])), lambda b, g: b * (np.asarray(b, float) >= 1 / 3), pool)


@pytest.mark.parametrize("home", [in_a_generator, in_a_filled_cache, in_a_library])
def test_compare_says_so_where_a_memory_cannot_be_reset(home):
    with pytest.raises(ValueError, match=r"cannot start afresh on each system.* once for each system"):
        compare(SWEEP, build(home, "none", 5)[0], **SAMPLED)
    alone = compare(SWEEP[1], build(home, "none", 5)[0], **SAMPLED).throughput[0]
    assert alone == pytest.approx(own_loop(SWEEP[1], build(home, "none", 5)[0], 20, 100), rel=1e-10)


def test_compare_takes_a_policy_that_cannot_be_copied_and_has_no_memory(tmp_path):
    with (tmp_path / "log").open("w") as log:
        table = compare(SWEEP, lambda b, g: b * log.write("x") / 8, **SAMPLED)
    assert table.throughput.tolist() == pytest.approx(compare(SWEEP, 1 / 8, **SAMPLED).throughput.tolist())


def test_compare_only_warns_of_random_draws_that_cannot_be_reset():
    with pytest.warns(UserWarning, match="cannot start afresh"):
        compare(SWEEP, lambda b, g: b * np.frombuffer(os.urandom(b.size), np.uint8) / 256, **SAMPLED)


def test_a_policy_that_tunes_itself_once_does_so_for_each_system():
    tuned = {}
    table = compare(SYSTEMS[::2], lambda b, g, system: b * tuned.setdefault("slope", system.mcr), tolerance=1e-2)
    expected = compare(SYSTEMS[::2], "fixed-fraction", tolerance=1e-2)
    assert table.throughput.tolist() == pytest.approx(expected.throughput.tolist(), rel=1e-2)


def water_filling(b, g):
    return max(0, min(b, 0.4 * b + 1 - 1 / g))


def test_vectorize_without_otypes_gives_floats():
    system = System(1, Bernoulli(0.5, 1), "rayleigh")
    exact = simulate(system, np.vectorize(water_filling, otypes=[float]), 20, 50)
    assert simulate(system, np.vectorize(water_filling), 20, 50) == exact


@pytest.mark.parametrize("inner", [water_filling, lambda b, g: min(b, 2), lambda b, g: b / 3 if g > 1 else 0])
def test_truncation_inside_a_policy_is_refused(inner):
    vectorized = np.vectorize(inner)
    for policy in (vectorized.__call__, lambda b, g: 0.9 * vectorized(b, g), lambda b, g: np.vectorize(inner)(b, g)):
        for run in (throughput, simulate):
            with pytest.raises(ValueError, match=r"otypes=\[float\]"):
                run(SYSTEMS[1], policy)


def test_truncation_that_cannot_be_probed_is_named():
    vectorized, tick = np.vectorize(water_filling), in_a_generator()
    with pytest.warns(UserWarning, match="truncated to integers"):
        simulate(SYSTEMS[1], lambda b, g: (tick(), vectorized(b, g))[1], 10, 30)


def test_whole_answers_are_not_taken_for_truncated_ones():
    on_off = np.vectorize(lambda b, g: 2 if b >= 2 else 0)
    exact = simulate(SYSTEMS[1], lambda b, g: 2.0 * (b >= 2), 10, 30)
    assert simulate(SYSTEMS[1], lambda b, g: on_off(b, g), 10, 30) == exact


def test_a_policy_may_divide_by_a_gain_of_zero():
    system = System(4, Discrete([4]), Discrete([0, 2]))
    assert throughput(system, lambda b, g: (b * g >= 2) * 2 / g).value == pytest.approx(np.log(3) / 4)
