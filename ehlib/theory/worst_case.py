"""The two bounds on a linear policy's throughput, and the nominal gap and factor between them (Section III).

A linear policy of slope s does worst, among distributions of MCR p, on Bernoulli arrivals that fill the battery:
Γ(c, p, s) = Σ p (1 − p)ⁱ r(c s (1 − s)ⁱ). No policy on any such distribution exceeds r(pc). Both facts are Shaviv and
Özgür's. They assume a quasi-static AWGN channel (static, for short), and arrivals that are independent and identically
distributed.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ehlib import moved
from ehlib.model.checks import Array, float_or_array, numbers
from ehlib.model.system import reward
from ehlib.theory import series

LEAST_MEAN = 1e-290  # below it, both terms of the nominal factor lose digits to underflow


def check_mcr(p: ArrayLike) -> Array:
    return numbers("p", p, 0, 1)


def worst_case_throughput(c: ArrayLike, p: ArrayLike, s: ArrayLike) -> Any:
    """Γ(c, p, s): the worst-case throughput of slope `s`, over all arrival distributions of MCR `p`.

    It is in nats per real channel use. The book also calls it the floor.

    Parameters
    ----------
    c : array_like
        Battery capacity, positive.
    p : array_like
        The MCR: the mean of the arrivals, clipped at `c`, divided by `c`. It is in (0, 1).
    s : array_like
        The slope: the fraction of the battery spent in each slot, in [0, 1].

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, equation (9).

    Shaviv and Özgür, arXiv:1511.00353, Proposition 5.

    Examples
    --------
    >>> from ehlib import worst_case_throughput
    >>> worst_case_throughput(10, 0.1, [0, 0.25, 1]).round(4)
    array([0.    , 0.2369, 0.1199])
    """
    c, p, s = numbers("c", c), check_mcr(p), numbers("s", s, 0, 1, "[]")
    return float_or_array(np.where((s == 0) | (s == 1), s * p * reward(c), series.value(c, p, s)))


def throughput_bound(c: ArrayLike, p: ArrayLike) -> Any:
    """The upper bound r(pc) = ½ log(1 + pc) on every policy's throughput, at capacity `c` and MCR `p`.

    It holds on a quasi-static AWGN channel. The book also calls it the ceiling.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, equation (10).

    Shaviv and Özgür, arXiv:1511.00353, Proposition 2.

    Examples
    --------
    >>> from ehlib import throughput_bound
    >>> round(throughput_bound(10, 0.1), 4)
    0.3466
    """
    return float_or_array(reward(numbers("c", c) * check_mcr(p)))


def nominal_gap(c: ArrayLike, p: ArrayLike, s: ArrayLike) -> Any:
    """The nominal additive gap r(pc) − Γ(c, p, s).

    Slope `s` loses at most this many nats against the optimum, on any distribution of MCR `p`.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, equation (11).

    Examples
    --------
    >>> from ehlib import nominal_gap
    >>> round(nominal_gap(10, 0.1, 0.25), 4)
    0.1097
    """
    return float_or_array(np.maximum(throughput_bound(c, p) - worst_case_throughput(c, p, s), 0))


def nominal_factor(c: ArrayLike, p: ArrayLike, s: ArrayLike) -> Any:
    """The nominal multiplicative factor Γ(c, p, s)/r(pc).

    Slope `s` earns at least this fraction of the optimum, on any distribution of MCR `p`.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, equation (12).

    Examples
    --------
    >>> from ehlib import nominal_factor
    >>> round(nominal_factor(10, 0.1, 0.25), 4)
    0.6835
    """
    worst, bound = worst_case_throughput(c, p, s), throughput_bound(c, p)
    numbers("p·c", np.multiply(p, c), LEAST_MEAN)
    return float_or_array(np.minimum(worst / bound, 1))


__getattr__ = moved.forward(__name__)
