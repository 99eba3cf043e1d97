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
# The true guarantee

**The question.** The paper's guarantee lets a well-chosen slope lose about a third of the best possible throughput. In
the paper's simulations it loses a few percent. How much can it really lose?
"""

# %% tags=["parameters"]
mcr = 0.1  # The mean-to-capacity ratio p at which the band is closed and policies are compared.
starts = 3  # The number of random distributions from which a search for a worse one starts.
seed = 0  # The seed of those distributions, and of the simulated harvest.

# %%
from functools import cache

import numpy as np
import pandas as pd
from matplotlib.colors import CenteredNorm
from scipy.integrate import quad
from scipy.optimize import brentq, minimize, minimize_scalar

import ehlib as eh
from ehlib import paper
from ehlib.publish import (
    BLACK,
    BLUE,
    GREY,
    RED,
    begin,
    figure,
    panels,
    policy_label,
    policy_style,
    progress,
    say,
    share,
    table,
)

begin("true_loss", globals())
saddle = eh.limit_saddle(digits=10)
f_star, a_star = float(saddle.factor), float(saddle.a)

MCRS, DECIBELS = (0.01, 0.1, 0.5, 0.9), (-30, -20, -12, -5, 0, 4, 8, 13, 20, 30, 40)


def at_least(fraction):
    """A lower bound in percent, rounded down."""
    return f"{np.floor(1000 * fraction) / 1000:.1%}"


def true_factor(system, policy="maximin-linear", tolerance=1e-5):
    earned = eh.throughput(system, policy, tolerance=tolerance)
    return earned.value / eh.optimal(system, tolerance=tolerance).value


@cache
def guarantee_at(p, decibels, policy):
    tolerance = 1.5e-3 if decibels == 8 else 2e-3  # the guarantee is least here, so we take more care
    return eh.true_guarantee(10 ** (decibels / 10) / p, p, policy, tolerance=tolerance)


sampled = pd.DataFrame(
    {"mcr": p, "snr_db": decibels, **vars(guarantee_at(p, decibels, "maximin-linear"))}
    for p in MCRS
    for decibels in (DECIBELS if p == MCRS[0] else DECIBELS[::2])
)
lowest = sampled.loc[sampled["value"].idxmin()]
assured = np.min(sampled["value"] - sampled["error"])
worst_capacity = 10 ** (lowest.snr_db / 10) / lowest.mcr
proven = paper.proven_guarantee(worst_capacity, lowest.mcr, eh.maximin_slope(worst_capacity, lowest.mcr))
mcr_range, snr_range = f"{MCRS[0]} to {MCRS[-1]}", f"−{-DECIBELS[0]} to {DECIBELS[-1]} dB"

# %%
say(f"""
**The answer.** Less than a tenth, at each of the {len(sampled)} settings that we sample, if the arrivals are
independent and identically distributed (i.i.d.) and the channel is static, that is, a quasi-static AWGN channel. We
compute that the maximin linear policy earns **at least {at_least(assured)} of the optimum, on every distribution of the
arrivals**. At the worst of those settings we prove {at_least(proven)}. The paper promises {f_star:.1%}.

This chapter is ours, not the paper's. Its arguments are model-written and not peer-reviewed.
""")

# %% [markdown]
r"""
## Two batteries on one harvest

Recall [the model](formulation.md). Spending the energy $x$ earns $r(x) = \frac12 \log(1 + x)$ nats. An arrival $X$ is
clipped at the battery's capacity $c$, and its mean is $b = pc$. Here $p$ is the mean-to-capacity ratio (MCR), and $b$
is the mean signal-to-noise ratio (SNR).

The paper's **nominal factor** divides a slope's worst-case throughput $\Gamma$ by the upper bound $r(pc)$. But the
first belongs to the most erratic harvest, and the second to a steady one. A designer wants the **true factor**: the
throughput on one distribution, divided by the optimum on that same distribution.

We cannot try every distribution. So we put an online benchmark, the **rival**, beside us, with a battery of the same
capacity and the same arrivals. It may do anything but see the future. After an arrival our level is $B$, and we spend
$\sigma(B)$. The rival's level is $B^*$, and it spends $u$.

Call a harvest **fair** if it has a constant conditional mean: given the past and all that the rival knows, the next $X$
has the mean $pc$. I.i.d. arrivals are fair. The **true guarantee** of $\sigma$ is its **competitive ratio**: the least
ratio of its throughput to a rival's, over all rivals and fair harvests. The optimal policy is one rival, so no true
factor is lower. We prove such a ratio by a **drift argument**.

