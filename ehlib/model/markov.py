"""Harvests and channels with memory: a finite Markov chain whose state the transmitter sees.

Entering the state z brings the arrival a(z), and multiplies that slot's fading by the gain γ(z). A daily cycle, blocks
of equal arrivals, correlated fading and a look at the next few slots are all such chains.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ehlib.model.arrivals import Discrete, Law
from ehlib.model.checks import Array, integer, number, numbers
from ehlib.model.scipy_law import as_law

MOST_STATES = 2048
ROW_SLACK = 1e-6  # a row that sums to 1 within this is taken to be rounded, as in single precision


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Markov(Law):
    """Arrivals, and gains, that follow a finite Markov chain. The transmitter sees the state.

    The chain may be periodic, and may have up to 2,048 states. It needs exactly one closed class. Its MCR and its mean
    gain are those of its stationary distribution.

    Parameters
    ----------
    arrivals : array_like
        The energy that arrives on entering each state, at least 0.
    transitions : array_like
        A square matrix. Its entry `[i, j]` is the probability that state j follows state i.
    gains : array_like, optional
        The power gain in each state, at least 0, and 1 by default. It multiplies the system's fading.

    Attributes
    ----------
    arrivals, transitions, gains : numpy.ndarray
        As given.
    stationary : numpy.ndarray
        The long-run probability of each state.
    ahead : numpy.ndarray
        For a chain from `lookahead`, `ahead[state, k]` is the arrival k + 1 slots from now.

    Examples
    --------
    >>> from ehlib import Markov, System
    >>> weather = Markov([0, 8], [[0.9, 0.1], [0.3, 0.7]])
    >>> weather.stationary.round(2), round(System(10, weather).mcr, 2)
    (array([0.75, 0.25]), 0.2)
    """

    arrivals: Array
    transitions: Array
    gains: Array
    stationary: Array
    ahead: Array
    is_iid = False

    def __init__(self, arrivals: ArrayLike, transitions: Any, gains: ArrayLike | None = None) -> None:
        arrivals = numbers("arrivals", arrivals, ends="[)")
        if arrivals.ndim != 1 or not arrivals.size:
            raise ValueError(f"arrivals must be a flat list with an energy for each state, got shape {arrivals.shape}")
        count = arrivals.size
        if count > MOST_STATES:
            raise ValueError(f"a chain may have {MOST_STATES:,} states, got {count:,}; merge states that are alike")
        gains = np.ones(count) if gains is None else numbers("gains", gains, ends="[)")
        if gains.shape != (count,):
            raise ValueError(f"gains must be {count} numbers, one for each state, got shape {gains.shape}")
        transitions = _stochastic(transitions, count)
        stationary = _stationary(transitions)
        if not stationary @ gains > 0:
            raise ValueError("gains must be positive in some state that the chain keeps visiting")
        self._set(arrivals=arrivals, transitions=transitions, gains=gains, stationary=stationary)
        self._set(ahead=np.empty((count, 0)))

    def _set(self, **arrays: Array) -> None:
        for name, array in arrays.items():
            own = array.copy()
            own.flags.writeable = False
            object.__setattr__(self, name, own)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Markov) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        if self.arrivals.size > 3:
            return f"Markov({self.arrivals.size:,} states, arrivals from {self.arrivals.min():g} to {self.largest:g})"
        gains = "" if (self.gains == 1).all() else f", gains={self.gains.tolist()}"
        return f"Markov({self.arrivals.tolist()}, {self.transitions.round(12).tolist()}{gains})"

    def _key(self) -> tuple[bytes, ...]:
        return self.arrivals.tobytes(), self.transitions.tobytes(), self.gains.tobytes()

    def scaled(self, factor: float) -> "Markov":
        factor = number("scale", factor)
        chain = Markov(factor * self.arrivals, self.transitions, self.gains)
        chain._set(ahead=factor * self.ahead)
        return chain

    @cached_property
    def _marginal(self) -> Discrete:
        return Discrete(self.arrivals, self.stationary)

    @property
    def mean_energy(self) -> float:
        return self._marginal.mean_energy

    @property
    def largest(self) -> float:
        return self._marginal.largest

    def clipped_moments(self, t: Array) -> tuple[Array, Array]:
        return self._marginal.clipped_moments(t)

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> NoReturn:
        self.refuse("this function")

    def atoms(self, top: float) -> NoReturn:
        self.refuse("this function")

    @cached_property
    def classes(self) -> tuple[Array, Array]:
        """The first state of each class, and each state's class. A class shares its gain and its row of transitions."""
        futures = np.column_stack([self.gains, self.transitions])
        _, first, class_of = np.unique(futures, axis=0, return_index=True, return_inverse=True)
        return first, class_of.ravel()

    def first_states(self, rng: np.random.Generator, episodes: int) -> Array:
        """A state for each episode, from the stationary distribution."""
        return rng.choice(self.stationary.size, episodes, p=self.stationary)

    def walk(self, rng: np.random.Generator, states: Array, slots: int) -> Array:
        """The states of the next slots (rows), for episodes (columns) that are now in these states."""
        bounds, targets = self._moves
        path = np.empty((slots, states.size), np.intp)
        for slot, uniform in enumerate(rng.random(path.shape)):
            path[slot] = states = targets[np.searchsorted(bounds, 2 * states + uniform, side="right") - 1]
        return path

    @cached_property
    def _moves(self) -> tuple[Array, Array]:
        """The moves on one line: those from state i divide the stretch from 2i to 2i + 1, each by its probability."""
        source, target = np.nonzero(self.transitions)
        before = np.pad(self.transitions[:, :-1], ((0, 0), (1, 0))).cumsum(axis=1)
        return 2 * source + before[source, target], target


