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
# When greedy is optimal

**The question.** The simplest policy empties the battery in every slot. If the battery is small, saved energy would
mostly be pushed out by the next arrival. How small must the battery be for this policy to be the best of all? And can
we tell, if we know only the range and the mean of the arrivals?
"""

# %% tags=["parameters"]
low = 0.5  # The least possible arrival.
high = 8.0  # The greatest possible arrival.
mean = 3.0  # The mean arrival, strictly between low and high.
laws = 600  # The number of random distributions to set against the bounds.
seed = 0  # The seed of those random distributions.

# %%
import numpy as np

import ehlib as eh
from ehlib.publish import BLACK, BLUE, GREY, RED, begin, figure, panels, policy_style, say, significant, table

begin("greedy_bounds", globals())
lower, upper = eh.greedy_threshold_bounds(low, high, mean)
digits = next((n for n in range(4, 15) if significant(lower, n) != significant(upper, n)), 15)  # to tell them apart


def describe(law):
    """The values of a discrete distribution, with their probabilities."""
    return " or ".join(f"{x:.{digits}g} ({100 * w:.3g}%)" for x, w in zip(law.values, law.weights, strict=True))


# %%
say(f"""
**The answer.** Each distribution of the arrivals has a threshold. Emptying the battery is optimal if the battery's
capacity is at most that threshold. At a larger capacity it is not, unless every arrival is the same. For arrivals
between {low:.10g} and {high:.10g} with the mean {mean:.10g}, the threshold lies between
{significant(lower, digits)} and {significant(upper, digits)}. Some distribution reaches each end, so no narrower
interval is possible.

This chapter covers the paper's Section IV-B. The arrivals are i.i.d., on a quasi-static AWGN channel.
""")

# %% [markdown]
r"""
## The threshold of a distribution

As in [the model](formulation.md), the battery's capacity is $c$, each slot brings a random energy $X$ with distribution
$Q$, and spending $x$ earns $r(x) = \tfrac12\log(1 + x)$ nats. The **greedy policy** spends all that the battery holds.

Suppose that you follow it, and think of holding back a tiny amount $\varepsilon$ in one slot. The temptation is
greatest when the battery is full, since $r$ is concave.

- In this slot you spend $c - \varepsilon$ in place of $c$, and lose $r'(c)\,\varepsilon$.
- In the next slot you spend $X + \varepsilon$ in place of $X$, and gain $r'(X)\,\varepsilon$. But if $X \ge c$, the
  arrival fills the battery anyway, and you gain nothing.

Now $r'(x) = 1/(2(1+x))$. Dropping the common factor $\varepsilon/2$, the loss is $1/(1+c)$, which we call the **value
of spending**. The expected gain is the **value of saving**,

$$
V_Q(c) = \int_{[0, c)} \frac{dQ(x)}{1+x}.
$$ (greedy-saving)

This is the mean of $1/(1+X)$, with every arrival of $c$ or more counted as zero. As the capacity grows, the value of
spending falls. The value of saving can only rise, since fewer arrivals fill the battery. So spending wins up to some
capacity, and saving wins beyond it. The paper starts from this result of [Wang et al.](references.md)

:::{admonition} The greedy threshold (Wang et al.), with a condition that the paper leaves out
:class: paper-result
:name: greedy-threshold

Let the arrivals be i.i.d. with distribution $Q$, on a static channel. The **greedy threshold** $c^*(Q)$ is
the largest $c \ge 0$ for which

$$
\frac{1}{1+c} \ge V_Q(c).
$$ (greedy-condition)

The greedy policy is optimal among all policies if $c \le c^*(Q)$. *If the arrivals are not constant*, it is not optimal
for any $c > c^*(Q)$.
:::

**Why it is true.** When {eq}`greedy-condition` holds, no small saving pays in any slot. The throughput is a concave
function of the amounts spent, so no large saving pays either.

When it fails, it pays to hold something back from a full battery. If the battery is never full, hold back after the
largest arrivals instead. No small saving is then pushed out, and it earns more whenever the next arrival is smaller.

