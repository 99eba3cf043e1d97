import itertools

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import ehlib
from ehlib import Bernoulli, Discrete, Exponential, System, Uniform, optimal, simulate, throughput
from ehlib.control.policies import NAMES
from ehlib.control.solver import audit, evaluation
from ehlib.paper.bounds import bernoulli_optimum

SNRS = [-20, 0, 20, 40]


def assert_honest(found, exact, tolerance=1e-5):
    assert abs(found.value - exact) <= found.error <= tolerance * found.value


def faded(energy):
    """E r(γ·energy) under Rayleigh fading."""
    return quad(lambda g: np.log1p(g * energy) * np.exp(-g) / 2, 0, 60, points=[1e-3, 1], epsrel=1e-11, epsabs=0)[0]


def along_the_discharge(system, policy):
    """With Bernoulli refills on a static channel, the battery follows one path from full."""
    level, total = np.array([system.capacity]), 0
    for i in range(400):
        spent = policy(level, np.ones(1))
        total += system.mcr * (1 - system.mcr) ** i * np.log1p(spent[0]) / 2
        level = level - spent
    return total


@pytest.mark.parametrize(("p", "nsnr_db"), list(itertools.product([0.01, 0.1, 0.9], SNRS)))
def test_bernoulli_closed_forms(p, nsnr_db):
    system = System.nominal("bernoulli", p, nsnr_db)
    c = system.capacity
    assert_honest(optimal(system), bernoulli_optimum(c, p))
    assert_honest(throughput(system, "maximin"), bernoulli_optimum(c, p))
    assert_honest(throughput(system, "fixed-fraction"), ehlib.worst_case_throughput(c, p, p))


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-7])
def test_the_tolerance_is_met(tolerance):
    system = System.nominal("bernoulli", 0.1, 30)
    assert_honest(optimal(system, tolerance=tolerance), bernoulli_optimum(1e4, 0.1), tolerance)


@pytest.mark.parametrize("nsnr_db", SNRS)
def test_rayleigh_closed_forms(nsnr_db):
    system = System.nominal("bernoulli", 0.5, nsnr_db, "rayleigh")
    exact = sum(0.5 ** (i + 1) * faded(system.capacity * 0.5 ** (i + 1)) for i in range(45))
    assert_honest(throughput(system, "fixed-fraction"), exact)
    assert_honest(optimal(System(system.capacity, Discrete([1e9]), "rayleigh")), faded(system.capacity))


@pytest.mark.parametrize("law", [stats.gamma(0.4, scale=9), stats.pareto(0.8), stats.lognorm(1), stats.poisson(3)])
def test_greedy_on_scipy_laws(law):
    breaks = np.arange(1, 8)
    exact = quad(lambda x: law.sf(x) / (2 + 2 * x), 0, 7.5, points=breaks, epsrel=1e-11, limit=200)[0]
    assert_honest(throughput(System(7.5, law), "greedy"), exact)


@pytest.mark.parametrize("nsnr_db", SNRS)
@pytest.mark.parametrize("width", [1e-2, 1e-4, 0])
def test_steep_and_jumping_policies(nsnr_db, width):
    system = System.nominal("bernoulli", 0.1, nsnr_db)
    c = system.capacity

    def steep(b, g):
        step = (1 + np.tanh((b / c - 0.613) / width)) / 2 if width else b > 0.613 * c
        return b * (0.02 + 0.15 * step)

    assert_honest(throughput(system, steep), along_the_discharge(system, steep))


def test_a_threshold_policy_on_a_lattice_against_its_markov_chain():
    def rule(b, g):
        return np.where(b >= 3, 3.0, 0.0)

    levels, move = np.arange(8), np.zeros((8, 8))
    for arrival, chance in [(0, 0.5), (1, 0.3), (4, 0.2)]:
        move[levels, np.minimum(levels - rule(levels, 1).astype(int) + arrival, 7)] += chance
    exact = np.linalg.matrix_power(move, 4096)[7] @ np.log1p(rule(levels, 1)) / 2
    assert_honest(throughput(System(7, Discrete([0, 1, 4], [5, 3, 2])), rule), exact)


@pytest.mark.parametrize("fading", ["static", "rayleigh"])
@pytest.mark.parametrize("nsnr_db", SNRS)
def test_error_covers_a_much_finer_solution_and_nothing_beats_the_optimum(fading, nsnr_db):
    system = System.nominal("uniform", 0.1, nsnr_db, fading)
    best = optimal(system)
    assert_honest(best, optimal(system, tolerance=2e-7).value)
    assert throughput(system, best.policy).value == pytest.approx(best.value, rel=1e-5)
    for name in ("lyapunov", "rca-factor"):
        assert_honest(throughput(system, name), throughput(system, name, tolerance=2e-7).value)
    assert max(throughput(system, name).value for name in NAMES) <= best.value * (1 + 2e-5)


