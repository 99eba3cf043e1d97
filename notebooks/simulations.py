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
# Policies against the optimum

**The question.** Most harvests are not the worst possible. On ordinary ones, how much throughput does a simple policy
lose against the optimal policy? And which policy should you use?
"""

# %% tags=["parameters"]
nmcr = [0.1, 0.5, 0.9]  # The mean arrival over the capacity; at most 1 for Bernoulli arrivals.
nsnr_db = [0, 5, 10, 15, 20, 25, 30]  # The clipped mean arrival, in decibels.
family = ["bernoulli", "exponential", "uniform"]  # The families of arrival distributions.
fading = ["static", "rayleigh"]  # The channels: by name, or by the distribution of the power gain.
episodes = 1000  # The independent Monte Carlo runs at each setting.
slots = 10000  # The slots in each run.
seed = 0  # The Monte Carlo seed of the first setting; each further setting adds 1.
tolerance = 1e-5  # The relative error of the deterministic solver.

# %%
import warnings

import numpy as np
import pandas as pd
from scipy.special import stdtrit

import ehlib as eh
from ehlib import paper
from ehlib.publish import (
    BLACK,
    begin,
    escape,
    figure,
    panels,
    policy_label,
    policy_style,
    progress,
    say,
    significant,
    table,
)

begin("simulations", globals())
systems = paper.systems(nmcr, nsnr_db, family, fading)
as_in_paper = set(systems) == set(paper.systems())
channels = {system.channel.name: system.channel for system in systems}
WORDS = {"static": "on the quasi-static AWGN channel", "rayleigh": "under Rayleigh block fading"}
where = {name: WORDS.get(name, f"under fading with the gain {escape(name)}") for name in channels}
stems = {name: name if name.isalpha() else f"channel-{k}" for k, name in enumerate(channels, 1)}  # of the files' names
SYMBOLS = {
    "maximin-linear": r"$s_{\mathrm{mol}}$",
    "fixed-fraction": r"$s_+$",
    "factor-linear": r"$s_\times$",
    "maximin": r"$\sigma_{\mathrm{mo}}$",
    "rca-maximin": r"$\sigma_{\text{rca-ol}}$",
    "rca-fixed-fraction": r"$\sigma_{\text{rca-agol}}$",
    "rca-factor": r"$\sigma_{\text{rca-mfol}}$",
    "lyapunov": r"$\sigma_{\mathrm{lyap}}$",
}
TOO_SHORT = "The run is too short"


def measure(k, system):
    """Every policy and the optimum on one system, by the solver and by Monte Carlo."""
    rows, best = paper.solve_setting(system, tolerance)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("error")
        warnings.filterwarnings("always", TOO_SHORT)
        runs = eh.simulate(system, [*rows.policy[:-1], best], episodes, slots, seed + k)
    return rows.assign(
        system=k,
        simulated=[run.value for run in runs],
        standard_error=[run.error for run in runs],
        simulated_loss=[100 * (1 - run.value / runs[-1].value) for run in runs],
        start_bias=rows.head_start / slots,
        too_short=bool(caught),
    )


def loss_of(rows, policy):
    """A policy's loss over some settings, in words: its mean, and its maximum if that differs."""
    loss = rows.loss[rows.policy == policy].clip(lower=0)
    mean, most = f"{loss.mean():.1f}%", f"{loss.max():.1f}%"
    return mean if mean == most else f"{mean} on average and {most} at most"


results = pd.concat([measure(k, system) for k, system in enumerate(progress(systems, "settings"))], ignore_index=True)
warnings.filterwarnings("ignore", TOO_SHORT)  # the page itself says where a run is too short
scored = results[results.policy != "optimal"]
losses = paper.summarize(scored).clip(lower=0)  # a policy that is optimal can come out a rounding error ahead
entries = {entry.id: entry for entry in paper.table_iv(scored)} if as_in_paper else {}

