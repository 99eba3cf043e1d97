"""Refining a grid until a solution's error estimate meets the tolerance.

An interval's error falls as the cube of its width. So the fewest intervals are needed when each is cut into a number of
parts that goes by the fourth root of its error.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

import numpy as np

from ehlib.control.results import Estimate
from ehlib.control.solver.grid import Grid, Indices
from ehlib.control.solver.mesh import Mesh
from ehlib.control.solver.solution import AnyGrid, Solution
from ehlib.control.solver.work import OutOfWork
from ehlib.model.checks import Array, ConvergenceError, number
from ehlib.model.system import System, reward

TOLERANCE, LEAST_TOLERANCE = 1e-5, 1e-9
NEGLIGIBLE_ERROR = 1e-10  # of the upper bound: the error allowed to a policy that earns nothing

MOST_ROUNDS = 40
SAFETY = 0.4  # a round aims at this part of the allowed error, so that one more round is seldom needed
LEAST_PROGRESS = 0.7  # a large grid gives up if a round leaves more than this part of the error


def check_tolerance(tolerance: float) -> float:
    return number("tolerance", tolerance, LEAST_TOLERANCE, 0.1, "[]")


def allowed_error(system: System, value: float, tolerance: float) -> float:
    upper_bound = float(reward(system.mean_snr))
    return max(tolerance * value, NEGLIGIBLE_ERROR * upper_bound)


def meets_tolerance(system: System, found: Estimate | Solution, tolerance: float) -> bool:
    return found.error <= allowed_error(system, found.value, tolerance)


def looser_tolerances(best: Estimate, tolerance: float) -> list[float]:
    """The powers of ten that are worth a try where this estimate has missed the tolerance."""
    powers = [float(f"1e-{digits}") for digits in range(8, 0, -1)]
    return [each for each in powers if each > tolerance and (each * abs(best.value) > best.error or each == powers[-1])]


def not_converged(
    what: str, best: Estimate | Solution, tolerance: float, advice: str = "loosen the tolerance"
) -> ConvergenceError:
    return ConvergenceError(
        f"{what} did not converge to the tolerance {tolerance:g}: the best estimate is {best.value:.7g} ± "
        f"{best.error:.2g}; {advice}"
    )


def is_large(grid: Grid | Mesh) -> bool:
    return grid.intervals > grid.most_intervals / 3


def refine(
    system: System, grid: AnyGrid, solve: Callable[[AnyGrid, Solution | None], Solution], tolerance: float
) -> Iterator[Solution]:
    """Solutions on ever finer grids, until one meets the tolerance, or no finer grid would, or the work is used up.

    `solve` takes a grid, and the solution on the grid before it.
    """
    found = solve(grid, None)
    yield found
    earlier_error = np.inf
    with suppress(OutOfWork):
        for _ in range(MOST_ROUNDS - 1):
            if meets_tolerance(system, found, tolerance) or not np.isfinite(found.error):
                return
            needed = _needed_parts(found.interval_errors, SAFETY * allowed_error(system, found.value, tolerance))
            stalled = found.error > LEAST_PROGRESS * earlier_error
            out_of_reach = needed.sum() > 1.5 * grid.most_intervals
            if needed.size >= grid.most_intervals or (is_large(found.grid) and (stalled or out_of_reach)):
                return
            earlier_error = found.error
            found = solve(found.grid.split(_affordable_parts(needed, grid.most_intervals)), found)
            yield found


def most_exact(solutions: Iterable[Solution]) -> Solution:
    return min(solutions, key=lambda each: np.nan_to_num(each.error, nan=np.inf))


def _needed_parts(errors: Array, target: float) -> Array:
    """The parts into which each interval should be cut, for the errors to add up to the target."""
    root = errors**0.25
    return root * (root.sum() / target) ** (1 / 3)


def _affordable_parts(needed: Array, most_intervals: int) -> Indices:
    """Whole numbers of parts. Few are cut at once, because a coarse grid's errors are a rough guide."""
    is_small = needed.size < most_intervals / 20
    parts = np.minimum(needed, 8 if is_small else 4)
    while True:
        whole = np.maximum(np.floor(parts + 0.75), 1).astype(int)  # a quarter of a part earns a whole one
        if whole.sum() <= most_intervals:
            return whole
        parts *= 0.95
