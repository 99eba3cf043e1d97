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
# Harvests with memory

**The question.** The paper guarantees a throughput to a transmitter that spends a fixed fraction of its battery, the
slope, in every slot. It assumes that the slots' harvests are independent draws from one distribution, but a dark hour
is usually followed by another. What is left of the guarantee when the harvest has memory?

**The answer.** Its proof no longer applies. On real sunlight the paper's maximin linear policy can earn less than its
worst-case throughput, and with very long dark spells under half of what spending everything at once does. We prove a
bound that holds for every harvest, in any order.

This chapter is ours, not the paper's. Its arguments are model-written and not peer-reviewed. The channel is the
quasi-static AWGN channel throughout.
"""

# %% tags=["parameters"]
capacity = 100.0  # The battery's capacity c for the on-off harvest.
mcr = 0.1  # The MCR p of the on-off harvest, which is the probability that a slot is on.
correlation = 0.93  # The correlation between neighbouring slots of the on-off harvest.
seed = 0  # The seed of the on-off harvest that is replayed.

# %%
import numpy as np

import ehlib as eh
from ehlib.publish import (
    BLACK,
    BLUE,
    GREY,
    PURPLE,
    RED,
    begin,
    figure,
    panels,
    policy_style,
    say,
    significant,
    sunlight_scores,
    table,
)

begin("correlated", globals())
scores = sunlight_scores()


def setting(c, p):
    return f"a capacity of {c:,.10g} and an MCR of {p:g}"


# %% [markdown]
r"""
## The floor can fail on sunlight

Recall [the model](formulation.md). The energy $E_t$ arrives in slot $t$, and a battery of capacity $c$ then holds
$B_t$. A linear policy with slope $s$ spends $sB_t$ and earns $r(sB_t)$ nats, where $r(x) = \frac12 \log(1 + x)$. It
keeps the fraction $\theta = 1 - s$, so

$$
B_t = \min\{\theta B_{t-1} + E_t,\ c\}.
$$ (correlated-battery)

The mean of $\min\{E_t, c\}/c$ is the mean-to-capacity ratio (MCR) $p$, and $q = 1 - p$. If the arrivals are independent
and identically distributed (i.i.d.), the slope earns at least its worst-case throughput, or **floor**,

$$
\Gamma(c, p, s) = \sum_{i \ge 0} p q^i\, r(cs\theta^i).
$$ (correlated-floor)

The maximin linear policy ($s_\mathrm{mol}$) has the slope with the highest floor. No policy earns more than the upper
bound $r(pc)$.

To **replay** a policy is to run it on a recorded **trace** of arrivals, in order, from an empty battery. Our trace is a
typical year of hourly sunlight in Greensboro, North Carolina, from NREL's TMY3 data (station 723170). Let 1 Wh/m²,
spent in one slot, buy a signal-to-noise ratio (SNR) of 0.01; this is the **scale**. The battery holds 600 Wh/m², less
than a clear summer noon brings in an hour.
"""

# %%
from ehlib.publish import sample_log

sunlight = 0.01 * eh.read_trace(sample_log("greensboro"))
c = 0.01 * 600
p = np.minimum(sunlight, c).mean() / c
s = eh.maximin_slope(c, p)
run = eh.replay(sunlight, c, "maximin-linear")
print(f"floor  {eh.worst_case_throughput(c, p, s):.3f} nats")
print(f"replay {run.value:.3f} nats")

# %% [markdown]
r"""
The policy earns less than its floor, although it was told the exact MCR. The sunny hours come together, so the battery
overflows by day and runs down at night. The floor sees only the mean, which is the same in any order.

## A bound for every trace

We need a bound that sees the order. Write $h_t = \min\{E_t, c\}/c$ for the part of the battery that arrival $t$ could
fill. As a device for the proof, toss a coin in each slot, independently, with probability $h_t$ of heads. Call the
number of slots since the latest heads the **age** $A_t$. It is 0 in a slot with heads, and infinite before the first
heads. If every arrival fills the battery or brings nothing, the age is just the time since the last refill.

Let $w_i$ be the probability of age $i$, averaged over the $n$ slots of the trace. Age $i$ takes one heads and then $i$
tails, so

$$
w_i = \frac1n \sum_{t = i + 1}^{n} h_{t-i} \prod_{j=0}^{i-1} (1 - h_{t-j}).
$$ (correlated-weights)

:::{admonition} Our Theorem J: the age bound
:class: our-result

