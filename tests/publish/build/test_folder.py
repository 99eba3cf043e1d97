import itertools
import os
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from ehlib.publish.build import folder


def install(out, owner, files):
    with tempfile.TemporaryDirectory() as built:
        for name, text in files.items():
            Path(built, name).parent.mkdir(exist_ok=True)
            Path(built, name).write_text(text)
        folder.install(Path(built), out, owner)


def content(out):
    return {path.relative_to(out).as_posix(): path.read_text() for path in out.rglob("[!.]*") if path.is_file()}


def test_a_rerun_replaces_its_own_files_and_no_others(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    install(tmp_path, "run-a", {"a.html": "1", "tables/old.csv": "1", "style.css": "1"})
    install(tmp_path, "run-b", {"b.html": "2", "style.css": "2"})
    install(tmp_path, "run-a", {"a.html": "3"})
    assert content(tmp_path) == {"notes.txt": "mine", "a.html": "3", "b.html": "2", "style.css": "2"}


@pytest.mark.parametrize("name", ["index.html", "tables", "z.html/inside"])
def test_a_file_of_the_users_is_never_replaced(name, tmp_path):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    with pytest.raises(ValueError, match="choose another --out"):
        install(tmp_path, "book", {"a.html": "", "index.html": "", "tables/t.csv": "", "z.html": ""})
    assert content(tmp_path) == {name: "mine"}


def test_a_run_does_not_overwrite_the_book(tmp_path):
    install(tmp_path, "book", {"a.html": "book"})
    with pytest.raises(ValueError, match=r"a\.html"):
        install(tmp_path, "run-a", {"a.html": "run"})


def test_a_full_disk_leaves_the_old_files(tmp_path, monkeypatch):
    install(tmp_path, "book", {"a": "old", "b": "old"})

    def copy(source, target, real=shutil.copyfile):
        if source.name == "b":
            raise OSError("No space left on device")
        real(source, target)

    monkeypatch.setattr(shutil, "copyfile", copy)
    with pytest.raises(OSError, match="No space"):
        install(tmp_path, "book", {"a": "new", "b": "new"})
    assert content(tmp_path) == {"a": "old", "b": "old"}


def test_a_list_in_format_1_is_read_and_reaches_nothing_outside(tmp_path):
    (out := tmp_path / "out").mkdir()
    for path in (tmp_path / "outside", out / "stale"):
        path.write_text("")
    (out / ".ehlib-book.json").write_text('{"format": 1, "files": ["stale", "../outside"]}')
    install(out, "book", {"a": ""})
    assert set(content(tmp_path)) == {"outside", "out/a"}


OLD = {"a.html": "old", "a.json": "old", "tables/t.csv": "old", "files/gone.h": "old"}
NEW = {"a.html": "new", "a.json": "new", "tables/t.csv": "new", "figures/f.png": "new"}
MOVES = 10  # Each of those files and the hidden list moves once.


def everything(out):
    return {path.relative_to(out).as_posix(): path.is_file() and path.read_text() for path in out.rglob("*")}


def fail_at(number, error, monkeypatch, before=lambda: None):
    count, real = itertools.count(), Path.replace

    def replace(source, target):
        if next(count) == number:
            before()
            raise error
        return real(source, target)

    monkeypatch.setattr(Path, "replace", replace)


@pytest.mark.parametrize("error", [KeyboardInterrupt, PermissionError])
@pytest.mark.parametrize("move", range(MOVES))
def test_a_failure_during_the_moves_leaves_the_old_output(move, error, tmp_path, monkeypatch):
    install(tmp_path, "run-a", OLD)
    before = everything(tmp_path)
    fail_at(move, error, monkeypatch)
    with pytest.raises(error):
        install(tmp_path, "run-a", NEW)
    assert everything(tmp_path) == before


@pytest.mark.parametrize("move", range(MOVES))
def test_a_killed_run_leaves_no_false_record_and_the_next_run_undoes_it(move, tmp_path, monkeypatch):
    out, killed = tmp_path / "out", tmp_path / "killed"
    install(out, "run-a", OLD)
    fail_at(move, OSError, monkeypatch, before=lambda: shutil.copytree(out, killed))  # as a kill would leave it
    with pytest.raises(OSError):
        install(out, "run-a", NEW)
    left = {name: text for name, text in content(killed).items() if not name.startswith(".")}
    assert left == OLD or "a.json" not in left
    assert len(set(left.values())) <= 1

    for place in (out, killed):
        install(place, "run-b", {"b.html": "other"})
    assert everything(killed) == everything(out)


def test_what_an_earlier_release_left_when_it_was_killed_is_cleared(tmp_path):
    (tmp_path / ".incoming-abc/tables").mkdir(parents=True)
    install(tmp_path, "run-a", NEW)
    assert not list(tmp_path.glob(".incoming-*"))


def test_a_folder_inside_that_cannot_be_written_is_refused_before_the_run(tmp_path, monkeypatch):
    install(tmp_path, "run-a", OLD)
    monkeypatch.setattr(os, "access", lambda path, mode: path.name != "tables")  # chmod would not stop root
    with pytest.raises(ValueError, match="tables is not"):
        folder.check(tmp_path, "run-a", ["a.html"])


def test_runs_at_once_take_turns(tmp_path):
    def run(number):
        install(tmp_path, "run-a", dict.fromkeys([*NEW, f"tables/{number}.csv"], str(number)))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(run, range(12)))
    (last,) = set(content(tmp_path).values())
    assert set(content(tmp_path)) == {*NEW, f"tables/{last}.csv"}
