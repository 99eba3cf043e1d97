"""Every accepted kind of law, against a reference that SciPy computes by another route than ours."""

import math
import pickle
import subprocess
import sys
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import quad

import ehlib as eh
from ehlib.model.law_text import parse_law
from ehlib.model.scipy_law import as_law

CAPACITY = 4.0
EDGES = np.linspace(0, 5, 51)
HISTOGRAM = stats.rv_histogram((np.random.default_rng(0).integers(0, 9, 50), EDGES), density=False)
LISTED = stats.rv_discrete(values=([0.5, 2.25], [0.25, 0.75]))
BELOW_ZERO = stats.truncnorm(-3.3 / 0.7 - 1e-15, np.inf, 3.3, 0.7)  # its support starts at about −1e-15
Gamma = stats.make_distribution(stats.gamma)


class Continuous:
    """A reference law, given by its density. The code under test reads only distribution functions."""

    def __init__(self, pdf, mean, breaks=()):
        self.pdf, self.mean, self.breaks = pdf, mean, breaks

    def below(self, f, top):
        """E f(X) over X < top."""
        ends = [0, *(x for x in self.breaks if 0 < x < top), top]
        return sum(quad(lambda x: f(x) * self.pdf(x), a, b, epsabs=1e-11, epsrel=1e-11)[0] for a, b in pairwise(ends))


class Atoms:
    """A reference law, given by its first atoms."""

    def __init__(self, values, weights, mean):
        self.values, self.weights, self.mean = np.array(values), np.array(weights), mean

    def below(self, f, top):
        return np.sum((f(self.values) * self.weights)[self.values < top])


def density(law, mean=None, breaks=()):
    return Continuous(law.pdf, mean or law.mean(), [*law.support(), *breaks])


def lattice(law, shift=0.0, scale=1.0):
    k = np.arange(200)
    return Atoms((k + shift) * scale, law.pmf(k), (law.mean() + shift) * scale)


def frozen(law, family, **options):
    return law, family, density(law, **options)


