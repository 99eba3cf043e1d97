"""Table IV and what the text says of it, from deterministic throughputs at the paper's settings.

A printed loss is a simulation's result, so its tolerance has three parts: the rounding, the shift that the simulation's
random start causes, and three standard errors. `sweep` derives the last two at each setting. For an average we assume
that different settings had independent draws.
"""

import itertools

import numpy as np
import pandas as pd

from ehlib.model.channel import FADINGS
from ehlib.model.checks import choice
from ehlib.model.system import FAMILIES
from ehlib.paper import printed, settings
from ehlib.paper.entry import Entry, bound, rounding, statement, value
from ehlib.paper.settings import POLICY_NAMES
from ehlib.paper.sweep import sweep

STATISTICS = {"average": "mean", "maximum": "max"}
STANDARD_ERRORS = 3  # the usual margin, which chance exceeds for one value in 370
SETTING = ["family", "nmcr", "nsnr_db", "fading"]
PROTOCOL = ["protocol_shift", "protocol_error"]
CHANNELS = {"static": "On a static channel", "rayleigh": "Under Rayleigh fading"}
PARENTS = {"rca-maximin": "maximin-linear", "rca-fixed-fraction": "fixed-fraction", "rca-factor": "factor-linear"}
TEXT = "Sections I and III-D"
RECONSTRUCTED = (
    " The policy is our reconstruction. Five guesses at what it does at very large gains were compared with the "
    "printed row. They lie within 0.1 points of each other, so closer agreement than that is no independent evidence."
)


def summarize(results: pd.DataFrame, column: str = "loss") -> pd.DataFrame:
    """A table from `ehlib.compare` in the shape of the paper's Table IV.

    Parameters
    ----------
    results : pandas.DataFrame
    column : str
        The column to summarize over the systems.

    Returns
    -------
    pandas.DataFrame
        One row for each policy, and for each channel its average and its maximum.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, Table IV.

    Examples
    --------
    >>> from ehlib import compare, paper
    >>> systems = paper.systems(nmcr=[0.1], family=["bernoulli"], fading=["static"])
    >>> paper.summarize(compare(systems, "fixed-fraction")).round(2).to_dict("list")
    {'static average': [3.92], 'static maximum': [16.27]}
    """
    if not (isinstance(results, pd.DataFrame) and {"fading", "policy"} <= set(results)):
        raise ValueError("results must be a table from compare, with the columns fading and policy")
    if column not in results:
        column = choice("column", column, list(results.select_dtypes("number")))
    return pd.DataFrame(
        {
            f"{fading} {name}": rows.groupby("policy", sort=False)[column].agg(function)
            for fading, rows in results.groupby("fading", sort=False)
            for name, function in STATISTICS.items()
        }
    )


def _average(rows: pd.DataFrame) -> tuple[float, float, str]:
    """The average's own error, how far a simulation's average may stray from it, and why."""
    shift, error = abs(rows.protocol_shift.mean()), np.hypot.reduce(rows.protocol_error.to_numpy()) / len(rows)
    why = (
        f"The tolerance adds the rounding, {shift:.4f} for the simulation's random start, and {STANDARD_ERRORS} "
        f"standard errors of {error:.4f}. We assume that draws were shared within a setting and independent between "
        "settings."
    )
    return rows.loss_error.mean(), shift + STANDARD_ERRORS * error, why


def _maximum(rows: pd.DataFrame) -> tuple[float, float, str]:
    """The same for the maximum, which a simulation may find at another setting whose loss is nearly as large."""
    reach = rows.loss + rows.protocol_shift.abs() + STANDARD_ERRORS * rows.protocol_error
    highest = rows.iloc[reach.argmax()]
    why = (
        f"The tolerance allows for the rounding, {abs(highest.protocol_shift):.4f} for the simulation's random start, "
        f"and {STANDARD_ERRORS} standard errors of {highest.protocol_error:.4f}. We assume that the policy and the "
        "optimum shared their draws."
    )
    return (rows.loss + rows.loss_error).max() - rows.loss.max(), reach.max() - rows.loss.max(), why


def table_iv(results: pd.DataFrame) -> list[Entry]:
    """The ledger's entries for the 32 values of Table IV, each with a tolerance derived from the paper's protocol.

    Parameters
    ----------
    results : pandas.DataFrame
        The losses of `POLICIES` on all of `systems()`: the rows of `solve_setting` put together, or a table from
        `ehlib.compare`. The latter lacks the standard errors, which then take some seconds to work out.

    Returns
    -------
    list
        Entries like those of `recompute`, with ids such as "table-iv.rca-factor.rayleigh.maximum".

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, Table IV.
    """
    wanted = set(itertools.product(FAMILIES, settings.NMCRS, settings.NSNRS_DB, FADINGS))
    policies = summarize(results).index
    if set(results[SETTING].itertuples(index=False)) != wanted or not set(settings.POLICIES) <= set(policies):
        raise ValueError(f"results must hold the policies of Table IV at exactly the paper's {len(wanted)} settings")
    if not set(PROTOCOL) <= set(results):
        results = results.merge(sweep()[[*SETTING, "policy", *PROTOCOL]])
    found, groups = [], results.groupby(["policy", "fading"])
    for policy, row in printed.TABLE_IV.items():
        for (fading, name), text in zip(itertools.product(FADINGS, STATISTICS), row, strict=True):
            rows = groups.get_group((policy, fading))
            error, stray, reason = _average(rows) if name == "average" else _maximum(rows)
            found.append(
                value(
                    f"table-iv.{policy}.{fading}.{name}",
                    "Table IV",
                    f"{CHANNELS[fading]}, the {name} loss of {POLICY_NAMES[policy]} is {text}%.",
                    text,
                    rows.loss.agg(STATISTICS[name]),
                    error,
                    round(rounding(text) + stray, 4),  # the standard errors hold no more digits
                    reason + (RECONSTRUCTED if policy == "lyapunov" else ""),
                )
            )
    return found


