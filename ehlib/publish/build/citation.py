"""BibTeX for the companion and the paper, from CITATION.cff."""

from typing import Any


def _entry(key: str, work: dict[str, Any], **more: Any) -> str:
    names = [f"{{{a['name']}}}" if "name" in a else f"{a['family-names']}, {a['given-names']}" for a in work["authors"]]
    fields = {
        "author": " and ".join(names),
        "title": f"{{{work['title']}}}",
        "year": work["year"],
        **more,
        "doi": work.get("doi"),
        "url": work.get("repository-code") or work.get("url"),
    }
    return "".join([f"@misc{{{key},\n", *(f"  {name} = {{{text}}},\n" for name, text in fields.items() if text), "}"])


def facts(cff: dict[str, Any], commit: str | None = None, year: str | None = None) -> dict[str, str]:
    """What the citing page says. The `year` stands in until the file has a date of release."""
    paper = cff["references"][0]
    number = paper["identifiers"][0]["value"].removeprefix("arXiv:")
    known = "its version and commit" if commit else "its version"
    archived = f"Its DOI is {cff['doi']}." if "doi" in cff else f"It has no DOI yet, so the entry gives {known}."
    note = f"Version {cff['version']}" + (f", commit {commit}" if commit else "")
    year = str(cff.get("date-released", ""))[:4] or year
    return {
        "version": cff["version"],
        "archived": archived,
        "paper_bibtex": _entry("garmaroudi-linear-power-control", paper, eprint=number, archiveprefix="arXiv"),
        "companion_bibtex": _entry("ehlib", cff | {"year": year}, note=note),
    }
