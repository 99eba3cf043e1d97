"""The real book, built once by `jupyter-book build .`: its pages in headless Chromium, and then its downloads."""

import csv
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from urllib.parse import quote, unquote, urldefrag

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from markdown_it.renderer import RendererHTML
from myst_parser.config.main import MdParserConfig
from myst_parser.parsers.mdit import create_md_parser
from playwright.sync_api import expect

import ehlib
from ehlib import moved
from ehlib.publish import outline, sources
from ehlib.publish.build import download, paper_map, site
from ehlib.publish.build.book import build

pytestmark = pytest.mark.slow

TOC = site.settings("_toc.yml")
PAGES = [TOC["root"], *(chapter["file"] for part in TOC["parts"] for chapter in part["chapters"])]
EXTENSIONS = site.settings("_config.yml")["parse"]["myst_enable_extensions"]
MYST = create_md_parser(MdParserConfig(enable_extensions=EXTENSIONS), RendererHTML)
MYST.core.ruler.disable("attr")  # the step that would merge a block of attributes into the next block
ONLY_IN_MYST = ("myst_", "colon_fence", "attrs_block", "math_block_label", "dl_open")
RELEASED = json.loads(Path(__file__).with_name("released_tables.json").read_text(encoding="utf-8"))
WIDEST_CODE = 79  # characters that show without scrolling
RESHAPED = ("5ebdec1", "saddle_points-minimax.csv")  # one file cannot have both shapes, and it keeps the later one


