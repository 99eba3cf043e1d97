"""One varied set of calls, which any release can run. Running this file prints each call's answer as JSON.

An answer is a list of numbers and their error. A call that raises, or takes too long, has no answer.
"""

import itertools
import json
import signal
import sys
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import stats

import ehlib as eh
from benchmarks import ordinary, truths

LOGS = Path(__file__).parents[1] / "logs/files"
SEEDED = 1e-12  # the relative difference allowed between two runs with one seed


class Call(NamedTuple):
    answer: Callable
    truth: Callable | None = None  # where a release may be wrong; its answer and uncertainty


def solved(function, *arguments, **options):
    found = function(*arguments, **options)
    return [found.value], found.error


def seeded(function, *arguments, **options):
    found = function(*arguments, **options)
    return [found.value], SEEDED * found.value


def wrapped(truth):
    value, doubt = truth()
    return [value], doubt


def read(path, column, options):
    trace = eh.read_trace(path, column, **options)
    return trace.tolist(), 1e-9 * trace.max()


def built_in_policies():
    laws = {
        "bursts": eh.Bernoulli(0.1, 20),
        "uniform": eh.Uniform(0, 4),
        "three values": eh.Discrete([0, 1.3, 3.1]),
        "gamma": stats.gamma(2),
    }
    for (name, law), fading, tolerance in itertools.product(laws.items(), ["static", "rayleigh"], [1e-3, 1e-6]):
        system, label = eh.System(20, law, fading), f"{name}, {fading}, {tolerance}"
        yield f"optimal, {label}", Call(partial(solved, eh.optimal, system, tolerance=tolerance))
        for policy in ("maximin", "rca-factor"):
            yield f"{policy}, {label}", Call(partial(solved, eh.throughput, system, policy, tolerance=tolerance))
    low_snr = eh.System(1e-2, eh.Bernoulli(0.2, 5e-6), "rayleigh")
    yield "optimal, low SNR", Call(partial(solved, eh.optimal, low_snr))


def callables():
    for k, problem in enumerate(itertools.islice(ordinary.cases(seed=2), 10)):
        answer = partial(solved, eh.throughput, problem.system, problem.policy)
        yield f"{problem.kind} {k}", Call(answer, partial(wrapped, problem.truth))
    for k, case in enumerate(itertools.islice(truths.cases(seed=2, largest=12), 12)):
        answer = partial(solved, eh.throughput, case.system(), case.policy(case.unit), tolerance=1e-4)
        yield f"{case.kind} {k}", Call(answer, partial(wrapped, partial(truths.truth, case)))

    rng, system = np.random.default_rng(0), eh.System(20, eh.Exponential(3))
    policies = {
        "never explores": lambda b, g: np.where(rng.random(b.shape) < 0, b, np.minimum(b, 3)),
        "vectorized": np.vectorize(lambda b, g: min(b, 2.5), otypes=[float]),
        "constant": lambda b, g: 0,
    }
    for name, policy in policies.items():
        yield name, Call(partial(solved, eh.throughput, system, policy))


def seeded_runs():
    class Thirds:
        def __call__(self, b, g):
            return b / 3

    def random_part():
        rng = np.random.default_rng(1)
        return lambda b, g: b * rng.random(b.shape)

    makers = {"named": lambda: "rca-maximin", "instance": Thirds, "random": random_part}
    systems = {"continuous": eh.System(9, eh.Exponential(2), "rayleigh"), "discrete": eh.System(9, stats.poisson(2))}
    for (name, make), (law, system), episodes in itertools.product(makers.items(), systems.items(), [50, 4500]):
        yield (
            f"simulate, {name}, {law}, {episodes}",
            Call(partial(seeded, eh.simulate, system, make(), episodes, 40, 7)),
        )

    trace = np.random.default_rng(0).exponential(2, 2000)
    yield "replay, named", Call(partial(seeded, eh.replay, trace, 9, "maximin"))
    yield "replay, instance", Call(partial(seeded, eh.replay, trace, 9, Thirds()))
    truth = [truths.own_replay(trace, 9, random_part())], 0  # the first release drew twice for each slot
    yield "replay, random", Call(partial(seeded, eh.replay, trace, 9, random_part()), lambda: truth)
    yield "offline optimum", Call(partial(seeded, eh.offline_optimum, trace, 9))


def logs():
    for name, case in json.loads((LOGS / "expected.json").read_text(encoding="utf-8")).items():
        expected = case.get("expect")
        if isinstance(expected, list):
            answer = partial(read, LOGS / name, case.get("column"), case.get("options", {}))
            yield name, Call(answer, lambda expected=expected: (expected, 0))


def calls():
    return dict(itertools.chain(built_in_policies(), callables(), seeded_runs(), logs()))


def give_up(*_):
    raise TimeoutError


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGVTALRM, give_up)
    answers = {}
    for name, call in calls().items():
        signal.setitimer(signal.ITIMER_VIRTUAL, float(sys.argv[1]))
        try:
            answers[name] = call.answer()
        except Exception as error:
            print(f"{name}: {error!r}", file=sys.stderr)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    print(json.dumps({"package": eh.__file__, "answers": answers}))
