"""Whatever a release answered correctly, the checkout answers too. Each version runs `calls.py` in its own process."""

import json
import os
import runpy
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a POSIX timer")]

RELEASES = ["5ebdec1", "80e894f", "6b97de3"]
ROOT, CALLS = Path(__file__).parents[2], Path(__file__).with_name("calls.py")
RELEASE_SECONDS, CHECKOUT_SECONDS = 20, 60  # of processor time, for one call


def answers_of(version, seconds):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(version), str(ROOT)])}
    done = subprocess.run([sys.executable, CALLS, str(seconds)], env=environment, capture_output=True, check=True)
    result = json.loads(done.stdout)
    assert Path(result["package"]).parents[1] == version
    return result["answers"]


def agree(one, other):
    (values, error), (other_values, other_error) = one, other
    return len(values) == len(other_values) and np.allclose(values, other_values, rtol=0, atol=error + other_error)


def miss(answer, truth):
    return np.max(np.abs(np.subtract(answer[0], truth[0])))


@pytest.fixture(scope="module")
def truths():
    return {name: call.truth and call.truth() for name, call in runpy.run_path(CALLS)["calls"]().items()}


@pytest.fixture(scope="module")
def present():
    return answers_of(ROOT, CHECKOUT_SECONDS)


@pytest.mark.parametrize("release", RELEASES)
def test_the_checkout_answers_what_the_release_answered_correctly(release, truths, present, tmp_path):
    archive = subprocess.run(["git", "archive", release, "ehlib"], cwd=ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x"], input=archive, cwd=tmp_path, check=True)
    released = answers_of(tmp_path, RELEASE_SECONDS)
    correct = {name: answer for name, answer in released.items() if not truths[name] or agree(answer, truths[name])}
    assert len(correct) > len(truths) / 2
    assert [name for name in correct if name not in present] == []
    expected = {name: truths[name] or answer for name, answer in correct.items()}  # a truth outranks a release
    assert [name for name, answer in expected.items() if not agree(answer, present[name])] == []
    for name, answer in correct.items():
        if not agree(answer, present[name]):  # only a correction may differ from a release
            assert miss(present[name], truths[name]) < miss(answer, truths[name]), name


def test_the_checkout_is_right_wherever_the_truth_is_known(truths, present):
    wrong = [name for name, truth in truths.items() if truth and not (name in present and agree(truth, present[name]))]
    assert wrong == []