:::{admonition} Our Theorem G: two batteries on one harvest
:class: our-result

Let the channel be static, let $\rho, \varepsilon \ge 0$, and let $h$ be bounded and measurable. Suppose that for all
$B$ and $B^*$, all $u$ in $[0, B^*]$, and every distribution of $X$ on $[0, c]$ with the mean $pc$,

$$
\begin{aligned}
&r(\sigma(B)) - \rho\, r(u) + \varepsilon \\
&\ge h(B, B^*) - \mathbb{E}\, h(B_+, B^*_+),
\end{aligned}
$$ (true-loss-inequality)

where $B_+$ and $B^*_+$ are the next levels. Then on every fair harvest, the throughput of $\sigma$ is at least $\rho$
times that of any rival, less $\varepsilon$.
:::

**Proof.** Given the past, the levels and $u$ are fixed, and the next arrival has the mean $pc$. So
{eq}`true-loss-inequality` holds in each slot. Take expectations, and add over $n$ slots. On the right, all terms cancel
but the first and the last, and those are bounded. Divide by $n$, and let $n$ grow. ∎

## Solving the game

To find the best $\rho$, let one adversary choose both $u$ and each slot's distribution. With $\varepsilon = 0$, the
tightest {eq}`true-loss-inequality` is a [Bellman equation](formulation.md#finding-the-optimum-the-bellman-equation),
and $h$ is its relative value:

$$
\begin{aligned}
&h(B, B^*) = r(\sigma(B)) \\
&\quad + \min_u \big\{ w(B, B^* - u) - \rho\, r(u) \big\}.
\end{aligned}
$$ (true-loss-bellman)

Here $w$ is the least value of $\mathbb{E}\, h(B_+, B^*_+)$ over the distributions. Only their mean is fixed, so two
values are enough. We tabulate the game on a grid, for the maximin linear slope.
"""

# %%
c, p, n = 30, 0.1, 40
s = eh.maximin_slope(c, p)
steps = np.arange(n + 1)
levels = c / n * steps  # of each battery, and of an arrival

# After each arrival, our battery is split between its two nearest levels.
landing = np.minimum(levels[:, None] + (1 - s) * levels, c)
ours = np.maximum(1 - abs(landing[..., None] - levels) * n / c, 0)
theirs = np.minimum(steps[:, None] + steps, n)

spend = levels[:, None] - levels  # row: level held, column: level kept
rival_reward = np.where(spend >= 0, np.log1p(abs(spend)) / 2, -np.inf)
our_reward = np.log1p(s * levels)[:, None] / 2

distributions = []  # all that have two values and the mean pc
for low in steps[levels <= p * c]:
    for high in steps[levels > p * c]:
        chance = (p * n - low) / (high - low)
        mass = (1 - chance) * (steps == low) + chance * (steps == high)
        distributions.append(mass)

# %% [markdown]
r"""
Then we apply {eq}`true-loss-bellman` until $h$ settles. If $h$ drifts down, we are falling behind, and $\rho$ is too
high.
"""

# %%
rho, h, drift = 1.0, np.zeros((n + 1, n + 1)), np.inf
while np.max(abs(drift)) > 1e-5:
    after = [ours[x] @ h[:, theirs[x]] for x in steps]
    w = np.tensordot(distributions, after, 1).min(axis=0)
    drift = our_reward + np.min(w[:, None] - rho * rival_reward, axis=2) - h
    h += drift - drift[0, 0]
    rho += drift[0, 0] / 5

game = eh.true_guarantee(c, p)
print(f"on this grid:      {rho:.3f}")
print(f"eh.true_guarantee: {game.value:.3f} ± {game.error:.3f}")

# %% tags=["hide-input"]
fig, ax = panels(height=3.7)
fig.colorbar(ax.contourf(levels, levels, h.T, levels=12, cmap="RdBu", norm=CenteredNorm()), label="$h$ (nats)")
ax.set(xlabel="our level $B$", ylabel="the rival's level $B^*$")
ax.grid(False)
figure(
    "relative-value",
    fig,
    "The relative value is a credit for energy in store. We may fall behind in a slot only if it rises by as much.",
    alt="Contours of h over the two battery levels. It rises with our level and falls with the rival's.",
)

# %% [markdown]
r"""
The library refines its grid. Here is its adversary at work on two simulated batteries, with no grid.
"""

# %% tags=["hide-input"]
duel = paper.worst_harvest(c, p, slots=1000, runs=400, seed=seed)
attained = np.log1p(duel.spent[:, 100:]).sum() / np.log1p(duel.rival_spent[:, 100:]).sum()

drawn = np.arange(70)
fig, (top, bottom) = panels(rows=2, height=4.8, sharex=True, height_ratios=[2, 3])
top.bar(drawn, duel.arrivals[0, drawn], color=GREY)
bottom.plot(drawn, duel.battery[0, drawn], **policy_style("maximin-linear"))
bottom.plot(drawn, duel.rival_battery[0, drawn], color=RED, linestyle="--", label="rival")
top.set(ylabel="arrival")
bottom.set(xlabel="slot", ylabel="battery level", ylim=(0, None))
figure(
    "harvest",
    fig,
    "The worst fair harvest, and the two batteries just after each arrival.",
    alt="Arrivals and two battery levels against time. The rival's battery empties; the linear policy's never does.",
)

# %%
say(f"""
The rival spends each burst faster than we do, and the next is just large enough to refill it. Our battery is fuller,
so it overflows. Our reserve would pay off once the rival is empty, but just then a trickle starts. In this simulation
we earn {attained:.1%} of what the rival does.
""")

# %% [markdown]
r"""
## The truth lies in a thin band

The true guarantee is a lower bound on the worst true factor, and any single distribution gives an upper bound. At a
small MCR, the worst that we know is [a trickle with rare bursts](#the-upper-end-of-the-band) or, at the lowest SNR,
bursts of half a battery.
"""


# %% tags=["hide-input"]
def worst_known(p, b):
    """The least true factor on bursts with a trickle of some fraction of the mean, or on bursts of half a battery."""

    def factor(fraction):
        burst = p * (1 - fraction) / (1 - p * fraction)
        return true_factor(eh.System(b / p, eh.Discrete([fraction * b, b / p], [1 - burst, burst])), tolerance=3e-4)

    on_trickle = minimize_scalar(factor, bounds=(0.2, 0.8), options={"xatol": 0.05}).fun
    on_half_bursts = true_factor(eh.System(b / p, eh.Bernoulli(2 * p, size=b / p / 2)), tolerance=3e-4)
    return min(on_trickle, on_half_bursts)


def nominal(p, decibels):
    c = 10 ** (decibels / 10) / p
    return eh.nominal_factor(c, p, eh.maximin_slope(c, p))


band = sampled[sampled["mcr"] == MCRS[0]]
lower = 100 * band["value"]
upper = [100 * worst_known(MCRS[0], 10 ** (decibels / 10)) for decibels in DECIBELS]
smooth = np.linspace(DECIBELS[0], DECIBELS[-1], 71)
fig, ax = panels(height=3.7)
ax.fill_between(DECIBELS, lower, upper, color=BLUE, alpha=0.18, linewidth=0)
ax.plot(DECIBELS, upper, color=RED, linestyle="--")
ax.plot(DECIBELS, lower, color=BLUE, linewidth=2.4, marker="o")
ax.plot(smooth, 100 * nominal(MCRS[0], smooth), color=BLACK, linestyle="-.")
words = {"ha": "center", "fontsize": 15}
ax.text(7, 98.6, "worst i.i.d. harvest known", color=RED, **words)
ax.text(8, 89.8, f"true guarantee\n(at least {at_least(assured)})", color=BLUE, weight="bold", va="top", **words)
ax.text(4, 61.3, "the paper's nominal factor", color=BLACK, **words)
ax.set(xlabel="mean SNR (dB)", ylabel="% of the optimum", ylim=(60, 101), yticks=range(60, 101, 10))
figure(
    "band",
    fig,
    f"""The maximin linear policy at $p = {MCRS[0]}$. At each SNR, its true factor on the worst i.i.d. distribution lies
    in the shaded band.""",
    alt="Three curves against the mean SNR. The nominal factor dips far; the other two stay high and close together.",
)
rows = sampled.rename(columns={"mcr": "MCR", "snr_db": "Mean SNR (dB)", "value": "True guarantee", "error": "Error"})
rows["Nominal factor"] = nominal(sampled["mcr"], sampled["snr_db"])
table("guarantees", rows, "", shown=[])

# %%
say(f"""
We sample MCRs from {mcr_range}, and mean SNRs from {snr_range}. The guarantee is least at $p = {lowest.mcr}$ and
{lowest.snr_db:g} dB. Less its estimated error of {100 * lowest.error:.2f} points, it is **{at_least(assured)}**.
Settings that we did not sample could lie lower.

An error estimate is not a proof. So at that worst setting, `paper.proven_guarantee` builds a finite game in which every
rounding is against us, and checks each of its states. This **proves {at_least(proven)}**.
""")

# %% [markdown]
r"""
:::{dropdown} Proof that the finite game bounds the real one
Take a slope $s$, a fair harvest and a rival, and a lattice of step $\delta = c/n$. To *round* a number is to move it to
one of the two nearest levels, with the right mean, by a fresh random draw. We build a copy of each battery, and give
both the arrivals rounded to the lattice. Those are still fair, even given all earlier draws. In steps 1 to 3, the real
history is fixed, and means are over the draws.

**1. Our copy earns no more than we do.** Its level is rounded to a grid of its own after each arrival. The next level
and the reward are concave and increasing in the level and the arrival. By Jensen's inequality and induction, its mean
level and mean reward are at most ours.

**2. The rival's copy spends no less than the rival.** It has the capacity $c + \delta$. It keeps the rounding of what
the rival keeps, and spends the rest, $v$, which may be negative. Add what it kept to its arrival. If the two, rounded
down, make $c$ or more, it holds at least $c$. Otherwise they make at most $c + \delta$, and nothing spills. Either way
its mean level is at least the rival's, so the mean $m$ of $v$ is at least $u$.

**3. A small bonus repays its variance.** Three independent roundings decide $v$, and each moves it by at most $\delta$.
So its variance is at most $3\delta^2/4$, and it is within $3\delta$ of $m$. It lies on the lattice and exceeds
$-3\delta$, so it is at least $-2\delta$. Continue $r$ below 0 along its tangent. By Taylor's theorem, $r(m)$ exceeds
the mean of $r(v)$ by at most $3\delta^2/8$ times the greatest $|r''|$ within $3\delta$ of $m$. That range is within
$6\delta$ of $v$, so we pay the copy

$$
r(v) + \frac{3\delta^2/16}{\big(1 + (v - 6\delta)^+\big)^2}.
$$

Its mean reward is then at least the rival's.

**4. The check.** The proof of Theorem G applies to the copies, with that reward for $r(u)$. We solve their game for a
number $\rho$ and a table $h$, and need not trust either. The states and the choices of $v$ are finitely many, but the
distributions are not. However, for any number $\mu$, each has

$$
\begin{aligned}
&\mathbb{E}\, H(X) \\
&\ge \min_x \big\{ H(x) - \mu\,(x - pc) \big\},
\end{aligned}
$$

where $H(x)$ is the mean of $h$ after the arrival $x$. We take $\mu$ from the solution, and put this minimum into
{eq}`true-loss-inequality`. The **slack** $\varepsilon$ is the most by which it then fails, for any state and any $v$.
We add $10^{-10} \max |h|$, which is far more than floating point can lose in the few dozen operations of one check. By
steps 1 to 3, the real throughputs $T$ and $T^*$ satisfy $T \ge \rho\, T^* - \varepsilon$.

**5. The floor holds on fair harvests.** On every trace, the slope earns at least the age bound of
[Theorem J](correlated.md), which is $\sum_i w_i\, r(cs(1 - s)^i)$. The weight $w_i$ is an average of products, of one
$X/c$ and the next $i$ factors $1 - X/c$. Condition on the past, from the last factor back to the first. By the tower
rule each product has the mean $p(1 - p)^i$, and so $T \ge \Gamma$. (With $r(pc)$ as the upper bound, this also shows
that the true guarantee is at least the nominal factor.)

**6. The ratio.** If $T^* \le \Gamma$, then $T \ge T^*$. Otherwise $\varepsilon \le \varepsilon\, T^*/\Gamma$. So the
true guarantee is at least $\min(\rho - \varepsilon/\Gamma,\ 1)$, which is what the function returns. ∎
:::

## The upper end of the band

The adversary watches the batteries, which an i.i.d. harvest cannot do. But one can imitate it. A **burst** fills the
battery with the probability $\lambda p$, and otherwise the slot brings the **trickle**

$$
d = \frac{(1 - \lambda)\, b}{1 - \lambda p}.
$$ (true-loss-law)

:::{admonition} Our Theorem H: the trickle with rare bursts
:class: our-result

Take bursts with the trickle {eq}`true-loss-law`, and hold $b > 0$ and $0 < \lambda \le 1$ fixed. Let $p \to 0$ with
$s/p \to a \ge 1$, so that the trickle tends to $d = (1 - \lambda) b$. Then the slope's throughput tends to

$$
\mathbb{E}\, r\big(d + (ab - d)\, U^{a/\lambda}\big),
$$ (true-loss-linear)

where $U$ is uniform on $[0, 1]$. The optimum tends to

$$
r(d) + \tfrac12 (z - 1 + e^{-z}),
$$ (true-loss-optimum)

where $z > 0$ solves $(1 + d)(e^z - 1 - z) = \lambda b$.
:::

:::{dropdown} Proof
Each burst erases the past. The age, or number of slots since the last burst, is $i$ with probability
$w_i = \lambda p (1 - \lambda p)^i$. Spending $x_i$ at age $i$ earns $\sum_i w_i\, r(x_i)$. As $p \to 0$,
$\tau = \lambda p\, i$ becomes exponential with mean 1. Spending stays bounded, so the limit passes inside the mean.

*The slope.* The battery starts at $c$, and its distance from the lower level $d/s$ shrinks by the factor $1 - s$ in
each slot. So $x_i = d + (sc - d)(1 - s)^i$. In the limit $sc \to ab$ and $(1 - s)^i \to e^{-a\tau/\lambda}$. Since
$U = e^{-\tau}$ is uniform on $[0, 1]$, the mean reward is {eq}`true-loss-linear`.

*The optimum.* By age $i$, at most $c + i d$ can have been spent. A unit of energy at that age is worth $w_i\, r'(x_i)$.
Keep this worth constant until the battery is empty, and then spend the trickle. The worth never rises, so postponing
energy cannot gain. It falls only when there is none to bring forward. Since $r$ is concave, this is optimal.

Equal worth means that $1 + x_i$ is proportional to $w_i$. If the battery is empty at $\tau = z$, then in the limit
$1 + x = (1 + d)\, e^{z - \tau}$ up to that age. The spending beyond the trickle must add up to one battery, $b/p$:

$$
\frac{1 + d}{\lambda p} \int_0^z (e^{z - \tau} - 1)\, \mathrm{d}\tau = \frac{b}{p}.
$$

This is the equation for $z$. The reward exceeds $r(d)$ by $(z - \tau)/2$ until $\tau = z$, and averaging that with the
density $e^{-\tau}$ gives {eq}`true-loss-optimum`. ∎
:::
"""


# %% tags=["hide-input"]
def trickle(p, b, lam):
    c, d = b / p, (1 - lam) * b / (1 - lam * p)
    return eh.System(c, eh.Discrete([d, c], [1 - lam * p, lam * p]))


def linear_limit(a, b, lam):
    d, power = (1 - lam) * b, a / lam
    return quad(lambda u: np.log1p(d + (a * b - d) * u**power) / 2, 0, 1)[0]


def optimal_limit(b, lam):
    d = (1 - lam) * b
    z = brentq(lambda z: (1 + d) * (np.expm1(z) - z) - lam * b, 0, 50)
    return (np.log1p(d) + z - 1 + np.exp(-z)) / 2


def limit_factor(b, lam):
    a = minimize_scalar(lambda a: -linear_limit(a, b, 1), bounds=(1, 50)).x
    return linear_limit(a, b, lam) / optimal_limit(b, lam)


search = {"method": "Nelder-Mead", "bounds": [(0.1, 100), (0.01, 1)]}
least = minimize(lambda x: limit_factor(*x), [1, 0.5], **search)
b, lam = least.x
of_upper_bound = minimize_scalar(lambda b: 2 * optimal_limit(b, 1) / np.log1p(b), bounds=(0.1, 100)).fun
rows = []
for p in (0.3, 0.1, 0.01, 0.001):
    solved = eh.compare(trickle(p, b, lam), "maximin-linear", tolerance=3e-5).iloc[0]
    rows.append((f"{p:g}", solved["throughput"], solved["optimum"], solved["throughput"] / solved["optimum"]))
limit_optimum = optimal_limit(b, lam)
rows.append(("limit", least.fun * limit_optimum, limit_optimum, least.fun))
columns = ["MCR", "Throughput", "Optimum", "True factor"]
table(
    "limit",
    [dict(zip(columns, row, strict=True)) for row in rows],
    f"As a check, the general solver gives {rows[-2][-1]:.1%} on the worst such trickle at $p = {p}$.",
    shown=[],
)
share(
    proven_guarantee=at_least(proven),
    sampled_guarantee=at_least(assured),
    trickle_factor=f"{least.fun:.1%}",
    guarantee_fill_slots=round(1 / MCRS[0]),
)

# %%
say(rf"""
For the maximin linear policy, the ratio of the two limits is least at $b = {b:.2f}$ and $\lambda = {lam:.2f}$. It is
then **{least.fun:.1%}**, and no guarantee for all settings can be higher.

With $\lambda = 1$, even the optimum can fall to {of_upper_bound:.1%} of $r(pc)$. So against that bound, no policy could
promise much more than the paper's {f_star:.1%}.
""")

# %% [markdown]
r"""
## Two more moments close the band

The adversary switches between bursts and a trickle, but an i.i.d. harvest has the same moments in every slot. So fix
two more: the standard deviation of $X$, and its mean absolute deviation $\mathbb{E}\,|X - pc|$. Theorem G holds as
before, for the distributions that have them. Every distribution has some such pair, so the least guarantee over all
pairs holds for every i.i.d. harvest. The arguments `std` and `mad` fix the pair.
"""


# %% tags=["hide-input"]
def std_between(c, p, mad, part):
    """The standard deviation whose variance is this part of the way from the least possible to the greatest."""
    below = np.clip(0.5, mad / (2 * p * c), 1 - mad / (2 * (1 - p) * c))  # the chance of an arrival below the mean
    return np.sqrt((1 - part) * mad**2 / (4 * below * (1 - below)) + part * c * mad / 2)


def four_values(knobs, p):
    """The system with MCR p that seven numbers in [0, 1] describe."""
    b = 10 ** (3 * knobs[0] - 1)
    low = 0.95 * knobs[1:3]  # in units of the mean
    high = (1 / p) ** (0.05 + 0.95 * knobs[3:5])  # 1/p fills the battery
    of_low, of_high = np.c_[knobs[5:], 1 - knobs[5:]]
    excess, deficit = of_high @ high - 1, 1 - of_low @ low
    weights = np.r_[excess * of_low, deficit * of_high]  # the mean is then 1
    return eh.System(b / p, eh.Discrete(b * np.r_[low, high], weights))


def two_values(knobs, p):
    return trickle(p, b=10 ** (3 * knobs[0] - 1), lam=0.1 + 0.85 * knobs[1])


def descend(family, knobs, p):
    """Move downhill in the true factor, which we solve for only roughly."""
    found = minimize(
        lambda x: 100 * true_factor(family(x, p), tolerance=1e-3),
        knobs,
        method="SLSQP",
        bounds=[(0, 1)] * len(knobs),
        options={"eps": 0.005, "ftol": 1e-3},  # wider than the solver's noise
    )
    return family(found.x, p)


p = max(mcr, 0.01)  # the game takes no smaller MCR
first_knobs = np.random.default_rng(seed).random((starts, 7))
ends = [descend(four_values, knobs, mcr) for knobs in first_knobs]
factors = np.array([true_factor(system) for system in ends])
worst_trickle = descend(two_values, [0.8, 0.6], p)
c, on_trickle = worst_trickle.capacity, true_factor(worst_trickle)
deviations, weights = worst_trickle.arrivals.values - p * c, worst_trickle.arrivals.weights
own_mad, own_std = weights @ abs(deviations), np.sqrt(weights @ deviations**2)

bernoulli_mad, bernoulli_std = 2 * p * (1 - p) * c, c * np.sqrt(p * (1 - p))
mads, parts = np.meshgrid(bernoulli_mad * np.array([0.15, 0.4, 0.58, 0.75, 0.92]), [0, 0.5, 0.75, 0.9, 1])
stds = std_between(c, p, mads, parts)
pairs = pd.DataFrame(
    {"mad": mad, "std": std, **vars(eh.true_guarantee(c, p, std=std, mad=mad, tolerance=4e-3))}
    for mad, std in progress([*zip(mads.flat, stds.flat, strict=True), (own_mad, own_std)], "Pairs of moments")
)
worst_pair = pairs.loc[pairs["value"].idxmin()]
closed = eh.true_guarantee(c, p, std=worst_pair["std"], mad=worst_pair["mad"], tolerance=1.5e-3 if p < 0.05 else 7e-4)
mean_only = eh.true_guarantee(c, p)

fig, ax = panels(height=4.2)
x, y, bounds = mads / bernoulli_mad, stds / bernoulli_std, 100 * pairs["value"].to_numpy()[:-1].reshape(mads.shape)
fig.colorbar(ax.contourf(x, y, bounds, levels=10, cmap="Blues_r"), label="true guarantee (%)")
edge = np.linspace(0.001, 0.999, 200)
for part in (0, 1):
    ax.plot(edge, std_between(c, p, edge * bernoulli_mad, part) / bernoulli_std, color=GREY, linewidth=1)
ax.plot(x.flat, y.flat, ".", color=BLACK, markersize=4, label="sampled pair")
ax.plot(own_mad / bernoulli_mad, own_std / bernoulli_std, "*", color=RED, mec="white", ms=16, label="the trickle")
ax.set(xlabel="mean absolute deviation (Bernoulli = 1)", ylabel="standard deviation (Bernoulli = 1)")
figure(
    "moments",
    fig,
    f"""The guarantee over the two moments, at $p = {p:g}$ and the mean SNR of the worst trickle, {p * c:.1f}. Only the
    pairs between the grey curves have a distribution.""",
    alt="Contours of the guarantee over a lens-shaped region of the two deviations, with a star at the trickle's pair.",
)
rows = pairs.set_axis(["Mean absolute deviation", "Standard deviation", "True guarantee", "Error"], axis="columns")
table("moments", rows, "", shown=[])
rows = [
    {"search": k + 1, "true factor": factors[k], "capacity": end.capacity, "arrival": value, "probability": weight}
    for k, end in enumerate(ends)
    for value, weight in zip(end.arrivals.values, end.arrivals.weights, strict=True)
]
table(
    "search",
    rows,
    f"At $p = {mcr:g}$, a local search over four-valued distributions and SNRs ends at {factors.min():.1%}.",
    shown=[],
)
raised = closed.value - closed.error
width = 100 * (on_trickle - raised)
verdict = "the band has closed to within a quarter of a point" if width < 0.25 else f"{width:.1f} points remain"

# %%
say(f"""
The mean alone guarantees {at_least(mean_only.value - mean_only.error)} here. The least guarantee over the {len(pairs)}
pairs is **{at_least(raised)}**, and the trickle's true factor is {on_trickle:.1%}. So at this setting, {verdict}. The
pairs are sampled, so one between them could lie lower. At a higher SNR, a second valley deepens as $p$ falls, and the
band need not close below $p = 0.01$.
""")

# %% [markdown]
r"""
## What follows for a designer

The game can judge [other policies](optimal_slopes.md) too.
"""

# %% tags=["hide-input"]
names = ["maximin-linear", "maximin", "factor-linear", "fixed-fraction"]


def safest(p, decibels):
    """The highest true guarantee that a local search finds, from 0.6 to 2 times the maximin linear slope."""
    own = guarantee_at(p, decibels, "maximin-linear")
    if own.value > 0.995:  # the search is too rough to gain anything
        return own.value
    c = 10 ** (decibels / 10) / p
    s = eh.maximin_slope(c, p)
    roughly = cache(lambda times: eh.true_guarantee(c, p, times * s, tolerance=5e-3))
    times = minimize_scalar(lambda x: -roughly(x).value, bounds=(0.6, min(2, 1 / s)), options={"xatol": 0.08}).x
    best = roughly(times) if roughly(times).error <= 2e-3 else guarantee_at(p, decibels, times * s)
    return max(best.value, own.value)


designs = pd.DataFrame(
    {
        decibels: [*(guarantee_at(p, decibels, name).value for name in names), safest(p, decibels)]
        for decibels in (-30, -5, 8, 30)
    },
    index=[*names, "safest slope"],
)
shown = (100 * designs).rename(index=policy_label, columns=lambda db: f"{db} dB".replace("-", "−"))
table(
    "policies",
    shown.reset_index(names="Policy"),
    f"""True guarantees in percent, rounded down, at $p = {p:g}$ and four mean SNRs. Each is good to 0.2 points. The
    safest slope is the best that a rough local search finds.""",
    dict.fromkeys(shown.columns, lambda percent: at_least(percent / 100).rstrip("%")),
)

# %% [markdown]
r"""
**Slopes that ignore the capacity are unsafe at a low SNR and a small MCR.** The reward is then nearly linear, so all
that matters is to avoid overflow. The maximin linear slope rises to 1 as $c$ shrinks. The fixed fraction keeps on
saving, and so does the factor linear slope, the paper's capacity-agnostic $s_\times$.

:::{admonition} Our Theorem I: the true factor at low SNR
:class: our-result

Fix $p$ and a slope $s > 0$, and let $c \to 0$. On Bernoulli arrivals, the true factor of that slope tends to

$$
\frac{s}{1 - (1 - p)(1 - s)}.
$$ (true-loss-low-snr)
:::

**Proof.** The slope earns $\sum_{i \ge 0} p (1 - p)^i\, r\big(cs(1 - s)^i\big)$. Since $r(x) \sim x/2$, that is
asymptotic to $pc/2$ times {eq}`true-loss-low-snr`. The optimum lies between the greedy policy's $p\, r(c)$ and the
upper bound $r(pc)$, which are both asymptotic to $pc/2$. ∎
"""

# %% tags=["hide-input"]
decibels = np.arange(-40, 31, 5)
names = ["maximin-linear", "factor-linear", "fixed-fraction"]
results = eh.compare([eh.System.nominal("bernoulli", mcr, db) for db in decibels], names, tolerance=1e-4)
losses = {name: results.loc[results["policy"] == name, "loss"].to_numpy() for name in names}
fig, ax = panels(height=3.7)
for name in names:
    ax.plot(decibels, losses[name], **policy_style(name, marked=True))
for s in (mcr, eh.factor_slope(mcr)):
    ax.plot([-40, -15], [100 - 100 * s / (1 - (1 - mcr) * (1 - s))] * 2, ":", color=BLACK, label="Theorem I")
ax.axvspan(0, 30, color=GREY, alpha=0.13, linewidth=0)
ax.set_title("shaded: the SNRs that the paper simulates")
ax.set(xlabel="mean SNR (dB)", ylabel="true loss (%)")
figure(
    "low-snr",
    fig,
    f"""The true loss, one minus the true factor, on Bernoulli arrivals with $p = {mcr:g}$. The limits of Theorem I are
    approached only to the left of the paper's simulations.""",
    alt="True loss against SNR for three slopes. Two level off at low SNR, and the third stays near zero.",
)

# %%
say(rf"""
If also $p \to 0$ with $s/p \to a$, the factor tends to $a/(1 + a)$. That is one half for the fixed fraction, and
{a_star / (1 + a_star):.1%} for the factor linear policy. So their worst nominal factors, one half and {f_star:.1%}, are
close to the truth.
""")

# %% [markdown]
r"""
## Exercise

Beat the paper's policy in the worst case with one of your own, at $c = 70$ and $p = 0.1$. `eh.true_guarantee` takes any
[function of the level](policies.md) that is continuous. What does the worst harvest exploit?
"""


# %% tags=["solution"]
def with_offset(battery, gain):
    return np.minimum(battery, 0.15 * battery + 1.5)


papers, mine = eh.true_guarantee(70, 0.1), eh.true_guarantee(70, 0.1, with_offset)
print(f"maximin linear: {papers.value:.4f} ± {papers.error:.4f}")
print(f"with an offset: {mine.value:.4f} ± {mine.error:.4f}")

# %% tags=["solution"]
say(f"""
On a trickle $d$, a slope settles at the level $d/s$, and the next burst wastes that reserve. An offset spends it, and
gains {100 * (mine.value - papers.value):.1f} points. That is no artefact of the bound, since a trickle
holds the paper's policy to {worst_known(0.1, 7):.1%} here.
""")

# %% [markdown]
r"""
## What to take away
"""

# %%
say(f"""
For the maximin linear policy on a static channel, and every i.i.d. distribution of the arrivals:

- **Proved at the worst sampled setting.** It earns at least {at_least(proven)} of the optimum.
- **Computed on a grid at all the sampled settings.** It earns at least {at_least(assured)}.
- **No bound for all settings can pass about {least.fun:.1%},** because of a trickle with rare bursts. At one
  setting, two more moments give {at_least(raised)} against a trickle's {on_trickle:.1%}.

Sunlight is not a fair harvest, since a dark hour foretells another. [A later chapter](correlated.md) asks what
survives. First [we let the channel fade](fading.md).
""")
