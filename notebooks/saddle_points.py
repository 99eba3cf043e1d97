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
# Two saddle points

**The question.** You choose the slope of a linear policy, and an adversary chooses the battery's capacity so as to make
your guarantee as weak as possible. How much can you be sure of? And would it help you to see the capacity first?
"""

# %% tags=["parameters"]
mcr = 0.1  # The mean-to-capacity ratio p at which both saddles are drawn.
stride = 1  # The conjectures are sampled at every stride-th point of the appendix's grids.
step = 1e-4  # Two samples of a curve are close enough within this step along its axis: the paper's d₁.
distance = 1e-3  # They are also close enough within this distance in the plane: the paper's d₂.

# %%
import numpy as np

import ehlib as eh
from ehlib import paper
from ehlib.publish import (
    BLACK,
    DASHES,
    GREY,
    begin,
    figure,
    panels,
    policy_label,
    policy_style,
    say,
    significant,
    table,
)

begin("saddle_points", globals())
worst = {entry.id.removeprefix("table-i."): entry for entry in paper.recompute("table-i")}

# %%
say(f"""
**The answer.** Seeing the capacity first does not raise your least nominal multiplicative factor. For each
mean-to-capacity ratio (MCR) $p$, one capacity is the hardest. The slope that is best there has at least the same
nominal factor at every other capacity.

That factor is never below {worst["factor-linear.factor"].computed:.4f}. So with i.i.d. arrivals of any distribution and
a quasi-static AWGN channel, this slope earns at least {worst["factor-linear.factor"].computed:.1%} of the optimum,
where the slope $p$ can promise only {worst["fixed-fraction.factor"].computed:.0%}. This is the paper's main result, and
it rests there on three conjectures. This chapter covers most of the paper's Section IV-A and Appendix C.
""")

# %% [markdown]
r"""
## A game against the capacity

Fix $p$. [Recall](formulation.md) that the slope $s$ earns at least its worst-case throughput $\Gamma(c, p, s)$, the
*floor*, and that no policy exceeds the upper bound $r(pc)$, the *ceiling*. We score a slope by its nominal additive gap
$G = r(pc) - \Gamma$, or by its nominal factor $F = \Gamma/r(pc)$.

Take the factor first, and write it as $F(c, s)$. You want it high, and the adversary wants it low. The game can be
played in two orders.

- **You move first.** The adversary sees your slope and picks the worst capacity for it. You can secure
  $\max_s \inf_c F$, with the capacity-agnostic multiplicative-factor optimal (*factor linear*) slope $s_\times(p)$.
- **You move second.** You see the capacity, and reply with the maximin linear slope $s_{\rm mol}(c, p)$. The adversary
  foresees this, and holds you to $\inf_c \max_s F$.

Moving second cannot hurt you, since you could always ignore what you see. So in any game

$$
\max_s \inf_c F \le \inf_c \max_s F.
$$ (saddle-weak)

The two sides can differ, as in rock, paper, scissors. They are equal if
the game has a **saddle point**: a pair $(c_0, s_0)$ from which neither player can gain by moving alone. That is, for
every $c$ and $s$,

$$
F(c_0, s) \le F(c_0, s_0) \le F(c, s_0).
$$ (saddle-point)

By the right-hand inequality, playing $s_0$ first secures $F(c_0, s_0)$. By the left-hand one, an adversary who plays
$c_0$ first lets you have no more. So both sides of {eq}`saddle-weak` equal $F(c_0, s_0)$, which is called the **value**
of the game.

Press "adversary picks c", and the capacity keeps to the lowest point of your factor's curve. Then drag the slope, and
make that point as high as you can.

<div class="explorer" data-panels="slope capacity">The sliders need the built book.</div>

The gap makes a second game, in which you want a low score. It can be solved by hand.

## The gap: a saddle point at infinity

:::{admonition} The paper's Proposition 4.1: the gap grows with the capacity
:class: paper-result
:name: proposition-4-1

Let $0 < p < 1$. The nominal gap is strictly increasing in $c$, both for any fixed slope $s$ and for the slope
$s_{\rm mol}(c, p)$. For a fixed slope, its limit as $c \to \infty$ is