On every trace, from an empty battery, the slope $s$ earns at least the **age bound**

$$
\sum_{i \ge 0} w_i\, r(cs\theta^i).
$$ (correlated-age-bound)

It earns exactly this if every arrival is either 0 or at least $c$.
:::

**Proof.** Take any level $y$ between 0 and $c$. The average $h_t c + (1 - h_t) y$ is at most $c$, and it is also at
most $y + E_t$. With $y = \theta B_{t-1}$, equation {eq}`correlated-battery` therefore gives

$$
B_t \ge h_t c + (1 - h_t)\, \theta B_{t-1}.
$$

Now imagine a second battery that is filled on heads and gets nothing on tails. It holds $c\theta^{A_t}$, and its mean
over the coins obeys the same recursion with equality. Both batteries start empty, so
$B_t \ge \mathbb{E}\, c\theta^{A_t}$ in every slot. The reward is increasing and concave, so by Jensen's inequality

$$
r(sB_t) \ge r\big(\mathbb{E}\, cs\theta^{A_t}\big) \ge \mathbb{E}\, r\big(cs\theta^{A_t}\big).
$$

Averaging over the slots gives {eq}`correlated-age-bound`. If each $h_t$ is 0 or 1, the coins are not random and the two
batteries are the same. ∎

The age bound has the same form as the floor {eq}`correlated-floor`, with $w_i$ in place of $pq^i$. For i.i.d.
arrivals, each product in {eq}`correlated-weights` has the mean $pq^i$, so on a long trace we get the floor back. Memory
changes only the distribution of the age.
"""


# %%
def reward(x):
    return np.log1p(x) / 2


def age_bound(trace, c, s):
    heads = np.minimum(trace, c) / c
    chance, age, total = heads, 0, 0.0  # each slot's chance of this age
    while chance.max() > 1e-15:  # leaving out old ages only lowers the bound
        total += chance.mean() * reward(c * s * (1 - s) ** age)
        chance, age = (1 - heads) * np.r_[0, chance[:-1]], age + 1
    return total


print(f"age bound {age_bound(sunlight, c, s):.3f} nats")

# %% tags=["hide-input"]
sizes, curves = np.geomspace(100, 10_000, 15), []
for c in 0.01 * sizes:
    p = np.minimum(sunlight, c).mean() / c
    s = eh.maximin_slope(c, p)
    replayed = eh.replay(sunlight, c, "maximin-linear").value
    curves.append((replayed, eh.worst_case_throughput(c, p, s), age_bound(sunlight, c, s)))
replayed, floor, bound = np.transpose(curves)
fig, ax = panels()
ax.plot(sizes, replayed, color=BLUE, label="replay")
ax.plot(sizes, floor, "--", color=RED, label="floor Γ")
ax.plot(sizes, bound, "-.", color=BLACK, label="age bound")
ax.fill_between(sizes, replayed, floor, where=floor > replayed, interpolate=True, color=RED, alpha=0.15, linewidth=0)
ax.set(xscale="log", xlabel="capacity (Wh/m²)", ylabel="throughput (nats)")
figure(
    "age-bound",
    fig,
    """The maximin linear policy on Greensboro's year, at a scale of 0.01. In the shaded region it earns less than the
    paper's floor. It never earns less than the age bound.""",
    alt="Throughput against capacity. For small batteries the floor is above the replay. The age bound is below.",
    legend=3,
)

# %% tags=["hide-input"]
say(f"""
Over these capacities the floor promises up to {(floor / replayed).max() - 1:.0%} more than the policy earns. The age
bound stays between {(bound / replayed).min():.0%} and {(bound / replayed).max():.0%} of what it earns.

Memory hurts the other policies too. In [{len(scores)} settings](your_system.md#what-more-slopes-buy-on-sunlight) of
site, scale and capacity, this policy earns at least {np.floor(scores["maximin linear"].min()):.0f}% of what perfect
foresight would.
""")
names = ["greedy", "running mean", "maximin linear", "best slope", "daily schedule"]
summary = scores.groupby("site")[names].agg(lambda each: f"{each.mean():.1f} ({each.min():.1f})")
table("sunlight", summary.T.reset_index(names="Policy"), "", shown=[])
table("settings", scores, "", shown=[])