**Constant arrivals are the one exception,** because no arrival is smaller than another. Arrivals that are always 2 have
the threshold 2. Yet with $c = 10$ the greedy policy spends the whole harvest perfectly evenly, and nothing beats that.
The paper omits this exception, but its own theorems are about the threshold, and stand.

For exponential arrivals, we solve {eq}`greedy-condition` with equality.
"""

# %%
from scipy import integrate, optimize


def saving(c):
    """The value of saving, for exponential arrivals."""
    area, _ = integrate.quad(lambda x: np.exp(-x / mean) / (1 + x), 0, c)
    return area / mean


by_hand = optimize.brentq(lambda c: 1 / (1 + c) - saving(c), 0, 20 * mean)

print(f"by hand: {by_hand:.6f}")
print(f"ehlib:   {eh.greedy_threshold(eh.Exponential(mean)):.6f}")

# %% [markdown]
r"""
The mean alone does not settle the threshold. Small arrivals lower it, because saved energy is worth most when little
else comes. Arrivals that fill the battery raise it, because they push saved energy out.
"""

# %% tags=["hide-input"]
from scipy import stats

common = {
    "Bernoulli": eh.Bernoulli(0.5, size=2 * mean),
    "exponential": eh.Exponential(mean),
    "uniform": eh.Uniform(0, 2 * mean),
    "Poisson": stats.poisson(mean),
    "gamma, shape 10": stats.gamma(10, scale=mean / 10),
    "constant": eh.Discrete([mean]),
}
thresholds = {name: eh.greedy_threshold(law) for name, law in common.items()}
table(
    "thresholds",
    [{"Law": name, "Threshold": c, "Threshold over mean": c / mean} for name, c in thresholds.items()],
    f"""The greedy thresholds of six distributions, all with the mean {mean:g}. The Bernoulli distribution brings 0 or
    {2 * mean:g} with equal probability, and the uniform one is spread between those values.""",
    headings={"Law": "Distribution"},
)

# %% [markdown]
r"""
## The solver agrees

[The solver](formulation.md) of the Bellman equation knows nothing of the threshold, so it gives an independent test.
The greedy policy's **loss** is the percentage by which its throughput falls short of the optimum. It should be zero up
to the threshold, and positive beyond it.
"""


# %% tags=["hide-input"]
def greedy_loss(name, multiples):
    """The greedy policy against the optimum, at these multiples of a distribution's threshold."""
    return eh.compare([eh.System(k * thresholds[name], common[name]) for k in multiples], "greedy", tolerance=1e-7)


threshold = thresholds["exponential"]
multiples = np.array([0.5, 0.75, 1, 1.1, 1.2, 1.3, 1.45, 1.6])
cs = threshold * np.linspace(0.5, 1.6, 40)

fig, (top, bottom) = panels(rows=2, height=4.6, sharex=True)
top.plot(cs, 1 / (1 + cs), ":", color=BLACK, label="value of spending")
top.plot(cs, [saving(c) for c in cs], color=BLUE, label="value of saving")
top.set(ylabel="value of a unit")
losses = greedy_loss("exponential", multiples).loss
bottom.plot(threshold * multiples, losses, **policy_style("greedy", marked=True) | {"label": None})
bottom.set(xlabel="capacity $c$ (SNR)", ylabel="greedy's loss (%)")
for ax in (top, bottom):
    ax.axvline(threshold, color=GREY, linewidth=1)
figure(
    "solver",
    fig,
    f"""Exponential arrivals with the mean {mean:g}. The two values cross at the threshold (top), just
    where the greedy policy starts to lose (bottom).""",
    alt="A falling and a rising curve that cross, above a loss that is zero until the crossing and then grows.",
)