$$
G_p(s) = \tfrac12\log\frac{p/s}{(1-s)^m},
$$ (saddle-limiting-gap)

where $m = (1-p)/p$. The limit is infinite if $s$ is 0 or 1.
:::

**The idea of the proof.** The floor is $\mathbb E\, r(u)$, where $u = cs(1-s)^I$ is the energy spent on Bernoulli
arrivals, and $I$ is the number of slots since the last refill. Both $u$ and $pc$ are proportional to $c$, so

$$
2c\,\frac{\partial G}{\partial c} = \frac{pc}{1 + pc} - \mathbb E\,\frac{u}{1 + u}.
$$

The function $x/(1+x)$ is increasing and strictly concave. The mean of $u$ is at most $pc$, since a policy cannot spend
more than arrives. By Jensen's inequality the right-hand side is positive. And if every slope's gap grows with $c$, then
so does the least of them, which is the gap of $s_{\rm mol}$.

For large $c$, the 1 in $\log(1 + x)$ stops mattering. The gap tends to $\tfrac12 \mathbb E \log(pc/u)$, in which $c$
cancels. The mean of $I$ is $m$, which gives the formula for $G_p(s)$.

:::{admonition} The paper's Theorem 4.2: the saddle point of the gap
:class: paper-result
:name: theorem-4-2

Let $0 < p < 1$. The gap's game has the same value in both orders, and that value is $G_p(p)$:

$$
\min_s \sup_c G = \sup_c \min_s G.
$$ (saddle-gap-minimax)

If you move first, your only best slope is $s_+(p) = p$, that of the fixed-fraction policy. If the adversary moves
first, it approaches the value only as $c \to \infty$, and your reply $s_{\rm mol}(c, p)$ then tends to $p$. In this
extended sense, $(c, s) = (\infty, p)$ is the only saddle point.
:::

**The idea of the proof.** If you move first, you will score the limit $G_p(s)$. This function is
strictly convex, and its derivative vanishes where $1/s = m/(1-s)$, which is at $s = p$.

If you move second, you cannot do better than [the nonlinear maximin policy](optimal_slopes.md), which is optimal on
Bernoulli arrivals. For a large battery it is close to the linear policy with slope $p$, so its gap too comes
arbitrarily close to $G_p(p)$. The paper cites another work for this step.

We let the capacity grow, and compare your best reply with the slope $p$.
"""

# %%
p = mcr
gap_value = -(1 - p) / p * np.log(1 - p) / 2  # G_p(p)

print("c      reply    its gap  gap of p")
for c in (1e1, 1e3, 1e5, 1e7, 1e9):
    s = eh.maximin_slope(c, p)
    second, first = eh.nominal_gap(c, p, [s, p])
    print(f"{c:.0e}  {s:.5f}  {second:.5f}  {first:.5f}")
print(f"limit  {p:.5f}  {gap_value:.5f}  {gap_value:.5f}")

# %% tags=["hide-input"]
fig, ax = panels(height=3.9)
cs = np.geomspace(1e-2, 1e6, 100) / p
for side, s, line in [("below", 1 - np.sqrt(1 - p), ":"), ("above", 1 - (1 - p) ** 2, "-.")]:
    ax.plot(cs, eh.nominal_gap(cs, p, s), line, color=GREY, label=f"a slope {side} $p$")
for name, s in {"fixed-fraction": p, "maximin-linear": eh.maximin_slope(cs, p)}.items():
    ax.plot(cs, eh.nominal_gap(cs, p, s), **policy_style(name, marked=True), markevery=11)
ax.axhline(gap_value, color=BLACK, linestyle="--", label="the value $G_p(p)$")
ax.set(xscale="log", xlabel="capacity $c$ (SNR units)", ylabel="nominal gap (nats)", ylim=(0, None))
figure(
    "gap-saddle",
    fig,
    f"""The nominal gap at $p = {p:g}$. The fixed-fraction
    and maximin linear policies end on the dashed line, and the other two slopes above it.""",
    alt="Four rising curves of the gap against the capacity. The two lowest approach the same horizontal line.",
)

# %% [markdown]
r"""
## Two conjectures about shape

