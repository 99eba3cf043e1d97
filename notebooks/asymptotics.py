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
# The limit of rare arrivals

**The question.** With a well-chosen slope, a linear policy is guaranteed some percentage of the optimum, whatever the
size of the battery. That percentage [depends on how quickly the harvest fills the battery](saddle_points.md). How low
can it fall?
"""

# %% tags=["parameters"]
a = 2.0  # The scaled slope s/p at which the limit is examined.
b = 3.0  # The mean arrival pc at which the limit is examined.
digits = 50  # The significant digits of the high-precision results.
mcrs = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9]  # The MCRs at which the saddle is tabulated.

# %%
import numpy as np

import ehlib as eh
from ehlib import paper
from ehlib.publish import BLACK, BLUE, GREEN, GREY, against_paper, begin, figure, panels, say, significant, table

begin("asymptotics", globals())
constants = paper.recompute("limit-constants")
a_star, b_star, f_star = (entry.computed for entry in constants)

# %%
say(f"""
**The answer.** It never falls below {f_star:.1%}, for i.i.d. arrivals on a quasi-static AWGN channel.
That is the paper's headline number, which it derives from three conjectures.

The guarantee is weakest when energy comes in rare bursts. If a refill comes once in $n$ slots on average, $n$ is
large and the capacity is unknown, the slope to use is ${a_star:.4f}/n$.

This chapter covers the paper's Conjecture 4.3, Lemma 4.4, Theorem 4.5 and Table V.
""")

# %% [markdown]
r"""
## Where we stand

[Recall](formulation.md) the capacity $c$, the mean-to-capacity ratio (MCR) $p$ and the reward
$r(x) = \tfrac12\log(1 + x)$. The slope $s$ earns at least its worst-case throughput $\Gamma(c, p, s)$, the *floor*, a
sum over the number $i$ of slots since the last refill:

$$
\Gamma = \sum_{i=0}^\infty p(1-p)^i\, r\big(cs(1-s)^i\big).
$$ (asymptotics-floor)

The nominal multiplicative factor $F = \Gamma/r(pc)$ divides it by the upper bound, or *ceiling*. You choose $s$ to make
it large, and an adversary chooses $c$ to make it small. That game has [a saddle point](saddle_points.md), at the
capacity-agnostic multiplicative-factor optimal (*factor linear*) slope $s_\times(p)$ and the capacity $c_\times(p)$,
and the factor there is $F_p$.

Our question asks for the infimum of $F_p$ over $p$. No formula is known, so let us compute a few values.
"""

# %%
ps = np.array([0.5, 0.1, 0.01, 0.001, 0.0001])
saddle = eh.factor_saddle(ps)

print("p       F_p     slope      capacity")
for row in np.c_[ps, saddle.factor, saddle.slope, saddle.capacity]:
    print("{:<7} {:.4f}  {:<10.4g} {:.5g}".format(*row))

# %% [markdown]
r"""
The guarantee $F_p$ falls as $p$ falls, but it levels out. In the last rows, dividing $p$ by ten divides the slope by
ten and multiplies the capacity by ten.

:::{admonition} The paper's Conjecture 4.3: rare arrivals are the worst case
:class: paper-result
:name: conjecture-4-3

The infimum of $F_p$ over $0 < p < 1$ is its limit as $p \to 0$. In that limit, $s_\times(p)/p$ and $p\,c_\times(p)$
both converge to positive numbers.
:::

We assume it for now, and [prove it later](proofs.md).

## From a sum to an integral

Define the **scaled slope** $a$ and the (clipped) **mean arrival** $b$ by

$$
a = s/p, \qquad b = pc.
$$

As in the paper, $b$ here is not a battery level, but the signal-to-noise ratio (SNR) of a harvest spent evenly. In the
slot of a refill the policy spends $cs = ab$.

Now hold $a$ and $b$ fixed, and let $p$ shrink. Refills come $1/p$ slots apart on average, so we measure the time since
the last one in that unit, as $x = p \cdot i$. The two powers in {eq}`asymptotics-floor` become exponentials:

