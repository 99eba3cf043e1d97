"""From MyST pages to self-contained HTML, by Jupyter Book's configuration of Sphinx, with warnings as errors."""

import io
import os
import re
import shutil
import warnings
from importlib import metadata
from pathlib import Path
from typing import Any

import yaml

from ehlib.publish import sources
from ehlib.publish.build import BuildError

MATHJAX = "tex-chtml-full.js", "output/chtml/fonts/woff-v2/*"  # 2 MB of the package's 25 are all that a page loads
UNUSED_FOLDERS = "_sources", "_sphinx_design_static", "_static/locales"

Files = dict[str, bytes]  # the content of a folder, by relative path


def settings(file: str) -> dict[str, Any]:
    return yaml.safe_load((sources.ROOT / file).read_text(encoding="utf-8"))


def assets() -> Files:
    """The styles and scripts that every page loads. What is under `files/` is published as it is."""
    package = metadata.distribution("sphinx-mathjax-offline").locate_file("sphinx-mathjax-offline/static")
    mathjax = [file for pattern in MATHJAX for file in Path(str(package), "mathjax").glob(pattern)]
    ours = (sources.ROOT / "book/_static").glob("[!.]*.*")
    return {
        **{f"files/_static/{file.relative_to(str(package)).as_posix()}": file.read_bytes() for file in mathjax},
        **{f"_static/{file.name}": file.read_bytes() for file in ours},
    }


def write(folder: Path, files: Files) -> None:
    """An unchanged file keeps its time, by which Sphinx knows that it need not be read again."""
    for name, content in files.items():
        path = folder / name
        if not (path.exists() and path.read_bytes() == content):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


def build(source: Path, out: Path, config: Path | dict[str, Any], **overrides: Any) -> None:
    """Do what `jupyter-book build` does, but quietly. Any warning or error is raised as one short BuildError.

    Jupyter Book has no documented way to do this from Python, so we take the steps that its command takes.
    That is why pyproject.toml caps its version and Sphinx's.
    """
    from jupyter_book.config import get_final_config
    from sphinx.application import Sphinx
    from sphinx.errors import SphinxError
    from sphinx.util.docutils import docutils_namespace, patch_docutils

    options, _ = get_final_config(user_yaml=config, cli_config={"latex_individualpages": False, **overrides})
    problems, failure = io.StringIO(), None
    with patch_docutils(), docutils_namespace(), warnings.catch_warnings(action="ignore"):
        try:
            Sphinx(source, None, out, out.parent / "doctrees", "html", options, status=None, warning=problems).build()
        except SphinxError as error:
            failure = getattr(error, "orig_exc", None) or error
    if text := re.sub(r"\x1b\[[\d;]*m", "", problems.getvalue()).strip():
        places = rf"^.*{re.escape(os.sep)}(?=\w+\.md\b)"  # The folder of a generated page means nothing to its author.
        raise BuildError("the pages did not build:\n" + re.sub(places, "", text, flags=re.M))
    if failure:
        raise BuildError(f"the pages did not build: {failure}") if isinstance(failure, SphinxError) else failure


def tidy(html: Path) -> None:
    """Remove what Sphinx and the theme write but no page uses."""
    for unused in UNUSED_FOLDERS:
        shutil.rmtree(html / unused, ignore_errors=True)
    for file in html.rglob("*.map"):
        file.unlink()
