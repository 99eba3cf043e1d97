"""The error of a solution, measured on the battery's true recursion, which knows nothing of the grid.

For any two functions h and W, the throughput is g plus the stationary means of two residuals,

    E[r(γu) + W(b − u)] − h(b) − g   at the level b,        E h(min(x + X, c)) − W(x)   at the energy kept x,

because h and W cancel from slot to slot. With the solver's h and W as control variates the residuals are tiny, so a
short seeded run finds their mean to many digits. A wrong h or W can make the result noisy, but cannot shift it.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ehlib.control.results import Estimate
from ehlib.control.solver import gains
from ehlib.control.solver.runs import RUNS, runs
from ehlib.control.solver.solution import Solution
from ehlib.control.solver.transitions import arrival_matrix
from ehlib.control.solver.value_iteration import RelativeValues, few_atoms, sharpen
from ehlib.control.solver.work import OutOfWork, Work
from ehlib.model.checks import Array
from ehlib.model.system import System

STANDARD_ERRORS = 5  # in the error; the residuals have long tails
SAMPLES, SPACING = 4, 8  # that are taken from each run at a time, and the slots between them
UNSETTLED = 0.25  # standard deviations of the level by which the runs may still be off the steady state
LONGEST_VISIT = 10  # the samples in a row that a run may spend in one rare place
LEAST_CONFIRMED_ERROR = 0.25  # of the tolerance: a short audit can miss a rare event, so it vouches for no less
LONG_SECONDS = 2.0  # of work, for an audit that corrects the grid


def confirm(system: System, found: Solution, tolerance: float) -> Estimate:
    """The grid's throughput, with an error that covers both its own estimate and what a short audit finds."""
    residuals = Residuals(system, found, RelativeValues.on_grid(found), tolerance, Work())
    shift = next(_shifts(residuals, SAMPLES, SPACING))
    least_error = LEAST_CONFIRMED_ERROR * tolerance * found.value
    return Estimate(found.value, max(found.error, abs(shift.value) + shift.error, least_error))


def correct(system: System, found: Solution, tolerance: float) -> Estimate:
    """The throughput as a long audit corrects it. The audit ends when it meets the tolerance or the work is done."""
    atoms = few_atoms(system)
    values = sharpen(system, found, atoms, tolerance) if atoms else RelativeValues.on_grid(found)
    residuals = Residuals(system, found, values, tolerance, Work(LONG_SECONDS))
    if atoms and system.channel.is_static:  # a residual then costs no more than a slot, so none is skipped
        shifts = _shifts(residuals, samples=64, spacing=1)
    else:
        shifts = _shifts(residuals, SAMPLES, SPACING)

    # The target has a margin, because the audit stops just when its error looks small.
    target = 0.7 * tolerance * found.value
    out_of_reach = 30 * tolerance * found.value
    shift = next(shifts)
    with suppress(OutOfWork):
        while target < shift.error < out_of_reach:
            shift = next(shifts)
    value = found.value + shift.value
    return Estimate(value, max(shift.error, tolerance * value))


@dataclass(frozen=True)
class Residuals:
    system: System
    found: Solution
    values: RelativeValues
    tolerance: float
    work: Work

    def of_spending(self, levels: Array, rng: np.random.Generator) -> Array:
        """E[r(γu) + W(b − u)] − h(b) − g at each level b."""
        self.work.charge(lookups=3 * levels.size)
        found, values = self.found, self.values
        allowed = np.full(levels.size, self.tolerance / 20 * max(found.value, 1e-300))
        outcomes = gains.outcomes(found.policy, self.system.channel, levels, values.of_kept, allowed, self.work, rng)
        worth = outcomes.mean(outcomes.earned + values.of_kept(outcomes.kept))
        return worth - values.of_level(levels) - found.value

    def of_arrival(self, kept: Array) -> Array:
        """E h(min(x + X, c)) − W(x) at each energy kept x."""
        order = np.argsort(kept)  # the mean is quicker to find in order
        expected = np.empty(kept.size)
        expected[order] = self._after_arrival(kept[order])
        return expected - self.values.of_kept(kept)

    def _after_arrival(self, kept: Array) -> Array:
        system, found = self.system, self.found
        if atoms := few_atoms(system):
            self.work.charge(lookups=kept.size * atoms.values.size / 2)
            levels = np.minimum(kept + atoms.values[:, None], system.capacity)
            return atoms.weights @ self.values.of_level(levels)
        self.work.charge(entries=kept.size * found.grid.nodes.size)
        return arrival_matrix(found.grid, system.arrivals, kept) @ found.level_values


def _shifts(residuals: Residuals, samples: int, spacing: int) -> Iterator[Estimate]:
    """Ever better estimates of the true throughput less the grid's, each from `samples` more states of every run."""
    rng, values = np.random.default_rng(0), residuals.values
    probes, probe_mass = _probes(values, rng)
    probe_spending = residuals.of_spending(probes, rng)
    probe_arrival = residuals.of_arrival(probes)

    slots = runs(residuals.system, residuals.found.policy, values.levels, values.mass, rng)
    run_totals = np.zeros(RUNS)
    count = 0  # of samples from each run
    squares = largest = trend_total = 0.0
    while True:
        residuals.work.charge(lookups=RUNS * samples * spacing)
        levels, kept = np.hstack(list(islice(slots, 0, samples * spacing, spacing)))
        sampled = residuals.of_spending(levels, rng) + residuals.of_arrival(kept)
        deviations = sampled - sampled.mean()
        count += samples
        run_totals += sampled.reshape(samples, RUNS).sum(axis=0)
        shift = float(run_totals.mean() / count)
        standard_error = run_totals.std(ddof=1) / count / np.sqrt(RUNS)

        # The standard error speaks for residuals of the usual size. The runs may have missed a rare place with a larger
        # one, or one more like the largest so far.
        squares += deviations @ deviations
        usual = 3 * np.sqrt(squares / (RUNS * count))
        unusual = np.maximum(abs(probe_spending - shift) + abs(probe_arrival) - usual, 0)
        missed_mass = probe_mass * np.exp(-probe_mass * RUNS * count / LONGEST_VISIT)
        in_rare_places = missed_mass @ unusual
        largest = max(largest, abs(deviations).max())
        one_more = largest / (RUNS * count)

        # Runs that are not quite settled shift the mean as far as the residual follows the level.
        trend_total += samples * np.mean(deviations * (levels - levels.mean())) / (levels.std() + 1e-300)
        unsettled = UNSETTLED * abs(trend_total) / count
        yield Estimate(shift, float(STANDARD_ERRORS * standard_error + in_rare_places + one_more + unsettled))


def _probes(values: RelativeValues, rng: np.random.Generator) -> tuple[Array, Array]:
    """A random level in each stretch of levels, and the solver's probability of that stretch.

    Where the runs seldom come, these stand in for them.
    """
    levels = values.levels
    stride = max(2, levels.size // (RUNS * SAMPLES))
    starts = np.arange(0, levels.size - 1, stride)
    widths = np.diff(levels[np.append(starts, -1)])
    probes = levels[starts] + widths * rng.random(starts.size)

    density = abs(values.mass) / np.gradient(levels)
    step_mass = (density[:-1] + density[1:]) / 2 * np.diff(levels)
    return probes, np.add.reduceat(step_mass, starts)