rows = []
for name in ("Bernoulli", "exponential", "uniform"):
    found = greedy_loss(name, [0.98, 1.05])
    loses_below, loses_above = found.loss > found.loss_error
    if loses_below or not loses_above:
        raise AssertionError(f"the solver disagrees with the threshold of {name} arrivals")
    rows.append(
        {"Law": name, "2% below": found.loss[0], "5% above": found.loss[1], "Solver's error": found.loss_error.max()}
    )
table(
    "solver",
    rows,
    "The greedy policy's loss in percent, at capacities just below and just above the threshold.",
    dict.fromkeys(["2% below", "5% above", "Solver's error"], ".6f"),
    headings={"Law": "Arrivals"},
)

# %% [markdown]
r"""
## The range of the integral

The threshold needs the whole distribution $Q$, which an engineer seldom has. Suppose that we know only that each
arrival lies between $\underline x$ and $\overline x$, and that the mean is $\mu$, with
$\underline x < \mu < \overline x$. Call a distribution **admissible** if it fits these three numbers. We want their
least and greatest threshold, the paper's (47).

The value of saving {eq}`greedy-saving` is linear in the probabilities of $Q$, so it is easier to bound than the
threshold. Write $\underline V(c)$ and $\overline V(c)$ for its infimum and its supremum over the admissible
distributions. (They are twice the paper's $\underline f$ and $\overline f$.)

:::{admonition} The paper's Lemma 4.9: extreme thresholds come from extreme integrals
:class: paper-result
:name: lemma-4-9

The least threshold $\underline c$ of an admissible distribution is the supremum of the capacities at which
$1/(1+c) \ge \overline V(c)$. The greatest threshold $\overline c$ is the supremum of those at which
$1/(1+c) \ge \underline V(c)$. These are the paper's (48) and (49).

The same holds for any reward that is non-decreasing, strictly concave and continuously differentiable, with $r'(x)$ in
place of $1/(1+x)$.
:::

**The idea of the proof.** A capacity is within *every* admissible distribution's threshold when spending beats even the
greatest value of saving. It is within *some* distribution's threshold when spending beats the least.

The value of saving is the mean of $v(X)$, where $v(x) = 1/(1+x)$ for $x < c$ and $v(x) = 0$ for $x \ge c$. Think of a
distribution as weights placed along the graph of $v$. Their centre of mass is the point $(\mu, V_Q(c))$, and we want it
as low, or as high, as it can go.

Stretch a rubber band around the graph: the centre of mass can be anywhere inside the band, and nowhere else. A point on
the band itself lies on the graph, or on a **chord**, a straight line between two points of the graph. So *the extreme
distributions take at most two values*, the ends of a chord.
"""

# %% tags=["hide-input"]
from ehlib import paper

start, capacity, end, middle = 0, 5, 8, 3.5  # an example in which both chords are easy to see
x, tangent = np.linspace(start, capacity, 100), (capacity - 1) / 2

fig, ax = panels(height=3.2)
curved = x[x < tangent]
ax.fill(np.r_[curved, tangent, capacity, end], np.r_[1 / (1 + curved), 1 / (1 + tangent), 0, 0], color=GREY, alpha=0.15)
ax.plot(x, 1 / (1 + x), color=BLACK, label="graph of $v$")
ax.plot([capacity, end], [0, 0], color=BLACK)
ax.plot([start, end], [1 / (1 + start), 0], "o-", color=RED, label="highest chord")
ax.plot([tangent, capacity], [1 / (1 + tangent), 0], "o--", color=BLUE, label="lowest chord")
ax.plot([middle] * 2, paper.integral_bounds(capacity, start, end, middle), color=GREY, lw=5, label="possible values")
ax.set(xlabel="arrival $x$ (SNR)", ylabel="value $v(x)$ of a saved unit")
figure(
    "chords",
    fig,
    rf"""An example with arrivals from {start} to {end}, the mean $\mu = {middle}$ and the capacity $c = {capacity}$.
    The rubber band encloses the shaded region, so the value of saving can be anywhere on the grey bar above $\mu$.""",
    alt="A falling curve that drops to zero at the capacity, with one chord above it, one below, and a bar between.",
)

