"""A Sphinx extension for formulas: each keeps its punctuation on its line, and the paper's get the paper's numbers."""

import re
from typing import Any

from ehlib.publish.outline import paper_number

FORMULA = r'<span class="math notranslate nohighlight">[^<]*</span>'
PUNCTUATED = re.compile(rf"\(?{FORMULA}[.,;:?!)%’]+|\({FORMULA}")
OUR_NUMBER = re.compile(r'id="equation-(?P<label>[\w-]+)">\s*<span class="eqno">.*?</a>')


def _with_papers_number(ours: re.Match[str]) -> str:
    words = paper_number(ours["label"])
    return f'{ours[0]}<span class="paper-number">{words}</span>' if words else ours[0]


def _typeset(app: Any, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    if "body" in context:
        body = PUNCTUATED.sub(r'<span class="unbroken">\g<0></span>', context["body"])
        context["body"] = OUR_NUMBER.sub(_with_papers_number, body)


def setup(app: Any) -> dict[str, bool]:
    app.connect("html-page-context", _typeset)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
