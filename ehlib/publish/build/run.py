"""`ehlib run`: one notebook with the user's parameters, as a notebook, a page, tables, figures and a record."""

import contextlib
import hashlib
import json
import pkgutil
import re
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ehlib.paper.shared import fetch
from ehlib.publish import parameters
from ehlib.publish.build import download, execute, folder, record, render, report, site
from ehlib.publish.ranges import FIXED_TABLES

# Sphinx builds this page while the notebook runs, so that all that it needs is loaded when the real page comes.
DRAFT = "# Draft\n\n```python\npass\n```\n"


def run(name: str, given: Mapping[str, Any], out: Path) -> Path:
    """Bad input is refused before anything is written. Returns the page."""
    typed, owner = parameters.read(name, given), f"run-{name}"
    inputs = parameters.files(name, typed)
    values = typed | {key: str(path) for key, path in inputs.items()}
    folder.check(out, owner, [f"{name}.{suffix}" for suffix in ("html", "ipynb", "json")])

    with execute.started({name: {key: values[key] for key in given}}) as (finished, shared):
        # Until the notebook has finished, this process has a core to itself for whatever needs no result.
        for warning in parameters.check_files(name, typed):
            report(f"Warning: {warning}")
        report(f"Running {name}")
        if name in FIXED_TABLES:
            fetch(shared, pkgutil.resolve_name(FIXED_TABLES[name]))
        used = record.record(notebook=name, parameters=values, **_checksums(inputs))
        with _built(name, DRAFT, {}):
            pass
        notebook = dict(finished)[name]

    files = download.files(name, notebook) | {f"files/{name}.json": json.dumps(used, indent=2).encode()}
    with _built(name, _without_links(render.page(name, notebook)), files) as html:
        folder.install(html, out, owner)
    return out / f"{name}.html"


@contextlib.contextmanager
def _built(name: str, page: str, files: site.Files) -> Iterator[Path]:
    """A temporary folder that holds one page as HTML, with these files beside it."""
    texts = {f"{name}.md": page, "_toc.yml": f"format: jb-book\nroot: {name}\n"}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as place:
        pages, html = Path(place).resolve() / "pages", Path(place).resolve() / "html"
        site.write(pages, site.assets() | files | {file: text.encode() for file, text in texts.items()})
        site.build(pages, html, _one_page_config())
        site.tidy(html)
        for unused in ("index.html", "objects.inv"):
            (html / unused).unlink(missing_ok=True)
        yield html


def _checksums(inputs: Mapping[str, Path]) -> dict[str, str]:
    return {f"{key}_sha256": hashlib.sha256(path.read_bytes()).hexdigest() for key, path in inputs.items()}


def _without_links(page: str) -> str:
    """The book's other pages are not here, so links to them become plain words. Blocks of code stay as they are."""
    code = r"^(?P<ticks>```+)(?:\w|\{code-block\}).*?^(?P=ticks)$"
    link = r"(?<!\\)\[(?P<words>[^][]+)\]\(\w+\.md(?:#[\w.-]+)?\)"
    return re.sub(f"{code}|{link}", lambda found: found["words"] or found[0], page, flags=re.MULTILINE | re.DOTALL)


def _one_page_config() -> dict[str, Any]:
    """The book's settings, less what gathers the whole book, plots on its prose pages or leads to its other pages."""
    config = site.settings("_config.yml")
    sphinx = {key: value for key, value in config["sphinx"]["config"].items() if not key.startswith("plot_")}
    sphinx["extensions"].remove("ehlib_sphinx")
    sphinx["extensions"].remove("matplotlib.sphinxext.plot_directive")
    sphinx["html_sidebars"] = {"**": []}
    sphinx["smartquotes"] = False  # a file's name stays as it was typed
    return config | {"sphinx": {"config": sphinx}}
