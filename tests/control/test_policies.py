import numpy as np
import pytest

import ehlib
from ehlib import System
from ehlib.control.policies import NAMES

pytestmark = pytest.mark.filterwarnings("ignore:The run is too short")
SYSTEM = System.nominal("uniform", 0.1, 10, "rayleigh")
RUNNERS = {
    "throughput": lambda policy: ehlib.throughput(SYSTEM, policy).value,
    "simulate": lambda policy: ehlib.simulate(SYSTEM, policy, episodes=20, slots=50).value,
    "replay": lambda policy: ehlib.replay([60, 0, 90, 3], SYSTEM.capacity, policy).value,
    "compare": lambda policy: ehlib.compare(SYSTEM, policy).throughput[0],
}


@pytest.mark.parametrize("name", NAMES)
def test_built_ins_are_admissible_and_broadcast(name):
    battery, gain = np.linspace(0, SYSTEM.capacity, 101)[:, None], np.array([0, 1e-9, 1, 50])
    spent = ehlib.policy(name, SYSTEM)(battery, gain)
    assert spent.shape == (101, 4)
    assert ((spent >= 0) & (spent <= battery)).all()
    assert spent[-1, -1] > 0


def test_rca_and_lyapunov_against_their_formulas():
    b, g, c, p, s = np.array([5, 60, 78, 90.0]), 0.7, 100, 0.1, ehlib.factor_slope(0.1)
    rca = np.clip((s * b - (1 - p) / g + 1) / (1 - p + s), 0, b)
    np.testing.assert_allclose(ehlib.policy("RCA-factor", SYSTEM)(b, g), rca)
    lyapunov = np.where(b >= 0.8 * c, 0.2 * c, np.clip(0.6 * c / np.log(100) / (0.8 * c - b) - 1 / g, 0, 0.2 * c))
    np.testing.assert_allclose(ehlib.policy("lyapunov", SYSTEM)(b, g), lyapunov)


@pytest.mark.parametrize("run", RUNNERS.values(), ids=RUNNERS)
def test_a_callable_serves_wherever_a_name_does(run):
    assert run(lambda battery, gain: battery) == pytest.approx(run("greedy"), rel=1e-9)
    assert run(lambda battery, gain, system: system.mcr * battery) == pytest.approx(run("fixed-fraction"), rel=1e-9)


@pytest.mark.parametrize("run", RUNNERS.values(), ids=RUNNERS)
@pytest.mark.parametrize(
    ("policy", "message"),
    [
        (lambda b, g: np.where(b > 50, 1.001 * b, 0), r"overspends .* at battery \d.*, gain"),
        (lambda b, g: b - 70, r"goes negative .* at battery \d"),
        (lambda b, g: np.sqrt(50 - b) * 0, r"returns NaN at battery \d"),
        (lambda b, g: None, "must return one energy"),
        (lambda b: b, r"a callable \(battery, gain\)"),
        (lambda b: b, r"write lambda battery, gain: f\(battery\)"),
        (np.sqrt, r"write lambda battery, gain: f\(battery\)"),
        ("gready", "did you mean 'greedy'"),
    ],
)
def test_a_faulty_policy_is_refused(run, policy, message):
    with pytest.raises(ValueError, match=message):
        run(policy)


def test_a_callable_that_writes_to_its_arguments_does_no_harm():
    def in_place(battery, gain):
        battery *= SYSTEM.mcr
        return battery

    assert RUNNERS["simulate"](in_place) == pytest.approx(RUNNERS["simulate"]("fixed-fraction"))


def test_lyapunov_names_its_limit():
    with pytest.raises(ValueError, match=r"needs arrivals in \[0, 0.2"):
        ehlib.policy("lyapunov", System.nominal("bernoulli", 0.1, 0))


@pytest.mark.parametrize("run", RUNNERS.values(), ids=RUNNERS)
def test_a_bare_slope_is_a_policy(run):
    for slope in (0.5, np.float32(0.25), np.array(0.3), 1):
        assert run(slope) == pytest.approx(run(lambda b, g, s=slope: s * b), rel=1e-5)
    for bad in (1.5, -0.1, np.nan, True):
        with pytest.raises(ValueError, match=r"policy .* in \[0, 1\]"):
            run(bad)
