"""All that Sphinx needs for the book: a page for each executed notebook, and the prose pages with their facts."""

import json
import re
from pathlib import Path
from typing import Any

from ehlib.publish import markdown, parameters, sources
from ehlib.publish.build import BuildError, addresses, archive, citation, download, record, render, site

MAIN_PACKAGES = ("numpy", "scipy", "mpmath", "sympy", "numba", "pandas", "matplotlib", "papermill", "jupyter-book")


def gather(notebooks: dict[str, Any]) -> site.Files:
    used = record.record(parameters={name: render.values(notebook) for name, notebook in notebooks.items()})
    year = record.commit_year() or site.settings("_config.yml")["copyright"]
    cited = site.settings("CITATION.cff") | {"repository-code": addresses.repository()}
    facts = citation.facts(cited, used["commit"], year) | _about(used, notebooks) | _getting()
    files = {"files/build.json": json.dumps(used, indent=2).encode()}
    for name, notebook in notebooks.items():
        files |= download.files(name, notebook) | {f"{name}.md": render.page(name, notebook, _offers(name)).encode()}
        for note in render.notes(notebook, "facts"):
            facts |= note["facts"]
    return files | {path.name: _fill(path, facts).encode() for path in (sources.ROOT / "book").glob("[!.]*.md")}


def _offers(chapter: str) -> list[str]:
    """What a reader needs to run a chapter's notebook."""
    offers = [
        render.link("Download its library", archive.NAME),
        '<a href="rerunning.html#getting-it">How to install</a>',
    ]
    if repository := addresses.repository():
        offers += [f"[Run on Binder]({addresses.binder(chapter)})", f"[Repository]({repository})"]
    return offers


def _getting() -> dict[str, str]:
    """What the pages say about where the sources are."""
    online = ""
    if repository := addresses.repository():
        online = (
            f"The sources are also in [the repository]({repository}), "
            f"and [Binder]({addresses.binder()}) runs the notebooks in your browser."
        )
    return {"archive": archive.NAME, "archive_link": render.link(archive.NAME, archive.NAME), "online": online}


def _about(used: dict[str, Any], notebooks: dict[str, Any]) -> dict[str, str]:
    """What the pages say about this build."""
    versions = [
        ("ehlib", used["ehlib"]),
        ("Commit", used["commit"] or "none recorded"),
        ("Python", f"{used['python']} on {used['platform']}"),
        *((name, used["packages"].get(name)) for name in MAIN_PACKAGES),
    ]
    seeds = [(name, values["seed"]) for name, values in used["parameters"].items() if "seed" in values]
    tables, listings = [], []
    for name, notebook in notebooks.items():
        files = [render.link(n["name"], f"tables/{name}-{n['name']}.csv") for n in render.notes(notebook, "table")]
        tables.append(f"- []({name}.md): {', '.join(files)}")
        rows = [
            (key, parameters.spell(default), f"{meaning} Takes {parameters.DOMAINS[name][key].allowed}.")
            for key, (default, meaning) in parameters.declared(name).items()
        ]
        listing = markdown.table(["Parameter", "Default", "Meaning"], rows, {"Parameter": "`{}`".format})
        listings.append(markdown.fence(f"{{dropdown}} {name}", listing))
    return {
        "versions": markdown.table(["Component", "Version"], versions),
        "seeds": markdown.table(["Notebook", "Seed"], seeds),
        "tables": "\n".join(tables),
        "parameters": "\n\n".join(listings),
    }


def _fill(path: Path, facts: dict[str, str]) -> str:
    def value(match: re.Match[str]) -> str:
        if match[1] not in facts:
            raise BuildError(f"{path.name} asks for {match[0]}, which no notebook shares")
        return facts[match[1]]

    return re.sub(r"\{\{ (\w+) \}\}", value, path.read_text(encoding="utf-8"))
