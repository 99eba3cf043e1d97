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
# Waiting for a good channel

**The question.** Under fading, the paper's best policies are its robust clipped affine (RCA) ones. It tries them at
signal-to-noise ratios (SNRs) of 0 dB and more. Do they still work below that?
"""

# %% tags=["parameters"]
fading = "rayleigh"  # The channel: by name, or by the distribution of the power gain.
family = "uniform"  # The family of the arrivals in the figure.
nmcr = 0.01  # The mean arrival over the capacity in the figure.

# %%
import numpy as np
import pandas as pd

import ehlib as eh
from ehlib import paper
from ehlib.publish import begin, escape, figure, panels, policy_label, policy_style, progress, say, table

begin("fading", globals())
TOLERANCE = 1e-4  # of the solver, so that a loss is good to about 0.01 points
RIVALS = ["rca-maximin", "rca-factor"]
SNRS_DB = np.arange(-30, 31, 10)

sweep = paper.systems(nmcr, SNRS_DB, family, fading)
by_snr = eh.compare(sweep, ["maximin-linear", *RIVALS, "rca-tuned"], tolerance=TOLERANCE)
curves = by_snr.pivot_table("loss", "nsnr_db", "policy").clip(lower=0)


def with_tuned(system):
    """The losses of Table IV's policies on one system, and that of the tuned policy."""
    rows, _ = paper.solve_setting(system)
    loss = 100 * (1 - eh.throughput(system, "rca-tuned").value / rows.optimum[0])
    return pd.concat([rows[rows.policy.isin(paper.POLICIES)], rows[:1].assign(policy="rca-tuned", loss=loss)])


settings = paper.systems(fading=fading)
scored = pd.concat([with_tuned(system).assign(system=k) for k, system in enumerate(progress(settings, "settings"))])
losses = scored.groupby("policy", sort=False).loss.agg(Average="mean", Maximum="max").clip(lower=0)
losses = losses.loc[[*paper.POLICIES, "rca-tuned"]]
tuned, others = losses.loc["rca-tuned"], losses.drop("rca-tuned")
WORDS = {"static": "on the quasi-static AWGN channel", "rayleigh": "under Rayleigh fading"}
where = WORDS.get(fading, f"under fading with the gain {escape(fading)}")
untuned_worst, tuned_worst = curves[RIVALS].max().min(), curves["rca-tuned"].max()


def percent(loss):
    return f"{loss:.0f}%" if loss >= 10 else f"{loss:.1f}%"


# %%
say(f"""
**The answer.** We follow one harvest {where}, from {SNRS_DB[-1]} dB down to −{-SNRS_DB[0]} dB. The better
of the paper's two best RCA policies loses up to {percent(untuned_worst)} of the optimal throughput. With its one free
parameter tuned, the greatest loss is {percent(tuned_worst)}. In the paper's own settings the tuned policy loses
{tuned.Average:.2f}% on average.

This chapter is ours, not the paper's. Its results are measurements, and not a guarantee.
""")

# %% [markdown]
r"""
## Energy that waits meets a better gain

In each slot the transmitter sees the battery level $b$ and the power gain $\gamma$, and earns
$\frac12 \log(1 + \gamma u)$ nats by spending $u$. With $p$ the mean-to-capacity ratio (MCR), an RCA policy spends

$$
u = \frac{sb - (1 - p)/\gamma + 1/\hat\gamma}{1 - p + s},
$$ (fading-rca)

clipped to $[0, b]$. Here $s$ is a slope, and $\hat\gamma$ is the gain that the policy expects in later slots. The paper
sets $\hat\gamma$ to the mean gain.

At a low SNR the reward is nearly $\gamma u/2$, which is linear. So nothing is gained by spreading the energy out, and
it should all go into one good slot. Indeed {eq}`fading-rca` then empties the battery at the first gain above
$(1 - p)\hat\gamma$.

How good a slot is worth waiting for? Take Bernoulli arrivals, which fill the battery with probability $p$ in each slot
and so wipe out what was saved. A unit of energy that waits is worth some gain $\gamma_0$. It survives with probability
$1 - p$, and then takes the better of the new gain and waiting again:

$$
\gamma_0 = (1 - p)\, \mathbb{E} \max\{\gamma, \gamma_0\}.
$$ (fading-stopping)

This is a problem of **optimal stopping**, and $\gamma_0$ is its threshold. The policy should therefore expect
$\hat\gamma = \mathbb{E} \max\{\gamma, \gamma_0\}$, which is never below the mean gain. The rarer the arrivals, the
longer it can wait, and the more it should expect.

## Tuning the expected gain

At a higher SNR there is no such formula, so we borrow the paper's principle. It chooses its slope as the best on
Bernoulli arrivals, and we choose $\hat\gamma$ in the same way. The slope that goes with it is the maximin slope for the
capacity $\hat\gamma c$. This takes the capacity $c$, the MCR and the distribution of the gain, and nothing more about
the harvest.
"""

