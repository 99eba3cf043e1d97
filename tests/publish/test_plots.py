"""The styles of policies, built-in and of one's own."""

import subprocess
import sys

from ehlib import paper
from ehlib.publish import panels, policy_label, policy_style

BUILT_IN = [*paper.POLICIES, "greedy", "guaranteed-linear", "rca-tuned", "optimal"]
OWN = ["mine", "yours", "nudged", "<lambda>", "slope 0.3", "schätzung", ""]


def look(name):
    style = policy_style(name)
    return style["color"], style["linestyle"]


def test_no_two_built_in_policies_look_alike():
    assert len({look(name) for name in BUILT_IN}) == len(BUILT_IN)
    assert policy_label("rca-tuned") == "RCA tuned"


def test_a_policy_of_ones_own_is_drawn_under_its_name_and_like_no_built_in_one():
    _, ax = panels()
    for name in [*OWN, *(f"policy {k}" for k in range(50))]:
        style = policy_style(name, marked=True)
        ax.plot([0, 1], **style)
        assert style["label"] == policy_label(name) == name
        for key in ("color", "linestyle", "marker"):
            assert style[key] not in [policy_style(each, marked=True)[key] for each in BUILT_IN]


def test_numbered_policies_get_different_colours():
    for pattern in ("mine-{}", "slope 0.{} rule"):
        assert len({policy_style(pattern.format(k))["color"] for k in range(1, 8)}) == 7
    assert len({look(name) for name in "abcdefghijklmnopqrstuvwxyz"}) == 26


def test_a_style_is_the_same_in_another_process():
    code = "from ehlib.publish import policy_style; print(policy_style('mine', marked=True))"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert printed.strip() == str(policy_style("mine", marked=True))
