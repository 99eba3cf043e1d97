"""The notebooks of each release, taken from git history, still run under stock papermill."""

import subprocess
import sys

import jupytext
import nbformat
import pytest

from ehlib.publish import sources

pytestmark = pytest.mark.slow

LIGHT_SETTINGS = {
    "formulation": {"slots": 20},
    "optimal_slopes": {"capacity": 50},
    "saddle_points": {"stride": 25},
    "asymptotics": {"digits": 12},
    "greedy_bounds": {"laws": 20},
    "simulations": {"nmcr": 0.1, "nsnr_db": 10, "episodes": 50, "slots": 500},
    "claims": {"chapters": "formulation,asymptotics,simulations"},
    "proofs": {"digits": 20},
    "your_system": {"capacity": 2000},
    "true_loss": {"starts": 1},
    "correlated": {"capacity": 20},
    "your_node": {"tick": "10 min"},
}
LATER_CHAPTERS = {"5ebdec1": ["true_loss", "correlated", "your_node"], "80e894f": ["your_node"], "6b97de3": []}
NOTEBOOKS = [
    (release, name) for release, later in LATER_CHAPTERS.items() for name in LIGHT_SETTINGS if name not in later
]


@pytest.mark.parametrize(("release", "name"), NOTEBOOKS)
def test_a_released_notebook_runs_without_a_warning(release, name, tmp_path):
    show = ["git", "show", f"{release}:notebooks/{name}.py"]
    source = subprocess.run(show, cwd=sources.ROOT, capture_output=True, encoding="utf-8", check=True).stdout
    notebook = jupytext.reads(source, "py:percent")
    notebook.metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(notebook, tmp_path / "old.ipynb")
    given = [word for key, value in LIGHT_SETTINGS[name].items() for word in ("-p", key, str(value))]
    command = [sys.executable, "-m", "papermill", "old.ipynb", "done.ipynb", "--inject-paths", *given]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr[-2000:]
    outputs = [output for cell in nbformat.read(tmp_path / "done.ipynb", 4).cells for output in cell.get("outputs", [])]
    assert any("text/markdown" in output.get("data", {}) for output in outputs)
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
