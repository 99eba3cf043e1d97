"""The average over the channel gain of what a policy does at each battery level.

A gain with finitely many values is summed over. A continuous one needs a quadrature, and a policy has kinks or jumps in
the gain that move with the level. So each level has its own panels, which are cut until they resolve the worth of a
slot: its reward, plus the relative value of the energy kept. A panel with a jump is cut at the jump, and any other
rough panel is cut in three.

A policy can have more steps than are worth finding. The cutting then stops, and the panels that are left count as
error.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from ehlib.control.callables.examined import Examined
from ehlib.control.callables.jumps import JUMP_PART, Brackets, bisect
from ehlib.control.rules import Rule
from ehlib.control.solver import panels as quadrature
from ehlib.control.solver.panels import Panels
from ehlib.control.solver.work import Work
from ehlib.model.arrivals import Discrete
from ehlib.model.channel import Channel
from ehlib.model.checks import Array
from ehlib.model.system import reward

Solvable = Rule | Examined
NARROWEST_PANEL = 1e-10  # it holds too little probability to be cut again
JUMP_HALVINGS = 36  # narrow a jump to 1e-12
MOST_FIXED_JUMPS = 200  # a policy with more jumps at fixed gains has them found level by level
MOST_GAINS = 10_000  # values of a discrete gain, each of which costs memory at every level
MOST_PANELS = 300  # of a callable at one level, on average, beyond the first ones


@dataclass(frozen=True, eq=False)
class Outcomes:
    """What a slot can bring, one panel a row: its level's index, and each point's chance, reward and energy kept."""

    level_index: Array
    chance: Array
    earned: Array
    kept: Array

    @classmethod
    def joined(cls, parts: list["Outcomes"]) -> "Outcomes":
        """The panels of all the parts, with each level's chances scaled to add up to 1."""
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        whole = cls(*map(np.concatenate, columns))
        total = np.bincount(whole.level_index, whole.chance.sum(axis=1))
        return replace(whole, chance=whole.chance / total[whole.level_index, None])

    def where(self, chosen: Array) -> "Outcomes":
        return Outcomes(*(column[chosen] for column in vars(self).values()))

    def mean(self, values: Array) -> Array:
        """The mean at each level, of values that are given at each point."""
        return np.bincount(self.level_index, (self.chance * values).sum(axis=1))

    def averaging(self) -> csr_array:
        """The matrix that does what `mean` does, to the points in one long row."""
        level_index = np.repeat(self.level_index, self.chance.shape[1]).astype(np.int32)
        return csr_array((self.chance.ravel(), (level_index, np.arange(level_index.size, dtype=np.int32))))

    def panel_errors(self, worth: Array, typical: Array) -> Array:
        """Each panel's quadrature error for the integrand `worth`, less its `typical` value at that level."""
        if self.chance.shape[1] == 1:
            return np.zeros(self.level_index.size)
        return quadrature.errors(self.chance * (worth - typical[self.level_index, None]))


