import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import ehlib as eh
from ehlib.practice.loops import linear_gradient

TRACES = st.lists(st.sampled_from([0, 0, 0, 0.1, 1, 7, 300]), min_size=3, max_size=40).filter(any)
CAPACITIES = st.sampled_from([0.5, 6, 100, 1e4])


def earned(trace, capacity, slopes):
    """The throughput of each row of slopes, by the battery's equation in plain NumPy."""
    kept = total = 0
    for t, arrival in enumerate(trace):
        level = np.minimum(kept + arrival, capacity)
        spent = slopes[:, t % slopes.shape[1]] * level
        kept, total = level - spent, total + np.log1p(spent) / 2
    return total / len(trace)


@pytest.mark.parametrize("period", [1, 3, 24])
def test_the_gradient_matches_differences(period):
    rng = np.random.default_rng(period)
    trace, slopes = rng.exponential(3, 200) * (rng.random(200) < 0.5), rng.uniform(0.05, 0.9, period)
    nudges = 1e-6 * np.eye(period)
    differences = (earned(trace, 8, slopes + nudges) - earned(trace, 8, slopes - nudges)) / 2e-6
    assert linear_gradient(trace, 8.0, slopes)[1] == pytest.approx(differences, abs=1e-8)


@given(TRACES, CAPACITIES)
def test_one_slope_is_the_global_best(trace, capacity):
    best = eh.best_slopes(trace, capacity)
    assert best.value >= earned(trace, capacity, np.linspace(0, 1, 5001)[:, None]).max() * (1 - 1e-9)
    assert best.value == pytest.approx(earned(trace, capacity, best.slopes[None])[0], rel=1e-12)


@given(TRACES, CAPACITIES, st.integers(2, 3))
@pytest.mark.slow
def test_several_slopes_match_brute_force_and_beat_the_named_policies(trace, capacity, period):
    best = eh.best_slopes(trace, capacity, period)
    grid = np.array(list(itertools.product(np.linspace(0.04, 1, 25), repeat=period)))
    assert best.value >= earned(trace, capacity, grid).max() * (1 - 1e-6)
    assert eh.replay(trace, capacity, best).value == pytest.approx(best.value, rel=1e-12)
    assert best.value <= eh.offline_optimum(trace, capacity).value * (1 + 1e-12)
    for name in ("greedy", "maximin-linear"):
        assert best.value >= eh.replay(trace, capacity, name).value * (1 - 1e-12)


def test_the_higher_of_two_peaks_is_found():
    """The spells are the quantiles of an on-off Markov harvest with MCR 0.1 and correlation 0.93."""
    quantiles = (np.arange(100) + 0.5) / 100
    spells = zip(stats.geom.ppf(quantiles, 0.063), stats.geom.ppf(quantiles, 0.007), strict=True)
    trace = np.concatenate([[100] * int(bright) + [0] * int(dark) for bright, dark in spells])
    slopes = np.linspace(0.01, 1, 100)
    curve = earned(trace, 100, slopes[:, None])
    assert np.sum(np.diff(np.sign(np.diff(curve, append=0))) < 0) == 2
    assert eh.best_slopes(trace, 100).slopes[0] == pytest.approx(slopes[curve.argmax()], abs=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], 5, 3), "at most the trace's 2 slots"),
        (([1, 2], 5, 0), "period must be a whole number"),
        (([1, 2], 5, 1.5), "period must be a whole number"),
        (([1, np.nan], 5), "trace must be in"),
        (([], 5), "trace must be a flat list"),
        (([0, 0], 5), "must bring some energy"),
        (([1, 2], -1), "capacity must be"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        eh.best_slopes(*arguments)


def test_replay_takes_a_slope_or_a_list_of_them():
    assert eh.replay([8, 0, 0], 8, 0.5).spent.tolist() == [4, 2, 1]
    assert eh.replay([8, 0, 8], 8, [0.25, 1]).spent.tolist() == [2, 6, 2]
    for bad in (1.5, [], [[0.5]], None, ["greedy"]):
        with pytest.raises(ValueError, match="policy"):
            eh.replay([1], 1, bad)