# The law as a user gives it, its family, and its reference.
KINDS = {
    "our exponential": (eh.Exponential(2), "exponential", density(stats.expon(scale=2))),
    "our uniform": (eh.Uniform(1, 5), "uniform", density(stats.uniform(1, 4))),
    "our bernoulli": (eh.Bernoulli(0.3, 3), "bernoulli", Atoms([0, 3], [0.7, 0.3], 0.9)),
    "our discrete": (eh.Discrete([0.5, 6, 0.5]), "discrete", Atoms([0.5, 6], [2 / 3, 1 / 3], 7 / 3)),
    "frozen": frozen(stats.gamma(2), "gamma"),
    "shifted and scaled": frozen(stats.gamma(2, 0.3, scale=0.7), "gamma"),
    "shapes by name": frozen(stats.beta(b=3, a=2, scale=6), "beta"),
    "needs no parameters": frozen(stats.expon, "expon"),
    "starts below 0 by rounding": frozen(BELOW_ZERO, "truncnorm"),
    "histogram": frozen(HISTOGRAM, "rv_histogram", breaks=EDGES),
    "scaled histogram": frozen(HISTOGRAM(0.5, 2), "rv_histogram", breaks=0.5 + 2 * EDGES),
    "infinite mean": frozen(stats.pareto(0.5), "pareto"),
    "infinite mean given as NaN": frozen(stats.fisk(1), "fisk", mean=math.inf),
    "infinite mean given as finite": frozen(stats.invweibull(0.4), "invweibull", mean=math.inf),
    "discrete": (stats.poisson(2), "poisson", lattice(stats.poisson(2))),
    "shifted by a half": (stats.poisson(3, loc=0.5), "poisson", lattice(stats.poisson(3), 0.5)),
    "shifted by a decimal": (stats.binom(4, 0.4, 0.3), "binom", lattice(stats.binom(4, 0.4), 0.3)),
    "shifted down": (stats.geom(0.4, loc=-0.9), "geom", lattice(stats.geom(0.4), -0.9)),
    "tail is NaN between atoms": (stats.hypergeom(20, 7, 6), "hypergeom", lattice(stats.hypergeom(20, 7, 6))),
    "tail is smooth between atoms": (stats.logser(0.6), "logser", lattice(stats.logser(0.6))),
    "discrete with infinite mean": (stats.zipf(1.5), "zipf", lattice(stats.zipf(1.5))),
    "listed": (LISTED, "rv_sample", Atoms([0.5, 2.25], [0.25, 0.75], 1.8125)),
    "listed and shifted": (LISTED(loc=0.3), "rv_sample", Atoms([0.8, 2.55], [0.25, 0.75], 2.1125)),
    "variable": (stats.Uniform(a=1, b=5), "uniform", density(stats.uniform(1, 4))),
    "made variable": (Gamma(a=2), "gamma", density(stats.gamma(2))),
    "shifted variable": (0.5 * Gamma(a=2) + 1, "0.5*gamma + 1.0", density(stats.gamma(2, 1, 0.5))),
    "reflected variable": (5 - stats.Uniform(a=0, b=4), "-1.0*uniform + 5.0", density(stats.uniform(1, 4))),
    "truncated variable": (
        stats.truncate(stats.Normal(mu=1, sigma=2), lb=0),
        "truncate(normal, lb=0.0, ub=inf)",
        density(stats.truncnorm(-0.5, np.inf, 1, 2)),
    ),
    "transformed variable": (stats.exp(stats.Normal()), "exp(standardnormal)", density(stats.lognorm(1))),
    "folded variable": (abs(stats.Normal()), "abs(standardnormal)", density(stats.halfnorm())),
    "variable with infinite mean": (1 / stats.Uniform(a=0, b=1), "1/(uniform)", density(stats.pareto(1))),
    "mixture": (
        stats.Mixture([Gamma(a=1), stats.Uniform(a=2, b=3)], weights=[0.3, 0.7]),
        "mixture([gamma, uniform], weights=[0.3 0.7])",
        Continuous(lambda x: 0.3 * math.exp(-x) + 0.7 * (2 < x < 3), 2.05, [2, 3]),
    ),
    "text": (parse_law("uniform(2, 10)", 0.5), "uniform", density(stats.uniform(1, 4))),
    "continuous text": (parse_law("gamma(2, 5, 9)", 0.1), "gamma", density(stats.gamma(2, 0.5, 0.9))),
    "text with an open end": (parse_law("truncnorm(0, 1e999)", 2), "truncnorm", density(stats.halfnorm(0, 2))),
    "discrete text": (parse_law("poisson(3, 0.3)", 0.5), "discrete", lattice(stats.poisson(3), 0.3, 0.5)),
}
if hasattr(stats, "Binomial"):  # discrete random variables came with SciPy 1.16
    KINDS["discrete variable"] = (stats.Binomial(n=5, p=0.3), "binomial", lattice(stats.binom(5, 0.3)))
    KINDS["made discrete variable"] = (
        stats.make_distribution(stats.poisson)(mu=2),
        "poisson",
        lattice(stats.poisson(2)),
    )
every_kind = pytest.mark.parametrize("kind", KINDS)


@cache
def system_of(kind):
    return eh.System(CAPACITY, KINDS[kind][0])


@cache
def mass_below(kind, top):
    return KINDS[kind][2].below(lambda x: 1, top)


def clipped_mean(kind, f, top):
    """E f(min(X, top)), by the reference."""
    return KINDS[kind][2].below(f, top) + f(top) * (1 - mass_below(kind, top))


@every_kind
def test_clipped_moments_are_those_of_the_reference(kind):
    t = [0, 1.4, CAPACITY]
    expected = [[clipped_mean(kind, f, top) for top in t] for f in (lambda x: x, lambda x: x * x / 2)]
    np.testing.assert_allclose(system_of(kind).arrivals.clipped_moments(np.array(t)), expected, rtol=1e-8)
    assert system_of(kind).mcr == pytest.approx(expected[0][-1] / CAPACITY, rel=1e-8)


