"""The executed notebooks of a book, each kept until something changes that could change its result."""

from pathlib import Path
from typing import Any

import nbformat

from ehlib.publish import sources
from ehlib.publish.build import record, report


def executed(cache: Path, force: bool) -> dict[str, Any]:
    """Every notebook, run if need be. Each is stored as soon as it has run, so an interrupted build resumes.

    They start in the book's order, so a later chapter can reuse the costly results of an earlier one.
    """
    kernel = record.kernel_fingerprint()
    fingerprints = {name: record.digest(kernel, sources.source(name)) for name in sources.notebooks()}
    paths = {name: cache / f"{name}-{fingerprint}.ipynb" for name, fingerprint in fingerprints.items()}
    found = {}
    for name, path in paths.items():
        if path.exists() and not force:
            try:
                found[name] = nbformat.read(path, as_version=4)
                report(f"{name}: unchanged")
            except (ValueError, nbformat.ValidationError):
                report(f"{name}: its stored run is damaged")
    stale = [name for name in paths if name not in found]
    if stale:
        from ehlib.publish.build import execute

        report(f"Running {', '.join(stale)}")
        with execute.started({name: {} for name in stale}) as (finished, _):
            for name, notebook in finished:
                for old in cache.glob(f"{name}-*"):
                    old.unlink(missing_ok=True)
                partial = paths[name].with_suffix(".partial")
                partial.write_text(nbformat.writes(notebook), encoding="utf-8")
                found[name] = nbformat.read(partial.replace(paths[name]), as_version=4)
    return {name: found[name] for name in paths}
