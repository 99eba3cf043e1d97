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

    def slot_by_slot(self, blocks: range) -> tuple[Array, Iterator[tuple[Array, Array]]]:
        """The same for several blocks side by side, with the arrivals and gains of one slot at a time."""
        uniforms, streams = zip(*map(self.of_block, blocks), strict=True)
        uniform = np.hstack(uniforms)

        def slots() -> Iterator[tuple[Array, Array]]:
            chunk = np.empty((2, min(CHUNK, self.slots), uniform.size))
            for done in range(0, self.slots, CHUNK):
                arrivals, gains = chunk[:, : self.slots - done]
                for k, stream in enumerate(streams):
                    episodes = slice(k * BLOCK, (k + 1) * BLOCK)
                    arrivals[:, episodes], gains[:, episodes] = next(stream)
                yield from zip(arrivals, gains, strict=True)

        return uniform, slots()

    def first_levels(self, uniform: Array, steady: SteadyState | None) -> Array:
        """Levels from the steady state, or from the uniform law where there is none."""
        return quantiles(steady.levels, steady.mass, uniform) if steady else self.system.capacity * uniform

    def _chunks(self, rng: np.random.Generator, episodes: int) -> Iterator[tuple[Array, Array]]:
        for done in range(0, self.slots, CHUNK):
            yield self._chunk(rng, (min(CHUNK, self.slots - done), episodes))

    def _chunk(self, rng: np.random.Generator, shape: tuple[int, int]) -> tuple[Array, Array]:
        arrivals, channel = self.system.arrivals.draw(rng, shape), self.system.channel
        return arrivals, _ONES[: arrivals.size].reshape(shape) if channel.is_static else channel.draw(rng, shape)


_ONES = np.ones(CHUNK * BLOCK)  # the gains of a static channel