# %% [markdown]
r"""
### What memory costs

Suppose that the harvest is **stationary**: its statistics do not change with time. In the long run the $w_i$ are then
a probability distribution, whose mean is the **mean age** $m$. For i.i.d. arrivals $m = q/p$, and long dark spells make
it larger. The upper bound $r(pc)$ still holds, and a policy's distance below it is its additive **gap**.

:::{admonition} Our Theorem K: a guarantee from the mean age
:class: our-result

On a stationary harvest with MCR $p$ and finite mean age $m$, the slope $s = 1/(1 + m)$ has an expected long-run
throughput of at least

$$
r(pc) - \frac{1 + \log\big(p(1 + m)\big)}{2}.
$$
:::

**Proof.** The reward $r(cs\theta^i)$ is convex in $i$, so by Jensen's inequality the age bound is at least
$r(cs\theta^m)$. With this slope $\theta^m = (1 + 1/m)^{-m} \ge 1/e$. So the throughput is at least $r(pc/d)$, with the
divisor $d = e\, p(1 + m)$. If $d \ge 1$, then $r(pc) - r(pc/d) \le \frac12 \log d$, which is the claim.

It remains to show that $d \ge 1$. Age $i$ needs heads $i$ slots ago, so no $w_i$ exceeds $p$. Add to the age a uniform
number from $[0, 1]$, to give it a density. That density is at most $p$, so its mean $m + \frac12$ is least when it is
packed onto $[0, 1/p]$, where the mean is $1/(2p)$. Hence $d \ge e/2 > 1$. ∎

For i.i.d. arrivals $p(1 + m) = 1$, and we recover the fixed-fraction policy ($s_+$) with its known gap of half a nat.
Each doubling of $1 + m$ halves the slope and adds half a bit to the guaranteed gap. The guarantee says nothing at an
SNR so low that $r(pc)$ is smaller than that gap. [Shaviv and Özgür](references.md#harvests-with-memory) bound the gap
for another kind of memory, in which the arrival is constant within independent blocks of slots.

## An on-off harvest

In an **on-off harvest**, a slot is either on and fills the battery, or off and brings nothing. With probability $\rho$
a slot repeats the previous one. Otherwise it is drawn afresh, and is on with probability $p$. This is a two-state
Markov chain in which neighbouring slots have the **correlation** $\rho$. At $\rho = 0$ it is the paper's Bernoulli
harvest.

A dark spell ends in each slot with probability $\beta = p(1 - \rho)$. A slot has age 0 if it is on. Otherwise, which
has probability $q$, its age is geometric:

$$
\begin{aligned}
w_0 &= p, \\
w_i &= q \beta (1 - \beta)^{i - 1}, \quad i \ge 1.
\end{aligned}
$$ (correlated-on-off-ages)

:::{admonition} Our Theorem L: a slope on an on-off harvest
:class: our-result

On an on-off harvest with $0 < p < 1$ and $0 \le \rho < 1$, the mean age is $m = q/\beta$. In the long run the slope
$s$ earns exactly

$$
p\, r(cs) + q\, \Gamma(c\theta, \beta, s).
$$ (correlated-on-off)
:::

**Proof.** Every arrival is 0 or $c$, so the age bound is exact. Put {eq}`correlated-on-off-ages` into it. The terms
with $i \ge 1$ are $q$ times the series {eq}`correlated-floor`, with $c\theta$ for $c$ and $\beta$ for $p$. ∎

The **best slope** maximizes {eq}`correlated-on-off`. We scan the slopes from $1/(1 + m)$ to 1, and the exercise shows
why no smaller one can be best. The code also checks Theorem K, on a battery a thousand times larger.
"""


# %%
def mean_age(p, rho):
    return (1 - p) / (p * (1 - rho))


def on_off(c, p, rho, s):
    """The throughput of the slope s, by Theorem L."""
    kept = np.maximum(c * (1 - s), 1e-100)  # Γ needs a positive capacity
    dark = eh.worst_case_throughput(kept, p * (1 - rho), s)
    return p * reward(c * s) + (1 - p) * dark


def best_slope(c, p, rho):
    low, high = 1 / (1 + mean_age(p, rho)), 1
    for _ in range(2):  # scan the whole range, then near the highest point
        slopes = np.geomspace(low, high, 101)
        k = on_off(c, p, rho, slopes).argmax()
        low, high = slopes[max(k - 1, 0)], slopes[min(k + 1, 100)]
    return slopes[k]


harvest = capacity, mcr, correlation
maximin, best = eh.maximin_slope(capacity, mcr), best_slope(*harvest)
for name, s in [("maximin linear", maximin), ("best slope", best)]:
    print(f"{name}, s = {s:.3g}:\n  {on_off(*harvest, s):.4g} nats")

