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
# Three ways to choose a slope

**The question.** A linear policy spends a fixed fraction of the battery in every slot, and that fraction is its slope.
Which slope should we choose, when we do not know how the harvest is distributed?
"""

# %% tags=["parameters"]
capacity = 10.0  # The battery's capacity c in the examples.
mcr = 0.1  # The mean-to-capacity ratio p in the examples.

# %%
import numpy as np

import ehlib as eh
from ehlib import paper
from ehlib.publish import (
    BLACK,
    against_paper,
    begin,
    figure,
    panels,
    policy_label,
    policy_style,
    say,
    significant,
    table,
)

begin("optimal_slopes", globals())
checked = {entry.id: entry for entry in paper.recompute("slope-constants")}

# %%
say(f"""
**The answer.** Choose the slope whose worst case is best. With i.i.d. arrivals and a quasi-static AWGN channel, that
worst case depends on what you know of the capacity $c$ and the mean-to-capacity ratio (MCR) $p$. Take
$c = {capacity:.10g}$ and $p = {mcr:g}$.

- If you know both, the slope {significant(eh.maximin_slope(capacity, mcr))} has the greatest worst-case throughput.
  This is the maximin optimal linear policy, or *maximin linear* for short.
- If you know only $p$, judge each slope at its worst capacity. The slope {significant(eh.factor_slope(mcr))} then has
  the greatest nominal multiplicative factor. This is the capacity-agnostic multiplicative-factor optimal policy, or
  *factor linear*.
- If you judge by the nominal additive gap instead, the slope $p$ is best. This is the *fixed-fraction* policy.

The first two are new in the paper. This chapter covers its Sections III-A to III-C.
""")

# %% [markdown]
r"""
## The slope with the highest floor

[Recall](formulation.md) that spending $x$ earns $r(x) = \tfrac12\log(1 + x)$ nats, and that the slope $s$ does worst on
Bernoulli arrivals, which fill the battery with probability $p$. There it earns its worst-case throughput, or *floor*:

$$
\Gamma = \sum_{i=0}^\infty p(1-p)^i\, r\big(cs(1-s)^i\big).
$$ (slopes-floor)

The **maximin linear policy** maximizes, over slopes, this minimum over distributions:

$$
s_{\rm mol}(c, p) = \arg\max_{0 \le s \le 1} \Gamma(c, p, s).
$$ (slopes-maximin)

No formula for it is known. We try many slopes, and compare the best with `eh.maximin_slope`, which solves
$\partial\Gamma/\partial s = 0$ and so relies on [a single peak](saddle_points.md).
"""

# %%
c, p = capacity, mcr
tried = np.geomspace(p / 10, 1, 2000)
floors = eh.worst_case_throughput(c, p, tried)
s_mol = eh.maximin_slope(c, p)

print(f"best slope tried = {tried[floors.argmax()]:.4f}")
print(f"eh.maximin_slope = {s_mol:.4f}")

# %% tags=["hide-input"]
fig, ax = panels()
ax.plot(tried, floors, color=BLACK, label="floor")
ax.axhline(eh.throughput_bound(c, p), color=BLACK, linestyle="--", label="upper bound (ceiling)")
for name, s in {"maximin-linear": s_mol, "greedy": 1}.items():
    ax.plot(s, eh.worst_case_throughput(c, p, s), **policy_style(name, marked=True) | {"linestyle": ""}, markersize=8)
ax.set(xscale="log", xlabel="slope $s$", ylabel="throughput (nats)", ylim=(0, None))
figure(
    "floor",
    fig,
    f"""The floor against the slope, at $c = {c:.10g}$ and $p = {p:g}$. The maximin linear policy sits at its peak.""",
    alt="The floor against the slope, under a flat ceiling, with the maximin linear and greedy policies marked.",
)

# %% [markdown]
r"""
Try it: a lower slope lets arrivals overflow, and a higher one lets the battery run dry.

<div class="explorer" data-panels="battery slope">The sliders need the built book.</div>

## A small battery is not worth managing

:::{admonition} The paper's Proposition 3.1: when the greedy slope is best
:class: paper-result
:name: proposition-3-1

Let $0 < p < 1$. If $c \le p/(1-p)$, then $s_{\rm mol}(c, p) = 1$.
:::

**The idea of the proof.** Take Bernoulli arrivals and a full battery, and ask whether to spend its last small unit of
energy or to keep it. Spent now, the unit earns $r'(c) = \frac{1}{2(1+c)}$. If it is kept, then with probability $p$ the
next arrival fills the battery anyway, and the unit is wasted. Otherwise it earns at most $r'(0) = \frac12$. So keeping
it cannot pay if

$$
\frac{1}{1 + c} \ge 1 - p,
$$