def lookahead(law: Any, slots: int = 1) -> Markov:
    """The same harvest, for a transmitter that also sees the next few slots.

    Parameters
    ----------
    law : Markov, or a distribution with finitely many values
        The harvest. Of a chain the transmitter sees the coming states, and so their gains too.
    slots : int
        How far it sees, from 0. With m values there are m^(slots + 1) states, and a chain may have 2,048.

    Returns
    -------
    Markov
        Its state is this slot's and the next ones together. `.ahead[state, k]` is the arrival k + 1 slots from now.

    References
    ----------
    Zibaeenejad, Yang and Chen (arXiv:2103.13797) study such a window of look-ahead.

    Examples
    --------
    >>> from ehlib import Bernoulli, System, lookahead, optimal
    >>> seen = lookahead(Bernoulli(0.1, 10))
    >>> seen.arrivals, seen.ahead[:, 0]
    (array([ 0.,  0., 10., 10.]), array([ 0., 10.,  0., 10.]))
    >>> round(optimal(System(10, seen)).value, 4)
    0.2741
    """
    chain = law if isinstance(law, Markov) else _independent(as_law(law, "law"))
    slots = integer("slots", slots, 0, MOST_STATES)
    possible = chain.transitions > 0

    paths = np.arange(chain.arrivals.size)[:, None]  # a row for each run of states that can happen
    for seen in range(slots):
        if (count := possible[paths[:, -1]].sum()) > MOST_STATES:
            raise ValueError(
                f"looking {seen + 1} slots ahead takes {count:,} states, and a chain may have {MOST_STATES:,}; "
                f"give slots of at most {seen}, or a distribution with fewer values"
            )
        path, following = np.nonzero(possible[paths[:, -1]])
        paths = np.column_stack([paths[path], following])

    # One path can follow another if it begins as the other ends.
    _, overlap = np.unique(np.vstack([paths[:, 1:], paths[:, :-1]]), axis=0, return_inverse=True)
    ending, beginning = overlap.reshape(2, -1)
    transitions = (ending[:, None] == beginning) * chain.transitions[np.ix_(paths[:, -1], paths[:, -1])]
    found = Markov(chain.arrivals[paths[:, 0]], transitions, chain.gains[paths[:, 0]])
    found._set(ahead=chain.arrivals[paths[:, 1:]])
    return found


def _independent(law: Law) -> Markov:
    """Independent arrivals, as the chain whose rows are all the same."""
    atoms = law.atoms(math.inf) if law.largest < math.inf else None
    if atoms is None:
        raise ValueError(
            f"lookahead needs a Markov, or a distribution with finitely many values, but {law!r} has infinitely many; "
            "round it to a few, as Discrete(values, weights)"
        )
    count = atoms.values.size
    return Markov(atoms.values, np.broadcast_to(atoms.weights, (count, count)))


def _stochastic(given: Any, count: int) -> Array:
    matrix = numbers("transitions", given.toarray() if hasattr(given, "toarray") else given, ends="[)")
    if matrix.shape != (count, count):
        raise ValueError(
            f"transitions must be a square matrix with a row for each of the {count} arrivals, got shape {matrix.shape}"
        )
    sums = matrix.sum(axis=1)
    if (wrong := np.flatnonzero(abs(sums - 1) > ROW_SLACK)).size:
        by_columns = (abs(matrix.sum(axis=0) - 1) <= ROW_SLACK).all()
        remedy = "its columns do, so transpose it" if by_columns else "divide each row by its sum"
        raise ValueError(
            f"each row of transitions must sum to 1, but row {wrong[0]} sums to {sums[wrong[0]]:.9g}; {remedy}"
        )
    return matrix / sums[:, None]


def _stationary(transitions: Array) -> Array:
    """The stationary distribution, which is 0 outside the chain's one closed class."""
    from scipy.sparse import csgraph  # slow to import, and a command that checks its input needs none

    source, target = np.nonzero(transitions)
    _, class_of = csgraph.connected_components(transitions > 0, connection="strong")
    closed = np.setdiff1d(class_of, class_of[source[class_of[source] != class_of[target]]])
    if closed.size > 1:
        one, other = sorted(np.argmax(class_of == each) for each in closed[:2])
        raise ValueError(
            f"transitions must have one closed class, but have {closed.size}: states {one} and {other} never lead to "
            "each other, so the long run depends on the start; link the classes, or make a Markov of each"
        )

    inside = np.flatnonzero(class_of == closed[0])
    flows = transitions[np.ix_(inside, inside)]
    np.fill_diagonal(flows, 0)
    np.fill_diagonal(flows, -flows.sum(axis=1))  # this is P − I, without the cancellation in a lasting state
    flows[:, -1] = 1  # one balance equation is redundant, and the total probability takes its place
    stationary = np.zeros(len(transitions))
    stationary[inside] = np.maximum(np.linalg.solve(flows.T, np.eye(inside.size)[-1]), 0)
    return stationary / stationary.sum()
