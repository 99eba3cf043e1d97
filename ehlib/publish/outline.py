"""The paper in its own order, with the place in the book that reproduces each of its parts.

The page `paper_map.md`, the search for the paper's labels, and the paper's numbers beside our equations all come from
here.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Part:
    """Something that the paper numbers. Its `place` is a page of the book and an anchor there.

    `equations` are the first and the last of its numbered equations. The ledger's entries whose source names the
    `label` are its claims, and so are those whose ids match one of the patterns in `claims`. The `note` is Markdown
    that follows the verdict, or stands for it where there is nothing to check.
    """

    label: str
    about: str
    place: str
    equations: tuple[int, int] | None = None
    claims: tuple[str, ...] = ()
    note: str = ""

    @property
    def is_division(self) -> bool:
        return self.label.startswith(("Abstract", "Section", "Appendix"))

    @property
    def numbers(self) -> range:
        return range(self.equations[0], self.equations[1] + 1) if self.equations else range(0)


def _equations(first: int, last: int, about: str, place: str, *claims: str) -> Part:
    """Equations that belong to no numbered statement."""
    label = f"Equation ({first})" if first == last else f"Equations ({first})–({last})"
    return Part(label, about, place, (first, last), claims, "" if claims else "definition")


def _proved(theorem: str) -> str:
    return f"[proved here](#theorem-{theorem})"


_REDRAWN = "redrawn from its caption"
_SKETCHED = "each idea follows its statement"

#: The paper's top-level sections. Each lists itself, and then what it holds.
SECTIONS = {
    "I. Introduction": (
        Part("Abstract", "The headline guarantee", "asymptotics#the-constants"),
        Part("Section I", "The problem, and the main findings", "formulation#why-the-problem-matters"),
        Part("Table I", "Each linear policy's worst gap and factor", "saddle_points#table-saddle-points-table-i"),
        Part("Table II", "Notation", "paper_map#notation", note="definition"),
    ),
    "II. Problem formulation": (
        Part("Section II", "The battery and the channel", "formulation#the-system", note="definition"),
        _equations(1, 1, "Throughput", "formulation#equation-formulation-throughput"),
        _equations(2, 2, "The AWGN reward", "formulation#equation-formulation-reward"),
        Part("Remark 2.1", "Energy in units of SNR", "formulation#remark-2-1", note="definition"),
        _equations(3, 5, "Mean, clipped mean and MCR", "formulation#two-numbers-that-describe-a-system"),
        _equations(6, 7, "Additive gap and multiplicative factor", "formulation#from-two-bounds-to-a-guarantee"),
    ),
    "III. Optimal linear policies": (
        Part("Section III", "Worst-case analysis", "formulation#linear-policies"),
        _equations(8, 9, "Worst-case throughput", "formulation#equation-formulation-floor", "text.bernoulli-is-worst"),
        _equations(10, 10, "Upper bound", "formulation#upper-bound", "text.upper-bound"),
        _equations(11, 12, "Nominal gap and factor", "formulation#equation-formulation-nominal"),
        _equations(13, 13, "Fixed-fraction and greedy slopes", "formulation#linear-policies"),
        Part("Section III-A", "Known capacity", "optimal_slopes#the-slope-with-the-highest-floor"),
        _equations(14, 14, "Maximin optimal slope", "optimal_slopes#equation-slopes-maximin"),
        Part("Proposition 3.1", "When that slope is greedy", "optimal_slopes#proposition-3-1"),
        _equations(
            15,
            15,
            "Its approximation",
            "optimal_slopes#equation-slopes-maximin-approximation",
            "text.maximin-approximation.*",
        ),
        _equations(16, 17, "The cost of linearity", "optimal_slopes#what-does-linearity-cost", "text.true-*"),
        Part("Section III-B", "Unknown capacity", "optimal_slopes#when-the-capacity-is-unknown"),
        _equations(18, 19, "Capacity-agnostic slopes", "optimal_slopes#equation-slopes-agnostic"),
        _equations(
            20,
            20,
            "Approximation of s_×",
            "optimal_slopes#equation-slopes-factor-approximation",
            "text.factor-approximation",
        ),
        Part("Section III-C", "Block fading", "optimal_slopes#when-the-channel-fades"),
        _equations(21, 21, "Fading at high SNR", "optimal_slopes#when-the-channel-fades", "text.fading-offset"),
        _equations(22, 22, "The RCA policy", "optimal_slopes#equation-slopes-rca"),
        Part("Section III-D", "Simulations", "simulations#what-we-compare"),
        _equations(23, 25, "NMCR and NSNR", "simulations#the-settings"),
        Part("Table III", "The MCRs of three families", "formulation#table-formulation-table-iii"),
        Part("Table IV", "Losses against the optimum", "simulations#table-iv-average-and-maximum-losses"),
        Part("Figure 1", "Quasi-static fading", "simulations#figure-simulations-losses-static", note=_REDRAWN),
        Part("Figure 2", "Rayleigh block fading", "simulations#figure-simulations-losses-rayleigh", note=_REDRAWN),
    ),
    "IV. Performance analysis": (
        Part("Section IV", "Guarantees", "saddle_points#two-saddle-points"),
        Part("Section IV-A", "Saddle points", "saddle_points#a-game-against-the-capacity"),
        Part("Conjecture 4.1", "Quasiconcave in the slope", "saddle_points#conjecture-4-1", note=_proved("peak")),
        Part("Proposition 4.1", "The gap grows with the capacity", "saddle_points#proposition-4-1", (26, 26)),
        Part("Conjecture 4.2", "Quasiconvex in the capacity", "saddle_points#conjecture-4-2", note=_proved("trough")),
        Part("Theorem 4.2", "The saddle point of the gap", "saddle_points#theorem-4-2", (27, 29)),
        Part("Theorem 4.3", "The saddle point of the factor", "saddle_points#theorem-4-3", (30, 31)),
        Part(
            "Conjecture 4.3",
            "Rare arrivals are worst",
            "asymptotics#conjecture-4-3",
            claims=("text.least-factor-on-grid",),
            note=_proved("limit"),
        ),
        Part("Lemma 4.4", "The limit of rare arrivals", "asymptotics#lemma-4-4", (32, 33)),
        Part("Theorem 4.5", "The worst factor, and its constants", "asymptotics#theorem-4-5", (34, 38)),
        Part("Theorem 4.6", "Worst cases of s_mol", "saddle_points#theorem-4-6", (39, 39), ("table-i.maximin-*",)),
        Part("Theorem 4.7", "Worst cases of s_+", "saddle_points#theorem-4-7", (40, 41), ("table-i.fixed-*",)),
        Part("Theorem 4.8", "Worst cases of s_×", "saddle_points#theorem-4-8", (42, 44), ("table-i.factor-*",)),
        Part("Section IV-B", "When greedy is optimal", "greedy_bounds#when-greedy-is-optimal"),
        _equations(45, 46, "The greedy threshold", "greedy_bounds#greedy-threshold", "text.*-threshold"),
        Part("Section IV-B1", "Known range and mean", "greedy_bounds#the-range-of-the-integral", (47, 47)),
        Part("Lemma 4.9", "Thresholds from integrals", "greedy_bounds#lemma-4-9", (48, 49)),
        Part("Lemma 4.10", "The extreme integrals", "greedy_bounds#lemma-4-10", (50, 51)),
        Part("Theorem 4.11", "The least threshold", "greedy_bounds#theorem-4-11", (52, 53)),
        Part("Corollary 4.12", "When it is the greatest arrival", "greedy_bounds#corollaries-4-12-and-4-14"),
        Part("Theorem 4.13", "The greatest threshold", "greedy_bounds#theorem-4-13", (54, 56)),
        Part("Corollary 4.14", "When it is the greatest arrival", "greedy_bounds#corollaries-4-12-and-4-14", (57, 57)),
        Part("Remark 4.1", "The earlier bounds are tight", "greedy_bounds#remark-4-1"),
        Part("Section IV-B2", "Known least value and clipped mean", "greedy_bounds#knowing-only-the-mcr", (58, 59)),
        Part("Theorem 4.15", "Bounds from the clipped mean", "greedy_bounds#theorem-4-15", (60, 62)),
        Part("Section IV-B3", "Known MCR", "greedy_bounds#theorem-4-16"),
        Part("Theorem 4.16", "A bound from the MCR", "greedy_bounds#theorem-4-16", (63, 65)),
    ),
    "V. Conclusion, and the appendices": (
        Part("Section V", "What the policies are good for", "simulations#which-policy-to-use", note="no new claim"),
        Part("Appendix A", "Proofs for Section IV-A", "saddle_points#proposition-4-1", (66, 67), note=_SKETCHED),
        Part("Appendix B", "Proofs for Section IV-B", "greedy_bounds#lemma-4-9", (68, 69), note=_SKETCHED),
        Part("Appendix C", "Tests of the conjectures", "saddle_points#appendix-c", claims=("conjecture-*",)),
        Part("Table V", "The saddle point as p → 0", "asymptotics#watching-the-saddle-converge"),
        Part("Appendix D", "An auxiliary result", "asymptotics#lemma-d-1"),
        Part("Lemma D.1", "A bound on an integral", "asymptotics#lemma-d-1"),
    ),
}
PARTS = tuple(part for section in SECTIONS.values() for part in section)

#: The label of each displayed equation of ours that is also the paper's, with the paper's numbers for it.
PAPER_NUMBERS = {
    "formulation-throughput": (1,),
    "formulation-reward": (2,),
    "formulation-mcr": (5,),
    "formulation-floor": (9,),
    "formulation-nominal": (11, 12),
    "slopes-floor": (9,),
    "slopes-maximin": (14,),
    "slopes-maximin-approximation": (15,),
    "slopes-agnostic": (18, 19),
    "slopes-factor-approximation": (20,),
    "slopes-rca": (22,),
    "saddle-limiting-gap": (26,),
    "saddle-gap-minimax": (27,),
    "saddle-minimax": (30,),
    "asymptotics-floor": (9,),
    "asymptotics-error": (32,),
    "asymptotics-limit": (33,),
    "asymptotics-value": (34,),
    "asymptotics-constants": (35, 36),
    "greedy-condition": (46,),
    "greedy-least": (53,),
    "greedy-root": (55,),
    "greedy-reach": (56,),
    "greedy-mcr": (63,),
    "proofs-floor": (9, 33),
    "fading-rca": (22,),
    "correlated-floor": (9,),
}


def paper_number(label: str) -> str:
    """What stands beside the number of our equation with this label. It is empty unless the paper has the equation.

    >>> paper_number("formulation-nominal")
    'paper (11), (12)'
    """
    numbers = ", ".join(f"({number})" for number in PAPER_NUMBERS.get(label, ()))
    return f"paper {numbers}" if numbers else ""