which is the condition $c \le p/(1-p)$. Nothing here assumes a linear policy, so on these arrivals
[no policy beats the greedy one](greedy_bounds.md).
"""

# %% tags=["hide-input"]
fig, ax = panels(height=3.7)
cs, ps = np.geomspace(1e-2, 1e4, 70), np.linspace(0.01, 0.99, 50)
best = eh.maximin_slope(cs, ps[:, None])
fig.colorbar(ax.contourf(cs, ps, best, np.linspace(0, 1, 11), cmap="viridis"), label="maximin linear slope")
ax.fill_betweenx(ps, cs[0], ps / (1 - ps), color="#eeeeee")
ax.plot(ps / (1 - ps), ps, color=BLACK)
ax.text(0.015, 0.8, "greedy is best:\nslope 1")
ax.set(xscale="log", xlabel="capacity $c$ (SNR units)", ylabel="MCR $p$")
ax.set(xlim=cs[[0, -1]], xticks=[0.01, 1, 100, 1e4])
ax.grid(False)
figure(
    "maximin-slope",
    fig,
    r"""The slope $s_{\rm mol}$ at each capacity and MCR. Left of the black curve $c = p/(1-p)$ it is 1, and far to
    the right it tends to $p$.""",
    alt="A contour map of the maximin linear slope over capacity and MCR, with the greedy region at small capacities.",
)

# %% [markdown]
r"""
## What does linearity cost?

To find out, we solve the Bernoulli case exactly. Until the next refill nothing arrives, so a policy is just a plan
to spend the level $b$: $u_0$ now, $u_1$ in the next slot, and so on. The plan reaches step $i$ with probability
$(1-p)^i$, so the best plan maximizes $\sum_i (1-p)^i\, r(u_i)$.

In the best plan, moving a little energy from one step to another gains nothing. So $(1-p)^i\, r'(u_i)$ is the same at
every step that gets any energy, which means that

$$
1 + u_i = (1 + u_0)(1-p)^i.
$$ (slopes-plan)

The plan ends after $M$ slots, when this would make $u_M$ negative. Adding {eq}`slopes-plan` over $i < M$ gives $b + M$
on the left, and we can solve for $u_0$, the energy to spend now:

$$
\sigma_{\rm mo}(b) = \frac{p(b + M)}{1 - (1-p)^M} - 1.
$$ (slopes-nonlinear)

By {eq}`slopes-plan`, $M$ is the least positive integer with $(1-p)^M \big(1 + p(b + M)\big) < 1$.

This is the **nonlinear maximin policy**, the paper's maximin optimal policy $\sigma_{\rm mo}$.
[Yang and Chen](references.md) show that Bernoulli arrivals are its worst case too, so no policy of any form has a
higher worst-case throughput.
"""

# %%
M = 1
while (1 - p) ** M * (1 + p * (c + M)) >= 1:
    M += 1
first = p * (c + M) / (1 - (1 - p) ** M) - 1

i = np.arange(M)
plan = (1 + first) * (1 - p) ** i - 1
optimum = np.sum(p * (1 - p) ** i * np.log1p(plan) / 2)
floor = eh.worst_case_throughput(c, p, s_mol)

print(f"slots in the plan: {M}")
print(f"nonlinear maximin: {optimum:#.4g} nats")
print(f"maximin linear:    {floor:#.4g} nats")

# %% tags=["hide-input"]
true_gap, true_factor = checked["text.true-gap"], checked["text.true-factor"]
say(f"""
So here the maximin linear policy earns {floor / optimum:.2%} of the optimum. The best plan makes $1 + u_i$ fall
geometrically, and a linear policy makes $u_i$ itself do so. In a large battery the 1 hardly matters, and in a small one
both policies are greedy.

Over all capacities and MCRs, the greatest loss that we find on Bernoulli arrivals is {true_gap.computed:.4f} nats, and
{1 - true_factor.computed:.2%} of the optimum.
""")
against_paper(
    "price-of-linearity",
    [true_gap, true_factor],
    "The cost of linearity: the paper's (16) and (17).",
)

# %% [markdown]
r"""
## When the capacity is unknown

In our units, $c$ is the battery's size times the channel's gain, which depends on where the sensor ends up. The MCR is
a ratio of two energies, so the gain cancels from it. A slope that depends on $p$ alone, which the paper calls
**capacity-agnostic**, can therefore be set in the factory.

To choose one, we judge each slope at its worst capacity, against the upper bound $r(pc)$, or *ceiling*. The nominal gap
$G = r(pc) - \Gamma$ and the nominal factor $F = \Gamma/r(pc)$ lead to two slopes:

$$
\begin{aligned}
s_+(p) &= \arg\min_s\, \sup_{c>0}\, G(c, p, s), \\
s_\times(p) &= \arg\max_s\, \inf_{c>0}\, F(c, p, s).
\end{aligned}
$$ (slopes-agnostic)