# %% tags=["hide-input"]
answer = ["**The answer.**"]
for name, channel in channels.items():
    rows = scored[scored.fading == name]
    linear = f"{where[name][0].upper()}{where[name][1:]}, the maximin linear policy loses"
    if channel.is_static:
        average = losses.at["fixed-fraction", f"{name} average"]
        answer.append(f"{linear} {loss_of(rows, 'maximin-linear')}.")
        answer.append(f"The older fixed-fraction policy's average loss is {average:.1f}%.")
    else:
        before, after = losses.loc[["maximin-linear", "rca-maximin"], f"{name} maximum"]
        answer.append(f"{linear} up to {before:.1f}%.")
        answer.append(f"A one-line variant that also looks at the gain loses up to {after:.1f}%.")
say(" ".join(answer))
if as_in_paper:
    say(f"These numbers cover the {len(systems)} settings of the paper's Section III-D.")
else:
    say("This run uses settings of its own, so none of its numbers is compared with the paper's.")

# %% [markdown]
r"""
## What we compare

In [the model](formulation.md), spending $x$ when the channel's **gain** is $\gamma$ earns
$r(\gamma x) = \frac12\log(1 + \gamma x)$ nats. The battery's capacity is $c$, and $p$ is the mean-to-capacity ratio
(MCR).

Here we know the distribution of the arrivals, so we can measure a policy against the **optimum**: the greatest
throughput of any policy that cannot see the future. Its **multiplicative factor** $F_Q$, the paper's (7), is its
throughput over the optimum. Its **loss** is $100(1 - F_Q)$ percent.

Each policy is given at most $c$ and $p$. [These five](optimal_slopes.md) ignore the gain.

| Policy | In the paper | The fraction of the battery that it spends |
|:--|:--|:--|
| greedy | not simulated | 1 |
| maximin linear | $s_{\rm mol}$ | the one with the greatest worst-case throughput |
| fixed fraction | $s_+$ | $p$ |
| factor linear | $s_\times$ | the capacity-agnostic multiplicative-factor optimal one |
| nonlinear maximin | $\sigma_{\rm mo}$ | varies; no policy has a better worst case |

A [**robust clipped affine (RCA) policy**](optimal_slopes.md#when-the-channel-fades), the paper's (22), starts from a
slope, and spends more when the channel is strong and nothing when it is very weak. Those built on $s_{\rm mol}$, $s_+$
and $s_\times$ are $\sigma_{\text{rca-ol}}$, $\sigma_{\text{rca-agol}}$ and $\sigma_{\text{rca-mfol}}$.

Last, the **Lyapunov policy** $\sigma_{\rm lyap}$ of [Amirnavaei and Dong](references.md) steers the battery toward the
level $0.8c$. It is defined only where no arrival exceeds $0.2c$.

:::{dropdown} Our Lyapunov policy is a reconstruction
We did not have its authors' text. Below the level $0.8c$, our version spends $V/(0.8c - b) - 1/\gamma$, clipped to lie
between 0 and $\min\{b, 0.2c\}$. From that level on it spends $0.2c$. The weight $V$ is $0.6c/\gamma_{\max}$, where
$\gamma_{\max}$ is the largest gain that the policy plans for: the one exceeded in 1% of slots, or the mean if that is
larger.

We had to guess what the policy does at gains that are larger still. We compared five
guesses with the paper's printed losses, and their results lay within 0.1 percentage points of each other. So any
agreement with the paper that is closer than that is not independent evidence.
:::

## The settings

The paper takes every combination of four choices. We call each a **setting**.

- **The channel.** On the quasi-static (**static**) channel the gain is always 1. Under **Rayleigh fading** it is drawn
  afresh in each slot from an exponential distribution with mean 1, and the transmitter sees it before spending.
- **The family of arrivals.** From the most erratic to the steadiest: Bernoulli, exponential and uniform.
- **The nominal MCR (NMCR),** the paper's (23), which is the unclipped mean arrival over the capacity: 0.1, 0.5 or 0.9.
- **The nominal signal-to-noise ratio (NSNR),** the paper's (24), which is $10\log_{10}(pc)$: from 0 to 30 dB in steps
  of 5. This fixes the capacity, by its (25).

## A textbook solver

The paper estimates each throughput by simulation. Our losses come from a **solver** that uses no random numbers,
`eh.optimal`. The lines below are its core: [policy iteration](formulation.md) for the Bellman equation, now with
fading. They take the arrivals' distribution function `cdf`, and some `gains` with their `chances`. The battery has $n$
evenly spaced levels, and is rounded to the nearest after each arrival. A policy is an array `keep`, which says for each
gain and each level what level to keep. Its throughput is `g`, and `h` is the relative value of each level.
"""


