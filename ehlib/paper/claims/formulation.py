"""Table III, and the two bounds that the paper cites."""

import numpy as np
from scipy.integrate import quad

from ehlib.control.rules import Affine
from ehlib.control.solver import optimal, throughput
from ehlib.model.arrivals import Discrete
from ehlib.model.system import System, reward
from ehlib.paper import printed, settings
from ehlib.paper.entry import Entry, close, distance, rounding, statement, value
from ehlib.paper.measures import random_law
from ehlib.theory.worst_case import throughput_bound, worst_case_throughput

# Each family's name in a sentence, and its MCR as Table III gives it, in words and as a function of the NMCR
FORMULAS = {
    "bernoulli": ("Bernoulli", "the NMCR", lambda x: x),
    "exponential": ("exponential", "NMCR·(1 − exp(−1/NMCR))", lambda x: x * (1 - np.exp(-1 / x))),
    "uniform": (
        "uniform",
        "the NMCR up to ½, and 1 − 1/(4·NMCR) beyond",
        lambda x: np.where(x <= 0.5, x, 1 - 1 / (4 * x)),
    ),
}


def table_iii() -> list[Entry]:
    """The MCRs of our distributions. The error of each is its distance from the family's closed form."""
    found = []
    for family, row in printed.TABLE_III.items():
        name, _, formula = FORMULAS[family]
        for nmcr, text in zip(settings.NMCRS, row, strict=True):
            mcr = System.nominal(family, nmcr, 0).mcr
            found.append(
                value(
                    f"table-iii.{family}.{nmcr}",
                    "Table III",
                    f"At NMCR {nmcr}, {name} arrivals have the MCR {text}.",
                    text,
                    mcr,
                    distance(mcr, formula(nmcr)),
                    rounding(f"{float(text):.4f}"),
                    "The table rounds to four decimals, and the tolerance is half a unit of the last.",
                )
            )
    return found


def mcr_formulas() -> list[Entry]:
    return [
        statement(
            f"table-iii.{family}.formula",
            "Table III",
            f"The MCR of {name} arrivals is {words}.",
            "We compared it with the clipped mean at every NMCR of grid C, to within 1e-12.",
            close([System.nominal(family, x, 0).mcr for x in settings.SLOPES], formula(settings.SLOPES), 1e-12),
        )
        for family, (name, words, formula) in FORMULAS.items()
    ]


def throughput_bounds(rng: np.random.Generator) -> list[Entry]:
    """Each bound must hold, and must be attained: a bound that is too generous would hold as well."""
    above, on_lower, below, on_upper = [], [], [], []
    for _ in range(25):
        c, p, s = 10 ** rng.uniform(-1, 3), rng.uniform(0.05, 0.95), rng.uniform(0.05, 1)
        system, linear = System(c, random_law(rng, 0, c, p * c)), Affine("linear", s)
        lower, upper = worst_case_throughput(c, p, s), throughput_bound(c, p)
        own, best = throughput(system, linear), optimal(system)
        bernoulli = throughput(System.nominal("bernoulli", p, 10 * np.log10(p * c)), linear)
        steady = throughput(System(c, Discrete([p * c])), "greedy")
        above.append(own.value + own.error >= lower)
        on_lower.append(close(bernoulli.value, lower, bernoulli.error))
        below.append(best.value - best.error <= upper)
        on_upper.append(close(steady.value, upper, steady.error))
    return [
        statement(
            "text.bernoulli-is-worst",
            "Section III",
            "On a static channel, a linear policy earns at least Γ, the worst-case throughput of Bernoulli arrivals.",
            "We solved 25 random cases, on random and on Bernoulli arrivals, to within the solver's error.",
            above,
            on_lower,
        ),
        statement(
            "text.upper-bound",
            "Section III",
            "On a static channel, no policy earns more than the upper bound r(pc).",
            "We solved for the optimum on 25 random distributions, and checked that constant arrivals attain the "
            "bound, both to within the solver's error.",
            below,
            on_upper,
        ),
    ]


def fading_offset() -> list[Entry]:
    def remainder(energy: float) -> float:
        faded = quad(lambda gain: reward(gain * energy) * np.exp(-gain), 0, np.inf)[0]
        return abs(faded - reward(energy) + np.euler_gamma / 2)  # under Rayleigh fading, E log γ is −0.577…

    remainders = np.array([remainder(energy) for energy in (1e2, 1e3, 1e4, 1e5)])
    return [
        statement(
            "text.fading-offset",
            "Section III-C",
            "At high SNR, fading adds nearly the constant ½ E log γ to the mean reward.",
            "We integrated over Rayleigh fading at 20, 30, 40 and 50 dB. What the constant leaves unexplained must "
            "shrink at each step, and end below 1e-4.",
            np.diff(remainders) < 0,
            remainders[-1] < 1e-4,
        )
    ]


def entries(rng: np.random.Generator) -> list[Entry]:
    return [*table_iii(), *mcr_formulas(), *throughput_bounds(rng), *fading_offset()]
