import os
import subprocess
import sys

import numba
import pytest

from ehlib.control.jit import jit

PROGRAM = """
from ehlib.control.jit import jit

@jit
def add(x, y):
    return x + y

@jit
def double(x):
    return add(x, x)

print(double(add(20, 1)), len(double.stats.cache_hits))
"""


@pytest.mark.slow
@pytest.mark.parametrize(("suffix", "content"), [("nbi", b""), ("nbi", b"\x80\x05junk"), ("nbc", b"")])
def test_a_damaged_cache_is_compiled_again_and_repaired(tmp_path, suffix, content):
    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-W", "error", tmp_path / "program.py"]
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout.split()

    (tmp_path / "program.py").write_text(PROGRAM)
    assert run() == ["42", "0"]
    for file in tmp_path.glob(f"cache/*/*.{suffix}"):
        file.write_bytes(content)
    assert run() == ["42", "0"]
    assert run() == ["42", "1"]


def test_a_loop_runs_although_its_cache_can_be_neither_read_nor_emptied(tmp_path, monkeypatch):
    def half(x):
        return x / 2

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert jit(half)(3) == 1.5
    (index,) = tmp_path.glob("*/*.nbi")
    index.unlink()
    index.mkdir()
    assert jit(half)(3) == 1.5
