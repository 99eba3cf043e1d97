from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
import scipy.linalg  # noqa: F401 (It loads the BLAS libraries.)
from threadpoolctl import threadpool_info, threadpool_limits

from ehlib.control.blas import one_thread


def limits():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


@pytest.fixture
def several_threads():
    """Two threads, set by a thread that has ended, so that no thread is left in control of the limit."""
    with ThreadPoolExecutor(1) as pool:
        limit = pool.submit(threadpool_limits, 2, "blas").result()
    if limits() != {2}:
        pytest.skip("this BLAS has no limit for the whole process")
    yield
    with ThreadPoolExecutor(1) as pool:
        pool.submit(limit.restore_original_limits).result()


def test_the_limit_outlasts_the_solver_that_set_it_and_is_lifted_by_the_last(several_threads):
    first_is_in, second_is_in = Event(), Event()

    def first():
        with one_thread():
            first_is_in.set()
            second_is_in.wait()

    with ThreadPoolExecutor(1) as pool:
        done = pool.submit(first)
        first_is_in.wait()
        with one_thread():
            second_is_in.set()
            done.result()
            assert limits() == {1}
        assert limits() == {2}


def test_a_limit_of_the_users_is_restored(several_threads):
    with threadpool_limits(3, "blas"):
        with pytest.raises(ZeroDivisionError), one_thread():
            assert limits() == {1}
            raise ZeroDivisionError
        assert limits() == {3}
    assert limits() == {2}
