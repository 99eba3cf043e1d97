"""The random draws of a Monte Carlo run.

Episodes come in blocks, each with a generator of its own, and slots are drawn a chunk at a time. So the draws depend on
the seed alone, never on the threads or the policies, and memory does not grow with the slots.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ehlib.control.results import SteadyState
from ehlib.control.solver.grid import quantiles
from ehlib.model.checks import Array
from ehlib.model.system import System

BLOCK, CHUNK = 128, 256  # episodes in a block and slots in a chunk; changing either changes what a seed draws


@dataclass(frozen=True)
class Draws:
    system: System
    episodes: int
    slots: int
    seed: int

    @property
    def blocks(self) -> range:
        """The first episode of each block."""
        return range(0, self.episodes, BLOCK)

    def of_block(self, block: int) -> tuple[Array, Iterator[tuple[Array, Array]]]:
        """A uniform number for the start of each episode, and the arrivals and gains, a chunk of slots at a time."""
        rng = np.random.Generator(np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=(block,))))
        uniform = rng.random(min(BLOCK, self.episodes - block))
        return uniform, self._chunks(rng, uniform.size)

    def first_levels(self, uniform: Array, steady: SteadyState | None) -> Array:
        """Levels from the steady state, or from the uniform law where there is none."""
        return quantiles(steady.levels, steady.mass, uniform) if steady else self.system.capacity * uniform

    def _chunks(self, rng: np.random.Generator, episodes: int) -> Iterator[tuple[Array, Array]]:
        for done in range(0, self.slots, CHUNK):
            shape = min(CHUNK, self.slots - done), episodes
            arrivals = self.system.arrivals.draw(rng, shape)
            if self.system.channel.is_static:
                yield arrivals, _ONES[: arrivals.size].reshape(shape)
            else:
                yield arrivals, self.system.channel.draw(rng, shape)


_ONES = np.ones(CHUNK * BLOCK)  # the gains of a static channel