@every_kind
def test_draws_follow_the_reference_in_every_episode(kind):
    law = system_of(kind).arrivals
    draws = law.draw(np.random.default_rng(0), (2, 2500))
    assert draws.dtype == float
    assert 0 <= draws.min() <= draws.max() <= law.largest
    for top in (1.4, CAPACITY):
        assert np.mean(draws < top, axis=1) == pytest.approx(mass_below(kind, top), abs=0.05)  # five standard errors
    if atoms := law.atoms(CAPACITY):
        assert np.isin(draws[draws <= CAPACITY], atoms.values).all()


@every_kind
def test_the_greedy_threshold_is_where_its_condition_turns(kind):
    law, _, reference = KINDS[kind]
    c = eh.greedy_threshold(law)
    before, after = (1 / (1 + x) - reference.below(lambda e: 1 / (1 + e), x) for x in (c * (1 - 1e-8), c * (1 + 1e-8)))
    assert before > 0 > after


@every_kind
def test_greedy_earns_the_mean_reward_of_a_clipped_arrival(kind):
    system, (_, family, reference) = system_of(kind), KINDS[kind]
    truth = clipped_mean(kind, lambda x: np.log1p(x) / 2, CAPACITY)
    solved = eh.throughput(system, "greedy")
    assert solved.value == pytest.approx(truth, abs=solved.error + 1e-9)
    sampled = eh.simulate(system, "greedy", episodes=20, slots=2000, seed=0)
    assert sampled.value == pytest.approx(truth, abs=5 * sampled.error + 1 / 2000)  # the first slot may differ
    row = eh.compare(system, ["greedy"], tolerance=1e-3).iloc[0]
    assert (row.family, row.nmcr) == (family, pytest.approx(reference.mean / CAPACITY))
    assert row.throughput == pytest.approx(truth, abs=row.error + 1e-9)


@every_kind
def test_a_system_prints_and_hashes(kind):
    system = system_of(kind)
    assert len({system, eh.System(CAPACITY, KINDS[kind][0]), eh.System(CAPACITY, system.arrivals.scaled(2))}) == 2
    assert not any(noise in repr(system) for noise in ("\n", "np.float64", " at 0x"))


def test_every_kind_is_the_same_law_in_another_process():
    """SciPy completes a random variable's class when one is made, so a copy within this process would prove less."""
    use = (
        "lambda law: (repr(law), law.mean_energy, law.largest, float(law.clipped_moments(np.array(4.0))[0]), "
        "law.draw(np.random.default_rng(0), (9,)).tolist())"
    )
    code = (
        "import pickle, sys, numpy as np; systems = pickle.load(sys.stdin.buffer); "
        f"pickle.dump([({use})(system.arrivals) for system in systems], sys.stdout.buffer)"
    )
    systems = [system_of(kind) for kind in KINDS]
    there = subprocess.run(
        [sys.executable, "-c", code], input=pickle.dumps(systems), stdout=subprocess.PIPE, check=True
    )
    assert pickle.loads(there.stdout) == [eval(use)(system.arrivals) for system in systems]


@every_kind
def test_scaling_changes_only_the_units(kind):
    law = system_of(kind).arrivals
    scaled = law.scaled(0.3)
    assert eh.System(0.3 * CAPACITY, scaled).mcr == pytest.approx(system_of(kind).mcr, rel=1e-8)
    assert (scaled.mean_energy, scaled.largest) == pytest.approx((0.3 * law.mean_energy, 0.3 * law.largest))
    before, after = (each.draw(np.random.default_rng(0), (9,)) for each in (law, scaled))
    np.testing.assert_allclose(after, 0.3 * before)


