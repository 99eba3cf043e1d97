# ---
# jupyter:
#   jupytext:
#     cell_markers: '"""'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
r"""
# The ledger of claims

**The question.** A paper asks its readers to trust many numbers and statements. If we compute every one of them again,
with our own code, do they hold?
"""

# %% tags=["parameters"]
chapters = ["all"]  # The chapters whose claims are checked.
seed = 0  # The seed of the random cases on which general statements are tried.

# %%
import html
import re

import numpy as np
import pandas as pd

import ehlib as eh
from ehlib import paper
from ehlib.publish import (
    BLACK,
    BLUE,
    RED,
    begin,
    escape,
    figure,
    panels,
    policy_label,
    progress,
    say,
    share,
    significant,
    table,
)

begin("claims", globals())
TOPICS = {
    "formulation": "The model and its two bounds",
    "optimal_slopes": "The optimal slopes",
    "saddle_points": "The saddle points",
    "asymptotics": "The limit of rare arrivals",
    "greedy_bounds": "When the greedy policy is optimal",
    "simulations": "The simulations",
}
chosen = [chapter for chapter in TOPICS if {chapter, "all"} & set(chapters)]
ledger = pd.concat([paper.check_claims(chapter, seed) for chapter in progress(chosen, "chapters")])
ledger = ledger.set_index("id", drop=False)
if ledger.surprising.any():
    raise AssertionError(f"not as documented: {ledger.ours[ledger.surprising].to_dict()}")

count = {verdict: int((ledger.verdict == verdict).sum()) for verdict in ("reproduced", "supported", "differs")}
differing = ledger[ledger.verdict == "differs"]
differing = differing.assign(excess=differing.computed - differing.printed.astype(float))
in_table_iv, in_table_v = (differing[differing.source == source] for source in ("Table IV", "Table V"))
share(claims=len(ledger), **count)
conditional, reconstructed = (ledger[ledger.caveat == caveat] for caveat in ("added condition", "reconstruction"))
reconstructed_numbers = reconstructed[reconstructed.verdict == "reproduced"]
if len(in_table_iv):
    outlier = in_table_iv.loc["table-iv.rca-factor.rayleigh.maximum"]
    offsets = in_table_iv.excess.drop(outlier.id)


def text(sentence):
    """A sentence of the ledger as Markdown, with the subscripts of the paper's symbols lowered."""
    return re.sub(r"\b([sŝcFG])\\_(mol\b|p\b|×|\+)", r"\1<sub>\2</sub>", escape(sentence))


# %% tags=["hide-input"]
scope = "" if len(chosen) == len(TOPICS) else " in the chosen chapters"
opening = "Most do" if len(differing) or len(conditional) else "They do"
lines = [f"**The answer.** {opening}. We check {len(ledger)} claims{scope}.", ""]
if count["reproduced"]:
    lines.append(f"- **Reproduced: {count['reproduced']}.** These printed numbers agree with ours.")
if len(reconstructed_numbers):
    lines.append(f"  But {len(reconstructed_numbers)} of them come from a policy that we reconstructed, and compared")
    lines.append("  with those same numbers.")
lines.append(f"- **Supported: {count['supported']}.** These bounds and statements held in our tests.")
if len(conditional):
    lines.append(f"  But {len(conditional)} of them are false for constant arrivals, which those tests leave out.")
if len(differing):
    lines.append(f"- **Differing: {count['differs']}.** None of these changes a conclusion of the paper.")
if len(in_table_iv):
    lines.append(f"  In its Table IV, {len(in_table_iv)} simulated losses lie below ours, by at most")
    lines.append(f"  {in_table_iv.excess.max():.2f} percentage points.")
if len(in_table_v):
    lines.append(f"  In its Table V, {len(in_table_v)} values differ in their last digits.")
say("\n".join(lines))