@pytest.fixture(scope="module")
def book():
    place = sources.ROOT / "_build/test"  # kept, so that a second test run finds it cached
    command = [Path(sys.executable).with_name("jupyter-book"), "build", ".", "--path-output", place]
    done = subprocess.run(command, cwd=sources.ROOT, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return place / "_build/html"


@pytest.fixture
def tab(browser, book):
    """A tab without a network. A script error, or a request that fails or leaves the book, fails the test."""
    tab, problems = browser.new_page(offline=True), []
    tab.on("pageerror", lambda error: problems.append(error.message))
    tab.on("console", lambda message: message.type == "error" and problems.append(message.text))
    tab.on("request", lambda request: request.url.startswith(book.as_uri()) or problems.append(request.url))
    yield tab
    tab.close()
    assert not problems


def test_every_internal_link_leads_somewhere(book):
    soups = {path.name: BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser") for path in book.glob("*.html")}
    assert {f"{name}.html" for name in PAGES} <= set(soups)
    for name, soup in soups.items():
        for tag in soup.select("[href], [src]"):
            file, anchor = urldefrag(tag.get("href") or tag.get("src") or "")
            if tag.name == "a" and file.startswith("https://"):
                continue
            file = unquote(file.partition("?")[0]) or name
            assert not file.startswith(("/", "..")), (name, file)
            assert (book / file).is_file(), (name, file)
            assert not anchor or soups[file].find(id=unquote(anchor)), (name, file, anchor)
        assert all(image.get("alt") for image in soup.select("article img"))


def test_the_book_holds_no_path_of_the_machine_that_built_it(book):
    for path in book.rglob("*"):
        if path.suffix in (".html", ".ipynb", ".json", ".csv") or path.name == "searchindex.js":
            text = path.read_text(encoding="utf-8")
            assert not [place for place in (sources.ROOT, tempfile.gettempdir()) if f"{place}{os.sep}" in text], path


def test_the_book_records_its_build_and_the_readme_repeats_its_ledger(book):
    record = json.loads((book / "build.json").read_text())
    assert (record["ehlib"], record["parameters"]["simulations"]["slots"]) == (ehlib.__version__, 10_000)
    count = Counter(pd.read_csv(book / "tables/claims-ledger.csv").verdict)
    readme = " ".join((sources.ROOT / "README.md").read_text(encoding="utf-8").split())
    assert f"Of {count.total()} claims, {count['differs']} differ slightly" in readme


def test_the_readme_repeats_the_figures_of_the_build(book):
    landing = (book / "index.html").read_text(encoding="utf-8")
    proved, computed, trickle = re.findall(r"<strong>([\d.]+)%</strong>", landing)
    least = pd.read_csv(book / "tables/true_loss-guarantees.csv")["True guarantee"].min()
    assert float(proved) < float(computed) <= 100 * least < float(trickle)
    sunlight = pd.read_csv(book / "tables/your_system-sunlight.csv", index_col="Policy")
    node = pd.read_csv(book / "tables/your_node-rules.csv", index_col="Rule")
    slope, hourly = sunlight.loc["maximin linear"], sunlight.loc["daily schedule"]
    fading = (book / "fading.html").read_text(encoding="utf-8")
    untuned, tuned = re.search(r"loses up to (\d+)%.*?greatest loss is ([\d.]+)%", " ".join(fading.split())).groups()
    readme = " ".join((sources.ROOT / "README.md").read_text(encoding="utf-8").split())
    for words in [
        f"can lose {untuned}% of the optimum",
        f"cuts that to {tuned}%",
        f"*Proved* at the worst of those settings: at least {proved}%",
        f"*Computed* on a grid at all of them: at least {computed}%",
        f"can pass* about {trickle}%",
        f"{slope.Mean:.0f}% of what perfect foresight would on average",
        f"a slope for each hour earns {hourly.Mean:.0f}%",
        f"dead for {node.loc['Best time constant, no reserve', 'Outage (%)']:.0f}% of the time",
    ]:
        assert words in readme


CUT_EQUATIONS = """[...document.querySelectorAll("article div.math")].flatMap((block) => {
    const [room, formula] = [block.querySelector("mjx-container"), block.querySelector("mjx-math")];
    const missing = Math.round(formula.getBoundingClientRect().width - room.getBoundingClientRect().width);
    const scrolls = block.scrollWidth > block.clientWidth + 1 || room.scrollWidth > room.clientWidth + 1;
    return missing > 0 || scrolls ? [[block.id || formula.nextSibling.textContent, missing]] : [];
})"""


def open_unfolded(tab, page, width):
    tab.set_viewport_size({"width": width, "height": 740})
    tab.goto(page.as_uri())
    tab.evaluate("document.querySelectorAll('details').forEach(block => block.open = true)")
    expect(tab.locator("article .math:not(:has(mjx-container))")).to_have_count(0, timeout=30_000)
    tab.evaluate("document.fonts.ready")


@pytest.mark.parametrize("name", PAGES)
def test_no_displayed_equation_is_cut_on_a_phone(name, tab, book):
    open_unfolded(tab, book / f"{name}.html", 375)
    assert tab.evaluate(CUT_EQUATIONS) == []


def test_a_cut_equation_is_noticed(tab, book):
    open_unfolded(tab, book / "formulation.html", 240)
    assert "equation-formulation-floor" in dict(tab.evaluate(CUT_EQUATIONS))


@pytest.mark.parametrize("name", PAGES)
def test_the_unfolded_code_fits_a_laptop(name, book):
    """The lines are counted in characters, since the font differs from one machine to the next."""
    page = BeautifulSoup((book / f"{name}.html").read_text(encoding="utf-8"), "html.parser")
    shown = page.select("article pre:not(details pre, dd pre, .highlight-bibtex pre)")  # the last two kinds wrap
    lines = [line for block in shown for line in block.get_text().splitlines()]
    assert [line for line in lines if len(line) > WIDEST_CODE] == []


def test_the_sweep_on_ones_own_model_shows_its_figure(book):
    page = BeautifulSoup((book / "your_model.html").read_text(encoding="utf-8"), "html.parser")
    assert (book / page.select_one("#a-sweep-with-your-own-policy img")["src"]).stat().st_size


@pytest.mark.parametrize("name", PAGES)
def test_a_page_renders_offline_and_fits_a_phone(name, tab, book):
    open_unfolded(tab, book / f"{name}.html", 360)
    assert tab.locator("mjx-merror, article mjx-mtext[style*='red']").count() == 0
    assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert tab.evaluate("document.documentElement.scrollWidth <= document.documentElement.clientWidth")
    tab.evaluate("document.querySelectorAll('pre, code, .sig, .math').forEach(block => block.remove())")
    assert not re.findall(r"\$|\{\{|\*\*|:::|`|\\[a-z]+|\bnan\b", tab.locator("article.bd-article").inner_text())


def test_search_finds_a_chapter(tab, book):
    tab.goto((book / "search.html").as_uri() + "?q=Miranda")
    tab.locator("#search-results a[href^='proofs.html']").first.click(timeout=10_000)
    expect(tab.locator("article h1")).to_contain_text("Proofs")


def search(tab, book, query):
    """The addresses that a search finds, best first."""
    tab.goto((book / "search.html").as_uri() + f"?q={quote(query)}")
    expect(tab.locator(".search-summary")).not_to_be_empty()
    return tab.locator("#search-results li > a").evaluate_all("links => links.map(link => link.getAttribute('href'))")


def test_search_gives_the_place_of_each_of_the_papers_labels_first(tab, book):
    for part in outline.PARTS:
        assert search(tab, book, part.label)[0] == part.place.replace("#", ".html#"), part.label


@pytest.mark.parametrize(
    ("place", "queries"),
    [
        (
            "asymptotics.html#theorem-4-5",
            ["thm. 4.5", "Theorem IV.5", "Eq. (37)", "0.6530", "65.3%", "2.2847", "1.7938"],
        ),
        ("formulation.html#equation-formulation-floor", ["(9)", "equation 9", "Eq.9"]),
        ("formulation.html#table-formulation-table-iii", ["table 3", "0.4323"]),
        ("optimal_slopes.html#what-does-linearity-cost", ["0.0061", "0.9855", "98.55%"]),
        ("optimal_slopes.html#equation-slopes-maximin-approximation", ["-0.086", "−0.086"]),
        ("saddle_points.html#theorem-4-8", ["0.7292"]),
        ("greedy_bounds.html#theorem-4-16", ["Sec. IV-B.3"]),
        ("simulations.html#table-iv-average-and-maximum-losses", ["TABLE IV", "16.10%", "3.27"]),
        ("simulations.html#figure-simulations-losses-rayleigh", ["Fig. 2"]),
        ("asymptotics.html#watching-the-saddle-converge", ["179380.373113", "0.674155"]),
    ],
)
def test_search_knows_other_spellings_and_the_printed_numbers(place, queries, tab, book):
    assert {query: search(tab, book, query)[0] for query in queries} == dict.fromkeys(queries, place)


def test_search_finds_nothing_for_what_the_paper_does_not_have(tab, book):
    assert search(tab, book, "0.123456") == []
    assert search(tab, book, "Theorem 98.76") == []
    search(tab, book, "Theorem 9.9")
    expect(tab.locator("#in-the-paper")).to_contain_text("The paper has no “Theorem 9.9”")
    search(tab, book, "Theorem C")  # one of ours
    expect(tab.locator("#in-the-paper")).to_have_count(0)


def test_the_map_gives_each_part_its_verdict_and_each_claim_a_part(book):
    soup = BeautifulSoup((book / "paper_map.html").read_text(encoding="utf-8"), "html.parser")
    verdicts = {row.a.text: row.select("td")[1].text.strip() for row in soup.select("table.outline tbody tr")}
    assert list(verdicts) == [part.label for part in outline.PARTS]
    assert all(verdicts.values())
    assert verdicts["Table IV"].startswith("24 reproduced, 8 differing")
    assert verdicts["Conjecture 4.1"] == "supported, proved here"
    for claim in pd.read_csv(book / "tables/claims-ledger.csv").to_dict("records"):
        assert any(paper_map.is_claim_of(part, claim) for part in outline.PARTS), claim["id"]


def test_the_papers_number_stands_beside_ours(book):
    found = {}
    for name in sources.notebooks():
        soup = BeautifulSoup((book / f"{name}.html").read_text(encoding="utf-8"), "html.parser")
        found |= {tag.find_parent("div")["id"]: tag.text for tag in soup.select(".eqno .paper-number")}
    assert found == {f"equation-{label}": outline.paper_number(label) for label in outline.PAPER_NUMBERS}


def test_on_a_phone_a_choice_closes_the_drawer_of_contents(tab, book):
    open_unfolded(tab, book / "asymptotics.html", 375)
    tab.locator("button.secondary-toggle").click()
    tab.locator("dialog[open]").get_by_role("link", name="The constants").click()
    expect(tab.locator("dialog[open]")).to_have_count(0)
    expect(tab.locator("#the-constants h2")).to_be_in_viewport()


@pytest.mark.parametrize("name", ["explore", "optimal_slopes", "saddle_points"])
def test_the_explorer_is_alive_on_its_pages(name, tab, book):
    tab.goto((book / f"{name}.html").as_uri())
    explorer = tab.locator(".explorer").first
    before = explorer.inner_text()
    explorer.locator("input[type=range]").first.press("End")
    assert explorer.inner_text() != before


def test_the_explorer_follows_the_landing_page_and_stands_above_its_text(tab, book):
    assert PAGES[:2] == ["index", "explore"]
    tab.goto((book / "explore.html").as_uri())
    expect(tab.locator("article h1 + .explorer")).to_be_visible()


def test_every_page_says_that_the_book_is_not_endorsed(book):
    for name in PAGES:
        footer = BeautifulSoup((book / f"{name}.html").read_text(encoding="utf-8"), "html.parser").find(
            "footer", "bd-footer-content"
        )
        assert "have not reviewed or endorsed" in footer.text, name


def test_ehlib_book_takes_over_from_jupyter_book_and_changes_nothing(book):
    def content():
        """Sphinx adds a checksum to the address of a style sheet only once that has been copied."""
        paths = [path for name in PAGES for path in book.glob(f"**/{name}[.-]*")]
        return {path: re.sub(rb"\?v=\w+", b"", path.read_bytes()) for path in paths}

    before = content()
    assert build(book) == book / "index.html"
    assert content() == before


def tokens(text):
    return [token for block in MYST.parse(text) for token in (block, *(block.children or []))]


def myst_in(text):
    """The things in a text that the book's own parser understands, and Jupyter does not."""
    return [
        token.type
        for token in tokens(text)
        if token.type.startswith(ONLY_IN_MYST)
        or token.info.startswith("{")
        or re.match(r"\w+\.md\b", token.attrs.get("href", ""))
        or 'class="explorer"' in token.content
    ]


def markdown_of(notebook):
    outputs = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    written = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    return written + [data["text/markdown"] for data in outputs if "text/markdown" in data]


@pytest.mark.parametrize(
    "text",
    [":::{note}\n:::", "```{note}\n```", "{eq}`a`", "$$a$$ (b)", "(a)=", "{.a}\nb", "[a](b.md#c)", "a\n: b"],
)
def test_myst_is_noticed(text):
    assert myst_in(text)


@pytest.mark.parametrize("name", sources.notebooks())
def test_a_chapters_text_becomes_plain_and_loses_no_formula(name):
    def formulas(texts):
        return [token for text in texts for token in tokens(text) if token.type.startswith("math")]

    source = sources.notebook(name)
    opening, *texts = markdown_of(download.for_jupyter(name, source))
    assert all(words in opening for words in ("arXiv:2207.10230", "pip install"))
    assert not [text for text in texts if myst_in(text)]
    unboxed = (re.sub(r"^ *:::.*", "", text, flags=re.MULTILINE) for text in markdown_of(source))
    assert len(formulas(texts)) >= len(formulas(unboxed))  # a box's title may hold more


@pytest.mark.parametrize("name", sources.notebooks())
def test_a_downloaded_notebook_is_plain_and_its_links_lead_somewhere(name, book):
    def text_of(file):
        notebook = nbformat.read(book / file, as_version=4)
        nbformat.validate(notebook)
        return "\n\n".join(markdown_of(notebook))

    text = text_of(f"{name}.ipynb")
    assert not myst_in(text)
    numbers = re.findall(r"\\tag\{(.+?)\}", text)
    assert all(number.isdigit() for number in numbers)
    assert len(set(numbers)) == len(numbers)
    for link in (token.attrs["href"] for token in tokens(text) if token.type == "link_open"):
        if not link.startswith("https://"):
            file, _, place = MYST.normalizeLinkText(link).partition("#")
            target = text_of(file) if file else text
            headings = [heading.replace(" ", "-") for heading in re.findall("^#+ (.+)", target, re.MULTILINE)]
            assert not place or place in headings or f'id="{place}"' in target, link


def test_each_renamed_column_is_one_that_a_release_had():
    for file, renamed in moved.COLUMNS.items():
        assert set(renamed) <= {column for tables in RELEASED.values() for column in tables.get(file, [])}


@pytest.mark.parametrize("release", RELEASED)
def test_the_book_has_every_released_table_with_every_column(release, book):
    def columns(file):
        path = book / "tables" / file
        return next(csv.reader(path.read_text(encoding="utf-8").splitlines())) if path.exists() else []

    promised = {file: names for file, names in RELEASED[release].items() if (release, file) != RESHAPED}
    missing = {file: [name for name in names if name not in columns(file)] for file, names in promised.items()}
    assert {file: names for file, names in missing.items() if names} == {}
    if release == "80e894f":  # a script may also count the columns, and the order of only one release can be kept
        assert [file for file, names in promised.items() if columns(file)[: len(names)] != names] == []
