"""Callables that are random, have a memory, or are written for one number."""

import itertools
import math
import random
import threading

import numpy as np
import pytest

from ehlib import Discrete, Exponential, System, replay, simulate, throughput

FULL = System(3, Discrete([3]))  # every slot starts full, so a greedy slot earns log 2


def coin(chance=0.5):
    rng = np.random.default_rng(0)
    return lambda b, g: b * (rng.random(b.shape) < chance)


def counter(period=2):
    calls = itertools.count(1)
    return lambda b, g: b * (next(calls) % period != 0)


class Hysteresis:
    """Sends one unit a slot from when the battery reaches 5 until it falls below 2."""

    on = False

    def __call__(self, b, g):
        self.on = (b >= 5) | (self.on & (b >= 2))
        return 1.0 * self.on


class Annealed:
    """Spends a part of the battery that shrinks from slot to slot."""

    t = 0

    def __call__(self, b, g):
        self.t = self.t + np.ones(b.shape)
        return b * 0.9**self.t


class Counted:
    """The same, with its memory in the class."""

    t = 0

    def __call__(self, b, g):
        Counted.t += 1
        return b * 0.9**Counted.t


slots_so_far = 0


def counted_in_a_global(b, g):
    global slots_so_far
    slots_so_far += 1
    return b * 0.9**slots_so_far


def locked():
    """The same, in a form that cannot be pickled."""
    lock, annealed = threading.Lock(), Annealed()

    def policy(b, g):
        with lock:
            return annealed(b, g)

    return policy


def sized_for(episodes):
    annealed = Annealed()
    annealed.t = np.zeros(episodes)
    return annealed


def also_random():
    annealed, toss = Annealed(), coin(1.0)
    return lambda b, g: annealed(toss(b, g), g)


@pytest.fixture
def no_slots_so_far(monkeypatch):
    monkeypatch.setattr(Counted, "t", 0)
    monkeypatch.setitem(globals(), "slots_so_far", 0)


REMEMBERING = {
    "attribute": lambda episodes: Annealed(),
    "class attribute": lambda episodes: Counted(),
    "global": lambda episodes: counted_in_a_global,
    "unpicklable": lambda episodes: locked(),
    "sized in advance": sized_for,
    "also random": lambda episodes: also_random(),
}
IMPURE = {
    "coin": coin,
    "rare coin": lambda: coin(1 - 1e-4),
    "global coin": lambda: lambda b, g: b * (random.random() > 1e-2),
    "small noise": lambda: lambda b, g: b * (0.5 + 1e-3 * np.random.default_rng().random(b.shape)),
    "fresh generator": lambda: lambda b, g: b * np.random.default_rng().random(b.shape),
    "counter": counter,
    "slow counter": lambda: counter(10_000),
    "other levels": lambda: lambda b, g: np.minimum(b, b.mean()),
}


@pytest.mark.parametrize("make", [*IMPURE.values(), Hysteresis, Annealed], ids=[*IMPURE, "hysteresis", "annealed"])
def test_the_solver_refuses_and_says_what_to_use(make):
    with pytest.raises(ValueError, match=r"is random, or depends on .* use simulate"):
        throughput(System(8, Exponential(1)), make())


def test_a_policy_that_only_keeps_a_record_is_solved():
    sizes = []

    def policy(b, g):
        sizes.append(b.size)
        return b

    assert throughput(FULL, policy).value == pytest.approx(np.log(2))


@pytest.mark.parametrize("make", IMPURE.values(), ids=IMPURE)
def test_replay_keeps_the_battery_equation(make):
    trace = np.random.default_rng(1).exponential(1, 300)
    run = replay(trace, 8, make())
    np.testing.assert_allclose(run.battery, np.minimum(np.r_[0, (run.battery - run.spent)[:-1]] + trace, 8), rtol=1e-11)


