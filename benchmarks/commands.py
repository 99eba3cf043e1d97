"""Each command as a user meets it, in a new process, beside the same command of the last release.

The two versions take turns, since a machine's speed drifts. Both run in this environment.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from ehlib.publish.build import archive

ROOT, RELEASE = Path(__file__).resolve().parents[1], "6b97de3"
ROUNDS = 3
PAPER_CHAPTERS = ("formulation", "optimal_slopes", "saddle_points", "asymptotics", "greedy_bounds", "simulations")
LOG = "ehlib/data/sand-point-ghi.csv"


def _checkouts(folder: Path) -> dict[str, Path]:
    """Copies of the release and of the present sources, so that a page can be edited in each."""
    subprocess.run(["git", "clone", "--quiet", ROOT, folder / "release"], check=True)
    subprocess.run(["git", "checkout", "--quiet", RELEASE], cwd=folder / "release", check=True)
    for name, path in archive.members().items():
        (folder / "now" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, folder / "now" / name)
    return {name: folder / name for name in ("release", "now")}


def _ehlib(checkout: Path, *words: str) -> tuple[float, float]:
    """The seconds that a command takes, and the megabytes of its largest process."""
    env = os.environ | {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": str(checkout / "_build/numba")}
    with tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "ehlib", *words], cwd=checkout, env=env, stdout=log, stderr=log
        )
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if process.returncode:
            log.seek(0)
            raise SystemExit(log.read().decode())
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def _round(checkout: Path) -> Iterator[tuple[str, tuple[float, float]]]:
    shutil.rmtree(checkout / "_build", ignore_errors=True)  # Numba's compiled code goes with it
    yield "book, from nothing", _ehlib(checkout, "book")
    with (checkout / "book/rerunning.md").open("a", encoding="utf-8") as page:
        page.write("\nOne more sentence.\n")
    yield "book, after an edit to one prose page", _ehlib(checkout, "book")
    seconds, sizes = zip(*(_ehlib(checkout, "run", name) for name in PAPER_CHAPTERS), strict=True)
    yield "run, the paper's six chapters in turn", (sum(seconds), max(sizes))
    for name in ("correlated", "your_system", "your_node"):
        yield f"run {name}", _ehlib(checkout, "run", name)
    yield "run your_system on a log", _ehlib(checkout, "run", "your_system", "-p", "trace", LOG)
    yield "verify", _ehlib(checkout, "verify")


def commands() -> Iterator[str]:
    results: dict[str, dict[str, list[tuple[float, float]]]] = defaultdict(lambda: defaultdict(list))
    with tempfile.TemporaryDirectory() as folder:
        checkouts = _checkouts(Path(folder))
        for _ in range(ROUNDS):
            for release, now in zip(*map(_round, checkouts.values()), strict=True):
                results[now[0]]["release"].append(release[1])
                results[now[0]]["now"].append(now[1])
    for work, runs in results.items():
        before, after = ([seconds for seconds, _ in runs[version]] for version in ("release", "now"))
        ratios = [new / old for old, new in zip(before, after, strict=True)]
        yield (
            f"ehlib {work}: {statistics.median(after):.1f} s against {statistics.median(before):.1f} s, "
            f"{statistics.median(ratios):.2f} times as long ({min(ratios):.2f} to {max(ratios):.2f}); "
            f"largest process {max(size for _, size in runs['now']):.0f} MB"
        )
