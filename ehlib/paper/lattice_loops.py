"""The inner loops of the game on the lattice, compiled by Numba.

`Landing` serves one energy that we keep, and every energy that the rival may keep. Its loops run over the latter
innermost, where the table h is read in order, so that the compiler vectorizes them.
"""

from typing import NamedTuple

import numpy as np

from ehlib.control.jit import jit
from ehlib.model.checks import Array

LEAST_FALL = 1e-12  # a chord that falls by less has only moved within rounding


class Landing(NamedTuple):
    """Where each arrival takes the two copies.

    The arrival of j steps takes ours to the row `cell[j]` of h, or to the next with the probability `down[j]`. It takes
    the rival's j columns to the right. The last column of `table` is repeated, to stand for an overflow.
    """

    table: Array
    cell: Array
    down: Array
    deviations: Array  # of the arrivals from their mean

    def values(self, arrivals: Array) -> Array:
        """The mean of h after one arrival for each of the first few energies that the rival may keep."""
        row, down, column = self.cell[arrivals], self.down[arrivals], np.arange(arrivals.size) + arrivals
        return (1 - down) * self.table[row, column] + down * self.table[row + 1, column]

    def lowest_chords(self, columns: int) -> tuple[Array, Array, Array, Array]:
        """For each energy that the rival keeps, the lowest chord of h over the mean: its ends, slope and height there.

        We hold one end and swing the chord down as far as it will go, and then do the same about the other end, until
        no chord falls. It is mostly those of a nearly empty rival that go on falling, so the others are left out.
        """
        x, split = self.deviations, int(np.searchsorted(self.deviations, 0, side="right"))
        low, high = np.zeros((2, columns), np.int64)
        moving = columns
        while True:
            high[:moving] = _swing(*self, x[low[:moving]], self.values(low[:moving]), split, x.size)
            _, before = self._chords(low, high)
            low[:moving] = _swing(*self, x[high[:moving]], self.values(high[:moving]), 0, split)
            slope, height = self._chords(low, high)
            fallen = np.flatnonzero(height < before - LEAST_FALL * (1 + abs(before)))
            if not fallen.size:
                return low, high, slope, height
            moving = fallen[-1] + 1

    def _chords(self, low: Array, high: Array) -> tuple[Array, Array]:
        slope = (self.values(high) - self.values(low)) / (self.deviations[high] - self.deviations[low])
        return slope, self.values(low) - slope * self.deviations[low]

    def dual_bounds(self, multipliers: Array) -> Array:
        """For each energy that the rival keeps, and its λ, the least value of h − λ (arrival − mean)."""
        return _least_tilted(*self, multipliers)


@jit
def _swing(
    table: Array, cell: Array, down: Array, x: Array, held_x: Array, held_y: Array, start: int, stop: int
) -> Array:
    """For each held end, the arrival from `start` to `stop` toward which the chord falls most steeply."""
    ends, least = np.empty(held_x.size, np.int64), np.empty(held_x.size)
    for k in range(held_x.size):
        ends[k], least[k] = start, np.inf
    for j in range(start, stop):
        upper, lower, chance, deviation = table[cell[j]][j:], table[cell[j] + 1][j:], down[j], x[j]
        for k in range(held_x.size):
            rise = ((1 - chance) * upper[k] + chance * lower[k] - held_y[k]) / abs(deviation - held_x[k])
            ends[k] = j if rise < least[k] else ends[k]
            least[k] = min(least[k], rise)
    return ends


@jit
def _least_tilted(table: Array, cell: Array, down: Array, x: Array, multipliers: Array) -> Array:
    least = np.empty(multipliers.size)
    for k in range(least.size):
        least[k] = np.inf
    for j in range(x.size):
        upper, lower, chance, deviation = table[cell[j]][j:], table[cell[j] + 1][j:], down[j], x[j]
        for k in range(least.size):
            least[k] = min(least[k], (1 - chance) * upper[k] + chance * lower[k] - multipliers[k] * deviation)
    return least


@jit
def least_outcomes(post_decision: Array, rewards: Array, borrowed: int) -> tuple[Array, Array]:
    """In each state, the choice that makes w − reward least, and that value. Choice j spends j − `borrowed` steps."""
    rows, columns = post_decision.shape
    choices, after = np.empty((rows, columns), np.int64), np.empty((rows, columns))
    for i in range(rows):
        for level in range(columns):
            best, least = 0, np.inf
            for kept in range(min(level + borrowed + 1, columns)):
                outcome = post_decision[i, kept] - rewards[np.uint64(level - kept + borrowed)]
                if outcome < least:
                    best, least = level - kept + borrowed, outcome
            choices[i, level], after[i, level] = best, least
    return choices, after
