"""Spending on a recorded trace with foresight, over a static channel.

The battery starts empty, so B₁ = min(E₁, c). With foresight, and arrivals clipped at c, nothing need overflow. The
cumulative spending then lies between the cumulative arrivals and that curve one slot ahead, less c, and for any
concave reward the best such path is the shortest: the taut string.
"""

import numpy as np
from numpy.typing import ArrayLike

from ehlib.model.system import check_capacity
from ehlib.practice.schedule import Schedule, check_trace, schedule_of


def offline_optimum(trace: ArrayLike, capacity: float) -> Schedule:
    """The greatest throughput on a trace when all of it is known in advance. No policy's `replay` exceeds it.

    Parameters and result are those of `replay`.

    Examples
    --------
    >>> from ehlib import offline_optimum
    >>> offline_optimum([6, 0, 0, 8], capacity=8).spent
    array([2., 2., 2., 8.])
    """
    from ehlib.practice.taut import taut_string

    capacity = check_capacity(capacity)
    arrived = np.r_[0, np.cumsum(np.minimum(check_trace(trace), capacity))]
    least_spent = np.r_[0, np.minimum(arrived[2:] - capacity, arrived[1:-1]), arrived[-1]]  # so that none overflows
    spent = taut_string(least_spent, arrived)
    battery = np.clip(arrived[1:] - np.r_[0, np.cumsum(spent[:-1])], spent, None).clip(0, capacity)
    return schedule_of(battery, np.clip(spent, 0, battery))
