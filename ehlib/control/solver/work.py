"""The limits on a solver's work.

Each step is given a budget of operations, and no clock is read. So every machine takes the same steps and gives the
same result, however busy it is and however slow the policy. A budget is stated in nominal seconds, at the costs below.
"""

import math
from dataclasses import dataclass

import numpy as np

from ehlib.control.callables.guard import Guarded
from ehlib.model.checks import Array

# The cost of each kind of operation, in nanoseconds on one core of an ordinary machine.
COSTS = {
    "cubed": 0.018,  # a dense factorization, for each node cubed
    "entries": 30,  # an entry of an arrival matrix
    "panels": 1400,  # a panel of the quadrature over the gain
    "lookups": 40,  # an interpolation
}
BATCH = 2**14  # states in one call of a user's function, at most, since it may need much memory for each


class OutOfWork(Exception):
    """Raised in place of the step that would pass its budget. The caller still holds its best result so far."""


@dataclass
class Work:
    seconds: float = math.inf  # that are left, at those costs

    def charge(self, **operations: float) -> None:
        cost = 1e-9 * sum(COSTS[kind] * count for kind, count in operations.items())
        if cost > self.seconds:
            raise OutOfWork
        self.seconds -= cost


class Batched(Guarded):
    def ask(self, battery: Array, gain: Array) -> Array:
        answers = np.empty(battery.size)
        for first in range(0, battery.size, BATCH):
            batch = slice(first, first + BATCH)
            answers[batch] = super().ask(battery[batch], gain[batch])
        return answers