[It turns out](saddle_points.md) that $s_+(p) = p$, the **fixed-fraction policy** of [Shaviv and Özgür](references.md).
The slope $s_\times(p)$ defines the **factor linear policy**. We try both on a wide range of capacities.
"""

# %%
s_times = eh.factor_slope(p)
capacities = np.geomspace(1e-6, 1e30, 1000) / p

for name, s in [("fixed fraction", p), ("factor linear", s_times)]:
    gap = eh.nominal_gap(capacities, p, s).max()
    factor = eh.nominal_factor(capacities, p, s).min()
    print(f"{name}, slope {s:.4f}")
    print(f"  greatest gap {gap:.4f} nats")
    print(f"  least factor {factor:.4f}")

# %% [markdown]
r"""
Each slope wins by its own measure. The gap is greatest at a high signal-to-noise ratio (SNR), where the slope $p$ is
right. The factor is least at lower SNR, where the reward is closer to linear. There it matters more to avoid overflow,
and less to spend evenly, so $s_\times$ is steeper than $p$.
"""

# %% tags=["hide-input"]
fig, ax = panels(height=3.6)
cs = np.geomspace(1e-3, 1e6, 120) / p
chosen = {"maximin-linear": s_mol, "factor-linear": s_times, "fixed-fraction": p}
for name, s in (chosen | {"maximin-linear": eh.maximin_slope(cs, p)}).items():
    ax.plot(cs, eh.nominal_factor(cs, p, s), **policy_style(name, marked=True), markevery=12)
ax.set(xscale="log", xlabel="capacity $c$ (SNR units)", ylabel="nominal factor $F$")
figure(
    "agnostic-slopes",
    fig,
    f"""The nominal factor of each policy at $p = {p:g}$. The factor linear policy ignores the capacity, yet
    its curve has the same lowest point as the maximin linear policy's.""",
    alt="The nominal factor of three policies against the capacity. Two of the curves touch at their lowest point.",
)
rows = [
    {"Policy": policy_label(name), "Slope": s, "Gap": eh.nominal_gap(c, p, s), "Factor": eh.nominal_factor(c, p, s)}
    for name, s in chosen.items()
]
table(
    "slopes",
    rows,
    f"""The nominal gap, in nats, and the nominal factor at the one capacity $c = {c:.10g}$, with $p = {p:g}$.""",
)

# %% [markdown]
r"""
## Slopes without a search

A small device may not be able to run a search, so the paper gives an approximation to each new slope. The first is the
fraction of a full battery that the nonlinear maximin policy {eq}`slopes-nonlinear` spends:

$$
\hat s_{\rm mol}(c, p) = \sigma_{\rm mo}(c)/c.
$$ (slopes-maximin-approximation)

The second starts from an observation: when $p$ is small, $s_\times(p)$ is nearly a fixed multiple of $p$.
"""

# %%
small = np.array([1e-2, 1e-4, 1e-6])
print((eh.factor_slope(small) / small).round(4))

# %% [markdown]
r"""
We call the limit of this multiple $a^*$. The paper bends the line $a^* p$ so that it fits $s_\times$ at larger MCRs
too, with a formula that it does not derive:

$$
\begin{aligned}
\tilde s &= (a^*)^{0.05} \log\big(1 + (a^*)^{0.95} p\big), \\
\hat s_\times &= \tfrac p2 \log(1 + \tilde s) + \big(1 - \tfrac p2\big)\tilde s,
\end{aligned}
$$ (slopes-factor-approximation)

with $\hat s_\times$ replaced by 1 if it is larger.
"""

# %%
near_mol = eh.maximin_slope_approx(c, p)
near_times = eh.factor_slope_approx(p)
print("policy          exact   approximate")
print(f"maximin linear  {s_mol:.4f}  {near_mol:.4f}")
print(f"factor linear   {s_times:.4f}  {near_times:.4f}")

# %% tags=["hide-input"]
lower, upper = (checked[f"text.maximin-approximation.{side}"] for side in ("lower", "upper"))
miss = checked["text.factor-approximation"]
say(f"""
The first approximation can be too low by about {-lower.computed:.3f}. That costs little, because the floor is flat near
its peak: here the approximate slope keeps {eh.worst_case_throughput(c, p, near_mol) / floor:.1%} of the highest floor.
""")
against_paper(
    "approximations",
    [lower, upper, miss],
    "The paper's bounds on the errors, beside the most extreme errors that we found.",
)
say(rf"""
A simpler way to bend the line is $1 - (1-p)^{{a^*}}$, which here is {significant(eh.guaranteed_slope(p), 5)}. This
**guaranteed linear policy** is ours, and [we prove its guarantee](proofs.md).
""")

