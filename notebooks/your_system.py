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
# Your own system

**The question.** In each time slot, your transmitter takes in its harvest and spends a fixed fraction of its battery,
the **slope**. The paper chooses the slope for independent, identically distributed (i.i.d.) arrivals, but a real
harvest has days and nights. Which slope should you program?

Here, as in the paper, an empty battery does no harm. **A device that draws power while it sleeps** can die on this
advice, so take it to [Your own node](your_node.md).
"""

# %% tags=["parameters"]
trace = None  # The path of a harvest log. With neither trace nor law, a year of hourly sunlight is used.
law = None  # In place of a log, the arrivals' distribution, such as exponential(200) or gamma(2, 0, 90), in your units.
capacity = 10000.0  # The battery's capacity, in the units of the log or the distribution.
scale = 0.01  # The signal-to-noise ratio that one of those units buys when it is spent in one slot.
fading = "static"  # The channel: static, rayleigh, or the distribution of its power gain, such as gamma(2, 0, 0.5).
slots_per_day = None  # The slots in a day, for a log with no clock; 1 leaves out the daily schedule and daily slots.
column = None  # The log's energy column, if several could be.
negative = "refuse"  # What to do with small negative readings in the log.
missing = "refuse"  # What to do with gaps, sentinels such as -9999, and skipped slots.
decimal = None  # The log's decimal mark, if the file leaves it in doubt.
readings = None  # Whether the log's rows are the energy of a slot, a power, or a meter's running total.
slot = None  # The length of a slot, if it should differ from the log's own step.
header = None  # The line of the log's header, if it is not found; 0 for none.
time = None  # The log's column or columns of time, if they are not found; False takes the rows as they stand.
time_format = None  # The strptime format of the log's times if they are not understood, or their unit, such as ms.
seed = 0  # The seed with which the log is shuffled, as a control.

# %%
from datetime import timedelta

import numpy as np
import pandas as pd

import ehlib as eh
from ehlib.publish import (
    BLACK,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    Advice,
    begin,
    escape,
    figure,
    further_tables,
    load_harvest,
    panels,
    policy_label,
    policy_style,
    progress,
    say,
    share,
    significant,
    sunlight_scores,
    table,
)

mine = load_harvest(**begin("your_system", globals()))
system, log, day = mine.system, mine.log, mine.slots_per_day
advice = Advice(mine) if log else None
on_sample = not (trace or law)

SCHEDULE = "daily schedule"
SINGLE_SLOPES = ["greedy", "maximin-linear", "best slope"]
STYLES = {
    "greedy": policy_style("greedy", marked=True),
    "maximin-linear": policy_style("maximin-linear", marked=True),
    "best slope": {"color": PURPLE, "linestyle": "--", "marker": "D", "label": "best slope"},
    SCHEDULE: {"color": GREEN, "linestyle": "-", "marker": "s", "label": SCHEDULE},
}
FEW_FILLS = 10  # below this many batteries of harvest, the two ends of a log can shift a score by several percent
MUCH_CLIPPED = 0.05  # the part of a log that may be clipped before the page warns of it


def percent(fraction):
    return f"{significant(100 * fraction, 3)}%"


def rounded_down(fraction):
    """A lower bound as a percentage."""
    return f"{np.floor(1000 * fraction + 1e-9) / 10:.1f}%"


def minus(number):
    return number.replace("-", "−")


def mcr_of(model):
    return min(model.mcr, 1 - 1e-9)  # the paper's formulas need p < 1


def slope_of(name, model):
    return eh.policy(name, model)(1.0)  # what a linear policy spends of one unit


def clipped(size):
    """The part of the log's energy that is lost because single arrivals exceed a capacity."""
    return np.maximum(mine.trace - size, 0).sum() / mine.trace.sum()


