import io
import os
import subprocess
import sys
import tarfile
import zipfile

import pytest

from ehlib.publish import sources
from ehlib.publish.build import archive


def test_the_archive_holds_every_file_that_git_tracks():
    if not (sources.ROOT / ".git").exists():
        pytest.skip("this is not a clone")
    tracked = subprocess.run(["git", "ls-files"], cwd=sources.ROOT, capture_output=True, text=True, check=True).stdout
    assert {name for name in tracked.splitlines() if (sources.ROOT / name).exists()} <= set(archive.members())


def test_a_readers_own_files_in_a_clone_are_not_published(tmp_path, monkeypatch):
    private = ["log.csv", ".env", "notebooks/log.csv", "notebooks/a.ipynb", "ehlib/data/log.csv", "tests/.cache/a"]
    for name in ["notebooks/a.py", "ehlib/a.py", "tests/__pycache__/a.pyc", *private]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    monkeypatch.setattr(sources, "ROOT", tmp_path)
    monkeypatch.setattr(sources, "PACKAGE", tmp_path / "ehlib")
    assert list(archive.members()) == ["ehlib/a.py", "notebooks/a.py"]


@pytest.mark.slow
def test_the_archive_builds_a_wheel_that_gives_the_same_archive(tmp_path):
    content = archive.content()
    with tarfile.open(fileobj=io.BytesIO(content)) as packed:
        packed.extractall(tmp_path, filter="data")
    build = [
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "--outdir",
        tmp_path,
        tmp_path / archive.FOLDER,
    ]
    subprocess.run(build, capture_output=True, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    assert (tmp_path / "site/ehlib_sphinx.py").is_file()
    code = "from ehlib.publish.build import archive; open('again', 'wb').write(archive.content()); print(archive)"
    env = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert str(tmp_path) in done.stdout, done.stderr
    assert (tmp_path / "again").read_bytes() == content
