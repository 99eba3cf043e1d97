"""The files that are published beside a chapter's page: its notebook, figures, tables and listings."""

import base64
import copy
from typing import Any

import nbformat

from ehlib.publish.build import addresses, archive, render
from ehlib.publish.build.site import Files
from ehlib.publish.plain import plain

OPENING = """\
> This notebook is a chapter of an independent companion to Garmaroudi, Dou, Yang and Chen,
> *On Linear Power Control Policies for Energy Harvesting Communications*
> ([arXiv:2207.10230](https://arxiv.org/abs/2207.10230)), which we call the paper. Language models wrote the companion,
> and the paper's authors have not reviewed or endorsed it.
>
> **To run it,** you need Python 3.11 or later and the companion's library, `ehlib`, which is not on PyPI.
> {getting}
>
> ```
> %pip install {target}
> ```
>
> Then restart the kernel, change the parameters below, and run all cells. Click a folded cell to see its code. A link
> to another chapter opens its notebook, if that is in the same folder."""


def _opening(name: str) -> str:
    offered = f"`{archive.NAME}`, which the book offers beside each notebook and on its Rerunning page"
    if repository := addresses.repository():
        getting = (
            f"[Binder]({addresses.binder(name)}) has both. Elsewhere, install the archive {offered}. "
            f"Or run this in a cell, which installs from [the repository]({repository}):"
        )
    else:
        getting = f"Its sources are in the archive {offered}. Put that in this folder, or upload it to Colab, and run:"
    return OPENING.format(getting=getting, target=addresses.for_pip())


def files(name: str, notebook: Any) -> Files:
    found = {f"{name}.ipynb": nbformat.writes(for_jupyter(name, notebook)).encode()}
    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        note = render.note_of(output)
        stem = f"{name}-{note.get('name')}"
        match note.get("kind"):
            case "table":
                found[f"tables/{stem}.csv"] = base64.b64decode(note["file"])
            case "listing":
                found[f"files/{stem}"] = base64.b64decode(note["file"])
            case "figure":
                found[f"figures/{stem}.pdf"] = base64.b64decode(note["file"])
                found[f"figures/{stem}.png"] = base64.b64decode(output.data["image/png"])
    return {f"files/{path}": content for path, content in found.items()}  # Sphinx publishes this folder as it is


def for_jupyter(name: str, executed: Any) -> Any:
    """A notebook as a reader gets it: in plain Markdown, with its code folded as on the page, and without our notes."""
    notebook, cells = copy.deepcopy(executed), [nbformat.v4.new_markdown_cell(_opening(name))]
    first = render.first_section(notebook)
    for position, cell in enumerate(notebook.cells):
        if render.tagged(cell, "solution") and not render.tagged(cells[-1], "solution"):
            cells.append(nbformat.v4.new_markdown_cell("**Solution**"))
        if cell.cell_type == "markdown":
            cell.source = plain(cell.source, name)
        else:
            _tidy(cell, is_setup=position < first)
        cells.append(cell)
    for number, cell in enumerate(cells, 1):
        cell.id = f"cell-{number}"
    notebook.cells = cells
    return notebook


def _tidy(cell: Any, is_setup: bool) -> None:
    folded = is_setup or render.tagged(cell, "hide-input") or not render.is_code(cell)
    if folded and not (render.tagged(cell, "parameters") or render.tagged(cell, "injected-parameters")):
        cell.metadata.jupyter = {"source_hidden": True}
    cell.outputs = [output for output in cell.outputs if "data" not in output or any(output.data.values())]
    for output in cell.outputs:
        output.get("metadata", {}).pop("ehlib", None)
