"""A Sphinx extension that leads from the paper to the book, by joining the paper's outline to the build's ledger.

It writes the tables of `paper_map.md`, and gives the search page the paper's labels and printed numbers, which
`_static/paper-search.js` looks up.
"""

import csv
import json
import re
from collections import Counter
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from sphinx.search.en import SearchEnglish

from ehlib.paper.entry import HOLDS
from ehlib.paper.ledger import CAVEATS
from ehlib.paper.misprints import MISPRINTS
from ehlib.publish import markdown
from ehlib.publish.outline import PARTS, SECTIONS, Part

PAGE = "paper_map"
MARK = "% The build puts the paper's outline here."
LEDGER = "files/tables/claims-ledger.csv"
WORD = r"\d+(?:\.\d+)+|\w+"  # unlike Sphinx's own words, a number keeps its point

Claim = dict[str, str]  # a row of the ledger


def labels_in(text: str) -> set[str]:
    """The paper's labels that a text names.

    >>> sorted(labels_in("Abstract, Sections I and III-D"))
    ['Abstract', 'Section I', 'Section III-D']
    """
    number = r"(?:[IV]+(?:-[A-D]\d?)?|[A-D\d](?:\.\d+)?)\b"
    found = {"Abstract"} if "Abstract" in text else set()
    for kind, numbers in re.findall(rf"([A-Z][a-z]+?)s? ({number}(?: and {number})?)", text):
        found |= {f"{kind} {each}" for each in numbers.split(" and ")}
    return found


def contents(part: Part) -> list[Part]:
    """A part, and what it holds: a section or an appendix runs until the next one that is not inside it."""
    held = [part]
    if part.is_division:
        inside = re.compile(rf"{part.label}(-[A-D]\d?|\d)")
        for later in PARTS[PARTS.index(part) + 1 :]:
            if later.is_division and not inside.fullmatch(later.label):
                break
            held.append(later)
    return held


def is_claim_of(part: Part, claim: Claim) -> bool:
    return part.label in labels_in(claim["source"]) or any(fnmatchcase(claim["id"], each) for each in part.claims)


def verdict(part: Part, ledger: list[Claim]) -> str:
    """What the ledger says of a part and of all that it holds, in Markdown."""
    held = contents(part)
    claims = [claim for claim in ledger if any(is_claim_of(each, claim) for each in held)]
    counts = Counter(claim["verdict"] for claim in claims)
    words = []
    for word in ("reproduced", "supported"):
        if counts[word]:
            words.append(word if len(counts) == 1 else f"{counts[word]} {word}")
    if counts["differs"]:
        words.append(f"[**{counts['differs']} differing**](claims.md#the-differences)")
    caveats = Counter(CAVEATS[claim["id"]] for claim in claims if claim["id"] in CAVEATS)
    words += [f"[{caveat} for {count}](claims.md#two-caveats)" for caveat, count in caveats.items()]
    words += [part.note] if part.note else []
    if any(part.label in labels_in(place) for place, _, _ in MISPRINTS):
        words.append("[misprint](claims.md#misprints)")
    return ", ".join(words)


def address(part: Part) -> str:
    return part.place.replace("#", ".html#")


def _about(part: Part) -> str:
    """What a part is, with the numbers of its equations unless its label has them."""
    if not part.equations or part.label.startswith("Equation"):
        return part.about
    first, last = part.equations
    return f"{part.about}, ({first})" if first == last else f"{part.about}, ({first})–({last})"


def tables(ledger: list[Claim]) -> str:
    lines = []
    for heading, parts in SECTIONS.items():
        lines += [f"## {heading}", "", "{.outline}", "| In the paper | Verdict |", "|:--|:--|"]
        for part in parts:
            link = f'<a href="{address(part)}">{part.label}</a>'
            lines.append(f"| {link} {markdown.typeset(_about(part))} | {verdict(part, ledger)} |")
        lines.append("")
    return "\n".join(lines)


def search_entries(ledger: list[Claim]) -> dict[str, list[dict[str, Any]]]:
    """Each label and each printed number, with its place. A number that several parts print is listed for each."""
    labels = []
    for part in PARTS:
        own = [] if part.label.startswith("Equation") else [part.label]
        names = own + [f"Equation {number}" for number in part.numbers]
        labels.append({"names": names, "title": part.label, "about": _about(part), "address": address(part)})

    numbers = []
    printed_numbers = [claim for claim in ledger if claim["printed"] != HOLDS]
    for claim in sorted(printed_numbers, key=lambda claim: claim["id"].startswith("table")):  # Tables come last.
        printed, about = claim["printed"].lstrip("≤≥ -"), f"{claim['claim']} Verdict: {claim['verdict']}."
        for part in _homes(claim):
            numbers.append({"printed": printed, "title": part.label, "about": about, "address": address(part)})
    return {"labels": labels, "numbers": numbers}


def _homes(claim: Claim) -> list[Part]:
    """The statements and then the tables that make a claim. Only if there is none, the sections that do."""
    parts = [part for part in PARTS if is_claim_of(part, claim)]
    narrow = [part for part in parts if not part.is_division]
    return sorted(narrow, key=lambda part: part.label.startswith("Table")) or parts[::-1]


class EnglishWithNumbers(SearchEnglish):
    """Full-text search in which 0.6530 and 4.5 are words."""

    js_splitter_code = r"var splitQuery = (query) => query.match(/\d+(?:\.\d+)+|[\p{L}\p{N}_]+/gu) ?? [];"

    def split(self, input: str) -> list[str]:
        return re.findall(WORD, input)


def _ledger(app: Any) -> list[Claim]:
    return list(csv.DictReader(Path(app.srcdir, LEDGER).read_text(encoding="utf-8").splitlines()))


def _write_tables(app: Any, page: str, source: list[str]) -> None:
    if page == PAGE:
        app.env.note_dependency(LEDGER)
        source[0] = source[0].replace(MARK, tables(_ledger(app)))


def _equip_search(app: Any, page: str, *_: Any) -> None:
    if page == "search" and PAGE in app.env.found_docs:  # the rerun of one chapter has no map
        app.add_js_file(None, body=f"const PAPER = {json.dumps(search_entries(_ledger(app)))};")
        app.add_js_file("paper-search.js")


def setup(app: Any) -> dict[str, bool]:
    app.add_search_language(EnglishWithNumbers)
    app.connect("source-read", _write_tables)
    app.connect("html-page-context", _equip_search)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
