"""Slips in the paper's statements and proofs, found by reading."""

#: Slips in the paper's statements and proofs. Each is three strings: the place, what stands there, and the correction.
MISPRINTS = (
    (
        "Table I, last row",
        "The greedy policy is said to fall short of the optimum at every capacity beyond c̄″(p).",
        "That needs arrivals that vary. If every arrival is pc, the greedy policy earns the upper bound r(pc).",
    ),
    (
        "Theorems 4.5 and 4.8",
        "They assume only Conjecture 4.3.",
        "Both rest on Theorem 4.3, so they need Conjectures 4.1 and 4.2 as well.",
    ),
    ("Theorem 4.6", "The maximin slope is written s_mol(p).", "It depends on the capacity too, and is s_mol(c, p)."),
    (
        "Section IV-B2, equation (58)",
        "The lower bound is defined by an infimum.",
        "It should be a supremum. The set holds only the clipped mean, so the value is the same.",
    ),
    (
        "Proof of Theorem 4.2, last line",
        "It says that the gap would fall below G_p(p) if s_mol did not tend to p.",
        "The inequality is reversed: along some sequence the gap would tend to more than G_p(p).",
    ),
    (
        "Proof of Theorem 4.3",
        "It rules out c → ∞ as the hardest capacity, but not c → 0.",
        "As c → 0, the greedy policy has the factor p·r(c)/r(pc). That tends to 1, so this end is ruled out too.",
    ),
    (
        "Proof of Theorem 4.3",
        "It writes Γ(c, s, 1), and once puts the factor's bar above the letter.",
        "The throughput is Γ(c, p, 1), and the bar goes beneath.",
    ),
    (
        "Proof of Lemma 4.4, step (c)",
        "The step uses 1 − exp(−x) ≥ x/2 at x = (a + 1)p. That x can be near 2, where the inequality is false.",
        "The lemma itself is right. Put y = max(a, 1)·p, which is below both x and 1. Then 1 − exp(−x) ≥ 1 − exp(−y) "
        "≥ y/2, and this gives the same bound.",
    ),
    (
        "Proof of Lemma 4.9",
        "The first conclusion equates the lower bound with itself.",
        "One side should have a prime.",
    ),
    (
        "Section IV-B, first paragraph",
        "The greedy policy is said to be optimal only up to the threshold c*.",
        "That too needs arrivals that vary. Constant arrivals have a finite threshold, but the greedy policy is "
        "optimal for them at every capacity.",
    ),
)
