"""Where the project can be found online, as far as CITATION.cff or a GitHub workflow says. No address is guessed."""

import os
import re
from pathlib import Path
from urllib.parse import quote

from ehlib.publish import sources
from ehlib.publish.build import BuildError, archive, site


def _cited(key: str) -> str | None:
    """An address in CITATION.cff, with any character escaped that would end a link or a shell's word."""
    if not (sources.ROOT / "CITATION.cff").exists() or not (address := site.settings("CITATION.cff").get(key)):
        return None
    if not re.match(r"(https?|s?ftp)://[^/\s]", str(address)):
        raise BuildError(f"{key} in CITATION.cff must be an address that starts with https://, got {address!r:.60}")
    return quote(address.strip(), safe="/:%@?=+,#").rstrip("/")


def _of_workflow() -> str | None:
    """The repository whose workflow is running, unless that is somebody's project that merely uses ehlib."""
    name = os.environ.get("GITHUB_REPOSITORY")
    if not name or Path(os.environ.get("GITHUB_WORKSPACE", sources.ROOT)).resolve() != sources.ROOT:
        return None
    return f"{os.environ.get('GITHUB_SERVER_URL', 'https://github.com')}/{name}"


def repository() -> str | None:
    address = _cited("repository-code") or _of_workflow()
    return address and address.removesuffix(".git")


def _revision() -> str:
    """The workflow's commit is known to be in its repository. A local one may never have been pushed."""
    return os.environ.get("GITHUB_SHA", "HEAD") if repository() == _of_workflow() else "HEAD"


def binder(chapter: str | None = None) -> str | None:
    """The address at which Binder opens the repository, or one chapter's notebook in it."""
    if not (address := repository()):
        return None
    on_github = re.fullmatch(r"https://github\.com/([^/]+/[^/]+)", address)
    place = f"gh/{on_github[1]}" if on_github else f"git/{quote(address, safe='')}"
    opened = f"notebooks/{chapter}.py" if chapter else "notebooks"
    return f"https://mybinder.org/v2/{place}/{_revision()}?urlpath=lab/tree/{opened}"


def for_pip() -> str:
    """What to write after `pip install`: the repository if it is known, and otherwise the downloaded archive."""
    if not (address := repository()):
        return archive.NAME
    return f"git+{address}.git" + ("" if _revision() == "HEAD" else f"@{_revision()}")
