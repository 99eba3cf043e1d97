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
# Proofs of the three conjectures

**The question.** The paper's headline guarantee rests on three conjectures, which it supports with computed examples.
They say that the worst-case throughput has a single peak as the slope varies, that the nominal multiplicative factor
has a single trough as the capacity varies, and that rare arrivals are the hardest case. Are they true?
"""

# %% tags=["parameters"]
capacity = 10.0  # The battery's capacity c in the pictures.
mcr = 0.15  # The mean-to-capacity ratio p in the pictures.
digits = 25  # The decimals to which the certificate encloses the constants.

# %%
import numpy as np

import ehlib as eh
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
    say,
    share,
    significant,
    table,
)

begin("proofs", globals())
limit = eh.limit_saddle(17)
a_star, b_star, f_star = float(limit.a), float(limit.b), float(limit.factor)
gap_bound = np.ceil(1e5 * (a_star - np.log(a_star)) / 2) / 1e5  # rounded up, so that it remains a bound
share(f_star_percent=f"{f_star:.1%}")

# %%
say(rf"""
**The answer.** Yes, by the arguments below. They also yield a slope that needs no search. Clip each arrival at the
capacity, and let $p$ be its mean divided by the capacity. Then the slope

$$
1 - (1-p)^{{a^*}}, \qquad a^* = {a_star:.4f}\ldots
$$

earns at least {f_star:.1%} of the optimum, and falls short of it by at most {gap_bound:.5f} nats. Both guarantees hold
for every capacity and every distribution of i.i.d. arrivals, on a quasi-static AWGN channel.
""")

# %% [markdown]
r"""
:::{warning}
These arguments are not in the paper. They are model-written and not peer-reviewed. We claim no priority: the paper
leans on [a 2025 work that we have not seen](references.md), and our proofs may overlap with it. SymPy checks their
identities, tests try their inequalities on random cases, and interval arithmetic supplies the one computed step. No
proof assistant has checked the logic that joins them.
:::
"""

# %% [markdown]
r"""
## The plan

[As before](formulation.md), $c$ is the capacity, $p$ the mean-to-capacity ratio (MCR) and $s$ the slope, and spending
$x$ earns $r(x) = \tfrac12\log(1+x)$ nats. Write $q = 1 - p$ and $\theta = 1 - s$.

Under Bernoulli arrivals, the number $I$ of slots since the last refill is **geometric**: $P(I = i) = pq^i$. The policy
then spends $cs\theta^I$. So the worst-case throughput, or *floor*, and [its limit](asymptotics.md) as $p \to 0$ with
$s = ap$ and $c = b/p$, are both expectations:

$$
\begin{aligned}
\Gamma(c, p, s) &= \mathbb E\, r(cs\theta^I), \\
\Gamma_0(a, b) &= \mathbb E\, r(abU^a),
\end{aligned}
$$ (proofs-floor)

where $U$ is uniform on $(0, 1)$. Dividing by the upper bound, or *ceiling*, $r(pc) = r(b)$ gives the nominal factor
$F(c, p, s)$ and its limit $F_0(a, b)$.

A function is **strictly quasiconcave** if it has a single peak and no level stretch, and **strictly quasiconvex** if it
has a single trough. The peak or trough may lie at an end.

