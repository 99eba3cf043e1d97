"""What a notebook uses to write its page: checked parameters, prose with computed numbers, figures and tables.

Authors write MyST, and each output shows in Jupyter as plain Markdown. What the build needs besides (the MyST, a PDF, a
CSV) rides in the output's metadata, so an executed notebook is the whole result of a run.
"""

import base64
import inspect
import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import pandas as pd
from IPython import get_ipython
from IPython.display import DisplayHandle, display
from matplotlib.figure import Figure

from ehlib import moved
from ehlib.paper.entry import Entry
from ehlib.publish import markdown, parameters, plots
from ehlib.publish.plain import plain

T = TypeVar("T")
PIXELS_PER_INCH = 104  # of a figure on a wide screen, where its lettering then matches the text
FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")  # how a spreadsheet's formula may start
NUMBER = re.compile(r"[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?%?")  # starts so too, and is left as it is

_chapter = ""  # the notebook that is running, once it has called `begin`


def _show(data: dict[str, str], **notes: Any) -> None:
    display({mime: plain(myst, _chapter) for mime, myst in data.items()}, raw=True, metadata={"ehlib": notes})


def _caption(text: str) -> str:
    return markdown.typeset_numbers(" ".join(text.split()))


def _attachment(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _is_interactive() -> bool:
    """Whether a person runs the cells, and may have added variables. Such a client offers the kernel its keyboard."""
    kernel = getattr(get_ipython(), "kernel", None)
    return kernel is not None and kernel.get_parent().get("content", {}).get("allow_stdin", False)


def begin(notebook: str, namespace: dict[str, Any]) -> dict[str, Any]:
    """Check a notebook's parameters, and put them back into its `namespace` in standard form.

    Papermill passes lists as text, and only warns of a name that it does not know; here that is an error.
    """
    global _chapter
    _chapter = notebook
    names = list(parameters.DOMAINS[notebook])
    if not _is_interactive():
        names += parameters.injected(notebook, namespace)
    values = parameters.check(notebook, {name: namespace[name] for name in names if name in namespace})
    namespace.update(values)
    plots.apply()
    _show({}, kind="parameters", values=values)
    return values


def say(text: str) -> None:
    """Add prose. Anything of the user's in it must have passed through `escape`.

    A number in a formula is typeset properly, even if Python wrote it as 2.8e-06. So it is in a caption or a figure.
    """
    text = markdown.typeset_numbers(inspect.cleandoc(text))
    _show({"text/markdown": text}, kind="prose", text=text)


def share(**facts: Any) -> None:
    """Offer computed values to the book's prose pages, which write them as `{{ name }}`."""
    _show({}, kind="facts", facts={name: str(value) for name, value in facts.items()})


def figure(name: str, drawing: Figure, caption: str, alt: str, legend: int = 2) -> None:
    """Show a figure, with a legend of so many columns for whatever has a label; 0 adds none."""
    plots.finish(drawing, legend)
    png, pdf = io.BytesIO(), io.BytesIO()
    drawing.savefig(png, format="png", dpi=plots.DPI)
    drawing.set_layout_engine(None)  # The layout is settled, and with any engine the figure would be drawn twice.
    drawing.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    image, attachment = _attachment(png.getvalue()), _attachment(pdf.getvalue())
    caption = _caption(caption)
    size = {"width": round(PIXELS_PER_INCH * drawing.get_figwidth())}
    notes = {"kind": "figure", "name": name, "caption": caption, "alt": alt, "file": attachment} | size
    display({"image/png": image, "text/plain": alt}, raw=True, metadata={"ehlib": notes, "image/png": size})
    _show({"text/markdown": f"**Figure.** {caption}"}, kind="caption")


def table(
    name: str,
    rows: Any,
    caption: str,
    formats: Mapping[str, markdown.Format] | None = None,
    shown: Sequence[str] | None = None,
    *,
    headings: Mapping[str, str] | None = None,
) -> None:
    """Show a DataFrame, or what makes one. The CSV has every digit and column; the page only the columns `shown`.

    Scripts read the CSV, so a column keeps its name. `headings` gives the page other words for it. With `shown=[]` the
    caption stands alone, with a link to the file. If the caption is empty too, only the book's list of tables has it.
    """
    frame, caption = pd.DataFrame(rows), _caption(caption)
    visible = frame if shown is None else frame[list(shown)]
    if visible.size:
        body = markdown.table(list(visible), visible.itertuples(index=False), formats, headings)
        body = markdown.typeset_numbers(body)
        text = f"**Table.** {caption}\n\n{body}"
    else:
        body, text = "", f"{caption} `ehlib run` saves it as `tables/{_chapter}-{name}.csv`." if caption else ""
    file = _attachment(_csv(name, frame).encode())
    _show({"text/markdown": text}, kind="table", name=name, caption=caption, body=body, file=file)


def _csv(name: str, frame: pd.DataFrame) -> str:
    """A table's file. A column that had another name in a release is repeated under that name, after all the others."""
    renamed = moved.COLUMNS.get(f"{_chapter}-{name}.csv", {})
    repeated = {old: frame[new] for old, new in renamed.items() if new in frame and old not in frame}
    frame = frame.assign(**repeated)
    for column in frame.select_dtypes(exclude=["number", "bool", "datetime", "timedelta"]):
        frame[column] = pd.Series([_inert(cell) for cell in frame[column]], frame.index, dtype=object)
    return frame.rename(columns=_inert).to_csv(index=False, lineterminator="\n")


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet would take for a formula gets an apostrophe in front, which marks it as text."""
    if isinstance(cell, str | os.PathLike) and FORMULA.match(str(cell)) and not NUMBER.fullmatch(str(cell)):
        return f"'{cell}"
    return cell


def listing(name: str, text: str, language: str, caption: str) -> None:
    """Show a text file as a block of code, and export it as `files/CHAPTER-name`. The name includes its suffix.

    The text needs no escaping. `language` chooses the highlighting, such as "c" or "text".
    """
    caption, body = _caption(caption), markdown.fence(language, text.rstrip("\n"))
    notes = {"kind": "listing", "name": name, "caption": caption, "body": body, "file": _attachment(text.encode())}
    _show({"text/markdown": f"{caption}\n\n{body}"}, **notes)


def against_paper(
    name: str, entries: Iterable[Entry], caption: str, *, headings: Mapping[str, str] | None = None
) -> None:
    """Show ledger entries: each printed value beside ours.

    The columns are Source, Claim, Paper, Ours and Verdict. `headings` gives the page other words for them.
    """
    columns = ["Source", "Claim", "Paper", "Ours", "Verdict"]
    frame = pd.DataFrame([(e.source, e.claim, e.printed, e.ours, e.verdict) for e in entries], columns=columns)
    if frame["Source"].nunique() > 1:  # a column of its own would not fit a phone
        frame["Claim"] += " (" + frame["Source"] + ")"
    table(name, frame, caption, {"Verdict": verdict, "Paper": signed, "Ours": signed}, columns[1:], headings=headings)


def verdict(word: str) -> str:
    return f"**{word}**" if word == "differs" else word


def signed(printed: str) -> str:
    return markdown.escape(printed).replace("-", "−")


def progress(items: Sequence[T], label: str) -> Iterator[T]:
    """The items, with a count on display while they are being worked through."""
    notes: dict[str, Any] = {"raw": True, "metadata": {"ehlib": {"kind": "progress"}}}
    line = DisplayHandle()
    line.display({"text/plain": label}, **notes)
    for done, item in enumerate(items):
        line.update({"text/plain": f"{label}: {done} of {len(items)}"}, **notes)
        yield item
    line.update({"text/plain": ""}, **notes)