def outcomes(
    policy: Solvable,
    channel: Channel,
    levels: Array,
    kept_value: Callable[[Array], Array],
    allowed: Array,
    work: Work,
    rng: np.random.Generator | None = None,
) -> Outcomes:
    """A rule that integrates reward + kept_value(energy kept), each panel to the error `allowed` at its level.

    With `rng` the first panels end at random gains, so that the rule cannot miss just what the usual one does.
    """
    if channel.atoms:
        return _at_each_gain(policy, channel.atoms, levels, work)

    spent = policy.spend(levels, np.full(levels.size, channel.mean))
    typical = reward(channel.mean * spent) + kept_value(levels - spent)
    panels = Panels.first(levels.size, channel.to_rayleigh(_fixed_jumps(policy)), rng)
    is_callable = isinstance(policy, Examined)
    panels_left = panels.width.size + MOST_PANELS * levels.size if is_callable else np.inf
    done: list[Outcomes] = []
    while panels.width.size:
        work.charge(panels=panels.width.size)
        panels_left -= panels.width.size
        root, rayleigh_gain, chance = panels.rule()
        gain = channel.from_rayleigh(rayleigh_gain)
        level = levels[panels.level_index, None]
        spent = policy.spend(np.repeat(level, gain.shape[1]), gain.ravel()).reshape(gain.shape)
        found = Outcomes(panels.level_index, chance, reward(gain * spent), level - spent)
        worth = found.earned + kept_value(found.kept)
        if is_callable and not done:  # beside a jump, no one gain is typical
            typical = found.mean(worth)

        allowance = np.where(panels.width > NARROWEST_PANEL, allowed[panels.level_index], np.inf)
        rough = found.panel_errors(worth, typical) > allowance
        if panels_left < 3 * rough.sum():
            done.append(found)
            break

        if isinstance(policy, Rule):  # the built-in policies are continuous in the gain
            done.append(found.where(~rough))
            panels = panels.where(rough).thirds()
            continue

        jumps = _jumps(policy, channel, levels, found, root, worth, allowance)
        work.charge(lookups=JUMP_HALVINGS * jumps.line.size)
        jumping = np.zeros(rough.size, bool)
        jumping[jumps.line] = True
        done.append(found.where(~rough & ~jumping))
        in_thirds = panels.where(rough & ~jumping).thirds()
        beside_jumps = panels.where(jumps.line).around(jumps.low, jumps.high)
        panels = Panels.joined(in_thirds, beside_jumps)
    return Outcomes.joined(done)


def _at_each_gain(policy: Solvable, atoms: Discrete, levels: Array, work: Work) -> Outcomes:
    """The exact rule for a gain with finitely many values. Each panel is one point."""
    count = atoms.values.size
    if count > MOST_GAINS:
        raise ValueError(
            f"fading takes {count:,} values, and the solver sums over at most {MOST_GAINS:,}; "
            "round the gains to three digits, or use simulate"
        )
    work.charge(lookups=3 * (count - 1) * levels.size)
    level_index, atom = np.divmod(np.arange(levels.size * count), count)
    level, gain, chance = levels[level_index], atoms.values[atom], atoms.weights[atom]
    spent = policy.spend(level, gain)
    return Outcomes(level_index, chance[:, None], reward(gain * spent)[:, None], (level - spent)[:, None])


def _fixed_jumps(policy: Solvable) -> Array:
    if isinstance(policy, Examined) and policy.gain_jumps.size <= MOST_FIXED_JUMPS:
        return policy.gain_jumps
    return np.empty(0)


def _jumps(
    policy: Examined, channel: Channel, levels: Array, found: Outcomes, root: Array, worth: Array, allowance: Array
) -> Brackets:
    """The jumps that could matter, at most one in each panel, which is its `line`: the panel's steepest step."""
    level = policy.settle(levels)[found.level_index]
    spent = level[:, None] - found.kept
    panel = np.arange(level.size)
    steps = abs(np.diff(spent))
    k = np.argmax(steps / np.diff(quadrature.POINTS), axis=1)
    steepest = Brackets(panel, root[panel, k], root[panel, k + 1], spent[panel, k], spent[panel, k + 1])

    reward_step = found.earned[panel, k + 1] - found.earned[panel, k]
    value_step = worth[panel, k + 1] - worth[panel, k] - reward_step
    at_stake = (abs(reward_step) + abs(value_step)) * found.chance.sum(axis=1)
    stands_out = steps[panel, k] > JUMP_PART * steps.sum(axis=1)
    suspects = steepest.where(stands_out & (at_stake > allowance))

    def answer(panel: Array, root: Array) -> Array:
        return policy.guarded.ask(level[panel], channel.from_rayleigh(root * root * root * root))

    return bisect(answer, suspects, JUMP_HALVINGS)
