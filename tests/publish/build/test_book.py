"""The build's cache and its failures, on a book of two tiny notebooks."""

import re
import shutil
import subprocess
import sys
import tarfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from ehlib.cli import main
from ehlib.publish import sources
from ehlib.publish.build import archive, execute, record

pytestmark = pytest.mark.slow

HEADER = sources.source("formulation").partition("# %%")[0]
NOTEBOOK = HEADER + '# %% [markdown]\n# # Title\n\n# %%\nprint("the answer is", 6 * 7)\n\n# %%\n{}\n'


@pytest.fixture
def root(tmp_path, monkeypatch):
    shutil.copytree(sources.ROOT / "book/_static", tmp_path / "book/_static")
    for name in ("_config.yml", "CITATION.cff"):
        shutil.copy(sources.ROOT / name, tmp_path / name)
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: index\nchapters: [{file: one}, {file: two}]\n")
    (tmp_path / "book/index.md").write_text("# Version {{ version }}\n")
    (tmp_path / "notebooks").mkdir()
    for name in ("one", "two"):
        (tmp_path / f"notebooks/{name}.py").write_text(NOTEBOOK.format("pass"))
    monkeypatch.setattr(sources, "ROOT", tmp_path)
    monkeypatch.setattr(execute, "WORKERS", 1)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def build(capsys):
    def build(*flags):
        status, err = main(["book", *flags]), capsys.readouterr().err
        return status, re.findall(r"^(\w+): done", err, re.M), err

    return build


def snapshot(root):
    return {path: path.read_bytes() for path in (root / "_build/html").rglob("*") if path.is_file()}


def test_only_what_changed_is_rerun(root, build):
    assert build()[:2] == (0, ["one", "two"])
    assert "the answer is 42" in (root / "_build/html/one.html").read_text(encoding="utf-8")
    assert build()[:2] == (0, [])
    (root / "notebooks/two.py").write_text(NOTEBOOK.format("x = 1"))
    assert build()[:2] == (0, ["two"])
    next(root.glob("_build/.html-cache/one-*")).write_text('{"cells": [')
    assert build()[:2] == (0, ["one"])
    assert build("--force")[:2] == (0, ["one", "two"])


def test_the_archive_follows_the_sources_and_the_pages_lead_to_it(root, build, monkeypatch):
    monkeypatch.delenv("GITHUB_WORKSPACE", raising=False)
    monkeypatch.setenv("GITHUB_REPOSITORY", "owner/name")
    (root / "book/index.md").write_text(
        "# Title\n\n{{ archive_link }} {{ online }}\n\n```text\n{{ companion_bibtex }}\n```\n"
    )
    for readme in (b"first", b"second"):  # No page changes with it.
        (root / "README.md").write_bytes(readme)
        assert build()[0] == 0
        with tarfile.open(root / "_build/html" / archive.NAME) as packed:
            assert packed.extractfile(f"{archive.FOLDER}/README.md").read() == readme
    page = (root / "_build/html/index.html").read_text(encoding="utf-8")
    assert all(words in page for words in (f'href="{archive.NAME}"', "mybinder.org/v2/gh/owner/name/"))
    assert re.search("url.*github.com/owner/name", page)


def test_two_builds_into_one_folder_take_turns(root):
    shutil.copytree(sources.PACKAGE, root / "ehlib")
    command = [sys.executable, "-m", "ehlib", "book"]
    with ThreadPoolExecutor(2) as pool:
        builds = list(pool.map(lambda _: subprocess.run(command, capture_output=True, text=True), range(2)))
    assert [done.returncode for done in builds] == [0, 0]
    assert sorted("one: unchanged" in done.stderr for done in builds) == [False, True]


def test_the_kernel_and_the_environment_are_in_the_fingerprint(root, monkeypatch):
    (root / "kernel").mkdir()
    monkeypatch.setattr(sources, "PACKAGE", root / "kernel")
    seen = {record.kernel_fingerprint()}
    for name, text in (("a.py", "1"), ("a.py", "2"), ("a.csv", "1")):
        (root / "kernel" / name).write_text(text)
        seen.add(record.kernel_fingerprint())
    monkeypatch.setitem(record.packages(), "numpy", "0")
    assert len(seen | {record.kernel_fingerprint()}) == 5


