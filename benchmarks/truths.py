"""The field's baseline policies on many systems, each with a throughput that owes nothing to ehlib's solvers.

A case is stated in whole units of energy, so its Markov chain is built in exact arithmetic, and only then scaled to an
SNR. A continuous law, or a continuous amount spent, is shared between the points of ever finer lattices, and the
results are extrapolated.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy import linalg, sparse, stats
from scipy.special import exp1

import ehlib as eh

KINDS = ("constant power", "on-off", "save-then-transmit", "power levels", "reserve", "channel inversion")
LATTICE_LAWS = {  # values in units, and their weights
    "bernoulli": ([0, 10], [0.8, 0.2]),
    "coin": ([0, 4], [0.5, 0.5]),
    "three values": ([0, 3, 7], [0.35, 0.45, 0.2]),
    "constant": ([3], [1.0]),
    "poisson": (range(30), stats.poisson(4).pmf(range(30))),
}
CONTINUOUS_LAWS = {"uniform": stats.uniform(0, 8), "exponential": stats.expon(0, 4), "gamma": stats.gamma(2, 0, 2)}
MOST_POINTS = 3300  # in the finest lattice
RESTART = 1e-14  # the chance per slot of a refill, which makes a full battery the start


@dataclass(frozen=True)
class Case:
    kind: str
    law: str
    fading: str
    capacity: int
    power: int
    threshold: int
    strict: bool  # whether a level must exceed a threshold, or only reach it
    cutoff: float  # the gain under which nothing is sent
    unit: float

    @property
    def on_lattice(self) -> bool:
        return self.law in LATTICE_LAWS

    def system(self) -> eh.System:
        if self.on_lattice:
            values, weights = LATTICE_LAWS[self.law]
            law = eh.Discrete(self.unit * np.array(values), weights)
        else:
            laws = eh.Uniform(0, 8 * self.unit), eh.Exponential(4 * self.unit), stats.gamma(2, 0, 2 * self.unit)
            law = dict(zip(CONTINUOUS_LAWS, laws, strict=True))[self.law]
        return eh.System(self.capacity * self.unit, law, self.fading)

    def policy(self, unit: float) -> Callable:
        """The policy as a researcher would write it."""
        power, threshold = self.power * unit, self.threshold * unit
        passes = np.greater if self.strict else np.greater_equal
        rule = {
            "constant power": lambda b, g: np.minimum(b, power),
            "on-off": lambda b, g: power * passes(b, power),
            "save-then-transmit": lambda b, g: np.where(passes(b, threshold), b, 0),
            "power levels": lambda b, g: np.select(
                [passes(b, threshold + 2 * power), passes(b, threshold + power), passes(b, unit)],
                [2 * power, power, unit],
            ),
            "reserve": lambda b, g: power * passes(b - threshold, power),
            "channel inversion": lambda b, g: np.where(b >= power / g, power / g, 0),
        }[self.kind]
        return (lambda b, g: np.where(g >= self.cutoff, rule(b, g), 0)) if self.cutoff else rule


def cases(seed: int, largest: float = 200) -> Iterator[Case]:
    """Cases without end, with batteries of 2 to `largest` mean arrivals, at −20 to 40 dB."""
    rng = np.random.default_rng(seed)
    for k in count():
        kind, law = KINDS[k % len(KINDS)], str(rng.choice([*LATTICE_LAWS, *CONTINUOUS_LAWS]))
        mean = np.dot(*map(list, LATTICE_LAWS[law])) if law in LATTICE_LAWS else 4
        arrivals = rng.choice([2, largest, *np.exp(rng.uniform(np.log(2), np.log(largest), 6))])
        capacity, fades = round(arrivals * mean), kind == "channel inversion" or rng.random() < 0.5
        power = int(np.clip(round(mean) + rng.choice([-1, 0, 0, 0, 1, 3]), 1, capacity - 1))
        threshold = int(rng.integers(1, max(min(capacity - power, 15 * mean), 2)))
        cutoff = float(rng.choice([0.25, 0.5, 1] if kind == "channel inversion" else [0, 0, 0.5])) if fades else 0.0
        decibels = rng.choice([-20, 40, 10 * rng.integers(-1, 4), *rng.uniform(-20, 40, 3)])
        fading, strict = "rayleigh" if fades else "static", bool(rng.random() < 0.3)
        yield Case(kind, law, fading, capacity, power, threshold, strict, cutoff, float(10 ** (decibels / 10) / mean))


def truth(case: Case) -> tuple[float, float]:
    """The throughput, and the uncertainty of its extrapolation."""
    if case.on_lattice and case.kind != "channel inversion":
        value = _on_lattice(case, 1)
        return value, 1e-9 * value  # the restart's share
    finest = min(2 ** int(np.log2(MOST_POINTS / case.capacity)), 32)
    coarse, middle, fine = (_on_lattice(case, finest // k) for k in (4, 2, 1))
    rough, better = (4 * middle - coarse) / 3, (4 * fine - middle) / 3
    return (16 * better - rough) / 15, abs(better - rough) / 3 + 1e-9 * fine


def _on_lattice(case: Case, points: int) -> float:
    """The throughput of the chain of the energy kept, with so many points to a unit."""
    n = case.capacity * points + 1
    level, keep = np.arange(n), _inverting if case.kind == "channel inversion" else _spending
    if case.on_lattice:
        values, weights = LATTICE_LAWS[case.law]
        landings = [(np.bincount(np.array(values) * points, weights, n)[:n], 0)]
        earned = _arrive(landings[0][0], n) @ _reward(case, level / points)
    else:
        # An arrival within a step is shared between the step's ends, as seen from inside it. The reward is integrated
        # on nodes that crowd the lower end, where the logarithm is steep.
        root, weight = (leggauss(20) + np.array([[1], [0]])) / 2
        inside, weight = root**3, 3 * root**2 * weight
        chances = CONTINUOUS_LAWS[case.law].pdf((level[:, None] + inside) / points) * weight / points
        landings = [(chances @ (1 - inside), 1e-6), (np.r_[0, (chances @ inside)[:-1]], -1e-6)]
        rewards = _reward(case, (level[:-1, None] + inside) / points)
        earned = np.array([np.vdot(chances[: n - 1 - k], rewards[k:]) for k in level])
    moves, overflow = np.zeros((n, n)), np.ones(n)
    for chance, side in landings:
        arrive = _arrive(chance, n)
        arrive[:, -1] *= side <= 0  # just above the capacity is overflow
        overflow -= arrive.sum(axis=1)
        moves += arrive @ sparse.csr_array(keep(case, points, np.clip(level + side, 0, n - 1)))
    full = keep(case, points, level)[-1]
    overflow[overflow < 1e-14] = 0
    moves += overflow[:, None] * full
    earned += overflow * _reward(case, np.array([case.capacity]))
    visits = np.linalg.solve(np.eye(n) - (1 - RESTART) * moves.T + 1e-60, full)  # 1e-60 keeps slow subnormals out
    return float(visits @ earned / visits.sum())


def _arrive(chances: np.ndarray, n: int) -> np.ndarray:
    return linalg.toeplitz(np.r_[chances[0], np.zeros(n - 1)], chances)


def _spending(case: Case, points: int, levels: np.ndarray) -> np.ndarray:
    """The chance of each energy kept (column) from each level (row)."""
    row, keep = np.arange(levels.size), np.zeros((levels.size, levels.size))
    spent = np.rint(case.policy(points)(levels, np.full(levels.size, np.inf))).astype(int)
    keep[row, row - spent] += np.exp(-case.cutoff)
    keep[row, row] += 1 - np.exp(-case.cutoff)
    return keep


def _inverting(case: Case, points: int, levels: np.ndarray) -> np.ndarray:
    """The same for channel inversion, which needs at most u with probability e^(−power/u)."""
    power, u = case.power * points, np.arange(1, levels.size)
    at_most = np.r_[0, np.exp(-power / u)]
    in_step = np.diff(np.r_[0, u * at_most[1:] - power * exp1(power / u)])  # its mean from u − 1 to u
    keep = np.zeros((levels.size, levels.size))
    for row in range(levels.size):
        most = min(row, round(power / case.cutoff))
        keep[row, row - np.arange(most + 1)] = np.diff(np.r_[0, in_step[:most], at_most[most]])
        keep[row, row] += 1 - at_most[most]
    return keep


def _reward(case: Case, levels: np.ndarray) -> np.ndarray:
    """The mean reward at these levels, which are in units."""
    if case.kind == "channel inversion":
        least_gain = np.maximum(case.cutoff, case.power / np.maximum(levels, 1e-9))
        return np.exp(-least_gain) * np.log1p(case.power * case.unit) / 2
    spent = case.policy(1)(levels, np.full(levels.shape, np.inf)) * case.unit
    if case.fading == "static":
        return np.log1p(spent) / 2
    (x, weight), low, high = leggauss(160), np.log(max(case.cutoff, 1e-12)), np.log(50)
    gain, (amounts, index) = np.exp(low + (high - low) * (x + 1) / 2), np.unique(spent, return_inverse=True)
    return (np.log1p(amounts[:, None] * gain) @ (weight * gain * np.exp(-gain)) * (high - low) / 4)[index]


def own_replay(trace: np.ndarray, capacity: float, policy: Callable) -> float:
    """A policy's throughput on a trace, by the loop that its author would write."""
    battery, total = np.zeros(1), 0.0
    for arrival in trace:
        battery = np.minimum(battery + arrival, capacity)
        spent = policy(battery, np.ones(1))
        battery, total = battery - spent, total + np.log1p(spent[0]) / 2
    return total / len(trace)