# %% [markdown]
r"""
The lowest chord in the figure ends at $(c, 0)$. If it starts at $x$, its height at $\mu$ is

$$
\frac{c - \mu}{(c - x)(1 + x)}.
$$

The two factors of the denominator have a fixed sum, so the chord is lowest when they are equal, at $x = (c-1)/2$. There
it just touches the graph, and we call it the **tangent chord**. If that $x$ lies below $\underline x$, the chord must
start at $\underline x$ instead. If it lies above $\mu$, no chord helps, and the constant arrival $\mu$ is lowest.

The highest chord joins two of the three places where the graph can touch the top of the band: $\underline x$,
$\overline x$, and a point just below $c$, which we write $c^-$. The **full chord** joins $\underline x$ to
$\overline x$.

:::{admonition} The paper's Lemma 4.10: the extreme integrals in closed form
:class: paper-result
:name: lemma-4-10

The least value of saving, the paper's (50), is 0 for $c \le \mu$. For larger $c$, take the first case that applies.

| If | The lowest is | $\underline V(c)$ |
|:--|:--|:--|
| $c > \overline x$ or $c \ge 2\mu + 1$ | the constant $\mu$ | $\dfrac{1}{1+\mu}$ |
| $c \ge 2\underline x + 1$ | the tangent chord | $\dfrac{4(c - \mu)}{(1+c)^2}$ |
| otherwise | the chord from $\underline x$ to $c$ | $\dfrac{c - \mu}{(c - \underline x)(1 + \underline x)}$ |

The greatest, its (51), is 0 for $c \le \underline x$. For larger $c$, put $\tau = \overline x - \underline x - 1$
and $y = \min\{c^-, \overline x\}$, and again take the first case that applies.

| If | The highest is | $\overline V(c)$ |
|:--|:--|:--|
| $c \le \tau$ | the full chord | $\dfrac{\overline x - \mu}{(\overline x - \underline x)(1 + \underline x)}$ |
| $c \le \mu$ | the chord from $c^-$ to $\overline x$ | $\dfrac{\overline x - \mu}{(\overline x - c)(1 + c)}$ |
| otherwise | the chord from $\underline x$ to $y$ | $\dfrac{1 + \underline x + y - \mu}{(1 + \underline x)(1 + y)}$ |
:::

On a fine grid of values, making $V_Q(c)$ least or greatest is a linear program, which checks the lemma without
geometry. In the code, `low` and `high` are $\underline x$ and $\overline x$.
"""

# %%
from ehlib import paper

capacities = high * np.linspace(0.02, 1.12, 16)
closed, programmed = [], []
for c in capacities:
    closed.append(paper.integral_bounds(c, low, high, mean))
    programmed.append(paper.integral_range(c, low, high, mean))

difference = np.abs(np.subtract(closed, programmed)).max()
print(f"largest difference: {difference:.1e}")

# %% tags=["hide-input"]
cs = np.linspace(0, 1.15 * high, 300)
least, most = np.transpose([paper.integral_bounds(c, low, high, mean) for c in cs])

fig, ax = panels(height=3.9)
ax.fill_between(cs, least, most, color=GREY, alpha=0.15)
ax.plot(cs, most, color=RED, label="greatest value of saving")
ax.plot(cs, least, "--", color=BLUE, label="least value of saving")
ax.plot(np.repeat(capacities, 2), np.ravel(programmed), "o", color=BLACK, mfc="none", label="linear program")
ax.plot(cs, 1 / (1 + cs), ":", color=BLACK, label="value of spending")
ax.plot([lower, upper], [1 / (1 + lower), 1 / (1 + upper)], "D", color=BLACK, label="extreme thresholds")
ax.set(xlabel="capacity $c$ (SNR)", ylabel="value of a unit", ylim=np.array([-0.07, 1.4]) * most.max())
figure(
    "integral",
    fig,
    f"""Arrivals from {low:.10g} to {high:.10g} with the mean {mean:.10g}. Every admissible value of saving runs
    inside the shaded region, so every threshold lies between the diamonds.""",
    alt="A band of possible integrals against capacity, crossed by a falling curve, with circles on both its edges.",
)

