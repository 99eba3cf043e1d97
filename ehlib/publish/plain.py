"""MyST as plain Markdown, which JupyterLab and GitHub render.

A parser finds the blocks that only MyST knows, and each is replaced where it stands. A directive becomes a quotation
under its title, a labelled equation gets a number, and a label becomes an anchor. All other lines stay as they were
written, except for their roles and their links to the book's pages.
"""

import itertools
import re

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.attrs import attrs_block_plugin
from mdit_py_plugins.colon_fence import colon_fence_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.myst_blocks import myst_block_plugin

from ehlib.publish import markdown, sources
from ehlib.publish.outline import paper_number

PARSER = MarkdownIt().enable("table").use(colon_fence_plugin).use(dollarmath_plugin).use(myst_block_plugin)
PARSER.use(attrs_block_plugin).core.ruler.enableOnly(["normalize", "block"])  # only the blocks and their lines matter

# The parser does not say where in a line a thing stands. Each of these hides the later ones that it contains.
INLINE = re.compile(
    rf"""
      (?P<escaped>\\.)
    | (?:\{{(?P<role>[\w:]+)\}})? (?P<ticks>`++) (?P<code>.+?) (?P=ticks)
    | (?P<formula>{markdown.FORMULA})
    | \[ (?P<words>(?:\\.|{markdown.FORMULA}|[^][])*+) \] \( (?=\w|\#) (?:(?P<page>\w+)\.md)? (?:\#(?P<place>[^)]+))? \)
    """,
    re.VERBOSE | re.DOTALL,
)
NO_EXPLORER = "*The book's page has a figure with sliders here, which a notebook cannot show.*"


def plain(myst: str, chapter: str) -> str:
    """A piece of a chapter in plain Markdown. Its equations are numbered in the order of the chapter's source."""
    lines, parts, done = myst.split("\n"), [], 0
    for token in PARSER.parse(myst):
        block = _block(token, chapter)
        if block is None or token.map is None:
            continue
        start, end = token.map
        parts.append(_inline(lines[done:start], chapter))
        parts.append(_in_place_of(lines[start], block))
        done = end
    parts.append(_inline(lines[done:], chapter))
    return "".join(parts).strip("\n")


def _block(token: Token, chapter: str) -> str | None:
    """What takes the place of a block, or None if it is ordinary text."""
    match token.type:
        case "colon_fence" | "fence" if token.info.startswith("{"):
            return _quotation(token, chapter)
        case "fence":
            return markdown.fence(token.info, token.content.removesuffix("\n"))
        case "math_block":
            return f"$${_one_line(token.content)}$$"
        case "math_block_label":
            number = _equation_number(token.info, chapter)
            in_paper = f" \\qquad \\text{{{words}}}" if (words := paper_number(token.info)) else ""
            return f"{_anchor(token.info)}\n\n$${_one_line(token.content)}{in_paper} \\tag{{{number}}}$$"
        case "myst_target":
            return _anchor(token.content) + "\n"
        case "attrs_block" | "myst_line_comment":
            return ""
        case "html_block" if 'class="explorer"' in token.content:
            return NO_EXPLORER
    return None


def _in_place_of(line: str, block: str) -> str:
    """A block, indented or quoted as the line on which it starts. That line may also start an item of a list."""
    margin = re.split(r"[:`~$({<%]", line, maxsplit=1)[0]
    next_margin = re.sub(r"[^>]", " ", margin)
    return margin + block.replace("\n", "\n" + next_margin) + "\n"


def _quotation(directive: Token, chapter: str) -> str:
    kind, _, title = directive.info.removeprefix("{").partition("}")
    lines = directive.content.split("\n")
    settings = list(itertools.takewhile(re.compile(r":[\w-]+:").match, lines))
    anchors = [_anchor(line.split()[-1]) for line in settings if line.startswith((":name:", ":label:"))]
    heading = plain(title.strip(), chapter) or kind.rpartition(":")[2].capitalize()
    body = plain("\n".join(lines[len(settings) :]), chapter)
    return _quote(f"{''.join(anchors)}**{heading}**\n\n{body}")


def _quote(text: str) -> str:
    """A table interrupts the quotation, because nbconvert, which shows notebooks on the web, reads none inside one."""
    runs = itertools.groupby(text.split("\n"), lambda line: line.startswith("|"))
    blocks = [(is_table, "\n".join(lines).strip("\n")) for is_table, lines in runs]
    quoted = [block if is_table else "> " + block.replace("\n", "\n> ") for is_table, block in blocks if block]
    return "\n\n".join(quoted) + "\n"  # without a blank line, the next one would join the quotation


def _inline(lines: list[str], chapter: str) -> str:
    def replace(found: re.Match[str]) -> str:
        if found["escaped"] in ("\\$", "\\\\"):  # Jupyter looks for formulas once more after it has read the escapes
            return f"<span>&#{ord(found[0][1])};</span>"
        if found["role"]:
            return _reference(found["role"], found["code"], chapter)
        if found["formula"]:
            return _one_line(found["formula"])
        if found["page"]:
            return _link(INLINE.sub(replace, found["words"]), found["page"], found["place"])
        if found["place"]:
            return f"[{INLINE.sub(replace, found['words'])}](#{_address(chapter, found['place'])})"
        return found[0]

    return INLINE.sub(replace, "".join(f"{line}\n" for line in lines))


def _one_line(formula: str) -> str:
    """Jupyter would take the marks of a quotation or a list on a formula's later lines for mathematics."""
    return " ".join(formula.split())


def _anchor(label: str) -> str:
    return f'<a id="{label}"></a>'


def _equation_number(label: str, chapter: str) -> str:
    """A notebook of an earlier release may have a label that the chapter has lost. The label then stands for itself."""
    source = sources.source(chapter) if chapter in sources.notebooks() else ""
    labels = list(dict.fromkeys(re.findall(r"\$\$ *\(([\w.-]+)\)", source)))
    return str(labels.index(label) + 1) if label in labels else label


def _reference(role: str, target: str, chapter: str) -> str:
    if role == "eq":
        return f"[({_equation_number(target, chapter)})](#{target})"
    words, _, label = target.removesuffix(">").rpartition(" <")
    return f"[{words or label}](#{label})"


def _link(words: str, page: str, place: str | None) -> str:
    """A chapter has a notebook to link to. Any other page exists only in the book, so it is named."""
    headings = sources.headings(page)
    title = headings[0] if headings else page
    if page not in sources.notebooks():
        named = f"“{title}” in the book"
        return named if words.lower() in ("", title.lower()) else f"{words} (see {named})"
    if place is None:
        return f"[{words or title}]({page}.ipynb)"
    return f"[{words or title}]({page}.ipynb#{_address(page, place)})"


def _address(page: str, place: str) -> str:
    """MyST and Jupyter make different addresses of a heading. A label is the same in both."""
    for heading in sources.headings(page):
        in_jupyter = heading.replace(" ", "-")
        if re.sub(r"[^\w-]", "", in_jupyter.lower()) == place:
            return in_jupyter
    return place