$$
\begin{aligned}
(1-p)^i &= (1-p)^{x/p} \to e^{-x}, \\
(1-s)^i &= (1-ap)^{x/p} \to e^{-ax}.
\end{aligned}
$$

Each term of the sum also carries a factor $p$, which is the step from one value of $x$ to the next. The sum is
therefore close to a Riemann sum, and we expect $\Gamma(b/p, p, ap)$ to tend to a limit $\Gamma_0(a, b)$:

$$
\begin{aligned}
\Gamma_0 &= \int_0^\infty e^{-x}\, r(ab\,e^{-ax})\,dx \\
&= \int_0^1 r(ab\,v^a)\,dv.
\end{aligned}
$$ (asymptotics-limit)

The second form comes from the substitution $v = e^{-x}$. In words, the time since the last refill is exponentially
distributed, and during that time the spending decays from $ab$ at the rate $a$.
"""

# %% tags=["hide-input"]
coarse = 0.2 / max(a, 1)  # an MCR large enough for each term to be seen
i = np.arange(20)
x = np.linspace(0, i.size * coarse, 200)
heights = (1 - coarse) ** i * np.log1p(a * b * (1 - a * coarse) ** i) / 2

fig, ax = panels(height=3)
ax.stairs(heights, coarse * np.r_[i, i.size], fill=True, color=BLUE, alpha=0.35, label="terms of the sum")
ax.plot(x, np.exp(-x) * np.log1p(a * b * np.exp(-a * x)) / 2, color=BLACK, label="integrand of the limit")
ax.set(xlabel="time $x$ since the last refill (units of $1/p$ slots)", ylabel="weighted reward (nats)")
figure(
    "lemma",
    fig,
    rf"""The floor $\Gamma$ is the shaded area, with one step of width $p$ for each slot. Its limit $\Gamma_0$ is the
    area under the curve. Here $a = {a:g}$, $b = {b:g}$ and $p = {coarse:.3g}$.""",
    alt="A falling staircase of shaded steps, and a smooth curve that runs along them.",
)

# %% [markdown]
r"""
Integrating {eq}`asymptotics-limit` by parts gives a form that is easier to compute to many digits:

$$
\begin{aligned}
2\Gamma_0(a, b) &= \log(1 + ab) - a(1 - J), \\
J &= \int_0^1 \frac{dv}{1 + ab\,v^a}.
\end{aligned}
$$

The integral $J$ is Gauss's hypergeometric function ${}_2F_1(1, 1/a; 1 + 1/a; -ab)$. `eh.gamma0` uses this closed form,
which is not in the paper. We check it by numerical integration.
"""

# %%
import mpmath

with mpmath.workdps(digits + 10):
    integral = mpmath.quad(
        lambda v: mpmath.log1p(v**a * a * b) / 2,
        [0, 0.5, 0.9, 1],
    )

print("integral:   ", mpmath.nstr(integral, digits))
print("closed form:", mpmath.nstr(eh.gamma0(a, b, digits), digits))

# %% [markdown]
r"""
## How fast the limit arrives

:::{admonition} The paper's Lemma 4.4: the error is of the order of $p$
:class: paper-result
:name: lemma-4-4

Let $a > 0$, $b > 0$ and $0 < p < 1/\max\{a, 1\}$. Then the error $\Delta = \Gamma(b/p, p, ap) - \Gamma_0(a, b)$
satisfies

$$
\begin{aligned}
\Delta &\ge -p\,\max\{a, 1\}\, r(ab), \\
\Delta &\le p\,r(ab) + \tfrac{pa}2 \min\{ab, b, 1\}.
\end{aligned}
$$ (asymptotics-error)
:::

**The idea of the proof.** Compare the two areas in the figure above. Since $1 - y \le e^{-y}$, each step starts on
or below the curve. It can stick out above the curve only by a sliver, whose width is $p$ and whose height is at most
the curve's fall across the step. The falls add up to the curve's starting height $r(ab)$, so the slivers have a total
area of at most $p\,r(ab)$. That gives the upper bound, even without its second term.