# %% [markdown]
r"""
## How a claim is judged

A **claim** is anything in the paper that a computer can test. [The map](paper_map.md) gives the verdicts in the paper's
order. No computation reads a printed value, and no verdict is typed by hand.

- **A printed number** is *reproduced* if it is within a **tolerance** of ours. That is half a unit of its last digit,
  and a little more for a simulated number. Our own error is never added to it.
- **A printed bound** is *supported* if the most extreme value that we can find obeys it.
- **A general statement** is *supported* if it holds in every case that we try, on grids and at random. That is evidence
  and not proof. The paper's three conjectures are [proved separately](proofs.md).

Anything else *differs*. The command `ehlib verify` prints the ledger. It fails, and so does the build of this book, if
a new difference appears or a known one moves. The project's tests make formulas 0.1% wrong, and require their entries
to differ.

:::{dropdown} The tolerance of a simulated number
The paper's Table IV gives each policy's loss against the optimum, from [a simulation](simulations.md) of $n = 1000$
episodes at each setting. Each episode starts at a random battery level, which gives the loss a **shift** that our
solver computes.

There is also noise. Let $R$ and $R^*$ be the average rewards of the policy and of the optimal policy in one episode,
and $T$ and $T^*$ their throughputs. To first order, the loss in percent has the standard error

$$
\text{SE} = \frac{100}{T^*\sqrt n}\ \operatorname{sd}\!\left(R - \frac{T}{T^*}R^*\right).
$$

We measure that standard deviation by a short simulation. The tolerance, in percentage points, adds the rounding, the
shift and three standard errors: $0.005 + |\text{shift}| + 3\,\text{SE}$.

We assume that the two policies met the same random draws within a setting, and that different settings had independent
draws. The paper does not say, and if either assumption is wrong, our tolerances are too strict.
:::

## Two caveats

**An added condition.** The paper says that the greedy policy is not optimal beyond a certain capacity, twice in its
Table I and once in Section IV-B. That is false for constant arrivals, on which
[the greedy policy is always optimal](greedy_bounds.md). We test these statements only on arrivals that vary, as their
source may assume.

**A reconstruction.** We rebuilt [the Lyapunov policy](simulations.md) without its authors' text, and compared variants
of it with its row of Table IV. So our checks of that row, and of its ranking, are not fully independent.

## The differences

### Table IV under fading
"""

# %% tags=["hide-input"]
if len(in_table_iv):
    fig, axes = panels(rows=2, height=5.6, sharex=True)
    for ax, channel, title in zip(axes, ("static", "rayleigh"), ("Quasi-static AWGN", "Rayleigh fading"), strict=True):
        rows = ledger.loc[[f"table-iv.{policy}.{channel}.average" for policy in paper.POLICIES]]
        excess, place = rows.computed - rows.printed.astype(float), np.arange(len(rows))
        ax.barh(place, 2 * rows.tolerance, 0.6, -rows.tolerance, color=BLUE, alpha=0.25, label="tolerance")
        for verdict, colour, marker in (("reproduced", BLACK, "o"), ("differs", RED, "D")):
            found = (rows.verdict == verdict).to_numpy()
            ax.plot(excess[found], place[found], marker, color=colour, label=verdict)
        ax.set_yticks(place, map(policy_label, paper.POLICIES))
        ax.set(title=title, ylim=(len(rows) - 0.4, -0.6))
    ax.set(xlabel="ours minus printed (points)")
    figure(
        "table-iv-averages",
        fig,
        "Each policy's average loss: ours minus the printed one, in percentage points.",
        alt="For each policy and channel, a dot for the difference and a bar for its tolerance.",
        legend=3,
    )
    say(f"""
    On the quasi-static AWGN channel, every value is within its tolerance. Under Rayleigh fading, {len(offsets)}
    averages are not: ours are higher by {offsets.min():.3f} to {offsets.max():.3f} percentage points. One maximum
    differs by much more. For the robust clipped affine (RCA) policy with the capacity-agnostic multiplicative-factor
    optimal (*factor linear*) slope, the paper prints {outlier.printed}%, and we find {outlier.ours}%.
    """)
else:
    say("This run leaves out the simulations, so it does not check Table IV as a whole.")

# %% [markdown]
r"""
The maximum loss of the RCA factor linear policy arises with Bernoulli arrivals at a nominal MCR of 0.1 and 30 dB. To
check it without our optimum, note that a policy loses at least the percentage by which it trails another.
"""

# %%
system = eh.System.nominal("bernoulli", 0.1, 30, "rayleigh")
pair = ["rca-maximin", "rca-factor"]

solved = eh.compare(system, pair)
sampled = eh.compare(system, pair, method="monte-carlo", seed=seed)

for method, found in ("solver", solved), ("simulated", sampled):
    other, own = found.throughput
    print(f"{method:10} trails by {100 * (1 - own / other):.2f}%")

# %% tags=["hide-input"]
if len(in_table_iv):
    say(f"""
    Both exceed the printed {outlier.printed}%. One cause would explain all {len(in_table_iv)} differences. The paper
    must find its optimal policy numerically, and if that falls a little short, every loss comes out lower by about as
    much. This is a guess, since we have not seen the paper's code.
    """)
table(
    "table-iv-evidence",
    {
        "Policy": pair,
        "Throughput (nats)": solved.throughput,
        "Loss (%)": solved.loss,
        "Simulated loss (%)": sampled.loss,
        "Its standard error": sampled.loss_error,
    },
    f"Against the optimum, the two policies lose {solved.loss[0]:.2f}% and {solved.loss[1]:.2f}% here.",
    shown=[],
)