@pytest.mark.parametrize(
    "system",
    [
        System(0.1, Uniform(0.01, 0.0101), "rayleigh"),
        System(2.3133, Uniform(0.2716, 0.2744), "rayleigh"),
        System(1.256, Uniform(0.773, 0.944), "rayleigh"),
        System(15924.7, Discrete([6654]), "rayleigh"),
    ],
)
def test_policy_iteration_does_not_stop_early_on_nearly_constant_arrivals(system):
    assert_honest(optimal(system), optimal(system, tolerance=2e-7).value)


@pytest.mark.parametrize(
    ("law", "fading"),
    [
        (Uniform(0, 200), "static"),
        (Uniform(0, 200), "rayleigh"),
        (Discrete([0, 71.3, 190], [5, 3, 1]), "static"),
        (Bernoulli(0.3, 170), "rayleigh"),
    ],
)
def test_against_monte_carlo(law, fading):
    system = System(1000, law, fading)
    policies = ["lyapunov", "rca-maximin", optimal(system).policy]
    for policy, run in zip(policies, simulate(system, policies, episodes=64, slots=100_000), strict=True):
        assert throughput(system, policy).value == pytest.approx(run.value, abs=4 * run.error)


def test_the_audit_corrects_a_coarse_grid_to_a_closed_form():
    system = System.nominal("bernoulli", 0.1, 20)
    coarse = evaluation.evaluate(system, ehlib.policy("maximin", system), 0.1)
    exact = bernoulli_optimum(1000, 0.1)
    assert 1e-7 * exact < abs(coarse.value - exact) <= audit.confirm(system, coarse, 1e-5).error
    assert_honest(audit.correct(system, coarse, 1e-7), exact, 1e-7)


def test_values_of_a_separate_solver():
    assert optimal(System.nominal("exponential", 0.5, 10, "rayleigh")).value == pytest.approx(0.94897514, rel=2e-5)
    assert optimal(System.nominal("uniform", 0.1, 30)).value == pytest.approx(3.4517745, rel=2e-5)


def test_a_million_atoms_solve_like_their_law():
    sample = stats.expon(scale=3).ppf((np.arange(1_000_000) + 0.5) / 1e6)
    assert optimal(System(20, Discrete(sample))).value == pytest.approx(optimal(System(20, Exponential(3))).value, 1e-5)


def test_constant_arrivals_meet_the_upper_bound():
    assert_honest(optimal(System(10, Discrete([1.3]))), np.log1p(1.3) / 2)


def test_spending_nothing_earns_nothing():
    assert throughput(System(5, Exponential(1)), lambda b, g: 0).value == 0


def test_falling_short_is_an_error(monkeypatch):
    monkeypatch.setattr("ehlib.control.solver.grid.Grid.most_intervals", 24)
    with pytest.raises(ehlib.ConvergenceError, match="did not converge to the tolerance 1e-09"):
        optimal(System.nominal("bernoulli", 0.1, 30), tolerance=1e-9)
    with pytest.raises(ehlib.ConvergenceError, match=r"optimum did not .* 1e-08: the best estimate is 2\.98"):
        optimal(System.nominal("bernoulli", 0.1, 30), tolerance=1e-8)


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="tolerance must be in"):
        optimal(System(1, Exponential(1)), tolerance=0)
    with pytest.raises(ValueError, match="system must be a System"):
        throughput(Exponential(1), "greedy")


@pytest.mark.parametrize("capacity", [2e3, 2e4])
def test_the_optimum_of_constant_arrivals_is_the_ceiling_however_large_the_battery(capacity):
    best = optimal(System(capacity, Discrete([2])))
    assert abs(best.value - np.log(3) / 2) <= best.error + 1e-12 < 1e-5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "tolerance"),
    [(System.nominal("bernoulli", 0.1, 0, "rayleigh"), 1e-8), (System(1e-2, Bernoulli(0.2, 5e-6), "rayleigh"), 1e-5)],
)
def test_the_optimum_under_fading_converges_where_it_needs_a_large_grid(system, tolerance):
    best, rough = optimal(system, tolerance=tolerance), optimal(system, tolerance=100 * tolerance)
    assert best.error <= tolerance * best.value
    assert abs(best.value - rough.value) <= rough.error