For the lower bound, squeeze the curve towards the vertical axis by the factor $1 - p\max\{a, 1\}$. The inequality
$1 - y \ge e^{-y/(1-y)}$ shows that the steps cover the squeezed curve. Squeezing loses the fraction $p\max\{a, 1\}$ of
the area $\Gamma_0$, which is itself at most $r(ab)$.

(lemma-d-1)=
The paper bounds each sliver by the curve's derivative instead (its Lemma D.1), which brings in the second term. One
step there needs [a small repair](claims.md#misprints). We check both bounds over the whole range of $p$.
"""

# %%
from ehlib import paper

ps = np.geomspace(0.999, 1e-6, 199) / max(a, 1)
floors = eh.worst_case_throughput(b / ps, ps, a * ps)
error = floors - float(eh.gamma0(a, b))
lower, upper = paper.limit_bounds(a, b, ps)

print("p       lower     error     upper")
for row in np.c_[ps, lower, error, upper][::33]:
    print("{:.0e}  {:+.1e}  {:+.1e}  {:+.1e}".format(*row))

# %% tags=["hide-input"]
outside = np.sum((error < lower) | (error > upper))
outcome = f"breaks its bounds at {outside} of the" if outside else "lies between its bounds at all"
say(f"""
The error, in nats, {outcome} {ps.size} MCRs computed. Between the last two rows, where $p$ falls tenfold, it is divided
by {significant(error[-34] / error[-1], 3)}.
""")

# %% [markdown]
r"""
## The saddle of the limit

In the new variables the ceiling $r(pc)$ is simply $r(b)$. So the nominal factor tends to the **limiting factor**

$$
F_0(a, b) = \frac{\Gamma_0(a, b)}{r(b)}.
$$ (asymptotics-factor)

The MCR has dropped out: you choose $a$, and the adversary chooses $b$. We play that game on a grid, with an average
over $v$ in place of the integral.
"""

# %%
scaled_slopes = np.linspace(0.5, 6, 111)
mean_arrivals = np.geomspace(0.01, 100, 101)
v = (np.arange(300) + 0.5) / 300


def limiting_factor(a):
    """F_0(a, b) for every b on the grid."""
    spent = a * np.outer(mean_arrivals, v**a)
    return np.log1p(spent).mean(axis=1) / np.log1p(mean_arrivals)


factors = np.array([limiting_factor(x) for x in scaled_slopes])

print(f"you move first:  {factors.min(axis=1).max():.3f}")
print(f"you move second: {factors.max(axis=0).min():.3f}")

# %% [markdown]
r"""
The two orders agree, which is the mark of a saddle point. We call that point $(a^*, b^*)$, and its value $F^*$.
"""

# %% tags=["hide-input"]
fig, ax = panels(height=4.2)
ax.set(xscale="log", xlabel="mean arrival $b$ (SNR)", ylabel="scaled slope $a$")
ax.contourf(mean_arrivals, scaled_slopes, factors, [0, f_star, 1], colors=["#fbe3d0", "#dcecf7"])
levels = [0.5, 0.6, 0.7, 0.8]
ax.clabel(ax.contour(mean_arrivals, scaled_slopes, factors, levels, colors=GREY, linewidths=0.8), colors=BLACK)
ax.axhline(a_star, color=GREEN, label="you hold $a^*$")
ax.axvline(b_star, color=BLACK, linestyle="--", label="the adversary holds $b^*$")
ax.plot(b_star, a_star, "o", color=BLACK, markersize=7)
ax.grid(False)
figure(
    "saddle",
    fig,
    """Contours of the limiting factor $F_0$. It is above $F^*$ in the blue regions and below it in the orange ones.
    The solid line never enters the orange, and the dashed line never enters the blue.""",
    alt="A contour map with high ground to the left and right of a marked point, and low ground above and below it.",
)

# %% [markdown]
r"""
Why does the surface have this shape? A slope can fail in two ways.

- **A small $a$ wastes energy.** Whatever is still in the battery at the next refill is lost. This hurts most at low
  SNR, where the reward is proportional to the energy spent. The fixed-fraction policy, $a = 1$, wastes half of the
  harvest.
- **A large $a$ spends unevenly.** It burns most of the energy just after a refill, and leaves little for a long wait.
  This costs nothing at very low SNR, where the reward is linear. At very high SNR it costs a bounded number of nats,
  which is a small part of a large throughput. It hurts most in between.

The scaled slope $a^*$ balances the two losses, at the SNR $b^*$ where even the best balance is poorest.

## The constants
"""

# %%
say(rf"""
:::{{admonition}} The paper's Theorem 4.5: the worst guarantee is the limit's saddle value
:class: paper-result
:name: theorem-4-5

Suppose that the conjecture above holds. (It presumes the saddle point at each MCR, and so the two conjectures about
shape.) Let $a^*$ maximize $\inf_b F_0(a, b)$, and let $b^*$ minimize $F_0(a^*, b)$. Then

$$
\inf_{{0<p<1}} F_p = F_0(a^*, b^*) = F^*,
$$ (asymptotics-value)

and as $p \to 0$,

$$
\begin{{aligned}}
s_\times(p)/p &\to a^*, \\
p\,c_\times(p) &\to b^*.
\end{{aligned}}
$$ (asymptotics-constants)

Numerically, $F^* \approx {f_star:.4f}$, $a^* \approx {a_star:.4f}$ and $b^* \approx {b_star:.4f}$.
:::
""")

# %% [markdown]
r"""
**The idea of the proof.** A saddle point survives a small change in the surface. By the conjecture, the scaled
saddle points converge to some point $(\tilde a, \tilde b)$. By the lemma, their values $F_p$ converge to
$F_0(\tilde a, \tilde b)$.

Suppose that either player could gain something in the limiting game by leaving that point. For small $p$, the lemma
makes the error smaller than the gain, so the same move would pay in the game at $p$ too. But nobody gains by leaving a
saddle point. Hence $(\tilde a, \tilde b)$ is a saddle point of the limiting game. The contour map shows only one, which
is $(a^*, b^*)$.

Both partial derivatives of $F_0$ vanish there, and `eh.limit_saddle` solves these two equations by Newton's method.
"""

# %%
limit = eh.limit_saddle(digits)

print("a* =", mpmath.nstr(limit.a, digits))
print("b* =", mpmath.nstr(limit.b, digits))
print("F* =", mpmath.nstr(limit.factor, digits))

# %% tags=["hide-input"]
against_paper("constants", constants, "The constants of the paper's (37), (38) and (34).")
say(rf"""
So a slope {a_star:.2f} times the fixed fraction raises the worst
nominal factor from one half to {f_star:.4f}. The hardest case, $b^*$, is a mean SNR of {10 * np.log10(b_star):.1f} dB.
""")

# %% [markdown]
r"""
## Watching the saddle converge

The paper's Table V tests the theorem without $\Gamma_0$, by solving the original game at MCRs down to $10^{-5}$. Our
cost does not grow as $p$ shrinks, so we can go further.
"""


# %% tags=["hide-input"]
def short(p):
    """An MCR with no needless digits."""
    return significant(p, 1) if float(f"{p:.0e}") == p else significant(p)


ps = np.sort(mcrs)[::-1]
saddle = eh.factor_saddle(ps)
ours = {
    "c_×": saddle.capacity,
    "s_×": saddle.slope,
    "F_p": saddle.factor,
    "p·c_×": ps * saddle.capacity,
    "s_×/p": saddle.slope / ps,
}
shown = ["p", "F_p", "s_×/p", "p·c_×"]
table(
    "table-v",
    {"p": ps} | ours,
    r"The saddle point at each MCR. The last three columns should tend to $F^*$, $a^*$ and $b^*$.",
    dict.fromkeys(ours, ".8f") | {"p": short},
    shown,
)

small = np.array([1e-3, 1e-6])
near = eh.factor_saddle(small)
rates = abs(np.array([near.factor - f_star, near.slope / small - a_star, near.capacity * small - b_star])) / small
factor_rate, slope_rate, capacity_rate = rates[:, -1]
say(rf"""
For small $p$, the distances of these three columns from their limits are about ${factor_rate:.2f}\,p$,
${slope_rate:.2f}\,p$ and ${capacity_rate:.2f}\,p$. These coefficients change by at most
{np.max(abs(rates[:, 0] / rates[:, 1] - 1)):.2%} between $p = 10^{{-3}}$ and $p = 10^{{-6}}$.
""")

# %% tags=["hide-input"]
ledger = {entry.id: entry for entry in paper.recompute("table-v")}
ids = ["capacity", "slope", "factor", "scaled-capacity", "scaled-slope"]  # the ledger's names for our columns
printed = {10.0**-k: [ledger[f"table-v.{name}.1e-{k}"] for name in ids] for k in range(1, 6) if 10.0**-k in mcrs}
entries = [entry for row in printed.values() for entry in row]
differing = {entry.printed: entry for entry in entries if entry.verdict == "differs"}
if entries:
    table(
        "table-v-printed",
        [{"p": p} | dict(zip(ours, (entry.printed for entry in row), strict=True)) for p, row in printed.items()],
        "The same columns as the paper prints them in its Table V. Bold marks any value that differs from ours.",
        dict.fromkeys(ours, lambda text: f"**{text}**" if text in differing else text) | {"p": short},
        shown,
    )
    reproduced = f"{len(entries) - len(differing)} of them" if differing else "them all"
    say(rf"""
    The paper also prints $c_\times$ and $s_\times$ themselves, which makes {len(entries)} values here. We reproduce
    {reproduced} to every printed digit.
    """)
if differing:
    farthest = max(differing.values(), key=lambda entry: abs(entry.computed - float(entry.printed)))
    say(f"""
    We differ only on where the saddle point lies, which is harder to compute than its value. The largest difference is
    a capacity printed as {farthest.printed}, where we find {farthest.computed:.6f}. [The ledger of claims](claims.md)
    gives the evidence for our digits.
    """)

# %% [markdown]
r"""
## Exercise

Show that with rare arrivals, a linear policy of scaled slope $a$ spends the fraction $a/(a+1)$ of the harvest and
wastes the rest. Deduce the limit of $F_0(a, b)$ as $b \to 0$. What does it give for the fixed-fraction policy, and for
$a^*$?
"""

# %% [markdown] tags=["solution"]
r"""
Replace the reward in {eq}`asymptotics-limit` by the energy itself. The mean energy spent in a slot is

$$
\int_0^1 ab\,v^a\,dv = \frac{a}{a+1}\,b,
$$

and the mean harvest is $b$. For small $x$ we have $r(x) \approx x/2$, so as $b \to 0$ the ratio
{eq}`asymptotics-factor` tends to the ratio of these two energies, $a/(a+1)$.

The fixed-fraction policy has $a = 1$, which gives $\tfrac12$. For $a^*$ the limit is a little above $F^*$. It has to
be, because the worst case of $a^*$ is at $b^*$ and not at $b \to 0$.
"""

# %% tags=["solution"]
tiny = 1e-9
for scaled in (1, float(limit.a)):
    factor = float(eh.gamma0(scaled, tiny)) / (np.log1p(tiny) / 2)
    print(f"a = {scaled:.4f}: F_0 = {factor:.4f}", end=", ")
    print(f"a/(a+1) = {scaled / (scaled + 1):.4f}")

# %% [markdown]
r"""
## What to take away
"""

# %%
say(rf"""
- The factor linear policy's nominal factor is least when arrivals are rare. The paper conjectures this, and
  [we prove it](proofs.md).
- In that limit only the scaled slope $a = s/p$ and the mean arrival $b = pc$ matter. The factor has a saddle point at
  $a^* = {a_star:.4f}$ and $b^* = {b_star:.4f}$, where wasting energy and spending it unevenly are in balance. Its value
  is $F^* = {f_star:.4f}$.
- Given the paper's conjectures, that policy therefore earns at least {f_star:.1%} of the optimum, at every capacity and
  for every distribution of i.i.d. arrivals on a static channel. The optimum need not reach the ceiling, so
  [the competitive ratio](true_loss.md) can be higher.

Next come [batteries so small](greedy_bounds.md) that saving does not pay.
""")