# The paper's model, in which the arrivals are i.i.d.
c, p = system.capacity, mcr_of(system)
static, received = system.channel.is_static, c * system.mean_gain  # a full battery's mean SNR
LINEAR = ["greedy", "maximin-linear", "fixed-fraction", "factor-linear", "guaranteed-linear"]
RCA = ["rca-maximin", "rca-fixed-fraction", "rca-factor", *([] if static else ["rca-tuned"])]
slopes = {name: slope_of(name, system) for name in LINEAR}
nominal = {name: 100 * eh.nominal_factor(received, p, s) for name, s in slopes.items()}
nominal["maximin"] = nominal["maximin-linear"]
tolerance = 1e-5 if p > 1e-3 else 1e-4  # a battery that takes thousands of slots to fill is harder to solve
results = eh.compare(system, [*nominal, *RCA], tolerance=tolerance).set_index("policy")
loss = results.loss.clip(lower=0)

# %% tags=["hide-input"]
units = f"""a battery of {capacity:,.10g} in the same units. One unit, spent in one slot, buys a signal-to-noise ratio
(SNR) of {scale:g}, the **scale**."""


def advise_on_law():
    say(f"**The answer.** Spend **{percent(slopes['maximin-linear'])} of the battery's charge in each slot**.")
    say(f"That is for i.i.d. arrivals with the distribution {escape(mine.name)}, and {units}")
    threshold = eh.greedy_threshold(system.arrivals)
    greedy = "with your battery" if c <= threshold else f"up to a capacity of {significant(threshold / scale)}"
    say(f"""
    - This is the paper's maximin linear policy. Its data rate, or **throughput**, is
      {100 - loss["maximin-linear"]:.1f}% of the most that any policy can earn without seeing the future.
    - On a static channel, one with no fading, spending everything at once is optimal {greedy}.
    - If you are unsure of the scale, spend {percent(slopes["factor-linear"])}. On a static channel, that is sure of
      {rounded_down(eh.factor_saddle(p).factor)} of the optimum at any scale.
    """)


def advise_on_fading():
    best = loss[RCA].idxmin()
    say(f"""
    A transmitter that knows each slot's gain can use a robust clipped affine (RCA) policy. With i.i.d. arrivals on your
    channel, the {policy_label(best)} policy loses {loss[best]:.1f}% of the optimum, and the maximin linear policy
    {loss["maximin-linear"]:.1f}%. **At a low SNR, the paper's RCA policies can lose half of the optimum;** see
    [the chapter on fading](fading.md) and its tuned policy.
    """)


def why_no_schedule():
    if advice.gain is not None:
        effect = f"{abs(advice.gain):.2%} {'more' if advice.gain >= 0 else 'less'}"
        effect = "the same amount of" if effect.startswith("0.00%") else effect
        return f"""A daily schedule, with a slope for each hour, would carry {effect} data. We advise one only if it
        gains at least {advice.worthwhile_gain:.0%}."""
    if day == 1 and log.slots_per_day != 1:
        return "No daily schedule was tried, because `slots_per_day` is 1."
    if log.step and log.step >= timedelta(days=1):
        return "A slot lasts a day or more, so the slope cannot change with the time of day."
    if day:
        return "No daily schedule was tried, because the log has too few whole days of harvest."
    if log.step:
        return "No daily schedule was tried, because the slots do not make up whole days, or some were dropped."
    return "The log has no clock, so no daily schedule was tried. To try one, set `slots_per_day`."


def verdict():
    spend = f"{percent(advice.slopes[advice.single][0])} of the battery's charge in each slot"
    if advice.choice == SCHEDULE:
        return f"""**Program the daily schedule** below, whose slope changes with the hour. It carries {advice.gain:.1%}
        more data than any single slope that we tested. If you can store only one number, spend **{spend}**."""
    if not advice.split:
        return f"""This log is **too short to hold anything out** for a test, or its harvest comes in too few slots. As
        a first guess, spend {spend}."""
    return f"Spend **{spend}**. No other single slope did better in our test. {why_no_schedule()}"