# %% [markdown]
r"""
## The tightest bounds

It remains to find the two diamonds, by setting the chords' heights equal to $1/(1+c)$.

:::{admonition} The paper's Theorem 4.11: the least threshold
:class: paper-result
:name: theorem-4-11

Among the distributions on $[\underline x, \overline x]$ with the mean $\mu$, the least greedy threshold is

$$
\underline c = \frac{(\overline x - \underline x)(1 + \underline x)}{\overline x - \mu} - 1
$$ (greedy-least)

if $\mu < \overline x - \underline x - 1$. Otherwise it is $\underline c = \mu$.
:::

**The idea of the proof.** In the first case the range is wide, and the crossing falls on the full chord, whose height
does not depend on $c$. Its distribution takes only the values $\underline x$ and $\overline x$, and so brings the
smallest arrival as often as the mean allows.

In the second case, spending beats even the highest chord up to $c = \mu$. No higher bound is possible, because the
constant arrival $\mu$ has the threshold $\mu$.

:::{admonition} The paper's Theorem 4.13: the greatest threshold
:class: paper-result
:name: theorem-4-13

Among the same distributions, the greatest greedy threshold is $\overline c = \min\{\hat c, \overline x\}$. Here

$$
\hat c = \frac{4\mu + 1}{3}
$$ (greedy-reach)

if $2\mu \ge 3\underline x + 1$. Otherwise

$$
\begin{aligned}
\hat c &= \tfrac12\big(\underline x + \mu + \sqrt D\big), \\
D &= (\mu - \underline x)(\mu + 3\underline x + 4).
\end{aligned}
$$ (greedy-root)
:::

**The idea of the proof.** A crossing on the tangent chord gives $4(c - \mu) = 1 + c$, which is {eq}`greedy-reach`. A
crossing on the chord from $\underline x$ to $c$ gives a quadratic equation, whose larger root is the second formula:

$$
(c - \mu)(1 + c) = (c - \underline x)(1 + \underline x).
$$ (greedy-quadratic)

The condition on $\mu$ says which chord it is. No threshold exceeds $\overline x$, because no arrival fills a larger
battery, and the value of saving is then the greater.

The extreme distribution takes the two ends of that chord.
"""

# %% tags=["hide-input"]
bounds, extreme_laws = (lower, upper), paper.extremal_laws(low, high, mean)
table(
    "extremal-laws",
    [
        {
            "Bound": name,
            "Formula": bound,
            "Law that attains it": describe(law),
            "Its threshold": eh.greedy_threshold(law),
        }
        for name, bound, law in zip(("least", "greatest"), bounds, extreme_laws, strict=True)
    ],
    f"""The two extreme distributions for arrivals from {low:.10g} to {high:.10g} with the mean {mean:.10g}.
    Probabilities are in brackets.""",
    dict.fromkeys(["Formula", "Its threshold"], lambda c: significant(c, digits)),
    headings={"Law that attains it": "Attained by"},
)

# %% [markdown]
r"""
(remark-4-1)=
[Wang et al.](references.md) had already shown that the threshold lies between these two values. **The paper shows that
their bounds are tight**: admissible distributions reach them. Even a distribution that must take both $\underline x$
and $\overline x$ can come arbitrarily near, by giving those two values a tiny probability (the paper's Remark 4.1).

"""

# %% tags=["hide-input"]
SLACK = 1e-9  # relative; a distribution that lies exactly on a bound may miss it by a rounding error
rng = np.random.default_rng(seed)
drawn_means = rng.uniform(low, high, laws)
drawn = np.array([eh.greedy_threshold(paper.random_law(rng, low, high, m)) for m in drawn_means])
least, most = eh.greedy_threshold_bounds(low, high, drawn_means)
if np.any((drawn < least * (1 - SLACK)) | (drawn > most * (1 + SLACK))):
    raise AssertionError("a random distribution has a threshold outside the bounds")

