"""Time and memory when a problem grows tenfold."""

import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import ehlib as eh
from benchmarks import timed
from ehlib.paper import settings


def cost(work: Callable[[], Any]) -> tuple[float, float]:
    """Seconds, and the peak of the memory allocated, in megabytes."""
    seconds = timed(work)[0]
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def monte_carlo() -> Iterator[str]:
    system, names = eh.System.nominal("exponential", 0.5, 10, "rayleigh"), list(settings.POLICIES[:7])
    simulate, sweep = partial(eh.simulate, system, names), partial(eh.compare, policies=names, method="monte-carlo")
    for what, small, large in [
        ("slots", simulate, partial(simulate, slots=10 * settings.SLOTS)),
        ("episodes", simulate, partial(simulate, episodes=10 * settings.EPISODES)),
        ("settings", partial(sweep, [system]), partial(sweep, [system] * 10)),
    ]:
        (time, memory), (more_time, more_memory) = cost(small), cost(large)
        yield f"10 times the {what}: {more_time / time:.1f} times the time; {memory:.1f} MB, then {more_memory:.1f} MB"


def traces() -> Iterator[str]:
    def times(path: Path, slots: int) -> dict[str, float]:
        np.savetxt(path, np.random.default_rng(0).exponential(3, slots), "%.6f", header="energy", comments="")
        reading, trace = timed(lambda: eh.read_trace(path), 1)
        return {
            "read_trace": reading,
            "replay": timed(lambda: eh.replay(trace, 20, "maximin-linear"))[0],
            "offline_optimum": timed(lambda: eh.offline_optimum(trace, 20))[0],
            "optimal on its empirical law": timed(lambda: eh.optimal(eh.System(20, eh.Discrete(trace))))[0],
        }

    with tempfile.TemporaryDirectory() as folder:
        short, long = (times(Path(folder, "log.csv"), slots) for slots in (100_000, 1_000_000))
    for name, seconds in long.items():
        yield f"{name}, a million slots: {seconds:.2g} s, {seconds / short[name]:.1f} times that of a tenth as many"


def callables() -> Iterator[str]:
    def half(battery: np.ndarray, gain: np.ndarray) -> np.ndarray:
        return battery / 2

    def own_loop() -> None:
        battery, gain = np.zeros(1), np.ones(1)
        for arrival in year:
            battery = np.minimum(battery + arrival, 20)
            battery = battery - half(battery, gain)

    year = np.random.default_rng(0).exponential(3, 525_600)
    seconds, plain = timed(lambda: eh.replay(year, 20, half), 1)[0], timed(own_loop, 1)[0]
    yield f"replay of a callable, 525,600 slots: {seconds:.2g} s, {seconds / plain:.2f} times a bare loop in NumPy"
