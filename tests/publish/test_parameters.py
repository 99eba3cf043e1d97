import subprocess
import sys
from types import SimpleNamespace

import nbformat
import numpy as np
import pytest
import yaml

from ehlib.publish import domains, page, parameters, sources


@pytest.mark.parametrize(
    ("name", "typed", "value"),
    [
        ("tolerance", "1e-5", 1e-5),
        ("slots", "1e3", 1000),
        ("slots", 1000.0, 1000),
        ("nmcr", "3e-1", [0.3]),
        ("nmcr", 0.3, [0.3]),
        *(
            ("nsnr_db", x, [0, 10])
            for x in ("[0, 10]", "0,10", "10 0", "(0; 10,)", "0,10,0", (0, 10), np.array([0, 10]))
        ),
        ("nsnr_db", "−5", [-5]),
        ("nsnr_db", ["-5", "1e1"], [-5, 10]),
        ("fading", "Rayleigh", ["rayleigh"]),
        ("fading", "['STATIC', \"rayleigh\"]", ["static", "rayleigh"]),
    ],
)
def test_values_arrive_as_people_type_them(name, typed, value):
    assert parameters.read("simulations", {name: typed})[name] == value


@pytest.mark.parametrize(
    ("typed", "items"),
    [
        ("gamma(a=2, scale=0.5)", ["gamma(a=2, scale=0.5)"]),
        ("static, gamma (a=2, scale=0.5)", ["static", "gamma(a=2, scale=0.5)"]),
        ("(static; uniform(0, 2))", ["static", "uniform(0, 2)"]),
        ("['discrete([1, 2], (3, 1))', 'static']", ["discrete([1, 2], (3, 1))", "static"]),
        ("gamma(a=2, scale", ["gamma(a=2, scale"]),
    ],
)
def test_a_list_does_not_split_inside_the_brackets_of_an_item(typed, items):
    assert domains.several(domains.text("a law"), 5).read("laws", typed) == items


@pytest.mark.parametrize(
    "typed", ["", "[]", "nan", "inf", "ten", "0,5", "1,000", True, None, {"a": 1}, "1" * 400, "0:5"]
)
@pytest.mark.parametrize("name", ["mcr", "seed", "slopes"])
def test_what_is_not_a_value_is_refused_by_name(name, typed):
    with pytest.raises(ValueError, match=f"^{name} must"):
        parameters.read("formulation", {name: typed})


@pytest.mark.parametrize("notebook", parameters.DOMAINS)
def test_each_default_can_be_typed_as_it_is_listed(notebook):
    typed = {name: parameters.spell(default) for name, (default, _) in parameters.declared(notebook).items()}
    assert parameters.read(notebook, typed) == parameters.read(notebook, {})


@pytest.fixture
def begin(monkeypatch):
    monkeypatch.setattr(page, "_chapter", "")
    monkeypatch.setattr(page.plots, "apply", lambda: None)
    return lambda before, after: page.begin(
        "optimal_slopes", before | {"mcr": 0.3} | after | {"np": np, "GREY": "#888"}
    )


@pytest.mark.parametrize(("name", "message"), [("mrc", "did you mean 'mcr'"), ("bogus", "no parameter 'bogus'")])
def test_a_name_that_papermill_only_warns_of_is_an_error(name, message, begin):
    with pytest.raises(ValueError, match=message):
        begin({}, {"_i2": "", name: 0.3})


def test_the_paths_that_papermill_injects_and_earlier_variables_are_no_parameters(begin):
    assert begin({"pi": 3.14}, {"PAPERMILL_INPUT_PATH": "a.ipynb", "PAPERMILL_OUTPUT_PATH": "b.ipynb"}) == {"mcr": 0.3}


def test_a_second_run_in_one_namespace_takes_no_result_for_a_parameter():
    namespace = {"load": 1, "tick": 60, "np": np, "floor": 0, "runs": {}}  # An old notebook set `floor` as a result.
    assert parameters.injected("your_node", namespace) == []


def test_a_reader_in_jupyter_may_add_variables_to_the_parameters(begin, monkeypatch):
    kernel = SimpleNamespace(get_parent=lambda: {"content": {"allow_stdin": True}})
    monkeypatch.setattr(page, "get_ipython", lambda: SimpleNamespace(kernel=kernel))
    assert begin({}, {"mean": 3}) == {"mcr": 0.3}


@pytest.mark.parametrize("line", ["start: 18:30", "start: 18:30:00", "start: 6.30"])
def test_a_time_of_day_that_yaml_made_a_number_is_refused_with_the_remedy(line):
    with pytest.raises(ValueError, match=r"^start must be a time of day.*quotes"):
        parameters.check("your_node", yaml.safe_load(line))
    assert parameters.check("your_node", yaml.safe_load('start: "18:30"')) == {"start": "18:30"}


@pytest.mark.slow
def test_stock_papermill_fails_on_an_unknown_name(tmp_path):
    notebook = sources.notebook("asymptotics")
    nbformat.write(notebook, tmp_path / "in.ipynb")
    command = [sys.executable, "-m", "papermill", "in.ipynb", "out.ipynb", "--inject-paths", "-p", "digts", "12"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert (done.returncode, "did you mean 'digits'" in done.stderr) == (1, True)