The factor is harder, because the adversary no longer wants an infinite battery. For $0 < s < 1$ the gap stays below
$G_p(s)$ while the ceiling grows without bound, so the factor $F = 1 - G/r(pc)$ tends to 1.

With no formula for the worst capacity, the paper argues from the shape of the surface. A function of one variable is
**strictly quasiconcave** if it rises strictly to a single peak and then falls strictly. It is **strictly quasiconvex**
if it falls strictly to a single trough and then rises strictly. In both cases, either part may be missing.

:::{admonition} The paper's Conjecture 4.1: one peak in the slope
:class: paper-result
:name: conjecture-4-1

For every $c > 0$ and $0 < p < 1$, the floor $\Gamma(c, p, s)$ is strictly quasiconcave in $s$.
:::

:::{admonition} The paper's Conjecture 4.2: one trough in the capacity
:class: paper-result
:name: conjecture-4-2

For every $0 < p < 1$ and $0 < s \le 1$, the nominal factor $F(c, p, s)$ is strictly quasiconvex in $c$.
:::
"""

# %% tags=["hide-input"]
fig, (upper, lower) = panels(rows=2, height=6)
ss, cs = np.geomspace(p / 10, 1, 200), np.geomspace(1e-3, 1e6, 200) / p
for c, line in zip(np.array([0.1, 10, 1000]) / p, DASHES, strict=False):
    factors = eh.nominal_factor(c, p, ss)
    upper.plot(ss, factors, line, marker="o", markevery=[factors.argmax()], label=f"$c$ = {significant(c, 2)}")
for s, line in zip([p, np.sqrt(p), 1], DASHES, strict=False):
    factors = eh.nominal_factor(cs, p, s)
    lower.plot(cs, factors, line, marker="o", markevery=[factors.argmin()], label=f"$s$ = {s:.3g}")
upper.set(xlabel="slope $s$")
lower.set(xlabel="capacity $c$ (SNR units)")
for ax in (upper, lower):
    ax.set(xscale="log", ylabel="nominal factor")
    ax.legend(loc="lower center", bbox_to_anchor=(0.45, 1), ncols=3, columnspacing=0.7, handletextpad=0.3)
figure(
    "shapes",
    fig,
    f"""The two conjectures at $p = {p:g}$. A dot marks each curve's one peak in the slope (top), or its one trough in
    the capacity (bottom). It may be at an end.""",
    alt="Three curves with one peak in the slope, and three with one trough in the capacity.",
    legend=0,
)

# %% [markdown]
r"""
(appendix-c)=
We repeat the test of the paper's Appendix C, on one curve for each point of a grid of the other two variables. It
samples a curve until any two neighbours are within $d_1$ horizontally, or within $d_2$ in the plane, with $c/(1+c)$ in
place of the capacity.
"""

# %% tags=["hide-input"]
surveys = paper.survey_conjectures(stride, step, distance)
rows = [
    {"Conjecture": name, "Curves": survey.curves, "Samples": survey.samples, "Failures": survey.failures}
    for name, survey in zip(("4.1", "4.2"), surveys, strict=True)
]
grids = "its full grids" if stride == 1 else f"one point in {stride} of its grids"
d1, d2 = (np.format_float_positional(x) for x in (step, distance))
caption = f"The test of the paper's Appendix C on {grids}, with $d_1 = {d1}$ and $d_2 = {d2}$."
table("conjectures", rows, caption, headings={"Conjecture": "The paper's conjecture"})
failures, curves = sum(survey.failures for survey in surveys), sum(survey.curves for survey in surveys)
outcome = f"{failures:,} of the {curves:,} curves failed" if failures else f"All {curves:,} curves passed"
say(f"{outcome}. Sampling can refute a conjecture but cannot prove one, so [we prove both](proofs.md) later.")

# %% [markdown]
r"""
## The factor: a saddle point at a finite capacity

:::{admonition} The paper's Theorem 4.3: the saddle point of the factor
:class: paper-result
:name: theorem-4-3

