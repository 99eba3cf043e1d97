"""Monte Carlo on a Markov chain, against the solver, closed forms and the model's order of events."""

import numpy as np
import pytest

import ehlib
from ehlib import Bernoulli, Exponential, Markov, System, compare, lookahead, optimal, replay, simulate, throughput
from ehlib.control import comparison
from ehlib.control.solver import evaluate

ROWS = [[0.8, 0.15, 0.05], [0.2, 0.6, 0.2], [0.1, 0.3, 0.6]]
THREE = System(20, Markov([0, 2, 9], ROWS, gains=[2, 1, 0.25]))
short_run = pytest.mark.filterwarnings("ignore:The run is too short")


@pytest.fixture(scope="module")
def best():
    return optimal(THREE, tolerance=1e-3)


@short_run
def test_a_slot_has_its_own_state_arrival_and_gain_and_the_next_state_brings_the_next_arrival():
    log = []

    def policy(battery, gain, state, arrival):
        log.append((battery, gain, state, arrival))
        return battery / 3

    simulate(THREE, policy, 200, 300)
    battery, gain, state, arrival = map(np.array, zip(*log, strict=True))
    assert state.shape == (300, 200) and state.dtype.kind == "i"
    assert (gain == THREE.chain.gains[state]).all() and (arrival == THREE.chain.arrivals[state]).all()
    np.testing.assert_allclose(battery[1:], np.minimum(2 / 3 * battery[:-1] + arrival[1:], 20))
    moves = np.bincount((3 * state[:-1] + state[1:]).ravel()).reshape(3, 3)
    np.testing.assert_allclose(moves / moves.sum(axis=1, keepdims=True), ROWS, atol=0.015)


@short_run
@pytest.mark.parametrize("fading", ["static", "rayleigh"])
def test_compiled_policies_and_callables_meet_the_same_draws(fading):
    system = System(20, THREE.chain, fading)
    rule = ehlib.policy("rca-maximin", system)
    compiled, called = simulate(system, [rule, lambda b, g: rule(b, g)], 130, 270)
    assert called.value == pytest.approx(compiled.value, rel=1e-10)


def test_the_steady_start_leaves_no_bias_in_five_slots(best):
    policies = [0.2, "rca-maximin", best.policy]
    for policy, run in zip(policies, simulate(THREE, policies, 20_000, 5, start="steady"), strict=True):
        assert run.value == pytest.approx(throughput(THREE, policy, tolerance=1e-3).value, abs=4 * run.error)


@short_run
def test_a_policy_may_look_ahead():
    chain = lookahead(Bernoulli(0.5, 4))
    run = simulate(System(4, chain), lambda b, g, state: b * (chain.ahead[state, 0] > 0), 100, 1000)
    assert run.value == pytest.approx(np.log(5) / 4, abs=4 * run.error)


@short_run
def test_ties_are_settled_on_a_chain():
    system = System(1, Markov([0, 0.1], [[0.5, 0.5], [0.1, 0.9]]))
    tied, nudged = simulate(
        system, [lambda b, g, state, e=e: b * ((b + e) // 0.1 >= 3 + state) for e in (0, 1e-9)], 20, 99
    )
    assert tied.value == pytest.approx(nudged.value, rel=1e-9)


@short_run
@pytest.mark.slow
def test_compare_by_both_methods():
    exact = compare(THREE, "maximin-linear", tolerance=1e-3).iloc[0]
    table = compare(
        THREE, ["maximin-linear", lambda b, g, state: b], method="monte-carlo", tolerance=1e-3, episodes=50, slots=2000
    )
    assert table.loss[0] == pytest.approx(exact.loss, abs=4 * table.loss_error[0] + 0.2)
    assert table.throughput[1] == pytest.approx(simulate(THREE, "greedy", 50, 2000).value)


def test_a_run_too_short_for_a_slow_chain_warns():
    with pytest.warns(UserWarning, match="too short"):
        simulate(System(1000, Markov([0, 2], [[0.999, 0.001], [0.001, 0.999]])), "maximin-linear", 200, 1000)


def test_what_a_chain_cannot_do_is_refused_by_name(best, monkeypatch):
    monkeypatch.delattr(comparison, "optimal")
    refusals = {
        "pass method='monte-carlo'": lambda: compare(THREE, lambda b, g: b),
        "use simulate": lambda: throughput(THREE, lambda b, g, state: b),
        "uniform start": lambda: simulate(THREE, lambda b, g: b, start="steady"),
        "only Markov arrivals": lambda: throughput(System(20, Exponential(1)), best.policy),
        "argument 'state'": lambda: replay([1], 20, lambda b, g, state: b),
        "chain of 3 states": lambda: simulate(System(20, lookahead(Bernoulli(0.5, 4))), best.policy),
        "evaluate": lambda: evaluate(THREE, best.policy, 1e-3),
    }
    for message, call in refusals.items():
        with pytest.raises(ValueError, match=message):
            call()
