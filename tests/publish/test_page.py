import base64
import csv
import io

import matplotlib
import pytest

from ehlib import moved, paper
from ehlib.publish import page, panels


@pytest.fixture
def shown(monkeypatch):
    """Each output's Markdown, as Jupyter gets it, and its notes for the build."""
    found = []

    def display(data, raw, metadata):
        found.append((data.get("text/markdown"), metadata["ehlib"]))

    monkeypatch.setattr(page, "display", display)
    monkeypatch.setattr(page, "_chapter", "optimal_slopes")
    return found


def file(notes):
    return base64.b64decode(notes["file"]).decode()


def test_rewording_a_heading_renames_no_column(shown):
    rows = [{"a": 0.5, "b": 0.25}]
    page.table("t", rows, "", {"a": ".0%"})
    page.table("t", rows, "", {"a": ".0%"}, headings={"a": "New words", "b": "New words"})
    (_, before), (text, after) = shown
    assert file(before) == file(after) == "a,b\n0.5,0.25\n"
    assert all(part in text for part in ("New words", "50%", "0.2500"))


def test_rewording_a_heading_renames_no_column_of_a_comparison_with_the_paper(shown):
    entries = paper.recompute("table-iii")
    page.against_paper("approximations", entries, "")
    page.against_paper("approximations", entries, "", headings={"Claim": "What is claimed"})
    (_, before), (text, after) = shown
    assert "What is claimed" in text
    assert file(before) == file(after)
    assert file(after).startswith("Source,Claim,Paper,Ours,Verdict,Quantity\n")


def test_a_renamed_column_is_repeated_last_and_only_in_the_file(shown):
    assert moved.COLUMNS["optimal_slopes-slopes.csv"] == {"Gap (nats)": "Gap"}
    page.table("slopes", [{"Gap": 0.5, "Factor": 0.9}], "")
    page.table("slopes", [{"Gap (nats)": 0.5, "Factor": 0.9}], "")  # as the first release's notebook does
    (text, new), (_, old) = shown
    assert "nats" not in text
    assert file(new) == "Gap,Factor,Gap (nats)\n0.5,0.9,0.5\n"
    assert file(old) == "Gap (nats),Factor\n0.5,0.9\n"


@pytest.mark.parametrize("text", ["=1+1", "+1+1", "-1+1", "@SUM(A1)", " =A1", "\tA", '=HYPERLINK("a", "b")'])
def test_text_is_never_written_to_a_file_as_a_formula(text, shown):
    page.table("t", [{text: text}, {text: 2}], "")
    assert list(csv.reader(io.StringIO(file(shown[0][1])))) == [[f"'{text}"], [f"'{text}"], ["2"]]


def test_a_negative_number_stays_a_number_in_the_file(shown):
    page.table("t", [{"a": -1e-7, "b": "-0.50", "-5": "a=b"}, {"a": None, "b": -1, "-5": None}], "")
    assert file(shown[0][1]) == "a,b,-5\n-1e-07,-0.50,a=b\n,-1,\n"


def test_a_table_for_download_says_where_its_file_is(shown):
    page.table("all", [{"a": 1}], "Every result.", shown=[])
    assert shown[0][0] == "Every result. `ehlib run` saves it as `tables/optimal_slopes-all.csv`."


def test_a_listing_keeps_every_character(shown):
    text = "/* $1e-06$ [a](b.md) é\n```\n:::{note} */\n\n#define A 1\n"
    page.listing("plan.h", text, "c", "The plan.")
    ((in_jupyter, notes),) = shown
    assert file(notes) == text
    assert in_jupyter == f"The plan.\n\n````c\n{text}````"


def test_a_number_in_a_formula_is_typeset_wherever_it_stands(shown):
    written, wanted = "At $s = 2.8e-06$.", r"At $s = 2.8\times10^{-6}$."
    page.say(written)
    page.table("t", [{"a": 1}], written, {"a": lambda _: written})
    with matplotlib.rc_context():
        drawing, axes = panels()
        axes.set_title(written)
        page.figure("f", drawing, written, "")
    (said, prose), (_, table), (_, figure), _ = shown
    assert {said, prose["text"], table["caption"], figure["caption"], axes.get_title()} == {wanted}
    assert wanted in table["body"]
