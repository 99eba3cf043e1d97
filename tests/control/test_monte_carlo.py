import tracemalloc

import numpy as np
import pytest
from scipy import stats

import ehlib
from ehlib import Bernoulli, Discrete, Exponential, System, compare, simulate, throughput
from ehlib.control import compiled
from ehlib.control.policies import NAMES
from ehlib.control.solver import evaluate

SYSTEM = System.nominal("uniform", 0.1, 10, "rayleigh")
short_run = pytest.mark.filterwarnings("ignore:The run is too short")


@pytest.mark.parametrize("fading", [pytest.param("static", marks=pytest.mark.slow), "rayleigh"])
@pytest.mark.parametrize("nsnr_db", [0, *(pytest.param(db, marks=pytest.mark.slow) for db in (-90, 90))])
@short_run
def test_a_numpy_copy_gives_the_result_of_the_compiled_policy(fading, nsnr_db):
    system = System.nominal("uniform", 0.1, nsnr_db, fading)
    policies = [ehlib.policy(name, system) for name in NAMES] + [ehlib.optimal(system, tolerance=1e-3).policy]
    copies = [lambda b, g, policy=policy: policy(b, g) for policy in policies]
    results = simulate(system, policies + copies, episodes=130, slots=300, seed=5)
    for built_in, copy in zip(results, results[len(policies) :], strict=False):
        assert (copy.value, copy.error) == pytest.approx((built_in.value, built_in.error), rel=1e-9, abs=0)


@short_run
def test_the_seed_alone_fixes_the_result(monkeypatch):
    alone = simulate(SYSTEM, "rca-factor", 700, 600, seed=3)
    assert simulate(SYSTEM, ["maximin", lambda b, g: b / 3, "rca-factor"], 700, 600, seed=3)[2] == alone
    assert simulate(SYSTEM, "rca-factor", 700, 600, seed=4) != alone
    for threads in (1, 5):
        monkeypatch.setattr(compiled, "THREADS", threads)
        assert simulate(SYSTEM, "rca-factor", 700, 600, seed=3) == alone


@short_run
def test_a_callable_sees_the_same_draws_in_every_group_of_episodes():
    built_in, copy = simulate(System(4, stats.gamma(2), "rayleigh"), ["greedy", lambda b, g: b], 5000, 10)
    assert copy.value == pytest.approx(built_in.value, rel=1e-12)


@short_run
@pytest.mark.slow
def test_standard_errors_are_calibrated_and_the_bias_is_the_head_start():
    exact = evaluate(SYSTEM, ehlib.policy("rca-factor", SYSTEM), 1e-5)
    runs = [simulate(SYSTEM, "rca-factor", 100, 300, seed) for seed in range(200)]
    z = np.array([(run.value - exact.value - exact.head_start / 300) / run.error for run in runs])
    assert abs(z.mean()) < 4 / np.sqrt(200)
    assert z.std() == pytest.approx(1, abs=0.2)


def test_long_runs_do_not_overflow():
    assert simulate(System(1e15, Discrete([1e15])), "greedy", 2, 100_000).value == pytest.approx(np.log(1e15) / 2, 1e-4)


@short_run
def test_memory_is_flat_in_the_slots():
    def peak(slots):
        tracemalloc.start()
        simulate(SYSTEM, "maximin", 128, slots)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    peak(10)
    assert peak(50_000) < 1.2 * peak(1000)


@pytest.mark.parametrize("bad", [{"episodes": 1}, {"slots": 0}, {"slots": 2.5}, {"seed": -1}, {"seed": None}])
def test_bad_arguments_are_named(bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} must be a whole number"):
        simulate(SYSTEM, "greedy", **bad)


def test_a_run_too_short_for_its_battery_warns_and_the_remedy_works():
    system, protocol = System(1e4, Exponential(1)), {"episodes": 200, "slots": 2000}
    with pytest.warns(UserWarning, match="^The run is too short.*start='steady'"):
        simulate(system, "maximin-linear", **protocol)
    with pytest.warns(UserWarning, match="^The run is too short.*system 0"):
        compare(system, "maximin-linear", method="monte-carlo", tolerance=1e-4, **protocol)
    row = compare(system, "maximin-linear", method="monte-carlo", tolerance=1e-4, start="steady", **protocol).iloc[0]
    assert row.throughput == pytest.approx(throughput(system, "maximin-linear").value, abs=4 * row.error)
    assert abs(row.loss) < 0.01 + 4 * row.loss_error < 0.5


@pytest.mark.parametrize("policy", ["greedy", "fixed-fraction", lambda b, g: 2.0 * (b >= 2)])
def test_the_steady_start_leaves_no_bias_even_in_five_slots(policy):
    system = System(40, Bernoulli(0.2, 10), "rayleigh")
    run = simulate(system, policy, episodes=40_000, slots=5, start="steady")
    assert run.value == pytest.approx(throughput(system, policy).value, abs=4 * run.error)


@pytest.mark.parametrize("family", ["bernoulli", "uniform"])
def test_the_papers_protocol_is_long_enough(family, recwarn):
    simulate(System.nominal(family, 0.1, 0), [name for name in NAMES if family == "uniform" or name != "lyapunov"])
    assert not recwarn


def test_an_unknown_start_is_named():
    with pytest.raises(ValueError, match="start must be one of uniform, steady"):
        simulate(SYSTEM, "greedy", start="stationary")


def test_a_vast_gain_does_not_overflow_the_compiled_loop():
    run = simulate(System(1, Discrete([1]), Discrete([1e12])), "greedy", 2, 5000)
    assert run.value == pytest.approx(np.log(1e12) / 2, rel=1e-3)
