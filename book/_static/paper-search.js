// On the search page: if the query is one of the paper's labels or printed numbers, lists its places in the book above
// Sphinx's results. The build defines PAPER, in ehlib/publish/build/paper_map.py.
document.addEventListener("DOMContentLoaded", () => {
  "use strict";

  const KINDS = {
    appendix: "app|appendix",
    conjecture: "conj|conjecture",
    corollary: "cor|corollary",
    equation: "eqn?|equation|formula",
    figure: "fig|figure",
    lemma: "lem|lemma",
    proposition: "prop|proposition",
    remark: "rem|remark",
    section: "§|sect?|(?:sub)?section",
    table: "tab|table",
    theorem: "thm?|theorem",
  };
  const ROMAN = ["i", "ii", "iii", "iv", "v"];
  const NUMBER = "[a-d]|[a-d]\\.\\d+|(?:\\d+|[ivx]+)(?:[-–. ]*(?:[a-z]|\\d+)){0,2}";
  const LEAST_DIGITS = 3; // with fewer, a query is not taken for a rounded form of a printed number

  /** A label's kind and number, in one spelling: "Thm. IV.5" gives "theorem 4.5". Any other text gives nothing. */
  function label(text) {
    text = text.toLowerCase().trim().replace(/^(the )?(paper['’]s )?/, "").replace(/^\((\d+)\)$/, "equation $1");
    text = text.replace(/\)\s*[-–]\s*\(\d+\)$/, ")"); // a range of equations stands for its first
    if (text === "abstract") return text;
    for (const [kind, spellings] of Object.entries(KINDS)) {
      const number = text.match(new RegExp(`^(?:${spellings})s?[.~\\s(]*(${NUMBER})[).]*$`))?.[1];
      if (!number) continue;
      const pieces = number.match(/[a-z]+|\d+/g);
      return `${kind} ${pieces.map((piece) => ROMAN.indexOf(piece) + 1 || piece).join(".")}`;
    }
  }

  /** The printed numbers that a query spells, or else those that round to it. 65.3% and 65.3 may both mean 0.653. */
  function numbers(query) {
    const typed = query.trim().match(/^(?:[^=≈]*[=≈])?[\s≤≥<>−-]*(\d*\.\d+)\s*%?$/);
    if (!typed) return [];
    const digits = typed[1].replace(/^\./, "0.");
    const decimals = digits.split(".")[1].length;
    const exact = PAPER.numbers.filter(({ printed }) => printed === digits);
    if (exact.length || digits.replace(/^[0.]+|\./g, "").length < LEAST_DIGITS) return exact;
    const roundsToQuery = (printed) => [1, 100].some((scale) => (scale * printed).toFixed(decimals) === digits);
    return PAPER.numbers.filter(({ printed }) => roundsToQuery(printed));
  }

  function element(tag, ...children) {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
  }

  /** Text as the ledger writes it, with the subscripts of symbols such as s_mol lowered. */
  const typeset = (text) => text.split(/_(mol|p|×|\+)/).map((piece, k) => (k % 2 ? element("sub", piece) : piece));
  const link = (words, href) => Object.assign(element("a", words), { href });
  const result = (place) => element("li", link(place.title, place.address), element("p", ...typeset(place.about)));

  const query = new URLSearchParams(location.search).get("q") ?? "";
  const wanted = label(query);
  const found = wanted ? PAPER.labels.filter(({ names }) => names.map(label).includes(wanted)) : numbers(query);
  const firstAtEachPlace = found.filter((place, k) => found.findIndex((each) => each.address === place.address) === k);

  const box = Object.assign(element("div", element("h2", "In the paper")), { id: "in-the-paper" });
  if (found.length) {
    box.append(Object.assign(element("ul", ...firstAtEachPlace.map(result)), { className: "search" }));
  } else if (wanted && /\d/.test(wanted)) {
    box.append(element("p", `The paper has no “${query.trim()}”. See `, link("what it has", "paper_map.html"), "."));
  } else {
    return;
  }
  document.getElementById("search-results").prepend(box);
});