def quoted_losses(results: pd.DataFrame) -> list[Entry]:
    """The losses that the text quotes."""
    losses, errors = summarize(results), summarize(results, "loss_error")
    linear, linear_error = losses.loc["maximin-linear"], errors.loc["maximin-linear"]
    rca, rca_error = (table.loc[["rca-maximin", "rca-factor"]].max() for table in (losses, errors))
    below, about = printed.LINEAR_AVERAGE_BELOW, printed.LINEAR_MAXIMUM_ABOUT
    return [
        bound(
            "text.linear-average-loss",
            TEXT,
            f"On a static channel, the average loss of the maximin linear policy is below {below}%.",
            "≤",
            below,
            linear["static average"],
            linear_error["static average"],
        ),
        value(
            "text.linear-maximum-loss",
            TEXT,
            f"On a static channel, the maximum loss of the maximin linear policy is about {about}%.",
            about,
            linear["static maximum"],
            linear_error["static maximum"],
        ),
        *(
            bound(
                f"text.rca-{name}-loss",
                TEXT,
                f"Under Rayleigh fading, the {name} loss of each of the two best RCA policies is below {limit}%.",
                "≤",
                limit,
                rca[f"rayleigh {name}"],
                rca_error[f"rayleigh {name}"],
            )
            for name, limit in zip(STATISTICS, (printed.RCA_AVERAGE_BELOW, printed.RCA_MAXIMUM_BELOW), strict=True)
        ),
    ]


def comparisons(results: pd.DataFrame) -> list[Entry]:
    """What the text says in words. Each reason gives the numbers by which we read those words."""
    losses = summarize(results)
    by_snr = results.groupby(["fading", "policy", "nsnr_db"]).loss.mean().unstack()
    static, faded = by_snr.loc["static"], by_snr.loc["rayleigh"]
    novel, slopes = ["maximin-linear", "factor-linear"], ["maximin-linear", "fixed-fraction", "factor-linear"]
    on_static, on_faded = losses.filter(like="static"), losses.filter(like="rayleigh")
    with_lyapunov = results[results.system.isin(results.system[results.policy == "lyapunov"])]
    with_lyapunov = with_lyapunov.groupby(["fading", "policy"]).loss.mean().unstack()
    return [
        statement(
            "text.static-ranking",
            "Abstract",
            "On a static channel, the nonlinear maximin policy has the least average loss. Of the linear policies, the "
            "maximin linear policy is first and the factor linear policy second.",
            "We ranked the average losses over the paper's settings.",
            losses["static average"].idxmin() == "maximin",
            np.diff(losses.loc[[*novel, "fixed-fraction"], "static average"]) > 0,
        ),
        statement(
            "text.linear-is-comparable",
            "Abstract, Section III-D",
            "On a static channel, the maximin linear policy is comparable to the nonlinear maximin policy.",
            "We take this to mean that their average losses are within half a percentage point of each other, and "
            "their maximum losses too.",
            abs(on_static.loc["maximin-linear"] - on_static.loc["maximin"]) < 0.5,
        ),
        statement(
            "text.low-snr-advantage",
            "Abstract",
            "On a static channel, the maximin linear and factor linear policies beat the fixed-fraction policy on "
            "average at low and medium SNR. At high SNR the fixed-fraction policy does well.",
            "We require at most half its average loss at 0, 5 and 10 dB, and that it loses under 1% on average at "
            "30 dB.",
            static.loc[novel, :10] <= static.loc["fixed-fraction", :10] / 2,
            static.at["fixed-fraction", 30] < 1,
        ),
        statement(
            "text.rayleigh-ranking",
            TEXT,
            "Under Rayleigh fading, the linear policies suffer at low SNR, and the RCA maximin linear and RCA factor "
            "linear policies are best on average.",
            "We require each linear policy's average loss to be over five times as large at 0 dB as at 30 dB, and "
            "those two RCA policies to have the least average losses.",
            faded.loc[slopes, 0] > 5 * faded.loc[slopes, 30],
            set(losses["rayleigh average"].nsmallest(2).index) == {"rca-maximin", "rca-factor"},
        ),
        *(
            statement(
                f"text.{rca}-beats-parent",
                "Section III-D",
                f"Under Rayleigh fading, {POLICY_NAMES[rca]} beats {POLICY_NAMES[parent]} on average, above all at low "
                "SNR.",
                "We require its average and its maximum loss each to be over a percentage point smaller, and the "
                "improvement to be greatest at 0 dB.",
                on_faded.loc[parent] - on_faded.loc[rca] > 1,
                (faded.loc[parent] - faded.loc[rca]).idxmax() == 0,
            )
            for rca, parent in PARENTS.items()
        ),
        statement(
            "text.lyapunov-trails",
            "Section III-D",
            "Where it is defined, the Lyapunov policy trails all the others on average, and more so under fading.",
            "We ranked the average losses over the settings where it applies." + RECONSTRUCTED,
            with_lyapunov.idxmax(axis=1) == "lyapunov",
            with_lyapunov.lyapunov["rayleigh"] > with_lyapunov.lyapunov["static"],
        ),
    ]


def entries(rng: np.random.Generator) -> list[Entry]:
    results = sweep()
    return [*table_iv(results), *quoted_losses(results), *comparisons(results)]
