"""`ehlib run`: one notebook with the user's parameters, as a notebook, a page, tables, figures and a record."""

import hashlib
import json
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ehlib.publish import parameters
from ehlib.publish.build import download, folder, record, render, report, site
from ehlib.publish.build.execute import execute


def run(name: str, given: Mapping[str, Any], out: Path) -> Path:
    """Bad input is refused before anything is written. Returns the page."""
    typed, owner = parameters.read(name, given), f"run-{name}"
    inputs = parameters.files(name, typed)
    values = typed | {key: str(path) for key, path in inputs.items()}
    folder.check(out, owner, [f"{name}.{suffix}" for suffix in ("html", "ipynb", "json")])
    config = _one_page_config()

    def meanwhile() -> None:
        """The slow steps that need no result of the notebook's. They use a second core while it runs."""
        for warning in parameters.check_files(name, typed):
            report(f"Warning: {warning}")
        report(f"Running {name}")
        site.preload(config)
        record.packages()

    notebook = dict(execute({name: {key: values[key] for key in given}}, meanwhile))[name]
    checksums = {f"{key}_sha256": hashlib.sha256(path.read_bytes()).hexdigest() for key, path in inputs.items()}
    texts = {
        f"{name}.md": _without_links(render.page(name, notebook)),
        f"files/{name}.json": json.dumps(record.record(notebook=name, parameters=values, **checksums), indent=2),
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
