"""The solver on Markov chains, against closed forms, the i.i.d. solver, a separate solver's values and Monte Carlo."""

import numpy as np
import pytest
from scipy import stats

import ehlib as eh

BURSTS = eh.Bernoulli(0.1, 10)
MOVES = [[0.8, 0.15, 0.05], [0.2, 0.6, 0.2], [0.1, 0.3, 0.6]]
THREE, THREE_GAINS = eh.Markov([0, 2, 9], MOVES), eh.Markov([0, 2, 9], MOVES, [2, 1, 0.25])
CYCLE = eh.Markov([6, 0, 0, 0], np.roll(np.eye(4), 1, axis=1))


def on_off(c, p, rho):
    return eh.Markov([0, c], rho * np.eye(2) + (1 - rho) * np.array([[1 - p, p]] * 2))


def agree(one, other):
    return abs(one.value - other.value) <= one.error + other.error


def slow(*case):
    return pytest.param(*case, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("system", "expected"),  # the optimum, maximin linear and RCA maximin, by value iteration to about 5e-5
    [
        (eh.System(10, on_off(10, 0.1, 0.9), "rayleigh"), [0.110217, 0.072657, 0.076153]),
        (eh.System(20, THREE), [0.542002, 0.525770, 0.523749]),
        (eh.System(20, THREE, "rayleigh"), [0.494540, 0.442557, 0.467519]),
        (eh.System(20, THREE_GAINS), [0.505285]),
        (eh.System(12, CYCLE), [np.log(2.5) / 2, 0.447313, 0.450173]),
        (eh.System(10, eh.lookahead(BURSTS, 4)), [0.291652, 0.236875, 0.238906]),
        (eh.System(10, eh.lookahead(BURSTS), "rayleigh"), [0.276499, 0.203429, 0.241208]),
    ],
)
def test_the_reference_values(system, expected):
    found = [eh.optimal(system), eh.throughput(system, "maximin-linear"), eh.throughput(system, "rca-maximin")]
    assert [each.value for each in found[: len(expected)]] == pytest.approx(expected, rel=5e-5)


@pytest.mark.parametrize(
    ("c", "p", "rho"), [(100, 0.1, 0.93), (0.5, 0.6, 0.3), slow(100, 0.01, 0.99), slow(1e4, 0.1, 0.999)]
)
def test_the_error_holds_against_water_filling_on_an_on_off_harvest(c, p, rho):
    beta = p * (1 - rho)
    ages = np.r_[p, (1 - p) * beta * (1 - beta) ** np.arange(100_000)]
    level = np.min((c + 1 + np.arange(ages.size)) / ages.cumsum())
    exact = ages @ np.log(np.maximum(level * ages, 1)) / 2
    found = eh.optimal(eh.System(c, on_off(c, p, rho)))
    assert abs(found.value - exact) <= found.error <= 1e-5 * found.value


@pytest.mark.parametrize("seed", [0, *(slow(seed) for seed in range(1, 24))])
def test_a_chain_with_equal_rows_is_iid(seed):
    rng = np.random.default_rng(seed)
    capacity, count = 10 ** rng.uniform(-1, 3), rng.integers(2, 15)
    law = eh.Discrete(capacity * rng.uniform(0, rng.choice([0.2, 1.2]), count), rng.dirichlet(np.ones(count)))
    fading = ["static", "rayleigh", eh.Discrete([0, 1, 5]), stats.gamma(2)][seed % 4]
    iid, chain = eh.System(capacity, law, fading), eh.System(capacity, eh.lookahead(law, 0), fading)
    assert agree(eh.optimal(iid), eh.optimal(chain))
    for policy in ["maximin", "rca-factor", 0.3]:
        assert agree(eh.throughput(iid, policy), eh.throughput(chain, policy)), policy
    if law.largest <= capacity / 5:  # this policy is steep, and jumps where the gain is 0, so it needs a fine mesh
        assert agree(*(eh.throughput(system, "lyapunov", tolerance=1e-3) for system in (iid, chain)))


@pytest.mark.slow
def test_independent_gains_in_a_chain_are_fading():
    chances = np.kron([0.9, 0.1], [0.3, 0.3, 0.4])
    chain = eh.System(10, eh.Markov(np.repeat([0, 10], 3), [chances] * 6, [0, 1, 3] * 2))
    iid = eh.System(10, BURSTS, eh.Discrete([0, 1, 3], [3, 3, 4]))
    assert agree(eh.optimal(chain), eh.optimal(iid))
    assert agree(eh.throughput(chain, "rca-maximin"), eh.throughput(iid, "rca-maximin"))
    assert eh.throughput(chain, "rca-tuned").value == pytest.approx(eh.throughput(iid, "rca-tuned").value, rel=1e-4)


@pytest.mark.parametrize("states", [12, slow(200)])
def test_the_optimal_policy_earns_the_optimum_in_the_solver_and_by_monte_carlo(states):
    rng = np.random.default_rng(states)
    moves = 0.7 * np.eye(states) + 0.3 * rng.dirichlet(np.ones(states), states)
    system = eh.System(20, eh.Markov(rng.exponential(3, states), moves, rng.exponential(1, states)), "rayleigh")
    best = eh.optimal(system, tolerance=1e-3)
    assert agree(best, eh.throughput(system, best.policy, tolerance=1e-3))
    run = eh.simulate(system, best.policy, 256, 1500, start="steady")
    assert abs(run.value - best.value) < 4 * run.error + best.error < 0.02 * best.value


@pytest.mark.parametrize("law", [BURSTS, THREE])
def test_look_ahead_lies_between_online_and_the_upper_bound(law):
    values = [eh.optimal(eh.System(10, eh.lookahead(law, slots)), tolerance=1e-4).value for slots in range(3)]
    assert values[0] < values[1] < values[2] < eh.throughput_bound(10, eh.System(10, law).mcr)


def test_one_state_is_a_steady_harvest():
    found = eh.optimal(eh.System(10, eh.Markov([2], [[1]], [3])))
    assert abs(found.value - np.log(7) / 2) <= found.error
