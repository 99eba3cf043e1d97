"""Any distribution of the gain, and the RCA policy that is tuned to it."""

import pickle

import numpy as np
import pytest
from scipy import special, stats

import ehlib as eh
from ehlib import paper
from ehlib.control.policies import NAMES, rca

BURSTS = eh.Bernoulli(0.1, 10)
GAPPED = stats.rv_histogram(([1, 0, 2], [0.2, 0.5, 3, 4]), density=False)
CONTINUOUS = [stats.gamma(0.5, scale=2), stats.lognorm(2), stats.uniform(5, 0.1), stats.pareto(1.5), GAPPED]


@pytest.mark.parametrize(
    ("fading", "expected"),  # the optimum, maximin linear and RCA maximin, by value iteration to about 5e-5
    [
        (stats.gamma(0.5, scale=2), [0.239876, 0.181578, 0.237649]),
        ("gamma(a=2, scale=0.5)", [0.241728, 0.218153, 0.240872]),
        (stats.ncx2(2, 10, scale=1 / 12), [0.241919, 0.224371, 0.241196]),
        (eh.Discrete([0, 2]), [0.270373, 0.183641, 0.268925]),
    ],
)
def test_the_reference_values(fading, expected):
    rows = eh.compare(eh.System(10, BURSTS, fading), ["maximin-linear", "rca-maximin"])
    assert [rows.optimum[0], *rows.throughput] == pytest.approx(expected, rel=5e-5)


@pytest.mark.parametrize("law", CONTINUOUS)
def test_the_error_holds_for_a_threshold_in_the_gain(law):
    """Above the median gain the policy empties a battery that bursts fill, so its throughput is one integral."""
    median = law.median()
    found = eh.throughput(eh.System(10, BURSTS, law), lambda b, gain: b * (gain > median))
    full = 0.1 / (0.1 + 0.9 / 2)
    exact = full * law.expect(lambda gain: np.log1p(10 * gain) / 2, lb=median, limit=200)
    assert abs(found.value - exact) <= found.error <= 1e-5 * found.value


@pytest.mark.parametrize("fading", [stats.lognorm(2, scale=1e6), stats.poisson(1.5)])
def test_the_optimum_agrees_with_monte_carlo(fading):
    system = eh.System(10, eh.Exponential(2), fading)
    best = eh.optimal(system, tolerance=1e-4)
    run = eh.simulate(system, best.policy, 256, 1000, start="steady")
    assert abs(run.value - best.value) < 4 * run.error + best.error < 0.02 * best.value


@pytest.mark.parametrize(("law", "name"), [(eh.Discrete([1]), "static"), (stats.gamma(1), "rayleigh")])
def test_a_named_channel_is_its_distribution(law, name):
    one, other = (eh.optimal(eh.System(10, BURSTS, fading)) for fading in (law, name))
    assert one.value == pytest.approx(other.value, rel=1e-8)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("law", [eh.Exponential(1), eh.Discrete([0.5, 1.5])])
def test_a_stronger_channel_is_a_larger_battery(law, name):
    k = 40
    stronger, larger = eh.System(2, eh.Uniform(0, 0.4), law.scaled(k)), eh.System(2 * k, eh.Uniform(0, 0.4 * k), law)
    battery, gain = np.meshgrid(np.linspace(0, 2, 30), np.linspace(0, 5, 30))
    spent = eh.policy(name, stronger)(battery, k * gain)
    assert k * spent == pytest.approx(eh.policy(name, larger)(k * battery, gain), rel=1e-3, abs=1e-3)


def test_a_system_with_a_distribution_pickles_and_names_its_channel():
    system = pickle.loads(pickle.dumps(eh.System(10, BURSTS, stats.gamma(2, scale=0.5))))
    assert eh.compare(system, "greedy", tolerance=1e-2).fading[0] == "gamma(2, scale=0.5)"
    assert len(paper.systems()) == 126


@pytest.mark.parametrize(
    ("fading", "message"),
    [
        ("nakagami", "static, rayleigh, or the distribution"),
        ("raleigh", "did you mean 'rayleigh'"),
        ("gama(2)", "fading .* did you mean 'gamma'"),
        (stats.norm(1, 1), r"fading must take values in \[0, inf\)"),
        (stats.gamma, "fading must be frozen"),
        (stats.pareto(0.8), "finite mean"),
        (eh.Discrete([0]), "positive"),
        (2.0, "fading must be"),
    ],
)
def test_a_bad_channel_is_refused(fading, message):
    with pytest.raises(ValueError, match=message):
        eh.System(10, BURSTS, fading)


@pytest.mark.parametrize("p", [0.01, 0.1, 0.5])
def test_at_a_low_snr_the_tuned_policy_stops_optimally(p):
    system, gains = eh.System(1e-5, eh.Bernoulli(p, 1e-5), "rayleigh"), np.linspace(0, 5, 5001)
    spent = eh.policy("rca-tuned", system)(1e-5, gains)
    assert gains[spent > 0][0] == pytest.approx(special.lambertw((1 - p) / p).real, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("fading", ["static", eh.Discrete([0.1, 1.5, 10], [5, 4, 1]), stats.lognorm(2)])
@pytest.mark.parametrize(("c", "p"), [(1e-3, 0.01), (10, 0.1), (1e4, 0.5)])
def test_no_expected_gain_of_a_wide_scan_beats_the_tuned_one(fading, c, p):
    system = eh.System(c, eh.Bernoulli(p, c), fading)
    scan = [rca("scan", p, eh.maximin_slope(g * c, p), g) for g in system.mean_gain * 2 ** np.arange(-6, 9, 0.75)]
    best = max(eh.throughput(system, each, tolerance=1e-4).value for each in scan)
    assert eh.throughput(system, "rca-tuned").value >= best * (1 - 1e-4)


@pytest.mark.slow
def test_the_tuned_policy_in_the_papers_settings_and_far_below_them():
    def losses(systems):
        table = eh.compare(systems, ["rca-maximin", "rca-factor", "rca-tuned"], tolerance=1e-4)
        return paper.summarize(table).to_numpy()

    assert losses(paper.systems(fading="rayleigh"))[-1] == pytest.approx([0.88, 2.16], abs=0.01)
    *untuned, tuned = losses(paper.systems([0.01, 0.1, 0.5, 0.9], [-30, -20, -10], fading="rayleigh"))[:, 1]
    assert min(untuned) > 50 and tuned < 8