m = mean_age(mcr, correlation)
large = 1000 * capacity
gap = reward(mcr * large) - on_off(large, mcr, correlation, 1 / (1 + m))
limit = (1 + np.log(mcr * (1 + m))) / 2
print(f"Theorem K, s = {1 / (1 + m):.3g}:")
print(f"  gap {gap:.3f} ≤ {limit:.3f} nats")

# %% [markdown]
r"""
To judge these slopes we need the **optimum**, the most that any online policy can earn. The library finds it for any
Markov chain, from the arrival in each state and the transition matrix.
"""


# %%
def chain(c, p, rho):
    afresh = np.array([[1 - p, p], [1 - p, p]])
    return eh.Markov([0, c], rho * np.eye(2) + (1 - rho) * afresh)


def optimum(c, p, rho, slots_ahead=0):
    arrivals = eh.lookahead(chain(c, p, rho), slots_ahead)
    return eh.optimal(eh.System(c, arrivals), tolerance=1e-3).value


print(f"optimum: {optimum(*harvest):.3g} nats")

# %% [markdown]
r"""
This chain also has a closed form, against which to check the solver.

:::{admonition} Our Theorem M: the optimum on an on-off harvest
:class: our-result

On the same harvest, the optimum is $\sum_i w_i\, r(x_i)$. The optimal policy spends

$$
x_i = \max\{\nu w_i - 1,\ 0\}
$$ (correlated-water-filling)

at age $i$, where $\nu$ is such that the $x_i$ add up to $c$.
:::

**Proof.** After a slot that is on, the battery is full and the past no longer matters. Until the next such slot, a
policy learns nothing but the age. So it is a list of amounts $x_i \ge 0$ with $\sum_i x_i \le c$, and earns
$\sum_i w_i\, r(x_i)$. **Water-filling** maximizes that concave sum, and gives {eq}`correlated-water-filling`. ∎

We check Theorems L and M on a million random slots.
"""


# %% tags=["hide-input"]
def water_filling(c, p, rho):
    """The optimum, and the energy to spend at each age, by Theorem M."""
    beta = p * (1 - rho)
    dark_ages = np.arange(2 + np.sqrt(2 * c / beta))  # the rest spend 0
    w = np.r_[p, (1 - p) * beta * (1 - beta) ** dark_ages]
    nu = np.min((c + 1 + np.arange(w.size)) / w.cumsum())  # least for the right number of ages
    spend = np.maximum(nu * w - 1, 0)
    return w @ reward(spend), spend


def draw_on_off(c, p, rho, slots, rng):
    draws = c * (rng.random(slots + 1) < p)
    return draws[np.cumsum(rng.random(slots) >= rho)]


trace = draw_on_off(*harvest, 1_000_000, np.random.default_rng(seed))
exact, spend = water_filling(*harvest)
BATCHES = 50  # stretches of the trace, whose spread gives the standard error
slot = np.arange(trace.size)
age = slot - np.maximum.accumulate(np.where(trace > 0, slot, -spend.size))
cases = {
    "maximin linear": (on_off(*harvest, maximin), eh.replay(trace, capacity, maximin).spent),
    "best slope": (on_off(*harvest, best), eh.replay(trace, capacity, best).spent),
    "optimal": (exact, np.r_[spend, 0][np.minimum(age, spend.size)]),
}
rows = []
for name, (formula, spent) in cases.items():
    means = reward(spent).reshape(BATCHES, -1).mean(axis=1)
    error = means.std(ddof=1) / np.sqrt(BATCHES)
    rows.append({"Policy": name, "Formula": float(formula), "Replay": means.mean(), "Standard error": error})
spells = np.sum(np.diff(trace) < 0)
caption = f"Throughput in nats for {setting(capacity, mcr)}, at a correlation of {correlation:g}."
table("replay", rows, caption, {"Standard error": lambda error: significant(error, 2)})
if spells < 10 * BATCHES:
    say(f"The trace has too few dark spells ({spells:,}) for the replay to be a reliable check at these parameters.")
else:
    farthest = max(abs(row["Replay"] - row["Formula"]) / row["Standard error"] for row in rows)
    say(f"The farthest replay lies {farthest:.1f} standard errors from its formula, and chance explains about three.")

# %% [markdown]
r"""
### Longer dark spells

Now hold the capacity and the mean harvest fixed, and raise the correlation.
"""

