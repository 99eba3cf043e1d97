import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats
from threadpoolctl import threadpool_info

import ehlib
from ehlib import System, compare

pytestmark = pytest.mark.filterwarnings("ignore:The run is too short")
SYSTEMS = [
    System.nominal("uniform", 0.1, 5, "rayleigh"),
    System.nominal("bernoulli", 0.5, 0),
    System(9, stats.gamma(2)),
]
POLICIES = ["rca-factor", "lyapunov"]
SAMPLED = {"method": "monte-carlo", "episodes": 300, "slots": 400, "seed": 7}


def test_rows_hold_what_the_solvers_give():
    table = compare(SYSTEMS, POLICIES)
    assert table[["system", "policy"]].values.tolist() == [
        [0, "rca-factor"],
        [0, "lyapunov"],
        [1, "rca-factor"],
        [2, "rca-factor"],
    ]
    row = table.iloc[1]
    assert (row.family, row.nmcr, row.nsnr_db, row.fading) == ("uniform", 0.1, 5, "rayleigh")
    ratio = ehlib.throughput(SYSTEMS[0], "lyapunov").value / ehlib.optimal(SYSTEMS[0]).value
    assert row.loss == pytest.approx(100 * (1 - ratio))
    assert (
        compare(SYSTEMS, POLICIES, **SAMPLED).throughput[2]
        == ehlib.simulate(SYSTEMS[1], "rca-factor", 300, 400, 7).value
    )


@pytest.mark.slow
def test_the_standard_error_of_a_loss_is_calibrated():
    runs = [compare(SYSTEMS[1], "greedy", **SAMPLED | {"seed": seed}).iloc[0] for seed in range(100)]
    assert np.std([run.loss for run in runs]) == pytest.approx(np.mean([run.loss_error for run in runs]), rel=0.25)


def test_labels_stay_distinct():
    assert compare(SYSTEMS[1], [lambda b, g: b, lambda b, g: b / 2]).policy.tolist() == ["<lambda>", "<lambda> (2)"]
    assert compare(SYSTEMS[1], {"mine": "greedy"}).policy.tolist() == ["mine"]


def assert_same_on(executor):
    for options in ({}, SAMPLED):
        alone, spread = compare(SYSTEMS, POLICIES, **options), compare(SYSTEMS, POLICIES, executor, **options)
        assert_frame_equal(spread, alone, check_exact=True)


@pytest.mark.slow
def test_process_pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_same_on(pool)


def test_thread_pool_leaves_blas_as_it_was():
    before = threadpool_info()
    with ThreadPoolExecutor(3) as pool:
        assert_same_on(pool)
    assert [lib for lib in threadpool_info() if lib in before] == before


@pytest.mark.slow
def test_dask_cluster_on_loopback():
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "n_workers": 2, "threads_per_worker": 1}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        assert_same_on(client.get_executor())
        with pytest.raises(ValueError, match=r"client\.get_executor"):
            compare(SYSTEMS, POLICIES, client)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (([], POLICIES), {}, "systems must hold"),
        ((SYSTEMS, []), {}, "policies must hold"),
        ((SYSTEMS[1:], ["lyapunov"]), {}, "'lyapunov' needs arrivals"),
        ((SYSTEMS, POLICIES), {"method": "montecarlo"}, "did you mean 'monte-carlo'"),
    ],
)
def test_bad_arguments_are_named(arguments, options, message):
    with pytest.raises(ValueError, match=message):
        compare(*arguments, **options)


def test_the_rows_of_a_system_do_not_depend_on_the_other_systems():
    assert list(ehlib.compare(SYSTEMS[1], POLICIES).policy) == ["rca-factor"]
