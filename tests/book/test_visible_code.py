"""A reader who copies a chapter's unfolded cells, in order, into a fresh Python gets code that runs."""

import ast
import subprocess
import sys

import jupytext
import numpy as np
import pytest

import ehlib.paper
import ehlib.publish
from ehlib.publish import sources

PUBLIC = {"ehlib": ehlib, "ehlib.paper": ehlib.paper, "ehlib.publish": ehlib.publish}


def visible_code(name):
    """The parameters, and then each cell whose code the page shows without a fold of its own."""
    cells = jupytext.reads(sources.source(name), "py:percent").cells
    first = next(k for k, cell in enumerate(cells) if cell.cell_type == "markdown" and cell.source.startswith("## "))
    (parameters,) = (cell.source for cell in cells if "parameters" in cell.metadata.get("tags", []))
    code = [cell for cell in cells[first:] if cell.cell_type == "code" and not cell.source.startswith("say(")]
    return parameters, [cell for cell in code if "hide-input" not in cell.metadata.get("tags", [])]


@pytest.mark.slow
@pytest.mark.parametrize("name", sources.notebooks())
def test_the_unfolded_cells_run_as_shown(name, tmp_path):
    parameters, cells = visible_code(name)
    assert [cell for cell in cells if "solution" not in cell.metadata.get("tags", [])]
    script = "\n\n".join(["import numpy as np\nimport ehlib as eh", parameters, *(cell.source for cell in cells)])
    (tmp_path / "copied.py").write_text(script, encoding="utf-8")
    command = [sys.executable, "-X", "utf8", "-W", "error", "copied.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("fading", ["rayleigh", "static", "discrete([0, 2])", "uniform(0, 6)"])
def test_the_tuning_in_view_finds_the_librarys_peak(fading):
    """Where the gain is bounded, a policy that expects too much never spends, and a search can be lost there."""
    _, cells = visible_code("fading")
    names = {"np": np, "eh": ehlib, "fading": fading}
    exec(cells[0].source, names)
    tuned = ehlib.throughput(names["bursts"], "rca-tuned").value
    assert 0.99 * tuned < names["earnings"][names["best"]] < 1.001 * tuned


@pytest.mark.parametrize("name", sources.notebooks())
def test_a_notebook_uses_only_the_three_public_names(name):
    modules = {"eh": ehlib, "paper": ehlib.paper, "publish": ehlib.publish}
    for node in ast.walk(ast.parse(sources.source(name))):
        if isinstance(node, ast.Import):
            assert all(each.name in PUBLIC for each in node.names if each.name.startswith("ehlib"))
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("ehlib"):
            assert node.module in PUBLIC
            offered = [*PUBLIC[node.module].__all__, *(["paper", "publish"] if node.module == "ehlib" else [])]
            assert {each.name for each in node.names} <= set(offered)
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id in modules:
            assert node.attr in modules[node.value.id].__all__