means = np.linspace(low, high, 300)
least, most = eh.greedy_threshold_bounds(low, high, means)
fig, ax = panels(height=3.7)
ax.plot(drawn_means, drawn, ".", color=GREY, markersize=3, label="random distributions")
ax.plot([mean, mean], bounds, "D", color=BLACK, zorder=3, label="the two extreme distributions")
ax.plot(means, most, "--", color=BLUE, label="greatest threshold")
ax.plot(means, least, color=RED, label="least threshold")
ax.set(xlabel=r"mean arrival $\mu$ (SNR)", ylabel="greedy threshold (SNR)")
figure(
    "bounds",
    fig,
    f"""All {laws:,} random distributions with values from {low:.10g} to {high:.10g} have a threshold between the
    bounds. At a capacity below the solid curve, the greedy policy is always optimal. Above the dashed curve it
    is optimal only for constant arrivals.""",
    alt="A cloud of thresholds against the mean arrival, between a lower and an upper curve.",
)

# %% [markdown]
r"""
## Knowing only the MCR

Often we do not know the greatest arrival. But an arrival larger than $c$ has the same effect as one of exactly $c$. So
we may replace $X$ by $\min\{X, c\}$, whose mean $\bar\mu$ is the **clipped mean**, and take $\overline x = c$.

(corollaries-4-12-and-4-14)=
The question is then whether the threshold reaches the top of the range. The least threshold does so only if the mean is
at the top too, and the greatest does so exactly when $\overline x \le \hat c$ (the paper's Corollaries 4.12 and 4.14).

:::{admonition} The paper's Theorem 4.15: bounds from the clipped mean
:class: paper-result
:name: theorem-4-15

Consider the distributions $Q$ on $[\underline x, c]$ with the mean $\bar\mu$, where $\underline x \le \bar\mu \le c$.

- All of them have $c \le c^*(Q)$ if and only if $c = \bar\mu$, so that every arrival fills the battery.
- At least one has $c \le c^*(Q)$ if and only if $c \le \hat c$, with $\bar\mu$ in place of $\mu$ in $\hat c$. At
  $c = \hat c$, such a distribution takes the values $c$ and $\max\{\underline x, (c-1)/2\}$.
:::

The earlier chapters knew only the **mean-to-capacity ratio** (MCR) $p = \bar\mu/c$. That is the case
$\underline x = 0$ and $\bar\mu = pc$.

:::{admonition} The paper's Theorem 4.16: a bound from the MCR alone
:class: paper-result
:name: theorem-4-16

Let $0 < p < 1$. Some distribution $Q$ with the MCR $p$ has $c \le c^*(Q)$ if and only if the capacity $c$ is at most
$\overline c''(p)$, which is

$$
\begin{cases}
p/(1-p), & p < \tfrac12, \\
1/(3 - 4p), & \tfrac12 \le p < \tfrac34, \\
\infty, & p \ge \tfrac34.
\end{cases}
$$ (greedy-mcr)
:::

So beyond this **MCR bound**, the greedy policy is optimal only for the constant arrival $pc$.

**The idea of the proof.** We must solve $c \le \hat c$, where $\hat c$ now grows with $c$ through $\bar\mu = pc$.
Equation {eq}`greedy-quadratic` becomes $(1-p)(1+c) = 1$, whose root is $p/(1-p)$. Formula {eq}`greedy-reach` gives
$(3 - 4p)\,c \le 1$, which holds at every capacity from $p = \tfrac34$ on.

For $p < \tfrac12$ the extreme distribution is Bernoulli, with the values $0$ and $c$. So the worst distribution for
linear policies is the one that keeps the greedy policy optimal longest.
"""

