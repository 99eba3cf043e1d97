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
# The problem, a floor and a ceiling

**The question.** A transmitter lives on energy that it harvests at random and keeps in a small battery. Suppose that
it follows a very simple rule: at every step, spend a fixed fraction of whatever the battery holds. How much data can it
be sure to send, compared with the best possible rule?
"""

# %% tags=["parameters"]
capacity = 10.0  # The battery's capacity c in the examples.
mcr = 0.2  # The mean-to-capacity ratio p in the examples.
slopes = [0.05, 0.35, 1.0]  # The slopes whose sample paths are drawn.
slots = 60  # The length of each sample path.
nmcr = [0.1, 0.5, 0.9]  # The nominal ratios at which the MCR is tabulated.
seed = 0  # The seed of the sample paths' arrivals.

# %%
import numpy as np

import ehlib as eh
from ehlib import paper
from ehlib.publish import BLACK, BLUE, DASHES, GREY, begin, figure, panels, say, significant, table

begin("formulation", globals())
best_slope = eh.maximin_slope(capacity, mcr)
promised = np.floor(1000 * eh.nominal_factor(capacity, mcr, best_slope)) / 1000  # rounded down, to remain a bound

# %%
say(f"""
**The answer.** Two numbers are enough: the size of the battery, and the average harvest that it can take in.
They give the simple rule's *worst-case throughput*, a floor under its data rate, and an *upper bound*, a ceiling over
that of every rule. For example, take a battery of {capacity:.10g} units, which an average step's harvest would fill to
{100 * mcr:g}% from empty, not counting overflow. Spending {significant(100 * best_slope, 3)}% of its contents at each
step achieves at least {promised:.1%} of the best possible rate.

This holds for any distribution of the harvest, provided that the steps' harvests are independent draws from it, and
that the radio channel does not change.
""")

# %% [markdown]
r"""
## Why the problem matters

A sensor in a field may have to work for years with no one to change its battery. It can live on sunlight or vibration,
but that energy comes when it comes. Deciding how much of its stored energy to put into each transmission is called
**power control**.

The best rule is hard to compute, and depends on statistics of the harvest that a designer seldom has.
[The paper](references.md) that this book accompanies asks how much is lost by a rule that takes one multiplication.
This chapter covers its Section II and the start of Section III. The paper's results keep its numbers, which
[this map](paper_map.md) lists with the notation. Ours have letters.

You need elementary probability and calculus, and one fact that we use often. **Jensen's inequality** says that if a
function $f$ is concave, then $\mathbb E f(X) \le f(\mathbb E X)$ for any random variable $X$, where $\mathbb E$ is the
expected value.

To follow the code, [install `ehlib`](rerunning.md), this book's library. Run the parameters and imports under
"Parameters and set-up" above, and then the unfolded cells in order.

## The system
"""

# %% tags=["hide-input"]
fig, ax = panels(height=3.7)
box = {"boxstyle": "round,pad=0.45", "facecolor": "#e3eff7", "edgecolor": BLUE}
arrow = {"arrowstyle": "-|>", "color": BLACK, "linewidth": 1.4, "shrinkA": 0, "shrinkB": 0}
parts = ["Harvester", "Battery, capacity $c$", "Transmitter", "Noisy channel", "Receiver"]
flows = [
    "energy $E_t$ arrives at random",
    "the policy spends $u_t$",
    "a signal of energy $u_t$",
    "data at rate $r(u_t)$",
]
for row, part in enumerate(parts):
    ax.text(0, row, part, ha="center", va="center", bbox=box, size=12)
for row, flow in enumerate(flows):
    ax.annotate("", (0, row + 0.74), (0, row + 0.26), arrowprops=arrow)
    ax.text(0.08, row + 0.5, flow, va="center", size=12)
ax.annotate("", (1.15, 1), (0.72, 1), arrowprops=arrow | {"linestyle": "--"})
ax.text(1.2, 1, "overflow is lost", va="center", size=12)
ax.set(xlim=(-0.85, 2.35), ylim=(4.3, -0.3))
ax.set_axis_off()
figure(
    "system",
    fig,
    "One slot in the life of the transmitter.",
    alt="A chain from harvester to battery, transmitter, noisy channel and receiver. Overflow leaves the battery.",
)

# %% [markdown]
r"""
Time passes in steps called **slots**. At the start of slot $t$ the harvester delivers an amount of energy $E_t$, the
**arrival**. Arrivals are independent and identically distributed (**i.i.d.**). Their distribution is $Q$.

