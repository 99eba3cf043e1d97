import contextlib
import json
import os
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from ehlib.cli import main
from ehlib.paper import ledger
from ehlib.publish import parameters, sources
from ehlib.publish.build import execute, verify
from ehlib.theory import slopes


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "required: command"),
        ("book --bogus", "unrecognized arguments"),
        ("run simulation", "did you mean 'simulations'"),
        ("run simulations -p nmrc 0.3", "did you mean 'nmcr'"),
        ("run simulations -p nmcr", "expected 2 arguments"),
        ("run simulations -p nmcr 0.1 -p nmcr 0.2", "given twice"),
        ("run simulations -p nsnr_db -50,12", "nsnr_db must be in [-20, 40], got -50"),
        ("run simulations -p nmcr 2", "at most 1 while family includes bernoulli"),
        ("run simulations -p slots 1e7", "the limit is"),
        ("run simulations -p fading rice", "one of static, rayleigh"),
        ("run greedy_bounds -p mean 9", "between low and high"),
        ("run your_system -p trace absent.csv", "absent.csv"),
        ("run your_system -p trace ~absent.csv", "absent.csv"),
        ("run your_system -p trace log.csv", "set negative to"),
        ("run your_system -p trace log.csv -p law exponential(1)", "not both"),
        ("run your_system -p capacity 1e30", "capacity times scale"),
        ("run your_node -p storage 3W", "storage must be an energy"),
        ("run your_node -p storage 0.1", "storage must be at least 0.8316 J"),
        ("run your_node -p load 1W", "mean harvest of 0.01073 W"),
        ("run formulation --out log.csv", "must be a folder"),
        ("book --out log.csv/site", "must be a folder"),
    ],
)
@pytest.mark.parametrize("kernel", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_bad_input_exits_with_2_and_one_line_and_writes_nothing(kernel, words, message, tmp_path, monkeypatch, capsys):
    if not kernel:  # A log is checked while the kernel starts, and stopping that takes a second.
        monkeypatch.setattr(execute, "started", lambda jobs: contextlib.nullcontext(([], "")))
    monkeypatch.chdir(tmp_path)
    Path("log.csv").write_text("energy\n1\n-0.1\n3\n")
    assert main(words.split()) == 2
    out, err = capsys.readouterr()
    assert message in err
    assert (out, err.count("\n")) == ("", 1)
    assert [path.name for path in tmp_path.iterdir()] == ["log.csv"]


@pytest.mark.parametrize("name", sources.notebooks())
def test_list_gives_each_default_meaning_and_range(name, capsys):
    assert main(["run", name.replace("_", "-").upper(), "--list"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in lines[::3]] == list(parameters.DOMAINS[name])
    assert all(line.endswith(".") for line in lines[1::3] + lines[2::3])


@pytest.mark.slow
def test_verify_exports_the_whole_ledger(tmp_path):
    done = subprocess.run([sys.executable, "-m", "ehlib", "verify", "--json"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr
    rows = json.loads(done.stdout, parse_constant=pytest.fail)
    ids = {row["id"] for row in rows}
    assert len(ids) == len(rows) > 80
    assert all(row["source"] and row["printed"] and row["reason"] for row in rows)
    assert {row["id"] for row in rows if row["verdict"] == "differs"} == set(ledger.DOCUMENTED)
    assert [sum(row["source"] == f"Table {n}" for row in rows) for n in ("I", "III", "IV", "V")] == [9, 12, 32, 25]
    numbered = {each.partition("-")[2] for each in ids if each.startswith(("prop", "lemma", "theorem", "corollary"))}
    assert numbered == {"3.1", "d.1", *(f"4.{k}" for k in range(1, 17))}
    assert {f"conjecture-4.{k}" for k in (1, 2, 3)} <= ids


def test_verify_exits_with_1_on_a_new_difference(monkeypatch, capsys):
    monkeypatch.setattr(verify, "ProcessPoolExecutor", lambda *_: ThreadPoolExecutor(1))
    monkeypatch.setattr(ledger, "CHAPTERS", ("optimal_slopes",))
    monkeypatch.setattr(slopes, "factor_slope_approx", lambda p, f=slopes.factor_slope_approx: f(p) * 0.999)
    assert main(["verify"]) == 1
    out, err = capsys.readouterr()
    assert "1 not as documented" in out
    assert "text.factor-approximation" in err


@pytest.mark.slow
def test_a_run_needs_no_writable_install_or_home_and_ignores_the_users_kernels(tmp_path):
    """A file in the place of each cache folder stops even root from writing there."""
    package = tmp_path / "site/ehlib"
    shutil.copytree(sources.PACKAGE, package, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("book", "notebooks"):
        shutil.copytree(sources.ROOT / name, package / "_book" / name)
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(sources.ROOT / name, package / "_book")
    for init in list(package.rglob("__init__.py")):
        (init.parent / "__pycache__").touch()
    (home := tmp_path / "home").touch()
    (kernel := tmp_path / "jupyter/kernels/python3").mkdir(parents=True)
    (kernel / "kernel.json").write_text(json.dumps({"argv": ["false"], "display_name": "", "language": "python"}))
    (tmp_path / "matplotlibrc").write_text("no.such.key: 1\n")
    before = sorted(package.rglob("*"))
    env = {key: value for key, value in os.environ.items() if not key.startswith(("XDG_", "NUMBA_", "MPL"))}
    env |= {"HOME": str(home), "PYTHONPATH": str(package.parent), "JUPYTER_PATH": str(tmp_path / "jupyter")}
    env |= {"MATPLOTLIBRC": str(tmp_path / "matplotlibrc")}
    words = shlex.split("run simulations -p nmcr 3e-1 -p nsnr_db -5,12 -p family Uniform -p slots 1e3")
    done = subprocess.run([sys.executable, "-m", "ehlib", *words], cwd=tmp_path, env=env, capture_output=True)
    assert done.returncode == 0, done.stderr
    record = json.loads((tmp_path / "_build/run/simulations/simulations.json").read_text())
    assert (record["parameters"]["nsnr_db"], record["commit"]) == ([-5, 12], None)
    assert sorted(package.rglob("*")) == before


def test_a_run_in_a_clone_uses_the_clones_code_whatever_is_installed(tmp_path):
    """The one notebook of the quick tests. The user's start-up file and Matplotlib backend would each break it."""
    for name in ("ehlib", "book", "notebooks"):
        shutil.copytree(sources.ROOT / name, tmp_path / name)
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(sources.ROOT / name, tmp_path)
    with (tmp_path / "ehlib/__init__.py").open("a") as init:
        init.write('\nMARK = "this is the clone"\n')
    with (tmp_path / "notebooks/asymptotics.py").open("a") as notebook:
        notebook.write("\n# %%\nprint(eh.MARK)\n")
    command = [sys.executable, "-m", "ehlib", "run", "asymptotics", "-p", "digits", "12"]
    (tmp_path / "startup.py").write_text("from numpy import *\nprint = None\n")
    env = os.environ | {"MPLBACKEND": "Qt4Agg", "PYTHONSTARTUP": str(tmp_path / "startup.py")}
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True)
    assert done.returncode == 0, done.stderr
    out = tmp_path / "_build/run/asymptotics"
    assert "this is the clone" in (out / "asymptotics.html").read_text(encoding="utf-8")
    record = json.loads((out / "asymptotics.json").read_text())
    assert (record["parameters"]["digits"], record["commit"]) == (12, None)