def warn_of_the_models_limits():
    if clipped(c) > MUCH_CLIPPED:
        say(f"""
        **Clipping discards {clipped(c):.1%} of this log's energy,** for a slot's harvest must fit into the battery
        before any is spent. If your device transmits while it charges, use shorter slots or
        [Your own node](your_node.md).
        """)
    if (fills := np.minimum(mine.trace, c).sum() / c) < FEW_FILLS:
        say(f"""
        The whole log could fill this battery only {significant(fills, 2)} times. The test starts empty and gives no
        credit for what is left, which favours large slopes.
        """)
    if not static:
        say("""
        The advice, the scores and the figures **assume a static channel** with a gain of 1. Only the losses with
        i.i.d. arrivals allow for your channel.
        """)


def advise_on_log():
    say(f"**The answer.** {verdict()}")
    sample = "a typical year of hourly sunlight in Greensboro, North Carolina, in Wh/m² (NREL TMY3, station 723170),"
    yours = f"the column “{escape(log.column)}” of the log {escape(mine.name)},"
    say(f"That is for {sample if on_sample else yours} and {units}")
    if readings == "power" and log.step:
        hours = log.step / timedelta(hours=1)
        say(f"""
        The log is read as power, in slots of {hours:.4g} h, so your full battery could supply
        **{significant(capacity * hours)} of the column's units for one hour**.
        """)
    warn_of_the_models_limits()
    if advice.split:
        tested = f"on {advice.split.unit} of the log that it was not fitted to"
    else:
        tested = "on the slots that it was fitted to, which flatters it"
    table(
        "advice",
        [
            {
                "Candidate": name,
                "Slope": advice.slopes[name][0] if name != SCHEDULE else None,
                "Score (%)": 100 * earned / advice.offline,
                "Throughput (nats)": earned,
            }
            for name, earned in sorted(advice.earned.items(), key=lambda item: -item[1])
        ],
        f"""Each candidate's data rate {tested}, as a percentage of what perfect foresight earns. The maximin linear
        slope is the paper's, the best slope is fitted to the log, and greedy spends everything.""",
        {"Candidate": policy_label, "Slope": lambda s: significant(s, 3), "Score (%)": ".1f"},
        shown=["Candidate", "Slope", "Score (%)"],
    )


if log:
    advise_on_log()
else:
    advise_on_law()
if not static:
    advise_on_fading()
if on_sample:
    say(r"""
    For this page on your own log or distribution, [install ehlib](rerunning.md) and run one of these:

    ```bash
    ehlib run your_system -p trace roof.csv -p capacity 2000 -p scale 0.02
    ehlib run your_system -p law "exponential(3)" -p capacity 20 -p scale 1
    ```
    """)

# %% [markdown]
r"""
## From your units to the paper's

[The model](formulation.md) measures energy by the SNR that it buys in one slot. Its static channel is the quasi-static
additive white Gaussian noise (AWGN) channel, on which spending $u$ carries $\frac12 \log(1 + u)$ nats per real channel
use. The **throughput** is the mean of that over the slots. For bit/s at a bandwidth $W$, multiply it by $2W/\log 2$.

Suppose that one unit of your log puts $e$ joules into the antenna during a slot of $T$ seconds. The path has a mean
gain $g$, and the receiver adds $N$ watts of noise. Then

$$
\text{scale} = \frac{e}{T}\cdot\frac{g}{N}.
$$

This solar sensor, with a log in Wh/m², gives the chapter's defaults.
"""

# %%
area, efficiency = 10e-4, 0.1  # a 10 cm² panel; from sunlight to antenna
seconds, bandwidth = 3600, 100e3  # in a slot; hertz
gain = 10 ** (-130 / 10)  # a path loss of 130 dB
noise = 1e-20 * bandwidth  # watts, at -170 dBm/Hz

joules = 3600 * area * efficiency  # from 1 Wh/m²
print(f"scale: {joules / seconds * gain / noise:g}")
print(f"capacity of a 1 Wh battery: {3600 / joules:g}")

# %% [markdown] tags=["details"]
r"""
**What was read**

Check that this is the harvest you meant. [Trace files](trace_files.md) explains the options that change it.
"""