@pytest.mark.parametrize("law", [stats.gamma(2, 0.3, 0.7), stats.poisson(3, 2), HISTOGRAM, LISTED(loc=0.3)])
def test_a_seed_draws_exactly_what_scipy_draws(law):
    ours = as_law(law).draw(np.random.default_rng(1), (3, 50))
    np.testing.assert_array_equal(ours, law.rvs(size=(3, 50), random_state=np.random.default_rng(1)))


def test_a_law_prints_as_it_is_written():
    assert repr(as_law(stats.gamma(2, 5, scale=90))) == "gamma(2, loc=5, scale=90)"
    assert repr(as_law(stats.Uniform(a=1, b=2)).scaled(3)) == "3.0*(Uniform(a=1.0, b=2.0))"


def test_a_discrete_law_far_from_zero_lists_only_its_likely_atoms():
    assert eh.System(2e7, stats.poisson(1e7)).mcr == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (stats.Normal(), "reaches down to -inf"),
        (stats.uniform(-1e-9, 1), "reaches down to -1e-09"),
        (stats.pareto(0.1, loc=-2), "reaches down to -1"),
        (stats.poisson(3, loc=-0.5), "reaches down to -0.5"),
        (stats.Uniform, "with its parameters"),
        (stats.Uniform(a=2, b=1), "valid parameters"),
        (stats.Uniform(a=0, b=[1, 2]), "one scipy.stats distribution"),
        (stats.gamma([1, 2]), "one scipy.stats distribution"),
        (stats.multivariate_normal([1, 2]), "of one variable"),
        (stats.geom(1e-9), "use a continuous one"),
    ],
)
def test_a_bad_law_is_refused(law, message):
    with pytest.raises(ValueError, match=message):
        eh.System(1e9, law)


def test_importing_the_package_does_not_load_scipy_stats():
    code = "import sys, ehlib; ehlib.System(1, ehlib.Exponential(1)); sys.exit('scipy.stats' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


MASKED = np.ma.masked_equal([1.0, 999.0, 3.0], 999)


@pytest.mark.parametrize(
    "gappy",
    [
        MASKED,
        list(MASKED),
        [1, None, 3],
        [1, pd.NA, 3],
        pd.array([1, None, 3], dtype="Int64"),
        pd.Series([1, None, 3], dtype="Float64"),
        pd.Series([1, pd.NA, 3], index=[7, 8, 9], dtype=object),
        pd.Series(MASKED),
    ],
)
def test_a_gap_is_never_read_as_data(gappy):
    for call in (
        lambda: eh.offline_optimum(gappy, 5),
        lambda: eh.replay(gappy, 5, "greedy"),
        lambda: eh.maximin_slope(gappy, 0.5),
    ):
        with pytest.raises(ValueError, match="at position 1; fill each gap"):
            call()


def test_a_mask_is_seen_in_a_list_of_rows_and_at_high_precision():
    with pytest.raises(ValueError, match="masked entry at position 4"):
        eh.throughput_bound([np.ones(3), MASKED], 0.5)
    with pytest.raises(ValueError, match="b has a masked entry at position 1"):
        eh.gamma0(1, MASKED)


def test_an_empirical_law_leaves_masked_entries_out():
    assert eh.Discrete(MASKED) == eh.Discrete(np.ma.masked_invalid([1, math.nan, 3])) == eh.Discrete([1, 3])
    assert eh.Discrete(MASKED, [1, 5, 3]) == eh.Discrete([1, 2, 3], MASKED) == eh.Discrete([1, 3], [1, 3])
    with pytest.raises(ValueError, match="not masked"):
        eh.Discrete(np.ma.masked_all(3))


@pytest.mark.parametrize("whole", [np.ma.array([1, 3]), pd.Series([1, 3], index=[5, 0], dtype="Int64")])
def test_a_container_that_could_have_gaps_is_read_when_it_has_none(whole):
    assert eh.Discrete(whole) == eh.Discrete([1, 3])
    assert eh.offline_optimum(whole, 5).value == eh.offline_optimum([1, 3], 5).value