# %% tags=["hide-input"]
cases = [(f"Theorem 4.15, clipped mean {mean:g}", paper.clipped_bounds(low, mean)[1], low, mean)]
for p, c in [(0.3, paper.mcr_bound(0.3)), (0.6, paper.mcr_bound(0.6)), (0.8, 100.0)]:
    cases.append((f"Theorem 4.16, MCR {p}", c, 0, p * c))
rows = []
for case, c, smallest, clipped_mean in cases:
    law = paper.kindest_law(c, smallest, clipped_mean)
    rows.append({"Case": case, "Capacity": c, "Law": describe(law), "Its threshold": eh.greedy_threshold(law)})
table(
    "kindest-laws",
    rows,
    """The extreme distributions of the paper's last two theorems. The capacity is the theorem's bound,
    except in the last row, which has none.""",
    headings={"Law": "Distribution"},
)

ps, cs = rng.uniform(0.02, 0.98, laws), 10 ** rng.uniform(-1.7, 1.7, laws)
optimal = np.array([eh.greedy_threshold(paper.random_law(rng, 0, c, p * c)) >= c for p, c in zip(ps, cs, strict=True)])
if np.any(optimal & (cs > paper.mcr_bound(ps))):
    raise AssertionError("the greedy policy is optimal for a random distribution beyond the MCR bound")

fig, ax = panels(height=3.7)
fine = np.linspace(0.01, 0.749, 300)
ax.plot(ps[optimal], cs[optimal], "o", color=BLUE, markersize=3, label="greedy is optimal")
ax.plot(ps[~optimal], cs[~optimal], "x", color=GREY, markersize=3, label="greedy is not optimal")
ax.plot(fine, paper.mcr_bound(fine), color=BLACK, label="MCR bound")
ax.set(yscale="log", xlabel="MCR $p$", ylabel="capacity $c$ (SNR)", ylim=(0.015, 70))
figure(
    "mcr-bound",
    fig,
    f"""Each of the {laws:,} points is a random capacity with a random distribution that is not constant. Above the
    bound the greedy policy is never optimal. Below it, the MCR alone does not decide.""",
    alt="Random systems by MCR and capacity. Those where greedy is optimal all lie under a rising curve.",
)

# %% [markdown]
r"""
## Exercise

Each slot brings the energy $w$ with probability $p < 1$, and otherwise nothing. Find the greedy threshold of this
distribution from {eq}`greedy-condition`. Then take $w = c$, and compare your answer with the MCR bound.
"""

# %% [markdown] tags=["solution"]
r"""
For $c \le w$, only the empty arrivals count in {eq}`greedy-saving`, so the value of saving is $1 - p$. The condition
$1/(1+c) \ge 1 - p$ then reads $c \le p/(1-p)$.

For $c > w$, the value of saving is $1 - p + p/(1+w)$. That exceeds $1/(1+c)$, so the condition fails. Hence the
threshold is the smaller of $w$ and $p/(1-p)$.

With $w = c$ the MCR is $p$, and the greedy policy is optimal exactly when $c \le p/(1-p)$. This is why
[the maximin slope](optimal_slopes.md) is 1 up to that capacity. For $p \le \tfrac12$, it is also the MCR bound. For
larger $p$ that bound is higher, because a distribution whose smaller value is above zero has a larger threshold.
"""

# %% tags=["solution"]
p = 0.75
for w in (1, 2, 5, 50):
    threshold = eh.greedy_threshold(eh.Bernoulli(p, size=w))
    print(f"w = {w:<2}: {threshold:g}, formula {min(w, p / (1 - p)):g}")

# %% [markdown]
r"""
## What to take away

- With i.i.d. arrivals and a static channel, the greedy policy is optimal up to a threshold capacity. Beyond it, saving
  pays unless the arrivals are constant.
- The range and the mean of the arrivals put the threshold between two closed-form bounds. Distributions with at most
  two values reach both.
- If the arrivals vary and the capacity exceeds the MCR bound, some other policy beats the greedy policy. For
  $p \le \tfrac12$, any $c > 1$ is enough.

[The simulations](simulations.md) measure how close policies that save come to the optimum.
"""