# %% tags=["hide-input"]
ceiling = eh.throughput_bound(capacity, mcr)
rhos = 1 - np.geomspace(1, 0.01, 13)
tuned = np.array([best_slope(capacity, mcr, rho) for rho in rhos])
factors = {
    "optimal": np.array([optimum(capacity, mcr, rho) for rho in rhos]) / ceiling,
    "best slope": on_off(capacity, mcr, rhos, tuned) / ceiling,
    "maximin-linear": on_off(capacity, mcr, rhos, maximin) / ceiling,
}
fig, ax = panels()
for name, values in factors.items():
    style = {"color": PURPLE, "linestyle": "--", "label": name} if name == "best slope" else policy_style(name)
    ax.plot(-np.log10(1 - rhos), 100 * values, **style)
ticks = np.array([0, 0.5, 0.8, 0.9, 0.95, 0.99])
ax.set_xticks(-np.log10(1 - ticks), [f"{tick:g}" for tick in ticks])
ax.set(xlabel=r"correlation $\rho$ (stretched near 1)", ylabel="% of the upper bound", ylim=(0, 102))
figure(
    "correlation",
    fig,
    f"""On-off harvests with {setting(capacity, mcr)}. The distance from 100% down to the optimum is lost by every
    policy. Only the rest is the fault of a slope.""",
    alt="Throughput against correlation for the optimum, the best slope and the maximin linear policy.",
    legend=3,
)


def course(name):
    """What becomes of a policy's nominal factor from the least correlation to the greatest."""
    first, last = (f"{factor:.1%}" for factor in factors[name][[0, -1]])
    return f"stays at {first}" if first == last else f"falls from {first} to {last}"


def least_true_factor(name):
    return f"{(factors[name] / factors['optimal']).min():.1%}"


say(f"""
As the correlation rises to {rhos[-1]:g}, the optimum {course("optimal")} of the upper bound, and the maximin linear
policy {course("maximin-linear")}. At its worst over this range, that policy earns {least_true_factor("maximin-linear")}
of the optimum. At its own worst, the best slope earns {least_true_factor("best slope")}.
""")

# %% [markdown]
r"""
### What look-ahead is worth

A transmitter with a forecast knows the next few arrivals. That is one more Markov chain, whose state is this slot's and
the coming ones together, and `eh.lookahead` builds it.
"""

# %% tags=["hide-input"]
windows, ahead = np.arange(5), {}
fig, ax = panels()
for rho, marks in {0: "o-", correlation: "s--"}.items():
    ahead[rho] = np.array([optimum(capacity, mcr, rho, slots) for slots in windows]) / ceiling
    ax.plot(windows, 100 * ahead[rho], marks, label=f"ρ = {rho:g}")
ax.set(xlabel="slots of look-ahead", ylabel="% of the upper bound", xticks=windows)
figure(
    "lookahead",
    fig,
    f"""The optimum with a forecast, for {setting(capacity, mcr)}. No forecast can pass the upper bound.""",
    alt="The optimal throughput against the slots of look-ahead, without memory and with it.",
)
worth = {rho: f"{max(values[-1] / values[0] - 1, 0):.0%}" for rho, values in ahead.items()}
say(f"""
Seeing {windows[-1]} slots ahead raises the optimum by {worth[0]} without memory, and by {worth[correlation]} at a
correlation of {correlation:g}. A transmitter that sees a refill coming can empty its battery first.
""")

# %% [markdown]
r"""
### A harvest that breaks the guarantee

With i.i.d. arrivals, the maximin linear policy is [sure of nearly two thirds of the optimum](proofs.md). Now make the
slots that are on both rare and bunched. The low MCR asks for a small slope, so in a bright spell the battery overflows
again and again. The **greedy** policy, whose slope is 1, spends each of those arrivals in full.
"""

# %%
bunched = c, p, rho = 100, 0.01, 0.99
earned = on_off(*bunched, eh.maximin_slope(c, p))
of_greedy = earned / on_off(*bunched, 1)
of_optimum = earned / optimum(*bunched)
print(f"{of_greedy:.1%} of greedy, {of_optimum:.1%} of the optimum")

# %% tags=["hide-input"]
say(f"""
Here a bright spell lasts {1 / ((1 - p) * (1 - rho)):,.0f} slots on average, and a dark spell
{1 / (p * (1 - rho)):,.0f}. The maximin linear policy earns {of_optimum:.1%} of the optimum, so neither the
paper's guarantee nor [our stronger one](true_loss.md) holds for every harvest with memory.
""")

