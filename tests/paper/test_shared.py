import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from ehlib import Discrete, paper
from ehlib.paper import sampling
from ehlib.paper.shared import shared


@pytest.fixture
def calls():
    return []


@pytest.fixture
def double(calls):
    @shared
    def double(x, times=2):
        calls.append(x)
        return [x] * times

    return double


@pytest.fixture
def build(tmp_path, monkeypatch):
    monkeypatch.setenv("EHLIB_SHARED", str(tmp_path))
    return tmp_path


def kept(build):
    return [path for path in build.iterdir() if path.suffix != ".lock"]


def test_outside_a_build_every_call_computes(double, calls):
    assert double(1) == double(1) == [1, 1]
    assert calls == [1, 1]


def test_in_a_build_a_call_computes_once_however_it_is_spelled(build, double, calls):
    double(1).clear()
    assert double(1, 2) == double(times=2, x=1) == [1, 1]
    assert double(1, 3) == [1, 1, 1]
    assert calls == [1, 1]
    assert len(kept(build)) == 2


def test_a_second_caller_waits_for_the_first(build, calls):
    @shared
    def slow():
        calls.append(1)
        time.sleep(0.2)
        return 7

    with ThreadPoolExecutor(2) as pool:
        assert [task.result() for task in [pool.submit(slow), pool.submit(slow)]] == [7, 7]
    assert calls == [1]


def test_the_next_build_starts_afresh(build, double, calls, monkeypatch, tmp_path_factory):
    double(1)
    monkeypatch.setenv("EHLIB_SHARED", str(tmp_path_factory.mktemp("next")))
    double(1)
    assert calls == [1, 1]


def test_neither_another_function_nor_arguments_that_print_alike_get_a_kept_result(build, double):
    first, second = Discrete(range(10)), Discrete([0, 1.5, *range(2, 10)])
    assert repr(first) == repr(second)
    assert (double(first), double(second)) == ([first] * 2, [second] * 2)
    assert shared(lambda x, times=2: "other")(second) == "other"


def test_a_failure_is_not_kept(build, double, calls):
    for _ in range(2):
        with pytest.raises(TypeError):
            double(1, "two")
    assert calls == [1, 1]
    assert not kept(build)


def test_the_survey_is_kept_for_the_next_chapter(build, monkeypatch):
    first = paper.survey_conjectures(50, 1e-4, 1e-3)
    monkeypatch.delattr(sampling, "survey")
    assert paper.survey_conjectures(stride=50) == first
