"""The sweep behind Table IV, and the tolerances derived from it."""

import numpy as np
import pandas as pd
import pytest

import ehlib as eh
from ehlib import paper
from ehlib.paper import ledger, settings
from ehlib.paper.claims import simulations
from ehlib.publish import policy_label

HARD = eh.System.nominal("bernoulli", 0.1, 0)
UNIFORM = eh.System.nominal("uniform", 0.1, 30, "rayleigh")  # where the Lyapunov policy applies too


def by_id(entries):
    return {entry.id: entry for entry in entries}


def test_a_setting_has_the_rows_that_compare_gives():
    rows, best = paper.solve_setting(UNIFORM)
    compared = eh.compare(UNIFORM, [*paper.POLICIES, "greedy"]).drop(columns="system")
    errors = ["error", "loss_error"]
    same = compared.columns.drop(errors)
    pd.testing.assert_frame_equal(rows[same].iloc[:-1], compared[same], rtol=0, atol=3e-3)
    assert (rows.error > 0).all()
    assert rows.iloc[-1][["policy", "loss", "protocol_shift", "protocol_error"]].tolist() == ["optimal", 0, 0, 0]
    assert eh.throughput(UNIFORM, best).value == pytest.approx(rows.optimum[0], rel=2e-5)


@pytest.mark.filterwarnings("ignore:The run is too short")
@pytest.mark.parametrize("system", [HARD, UNIFORM])
def test_the_shift_and_the_standard_error_describe_the_papers_full_simulation(system):
    rows = paper.solve_setting(system)[0].iloc[:-2]
    full = eh.compare(system, list(rows.policy), method="monte-carlo", seed=1)
    ratio = rows.protocol_error / full.loss_error
    negligible = rows.protocol_error < 0.0005  # a tenth of the table's rounding; the pilot overstates these
    assert ((ratio > 0.75) & ((ratio < 1.25) | negligible)).all()  # four times the pilot's 6 %
    assert (abs(rows.loss + rows.protocol_shift - full.loss) < 4 * full.loss_error).all()


@pytest.mark.filterwarnings("ignore:The run is too short")
def test_the_shift_is_what_short_episodes_show_a_hundred_times_larger():
    rows = paper.solve_setting(HARD)[0].set_index("policy").loc[["fixed-fraction", "greedy"]]
    short = eh.compare(HARD, list(rows.index), method="monte-carlo", episodes=50_000, slots=settings.SLOTS // 100)
    assert short.loss.to_numpy() - rows.loss.to_numpy() == pytest.approx(100 * rows.protocol_shift.to_numpy(), rel=0.1)


@pytest.mark.slow
def test_a_tolerance_is_the_rounding_the_shift_and_three_standard_errors(swept):
    found = by_id(paper.table_iv(swept.assign(protocol_shift=-0.02, protocol_error=0.1)))
    assert found["table-iv.maximin.static.average"].tolerance == round(0.005 + 0.02 + 0.3 / np.sqrt(63), 4)
    assert found["table-iv.lyapunov.static.average"].tolerance == round(0.005 + 0.02 + 0.3 / np.sqrt(7), 4)
    assert found["table-iv.maximin.static.maximum"].tolerance == round(0.005 + 0.02 + 0.3, 4)


@pytest.mark.slow
def test_a_noisy_runner_up_widens_the_tolerance_of_a_maximum(swept):
    rows = swept.assign(loss=1.0 * (swept.system == 0), protocol_shift=0.0, protocol_error=0.5 * (swept.system == 1))
    assert by_id(paper.table_iv(rows))["table-iv.maximin.static.maximum"].tolerance == round(0.005 + 0.5, 4)


@pytest.mark.slow
def test_only_seven_rayleigh_averages_and_one_maximum_differ_and_all_upward(swept):
    entries = paper.table_iv(swept) + simulations.quoted_losses(swept) + simulations.comparisons(swept)
    differing = [entry for entry in entries if entry.verdict == "differs"]
    averages = {f"table-iv.{policy}.rayleigh.average" for policy in paper.POLICIES if policy != "lyapunov"}
    assert {entry.id for entry in differing} == {*averages, "table-iv.rca-factor.rayleigh.maximum"}
    assert all(entry.computed > float(entry.printed) for entry in differing)
    assert not ledger.surprises(entries)
    assert ["reconstruction" in entry.reason for entry in entries] == ["lyapunov" in entry.id for entry in entries]


@pytest.mark.slow
def test_a_table_from_compare_gets_the_same_entries(swept, monkeypatch):
    monkeypatch.setattr(simulations, "sweep", lambda: swept)
    assert paper.table_iv(swept.drop(columns=simulations.PROTOCOL)) == paper.table_iv(swept)


@pytest.mark.slow
@pytest.mark.parametrize("lacking", ["nsnr_db != 30", "policy != 'maximin'"])
def test_only_the_papers_settings_are_compared_with_its_table(swept, lacking):
    with pytest.raises(ValueError, match="exactly the paper's 126 settings"):
        paper.table_iv(swept.query(lacking))


@pytest.mark.parametrize(
    ("policy", "fading", "extra", "id"),
    [
        ("maximin-linear", "static", 0.4, "text.linear-is-comparable"),
        ("maximin", "static", 0.2, "text.static-ranking"),
        ("factor-linear", "static", 2, "text.low-snr-advantage"),
        ("rca-maximin", "rayleigh", 0.7, "text.rca-maximin-beats-parent"),
        ("rca-fixed-fraction", "rayleigh", 1, "text.rca-fixed-fraction-beats-parent"),
        ("rca-factor", "rayleigh", 1.2, "text.rca-factor-beats-parent"),
        ("rca-factor", "rayleigh", 2, "text.rayleigh-ranking"),
        ("lyapunov", "static", 14, "text.lyapunov-trails"),
    ],
)
@pytest.mark.slow
def test_each_comparison_in_words_can_fail(swept, policy, fading, extra, id):
    worse = swept.assign(loss=swept.loss + extra * ((swept.policy == policy) & (swept.fading == fading)))
    assert by_id(simulations.comparisons(worse))[id].verdict == "differs"


def test_the_ledger_calls_each_policy_what_the_book_does():
    for policy in paper.POLICIES:
        assert settings.POLICY_NAMES[policy].replace("-", " ") == f"the {policy_label(policy)} policy"


@pytest.mark.slow
def test_the_advice_of_the_simulations_chapter_holds_at_the_papers_settings(swept):
    faded = swept[swept.fading == "rayleigh"]
    by_family = faded.pivot_table("loss", "family", "policy")
    maximin_wins = by_family["rca-maximin"] < by_family["rca-factor"]
    assert maximin_wins.to_dict() == {"bernoulli": True, "exponential": False, "uniform": False}

    hardest = faded[np.isclose(faded.nmcr, 0.1) & np.isclose(faded.nsnr_db, 0)].pivot_table("loss", "family", "policy")
    blind = hardest[["maximin-linear", "fixed-fraction", "factor-linear", "maximin"]].min(axis=1)
    assert (blind > 10).all()
    assert (hardest[["rca-maximin", "rca-factor"]].max(axis=1) < blind / 2).all()
