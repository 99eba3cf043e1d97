"""The lock, the conda file and the citation stay in step with pyproject.toml and the package."""

import re
import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

import ehlib
from ehlib.publish.build import citation

ROOT = Path(__file__).parents[1]


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


PROJECT = tomllib.loads(text("pyproject.toml"))
PINS = [Requirement(line) for line in text("requirements.lock").splitlines()]
MACHINES = [
    {
        "sys_platform": system,
        "platform_machine": processor,
        "python_version": python,
        "python_full_version": f"{python}.0",
    }
    for system, processor in [("linux", "x86_64"), ("darwin", "x86_64"), ("darwin", "arm64"), ("win32", "AMD64")]
    for python in ("3.11", "3.12", "3.13", "3.14", "3.15")
]


def applies(requirement, machine):
    return not requirement.marker or requirement.marker.evaluate(machine)


def test_the_lock_pins_every_dependency_to_a_version_that_is_allowed():
    assert all(re.fullmatch(r"==[\w.]+", str(pin.specifier)) and not pin.url for pin in PINS)
    project = PROJECT["project"]
    for group in (
        project["dependencies"],
        PROJECT["build-system"]["requires"],
        *project["optional-dependencies"].values(),
    ):
        for wanted in map(Requirement, group):
            for machine in MACHINES:
                if applies(wanted, machine):
                    pins = [pin for pin in PINS if pin.name == canonicalize_name(wanted.name) and applies(pin, machine)]
                    assert len(pins) == 1, f"{wanted.name} is not locked: run make lock"
                    assert all(str(pin.specifier)[2:] in wanted.specifier for pin in pins), wanted


def test_colab_keeps_the_packages_that_its_kernel_runs_on():
    allowed = {wanted.name: wanted.specifier for wanted in map(Requirement, PROJECT["project"]["dependencies"])}
    for name, version in {"ipykernel": "6.17.1", "ipython": "7.34.0", "jupyter-client": "7.4.9"}.items():
        assert version in allowed[name]


def test_conda_installs_the_lock_on_a_supported_python():
    python, _, from_pip = yaml.safe_load(text("environment.yml"))["dependencies"]
    assert python.removeprefix("python=") in SpecifierSet(PROJECT["project"]["requires-python"])
    assert from_pip == {"pip": ["-r requirements.lock", "-e ."]}


def test_the_citation_has_this_version_and_gives_both_bibtex_entries():
    from pybtex.database import parse_string

    cff = yaml.safe_load(text("CITATION.cff"))
    assert cff["version"] == ehlib.__version__
    facts = citation.facts(cff | {"doi": "the-doi", "repository-code": "the-address"})
    paper, ours = parse_string(facts["paper_bibtex"] + facts["companion_bibtex"], "bibtex").entries.values()
    assert [person.last_names for person in paper.persons["author"]] == [["Garmaroudi"], ["Dou"], ["Yang"], ["Chen"]]
    assert paper.fields["eprint"] == "2207.10230"
    assert (ours.fields["doi"], ours.fields["url"]) == ("the-doi", "the-address")


def test_the_citation_has_the_year_and_the_commit_of_the_build():
    cff = yaml.safe_load(text("CITATION.cff"))
    cff.pop("date-released", None)
    entry = citation.facts(cff, "abc123", "2031")["companion_bibtex"]
    assert "year = {2031}" in entry
    assert f"Version {ehlib.__version__}, commit abc123" in entry
    released = citation.facts(cff | {"date-released": "2030-01-02"}, None, "2031")["companion_bibtex"]
    assert "year = {2030}" in released
    assert "commit" not in released


def test_the_api_page_lists_the_whole_interface():
    assert sorted(re.findall(r"(?m)(?<!automodule):: ehlib\.(\w+)$", text("book/api.md"))) == sorted(ehlib.__all__)