# %%
def textbook_optimum(c, cdf, gains, chances, n):
    levels = np.linspace(0, c, n)
    borders = (levels[:-1] + levels[1:]) / 2
    # From each level kept (row), the chance of each next level (column).
    arrive = np.diff(cdf(borders - levels[:, None]), prepend=0, append=1)
    # The reward of each decision, by gain, level held and level kept.
    spend = levels[:, None] - levels
    reward = np.log1p(gains[:, None, None] * abs(spend)) / 2
    reward[:, spend < 0] = -np.inf

    keep = np.zeros((len(gains), n), dtype=int)  # start from greedy
    while True:
        # Evaluate: solve g + h = earned + moves @ h.
        spent = levels - levels[keep]
        earned = chances @ np.log1p(gains[:, None] * spent) / 2
        moves = np.tensordot(chances, arrive[keep], axes=1)
        equations = np.eye(n) - moves
        equations[:, 0] = 1  # h is 0 at level 0, so g takes that column
        g, *rest = np.linalg.solve(equations, earned)
        h = np.array([0, *rest])
        # Improve: keep what is best for this slot and the future together.
        better = np.argmax(reward + arrive @ h, axis=2)
        # Stop when no decision changes.
        if np.array_equal(better, keep):
            return g
        keep = better


# %% [markdown]
r"""
We try it on exponential arrivals with the mean 2, a capacity of 10, and 60 gains that stand for Rayleigh fading.
Halving the grid's step divides its error by about four, so the last error is a third of the last improvement. Adding
that should give the library's answer, to within the library's relative tolerance of $10^{-5}$.
"""


# %%
def arrival_cdf(x):
    return 1 - np.exp(-np.maximum(x, 0) / 2)


gains = np.geomspace(1e-6, 20, 60)
chances = np.exp(-gains) * gains  # the density, times the spacing
chances /= chances.sum()

found = {}
for n in (26, 51, 101):
    found[n] = textbook_optimum(10, arrival_cdf, gains, chances, n)
    print(f"{n:3} levels    {found[n]:.6f} nats")

limit = found[101] + (found[101] - found[51]) / 3
library = eh.optimal(eh.System(10, eh.Exponential(2), "rayleigh")).value
print(f"extrapolated  {limit:.6f} nats")
print(f"eh.optimal    {library:.6f} nats")
assert abs(library / limit - 1) < 1e-5

# %% [markdown]
r"""

## What to expect

The SNR decides which of three kinds of waste matters.

**Overflow.** Under the slope $s$, spending balances the harvest when the battery holds about
$pc/s$. With $s = p$ that is the whole capacity, so the fixed-fraction policy often has no room for an arrival. This
counts most at low SNR, where $r(\gamma x) \approx \gamma x/2$ and every lost unit costs the same.

**Uneven spending.** A larger slope passes on more of the harvest's unevenness, which a concave reward punishes. This
costs little at low SNR, where the reward is nearly linear.

**Spending on a weak channel.** At low SNR a unit earns in proportion to the gain, so a policy that can wait for a
gain of 2 or 3 earns much more. At high SNR, $r(\gamma x) \approx \frac12\log\gamma + \frac12\log x$. The gain then only
adds a term that no policy can change.

(setting-by-setting)=
## Figures 1 and 2: setting by setting
"""

# %% tags=["hide-input"]
first = scored[np.isclose(scored.nmcr, nmcr[0], rtol=1e-9, atol=0)]
low, high = first.nsnr_db.min(), first.nsnr_db.max()

