"""Run the benchmarks that are named, or all of them."""

import os
import platform
import sys

from benchmarks import accuracy, chains, commands, guarantee, node, peers, scaling

# The first two report a process's peak memory, which counts that of any earlier part.
PARTS = {
    "commands": commands.commands,
    "guarantee": guarantee.true_guarantee,
    "simulate": peers.simulation,
    "optimal": peers.optimum,
    "chains": chains.optimum,
    "slope": peers.slope,
    "scaling": scaling.monte_carlo,
    "trace": scaling.traces,
    "node": node.fitting,
    "callables": scaling.callables,
    "accuracy": accuracy.accuracy,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        raise SystemExit(f"unknown benchmark {min(unknown)!r}; choose from {', '.join(PARTS)}")
    print(f"Python {platform.python_version()}, {platform.system()} {platform.machine()}, {os.cpu_count()} cores")
    for name in sys.argv[1:] or PARTS:
        for line in PARTS[name]():
            print(line, flush=True)
