"""The book's build, as a Sphinx extension, so that `ehlib book` and `jupyter-book build .` take the same path.

First papermill runs the notebooks that have changed, and their pages are gathered with the prose pages in a hidden
working folder. Sphinx builds there. Only a build without warnings is put into the output folder.
"""

import logging
import os
import shutil
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import locket

from ehlib.publish import sources
from ehlib.publish.build import WORKERS, BuildError, archive, cache, folder, pages, record, report, site

OWNER = "book"  # the name under which the output folder lists these files

_held = ExitStack()  # the lock on the working folder, from a build's first step to its last


def build(out: Path, force: bool = False) -> Path:
    """Returns the landing page. Whatever fails, the book that was in `out` stays there."""
    _check(out)
    with _held:
        site.build(sources.ROOT, out, sources.ROOT / "_config.yml", ehlib_force=force)
    return out / "index.html"


def _check(out: Path) -> None:
    folder.check(out, OWNER, ["index.html", *(f"{name}.html" for name in sources.notebooks())])


class Warnings(logging.Handler):
    """Notes whether Sphinx has given a warning that the setting `suppress_warnings` does not excuse."""

    def __init__(self, config: Any) -> None:
        super().__init__(logging.WARNING)
        self.config, self.given = config, False

    def emit(self, record: logging.LogRecord) -> None:
        kind, subkind = getattr(record, "type", None), getattr(record, "subtype", None)
        if not {kind, f"{kind}.{subkind}", f"{kind}.*"} & set(self.config.suppress_warnings):
            self.given = True


class Build:
    """One build's steps, in the order in which Sphinx calls them."""

    def __init__(self, out: Path, warnings: Warnings) -> None:
        self.out, self.warnings = out, warnings
        no_room_beside = out.is_dir() and not os.access(out.parent, os.W_OK)
        self.work = out / ".cache" if no_room_beside else out.parent / f".{out.name}-cache"
        self.sphinx = self.work / "sphinx"
        self.stamp = self.sphinx / "finished"  # holds the fingerprint of the last build, if that one succeeded
        self.fingerprint = ""

    def prepare(self, app: Any, config: Any) -> None:
        """Run the notebooks, gather the pages, and point Sphinx to them."""
        _check(self.out)
        self.work.mkdir(parents=True, exist_ok=True)
        self._wait_for_turn()
        shared = site.assets() | {name: (sources.ROOT / name).read_bytes() for name in ("_config.yml", "_toc.yml")}
        files = shared | pages.gather(cache.executed(self.work, config.ehlib_force))
        report("Building the pages")

        # Sphinx notices an edited page. For any change that could reach all pages, it starts from nothing.
        self.fingerprint = record.digest(record.kernel_fingerprint(), sorted(files), sorted(shared.items()))
        if config.ehlib_force or not (self.stamp.exists() and self.stamp.read_text() == self.fingerprint):
            shutil.rmtree(self.sphinx, ignore_errors=True)
        self.stamp.unlink(missing_ok=True)
        site.write(self.sphinx / "pages", files)
        self._redirect(app)

    def _wait_for_turn(self) -> None:
        """Two builds into one folder would share the working folder, so the second waits."""
        try:
            _held.enter_context(locket.lock_file(self.work / "lock", timeout=0))
        except locket.LockError:
            report(f"Waiting for another build into {self.out}")
            _held.enter_context(locket.lock_file(self.work / "lock"))

    def _redirect(self, app: Any) -> None:
        """Make Sphinx work in our folder, and on two cores.

        `jupyter-book build .` lets a book choose neither, and Sphinx documents no way for an extension to do so.
        These attributes are still unused at this point in Sphinx 7, to which pyproject.toml holds us.
        """
        app.srcdir = app.confdir = self.sphinx / "pages"
        app.outdir, app.doctreedir = self.sphinx / "html", self.sphinx / "doctrees"
        app.outdir.mkdir(exist_ok=True)
        app.parallel = WORKERS  # Sphinx ignores this where it cannot fork.
        app.extensions["sphinx_multitoc_numbering"].parallel_read_safe = True  # It acts only once all pages are read.

    def pages_to_rewrite(self, app: Any, env: Any) -> set[str]:
        """All pages, if a title or a link's target has changed or gone, since any page may show or cite it."""
        headings = {page: about.get("myst_slugs", {}) for page, about in env.metadata.items()}
        targets = {(page, slug, *place[1:]) for page in headings for slug, place in headings[page].items()}
        targets |= {tuple(map(str, target)) for domain in env.domains.values() for target in domain.get_objects()}
        before: set[tuple[str, ...]] = getattr(env, "ehlib_targets", set())
        env.ehlib_targets = targets
        return env.found_docs if before - targets else set()

    def finish(self, app: Any, error: Exception | None) -> None:
        if error:
            return
        if app.builder.name != "html":  # a link check, say, whose report must not replace the book
            shutil.copytree(app.outdir, self.out, dirs_exist_ok=True)
            return
        if self.warnings.given:
            raise BuildError("warnings are errors, so the book in the output folder was left as it was")
        site.tidy(app.outdir)
        (app.outdir / archive.NAME).write_bytes(archive.content())
        folder.install(app.outdir, self.out, OWNER)
        self.stamp.write_text(self.fingerprint)


def setup(app: Any) -> dict[str, bool]:
    os.environ.pop("MPLBACKEND", None)  # the API page imports Matplotlib, which refuses a backend that it has dropped
    warnings = Warnings(app.config)
    logging.getLogger("sphinx").addHandler(warnings)  # Sphinx removes it when another build starts
    steps = Build(Path(app.outdir), warnings)
    app.add_config_value("ehlib_force", False, "")
    app.connect("config-inited", steps.prepare, priority=0)
    app.connect("env-updated", steps.pages_to_rewrite)
    app.connect("build-finished", steps.finish, priority=900)  # after the theme has written its own files
    app.connect("build-finished", lambda *_: _held.close(), priority=901)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
