"""The numbers and the distributions that the paper prints. They are only ever compared against.

The numbers are text, so that their digits are kept.
"""

FACTOR, A_STAR, B_STAR = "0.6530", "2.2847", "1.7938"
HALF = "0.5"  # printed as the fraction, so it is exact
FACTOR_SLOPE_GAP = "0.7292"
TRUE_GAP, TRUE_FACTOR = "0.0061", "0.9855"
MAXIMIN_APPROXIMATION = "-0.086", "0"
FACTOR_APPROXIMATION = "0.0015"
LEAST_FACTOR_ON_GRID = "0.6532"

# Percentage losses quoted in Sections I and III-D
LINEAR_AVERAGE_BELOW, LINEAR_MAXIMUM_ABOUT, RCA_AVERAGE_BELOW, RCA_MAXIMUM_BELOW = "1", "2", "1.5", "4"

TABLE_III = {  # the MCR at NMCR 0.1, 0.5 and 0.9
    "bernoulli": ("0.1", "0.5", "0.9"),
    "exponential": ("0.1000", "0.4323", "0.6037"),
    "uniform": ("0.1", "0.5", "0.7222"),
}

TABLE_IV = {  # percentage loss: static average and maximum, then Rayleigh average and maximum
    "maximin-linear": ("0.92", "2.09", "3.01", "16.10"),
    "fixed-fraction": ("3.72", "16.29", "5.56", "26.84"),
    "factor-linear": ("1.28", "5.62", "3.19", "16.37"),
    "maximin": ("0.77", "2.45", "2.92", "15.74"),
    "rca-maximin": ("0.87", "2.23", "1.41", "3.65"),
    "rca-fixed-fraction": ("1.85", "10.77", "3.63", "19.12"),
    "rca-factor": ("0.78", "4.02", "1.07", "3.27"),
    "lyapunov": ("14.18", "26.81", "27.32", "37.42"),
}

TABLE_V = {  # c_×, s_×, F_p, p c_× and s_×/p
    1e-1: ("19.712069", "0.205705", "0.674155", "1.971207", "2.057054"),
    1e-2: ("181.016019", "0.022600", "0.655090", "1.810160", "2.260028"),
    1e-3: ("1795.415833", "0.002282", "0.653247", "1.795416", "2.282255"),
    1e-4: ("17939.541832", "0.000228", "0.653063", "1.793954", "2.284499"),
    1e-5: ("179380.373113", "0.000023", "0.653045", "1.793804", "2.284723"),
}

Atoms = list[tuple[float, float]]  # a distribution's values, each with its probability


def q1(c: float, low: float, mean: float) -> Atoms:
    """The distribution Q̄₁ of Theorem 4.15."""
    if mean < 1.5 * low + 0.5:
        return [(low, (c - mean) / (c - low)), (c, (mean - low) / (c - low))]
    return [((c - 1) / 2, 2 * (c - mean) / (c + 1)), (c, (2 * mean - c + 1) / (c + 1))]


def q2(p: float) -> Atoms:
    """The distribution Q̄₂ of Theorem 4.16."""
    if p < 0.5:
        return [(0, 1 - p), (p / (1 - p), p)]
    return [((2 * p - 1) / (3 - 4 * p), 0.5), (1 / (3 - 4 * p), 0.5)]


def q3(p: float, n: float) -> Atoms:
    """The n-th distribution Q̄₃ of Theorem 4.16."""
    return [((n - 1) / 2, 2 * n * (1 - p) / (n + 1)), (n, (2 * p * n - n + 1) / (n + 1))]