for name, channel in channels.items():
    part = first[first.fading == name]
    fig, axes = panels(rows=len(family), height=1.2 + 2.3 * len(family), sharex=True, squeeze=False)
    for ax, arrivals in zip(axes[:, 0], family, strict=True):
        for policy, symbol in SYMBOLS.items():
            curve = part[(part.family == arrivals) & (part.policy == policy)].sort_values("nsnr_db")
            if len(curve):
                style = policy_style(policy, marked=True) | {"label": symbol}
                ax.plot(curve.nsnr_db, curve.throughput / curve.optimum, **style, linewidth=1.2)
        ax.set(title=f"{arrivals.capitalize()} arrivals", ylabel="multiplicative factor")
    ax.set(xlabel="NSNR (dB)")
    number = 1 if channel.is_static else 2
    title = f"The paper's Figure {number}, from its caption" if as_in_paper else f"Like the paper's Figure {number}"
    figure(
        f"losses-{stems[name]}",
        fig,
        f"""**{title}:** the multiplicative factor $F_Q$ {where[name]}, at NMCR {nmcr[0]:g}. Each RCA policy is dashed,
        in the colour of its slope. Each panel has its own scale.""",
        alt="The multiplicative factor of each policy against the nominal SNR, in one panel for each family.",
        legend=4,
    )

    other, other_name = (
        ("fixed-fraction", "the fixed fraction") if channel.is_static else ("rca-maximin", "its RCA form")
    )
    lowest = part[part.nsnr_db == low].groupby("policy").loss.max().clip(lower=0)
    decibels = f"{low:zg} dB".replace("-", "−")
    say(f"""
    At {decibels} the maximin linear policy loses up to {lowest["maximin-linear"]:.1f}%, and {other_name} up to
    {lowest[other]:.1f}%.
    """)
    if as_in_paper and channel.is_static:
        at_high = part[part.nsnr_db == high].pivot_table("loss", "policy", "family").loc["factor-linear"]
        say(f"""
        At high SNR, the long gaps of Bernoulli arrivals call for the cautious slope $p$. The steeper factor linear
        policy loses {at_high["bernoulli"]:.1f}% on them at {high:g} dB, but only {at_high["uniform"]:.1f}% on uniform
        arrivals.
        """)
    elif as_in_paper:
        say("The fixed fraction already saves too much, so on steadier arrivals its RCA form can do worse still.")

if as_in_paper:
    shallow = scored[np.isclose(scored.nmcr, max(nmcr))]
    say(f"""
    At a larger NMCR there is less to decide: at {max(nmcr):g}, even the greedy policy loses only
    {loss_of(shallow, "greedy")}.
    """)
if len(nmcr) > 1:
    say(f"To draw another NMCR, choose it alone: `ehlib run simulations -p nmcr {nmcr[1]:g}`.")

# %% [markdown]
r"""
(average-and-maximum-losses)=
## Table IV: average and maximum losses

:::{admonition} What the paper concludes from its Table IV
:class: paper-result
On a static channel, the maximin linear policy is nearly as good as the nonlinear maximin policy. The factor linear
policy is a little behind, and both are well ahead of the fixed-fraction policy.

Under Rayleigh fading, the RCA maximin linear and RCA factor linear policies are the best. Where the Lyapunov policy is
defined, it trails on both channels.
:::
"""

# %% tags=["hide-input"]
simulated = paper.summarize(scored, "simulated_loss")
lyapunov = scored[scored.policy == "lyapunov"]
differing = [entry for entry in entries.values() if entry.verdict == "differs"]


def label(policy):
    """Our name for a policy, and the paper's symbol."""
    footnote = "†" if policy == "lyapunov" else ""
    return f"{policy_label(policy)}{footnote} {SYMBOLS.get(policy, '')}"


def beside_printed(loss):
    """Our loss, and in brackets the paper's, if it has one."""
    for entry in entries.values():
        if entry.computed == loss:
            return f"{loss:.3f} (**{entry.printed}**)" if entry in differing else f"{loss:.3f} ({entry.printed})"
    return f"{loss:.3f}"