# %%
c, p = 1.0, 0.1
bursts = eh.System(c, eh.Bernoulli(p, c), fading)


def earned(expected_gain):
    s = eh.maximin_slope(expected_gain * c, p)

    def rca(b, gain):
        noise = 1 / np.maximum(gain, 1e-300)
        wanted = (s * b - (1 - p) * noise + 1 / expected_gain) / (1 - p + s)
        return np.clip(wanted, 0, b)

    return eh.throughput(bursts, rca, tolerance=1e-4).value


multiples = 2 ** np.arange(-0.5, 2.1, 0.5)  # of the mean gain
earnings = {k: earned(k * bursts.mean_gain) for k in multiples}
best = max(earnings, key=earnings.get)
print(f"expecting the mean: {earnings[1]:.4f} nats")
print(f"expecting {best:.1f} times it: {earnings[best]:.4f} nats")
print(f'"rca-tuned": {eh.throughput(bursts, "rca-tuned").value:.4f} nats')

# %% [markdown]
r"""
The last line is the library's policy, which searches a wider range more finely. Wu et al., from whom
[the RCA form comes](references.md#the-work-that-it-builds-on), learn such parameters online. We claim no priority.

## What the tuning is worth

The policy is tuned on Bernoulli arrivals, so a fair test uses others too.
"""

# %% tags=["hide-input"]
fig, ax = panels()
for name in ["maximin-linear", *RIVALS, "rca-tuned"]:
    width = 3 if name == RIVALS[0] else 1.6  # so that it shows beneath the other
    ax.plot(curves.index, curves[name], linewidth=width, **policy_style(name, marked=True))
ax.axvspan(0, SNRS_DB[-1], color="grey", alpha=0.08, linewidth=0)
ax.set(xlabel="nominal SNR (dB)", ylabel="loss (% of the optimum)", xticks=SNRS_DB, ylim=(0, None))
figure(
    "loss",
    fig,
    f"""Loss against SNR {where}, for {family.replace("bern", "Bern")} arrivals whose mean is {nmcr:g} of the capacity.
    The paper's range of SNRs is shaded.""",
    alt="Loss against SNR for the maximin linear policy, the paper's two best RCA policies, and the tuned one.",
)

table(
    "table-iv",
    losses.reset_index(names="Policy"),
    f"""Percentage losses {where} in the {len(settings)} settings of the paper's Table IV, all recomputed, with the new
    row last. The Lyapunov policy applies to only some of them.""",
    {"Policy": policy_label, "Average": "{:.3f}".format, "Maximum": "{:.3f}".format},
)
by_setting = scored.pivot_table("loss", "system", "policy")
behind = by_setting["rca-tuned"] - by_setting[RIVALS].min(axis=1)
MARGIN = 0.01  # points, within which two losses count as equal
leads = [kind.lower() for kind in losses if tuned[kind] < others[kind].min() - MARGIN]
ranking = f"has the least {' and the least '.join(leads)} loss" if leads else "leads neither column"
exceptions = f"In {(behind > MARGIN).sum()} of the settings one of the paper's two best RCA policies does better"
say(f"""
The tuned policy {ranking}. {f"{exceptions}, by up to {behind.max():.1f} points." if behind.max() > MARGIN else ""}
We have not shown that Bernoulli arrivals are its worst case, as they are for a linear policy.
""")

# %% [markdown]
r"""
## Exercise

Under Rayleigh fading, show that {eq}`fading-stopping` becomes $p\gamma_0 = (1 - p)e^{-\gamma_0}$. Then check that at a
very low SNR the tuned policy starts to spend at $\gamma_0$.
"""

# %% [markdown] tags=["solution"]
r"""
The gain is exponential with mean 1, so $\mathbb{E} \max\{\gamma, \gamma_0\} = \gamma_0 + e^{-\gamma_0}$. Hence
$\gamma_0 e^{\gamma_0} = (1 - p)/p$, which Lambert's $W$ function solves.
"""

# %% tags=["solution"]
from scipy.special import lambertw

faint = eh.System(1e-5, eh.Bernoulli(p, 1e-5), "rayleigh")
gains = np.linspace(0, 5, 501)
spent = eh.policy("rca-tuned", faint)(faint.capacity, gains)
print(f"threshold {lambertw((1 - p) / p).real:.2f}")
print(f"the policy spends from {gains[spent > 0][0]:.2f}")

# %% [markdown]
r"""
## What to take away
"""

# %%
say(f"""
- **Under fading at a low SNR, a transmitter that can wait should expect a better gain than the mean.** The paper's
  RCA policies do not, and on our harvest they lose up to {percent(curves[RIVALS].max().max())} {where}.
- **One search sets that expectation.** The greatest loss of the policy `"rca-tuned"` is {percent(tuned_worst)} on that
  harvest, and {tuned.Maximum:.2f}% in the paper's settings.

[Your own model](your_model.md) builds other channels. [The next chapter](correlated.md) gives the harvest a memory.
""")