Let $0 < p < 1$, and assume the two conjectures about shape. The factor's game has the same value $F_p$ in both orders:

$$
\max_s \inf_c F = \inf_c \max_s F.
$$ (saddle-minimax)

Exactly one capacity $c_\times(p)$ attains the infimum on the right, the paper's (31), and it is finite. The pair
$(c_\times(p), s_\times(p))$ is the only saddle point, and

$$
s_\times(p) = s_{\rm mol}\big(c_\times(p), p\big).
$$ (saddle-link)
:::

By {eq}`saddle-link`, **the factor linear policy is the maximin linear policy, tuned for the hardest capacity.**

**The idea of the proof.** Think of $F$ as a landscape over the plane of $c$ and $s$. By the first conjecture each
capacity has a single best slope, so the landscape has a single ridge, $s = s_{\rm mol}(c, p)$.

Walk along this ridge. Its height tends to 1 as $c \to 0$, where the reward is nearly linear and the greedy policy loses
almost nothing. It tends to 1 again as $c \to \infty$, where the gap is bounded and the ceiling is not. In between it is
lower, so it has a lowest point, like a mountain pass. That point is at $c_\times$.

At the pass you cannot gain by changing the slope, because you are on the ridge. The ground there is level, and by the
second conjecture there is only one trough in the direction of $c$, so the adversary has no lower place to go. These are
the two inequalities of {eq}`saddle-point`.

The paper makes this rigorous with a minimax theorem for quasiconcave–quasiconvex functions. It rules out
$c \to \infty$ as the lowest point, but leaves out $c \to 0$.

To check the theorem, we tabulate the factor on a grid and play the game in both orders.
"""

# %%
capacities = np.geomspace(1e-2, 1e4, 301) / p
slopes = np.geomspace(p / 2, min(8 * p, 1), 301)
F = eh.nominal_factor(capacities, p, slopes[:, None])  # a row for each slope

against_slope = F.min(axis=1)  # the adversary replies to each slope
against_capacity = F.max(axis=0)  # you reply to each capacity
saddle = eh.factor_saddle(p)

s, c = slopes[against_slope.argmax()], capacities[against_capacity.argmin()]
print("                grid    theorem")
print(f"F, slope first  {against_slope.max():.4f}  {saddle.factor:.4f}")
print(f"F, slope second {against_capacity.min():.4f}  {saddle.factor:.4f}")
print(f"slope           {s:.4f}  {saddle.slope:.4f}")
print(f"capacity        {c:<7.4g} {saddle.capacity:.4g}")

# %% tags=["hide-input"]
fig, ax = panels(height=4.3)
heights = saddle.factor + (1 - saddle.factor) * np.linspace(-0.6, 0.6, 13)
shading = ax.contourf(capacities, slopes, F, heights, cmap="Greys_r", extend="both", alpha=0.55)
fig.colorbar(shading, label="nominal factor", ticks=heights[::3], format="%.3f")
ax.plot(capacities, eh.maximin_slope(capacities, p), **policy_style("maximin-linear"), linewidth=2.2)
ax.axhline(saddle.slope, **policy_style("factor-linear"), linewidth=2.2)
ax.plot(saddle.capacity, saddle.slope, "o", color=BLACK, markersize=7, label="saddle point")
ax.set(xscale="log", yscale="log", xlabel="capacity $c$ (SNR units)", ylabel="slope $s$", ylim=slopes[[0, -1]])
ax.grid(False)
figure(
    "factor-saddle",
    fig,
    f"""The landscape of the nominal factor at $p = {p:g}$, where lighter is higher. The maximin linear policy follows
    the ridge. The factor linear policy crosses it at the saddle point, the lowest point of both paths.""",
    alt="A contour map of the factor over capacity and slope. A ridge and a horizontal line cross at the saddle point.",
)

# %% [markdown]
r"""
The two orders agree as closely as the grid allows. Nested searches, which assume nothing about saddle points, check
both games more sharply.
"""

# %% tags=["hide-input"]
gap_slope, gap_if_first = paper.min_max_gap(p)
factor_slope, factor_if_first = paper.max_min_factor(p)
results = {
    "Value, slope first": (gap_if_first, factor_if_first),
    "Value, slope second": (paper.greatest_gap(p)[1], paper.least_factor(p)[1]),
    "Value by the theorem": (gap_value, saddle.factor),
    "Slope by search": (gap_slope, factor_slope),
    "Slope by the theorem": (p, saddle.slope),
}
games = ["Gap game", "Factor game"]
table(
    "minimax",
    [{"Quantity": name} | dict(zip(games, map(float, pair), strict=True)) for name, pair in results.items()],
    f"""Both games at $p = {p:g}$, with the gap's value in nats. The slopes agree to fewer digits than
    the values, because the top of a curve is flat.""",
    dict.fromkeys(games, ".8f"),
)

# %% [markdown]
r"""
## The worst of all cases

