"""The paper's outline against a separate list of what the paper numbers, and the verdicts that the map gives."""

import re

from ehlib import paper
from ehlib.publish import outline, sources
from ehlib.publish.build import paper_map
from ehlib.publish.plain import plain

IN_THE_PAPER = {
    "Section": "I II III III-A III-B III-C III-D IV IV-A IV-B IV-B1 IV-B2 IV-B3 V",
    "Appendix": "A B C D",
    "Table": "I II III IV V",
    "Figure": "1 2",
    "Remark": "2.1 4.1",
    "Conjecture": "4.1 4.2 4.3",
    "Proposition": "3.1 4.1",
    "Lemma": "4.4 4.9 4.10 D.1",
    "Theorem": "4.2 4.3 4.5 4.6 4.7 4.8 4.11 4.13 4.15 4.16",
    "Corollary": "4.12 4.14",
}
EQUATIONS = 69
PARTS = {part.label: part for part in outline.PARTS}


def test_no_numbered_part_is_missing_and_each_kind_is_in_order():
    for kind, numbers in IN_THE_PAPER.items():
        assert [label.split()[1] for label in PARTS if label.startswith(kind)] == numbers.split()
    assert [number for part in outline.PARTS for number in part.numbers] == list(range(1, EQUATIONS + 1))


def test_each_misprint_is_in_some_part():
    for place, _, _ in paper.MISPRINTS:
        assert paper_map.labels_in(place)
        assert paper_map.labels_in(place) <= set(PARTS), place


def test_each_equation_that_has_the_papers_number_is_in_a_chapter_and_keeps_it_in_jupyter():
    labels = {label for name in sources.notebooks() for label in re.findall(r"\$\$ \((.+)\)", sources.source(name))}
    assert set(outline.PAPER_NUMBERS) <= labels
    assert r"\text{paper (9)}" in plain("$$\nx\n$$ (formulation-floor)", "formulation")


def test_a_verdict_follows_the_ledger_and_a_section_counts_what_it_holds():
    ledger = [
        {"id": "a", "source": "Theorem 4.11", "verdict": "differs"},
        {"id": "b", "source": "Theorem 4.13", "verdict": "supported"},
        {"id": "c", "source": "Theorem 4.16", "verdict": "supported"},
    ]
    verdicts = {label: paper_map.verdict(part, ledger) for label, part in PARTS.items()}
    assert verdicts["Theorem 4.13"] == verdicts["Section IV-B3"] == "supported"
    assert verdicts["Theorem 4.11"].startswith("[**1 differing**]")
    assert verdicts["Section IV-B1"].startswith("1 supported, [**1 differing**]")
    assert verdicts["Section IV"].startswith("2 supported, [**1 differing**]")
    assert verdicts["Section IV-A"] == verdicts["Section I"] == ""