def test_a_failure_names_its_place_keeps_the_old_book_and_resumes(root, build):
    assert build()[0] == 0
    before = snapshot(root)
    (root / "notebooks/one.py").write_text(NOTEBOOK.format("x = 1"))
    for cell, cause in [
        ("1 / 0", "ZeroDivisionError"),
        ("import warnings; warnings.warn('careful')", "careful"),
        ("import os; os._exit(1)", "died"),
        ("raise SystemExit(0)", "stopped early"),
    ]:
        (root / "notebooks/two.py").write_text(NOTEBOOK.format(cell))
        status, _, err = build()
        assert status == 1
        assert all(part in err for part in ("notebook two failed in cell 3", cause, cell))
        assert snapshot(root) == before
    (root / "notebooks/two.py").write_text(NOTEBOOK.format("x = 2"))
    assert build()[:2] == (0, ["two"])

    before = snapshot(root)
    for page, cause in [("[a link](absent.md)", "absent"), ("{{ unknown }}", "no notebook shares")]:
        (root / "book/index.md").write_text(f"# Title\n\n{page}\n")
        status, _, err = build()
        assert (status, cause in err, snapshot(root) == before) == (1, True, True)


def test_a_build_that_reuses_pages_equals_one_from_nothing(root, build):
    (root / "_toc.yml").write_text("format: jb-book\nroot: index\nchapters: [{file: one}, {file: notes}]\n")
    (root / "book/index.md").write_text("# Start\n\nSee [](notes.md#part).\n")

    def pages():
        """Sphinx adds a checksum to the address of a style sheet only once that has been copied."""
        return {path: re.sub(rb"\?v=\w+", b"", text) for path, text in snapshot(root).items() if path.suffix == ".html"}

    assert build()[0] == 1  # the page is not there yet
    for text in ("# Notes\n\n## Part\n", "# Notes\n\n## Part\n\nMore.\n", "# A new title\n\n## Part\n"):
        (root / "book/notes.md").write_text(text)
        assert build()[0] == 0
        reused = pages()
        shutil.rmtree(root / "_build/.html-cache/sphinx")
        assert build()[:2] == (0, [])
        assert pages() == reused
    assert b"A new title" in reused[root / "_build/html/one.html"]

    (root / "book/notes.md").write_text("# A new title\n\n## Another part\n")
    for _ in range(2):  # a warning is not forgotten by the next build
        status, _, err = build()
        assert (status, "part" in err) == (1, True)


def test_sphinx_builds_a_clone_with_the_clones_code_as_read_the_docs_does(root):
    shutil.copytree(sources.PACKAGE, root / "ehlib")
    with (root / "ehlib/__init__.py").open("a") as init:
        init.write('\nMARK = "this is the clone"\n')
    (root / "notebooks/two.py").write_text(NOTEBOOK.format("import ehlib; print(ehlib.MARK)"))
    for tool, *words in (["jupyter-book", "config", "sphinx", "."], ["sphinx-build", "-W", ".", "site"]):
        done = subprocess.run([Path(sys.executable).with_name(tool), *words], capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr
    assert "this is the clone" in (root / "site/two.html").read_text(encoding="utf-8")


def test_a_warning_fails_jupyter_book_too_unless_it_is_suppressed(root):
    def jupyter_book(page):
        (root / "book/index.md").write_text(f"# Title\n\n{page}\n")
        return subprocess.run([Path(sys.executable).with_name("jupyter-book"), "build", "."], capture_output=True)

    shutil.copytree(sources.PACKAGE, root / "ehlib")
    assert jupyter_book("```c\n@ ` ' is not C\n```").returncode == 0
    before = snapshot(root)
    assert jupyter_book("[a link](absent.md)").returncode != 0
    assert snapshot(root) == before