The arrival goes into a battery that starts empty and holds at most $c$, its **capacity**. Whatever does not fit is
lost. The battery then holds the **level** $B_t$, of which the transmitter spends some amount $u_t \le B_t$. So

$$
B_{t+1} = \min\{B_t - u_t + E_{t+1}, c\}
$$ (formulation-battery)

The channel multiplies the signal's energy by a **gain** $\gamma$, and adds white Gaussian noise of unit power: it is an
**additive white Gaussian noise (AWGN) channel**. At the signal-to-noise ratio (SNR) $\gamma u_t$, Shannon's formula
gives the rate $r(\gamma u_t)$, where the **reward** $r$ is

$$
r(x) = \tfrac12 \log(1 + x).
$$ (formulation-reward)

Logarithms are natural, so rates are in **nats** per real channel use. One nat is $1/\log 2$ bits.

(remark-2-1)=
Unless we say otherwise, the channel is **quasi-static**, or *static* for short: its gain never changes. We can then
measure every energy by the SNR that it would buy, which makes $\gamma = 1$ (the paper's Remark 2.1). So a large $c$ can
mean a large battery or a strong channel.

## Online policies and the optimum

A **policy** is a rule that chooses $u_t$ in each slot. Our policies are **online**: they may know the distribution $Q$
and the arrivals so far, but cannot see the future. A policy's **throughput** is its average reward in the long run:

$$
\liminf_{n \to \infty} \frac1n \sum_{t=1}^n \mathbb E\, r(u_t).
$$ (formulation-throughput)

If the average settles down, $\liminf$ is its limit. The **optimum** is the greatest throughput of any policy.

Two forces pull against each other. The reward is concave, so a given amount of energy earns more when it is spread
evenly over many slots. That is a reason to save. But saving keeps the battery nearly full, so that the next arrival may
overflow. That is a reason to spend.

## Two numbers that describe a system

One is the capacity $c$, and the other measures the harvest. Let $X$ be an arrival, with the mean
$\mu = \mathbb E X$. No battery takes in more than $c$ at once, so what matters is the **clipped mean**
$\bar\mu = \mathbb E \min\{X, c\}$. These are the paper's (3) and (4). The **mean-to-capacity ratio** (MCR) is

$$
p = \frac{\bar\mu}{c}.
$$ (formulation-mcr)

It lies between 0 and 1, and the harvest takes about $1/p$ slots to fill an empty battery.

Very different distributions can have the same MCR. The steadiest is **constant arrivals**, which bring $pc$ in every
slot. The most erratic is **Bernoulli arrivals**, the paper's (8), which bring $c$ with probability $p$ and otherwise
nothing.

The paper specifies its examples by the **nominal MCR** (NMCR), $\tilde p = \mu/c$, which ignores the clipping.

| Arrivals | Distribution | MCR |
|:--|:--|:--|
| Bernoulli | $c$ with probability $\tilde p$, otherwise 0 | $\tilde p$ |
| exponential | mean $\tilde p c$ | $\tilde p\,(1 - e^{-1/\tilde p})$ |
| uniform | from 0 to $2\tilde p c$ | $\tilde p$ up to $\tilde p = \tfrac12$, then $1 - 1/(4\tilde p)$ |
"""

# %% tags=["hide-input"]
if nmcr == [0.1, 0.5, 0.9]:
    entries = paper.recompute("table-iii")
    rows = []
    for entry in entries:
        _, family, ratio = entry.id.split(".", 2)
        case = {"Arrivals": family.replace("bernoulli", "Bernoulli"), "NMCR": ratio}
        values = {"Paper": entry.printed, "Ours": entry.ours, "Verdict": entry.verdict}
        rows.append(case | values | {"Source": entry.source, "Quantity": entry.claim})
    agreeing = sum(entry.verdict == "reproduced" for entry in entries)
    count = f"All {agreeing}" if agreeing == len(entries) else f"Only {agreeing} of the {len(entries)}"
    caption = f"The MCRs in the paper's Table III, beside ours. {count} values agree to the paper's four decimals."
    table("table-iii", rows, caption, shown=["Arrivals", "NMCR", "Paper", "Ours"])
else:
    families = ("bernoulli", "exponential", "uniform")
    rows = [{"NMCR": x} | {name: eh.System.nominal(name, x, nsnr_db=0).mcr for name in families} for x in nmcr]
    caption = "The MCR of each kind of arrivals, at each NMCR."
    table("mcr", rows, caption, {"NMCR": "g"}, headings={"bernoulli": "Bernoulli"})

# %%
say(f"""
Our examples add constant arrivals to these three, all with $c = {capacity:.10g}$ and $p = {mcr:g}$. A capacity and a
distribution make a `System`.
""")

# %%
from scipy.optimize import brentq

c, p = capacity, mcr
mean = c * brentq(lambda x: x * (1 - np.exp(-1 / x)) - p, p / 2, 1e3)
top = 2 * p * c if p <= 0.5 else c / (2 * (1 - p))
systems = {
    "Bernoulli": eh.System(c, eh.Bernoulli(p, size=c)),
    "exponential": eh.System(c, eh.Exponential(mean)),
    "uniform": eh.System(c, eh.Uniform(0, top)),
    "constant": eh.System(c, eh.Discrete([p * c])),
}
for name, system in systems.items():
    print(f"{name:<12} MCR = {system.mcr:.4f}")

# %% [markdown]
r"""
## Finding the optimum: the Bellman equation

Because arrivals are independent, all that matters for a decision is the present level $b$. So we look for a policy of
the form $u = \sigma(b)$.

Call the best such policy's throughput $g$. It earns about $g$ a slot from any starting level, but a fuller battery
gives it a head start. Let the **relative value** $h(b)$ be the extra reward,
summed over all time, that comes from starting at level $b$ and not at 0.

Now split the future into this slot and the rest. Spending $u$ earns $r(u)$ now. It leaves $b - u$ in the battery, which
by {eq}`formulation-battery` has the **post-decision value**

$$
W(b - u) = \mathbb E\, h\big(\min\{b - u + X,\ c\}\big).
$$

The best policy makes the sum of the two as large as it can. That sum must also equal the head start $h(b)$ plus the $g$
that one more slot earns. This is the **Bellman equation**:

$$
\begin{aligned}
&g + h(b) \\
&= \max_{0 \le u \le b} \big\{ r(u) + W(b - u) \big\}.
\end{aligned}
$$ (formulation-bellman)

If a number $g$ and a bounded function $h$ satisfy it at every level, then $g$ is the optimum, and the maximizing $u$ is
an optimal policy. To see why, note that any policy has $r(u_t) \le g + h(B_t) - W(B_t - u_t)$, with equality for the
maximizing one. Here $W(B_t - u_t)$ is the expected value of $h(B_{t+1})$. When we average over many slots, it cancels
the next slot's $h(B_{t+1})$, and only $g$ is left.

A formula for $h$ is rarely known. We solve the equation by **policy iteration**, which starts from any policy and
repeats two steps.

1. **Evaluate.** With the policy's own $u$ in place of the maximum, {eq}`formulation-bellman` is a set of linear
   equations. Solve them for $g$ and $h$.
2. **Improve.** At each level, switch to the $u$ that maximizes the right-hand side with this $h$.

When the second step gains nothing, the equation holds. Here is the whole method for Bernoulli arrivals, on a grid of
battery levels. First we tabulate each decision's reward, and the probability of each next level.
"""

# %%
n = 201
levels = np.linspace(0, c, n)
spend = levels[:, None] - levels  # row: level held, column: level kept
reward = np.where(spend >= 0, np.log1p(abs(spend)) / 2, -np.inf)
arrive = (1 - p) * np.eye(n)  # nothing arrives, and the level stays
arrive[:, -1] += p  # or the battery is filled

# %% [markdown]
r"""
A policy is now an array `keep`, which says for each level how much to keep. The matrix `arrive` turns $h$ into $W$.
"""

# %%
keep = np.zeros(n, dtype=int)  # the first policy keeps nothing
while True:
    # Evaluate.
    equations = np.eye(n) - arrive[keep]
    equations[:, 0] = 1  # h(0) = 0, so its column can stand for g
    g, *rest = np.linalg.solve(equations, reward[np.arange(n), keep])
    h = np.array([0, *rest])
    # Improve.
    worth = reward + arrive @ h
    if np.allclose(worth.max(axis=1), g + h, rtol=1e-10, atol=0):
        break
    keep = worth.argmax(axis=1)

optimum = {name: eh.optimal(each).value for name, each in systems.items()}
print(f"on this grid: {g:#.6g} nats")
print(f"eh.optimal:   {optimum['Bernoulli']:#.6g} nats")

# %%
say(f"""
A policy that must stay on a grid has fewer choices, and falls far short if it should spend less than one step.
`eh.optimal` runs the same two steps for any distribution, but interpolates between levels and refines its grid. As a
check, Bernoulli arrivals have [an exact solution](optimal_slopes.md), which gives
{significant(paper.bernoulli_optimum(c, p), 6)} nats.
""")

# %% [markdown]
r"""
## Linear policies

The optimal policy needs $Q$, a solver and a lookup table. A **linear policy**
needs one number, its **slope** $s$, which is the fraction of the battery that it spends in each slot:

$$
u_t = s B_t.
$$

The slope 1 gives the **greedy policy**, and the slope $p$ the **fixed-fraction policy**; both are the paper's (13). Let
us run {eq}`formulation-battery` with several slopes, on one sequence of exponential arrivals.
"""

# %%
arrivals = np.random.default_rng(seed).exponential(mean, slots)

paths = {}
for s in slopes:
    level, paths[s] = 0, np.empty(slots)
    for t, energy in enumerate(arrivals):
        level = min(level - s * level + energy, c)
        paths[s][t] = level
    earned = np.mean(np.log1p(s * paths[s]) / 2)
    print(f"slope {s:<5g} earns {earned:.4f} nats a slot")

# %% tags=["hide-input"]
fig, (upper, lower) = panels(rows=2, height=4.8, sharex=True)
times = np.arange(1, slots + 1)
upper.axhline(c, color=GREY, linestyle=":", label="capacity")
for (s, path), line in zip(paths.items(), DASHES, strict=False):
    upper.plot(times, path, line, label=f"slope {s:g}")
    lower.plot(times, s * path, line)
upper.set(ylabel="level $B_t$ (SNR units)", ylim=(0, None))
lower.set(xlabel="slot $t$", ylabel="spent $u_t$ (SNR units)", ylim=(0, None))
figure(
    "paths",
    fig,
    """A smaller slope spends more evenly (bottom), but keeps the
    battery nearer to its capacity (top), where arrivals overflow.""",
    alt="Battery level and energy spent over time, one line for each slope.",
)

# %% [markdown]
r"""
These throughputs depend on the whole distribution. The next two results bound them by $c$ and $p$ alone. The paper
takes both from [Shaviv and Özgür](references.md), and the proofs here are model-written and not peer-reviewed.

## A ceiling over every policy

:::{admonition} The upper bound, or ceiling (Shaviv and Özgür; the paper's (10))
:class: paper-result
:name: upper-bound

On a static channel with capacity $c$ and i.i.d. arrivals of MCR $p$, no policy has a throughput above the
**ceiling** $r(pc)$.
:::

**Proof.** A policy cannot spend energy that never entered the battery, and at most $\min\{E_t, c\}$ enters in slot $t$.
So over $n$ slots it spends at most $pc$ a slot on average. The reward is concave and increasing, so Jensen's inequality
gives

$$
\begin{aligned}
\frac1n \sum_{t=1}^n \mathbb E\, r(u_t) &\le r\Big(\frac1n \sum_{t=1}^n \mathbb E\, u_t\Big) \\
&\le r(pc).
\end{aligned}
$$

In words, nothing beats spending the mean harvest perfectly evenly, with no overflow. ∎

## A floor under a linear policy

On Bernoulli arrivals, a linear policy's throughput is easy to find. Each arrival fills the battery, and between
arrivals the level shrinks by the factor $1 - s$ in each slot. If the last arrival was $i$ slots ago, the level is
$c(1-s)^i$, and the policy spends $s$ times that. In the long run this happens with probability $p(1-p)^i$: one slot
with an arrival, and then $i$ slots without. So the throughput, which we call $\Gamma(c, p, s)$, is

$$
\Gamma = \sum_{i=0}^\infty p(1-p)^i\, r\big(cs(1-s)^i\big).
$$ (formulation-floor)

"""

# %%
s = eh.maximin_slope(c, p)  # the slope that makes this sum greatest
i = np.arange(50 / p)  # later terms have almost no probability
terms = p * (1 - p) ** i * np.log1p(c * s * (1 - s) ** i) / 2

print(f"term by term: {terms.sum():.12f} nats")
print(f"ehlib:        {eh.worst_case_throughput(c, p, s):.12f} nats")

# %% [markdown]
r"""

:::{admonition} The worst-case throughput, or floor (Shaviv and Özgür)
:class: paper-result

On a static channel with capacity $c$ and i.i.d. arrivals of MCR $p$, the linear policy with slope $s$ has a
throughput of at least the **floor** $\Gamma(c, p, s)$. Bernoulli arrivals give exactly this throughput.
:::

**Proof.** The idea is to replace each arrival by an all-or-nothing gamble of the same mean, and to show that the gamble
cannot help. Let $e_t = \min\{E_t, c\}/c$ be the arrival as a fraction of the capacity. Its mean is $p$.

1. Let $y = (1-s)B_{t-1}$ be the energy that was kept. The number $e_t c + (1 - e_t)y$ is an average of $c$ and $y$, so
   it is at most $c$. It is also at most $y + e_t c$, and so at most $y + E_t$. By {eq}`formulation-battery`, then,

   $$
   B_t \ge e_t c + (1 - e_t)(1-s)B_{t-1}.
   $$

2. Imagine a second battery, with level $B'_t$, under the same policy. In each slot we toss a coin that shows heads with
   probability $e_t$. On heads this battery is filled, and on tails it gets nothing. Write $\mathbb E'$ for the average
   over the tosses alone. Then $\mathbb E' B'_t$ obeys the recursion above with equality, so $B_t \ge \mathbb E' B'_t$
   in every slot.

3. By Jensen's inequality, $r(sB_t) \ge \mathbb E' r(sB'_t)$. Now average over the arrivals too. The tosses are then
   independent, and each shows heads with probability $p$. So the second battery sees Bernoulli arrivals, and its
   throughput is {eq}`formulation-floor`. ∎

To check both bounds, we run `eh.throughput`, the evaluation step of policy iteration. It uses neither random numbers
nor the sum.
"""

# %%
linear = {name: eh.throughput(each, s).value for name, each in systems.items()}
floor, ceiling = eh.worst_case_throughput(c, p, s), eh.throughput_bound(c, p)
for name, value in {"floor": floor, **linear, "ceiling": ceiling}.items():
    print(f"{name:<12} {value:#.4g} nats")

# %% tags=["hide-input"]
fig, ax = panels(height=4)
fine, coarse = np.geomspace(p / 5, 1, 200), np.geomspace(p / 5, 1, 11)
ax.axhline(ceiling, color=BLACK, linestyle="--", label="ceiling $r(pc)$")
ax.plot(fine, eh.worst_case_throughput(c, p, fine), color=BLACK, label=r"floor $\Gamma$")
for (name, system), marker in zip(systems.items(), ["o", "s:", "^:", "D:"], strict=True):
    ax.plot(coarse, [eh.throughput(system, x).value for x in coarse], marker, label=name)
ax.set(xscale="log", xlabel="slope $s$", ylabel="throughput (nats)")
figure(
    "bounds",
    fig,
    f"""Linear policies on four distributions, all with $c = {c:.10g}$ and $p = {p:g}$. Bernoulli arrivals lie on the
    floor at every slope. Constant arrivals reach the ceiling once the slope is at least $p$. So both bounds are
    tight.""",
    alt="Throughput against slope for four arrival distributions, all between a floor curve and a flat ceiling.",
    legend=3,
)

# %% [markdown]
r"""
## From two bounds to a guarantee

A policy's **additive gap**, the paper's (6), is the optimum minus its throughput. Its **multiplicative factor**, the
paper's (7), is its throughput divided by the optimum. We call them the *true* gap and factor.

Both need the whole distribution. If we put the floor in place of the throughput and the ceiling in place of the
optimum, we get the **nominal gap** $G$ and the **nominal factor** $F$, which need only $c$ and $p$:

$$
\begin{aligned}
G(c, p, s) &= r(pc) - \Gamma(c, p, s), \\
F(c, p, s) &= \Gamma(c, p, s) \,/\, r(pc).
\end{aligned}
$$ (formulation-nominal)

Each replacement can only make the policy look worse. So these are guarantees: on every distribution with MCR $p$, the
true gap is at most $G$, and the true factor is at least $F$.
"""

# %% tags=["hide-input"]
pairs = {name: (linear[name], optimum[name]) for name in systems} | {"any (nominal)": (floor, ceiling)}
rows = [
    {"Arrivals": name, "Throughput": own, "Optimum": best, "Gap": best - own, "Factor": own / best}
    for name, (own, best) in pairs.items()
]
table(
    "nominal-and-true",
    rows,
    f"""The true gap and factor of the slope {significant(s)} on four distributions. The last row has the ceiling and
    the nominal gap and factor. Optima and gaps are in nats.""",
    {"Gap": ".4f", "Factor": ".4f"},
    shown=["Arrivals", "Optimum", "Gap", "Factor"],
)
say(f"""
On the worst of these four distributions the policy earns {min(linear[name] / optimum[name] for name in systems):.1%} of
the optimum, where its nominal factor is {floor / ceiling:.2%}. The nominal factor is cautious because it compares the
policy on Bernoulli arrivals with the optimum on constant arrivals. In truth both face the same harvest, and
[the true guarantee](true_loss.md) makes use of that.
""")

# %% [markdown]
r"""
## Exercise

Find the greedy policy's nominal factor in closed form. What does it tend to as $c \to 0$, and as $c \to \infty$?
"""

# %% [markdown] tags=["solution"]
r"""
With $s = 1$, only the term $i = 0$ of {eq}`formulation-floor` is left. So

$$
F(c, p, 1) = \frac{p \log(1 + c)}{\log(1 + pc)}.
$$

As $c \to 0$ this tends to 1. At low SNR the reward is nearly linear, so uneven spending costs nothing, and the greedy
policy has the least overflow of any policy.

As $c \to \infty$ the ratio of the logarithms tends to 1, so $F$ falls slowly to $p$. At high SNR what counts is to
transmit in every slot, and on Bernoulli arrivals the greedy policy transmits in only the fraction $p$ of them.
"""

# %% tags=["solution"]
for size in (1e-3, 1, 1e3, 1e100):
    print(f"c = {size:<7g} F = {eh.nominal_factor(size, p, 1):.4f}")

# %% [markdown]
r"""
## What to take away

- A policy must balance spending evenly against overflow, without seeing the future. The best balance solves the Bellman
  equation.
- With i.i.d. arrivals and a static channel, no policy earns more than the ceiling $r(pc)$. A linear policy earns
  at least the floor $\Gamma(c, p, s)$, because Bernoulli arrivals are its worst case.
- The nominal gap and factor compare the two bounds. They guarantee a slope's performance from $c$ and $p$ alone.

Next we use them to [choose a slope](optimal_slopes.md).
"""