# %% tags=["details", "hide-input"]
MOST_POINTS = 400  # in the plot of the log


def elapsed(slots):
    """A number of slots in the unit of time that suits the log, and the name of that unit."""
    if not log.step:
        return slots, "slots"
    unit = "days" if log.step * log.energies.size > timedelta(days=3) else "hours"
    return slots * (log.step / timedelta(**{unit: 1})), unit


def show_log():
    energies = log.energies
    width = -(-energies.size // MOST_POINTS)
    if day and width > max(day / 8, 1):  # a point that covered part of a day would draw false ripples
        width = -(-width // day) * day
    edges = np.r_[0 : energies.size : width, energies.size]
    times, unit = elapsed(edges)
    fig, ax = panels(height=2.7)
    if width > 1:
        peaks = np.maximum.reduceat(energies, edges[:-1])
        ax.stairs(peaks, times, fill=True, color=ORANGE, alpha=0.45, label="greatest")
    means = np.add.reduceat(energies, edges[:-1]) / np.diff(edges)
    ax.stairs(means, times, baseline=None, color=BLACK, linewidth=0.9, label="mean")
    ax.set(xlabel=f"{unit} since the log began", ylabel="harvest in a slot\n(the log's units)", ylim=(0, None))
    pooled = f", as the greatest and the mean of every {width:,} slots" if width > 1 else ""
    figure(
        "log",
        fig,
        f"The log{pooled}. A spike, a long gap or a steady climb can mean a wrong column or option.",
        alt="The harvest in a slot against time, over the whole log.",
        legend=2 if width > 1 else 0,
    )


if log:
    summary = {"Item": [label.capitalize() for label in log.summary], "What was read": log.summary.values()}
    table("read", summary, "The log in brief.", {"What was read": escape})
    show_log()
else:
    mean = significant(system.arrivals.mean_energy / scale)
    say(f"No file was read. The arrivals are i.i.d. draws from {escape(mine.name)}, whose mean is {mean}.")

# %% [markdown]
r"""
## How a log's slopes are tested

`eh.best_slopes` fits one slope to a log, or a **daily schedule** with a slope for each hour. More slopes always fit at
least as well, even when they only learn the log's accidents. So we fit on every other week, and replay the policy on
the **held-out** weeks. The benchmark is the **offline optimum**, the throughput with perfect foresight.
"""


# %%
def held_out_score(hourly, c, period):
    """Fit `period` slopes on the even weeks, and score the odd weeks."""
    odd = np.arange(hourly.size) // (7 * 24) % 2 == 1
    fitted = eh.best_slopes(hourly[~odd], c, period)
    earned = eh.replay(hourly[odd], c, fitted).value
    return earned / eh.offline_optimum(hourly[odd], c).value


# %% [markdown]
r"""
The advice makes this test in both directions, and then fits the winner to the whole log. A log of under four weeks is
cut into days or blocks instead. The method is ours, model-written and not peer-reviewed. Its score is a measurement,
and guarantees nothing for a season or a site that the log has not seen.
"""


# %% tags=["hide-input"]
def show_schedule():
    say("""
    ## Why the hour matters

    When a refill is near, whatever the battery keeps would overflow. When it must last $k$ more slots, spending evenly
    means the slope $1/k$. So on sunlight the slope tends to be least around sunset, and to climb through the night.
    """)
    timetable, edges = advice.timetable(), np.linspace(0, 24, day + 1)
    typical = log.energies[: log.energies.size // day * day].reshape(-1, day).mean(axis=0)
    fig, (upper, lower) = panels(rows=2, height=4.6, sharex=True, height_ratios=[1, 2])
    upper.stairs(np.roll(typical, advice.first_slot), edges, fill=True, color=ORANGE, alpha=0.45)
    upper.set(ylabel="mean harvest\n(log's units)")
    lower.stairs(timetable["slope"], edges, baseline=None, color=GREEN, linewidth=1.6, label=SCHEDULE)
    lower.axhline(advice.slopes[advice.single][0], **STYLES[advice.single] | {"marker": "", "linestyle": "--"})
    clock = "the log's timestamp" if "time" in timetable else "time of day after the log's first row"
    lower.set(xlabel=f"{clock} (hours)", ylabel="slope", xticks=range(0, 25, 6), xlim=(0, 24))
    lower.set_ylim(0, 1.1 * max(*timetable["slope"], *advice.slopes[advice.single]))
    figure(
        "schedule",
        fig,
        "The schedule and the advised single slope, beneath the mean day's harvest.",
        alt="The mean harvest and the scheduled slope against the time of day, with the single slope as a level line.",
    )
    times = "The schedule starts at the log's first row."
    if "time" in timetable:
        times = """The schedule's times are the log's own, and do not shift for summer time. If its timestamps end their
        hours, 08:00 stands for 07:00 to 08:00."""
    table("schedule", timetable, times, shown=[])


if log and advice.gain is not None:
    show_schedule()


# %% tags=["hide-input"]
def show_sunlight():
    scores = sunlight_scores()
    say(f"""
    ## What more slopes buy on sunlight

    The paper ends by asking what more complex policies would gain. We repeat the test in {len(scores)} settings, with
    scales from {scores.scale.min():g} to {scores.scale.max():g}, capacities from {scores.capacity.min():,} to
    {scores.capacity.max():,} Wh/m², and a cloudier site, Sand Point in Alaska (NREL TMY3, station 703165).
    """)
    names = ["greedy", "running mean", "maximin linear", "best slope", SCHEDULE]
    mean, least, greatest = scores[names].mean(), scores[names].min(), scores[names].max()
    summary = pd.DataFrame({"Mean": mean, "Least": least, "Greatest": greatest})
    table(
        "sunlight",
        summary.reset_index(names="Policy"),
        """Held-out scores, in percent of the offline optimum. The running mean policy spends at a constant rate, which
        each midnight it moves halfway to the past day's mean harvest.""",
        dict.fromkeys(summary, ".1f"),
    )
    beaten = scores[scores["maximin linear"] < scores["greedy"]]
    say(f"""
    Fitting one slope adds {mean["best slope"] - mean["maximin linear"]:.1f} points to the paper's on average, and the
    clock adds {mean[SCHEDULE] - mean["best slope"]:.1f} more. A perfect forecast could add only another
    {100 - mean[SCHEDULE]:.1f}. In {len(beaten)} settings, all with at most {beaten.capacity.max():,} Wh/m², the paper's
    slope even loses to the greedy policy: what it saves in a sunny hour overflows in the next.
    """)
    share(sunlight_mean=f"{mean['maximin linear']:.0f}%")


if on_sample:
    show_sunlight()

# %% [markdown]
r"""
## Two further questions

Would another battery do better? We choose the slopes afresh at each capacity.
"""

# %% [markdown] tags=["details"]
r"""
**Sizing the battery**

A larger battery overflows less, and lasts through longer dark spells.
"""


# %% tags=["details", "hide-input"]
def predicted(arrivals, size):
    """The maximin linear policy's throughput and worst-case throughput, for i.i.d. arrivals on a static channel."""
    model = eh.System(size, arrivals)
    floor = eh.worst_case_throughput(size, mcr_of(model), slope_of("maximin-linear", model))
    return eh.throughput(model, "maximin-linear", tolerance=1e-4).value, floor


def if_independent(size, names, tolerance):
    """The optimum and some policies' throughputs, for i.i.d. arrivals on your channel."""
    names = names if static else [*names, "rca-maximin"]
    found = eh.compare(eh.System(size, system.arrivals, fading), names, tolerance=tolerance)
    return {"optimal": found.optimum[0], **dict(zip(found.policy, found.throughput, strict=True))}


def sized_on_law(size):
    return if_independent(size, ["maximin-linear", "fixed-fraction", "greedy"], tolerance)


def sized_on_log(size):
    found = advice if size == c else Advice(mine, size)
    prediction, floor = predicted(system.arrivals, size)
    others = {"advised": found.earned[found.choice], "independent prediction": prediction, "floor": floor}
    return {"offline optimum": found.offline, **found.earned, **others} | if_independent(size, ["fixed-fraction"], 1e-4)


sized = sized_on_log if log else sized_on_law
curves = pd.DataFrame([sized(size) for size in progress(mine.capacities, "capacities")])
curves.index = pd.Index(np.divide(mine.capacities, scale), name="Capacity")

fig, ax = panels(height=4.2)
if log:
    ax.plot(curves["offline optimum"], color=BLACK, label="offline optimum")
    for name in advice.earned:
        ax.plot(curves[name], **STYLES[name])
else:
    for name, curve in curves.items():
        ax.plot(curve, **policy_style(name, marked=True))
ax.axvline(capacity, color=GREY, linewidth=0.8)
ax.set(xscale="log", xlabel="capacity (your units)", ylabel="throughput (nats)")
figure(
    "sizing",
    fig,
    f"Throughput {'on the log' if log else 'on your channel'}. The vertical line is your battery.",
    alt="The throughput of the optimum and of several policies against the battery's capacity.",
)


def changed(ratio):
    return minus(f"{ratio - 1:+.1%}") if abs(ratio - 1) >= 0.001 else "less than 0.1%"


advised, own = curves["advised" if log else "maximin-linear"].to_numpy(), mine.capacities.index(c)
doubled = f", and doubling it by {changed(advised[own + 1] / advised[own])}" if own + 1 < advised.size else ""
halved = changed(advised[own - 1] / advised[own])
say(f"""
With the advice for each size, halving your battery changes the throughput by {halved}{doubled}. Sizing depends on the
length of a slot, since the battery takes in a slot's whole harvest before any is spent. So use your device's own slot.
""")
if log and (excess := clipped(mine.capacities[0])) > MUCH_CLIPPED:
    say(f"At the figure's left end, {excess:.1%} of the log's energy would not fit even an empty battery.")
assumed = "The columns after “advised” assume" if log else "Every column assumes"
table("sizing", curves.reset_index(), f"{assumed} i.i.d. arrivals.", shown=[])

# %% [markdown]
r"""
And what would the paper promise, if the arrivals were i.i.d.?
"""

# %% [markdown] tags=["details"]
r"""
**What the paper's model predicts**

On a static channel, the maximin linear policy would earn at least its worst-case throughput, or **floor**. That depends
only on the capacity and the **mean-to-capacity ratio** (MCR): the mean clipped arrival over the capacity.
"""


# %% tags=["details", "hide-input"]
def compare_orders(arrivals, size):
    prediction, floor = predicted(eh.Discrete(arrivals), size)
    shuffled = np.random.default_rng(seed).permutation(arrivals)
    return {
        "floor": floor,
        "predicted": prediction,
        "shuffled": eh.replay(shuffled, size, "maximin-linear").value,
        "true order": eh.replay(arrivals, size, "maximin-linear").value,
    }


def show_orders():
    orders = {"Your slots": compare_orders(mine.trace, c)}
    days = mine.trace[: mine.trace.size // day * day].reshape(-1, day) if day and day > 1 else np.empty((0, 0))
    if len(days) > 1 and days.any():
        orders["One decision a day"] = compare_orders(days.mean(axis=1), c / day)
    table(
        "orders",
        pd.DataFrame(orders).rename_axis("Throughput").reset_index(),
        "The maximin linear policy on a static channel. The prediction draws each slot independently from the log.",
        shown=["Throughput", "Your slots"],
        headings={"Throughput": "Case", "Your slots": "Throughput (nats)"},
    )
    shortfall = 1 - curves["maximin-linear"] / curves.floor
    failures = np.sum(shortfall > 1e-9)
    by = f", by up to {percent(shortfall.max())}" if failures else ""
    say(f"In the true order, it is below its floor at {failures or 'none'} of the {len(curves)} capacities tried{by}.")


def true_guarantee():
    """A sentence with the maximin linear policy's competitive ratio, or with the reason why there is none."""
    name = "competitive ratio, or [true guarantee](true_loss.md),"
    if not static:
        return f"Our {name} does not cover your fading channel."
    if p < system.mcr:
        return "Every arrival fills your battery, so the maximin linear policy spends everything and is optimal."
    if round(p, 12) < 0.01:
        return f"Our {name} is computed only for an MCR of at least 0.01."
    if not -30 <= round(mean_snr_db, 10) <= 40:
        return f"Our {name} is computed only for a mean SNR from −30 to 40 dB."
    found = eh.true_guarantee(c, p, tolerance=0.01)  # a finer grid takes seconds at a small MCR
    error = np.ceil(1000 * found.error) / 10
    return f"""The maximin linear policy's {name} is **{rounded_down(found.value)} of the optimum**, computed on a grid
    to within an estimated {error:.1f} points."""


def show_policies():
    snr = minus(f"{mean_snr_db:z.1f}")
    say(f"""
    Your MCR is {significant(system.mcr)}, and your mean SNR is {snr} dB. {true_guarantee()} Each guarantee needs
    independent arrivals from one distribution, and [can fail with memory](correlated.md).
    """)
    columns = {"Slope": slopes, "Guarantee (%)": nominal, "Throughput (nats)": results.throughput, "Loss (%)": loss}
    table(
        "policies",
        pd.DataFrame(columns).sort_values("Loss (%)", kind="stable").rename_axis("Policy").reset_index(),
        f"""Each policy's loss on your channel, from the online optimum of {significant(results.optimum.iloc[0])} nats.
        The nominal factor is the part of the optimum that the floor promises on a static channel. We know of none
        for the robust clipped affine (RCA) policies.""",
        {"Policy": policy_label, "Guarantee (%)": lambda x: rounded_down(x / 100)[:-1], "Loss (%)": ".2f"},
        shown=["Policy", "Slope", "Guarantee (%)", "Loss (%)"],
        headings={"Guarantee (%)": "Nominal factor (%)"},
    )


mean_snr_db = 10 * np.log10(p * received)
if log:
    show_orders()
show_policies()
further_tables(mine, slots_per_day, seed)

# %% [markdown]
r"""
## Exercise

Your estimate of the path loss may be 10 dB off, either way. How much does a slope that was chosen for your scale lose?
"""

# %% [markdown] tags=["solution"]
r"""
An error in the scale multiplies the harvest and the capacity alike, so the battery takes the same path and only the
reward changes. At a lower SNR the reward is more nearly linear: spending evenly matters less, and overflow more.
"""


# %% tags=["solution", "hide-input"]
if log:
    half = advice.split.sample(mine.trace, 0) if advice.split else mine.trace
    fitted = eh.best_slopes(half, c)


def lost_on_log(error):
    """What the best slope at your scale loses against the best at the true scale, on half of the log."""
    earned = eh.replay(error * half, error * c, fitted).value
    return 1 - earned / eh.best_slopes(error * half, error * c).value


def lost_on_law(error):
    """What the maximin linear slope for your scale loses of the highest floor at the true scale."""
    informed = eh.maximin_slope(error * c, p)
    wrong, right = eh.worst_case_throughput(error * c, p, [slopes["maximin-linear"], informed])
    return 1 - wrong / right


lost = lost_on_log if log else lost_on_law
say(f"""
With your battery, {"the best single slope" if log else "the floor of the maximin linear slope"} loses {lost(0.1):z.1%}
if the true scale is ten times smaller, and {lost(10):z.1%} if it is ten times larger. Another battery may lose more.
""")

# %% [markdown]
r"""
## What to take away

- The maximin linear slope has a guarantee for i.i.d. arrivals on a static channel. A real harvest is seldom i.i.d., so
  test a slope on parts of the log that it was not fitted to.
- On sunlight, with a battery that is small beside a day's harvest, a slope for each hour can gain much more than a
  better single slope.
"""
