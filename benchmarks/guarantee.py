"""The true guarantee, beside plain relative value iteration on the last of its grids, and at its hardest settings."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np

import ehlib as eh
from benchmarks import require, timed
from ehlib import paper
from ehlib.control import guarantee
from ehlib.control.game.bellman import Game
from ehlib.model.system import reward

TOLERANCE = 2e-3
MEAN_SNR = 6.5  # where the maximin linear policy's guarantee is least
HARDEST = [(2e5, 0.05, 0.1), (1e6, 0.01, 0.03)]  # 40 dB, and a slope of a few times the MCR
PEAK_MEMORY = """
import resource, sys, ehlib
ehlib.true_guarantee{setting}
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
"""


def value_iteration(game: Game, slack: float) -> tuple[float, int]:
    """The ratio, and the number of sweeps. The ratio is corrected as soon as the sign of the average gain is clear."""
    ratio, values, ceiling = 1.0, np.zeros((game.ours.size, game.theirs.size)), float(reward(game.mean))
    for sweep in range(1, 10**6):
        _, improved = game.improve(ratio, values)
        least, most = np.min(improved - values), np.max(improved - values)
        if max(most, -least) <= slack * ceiling:
            return ratio, sweep
        if least > 0 or most < 0:
            ratio += (least + most) / 2 / ceiling
        values = improved - improved[-1, -1]
    raise SystemExit("relative value iteration did not converge")


def true_guarantee() -> Iterator[str]:
    for p in (0.1, 0.05, 0.01):
        ours, _ = timed(partial(eh.true_guarantee, MEAN_SNR / p, p))
        found, solution = guarantee.refine(guarantee.setting(MEAN_SNR / p, p, "maximin-linear"), TOLERANCE)
        theirs, (ratio, sweeps) = timed(partial(value_iteration, solution.game, guarantee.UNSETTLED * TOLERANCE), 1)
        apart = abs(ratio - solution.ratio)
        require(apart < TOLERANCE / 5, f"the two iterations are {apart:.1e} apart")
        yield (
            f"true_guarantee, MCR {p}: {found.value:.4f} ± {found.error:.4f} in {ours:.3g} s; "
            f"relative value iteration, {sweeps} sweeps of {solution.relative_value.size:,} states: {theirs:.3g} s; "
            f"{theirs / ours:.0f} times faster; within {apart:.0e}"
        )
    plain, _ = timed(partial(eh.true_guarantee, 30, 0.1))
    for label, call in [
        ("both deviations", partial(eh.true_guarantee, 30, 0.1, std=6.7, mad=3.2)),
        ("a callable", partial(eh.true_guarantee, 30, 0.1, lambda b, gain: np.minimum(b, 0.15 * b + 1))),
    ]:
        seconds, _ = timed(call)
        yield f"true_guarantee with {label}, MCR 0.1: {seconds:.3g} s, or {seconds / plain:.1f} times a plain call"
    c, p = 10**0.8 / 0.01, 0.01  # the worst sampled setting
    seconds, proven = timed(partial(paper.proven_guarantee, c, p, eh.maximin_slope(c, p)), 2)
    require(proven >= 0.9, f"only {proven} is proved")
    yield f"proven_guarantee, MCR {p}: {proven:.5f} in {seconds:.3g} s, or {seconds / plain:.0f} times that plain call"
    for setting in HARDEST:
        seconds, _ = timed(partial(eh.true_guarantee, *setting), 2)
        line = f"true_guarantee{setting}: {seconds:.3g} s"
        if sys.platform != "win32":  # which has no `resource` module
            peak = subprocess.check_output([sys.executable, "-c", PEAK_MEMORY.format(setting=setting)])
            line += f", and {float(peak):.0f} MB for the whole process"
        yield line