Now let the adversary choose the MCR too, before you choose your slope. A policy's **worst gap** is the supremum of its
nominal gap over all capacities and MCRs, and its **worst factor** is the infimum of its nominal factor.
"""

# %% tags=["hide-input"]
fig, (upper, lower) = panels(rows=2, height=5.2, sharex=True)
ps = np.linspace(0.001, 0.99, 34)
for name, s in {"fixed-fraction": ps, "factor-linear": eh.factor_slope(ps)}.items():
    upper.plot(ps, paper.greatest_gap(ps, s)[1], **policy_style(name))
    lower.plot(ps, paper.least_factor(ps, s)[1], **policy_style(name))
dots, few = policy_style("maximin-linear", marked=True) | {"linestyle": ""}, ps[::3]
upper.plot(few, paper.greatest_gap(few)[1], **dots)
lower.plot(few, paper.least_factor(few)[1], **dots)
upper.set(ylabel="greatest gap (nats)")
lower.set(xlabel="MCR $p$", ylabel="least factor")
figure(
    "guarantees",
    fig,
    """Each policy's nominal gap and factor at its worst capacity. The maximin linear policy (dots) matches the better
    of the other two in each panel.""",
    alt="The greatest gap and the least factor of three policies against the MCR. All are worst as the MCR tends to 0.",
)

# %% [markdown]
r"""
Every curve is worst as $p \to 0$. For the fixed-fraction policy this can be proved, and the paper
credits the result to [Shaviv and Özgür, and to Yang and Chen](references.md).

:::{admonition} The paper's Theorem 4.7: the fixed-fraction policy
:class: paper-result
:name: theorem-4-7

Over all $c > 0$ and $0 < p < 1$, the worst gap of the slope $s_+(p) = p$ is $\tfrac12$ nat, and its worst factor is
$\tfrac12$: the paper's (40) and (41). No conjecture is needed.
:::

**The idea of the proof.** The gap rises with $c$ to $G_p(p) = -\frac{1-p}{2p}\log(1-p)$. This is below
$\tfrac12$, and tends to $\tfrac12$ as $p \to 0$.

For the factor, concavity gives $r(\lambda x) \ge \lambda\, r(x)$ whenever $0 \le \lambda \le 1$. Apply this to each
term of the floor, with $\lambda = (1-p)^i$ and $x = pc$:

$$
F \ge \sum_{i=0}^\infty p(1-p)^{2i} = \frac{1}{2 - p}.
$$

So the factor is above $\tfrac12$. As $c \to 0$ the reward becomes linear and the inequality becomes an equality, so the
factor comes as close to $\tfrac12$ as we like when $p$ is small too.

