"""The simulations chapter: its textbook solver, its check of the library, and its rerun on another channel."""

from dataclasses import replace

import jupytext
import numpy as np
import pandas as pd
import pytest

import ehlib as eh
from ehlib import paper
from ehlib.cli import main
from ehlib.publish import sources


def run_textbook_cells():
    namespace = {"np": np, "eh": eh}
    for cell in jupytext.reads(sources.source("simulations"), "py:percent").cells:
        if cell.cell_type == "code" and "textbook_optimum(" in cell.source:
            exec(cell.source, namespace)
    return namespace


def test_the_textbook_solver_approaches_the_closed_form_for_bernoulli_arrivals():
    def cdf(x):
        return 0.7 * (x >= 0) + 0.3 * (x >= 10)

    found = run_textbook_cells()["textbook_optimum"](10, cdf, np.ones(1), np.ones(1), 201)
    assert 1 - 1e-4 < found / paper.bernoulli_optimum(10, 0.3) <= 1


def test_halving_the_step_divides_the_textbook_solvers_error_by_four():
    namespace = run_textbook_cells()
    errors = namespace["library"] - np.array(list(namespace["found"].values()))
    assert errors[:-1] / errors[1:] == pytest.approx(4, rel=0.1)


@pytest.mark.parametrize("factor", [1 - 3e-5, 1 + 3e-5])
def test_a_slightly_wrong_optimum_fails_the_chapter(factor, monkeypatch):
    def wrong(system, right=eh.optimal):
        best = right(system)
        return replace(best, value=factor * best.value)

    monkeypatch.setattr(eh, "optimal", wrong)
    with pytest.raises(AssertionError):
        run_textbook_cells()


@pytest.mark.slow
def test_table_iv_on_a_channel_of_ones_own_beside_a_named_one(tmp_path):
    """The gamma distribution of shape 1 is the exponential, so it must give the losses of Rayleigh fading."""
    given = {"fading": "Rayleigh, gamma(a=1, scale=1)", "nmcr": "0.1", "nsnr_db": "0", "family": "uniform"}
    given |= {"episodes": "20", "slots": "500"}
    words = [word for pair in given.items() for word in ("-p", *pair)]
    assert main(["run", "simulations", *words, "--out", str(tmp_path)]) == 0
    named, own = (pd.read_csv(tmp_path / f"tables/simulations-losses-{stem}.csv") for stem in ("rayleigh", "channel-2"))
    assert list(own.Policy) == [*paper.POLICIES, "greedy"]
    assert list(own.Average) == pytest.approx(list(named.Average), abs=0.01)
    assert "Printed average" not in own
    assert "Table IV under fading with the gain gamma(a=1, scale=1)" in (tmp_path / "simulations.html").read_text(
        "utf-8"
    )
