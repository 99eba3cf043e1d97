"""Our battery's grid for a policy of any shape.

The game sees a policy only at the levels of the grid, and an adversary seeks out whatever lies between them. So the
grid holds each kink of the policy. It also holds the levels from which slots without an arrival lead to a kink, since
the relative value has a kink there too. Further levels go wherever the policy or its reward bends.
"""

import numpy as np

from ehlib.control.game.levels import Spending, locate
from ehlib.model.checks import Array
from ehlib.model.system import reward

SCANNED_CELLS = 2**14  # a feature that is narrower than one of them can be missed
LEAST_KINK = 0.1  # the least change of slope that counts as a kink, as a multiple of the MCR
CELLS_PER_OFFSET = 24  # for so many cells, the grid has one level just above each kink
BESIDE_KINK = np.geomspace(1e-8, 1e-3, 40)  # distances, as fractions of the capacity, at which we also scan


def fitted_levels(c: float, p: float, spend: Spending, cells: int) -> Array:
    """So many cells that crowd toward 0, split further to fit the policy."""
    scanned = c * np.linspace(0, 1, SCANNED_CELLS + 1) ** 2
    kinks = find_kinks(scanned, spend(scanned), LEAST_KINK * p)[:cells]
    beside = kinks[:, None] + c * np.r_[-BESIDE_KINK, 0, BESIDE_KINK]
    scanned = np.union1d(scanned, np.clip(beside, 0, c))
    spent = spend(scanned)
    kept = scanned - spent
    before_kinks = leading_to(kinks, scanned, kept, most=2 * cells)

    # Just above a kink, the relative value can bend as sharply as the reward does near 0. What room is left goes there.
    offsets = np.geomspace(1, 1 + p * c, cells // CELLS_PER_OFFSET + 2)[1:-1] - 1
    above = np.minimum(kinks[:, None] + offsets, c).ravel()[:cells]
    before_above = leading_to(above, scanned, kept, most=2 * cells - before_kinks.size)

    levels = np.r_[c * np.linspace(0, 1, cells + 1) ** 2, kinks, before_kinks, above, before_above]
    return split_at_bends(np.unique(levels), scanned, spent, p * c, 1 / cells**2)


def find_kinks(scanned: Array, spent: Array, least_change: float) -> Array:
    """The levels at which the slope changes abruptly, the sharpest first.

    A kink between two scanned levels shares its change of slope between them, and lies at their centre of mass.
    """
    slopes = np.diff(spent) / np.diff(scanned)
    change = np.pad(abs(np.diff(slopes)), 1)
    middle = change[1:-1]
    peaks = 1 + np.flatnonzero((middle > least_change) & (middle > change[:-2]) & (middle >= change[2:]))
    sharpest_first = peaks[np.argsort(-change[peaks], kind="stable")]
    around: Array = sharpest_first[:, None] + np.arange(-1, 2)
    return np.sum(change[around] * scanned[around], axis=1) / np.sum(change[around], axis=1)


def leading_to(targets: Array, scanned: Array, kept: Array, most: int) -> Array:
    """Up to `most` levels from which slots without an arrival lead to a target, those of the fewest slots first."""
    found = list(targets)
    for target in found:  # the list grows as it is read
        if len(found) >= targets.size + most:
            break
        (cell,) = np.nonzero(np.diff(kept > target))
        along = (target - kept[cell]) / (kept[cell + 1] - kept[cell])
        found.extend(scanned[cell] + along * (scanned[cell + 1] - scanned[cell]))
    return np.array(found[targets.size :][:most])


def split_at_bends(levels: Array, scanned: Array, spent: Array, mean: float, tolerance: float) -> Array:
    """Split each cell where its chord fits worst, until the spending and the reward are straight within a tolerance.

    This is the Douglas–Peucker algorithm. The tolerance is relative to the reward, or to that of the mean arrival.
    """
    earned, scale = reward(spent), reward(np.maximum(spent, mean))
    while True:
        at_levels = np.interp(levels, scanned, spent)
        chords = reward(np.interp(scanned, levels, at_levels)), np.interp(scanned, levels, reward(at_levels))
        misfit = np.max(abs(earned - chords), axis=0) / scale
        cell, _ = locate(levels, scanned)
        worst = np.zeros(levels.size)
        np.maximum.at(worst, cell, misfit)
        splits = (misfit == worst[cell]) & (misfit > tolerance)
        if not splits.any():
            return levels
        levels = np.union1d(levels, scanned[splits])
