"""The random draws of a Monte Carlo run.

Episodes come in blocks, each with a generator of its own, and slots are drawn a chunk at a time. So the draws depend on
the seed alone, never on the threads or the policies, and memory does not grow with the slots.

A slot has a gain, and the arrival that follows it. On a Markov chain it also has a state, which comes third.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ehlib.control.solver.chains import ChainSteadyState
from ehlib.control.solver.evaluation import Steady
from ehlib.control.solver.grid import quantiles
from ehlib.model.checks import Array
from ehlib.model.markov import Markov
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

    def of_block(self, block: int) -> tuple[Array, Iterator[tuple[Array, ...]]]:
        """A uniform number for the start of each episode, and the draws, a chunk of slots at a time."""
        rng = self._generator(block)
        uniform = rng.random(min(BLOCK, self.episodes - block))
        shapes = ((min(CHUNK, self.slots - done), uniform.size) for done in range(0, self.slots, CHUNK))
        if chain := self.system.chain:
            return uniform, self._on_chain(chain, rng, shapes, self.first_states([block]))
        return uniform, ((self.system.arrivals.draw(rng, shape), self._gains(rng, shape)) for shape in shapes)

    def slot_by_slot(self, blocks: range) -> tuple[Array, Iterator[Array]]:
        """The same for several blocks side by side, one slot at a time. A later slot overwrites an earlier one."""
        uniforms, streams = zip(*map(self.of_block, blocks), strict=True)
        uniform = np.hstack(uniforms)

        def slots() -> Iterator[Array]:
            space = np.empty((min(CHUNK, self.slots), self.numbers_a_slot, uniform.size))
            for done in range(0, self.slots, CHUNK):
                chunk = space[: self.slots - done]
                for k, stream in enumerate(streams):
                    for kind, drawn in enumerate(next(stream)):
                        chunk[:, kind, k * BLOCK : (k + 1) * BLOCK] = drawn
                yield from chunk

        return uniform, slots()

    @property
    def numbers_a_slot(self) -> int:
        return 3 if self.system.chain else 2

    def first_states(self, blocks: Sequence[int]) -> Array:
        """Each episode's first state, from the chain's stationary distribution."""
        assert self.system.chain
        draw = self.system.chain.first_states
        return np.hstack([draw(self._generator(block, 0), min(BLOCK, self.episodes - block)) for block in blocks])

    def first_levels(self, blocks: Sequence[int], uniform: Array, steady: Steady | None) -> Array:
        """Levels from the steady state, or from the uniform distribution where there is none."""
        if isinstance(steady, ChainSteadyState):
            return steady.quantiles(uniform, self.first_states(blocks))
        return quantiles(steady.levels, steady.mass, uniform) if steady else self.system.capacity * uniform

    def _generator(self, *key: int) -> np.random.Generator:
        return np.random.Generator(np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=key)))

    def _gains(self, rng: np.random.Generator, shape: tuple[int, int]) -> Array:
        channel = self.system.channel
        return _ONES[: shape[0] * shape[1]].reshape(shape) if channel.is_static else channel.draw(rng, shape)

    def _on_chain(
        self, chain: Markov, rng: np.random.Generator, shapes: Iterator[tuple[int, int]], now: Array
    ) -> Iterator[tuple[Array, ...]]:
        def chunk(shape: tuple[int, int]) -> tuple[Array, ...]:
            following = chain.walk(rng, now, shape[0])
            states = np.vstack([now, following[:-1]])
            now[:] = following[-1]
            return chain.arrivals[following], self._gains(rng, shape) * chain.gains[states], states

        return map(chunk, shapes)


_ONES = np.ones(CHUNK * BLOCK)  # the gains of a static channel
