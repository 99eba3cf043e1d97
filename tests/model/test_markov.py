import pickle

import numpy as np
import pytest
from scipy import sparse, stats

import ehlib as eh

MOVES = np.array([[0.8, 0.15, 0.05], [0.2, 0.6, 0.2], [0.1, 0.3, 0.6]])
THREE = eh.Markov([0, 2, 9], MOVES, [2, 1, 0.25])


def test_the_stationary_distribution_is_the_limit_of_the_powers():
    limit = np.linalg.matrix_power(MOVES, 500)[0]
    assert THREE.stationary == pytest.approx(limit)
    system = eh.System(5, THREE, eh.Exponential(3))
    assert (system.mcr, system.mean_gain) == pytest.approx((limit @ [0, 2, 5] / 5, 3 * limit @ THREE.gains))


def test_a_chain_may_be_periodic_lasting_or_have_states_that_it_leaves():
    assert eh.Markov([1, 2, 3], [[0, 1, 0], [0, 0, 1], [0, 1, 0]]).stationary == pytest.approx([0, 0.5, 0.5])
    assert eh.Markov([0, 1], [[1, 1e-18], [3e-18, 1]]).stationary == pytest.approx([0.75, 0.25])


def test_a_chain_is_a_value_that_keeps_its_own_arrays():
    given = MOVES.copy()
    chain = eh.Markov([0, 2, 9], given, [2, 1, 0.25])
    given[0] = 0
    assert len({chain, THREE, pickle.loads(pickle.dumps(THREE))}) == 1
    assert eh.Markov([0, 2, 9], sparse.csr_array(MOVES)) == eh.Markov([0, 2, 9], MOVES) != THREE
    assert eh.Markov([0, 2, 9], MOVES.astype(np.float32)).stationary == pytest.approx(THREE.stationary)


def test_a_walk_follows_the_transitions():
    rng = np.random.default_rng(0)
    path = THREE.walk(rng, THREE.first_states(rng, 500), 400)
    counts = np.bincount((3 * path[:-1] + path[1:]).ravel()).reshape(3, 3)
    assert counts / counts.sum(axis=1, keepdims=True) == pytest.approx(MOVES, abs=0.01)


@pytest.mark.parametrize("law", [THREE, eh.Discrete([0, 1, 4], [3, 2, 1]), stats.binom(2, 0.3)])
def test_what_is_seen_ahead_then_arrives(law):
    seen, rng = eh.lookahead(law, 2), np.random.default_rng(0)
    path = seen.walk(rng, seen.first_states(rng, 20), 50)
    assert np.array_equal(seen.ahead[path[:-1], 0], seen.arrivals[path[1:]])
    assert np.array_equal(seen.ahead[path[:-2], 1], seen.arrivals[path[2:]])
    assert eh.System(3, seen).mcr == pytest.approx(eh.System(3, law).mcr)


def test_looking_ahead_by_no_slots_changes_nothing_and_a_cycle_gains_no_states():
    assert eh.lookahead(THREE, 0).transitions == pytest.approx(MOVES)
    assert eh.lookahead(eh.Markov([6, 0, 0], np.roll(np.eye(3), 1, axis=1)), 30).ahead.shape == (3, 30)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: eh.Markov([0, 1], [[0.5, 0.4], [0.5, 0.5]]), "row 0 sums to 0.9; divide"),
        (lambda: eh.Markov([0, 2, 9], MOVES.T), "transpose"),
        (lambda: eh.Markov([0, 1], np.eye(2)), "one closed class.*link"),
        (lambda: eh.Markov([0, 1], MOVES), "square matrix"),
        (lambda: eh.Markov([0, 1], [[1.5, -0.5], [1, 0]]), "transitions must be in"),
        (lambda: eh.Markov([0, 2, 9], MOVES, [1, -1, 1]), r"gains must be in \[0, inf\)"),
        (lambda: eh.Markov([0, 2, 9], MOVES, [1, 1]), "one for each state"),
        (lambda: eh.Markov([0, 2, 9], MOVES, [0, 0, 0]), "gains must be positive"),
        (lambda: eh.Markov(np.ones(3000), None), "2,048 states.*merge"),
        (lambda: eh.lookahead(eh.Exponential(1)), "finitely many.*Discrete"),
        (lambda: eh.lookahead(stats.poisson(2)), "finitely many.*Discrete"),
        (lambda: eh.lookahead(eh.Bernoulli(0.1, 1), 40), "at most 10"),
        (lambda: eh.lookahead(eh.Discrete(np.arange(100_000))), "2,048 states"),
        (lambda: eh.greedy_threshold(THREE), "i.i.d."),
        (lambda: eh.replay(THREE, 10, "greedy"), "arrivals of a System"),
        (lambda: eh.System(1, eh.Exponential(1), THREE), "i.i.d.*gains"),
        (lambda: eh.throughput(eh.System(9, THREE), lambda b, g: b / 2), "simulate"),
    ],
)
def test_a_refusal_says_what_to_do(call, message):
    with pytest.raises(ValueError, match=message):
        call()