# %% [markdown]
r"""
## When the channel fades

So far the channel has been static. Under **block fading**, its gain $\gamma$ is drawn afresh in each slot, with mean 1.
The transmitter sees the gain before it decides, and spending $u$ earns $r(\gamma u)$. In **Rayleigh fading**, the usual
model, the gain has an exponential distribution.

At high SNR, $r(\gamma u) \approx r(u) + \tfrac12 \log\gamma$, whose mean is the paper's (21). No policy can change the
second term, so a good slope stays good. At low SNR, $r(\gamma u) \approx \gamma u/2$, and it pays to save energy for
slots with a strong channel. A linear policy cannot do that, because it never looks at the gain.

To use the gain, we look one slot ahead. Suppose that we hold $b$, spend $u$ and keep $b - u$. At the best $u$, one more
unit of energy is worth the same whether we spend it or keep it.

1. **Spent now,** the unit earns $\gamma\, r'(\gamma u)$.
2. **Kept,** it is wasted if the next arrival fills the battery. We model the arrivals as Bernoulli, so with probability
   $1 - p$ nothing arrives, and the next slot starts with $b - u$.
3. **In that slot** a good policy again values spending and keeping alike, so the unit is worth what it would earn if
   spent there. We know neither that policy nor that slot's gain. In their place we put a linear policy of slope $s$ and
   the mean gain 1. It spends $s(b - u)$, so one more unit earns $r'(s(b - u))$.

Since $r'(x) = \frac{1}{2(1+x)}$, spending and keeping are equally good when

$$
\frac{\gamma}{1 + \gamma u} = \frac{1 - p}{1 + s(b - u)}.
$$

Solving for $u$ gives

$$
\sigma_{\rm rca}(b, \gamma) = \frac{sb + 1 - (1-p)/\gamma}{1 - p + s},
$$ (slopes-rca)

which we clip to lie between 0 and $b$. This is the **robust clipped affine (RCA) policy** of
[Wu et al.](references.md), with the paper's choice $\hat\gamma = 1$ and with $s$ for its $q$; the three steps are our
way to motivate it. Each of the three slopes gives [one such policy](paper_map.md#notation). Here is what two policies
spend from a full battery.
"""

# %%
system = eh.System(c, eh.Bernoulli(p, size=c), fading="rayleigh")
linear = eh.policy("maximin-linear", system)
rca = eh.policy("rca-maximin", system)

print("gain  linear     RCA")
for gain in (0.1, 0.5, 1, 4):
    print(f"{gain:<5} {linear(c, gain):<10.4g} {rca(c, gain):.4g}")

# %% tags=["hide-input"]
if rca(c, 0.1) < 0.99 * rca(c, 4):
    reaction = "spends more on the strongest of these channels than on the weakest"
else:
    reaction = "spends nearly the same at all four gains, because here only a far weaker channel is worth waiting out"
say(rf"""
The RCA policy {reaction}. From a full battery it spends nothing at gains below $(1-p)/(sc + 1)$, which is
{significant((1 - p) / (s_mol * c + 1), 2)}. The floor promises nothing under fading, so
[the simulations](simulations.md) measure how well these policies do.
""")

# %% [markdown]
r"""
## Exercise

Prove the converse of the paper's Proposition 3.1: if $c > p/(1-p)$, then some slope below 1 has a higher floor than
the greedy policy. Start from the derivative of {eq}`slopes-floor` at $s = 1$.
"""

# %% [markdown] tags=["solution"]
r"""
The terms with $i \ge 2$ contain $(1-s)^2$, so their derivatives vanish at $s = 1$. The first two terms give

$$
\frac{\partial\Gamma}{\partial s}\Big|_{s=1} = \frac{pc}{2}\Big(\frac{1}{1 + c} - (1-p)\Big).
$$

This is negative exactly when $c > p/(1-p)$, and a slightly smaller slope then raises the floor. We check it on both
sides of the boundary.
"""

# %% tags=["solution"]
for multiple in (0.99, 1.01):
    slope = eh.maximin_slope(multiple * p / (1 - p), p)
    print(f"c = {multiple} p/(1-p): best slope {slope:.6f}")

# %% [markdown]
r"""
## What to take away
"""

# %%
say(f"""
- If you know $c$ and $p$, the maximin linear policy has the highest floor. It is greedy for a small battery. On
  Bernoulli arrivals and a static channel, our search found it to lose at most about {1 - true_factor.computed:.2%} of
  the optimum.
- If you know only $p$, the factor linear policy has the best nominal factor at its worst capacity, and the
  fixed-fraction policy has the best nominal gap.
- Under fading, an RCA policy extends a slope so that it also reacts to the gain.

Why does ignoring the capacity not lower the least nominal factor? [Two saddle points](saddle_points.md) explain it.
""")