| Ours | What it says | The paper's |
|:--|:--|:--|
| [Theorem A](#theorem-peak) | $\Gamma$ has one peak in $s$. | Conjecture 4.1 |
| [Theorem B](#theorem-trough) | $F$ has one trough in $c$. | Conjecture 4.2 |
| [Theorem C](#theorem-slope) | The slope $1 - q^a$ earns at least $\Gamma_0$. | |
| [Theorem D](#theorem-limit) | The worst case is $p \to 0$. | Conjecture 4.3 |

We cannot count on concavity, so we look only at **critical points**, where the derivative is zero.

**If every critical point of a smooth function on an interval is a strict local maximum, there is at most one.** The
reason is that between two maxima lies a minimum, which would be a critical point too. Such a function is strictly
quasiconcave. The same goes for minima and quasiconvexity.

## A lemma on spread

Theorem A will come down to bounding a variance by a mean. A distribution on $\{0, 1, \dots\}$ is **log-concave** if the
logarithm of its probability $\nu_i$ is concave in $i$. A geometric distribution is the borderline case, since for it
that logarithm is linear.

:::{admonition} Our spread lemma: no log-concave distribution is more spread than the geometric
:class: our-result
:name: lemma-spread

Let $\nu$ be a log-concave distribution on $\{0, 1, \dots\}$ with the mean $m$, and with every $\nu_i > 0$. Then its
variance is at most $m(m+1)$. Likewise, a positive log-concave density on $(0, \infty)$ with the mean $m$ has a variance
of at most $m^2$.
:::

**Proof.** Let $g$ be the geometric distribution with the mean $m$, whose variance is $m(m+1)$. As $\log g_i$ is linear
in $i$, $\log(\nu_i/g_i)$ is concave. So $\nu \ge g$ on some interval $[i_1, i_2]$, and $\nu < g$ outside it.

If that interval is unbounded, then $\nu$ comes from $g$ by moving probability only to the right. The means are equal,
so nothing has moved, and $\nu = g$. Otherwise no term of

$$
\sum_i (i - i_1)(i - i_2)(\nu_i - g_i)
$$

is positive. The two distributions have the same total and the same mean, so of the quadratic only $i^2$ contributes,
and the sum equals $\operatorname{Var}\nu - \operatorname{Var} g$. For a density, use the exponential distribution in
place of the geometric, and an integral in place of the sum. ∎
"""

# %% tags=["hide-input"]
i = np.arange(int(40 / mcr))
example = (i + 1) * (1 - mcr) ** i  # the sum of two geometric variables, which is log-concave
example /= example.sum()
m = example @ i
geometric, shown = (m / (1 + m)) ** i / (1 + m), slice(int(4 * m) + 4)

fig, ax = panels(height=2.9)
ax.plot(i[shown], example[shown], drawstyle="steps-mid", label=r"log-concave distribution $\nu$")
ax.plot(i[shown], geometric[shown], "--", drawstyle="steps-mid", label="geometric distribution $g$")
ax.fill_between(i, example, geometric, where=example >= geometric, step="mid", color=BLUE, alpha=0.2, linewidth=0)
ax.set(xlabel="value $i$", ylabel="probability", xlim=(-0.5, i[shown][-1]))
ax.locator_params(axis="x", integer=True)
figure(
    "spread",
    fig,
    f"""Two distributions with the same mean. The log-concave one has moved probability from both ends to the
    middle. Its variance is {significant(example @ (i - m) ** 2)}, against
    {significant(m * (m + 1))} for the geometric distribution.""",
    alt="Two distributions with the same mean. One lies above the other on a single stretch in the middle.",
)

# %% [markdown]
r"""
## One peak in the slope

:::{admonition} Our Theorem A: the paper's Conjecture 4.1 holds
:class: our-result
:name: theorem-peak

For all $c > 0$ and $0 < p < 1$, the floor $\Gamma(c, p, s)$ is strictly quasiconcave in $s$ on $[0, 1]$. Likewise,
every critical point of $\Gamma_0(a, b)$ in $a$ is a strict local maximum.
:::

**The idea.** A steeper slope spends more just after a refill, and less later on. The first derivative weighs the two
effects by the mean of a certain distribution over the slots. The second derivative involves the variance of the same
distribution, and the spread lemma bounds that.

**Proof.** Let $x_i = cs\theta^i$ be the energy spent $i$ slots after a refill, and let $\ell_i = \log x_i$. With primes
for derivatives in $s$,

$$
\ell_i' = \frac1s - \frac i\theta, \qquad \ell_i'' = -\frac1{s^2} - \frac i{\theta^2}.
$$

Put $\phi_i = x_i/(1 + x_i)$. The derivative of $\log(1 + x_i)$ is $\phi_i\,\ell_i'$, which suggests weighting slot $i$
by $\phi_i$. So define the **tilted distribution** $\nu_i = pq^i\phi_i/Z$, where $Z$ makes it sum to 1, and let $m$ be
its mean. Differentiating {eq}`proofs-floor` twice gives

$$
\begin{aligned}
2\Gamma' &= Z\,\Big(\frac1s - \frac m\theta\Big), \\
2\Gamma'' &= Z\;\mathbb E_\nu\big[(1 - \phi_i)\,\ell_i'^2 + \ell_i''\big].
\end{aligned}
$$

We may differentiate term by term, since on compact subsets of $(0, 1)$ the new terms are $O((1 + i^2)q^i)$.

At a critical point $m = \theta/s$. Hence $\ell_i' = (m - i)/\theta$, and the mean of $\ell_i''$ is $-m(m+1)/\theta^2$.
Since $0 < \phi_i < 1$, leaving out the factor $1 - \phi_i$ can only raise the expectation:

$$
\frac{2\theta^2}{Z}\,\Gamma'' < \operatorname{Var}\nu - m(m+1).
$$ (proofs-bend)

Now $\log\phi_i = \ell_i - \log(1 + e^{\ell_i})$ is concave in $\ell_i$, and $\ell_i$ is linear in $i$. So $\nu$ is
log-concave, and by the spread lemma the right side of {eq}`proofs-bend` is at most zero. Every critical point is
therefore a strict local maximum. Continuity extends the result to $s = 0$ and $s = 1$.

For $\Gamma_0$, write $U = e^{-x}$ and $\ell = \log(ab) - ax$, so that $\ell' = 1/a - x$ and $\ell'' = -1/a^2$. At a
critical point $m = 1/a$, and the lemma for densities ends the proof in the same way. ∎

We check the tilted distribution. Its mean should give the sign of $\Gamma'$, and the ratio of its variance to $m(m+1)$
should never exceed 1.
"""

# %%
c, p = capacity, mcr
i = np.arange(int(40 / p))


def tilted_moments(s):
    """The mean and the variance of the tilted distribution."""
    x = c * s * (1 - s) ** i
    nu = (1 - p) ** i * x / (1 + x)
    nu /= nu.sum()
    return nu @ i, nu @ (i - nu @ i) ** 2


slopes = np.geomspace(p / 3, 0.999, 100)
m, variance = np.transpose([tilted_moments(s) for s in slopes])
before_peak = slopes < eh.maximin_slope(c, p)

wrong = np.sum((m < (1 - slopes) / slopes) != before_peak)
ratio = np.max(variance / (m * (m + 1)))
print(f"wrong signs:    {wrong}")
print(f"greatest ratio: {ratio:.6f}")

# %% tags=["hide-input"]
fig, (top, bottom) = panels(rows=2, height=4.2, sharex=True)
top.plot(slopes, eh.worst_case_throughput(c, p, slopes), color=BLACK)
top.set(ylabel="floor Γ (nats)")
bottom.plot(slopes, 1 + m, label="$1 + m$")
bottom.plot(slopes, 1 / slopes, "--", label="$1/s$")
bottom.set(xscale="log", yscale="log", xlabel="slope $s$", ylabel="slots")
for ax in (top, bottom):
    ax.axvline(eh.maximin_slope(c, p), color=GREY, linestyle=":")
figure(
    "peak",
    fig,
    rf"""The floor at $c = {c:.10g}$ and $p = {p:g}$, with its peak on the dotted line. It rises while $1/s$ is above
    $1 + m$. The proof shows that $1/s$ can only cross $1 + m$ downwards, so it crosses at most once.""",
    alt="The floor against the slope, above two curves that meet where the floor is highest.",
)

# %% [markdown]
r"""
## One trough in the capacity

:::{admonition} Our Theorem B: the paper's Conjecture 4.2 holds
:class: our-result
:name: theorem-trough

For all $0 < p < 1$ and $0 < s \le 1$, the nominal factor $F(c, p, s)$ is strictly quasiconvex in $c$. Likewise, every
critical point of $F_0(a, b)$ in $b$ is a strict local minimum.
:::

**The idea.** A ratio is awkward to differentiate, so we study the numerator minus a constant multiple of the
denominator. That difference is the integral of a weight that changes sign at most twice, and so has the sign of a
quadratic.

**Proof.** Work in $z = 1/c$, which turns troughs into troughs. Let $X = s\theta^I$ be the energy spent, as a fraction
of the capacity. Because $\log(1 + cx) = \int_0^x dt/(z+t)$, the floor and the ceiling are integrals of the same kind.
For any constant $\lambda$,

$$
\begin{aligned}
D(z) &:= 2\big(\Gamma - \lambda\, r(pc)\big) \\
&= \int_0^\infty \frac{w(t)}{z + t}\,dt,
\end{aligned}
$$ (proofs-difference)

where the weight is $w(t) = P(X > t) - \lambda$ for $t < p$, and $w(t) = P(X > t)$ beyond.

On $(0, p)$ the weight never rises, so it changes sign at most once there, at some $t_1 \in [0, p]$. Beyond $p$ it is
not negative. Thus $w(t)(t - t_1)(t - p)$ is never negative. It is positive on some interval, since $X$ takes a value
other than $0$ and $p$. So for any $z > 0$,

$$
\int_0^\infty \frac{w(t)(t - t_1)(t - p)}{(z + t)^3}\,dt > 0.
$$

Write the quadratic in powers of $z + t$. By {eq}`proofs-difference`, its three terms contribute multiples of $D$, $D'$
and $D''$, so the inequality reads

$$
\begin{aligned}
D &+ (2z + t_1 + p)\,D' \\
&+ \tfrac12 (z + t_1)(z + p)\,D'' > 0.
\end{aligned}
$$

Now let $z$ be a critical point of $F$, and choose for $\lambda$ the value of $F$ there. As $D = 2r(pc)(F - \lambda)$,
both $D$ and $D'$ vanish at that point, and $D'' = 2r(pc)\,F''$. So $F'' > 0$, and the point is a
strict local minimum. For $F_0$, take $X = aU^a$, with 1 in place of $p$. ∎
"""

# %% tags=["hide-input"]
from ehlib import paper

s = eh.guaranteed_slope(p)
_, trough = paper.least_factor(p, s)
t = np.linspace(0, 1.15 * s, 3000)[1:]
w = 1 - (1 - p) ** np.maximum(np.ceil(np.log(t / s) / np.log1p(-s)), 0) - trough * (t < p)
quadratic = (t - t[w < 0].min(initial=p)) * (t - p)

fig, ax = panels(height=3)
ax.fill_between(t, w, color=BLUE, alpha=0.5, label="weight $w(t)$")
ax.plot(t, quadratic * w.min() / quadratic.min(), "--", color=RED, label="the quadratic, rescaled")
ax.set(xlabel="$t$ (fraction of the capacity)", ylabel="weight", ylim=(1.3 * w.min(), 1.3 * w.max()))
figure(
    "trough",
    fig,
    rf"""The weight at $p = {p:g}$ and $s = {s:.5g}$, with $\lambda$ at the bottom of the factor's trough. Wherever it
    is not zero, it has the sign of the quadratic $(t - t_1)(t - p)$, so their product is never negative.""",
    alt="A step function that is positive, then negative, then positive, and a parabola with the same signs.",
)

# %% [markdown]
r"""
## A slope that never falls below the limit

The paper's Lemma 4.4 compares $\Gamma$ with $\Gamma_0$ at the slope $ap$, and allows an error of either sign. We change
that slope to $1 - q^a$, which is nearly $ap$ when $p$ is small. Then the error always falls on the good side.

:::{admonition} Our Theorem C: a slope that earns at least the limit
:class: our-result
:name: theorem-slope

For all $c > 0$, $0 < p < 1$ and $a > 0$,

$$
\Gamma(c, p, 1 - q^a) \ge \Gamma_0(a, pc).
$$
:::

**The idea.** In the limit, spending decays smoothly after a refill. With this slope, the real policy's spending decays
at the same rate, but in steps. On each step it spends at least as much energy as the limit does, and spends it evenly,
which a concave reward prefers.

**Proof.** Build $I$ from $U$, as the integer with $q^{I+1} < U \le q^I$. That interval has the length $pq^I$, so $I$
has the right geometric distribution. Given $I = i$, the variable $U$ is uniform on the interval, and integrating gives

$$
\begin{aligned}
&\mathbb E\big[apc\,U^a \mid I = i\big] \\
&\qquad = c\,q^{ia}\;\frac{a\,(1 - q^{a+1})}{a + 1}.
\end{aligned}
$$

The ratio $(1 - q^t)/t$ falls as $t$ grows. Comparing $t = a + 1$ with $t = a$ shows that the last fraction is at most
$1 - q^a = s$. Also $q^a = \theta$. The conditional mean is therefore at most $cs\theta^i$.

Since $r$ is concave and increasing, Jensen's inequality gives $\mathbb E[r(apc\,U^a) \mid I = i] \le r(cs\theta^i)$.
Averaging over $I$ gives the two sides of the theorem, by {eq}`proofs-floor`. ∎
"""

# %% tags=["hide-input"]
k = np.arange(int(4 / p) + 1)
edges, u = (1 - p) ** np.r_[k, k.size], np.linspace(0, 1, 300)
means = c * (1 - s) ** k * a_star * (1 - (1 - p) ** (a_star + 1)) / (a_star + 1)
colour = policy_style("guaranteed-linear")["color"]

fig, ax = panels(height=3.3)
ax.plot(u, a_star * p * c * u**a_star, color=BLACK, label="the limit")
ax.hlines(means, edges[1:], edges[:-1], color=GREY, linestyle="--", label="its mean on each step")
ax.hlines(c * s * (1 - s) ** k, edges[1:], edges[:-1], color=colour, label="the real policy")
ax.set(xlabel="$u$ (a refill is at 1, and time runs to the left)", ylabel="energy spent (SNR)")
figure(
    "coupling",
    fig,
    rf"""The limit spends $apc\,u^a$, and the real policy spends $cs\theta^i$ throughout step $i$. Each step lies above
    the limit's mean on that step. Here $c = {c:.10g}$, $p = {p:g}$ and $a = {a_star:.4f}$.""",
    alt="A staircase of energies spent, lying above the stepwise means of a smooth curve.",
)

# %% [markdown]
r"""
## The one computed step

Theorems A and B do not say that a critical point exists. We need to know that $F_0$ has a
**stationary point**, where both of its partial derivatives vanish.

Newton's method finds one, but rounded arithmetic proves nothing. **Interval arithmetic** does: it replaces each number
by an interval that is sure to contain it.

:::{admonition} Our stationary-point lemma: the limit's saddle exists
:class: our-result
:name: lemma-point

$F_0$ has a stationary point $(a^*, b^*)$. Its coordinates, and the value $F^*$ there, lie in the tiny intervals that
the code at the end of this section computes.
:::

**The idea.** A continuous function that changes sign on an interval has a zero there. The **Poincaré–Miranda theorem**
is the same fact in two dimensions. Suppose that one continuous function has opposite signs on the left and right sides
of a square, and another has opposite signs on its top and bottom. Then the two have a common zero in the square. We
verify such signs on a tiny square around the point that Newton's method found.

:::{dropdown} Proof, with the bounds that the program uses
Both partial derivatives of $F_0 = \Gamma_0/r(b)$ vanish exactly where both of these do:

$$
\begin{aligned}
M &= 2\,\frac{\partial\Gamma_0}{\partial a}, \\
N &= 2h(b)\,\frac{\partial\Gamma_0}{\partial b} - 2\Gamma_0,
\end{aligned}
$$

where $h(b) = (1+b)\log(1+b)$. We check the signs of $M + N$ on the two sides where $a$ is fixed, and those of $N - M$
on the other two. These combinations have the same common zeros, but the first changes faster with $a$, and the second
with $b$.

A program faces two infinities here. The values at a point are infinite series, and a side has infinitely many points.

*Step 1: finitely many terms.* Put $z = ab$ and $J = \int_0^1 du/(1 + zu^a)$. Then
$2\Gamma_0 = \log(1+z) - a(1 - J)$ by parts, and $2b\,\partial\Gamma_0/\partial b = 1 - J$. So $M$ and $N$ need
only logarithms, $J$ and $\partial J/\partial a$.

With $v = z/(1+z)$, the integrand of $J$ is a geometric series in $v(1 - u^a)$. Integrating it term by term gives
$J = \sum_n t_n$, where

$$
t_0 = \frac1{1+z}, \quad t_n = t_{n-1}\,\frac{vn}{n + 1/a}.
$$

The program stops at some $t_n$, and widens its intervals by a bound on what it left out.

- *For $J$.* The $k$th term after $t_n$ is at most $v^k t_n$, and these add up to $zt_n$.
- *For $\partial J/\partial a$.* Its terms are $t_n g_n$, where $g_n = \partial \log t_n/\partial a$. From one term to
  the next, $g_n$ changes by at most $\delta = 1/(a(1+z)) + 1/a^2$. So the $k$th term left out is at most
  $v^k t_n(|g_n| + k\delta)$ in size, and these add up to $zt_n(|g_n| + (1+z)\delta)$.

*Step 2: finitely many points.* If a function's second derivative is at most $C$ in size, then along a side of length
$d$ it stays within $Cd^2/8$ of the straight line between its corners. So it is enough that the signs at the four
corners are right by that margin. A crude $C$ will do, because the values there are of the order of $d$, and $d$ is
tiny.

To find one, let $a$ and $b$ lie in $[1, 3]$, put $\ell = \log(ab) - ax$, and write

$$
2\Gamma_0 = \int_0^\infty e^{-x}\log(1 + e^\ell)\,dx.
$$

$M$ and $N$ contain first derivatives of this, so we differentiate it up to three times. The chain rule gives at most
five terms. Each is a derivative of $\log(1 + e^\ell)$ in $\ell$, which is at most 1, times up to three derivatives of
$\ell$, each at most $2 + x$. So all these derivatives are at most

$$
L = 5\int_0^\infty e^{-x}(2+x)^3\,dx = 190.
$$

A second derivative of $M$ is then at most $L$, and by the product rule one of $N$ is at most $(h + 2h' + h'' + 1)L$. On
$[1, 3]$ we have $h \le 4\log 4$, $h' \le 1 + \log 4$ and $h'' \le \tfrac12$. The two bounds add up to
$(4.5 + 6\log 4)L$, which is less than $C = 2500$.

*Step 3: running the check.* The program verifies the four corners, and then encloses $F_0$ on the whole square. ∎
:::

A square that passes is a **certificate**. The digits below are those on which the whole square agrees.
"""

# %%
from ehlib import paper

square = paper.enclose_saddle(digits)

print("a* =", paper.proven_digits(square.a))
print("b* =", paper.proven_digits(square.b))
print("F* =", paper.proven_digits(square.factor))

# %% tags=["hide-input"]
missed = paper.certify(f"{a_star:.10f}", f"{b_star:.10f}", "1e-15", 30)
say(f"""
The check is able to fail. Round $a^*$ and $b^*$ to ten decimals, and take a square that reaches only $10^{{-15}}$ from
there, so that it misses the true point. The program {"refuses" if missed is None else "accepts"} that square.

**What the certificate trusts.** It relies on mpmath's interval versions of the four basic operations and the logarithm.
We have not proved that logarithm correct, but our tests compare it with Python's correctly rounded `decimal` one.
Newton's method only suggests where to put the square.
""")

# %% [markdown]
r"""
## The worst case is the limit

By Theorems A and B, the stationary point is the only peak of $F_0(a, b^*)$ in $a$, and the only trough of $F_0(a^*, b)$
in $b$. So it is a saddle point. We also borrow two of the paper's results. Each proof has a small slip, which
[the list of misprints](claims.md#misprints) repairs.

- **The paper's Theorem 4.3** says that each MCR has [a unique saddle point](saddle_points.md), with the capacity
  $c_\times(p)$, the slope $s_\times(p)$ and the value $F_p$. The two conjectures that it assumes are now Theorems A
  and B.
- **The paper's Lemma 4.4** says that $\Gamma(b/p, p, ap)$ is [within a multiple of $p$](asymptotics.md) of
  $\Gamma_0(a, b)$. That multiple is bounded while $a$ and $b$ stay in a compact set.

:::{admonition} Our Theorem D: the paper's Conjecture 4.3 holds
:class: our-result
:name: theorem-limit

$F_p \ge F^*$ for every $0 < p < 1$. As $p \to 0$,

$$
\begin{aligned}
F_p &\to F^*, \\
s_\times(p)/p &\to a^*, \\
p\,c_\times(p) &\to b^*.
\end{aligned}
$$
:::

**The idea.** Theorem C gives the inequality. For the limits, the danger is that the saddle point runs off to where
the paper's lemma says little. It cannot, because a function with a single peak that has begun to fall never rises
again. So what happens near $(a^*, b^*)$ controls what happens far away.

**Proof.** Write $f_p(a, b) = F(b/p, p, ap)$, and let $(a_p, b_p)$ be its saddle point. By the paper's lemma,
$f_p \to F_0$ uniformly on compact sets. Fix a small $\varepsilon > 0$.

1. *The lower bound.* By Theorem C, the slope $1 - q^{a^*}$ has at every capacity a factor of at least $F_0(a^*, pc)$,
   which is at least $F^*$. The slope $s_\times(p)$ has the best worst case of all slopes, so $F_p \ge F^*$.
2. *The value.* For small $p$, both values $f_p(a^* \pm \varepsilon, b^*)$ are below $F^*$ and below $f_p(a^*, b^*)$. By
   Theorem A, the peak of $f_p(\cdot, b^*)$ then lies within $\varepsilon$ of $a^*$. The convergence is uniform there,
   so the height of that peak tends to $F^*$. The adversary may choose $b^*$, so $F_p$ is at most that height. With step
   1, this gives $F_p \to F^*$.
3. *The slope.* The slope $a_p$ earns at least $F_p$ against every $b$, so $f_p(a_p, b^*) \ge F^*$. By step 2,
   $f_p(\cdot, b^*)$ is that high only within $\varepsilon$ of $a^*$.
4. *The capacity.* No slope earns more than $F_p$ against $b_p$, so $f_p(a^*, b_p) \le F_p$. Both $F_p$ and
   $f_p(a^*, b^*)$ tend to $F^*$, while the two values $f_p(a^*, b^* \pm \varepsilon)$ have limits above $F^*$. If $b_p$
   were more than $\varepsilon$ from $b^*$, then for small $p$ the function $f_p(a^*, \cdot)$ would have a hump between
   $b^*$ and $b_p$. Theorem B forbids that. ∎
"""

# %% tags=["hide-input"]
scaled_slopes, means, tiny = np.linspace(1.3, 3.3, 60), np.linspace(0.7, 4.2, 60), 1e-12
surface = eh.nominal_factor(means[:, None] / tiny, tiny, scaled_slopes * tiny)
ps = np.array([0.5, 0.4, 0.3, 0.2, 0.1, 0.03])
path = eh.factor_saddle(ps)
points = np.c_[path.slope / ps, ps * path.capacity]

fig, ax = panels(height=3.8)
levels = np.linspace(-0.012, 0.012, 13)
filled = ax.contourf(means, scaled_slopes, (surface - f_star).T, levels, cmap="PuOr", extend="both")
fig.colorbar(filled, label="$F_0 - F^*$", ticks=[-0.01, 0, 0.01])
ax.plot(points[:, 1], points[:, 0], "o:", color=BLACK, markerfacecolor="white", label="saddle at the MCR $p$")
for ratio, (a, b) in zip(ps[::2], points[::2], strict=True):
    ax.annotate(f"$p = {ratio}$", (b, a), (7, 5), textcoords="offset points", bbox={"color": "white", "pad": 1})
ax.plot(b_star, a_star, "*", color=BLACK, markersize=11, label="the limit's saddle")
ax.set(xlabel="mean arrival $b$ (SNR)", ylabel="scaled slope $a$")
ax.grid(False)
figure(
    "limit",
    fig,
    """The limiting factor falls away above and below the star, and rises to its left and right. For small $p$ the
    surface $f_p$ has nearly the same shape, which traps its saddle point near the star.""",
    alt="A contour map of the limiting factor around its saddle, with the saddles of smaller MCRs closing in on it.",
)

# %% [markdown]
r"""
## What the new slope earns

The slope $1 - (1-p)^{a^*}$ from that proof is useful in itself. It defines our **guaranteed linear policy**, which is
`"guaranteed-linear"` in `ehlib`.

:::{admonition} Our Corollary E: a guaranteed factor, without a search
:class: our-result
:name: corollary-guarantee

Let the arrivals be i.i.d., with any distribution whose MCR is $0 < p < 1$, and let the channel be static. At every
capacity, the slope $1 - (1-p)^{a^*}$ earns at least $F^*$ times the optimum.
:::

**Proof.** The policy earns at least the floor, and the optimum is at most the ceiling. By the first step in the proof
of Theorem D, the floor is at least $F^*$ times the ceiling. ∎

At a high signal-to-noise ratio (SNR), a third of the throughput is many nats, so we also bound the gap.

:::{admonition} Our Corollary F: a guaranteed gap
:class: our-result
:name: corollary-gap

For all $c > 0$, $0 < p < 1$ and $a > 0$, the slope $s = 1 - q^a$ has a nominal gap $G = r(pc) - \Gamma$ with

$$
G \le \tfrac12(a - \log a).
$$ (proofs-gap)

So under the hypotheses of Corollary E, the guaranteed linear policy falls short of the optimum by at most
$\tfrac12(a^* - \log a^*)$ nats.
:::

**Proof.** Put $b = pc$ and $Y = \log(aU^a)$. The mean of $\log U$ is $-1$, so the mean of $Y$ is $\log a - a$. The
function $r(be^y)$ is convex in $y$. By Theorem C and then Jensen's inequality,

$$
\Gamma \ge \mathbb E\,r(be^Y) \ge r(\kappa b),
$$

where $\kappa = ae^{-a}$. As $\kappa < 1$, we have $1 + \kappa b \ge \kappa(1 + b)$. Taking logarithms gives
$r(\kappa b) \ge r(b) + \tfrac12\log\kappa$, which is {eq}`proofs-gap`. ∎

We check both corollaries on a wide grid.
"""

# %%
ps = np.geomspace(1e-6, 0.99, 25)[:, None]
cs = np.geomspace(1e-4, 1e20, 200) / ps
factors = eh.nominal_factor(cs, ps, eh.guaranteed_slope(ps))
gaps = eh.nominal_gap(cs, ps, eh.guaranteed_slope(ps))

a = float(square.a.mid)
print(f"least factor:  {factors.min():.9f}")
print(f"Corollary E:   {float(square.factor.mid):.9f}")
print(f"greatest gap:  {gaps.max():.9f}")
print(f"Corollary F:   {(a - np.log(a)) / 2:.9f}")

# %% [markdown]
r"""
The grid comes very close to both bounds. The paper finds the same two numbers for its capacity-agnostic
multiplicative-factor optimal (*factor linear*) policy, whose slope takes a search.
"""

# %% tags=["hide-input"]
ps = np.linspace(0.001, 0.99, 40)
least = {
    "factor-linear": eh.factor_saddle(ps).factor,
    "guaranteed-linear": paper.least_factor(ps, eh.guaranteed_slope(ps))[1],
    "fixed-fraction": 1 / (2 - ps),  # its nominal factor as c → 0, where that is least
}
notes = {"factor-linear": "the paper's", "guaranteed-linear": "ours", "fixed-fraction": "the slope $p$"}

fig, ax = panels(height=4.5, width=4.8)
for name, factor in least.items():
    ax.plot(ps, 100 * factor, **policy_style(name) | {"label": f"{policy_label(name)} ({notes[name]})"}, linewidth=2.2)
ax.axhline(100 * f_star, color=GREY, linewidth=1)
ax.annotate(f"{f_star:.1%}", (1, 100 * f_star), (0, 4), textcoords="offset points", ha="right")
ax.text(1, 50, "i.i.d. arrivals,\nstatic channel", ha="right", style="italic")
ax.set(
    title="Least nominal factor over all capacities",
    xlabel="MCR $p$ (clipped mean arrival ÷ capacity)",
    ylabel="guaranteed % of the optimum",
)
figure(
    "guarantee",
    fig,
    f"""Each policy's nominal factor at its worst capacity. No slope has a higher curve than the factor linear one. The
    guaranteed linear policy is at most {100 * np.max(least["factor-linear"] - least["guaranteed-linear"]):.1f}
    percentage points below it, and both stay above {f_star:.1%}.""",
    alt="The least nominal factor against the MCR: two close curves above that of the fixed-fraction policy.",
    legend=1,
)

# %% [markdown]
r"""
To see how our policy does on ordinary distributions, we run it on the settings of
[the paper's simulations](simulations.md). A policy's **loss** is the percentage by which it falls short of the optimum.
"""

# %% tags=["hide-input"]
policies = ["guaranteed-linear", "factor-linear", "fixed-fraction"]
static = eh.compare(paper.systems(fading=["static"]), policies, tolerance=1e-4)
fading = eh.compare(paper.systems(fading=["rayleigh"]), policies, tolerance=1e-3)
losses = paper.summarize(static).join(paper.summarize(fading))
average, maximum = losses["static average"], losses["static maximum"]
losses = losses.rename(index=policy_label, columns=str.capitalize)
table(
    "table-iv-row",
    losses.rename_axis("Policy").reset_index(),
    f"""A row of our own for the paper's Table IV, with two of its policies. The losses are in percent, on a static
    channel, and good to {static.loss_error.max():.2f}. The CSV adds those under Rayleigh fading, good to
    {fading.loss_error.max():.1f}.""",
    dict.fromkeys(losses, ".2f"),
    shown=["Policy", "Static average", "Static maximum"],
)
kept = (average["fixed-fraction"] - average) / (average["fixed-fraction"] - average["factor-linear"])
say(f"""
On a static channel the guaranteed linear policy loses {average["guaranteed-linear"]:.2f}% on average, and at most
{maximum["guaranteed-linear"]:.2f}%. On average it keeps {kept["guaranteed-linear"]:.0%} of what the
factor linear policy gains over the fixed-fraction policy.
""")

# %% [markdown]
r"""
## What is checked, and what stays numerical
"""

# %% tags=["hide-input"]
checked = paper.check_identities()
if failed := [name for name, held in checked.items() if not held]:
    raise AssertionError(f"SymPy does not confirm: {'; '.join(failed)}")
table(
    "identities",
    [{"Identity": name, "Confirmed": held} for name, held in checked.items()],
    f"SymPy confirms the algebra above, as {len(checked)} identities; the build fails if it does not.",
    shown=[],
)

# %% [markdown]
r"""
These statements remain numerical findings, with no proof here or in the paper.

- The guarantee $F_p$ increases with $p$. Theorem D shows only that it never falls below its limit.
- The factor linear policy's nominal gap is greatest as $p \to 0$ (the paper's Theorem 4.8). Corollary F covers our
  slope, and not $s_\times$.
- [The cost of linearity](optimal_slopes.md) on Bernoulli arrivals, and the errors of the two approximate slopes, are as
  small as the searches found.

## Exercise

The fixed-fraction policy is the case $a = 1$ of Theorem C. Use this to prove its two guarantees: its
nominal factor is at least $\tfrac12$, and its nominal gap is at most $\tfrac12$ nat.
Can another value of $a$ give a smaller bound on the gap?
"""

# %% [markdown] tags=["solution"]
r"""
For $a = 1$ the slope is $1 - q = p$. Theorem C gives $\Gamma(c, p, p) \ge \mathbb E\,r(bU)$, with $b = pc$. As $r$ is
concave and $r(0) = 0$, we have $r(bU) \ge U\,r(b)$. The mean of $U$ is $\tfrac12$, so $\Gamma \ge \tfrac12 r(b)$.

For the gap, put $a = 1$ in {eq}`proofs-gap`, which gives $\tfrac12$. The derivative of $a - \log a$ is $1 - 1/a$, so
$a = 1$ gives the least bound of all. Raising $a$ to $a^*$ buys a better factor at the price of a larger gap.
"""

# %% [markdown]
r"""
## What to take away
"""

# %%
say(rf"""
- The floor has one peak in the slope, and the nominal factor has one trough in the capacity.
- The slope $1 - (1-p)^a$ never earns less than the limit of rare arrivals does. That is why rare arrivals are the worst
  case, and why the paper's {f_star:.1%} needs no conjecture.
- With $a = a^*$, that slope is a formula to use in practice. For i.i.d. arrivals on a static channel, it earns at least
  {f_star:.1%} of the optimum, and loses at most {gap_bound:.5f} nats.

These guarantees compare a policy with the ceiling, which even the optimal policy need not reach.
[The competitive ratio](true_loss.md) compares it with the optimum itself.
""")
