"""Run notebooks through papermill, two at a time, in the Python that runs this code."""

import contextlib
import logging
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop

from ehlib.publish import sources
from ehlib.publish.build import WORKERS, BuildError, render, report

HEARTBEAT = 5  # seconds between two reports on a long run

KERNEL = [
    *(sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"),
    "--IPKernelApp.exec_PYTHONSTARTUP=False",  # The user's own start-up file could redefine any name.
    "--HistoryManager.enabled=False",
    # Matplotlib's notices about its font cache would go to standard error, and so fail a notebook.
    "--IPKernelApp.exec_lines=import logging; logging.getLogger('matplotlib').setLevel('ERROR')",
]

# A failure is reported once, as a BuildError, so papermill's own log goes nowhere.
logging.getLogger("papermill").addHandler(logging.NullHandler())
logging.getLogger("papermill").propagate = False


class Run:
    """One notebook's execution, which another thread may watch or stop."""

    def __init__(self, name: str, parameters: Mapping[str, Any], environment: dict[str, str]) -> None:
        self.name, self.parameters = name, dict(parameters)
        self.notebook, self.environment = sources.notebook(name), environment
        if parameters:  # A reader's own run leaves out the chapter's worked example.
            self.notebook.cells = [cell for cell in self.notebook.cells if not render.tagged(cell, "sample")]
        self.started, self.stopped = 0.0, False
        self.cell: Any = None
        self.index = 0
        self.kernel: Any = None

    def __call__(self) -> Any:
        self.started = time.monotonic()
        try:
            # Papermill would leave this thread's event loop open. On Windows, pyzmq needs the selector loop.
            with (
                contextlib.closing(ensure_event_loop(prefer_selector_loop=True)),
                tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home,
            ):
                done = papermill.execute_notebook(
                    self.notebook,
                    None,
                    self.parameters,
                    progress_bar=False,
                    kernel_manager_class=self._manager(home),
                    on_cell_start=self._enter,
                    record_timing=False,
                    coalesce_streams=True,
                    shutdown_kernel="immediate",
                )
        except papermill.PapermillExecutionError as error:
            raise self._failure(f"{error.ename}: {error.evalue}") from None
        except RuntimeError as error:  # the kernel died, or never started
            raise self._failure(str(error)) from None
        if any(output.output_type == "error" for output in self.cell.get("outputs", [])):
            raise self._failure("it stopped early")  # papermill takes sys.exit(0) for success
        done.metadata.pop("papermill")
        for self.index, self.cell in enumerate(done.cells):
            self.cell.metadata.pop("papermill", None)
            for output in self.cell.get("outputs", []):
                if output.get("name") == "stderr":
                    raise self._failure(f"warnings are errors: {output.text.strip()}")
        return done

    def status(self) -> str:
        outputs = self.cell.get("outputs", []) if self.cell else []
        counts = [out.data["text/plain"] for out in outputs if out.get("metadata") == {"ehlib": {"kind": "progress"}}]
        return ", ".join(filter(None, [f"{self.name}: running cell {self.index + 1}", *counts]))

    def stop(self) -> None:
        self.stopped = True
        with contextlib.suppress(AttributeError, TypeError, OSError):  # its kernel is not there yet, or has gone
            os.kill(self.kernel.provisioner.pid, signal.SIGTERM)

    def _enter(self, cell: Any, cell_index: int) -> None:
        if self.stopped:
            raise RuntimeError("stopped")
        self.cell, self.index = cell, cell_index

    def _failure(self, cause: str) -> BuildError:
        opening = self.cell.source.splitlines()[:3] if self.cell else []
        quoted = "".join(f"\n    | {line}" for line in opening)
        return BuildError(f"notebook {self.name} failed in cell {self.index + 1}: {cause}{quoted}")

    def _manager(self, home: str) -> type[AsyncKernelManager]:
        """A kernel manager that ignores the user's registered kernels, IPython profile and working directory."""
        run, spec = self, KernelSpec(argv=KERNEL)
        # This very copy of ehlib comes first, since it is the one that is recorded and fingerprinted.
        search_path = [str(sources.PACKAGE.parent), *filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))]
        settings = {
            "PYTHONPATH": os.pathsep.join(search_path),
            **self.environment,
            "IPYTHONDIR": home,
            "OPENBLAS_NUM_THREADS": "1",
            "MPLBACKEND": "agg",
            "MATPLOTLIBRC": os.devnull,
        }

        class Manager(AsyncKernelManager):
            @property
            def kernel_spec(self) -> KernelSpec:
                return spec

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                run.kernel = self
                quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
                await super().start_kernel(**options | quiet | {"cwd": home, "env": os.environ | settings})

        return Manager


@contextlib.contextmanager
def started(jobs: Mapping[str, Mapping[str, Any]]) -> Iterator[tuple[Iterator[tuple[str, Any]], str]]:
    """Start these notebooks with their parameters, and give an iterator that yields each one as it finishes.

    The first failure stops the others, and so does leaving the block. The notebooks pass costly results to each other
    through a folder that lasts only as long as the block, and that is given beside the iterator.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as shared, ThreadPoolExecutor(WORKERS) as pool:
        environment = {"EHLIB_SHARED": shared}
        if len(jobs) > WORKERS:  # The workers are busy already, and threads that compete would only add work.
            spare_cores = max((os.cpu_count() or 1) - WORKERS, 0)
            environment["NUMBA_NUM_THREADS"] = os.environ.get("NUMBA_NUM_THREADS", str(1 + spare_cores))
        running = {pool.submit(run): run for run in [Run(name, given, environment) for name, given in jobs.items()]}
        try:
            yield _as_finished(running), shared
        finally:
            for future, run in running.items():
                future.cancel()
                run.stop()


def _as_finished(running: dict[Future[Any], Run]) -> Iterator[tuple[str, Any]]:
    """Each notebook as it finishes, which takes it out of `running`. Their progress is reported meanwhile."""
    count = len(running)
    while running:
        finished = wait(running, HEARTBEAT, FIRST_COMPLETED).done
        for future in sorted(finished, key=lambda future: future.exception() is not None):
            run, notebook = running.pop(future), future.result()
            yield run.name, notebook
            report(f"{run.name}: done in {time.monotonic() - run.started:.0f} s ({count - len(running)} of {count})")
        if not finished:
            report("; ".join(run.status() for run in running.values() if run.started))