def test_replay_calls_a_policy_with_a_memory_once_a_slot_in_order():
    assert replay([3] * 6, 3, counter(3)).spent.tolist() == [3, 3, 0, 3, 3, 0]
    assert replay([2, 2, 1, 0, 0, 0, 0, 2], 8, Hysteresis()).spent.tolist() == [0, 0, 1, 1, 1, 1, 0, 0]
    assert replay([0.1] * 50, 8, Hysteresis()).spent[-1] == 1


@pytest.mark.slow
def test_simulate_takes_coins_and_counters():
    run = simulate(FULL, coin(), 100, 2000)
    assert run.value == pytest.approx(np.log(2) / 2, abs=4 * run.error)
    assert simulate(FULL, counter(4), 10, 2000).value == pytest.approx(0.75 * np.log(2), rel=1e-3)
    assert simulate(System(8, Discrete([0.5])), Hysteresis(), 10, 4000).value == pytest.approx(np.log(2) / 4, rel=3e-3)


def test_episodes_may_not_share_a_coin_or_a_memory():
    rng, calls = np.random.default_rng(0), itertools.count()
    with pytest.raises(ValueError, match=r"rng\.random\(battery\.shape\)"):
        simulate(FULL, lambda b, g: b * (rng.random() < 0.5), 10, 100)
    annealed = Annealed()
    with pytest.raises(ValueError, match=r"rng\.random\(battery\.shape\)"):
        simulate(FULL, lambda b, g: annealed(b, g) * (rng.random() < 0.5), 10, 10)
    with pytest.raises(ValueError, match="share one memory; use replay"):
        simulate(FULL, np.vectorize(lambda b, g: b * (next(calls) % 2), otypes=[float]), 10, 100)
    with pytest.raises(ValueError, match="no steady start"):
        simulate(FULL, coin(), start="steady")


@pytest.mark.parametrize("scalar", [lambda b, g: min(b, 2), lambda b, g: 2 if b > 2 else 0, lambda b, g: math.log1p(b)])
def test_a_scalar_function_is_told_what_to_write_and_that_works(scalar):
    for run in (throughput, simulate):
        with pytest.raises(ValueError, match=r"np\.vectorize\(policy, otypes=\[float\]\)"):
            run(FULL, scalar)
    wrapped, exact = np.vectorize(scalar, otypes=[float]), np.log1p(scalar(3, 1)) / 2
    assert throughput(FULL, wrapped).value == pytest.approx(exact)
    assert replay([3] * 9, 3, wrapped).value == pytest.approx(exact)


@pytest.mark.filterwarnings("ignore:The run is too short")
@pytest.mark.parametrize(
    "episodes", [3000, pytest.param(100, marks=pytest.mark.slow), pytest.param(4096, marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("make", REMEMBERING.values(), ids=REMEMBERING)
def test_a_memory_is_right_for_any_number_of_episodes(make, episodes, no_slots_so_far):
    """After its first slot, which starts at a random level, every episode starts each slot full."""
    first_slot = simulate(FULL, lambda b, g: 0.9 * b, episodes, 1).value
    exact = (first_slot + np.log1p(3 * 0.9 ** np.arange(2, 11)).sum() / 2) / 10
    assert simulate(FULL, make(episodes), episodes, 10).value == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize("make", REMEMBERING.values(), ids=REMEMBERING)
def test_questions_do_not_disturb_a_memory_in_replay(make, no_slots_so_far):
    np.testing.assert_allclose(replay([3] * 9, 3, make(1)).spent, 3 * 0.9 ** np.arange(1, 10))


def test_a_refused_policy_and_its_class_are_left_as_they_were():
    policy, method = Annealed(), Annealed.__call__
    with pytest.raises(ValueError, match="use simulate"):
        throughput(FULL, policy)
    assert policy.t == 0
    assert Annealed.__call__ is method


def test_a_memory_that_wakes_late_is_replayed_in_order():
    class Latch:
        seen = False

        def __call__(self, b, g):
            self.seen = self.seen or bool((b == 2.71828).any())
            return b if self.seen else np.minimum(b, 1)

    trace = [1.0] * 50 + [2.71828] + [1.0] * 49
    np.testing.assert_allclose(replay(trace, 8, Latch()).spent, trace)
