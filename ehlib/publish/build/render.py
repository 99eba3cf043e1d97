"""An executed notebook as a MyST page.

The tag `hide-input` folds a cell's code. `solution` puts neighbouring cells into one folded block, and so does
`details`, under the bold line with which the first of them begins. A cell that only calls `say` is prose. The code
before the first heading is folded beneath the chapter's answer.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from ehlib.publish import markdown, parameters
from ehlib.publish.markdown import fence


def notes(notebook: Any, kind: str) -> list[dict[str, Any]]:
    """What the functions of `page` left in a notebook's outputs."""
    found = (note_of(output) for cell in notebook.cells for output in cell.get("outputs", []))
    return [note for note in found if note.get("kind") == kind]


def values(notebook: Any) -> dict[str, Any]:
    """The parameters with which a notebook ran."""
    return {name: value for note in notes(notebook, "parameters") for name, value in note["values"].items()}


def note_of(output: Any) -> dict[str, Any]:
    return output.get("metadata", {}).get("ehlib", {})


def link(text: str, file: str) -> str:
    """A link to a file that is published beside the pages."""
    return f'<a href="{file}" download>{text}</a>'


def page(name: str, notebook: Any, offers: Sequence[str] = ()) -> str:
    """`offers` are further links, which stand beside the one to the notebook."""
    cells, first = notebook.cells, first_section(notebook)
    blocks = [block for cell in cells[:first] for block in _blocks(name, cell, code=False)]
    if first:
        blocks.append(_rerun(name, notebook, [cell.source for cell in cells[:first] if is_code(cell)]))
        blocks.append(_offer(" · ".join([link("Download this chapter as a notebook", f"{name}.ipynb"), *offers])))
    for fold, group in itertools.groupby(cells[first:], _fold):
        text = "\n\n".join(block for cell in group for block in _blocks(name, cell, code=True))
        if fold == "solution":
            text = fence("{dropdown} Solution", text)
        elif fold == "details":
            title, _, text = text.partition("\n")
            text = fence(f"{{dropdown}} {title.strip('*')}", text.lstrip("\n"))
        blocks.append(text)
    return "\n\n".join(blocks) + "\n"


def first_section(notebook: Any) -> int:
    """The position of the first cell after the chapter's question, set-up and answer."""
    cells = enumerate(notebook.cells)
    return next((k for k, cell in cells if cell.cell_type == "markdown" and cell.source.startswith("## ")), 0)


def tagged(cell: Any, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def _fold(cell: Any) -> str | None:
    return next((tag for tag in ("solution", "details") if tagged(cell, tag)), None)


def is_code(cell: Any) -> bool:
    return cell.cell_type == "code" and not cell.source.startswith("say(")


def _rerun(name: str, notebook: Any, code: list[str]) -> str:
    known, used = parameters.declared(name), values(notebook)
    rows = [(key, parameters.spell(value), known[key][1]) for key, value in used.items()]
    body = [
        markdown.table(["Parameter", "Value", "Meaning"], rows, {"Parameter": "`{}`".format, "Value": markdown.escape}),
        f"Change any of them with `ehlib run {name} -p NAME VALUE`. This code sets the chapter up:",
        fence("python", "\n\n".join(code)),
    ]
    return fence("{dropdown} Parameters and set-up", "\n\n".join(body), **{"class-container": "folded"})


def _offer(line: str) -> str:
    """A line in small print that offers a file."""
    return f"{{.download}}\n{line}"


def _blocks(name: str, cell: Any, code: bool) -> Iterator[str]:
    if cell.cell_type == "markdown":
        yield cell.source
        return
    source = [fence("python", cell.source)] if code and is_code(cell) else []
    folded = tagged(cell, "hide-input")
    yield from [] if folded else source
    yield from filter(None, (_output(name, output) for output in cell.outputs))
    if folded and source:
        yield fence("{dropdown} Show the code", source[0], **{"class-container": "folded"})


def _output(name: str, output: Any) -> str:
    note = note_of(output)
    stem = f"{name}-{note.get('name')}"
    match note.get("kind"):
        case "prose":
            return note["text"]
        case "figure":
            caption = f"{note['caption']} {link('PDF', f'figures/{stem}.pdf')}"
            options = {"alt": note["alt"], "name": f"figure-{stem}", "width": f"{note['width']}px"}
            return fence(f"{{figure}} files/figures/{stem}.png", caption, **options)
        case "table" if not note["body"] and not note["caption"]:
            return ""
        case "table":
            caption = f"{note['caption']} {link('CSV', f'tables/{stem}.csv')}"
            return (
                fence(f"{{table}} {caption}", note["body"], name=f"table-{stem}") if note["body"] else _offer(caption)
            )
        case "listing":
            return _offer(f"{note['caption']} {link(stem, f'files/{stem}')}") + f"\n\n{note['body']}"
        case None:
            text = output.get("text") or output.data.get("text/plain", "")
            return fence("{code-block} text", text.rstrip(), **{"class": "printed"})
    return ""