for channel in channels:
    rows = []
    for policy in sorted(losses[f"{channel} average"].dropna().index, key=[*paper.POLICIES, "greedy"].index):
        row = {"Policy": policy}
        for kind in ("average", "maximum"):
            row[kind.capitalize()] = losses.at[policy, f"{channel} {kind}"]
            if entry := entries.get(f"table-iv.{policy}.{channel}.{kind}"):
                row |= {kind.capitalize(): entry.computed, f"Printed {kind}": entry.printed}
            row[f"Simulated {kind}"] = simulated.at[policy, f"{channel} {kind}"]
        rows.append(row)
    brackets = ", with the paper's in brackets" if as_in_paper else ""
    table(
        f"table-iv-{channel}" if as_in_paper else f"losses-{stems[channel]}",
        rows,
        f"Table IV {where[channel]}: percentage losses{brackets}.",
        {"Policy": label, "Average": beside_printed, "Maximum": beside_printed},
        shown=["Policy", "Average", "Maximum"],
    )

if len(lyapunov):
    same_settings = scored[scored.system.isin(lyapunov.system)]
    by_channel = same_settings[same_settings.policy == "maximin-linear"].groupby("fading", sort=False)
    beside = ", and ".join(f"{max(loss, 0):.1f}% {where[name]}" for name, loss in by_channel.loss.mean().items())
    say(f"""
    † Our reconstruction, on uniform arrivals at an NMCR of at most 0.1. There the maximin linear policy's average loss
    is {beside}.
    """)
if as_in_paper:
    say(f"""
    The {len(differing)} values in bold are farther from ours than the paper's rounding and simulation noise explain, by
    the test in [the ledger](claims.md). The largest difference is
    {max(entry.computed - float(entry.printed) for entry in differing):.2f} percentage points, and none changes a
    statement in the box.
    """)
    errors = scored.groupby(["policy", "fading"]).protocol_error
    extra = 3 * (errors.mean() - errors.agg(np.linalg.norm) / errors.size())  # if errors add up instead of cancelling
    averages = [entry for entry in differing if entry.id.endswith("average")]
    explained = sum(
        abs(entry.computed - float(entry.printed)) <= entry.tolerance + extra[tuple(entry.id.split(".")[1:3])]
        for entry in averages
    )
    say(f"""
    If the paper reused one seed at every setting, its noise could add up instead of cancelling. That could explain at
    most {explained} of the {len(averages)} differences in the Average column.
    """)
table("results", results, f"These tables summarize {len(results):,} throughputs, each solved and simulated.", shown=[])

# %% [markdown]
r"""
## Does simulation agree with the solver?

The paper's method is **Monte Carlo** simulation. It runs many independent **episodes**, each from a uniformly random
battery level, and averages the rewards. We did so too.

A random start is not the steady state, so an episode earns a few nats more or less while the battery settles. The
solver computes this **transient bias**, and we subtract it. What remains should be noise, whose typical size is the
simulation's **standard error**.
"""

# %% tags=["hide-input"]
z = (results.simulated - results.start_bias - results.throughput) / np.hypot(results.standard_error, results.error)
farthest = z.abs().max()
by_chance = -stdtrit(episodes - 1, 0.001 / (2 * z.size))  # Student's t; exceeded in at most one run of a thousand

fig, ax = panels(height=2.9)
x = np.linspace(-1, 1, 201) * max(4, farthest)
ax.hist(z, np.linspace(x[0], x[-1], 33), density=True, alpha=0.6, histtype="stepfilled", label="our estimates")
ax.plot(x, np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi), color=BLACK, label="pure noise")
ax.set(xlabel="simulation minus solver (standard errors)", ylabel="density")
figure(
    "agreement",
    fig,
    """If the two methods differ only by noise, the histogram follows the standard normal curve. The policies of one
    setting meet the same random draws, so their differences come in clumps.""",
    alt="A histogram of standardized differences beside a standard normal curve.",
)

if farthest <= by_chance:
    conclusion = "So the two methods agree."
elif as_in_paper and (episodes, slots) == (1000, 10_000):
    raise AssertionError("Monte Carlo and the solver disagree under the paper's protocol")
else:
    conclusion = "So this simulation disagrees with the solver. Try more `episodes` and more `slots`."