# %% [markdown]
r"""
### The last digits of Table V

Table V lists the **hardest capacity** $c_\times(p)$, at which the best slope has its least nominal factor.
"""

# %% tags=["hide-input"]
if len(in_table_v):
    capacities = ledger[ledger.id.str.startswith("table-v.capacity.")]
    mcrs = capacities.id.str.removeprefix("table-v.capacity.").astype(float)
    saddle = eh.factor_saddle(mcrs)
    rise = abs(eh.nominal_factor(capacities.printed.astype(float), mcrs, saddle.slope) - saddle.factor)
    summed = [capacity for capacity, _, _ in paper.summed_saddles()]
    table(
        "table-v-evidence",
        {
            "p": mcrs,
            "Printed": capacities.printed,
            "Ours": capacities.computed,
            "Change in F": rise,
            "Term by term": summed,
        },
        r"The hardest capacity $c_\times(p)$. The last column comes from separate code that sums the series.",
        {"p": lambda x: significant(x, 1), "Ours": ".6f", "Term by term": ".6f"},
        shown=["p", "Printed", "Ours", "Term by term"],
    )
    scaled = in_table_v.id.str.contains("scaled").sum()
    say(f"""
    The printed capacity differs from ours in {len(in_table_v) - scaled} rows, and {scaled} values derived from the last
    row differ in their last digit. Every factor is reproduced.

    The likely cause is a flat minimum: the factor at the printed capacity is within {significant(rise.max(), 1)} of
    ours. We solve for a zero of the derivative, which keeps more digits than comparing values does.
    """)
else:
    say("This run leaves out the limit of rare arrivals, so it does not check Table V.")
if len(differing):
    first_names = {"source": "Source", "claim": "Quantity", "printed": "Paper", "ours": "Ours", "verdict": "Verdict"}
    again = differing[list(first_names)].rename(columns=first_names)  # scripts read these columns by either name
    rows = differing.drop(columns=["surprising", "caveat"]).join(again)
    table("differences", rows, f"In all, {len(differing)} entries differ.", shown=[])

# %% [markdown]
r"""
## Misprints
"""

# %% tags=["hide-input"]
rows = pd.DataFrame(paper.MISPRINTS, columns=["Place", "As printed", "Correction"])
caption = "A language model found these slips. Apart from the condition on constant arrivals, none changes a result."
table("misprints", rows, caption, shown=[])
slips = [f"- **{place}.** {text(slip)} {text(correction)}" for place, slip, correction in paper.MISPRINTS]
say("\n".join([f":::{{dropdown}} The {len(slips)} slips, with their corrections", *slips, ":::"]))

# %% [markdown]
r"""
## Every entry

Each entry has an id that you can cite. Point at a verdict to see how it was judged. **Grids A, B and C** are those of
the paper's Appendix C, for capacities, MCRs and slopes.
"""


# %% tags=["hide-input"]
def label(entry):
    return f'<code id="{entry.id}">{entry.id}</code>'


def verdict(entry):
    """The verdict with any caveat. How it was judged shows when the reader points at it."""
    word = "**differs**" if entry.verdict == "differs" else entry.verdict
    caveat = f"<br>({entry.caveat})" if entry.caveat else ""
    return f'<span title="{html.escape(entry.reason)}">{word}</span>{caveat}'


def cell_row(entry):
    """A number in one of the paper's tables. Its id says where it stands."""
    return f"| {label(entry)} | {entry.printed} | {entry.ours} | {significant(entry.tolerance, 2)} | {verdict(entry)} |"


def claim_row(entry):
    """Any other claim, in words."""
    found = f"Ours is {entry.ours.replace('-', '−')}."
    if entry.cases:
        found = f"Cases tried: {entry.cases:,}."
    return f"| {text(entry.claim)}<br><small>{label(entry)} · {entry.source}. {found}</small> | {verdict(entry)} |"


for chapter, part in ledger.groupby("chapter", sort=False):
    is_cell = part.source.isin(["Table III", "Table IV", "Table V"]) & (part.cases == 0)
    lines = [f":::{{dropdown}} {TOPICS[chapter]} ({len(part)} claims)", f"[The chapter]({chapter}.md) explains them."]
    lines += ["", "{.ledger}", "| Claim | Verdict |", "|:--|:--|", *map(claim_row, part[~is_cell].itertuples())]
    if is_cell.any():
        heading = f"| {part.source[is_cell].iloc[0]} | Paper | Ours | Tolerance | Verdict |"
        lines += ["", "{.ledger}", heading, "|:--|--:|--:|--:|:--|", *map(cell_row, part[is_cell].itertuples())]
    say("\n".join([*lines, ":::"]))
table(
    "ledger",
    ledger.drop(columns=["ours", "surprising"]),
    "The file also has each entry's error, tolerance and test.",
    shown=[],
)
