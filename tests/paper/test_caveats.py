"""The ledger's caveats: what is false as printed, and that each such entry is marked."""

import numpy as np
import pytest

import ehlib as eh
from ehlib import paper
from ehlib.paper import ledger
from ehlib.paper.claims import greedy_bounds, saddle_points, simulations


def test_greedy_is_optimal_for_constant_arrivals_beyond_the_threshold_and_the_mcr_bound():
    system = eh.System(10, eh.Discrete([2]))
    assert eh.greedy_threshold(system.arrivals) == 2
    assert system.capacity > paper.mcr_bound(system.mcr)
    greedy, ceiling = eh.throughput(system, "greedy"), eh.throughput_bound(system.capacity, system.mcr)
    assert ceiling == pytest.approx(np.log(3) / 2)
    assert greedy.value == pytest.approx(ceiling, abs=greedy.error)


@pytest.mark.parametrize("spread", [1, 0.1, 0.001])
def test_the_least_variation_ends_that_although_the_battery_never_fills(spread):
    """Keep a reserve after the larger of two arrivals. Each slot's spending then depends on two arrivals only."""
    arrivals, reserves = np.array([2 - spread, 2 + spread]), np.array([0, spread / 2])
    with_reserve = (arrivals - reserves) + reserves[:, None]
    assert with_reserve.max() < 10
    assert np.log1p(with_reserve).mean() > np.log1p(arrivals).mean()
    assert 2 <= eh.greedy_threshold(eh.Discrete(arrivals)) <= 2 + spread


@pytest.mark.slow
def test_exactly_the_entries_that_admit_a_caveat_are_marked(swept):
    entries = [*greedy_bounds.threshold(), *saddle_points.greedy_row()]
    entries += [*paper.table_iv(swept), *simulations.comparisons(swept)]
    conditional = {entry.id: "added condition" for entry in entries if "If the arrivals vary" in entry.claim}
    reconstructed = {entry.id: "reconstruction" for entry in entries if "Lyapunov" in entry.claim}
    assert conditional | reconstructed == ledger.CAVEATS


def test_a_chapters_claims_show_their_caveats(monkeypatch):
    monkeypatch.setattr(ledger, "check", lambda *_: greedy_bounds.threshold() + greedy_bounds.bernoulli_threshold())
    assert paper.check_claims("greedy_bounds").caveat.tolist() == ["added condition", ""]