For the factor linear policy there is no formula, so let us look at its saddle point when $p$ is very small.
"""

# %%
small = np.array([1e-3, 1e-6, 1e-9])
rare = eh.factor_saddle(small)
print("F_p:", rare.factor.round(4))
print("s/p:", (rare.slope / small).round(4))

# %% [markdown]
r"""
We write $F^*$ and $a^*$ for the limits of these two rows. The paper's third conjecture,
[Conjecture 4.3](asymptotics.md#where-we-stand), says that this limit is the worst case.
"""

# %%
say(rf"""
:::{{admonition}} The paper's Theorem 4.8: the factor linear policy
:class: paper-result
:name: theorem-4-8

Over all $c > 0$ and $0 < p < 1$, the worst gap of the slope $s_\times(p)$ is $\sup_p G_p(s_\times(p))$, which a
numerical search puts at
{worst["factor-linear.gap"].computed:.4f} nats, the paper's (42). If that supremum is approached as $p \to 0$, and
$s_\times(p)/p \to a^*$, then it equals $(a^* - \log a^*)/2$, by its (43).

If the third conjecture holds, along with the two that it presumes, the worst factor is
$F^* \approx {worst["factor-linear.factor"].computed:.4f}$, its (44).
:::
""")

# %% [markdown]
r"""
**The idea of the proof.** The slope does not depend on $c$, so its gap rises to $G_p(s_\times(p))$, and the exercise
takes the limit $p \to 0$. Its factor at the worst capacity is $F_p$, whose infimum is $F^*$ by the third conjecture.

:::{admonition} The paper's Theorem 4.6: the maximin linear policy
:class: paper-result
:name: theorem-4-6

Over all $c > 0$ and $0 < p < 1$, the worst gap of the slope $s_{\rm mol}(c, p)$ is $\tfrac12$ nat. If all three
conjectures hold, its worst factor is $F^*$, the paper's (39).
:::

**The idea of the proof.** This policy moves second, in both games at once. At a saddle point the order does not matter,
so it has the worst gap of the fixed-fraction policy, and the worst factor of the factor linear policy.

The paper's Table I collects these six numbers. We check them by searching over the
capacity, at MCRs down to $10^{-9}$.
"""

# %% tags=["hide-input"]
rows = []
for key, entry in worst.items():
    policy, measure = key.split(".")
    if policy != "greedy":
        case = {"Policy": policy_label(policy), "Worst": measure}
        values = {"Paper": entry.printed, "Ours": entry.computed, "Verdict": entry.verdict}
        rows.append(case | values | {"Source": entry.source, "Quantity": entry.claim})
agreeing = sum(row["Verdict"] == "reproduced" for row in rows)
count = f"All {agreeing}" if agreeing == len(rows) else f"Only {agreeing} of the {len(rows)}"
table(
    "table-i",
    rows,
    f"""Each policy's worst gap, in nats, and its worst factor. {count} values in the paper's Table I agree with ours
    to the digits that it prints.""",
    {"Ours": ".6f"},
    shown=["Policy", "Worst", "Paper", "Ours"],
)

# %% [markdown]
r"""
Without the capacity, the better factor costs a larger worst gap. With it, the maximin linear policy gives you the
better of each. The greedy policy has neither guarantee, and its row in that table is about
[when it is optimal](greedy_bounds.md).

## Exercise

Put $s = ap$ in the limiting gap $G_p(s)$, for a constant $a > 0$, and let $p \to 0$. Use the result to
explain the two different worst gaps in the paper's Table I.
"""

# %% [markdown] tags=["solution"]
r"""
Since $(1 - ap)^m \to e^{-a}$, the gap tends to $(a - \log a)/2$. The fixed-fraction policy has $a = 1$, which gives
$\tfrac12$, the least possible value. For the factor linear policy, $a$ tends to $a^*$.
"""

# %% tags=["solution"]
a = rare.slope[-1] / small[-1]
print(f"a = {a:.4f}, gap = {(a - np.log(a)) / 2:.4f} nats")

# %% [markdown]
r"""
## What to take away
"""

# %%
say(rf"""
- The gap's game has a saddle point, and so has the factor's, given the two conjectures about shape. So by either
  measure alone, knowing the capacity does not improve the worst case.
- The gap is worst for an infinite battery, where the best slope is $p$. The factor is worst at a finite capacity
  $c_\times$, where the best slope is $s_\times$.
- With i.i.d. arrivals and a static channel, the maximin linear and factor linear policies earn at least
  {worst["factor-linear.factor"].computed:.1%} of the optimum, given the paper's three conjectures.
  [The competitive ratio](true_loss.md), measured against the optimum and not the ceiling, tells the two apart.

The number comes from [the limit of rare arrivals](asymptotics.md), $p \to 0$, to which we turn next.
""")
