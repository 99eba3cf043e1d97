"""Put finished output into the user's folder, replacing only what an earlier run of the same kind put there.

A hidden list in the folder, `.ehlib-OWNER.json`, names those files. Runs of different notebooks may share a folder.

One process at a time changes a folder. It first copies the new files into a hidden folder `.incoming-*` and writes down
the moves that it plans. It then moves all the old files out, and only then the new ones in, so the two never mix. If it
fails or is interrupted, it undoes its moves. If it is killed, the next process undoes them.
"""

import contextlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import locket

LOCK = ".ehlib-lock"
PLAN = "plan.json"  # in the hidden folder, for as long as there may be moves to undo


def check(out: Path, owner: str, names: Iterable[str]) -> None:
    """Refuse a folder that cannot be written, or in which one of these names is taken by somebody else's file."""
    _require_writable(out)
    with _turn(out) if (out / LOCK).exists() else contextlib.nullcontext():
        _check_names(out, owner, set(names))


def install(built: Path, out: Path, owner: str) -> None:
    """Replace the owner's files by those in `built`: all of them, or none."""
    names = {path.relative_to(built).as_posix() for path in built.rglob("*") if path.is_file()}
    names.discard(".buildinfo")  # Sphinx's note to itself
    manifest = f".ehlib-{owner}.json"
    check(out, owner, names)
    out.mkdir(parents=True, exist_ok=True)
    with _turn(out):
        _check_names(out, owner, names)  # Another process may have written there in the meantime.
        of_others = {name for other in _manifests(out, owner) if other.name != manifest for name in _listed(other)}
        replaced = names | (_listed(out / manifest) - of_others)
        leaving = [name for name in [manifest, *_records_last(replaced)] if _is_file(out / name)]
        entering = [manifest, *_records_last(names)]

        incoming = Path(tempfile.mkdtemp(prefix=".incoming-", dir=out))
        try:
            for name in names:
                (incoming / "new" / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(built / name, incoming / "new" / name)  # A read-only file gives a writable copy.
            _write_list(incoming / "new" / manifest, sorted(names))
            _write_list(incoming / PLAN, entering)
            for name in reversed(leaving):
                _move(name, out, incoming / "old")
            for name in entering:
                _move(name, incoming / "new", out)
            (incoming / PLAN).unlink()
        finally:
            _clear(incoming)
            _remove_empty_folders(out, replaced)


@contextlib.contextmanager
def _turn(out: Path) -> Iterator[None]:
    """Wait until no other process is changing the folder, and clear what a killed one has left."""
    with locket.lock_file(out / LOCK):
        for incoming in out.glob(".incoming-*/"):
            _clear(incoming)
        yield


def _clear(incoming: Path) -> None:
    """Remove the hidden folder. If its plan was not completed, first put every file back where it was."""
    out, old = incoming.parent, incoming / "old"
    if entering := _listed(incoming / PLAN):
        for name in reversed(_records_last(entering)):
            if not (incoming / "new" / name).exists() and _is_file(out / name):
                _move(name, out, incoming / "new")
        for name in _records_last(path.relative_to(old).as_posix() for path in old.rglob("*") if _is_file(path)):
            _move(name, old, out)
        (incoming / PLAN).unlink()
        _remove_empty_folders(out, entering)
    shutil.rmtree(incoming, ignore_errors=True)


def _records_last(names: Iterable[str]) -> list[str]:
    """The order in which files enter. A record is the last to come and the first to go, so its files are all there."""
    return sorted(names, key=lambda name: (name.endswith(".json") and not name.startswith("."), name))


def _move(name: str, source: Path, target: Path) -> None:
    (target / name).parent.mkdir(parents=True, exist_ok=True)
    (source / name).replace(target / name)


def _is_file(path: Path) -> bool:
    return path.is_file() or path.is_symlink()


def _remove_empty_folders(out: Path, names: set[str]) -> None:
    for folder in sorted({folder for name in names for folder in Path(name).parents[:-1]}, reverse=True):
        with contextlib.suppress(OSError):
            (out / folder).rmdir()


def _write_list(path: Path, names: list[str]) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps({"format": 1, "files": names}), encoding="utf-8")


def _listed(path: Path) -> set[str]:
    """The names in a list of files, less any that leads out of the folder. An absent or damaged list has none."""
    try:
        names = {str(name) for name in json.loads(path.read_text(encoding="utf-8"))["files"]}
    except (OSError, ValueError, KeyError, TypeError):
        return set()
    return {name for name in names if not Path(name).anchor and ".." not in Path(name).parts}


def _manifests(out: Path, owner: str) -> list[Path]:
    """The lists of all owners of this kind, which is "book" or "run"."""
    return list(out.glob(f".ehlib-{owner.partition('-')[0]}*.json"))


def _require_writable(folder: Path) -> None:
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        raise ValueError(f"--out must be a folder that can be written, but {nearest} is not")


def _check_names(out: Path, owner: str, names: set[str]) -> None:
    ours = set().union(*map(_listed, _manifests(out, owner)))
    for name in sorted(names):
        blocked = any((out / parent).is_file() for parent in Path(name).parents) or (out / name).is_dir()
        if blocked or (name not in ours and os.path.lexists(out / name)):
            raise ValueError(f"{out / name} would replace a file that this command did not write; choose another --out")
    for folder in sorted({(out / name).parent for name in names | _listed(out / f".ehlib-{owner}.json")}):
        if folder.is_dir():
            _require_writable(folder)
