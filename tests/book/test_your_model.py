import doctest

import matplotlib
import pytest

from ehlib.publish import sources


@pytest.mark.slow
def test_the_examples_give_what_the_page_says():
    matplotlib.use("agg")
    page = (sources.ROOT / "book" / "your_model.md").read_text(encoding="utf-8")
    examples = page.replace("```", "\n")  # a blank line ends an example's output
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    results = runner.run(doctest.DocTestParser().get_doctest(examples, {}, "page", None, 0))
    assert results.attempted == page.count(">>>") and not results.failed
