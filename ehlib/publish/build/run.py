"""`ehlib run`: one notebook with the user's parameters, as a notebook, a page, tables, figures and a record."""

import hashlib
import json
import pkgutil
import re
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ehlib.paper.shared import fetch
from ehlib.publish import parameters, sources
from ehlib.publish.build import download, folder, record, render, report, site
from ehlib.publish.build.execute import execute

# What reads a chapter's log and checks its parameters against it. Each is imported only for its own chapter.
LOADERS = {"your_system": "ehlib.publish:load_harvest", "your_node": "ehlib.publish:load_node"}
# A costly table that no parameter changes, which a chapter needs late enough for this process to have it ready.
FIXED_TABLES = {"your_system": "ehlib.publish.unshown:nudged_losses"}


def run(name: str, given: Mapping[str, Any], out: Path) -> Path:
    """Bad input is refused before anything is written. Returns the page."""
    typed, owner = parameters.read(name, given), f"run-{name}"
    trace = sources.user_path(typed["trace"]) if typed.get("trace") else None
    values = typed | ({"trace": str(trace)} if trace else {})
    folder.check(out, owner, [f"{name}.{suffix}" for suffix in ("html", "ipynb", "json")])
    config = _one_page_config()

    def meanwhile(shared: str) -> None:
        """The slow steps that need no result of the notebook's. They use a second core while it runs."""
        _check_log(name, typed)
        report(f"Running {name}")
        if name in FIXED_TABLES:
            fetch(shared, pkgutil.resolve_name(FIXED_TABLES[name]))
        site.preload(config)
        record.packages()

    notebook = dict(execute({name: {key: values[key] for key in given}}, meanwhile))[name]
    inputs = {"trace_sha256": hashlib.sha256(trace.read_bytes()).hexdigest()} if trace else {}
    texts = {
        f"{name}.md": _without_links(render.page(name, notebook)),
        f"files/{name}.json": json.dumps(record.record(notebook=name, parameters=values, **inputs), indent=2),
        "_toc.yml": f"format: jb-book\nroot: {name}\n",
    }
    files = site.assets() | download.files(name, notebook) | {file: text.encode() for file, text in texts.items()}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as place:
        pages, html = Path(place).resolve() / "pages", Path(place).resolve() / "html"
        site.write(pages, files)
        site.build(pages, html, config)
        site.tidy(html)
        for unused in ("index.html", "objects.inv"):
            (html / unused).unlink(missing_ok=True)
        folder.install(html, out, owner)
    return out / f"{name}.html"


def _check_log(name: str, values: Mapping[str, Any]) -> None:
    """Read the chapter's log here too, so that a fault in it is reported as bad input and not as a failing cell."""
    if name not in LOADERS:
        return
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        pkgutil.resolve_name(LOADERS[name])(**values)
    for warning in caught:
        report(f"Warning: {warning.message}")


def _without_links(page: str) -> str:
    """The book's other pages are not here, so links to them become plain words. Blocks of code stay as they are."""
    code = r"^(?P<ticks>```+)(?:\w|\{code-block\}).*?^(?P=ticks)$"
    link = r"(?<!\\)\[(?P<words>[^][]+)\]\(\w+\.md(?:#[\w.-]+)?\)"
    return re.sub(f"{code}|{link}", lambda found: found["words"] or found[0], page, flags=re.MULTILINE | re.DOTALL)


def _one_page_config() -> dict[str, Any]:
    """The book's settings, less what gathers the whole book and what leads to its other pages."""
    config = site.settings("_config.yml")
    del config["sphinx"]["local_extensions"]
    config["sphinx"]["config"]["extensions"].remove("ehlib_sphinx")
    config["sphinx"]["config"]["html_sidebars"] = {"**": []}
    config["sphinx"]["config"]["smartquotes"] = False  # a file's name stays as it was typed
    return config
