"""The paper's closed forms that the chapters draw and check, and that no policy or solver needs."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ehlib.model.checks import float_or_array, numbers
from ehlib.model.system import reward
from ehlib.theory import maximin
from ehlib.theory.worst_case import check_mcr


def bernoulli_optimum(c: ArrayLike, p: ArrayLike) -> Any:
    """The optimal throughput on a static channel when an arrival is `c` with probability `p`, and otherwise 0.

    The nonlinear maximin policy of Yang and Chen earns it. The arguments broadcast.

    References
    ----------
    Yang and Chen, arXiv:1912.02028, Theorem 1 and Lemma 2.

    Examples
    --------
    >>> from ehlib import paper
    >>> round(paper.bernoulli_optimum(10, 0.1), 4)
    0.2403
    """
    c, p = numbers("c", c), check_mcr(p)
    # With q = 1 − p, the policy empties the battery in M slots and earns ½ Σ p qⁱ log((1 + σ(c)) qⁱ) over i < M.
    slots = maximin.horizon(c, p)
    lam = -np.log1p(-p)
    weight = -np.expm1(-lam * slots)  # Σ p qⁱ
    all_but_last = -np.expm1(-lam * (slots - 1))
    index_sum = (1 - p) * (all_but_last / p - (slots - 1) * (1 - all_but_last))  # Σ i p qⁱ
    return float_or_array((weight * np.log1p(maximin.spend(c, p)) - lam * index_sum) / 2)


def limit_bounds(a: ArrayLike, b: ArrayLike, p: ArrayLike) -> tuple[Any, Any]:
    """Lemma 4.4's lower and upper bounds on Γ(b/p, p, ap) − Γ₀(a, b).

    The arguments broadcast. `a` and `b` are positive, `p` is an MCR, and the slope ap is at most 1.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, Lemma 4.4, equation (32).

    Examples
    --------
    >>> from ehlib import paper
    >>> [round(bound, 4) for bound in paper.limit_bounds(2, 2, 0.01)]
    [-0.0161, 0.018]
    """
    a, b, p = numbers("a", a), numbers("b", b), check_mcr(p)
    numbers("the slope a·p", np.multiply(a, p), 0, 1, "(]")
    first_reward = reward(a * b)
    lower = -p * np.maximum(a, 1) * first_reward
    upper = p * (first_reward + a / 2 * np.minimum(np.minimum(a, 1) * b, 1))
    return float_or_array(lower), float_or_array(upper)


def limiting_gap(p: ArrayLike, s: ArrayLike) -> Any:
    """G_p(s), the limit and the supremum of the nominal gap as c → ∞ (Proposition 4.1).

    Takes an MCR `p` and a slope `s`, numbers or arrays in (0, 1), and returns nats per real channel use.

    References
    ----------
    Garmaroudi, Dou, Yang and Chen, arXiv:2207.10230, Proposition 4.1, equation (26).
    """
    p, s = check_mcr(p), numbers("s", s, 0, 1)
    return float_or_array((np.log(p / s) - (1 - p) / p * np.log1p(-s)) / 2)