# %% [markdown]
r"""
### A second peak

With i.i.d. arrivals the floor has [a single peak](proofs.md) in the slope. With memory there can be two, because the
terms of {eq}`correlated-on-off` pull apart: a slope near 1 suits the bright spells, and a small one the dark spells.
"""


# %% tags=["hide-input"]
def peaks(values):
    """Where a scan is higher than on both sides, or at its right end."""
    return np.flatnonzero((values > np.r_[np.inf, values[:-1]]) & (values >= np.r_[values[1:], -np.inf]))


EXAMPLE = 100, 0.1, 0.93  # drawn if the chosen harvest has only one peak
slopes = np.geomspace(min(0.01, mcr * (1 - correlation) / 2), 1, 800)
c, p, rho = harvest if peaks(on_off(*harvest, slopes)).size > 1 else EXAMPLE
fig, ax = panels()
for stretch, dash, colour in ((1.05, "--", GREY), (1, "-", PURPLE), (0.95, "-.", BLACK)):
    nearby = max(1 - stretch * (1 - rho), 0)
    values = on_off(c, p, nearby, slopes)
    ax.plot(slopes, values, dash, color=colour, label=f"ρ = {nearby:.5g}")
    ax.plot(slopes[peaks(values)], values[peaks(values)], "o", color=colour)
values = on_off(c, p, rho, slopes)
left, right = peaks(values)[[0, -1]]
bottom = 0.92 * values[left:right].min()  # a little below the dip, so that the peaks can be seen
ax.set(xscale="log", xlabel="slope $s$", ylabel="throughput (nats)")
ax.set(xlim=(slopes[np.argmax(values > bottom)] / 1.5, 1.1), ylim=(bottom, 1.07 * values.max()))
figure(
    "peaks",
    fig,
    f"""Throughput against the slope for {setting(c, p)}, with the peaks marked. The left peak serves the dark spells,
    and sinks as they grow longer.""",
    alt="Throughput against slope for three correlations. The middle curve has two peaks with a dip between them.",
    legend=3,
)
if (c, p, rho) != harvest:
    say("The harvest that you chose has a single peak, so the figure shows another.")
say(f"""
At a correlation of {rho:g} the peaks are near the slopes {significant(slopes[left], 2)} and
{significant(slopes[right], 2)}. A search that only climbs can stop on the lower one. That is why `eh.best_slopes`,
which fits a slope to a trace, scans the whole range first.
""")

# %% [markdown]
r"""
## Exercise

Show that on an on-off harvest the best slope is never less than $1/(1 + m)$, the slope of Theorem K. Then check that it
approaches this value as the battery grows. *Hint:* differentiate {eq}`correlated-age-bound`.
"""

# %% [markdown] tags=["solution"]
r"""
With $x_i = cs\theta^i$, the derivative of the throughput in $s$ is

$$
\frac12 \sum_i w_i\, \frac{x_i}{1 + x_i} \Big(\frac1s - \frac{i}{\theta}\Big).
$$

Both $x_i/(1 + x_i)$ and the bracket fall as $i$ grows. For two such sequences, the mean of the product is at least the
product of the means. The bracket has the mean $1/s - m/\theta$, which is positive for $s < 1/(1 + m)$, so the
throughput is still rising there.

As $c \to \infty$, each $x_i/(1 + x_i)$ tends to 1, and the derivative vanishes only at $s = 1/(1 + m)$. The approach
can be slow, because the battery must stay large to the end of a dark spell.
"""

# %% tags=["solution"]
p, rho = 0.1, 0.5
print(f"1/(1 + m) = {1 / (1 + mean_age(p, rho)):.4f}")
for c in (1e1, 1e3, 1e6, 1e9):
    print(f"c = {c:.0e}: best slope {best_slope(c, p, rho):.4f}")

# %% [markdown]
r"""
## What to take away
"""

# %%
say(f"""
- **The floor can fail when the harvest has memory,** as it does on sunlight with a small battery. The age bound holds
  on every trace.
- **The guarantee can fail too.** On one on-off harvest, the maximin linear policy earns only {of_optimum:.1%} of the
  optimum. We found nothing so bad on real sunlight.
- **Throughput can have two peaks in the slope,** so a search for the best slope must scan the whole range.

[The next chapter](your_system.md) chooses slopes for a recorded harvest, in its true order.
""")
