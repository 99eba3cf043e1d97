import doctest
import re

from ehlib.publish import sources


def test_the_examples_give_what_the_page_says(tmp_path, monkeypatch):
    page = (sources.ROOT / "book" / "your_model.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    examples = "".join(re.findall(r"```pycon\n(.*?)```", page, re.S))
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    results = runner.run(doctest.DocTestParser().get_doctest(examples, {}, "page", None, 0))
    assert results.attempted == page.count(">>>") and not results.failed
    assert (tmp_path / "losses.pdf").stat().st_size
