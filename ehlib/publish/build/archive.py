"""The project's sources as one archive that pip installs. A clone and a wheel made from it give the same bytes."""

import gzip
import io
import tarfile
from pathlib import Path

import ehlib
from ehlib.publish import sources

FOLDER = f"ehlib-{ehlib.__version__}"
NAME = f"{FOLDER}.tar.gz"
TIME = 946_684_800  # Every file is dated 2000-01-01, so that the archive depends on nothing but the sources.

# Only what these patterns name is published, so a reader's own logs and notebooks in a clone stay private.
CODE = ("ehlib/**/*.py", "ehlib/**/*.pyi", "ehlib/data/*-ghi.csv", "ehlib_sphinx.py")
OTHERS = (
    *("README.md", "LICENSE", "CITATION.cff", "pyproject.toml", "requirements.lock", "environment.yml", "postBuild"),
    *("Makefile", ".ci/run", ".github/workflows/*.yml", ".gitignore", "_config.yml", "_toc.yml"),
    *("book/*.md", "book/_static/*", "notebooks/*.py", "benchmarks/**/*.py", "tests/**/*"),
)


def members() -> dict[str, Path]:
    """Each source file, by its name in a clone."""
    return dict(sorted((_find(sources.PACKAGE.parent, CODE) | _find(sources.ROOT, OTHERS)).items()))


def _find(folder: Path, patterns: tuple[str, ...]) -> dict[str, Path]:
    found = {}
    for pattern in patterns:
        for path in folder.glob(pattern):
            place = path.relative_to(folder)
            is_hidden = any(part.startswith(".") for part in place.parts) and not pattern.startswith(".")
            if path.is_file() and not is_hidden and not {"__pycache__", "_book"} & set(place.parts):
                found[place.as_posix()] = path
    return found


def content() -> bytes:
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for name, path in members().items():
            text = path.read_bytes()
            member = tarfile.TarInfo(f"{FOLDER}/{name}")
            member.size, member.mtime = len(text), TIME
            member.mode = 0o755 if text.startswith(b"#!") else 0o644
            archive.addfile(member, io.BytesIO(text))
    return gzip.compress(packed.getvalue(), compresslevel=6, mtime=0)
