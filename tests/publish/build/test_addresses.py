import pytest
from nbformat.v4 import new_notebook

from ehlib.publish import sources
from ehlib.publish.build import BuildError, addresses, archive, download


@pytest.fixture
def cite(tmp_path, monkeypatch):
    """A book outside any workflow, and a function that gives its CITATION.cff a repository."""
    monkeypatch.setattr(sources, "ROOT", tmp_path)
    for name in ("REPOSITORY", "WORKSPACE", "SERVER_URL", "SHA"):
        monkeypatch.delenv(f"GITHUB_{name}", raising=False)
    (tmp_path / "CITATION.cff").write_text("title: A\n")
    return lambda address: (tmp_path / "CITATION.cff").write_text(f"repository-code: {address}\n")


def opening():
    return download.for_jupyter("one", new_notebook()).cells[0].source


def test_no_address_is_invented(cite):
    assert (addresses.repository(), addresses.binder()) == (None, None)
    assert f"%pip install {archive.NAME}" in opening()


def test_a_workflow_gives_its_repository_and_its_commit(cite, tmp_path, monkeypatch):
    for name, value in {"REPOSITORY": "owner/name", "WORKSPACE": str(tmp_path), "SHA": "abc"}.items():
        monkeypatch.setenv(f"GITHUB_{name}", value)
    assert "(https://mybinder.org/v2/gh/owner/name/abc?urlpath=lab/tree/notebooks/one.py)" in opening()
    assert "%pip install git+https://github.com/owner/name.git@abc" in opening()
    assert archive.NAME in opening()

    cite("https://github.com/cited/name.git/")
    assert addresses.binder() == "https://mybinder.org/v2/gh/cited/name/HEAD?urlpath=lab/tree/notebooks"


def test_the_workflow_of_a_project_that_only_uses_ehlib_gives_no_address(cite, tmp_path, monkeypatch):
    monkeypatch.setenv("GITHUB_REPOSITORY", "somebody/else")
    monkeypatch.setenv("GITHUB_WORKSPACE", str(tmp_path.parent))
    assert addresses.repository() is None


def test_binder_opens_a_repository_on_any_host(cite):
    cite("https://example.org/a/b")
    assert addresses.binder().startswith("https://mybinder.org/v2/git/https%3A%2F%2Fexample.org%2Fa%2Fb/HEAD")


def test_what_is_no_address_is_refused(cite):
    cite("owner/name")
    with pytest.raises(BuildError, match="repository-code in CITATION"):
        addresses.repository()