say(f"""
Our {z.size:,} estimates took {significant(z.size * episodes * slots, 2)} simulated slots in all. The farthest is
{farthest:.1f} standard errors from the solver, and chance alone exceeds {by_chance:.1f} in at most one run of a
thousand. {conclusion}
""")
if short := results[results.too_short].system.nunique():
    affected = "this run" if short == len(systems) else f"{short} of the {len(systems)} settings"
    say(f"""
    For {affected}, {slots:,} slots are too few for the battery to forget its starting level. The simulated throughputs
    in the CSV files are then biased. The solver's losses are not affected.
    """)

# %% [markdown]
r"""
## Which policy to use

The transmitter can measure $p$ at the battery. But $c$ is in units of the receiver's
noise, so knowing it takes a good estimate of the path loss.

| What is known | Use |
|:--|:--|
| Only $p$ | the factor linear policy, unless the SNR is [far below 0 dB](true_loss.md) |
| $p$ and $c$ | the maximin linear policy |
| $p$, $c$, and a gain that varies | the RCA maximin linear or RCA factor linear policy, from 0 dB up |

:::{warning}
The paper's settings stop at 0 dB. At a lower SNR its RCA policies spend too early, and can lose a large part of the
optimum: use [the tuned RCA policy](fading.md) there. All this advice also assumes i.i.d. arrivals, and
[correlated ones](correlated.md) can call for other slopes.
:::

## Your own policy in Table IV

[A policy of your own](policies.md) is a function that takes arrays of battery levels and gains, and returns the energy
to spend. If it also takes `system`, it can tune itself to each setting. This one has the slope $2p$, and adds a nudge:
more when the gain is above its mean, and less when it is below.
"""

# %%
from ehlib import paper


def nudged(battery, gain, system):
    p = system.mcr
    nudge = (1 - p) * (1 - 1 / np.maximum(gain, 1e-12))
    return np.clip(2 * p * battery + nudge, 0, battery)


settings = paper.systems(nmcr[0], nsnr_db[::3], family, fading)
contest = eh.compare(settings, [nudged, "rca-factor"], tolerance=1e-4)
print(paper.summarize(contest).clip(lower=0).T.round(2))

# %% [markdown]
r"""
These percentage losses cover one NMCR and every third NSNR. For a full row of Table IV, use `paper.systems()` with no
arguments.

## Exercise

The paper stops at 0 dB. Take a static channel and Bernoulli arrivals of NMCR 0.1. What does the fixed-fraction policy
lose as the SNR falls further? Predict the limit, and then compute it.
"""

# %% [markdown] tags=["solution"]
r"""
As the SNR falls the reward becomes linear, so all that counts is how much of the harvest gets spent. The greedy
policy spends all of it, and is therefore optimal in the limit.

Under the slope $s$, the slot that comes $i$ slots after a refill spends the fraction $s(1-s)^i$ of it, unless another
refill has come first. That slot is reached with probability $(1-p)^i$. So the expected fraction spent is

$$
\sum_{i \ge 0} s(1-s)^i(1-p)^i = \frac{s}{p + s - ps}.
$$

For $s = p$ this is $1/(2 - p)$. When refills are rare, the fixed-fraction policy lets nearly half of the harvest
overflow.
"""

# %% tags=["solution"]
quiet = paper.systems(0.1, [0, -20, -40], "bernoulli", "static")
for row in eh.compare(quiet, "fixed-fraction").itertuples():
    print(f"{row.nsnr_db:3.0f} dB: {row.loss:.2f}%")
print(f"limit:  {100 * (1 - 1 / (2 - 0.1)):.2f}%")

# %% [markdown]
r"""
## What to take away

These are measurements at the paper's settings, and not guarantees.

- On a static channel, the maximin linear policy comes within a few percent of the optimum.
- Too small a slope costs most at low SNR, where the fixed-fraction policy lets the battery overflow. Too large a slope
  costs most on rare bursts at high SNR.
- Under fading near 0 dB, with a battery that holds many arrivals, every policy that ignores the gain loses much. The
  RCA form of the maximin linear or factor linear policy wins most of that back.

The paper's headline guarantee rests on three conjectures, which [we prove next](proofs.md).
"""
