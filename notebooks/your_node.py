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
# Your own node

**The question.** Your device lives on a harvest, and it draws power even while it sleeps. How much may its radio draw,
so that it sends the most data and is still alive in the morning?
"""

# %% tags=["parameters"]
trace = None  # The path of a harvest log. Without one, a year of hourly sunlight is used.
unit = None  # The log's unit, such as mW, J, W/m2 or lx. By default it is the one in the column's name, or else W/m2.
area = "5 cm2"  # The panel's area, for a log of power or energy per area. A bare number is in m².
efficiency = "12 %"  # The fraction of the light on the panel that reaches the store.
panel_power = None  # For a log in lux: what the panel delivers to the store at the given illuminance.
illuminance = None  # The light in which the panel delivers panel_power, such as 200 lx.
storage = None  # The usable energy of the store, in place of a capacitor. A bare number is in J.
capacitance = None  # The store's capacitance. With neither this nor storage, it is 1 F.
v_max = "5 V"  # The voltage of the capacitor when it is full.
v_min = "2 V"  # The voltage below which the node stops.
load = "16.5 uW"  # What is always drawn: sleep, sensing and leakage. A bare number is in W, as for every power.
circuit_power = 0  # What the radio draws merely to be on, in W or dBm.
max_power = "20 dBm"  # The most that the radio can draw, its circuit included; None for no limit.
snr = "0 dB"  # The receiver's signal-to-noise ratio at snr_power. A bare number is the ratio, not dB.
snr_power = "1 mW"  # What the radio draws beyond circuit_power to give that ratio.
bandwidth = "1 kHz"  # The channel's bandwidth. A bare number is in Hz.
tick = "1 min"  # The time between the node's decisions. A bare number is in s.
margin = 1.25  # The reserve, as a multiple of the most that the load needs in the log.
clock_error = "1 h"  # How far the node's clock may be fast or slow. A bare number is in s.
floor = 0.25  # The fraction of the load's largest need that is added to every reserve.
plan = None  # Which plan goes into the header: hourly or two numbers. By default, the one that is advised.
hold = "3 h"  # How long a reading may stand for the harvest when the log has no new row.
stamps = None  # Whether a timestamp marks the start or the end of its row.
start = None  # The time of day at which the log begins, such as 06:30, if its clock does not say.
step = None  # The time between the rows of a log that has no clock. A bare number is in s.
column = None  # The log's column of harvest, if several could be.
negative = "refuse"  # What to do with small negative readings in the log.
missing = "refuse"  # What to do with gaps, sentinels such as -9999, and skipped slots.
decimal = None  # The log's decimal mark, if the file leaves it in doubt.
readings = None  # Whether the log's rows are energies, powers, or a meter's running total. By default the unit says.
slot = None  # A step to which the log is resampled.
header = None  # The line of the log's header, if it is not found; 0 for none.
time = None  # The log's column or columns of time, if they are not found; False takes the rows as they stand.
time_format = None  # The strptime format of the log's times, if they are not understood.

# %%
import warnings

import numpy as np
import pandas as pd

import ehlib as eh
from ehlib.publish import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    NodeAdvice,
    begin,
    escape,
    figure,
    firmware_header,
    listing,
    load_node,
    panels,
    progress,
    say,
    share,
    significant,
    table,
    with_unit,
)

with warnings.catch_warnings(action="ignore", category=UserWarning):  # the answer gives the log's warning
    mine = load_node(**begin("your_node", globals()))
supply = mine.supply
tolerances = {"margin": margin, "clock_error": clock_error, "floor": floor, "averaged": True}
advice = NodeAdvice(mine.node, supply.power, supply.step, start=supply.start, **tolerances)
runs = advice.runs

plan_name = {"hourly": "hourly plan", "two numbers": "two numbers"}.get(plan, advice.choice)
program = advice.plans.get(plan_name) or advice.fit(plan_name)
hourly, tested, whole_log = plan_name == "hourly plan", runs[plan_name], advice.run(program)
is_lesson = False

HOUR, DAY = 3600, 86_400
NOTICEABLE = 0.05  # of the harvest
duration = supply.power.size * supply.step
tested_harvest = supply.power.mean() * (duration if advice.untested else duration // (14 * DAY) * 7 * DAY)
tested_on = "the log itself" if advice.untested else "the held-out weeks"


def bytes_a_day(run):
    return run.rate * bandwidth * DAY / 8


def percent_of_foresight(run):
    return 100 * run.rate / runs["foresight"].rate if runs["foresight"].rate else 100.0


def outage_in_words(run):
    return f"an outage for {significant(100 * run.outage, 2)}% of the time" if run.outage else "no outage"


def joules(value):
    return with_unit(value, "J")


def seconds(value):
    return with_unit(value, "s")


def show_firmware():
    say("""
    ## The firmware
    """)
    if hourly:
        covers = "covers, with less room for drift" if clock_error >= HOUR else "does not cover"
        say(f"""
        The hours are on **{escape(supply.clock)}**. Do not move the node's clock for summer time. It would then be an
        hour off, which your `clock_error` {covers}.
        """)
        simple = advice.plans["two numbers"]
        if simple.reserves[0] < mine.node.storage:
            pair = f"{joules(simple.reserves[0])} and {seconds(simple.time_constants[0])}"
            say(f"A node with no clock can use a single pair, {pair}. Set `plan` to `two numbers` for its header.")
    else:
        say("The two numbers are the same at all hours, so neither the time zone nor summer time matters.")
    columns = {
        "Hour": [f"{hour:02}:00" for hour in range(24)] if hourly else ["all"],
        "Reserve (J)": program.reserves,
        "Time constant (s)": program.time_constants,
    }
    if mine.capacitor:
        columns["Reserve (V)"] = np.sqrt(v_min**2 + 2 * program.reserves / mine.capacitor.farads)
    formats = {"Reserve (J)": joules, "Time constant (s)": seconds, "Reserve (V)": ".3f"}
    headings = {"Reserve (J)": "Reserve", "Time constant (s)": "Time constant", "Reserve (V)": "Volts at the reserve"}
    shown = [] if is_lesson else None
    table("plan", columns, f"The {plan_name}, fitted to the whole log.", formats, shown, headings=headings)
    measured = "the capacitor's voltage in millivolts" if mine.capacitor else "the usable energy in joules"
    caption = f"The {plan_name} as a C header. Its function takes the hour and {measured}."
    listing("plan.h", firmware_header(mine, program), "c", caption)


# %% tags=["sample"]
is_lesson = trace is None  # `ehlib run` leaves out the cells tagged "sample" once a parameter is set

# %% tags=["hide-input"]
if hourly:
    numbers = "[The hourly plan](#the-firmware) gives both numbers for each hour of the day."
else:
    reserve, time_constant = joules(program.reserves[0]), seconds(program.time_constants[0])
    numbers = f"Use a reserve of **{reserve}** and a time constant of **{time_constant}**."
limit = f", up to its limit of {with_unit(max_power, 'W')}" if max_power else ""
say(f"""
**The answer.** At intervals of {seconds(tick)}, measure the energy in store and let the radio draw
**(energy − reserve) / time constant**{limit}. Below the reserve, keep the radio off. {numbers}
""")

where = "On the log that it was fitted to" if advice.untested else "Fitted to half the weeks and run on the rest"
sample = "a typical year of sunlight in Greensboro, North Carolina (NREL TMY3, station 723170)"
say(f"""
{where}, such a rule sends **{with_unit(bytes_a_day(tested), "B")} a day**, with **{outage_in_words(tested)}**. That is
{percent_of_foresight(tested):.1f}% of what a node that knew the future could send, both at Shannon's rate. The store
holds {joules(mine.node.storage)}, the load is {with_unit(load, "W")}, and the harvest is
{f"the log {escape(supply.log.name)}" if trace else sample}.
""")

faults = advice.faults(program, mine.capacitor)
table(
    "faults",
    [
        {"Fault": fault, "Brown-outs": found.brown_outs, "Longest silence (s)": found.longest_silence}
        for fault, found in faults.items()
    ],
    f"""The {plan_name} on imperfect hardware, through all {seconds(duration)} of the log. In a brown-out, or outage,
    the store cannot meet the load. In a silence the radio sends nothing.""",
    {"Longest silence (s)": seconds},
    headings={"Longest silence (s)": "Longest silence"},
)

if any(found.brown_outs for found in faults.values()):
    say("**A fault can stop this node.** Raise `floor`, `margin` or `clock_error`, and the storage if need be.")
if plan_name != advice.choice:
    say(f"You chose the {plan_name}. We [advise](#which-rule-to-program) the {advice.choice}.")
if warning := supply.log.summary.get("warning"):
    say(f"**Check how the log was read.** In {escape(supply.log.name)}, {escape(warning)}.")
if supply.unit_assumed:
    say("The log names no unit, so **it was taken for sunlight on the panel**. If it is in lux or mW, set `unit`.")
if load and not advice.least_storage:
    say("**The harvest never falls below the load in this log.** If your node has dark spells, the log must show them.")
if advice.untested == "short":
    say(f"""
    **This log is too short to hold weeks out**, which takes four of them. So nothing here is tested: the log's own
    outage is zero by construction, and the data is flattered. The reserve covers only the dark spells in these
    {seconds(duration)}{", which may not include one whole night" if duration < 2 * DAY else ""}. Raise `margin`, or log
    for longer, in the darkest season.
    """)
if advice.untested == "uneven":
    say("""
    **No weeks could be held out**, because this node could not live on the even weeks alone or on the odd weeks alone.
    So nothing here is tested, and the node is close to its limit. Give it a larger store or more harvest.
    """)
if tested.outage:
    say("The held-out weeks needed more than the reserve, and so may the future. Consider a larger `margin`.")
if program.reserves.max() >= mine.node.storage:
    effect = "in some hours" if whole_log.rate else "at all"
    say(f"""
    **The reserve fills the whole store**, so the radio does not run {effect}. With your tolerances, the store should
    exceed {joules(advice.largest_reserve)}.
    """)
if mine.node.storage > NOTICEABLE * tested_harvest:
    say(f"""
    **The data is flattered by the store's first charge.** A test starts full, and all of its harvest is only
    {joules(tested_harvest)}. In the long run the radio has just the harvest to spend.
    """)
if np.maximum(supply.power - mine.node.storage / tick, 0).mean() > NOTICEABLE * supply.power.mean():
    say("A bright spell overfills the store between two decisions, so a shorter `tick` or a larger store would help.")
if supply.step > 2 * HOUR:
    say(f"""
    **The log's steps of {seconds(supply.step)} hide any shorter dark spell**, and may hide the nights. So the reserve
    allows for {seconds(2 * supply.step)} of darkness more than the log shows. A finer log would give a smaller one.
    """)
if advice.is_sampled:
    say("The log has so many ticks that the time constants are fitted to a sample. The reserves cover all of it.")
if advice.test_tick != tick:
    say(f"""
    To stay quick, the page runs the node with ticks of {seconds(advice.test_tick)}, which may understate its data. The
    header keeps your tick.
    """)
if not is_lesson:
    show_firmware()

# %% [markdown] tags=["sample"]
r"""
For your own device, [install ehlib](rerunning.md) and run a command like this one.

```bash
ehlib run your_node -p trace roof.csv -p unit W/m2 -p area "12 cm2" \
    -p storage "0.03 Wh" -p load "40 uW" -p max_power "14 dBm"
```
"""

# %% [markdown]
r"""
## The device and its log

Check that these are what you meant. [Trace files](trace_files.md) explains how a log is read.
"""

# %% tags=["hide-input"]
understood = {"Item": mine.understood.keys(), "What was understood": mine.understood.values()}
formats, headings = {"What was understood": escape}, {"What was understood": "Value"}
table("understood", understood, "The parameters, as they were read.", formats, headings=headings)

# %% [markdown]
r"""
## Why the paper's slope dies at night

The paper's transmitter draws nothing unless it sends. A real node has a **load** $L$ for sleeping, sensing and leaking,
and it stops when its store is empty.

So we add that load to the paper's model. Once in each **tick** of $T$ seconds, the node chooses its radio's power $P$.
With a harvest of $H$ watts, the battery **level** $B$ follows

$$
dB/dt = H - L - P,
$$ (node-level)

but stays between 0 and the storage. On an additive white Gaussian noise (AWGN) channel, the radio sends
$\log_2\big(1 + g\,(P - P_c)\big)$ bit/s/Hz. Here $P_c$ is its circuit power, and $g$ is the signal-to-noise ratio per
watt. Below its most efficient power, it sends in bursts.

A linear policy spends a fraction $s$ of the level in each tick, and $s$ is its **slope**. So it draws $P = B/\tau$,
with the **time constant** $\tau = T/s$. A capacitor holds $B = \frac12 CV^2$, which makes that $P = V^2/R$ with
$R = 2\tau/C$. **A slope is a resistor across the capacitor**, and after sunset it leaves nothing for the load.
"""

# %% [markdown] tags=["sample"]
r"""
Here are three slopes in a small solar sensor. The first is the paper's [maximin linear policy](optimal_slopes.md),
which expects independent arrivals, and so no nights.
"""

# %% tags=["sample"]
from ehlib.publish import sample_log

sensor = eh.Node(10.5, load=16.5e-6, snr_per_watt=1000, max_power=0.1)
sunlight = 5e-4 * 0.12 * eh.read_trace(sample_log())  # W; 5 cm² at 12%

capacity = sensor.storage / sensor.tick * sensor.snr_per_watt  # as an SNR
mcr = np.minimum(sunlight * sensor.tick / sensor.storage, 1).mean()
slopes = {
    "maximin": eh.Plan(0, sensor.tick / eh.maximin_slope(capacity, mcr)),
    "most data": eh.fit_plan(sensor, sunlight, 3600, hourly=False, margin=0),
    "τ = 4 h": eh.Plan(0, 4 * 3600),
}
for name, rule in slopes.items():
    run = eh.operate(sensor, rule, sunlight, step=3600)
    print(f"{name:9}: {run.rate:.2f} bit/s/Hz, {run.outage:.0%} outage")

# %% [markdown] tags=["sample"]
r"""
The slope that sends the most is steeper than the paper's, so it dies earlier each night. One that is gentle enough to
last until dawn wastes most of the day's harvest.
"""

# %% [markdown]
r"""
## The reserve, by one backward pass

The cure is to apply the slope only to the energy above a **reserve** $B_r$:

$$
P = \max(B - B_r,\ 0)\,/\,\tau.
$$ (node-rule)

Let the **need** be the energy that the load requires from time $t$ on, if the radio stays off:

$$
N(t) = \max_{u \ge t} \int_t^u (L - H).
$$ (node-need)

One pass backward through the log finds it. The largest need is also the least storage that survives the log.
"""

# %% tags=["sample"]
need = largest_need = 0
for harvest in sunlight[::-1]:
    need = max(need + (sensor.load - harvest) * 3600, 0)
    largest_need = max(largest_need, need)
print(f"the longest night needs {largest_need:.2f} J")

# %% [markdown]
r"""
:::{admonition} Our Theorem N: a reserve that covers the need prevents an outage
:class: our-result

Let the store start full and hold at least the largest need of a log. The ticks may begin at any times. Suppose that
each draws at most {eq}`node-rule`, with $\tau \ge T$ and with $B_r \ge N(t)$ at every time $t$ in that tick. Then that
log has no outage.
:::

**Proof.** We show by induction on the ticks that $B \ge N$ throughout. For a time $t$ in a tick, let $u$ be the last
moment since the tick began at which the store was full, or else the tick's start. As $\tau \ge T$, the whole tick
spends at most what lies above the reserve. So $B(u)$ less that spending is at least $\min(B(u), B_r) \ge N(u)$.
Nothing overflows after $u$, so $B(t) \ge N(u) + \int_u^t (H - L)$. By {eq}`node-need`, that is at least $N(t)$. ∎

The simplest plan is **two numbers**: one reserve for the largest need, and one time constant. An **hourly plan** has
such a pair for each hour, so its reserve falls as dawn nears. Staying alive does not depend on the time constants, so
`fit_plan` chooses those that send the most.

By day the need is zero, and the least error would stop the node. So a reserve has four tolerances:

- It covers the need for as long as `clock_error` before and after its hour.
- That need is multiplied by a `margin`, for a longer dark spell than the log has seen.
- A `floor` adds a fraction of the largest need, for a smaller store or a wrong reading.
- The load of two of the log's steps is added, since a mean can hide a dark step at each end of a night.
"""

# %% tags=["hide-input"]
MOST_POINTS = 2000  # in a curve


def darkest_week():
    """The ticks of the seven days in a row with the least harvest, or of the whole log if it is shorter."""
    steps = min(max(round(7 * DAY / supply.step), 1), supply.power.size)
    harvested = np.r_[0, np.cumsum(supply.power)]
    first = np.argmin(harvested[steps:] - harvested[:-steps])
    ends = np.array([first, first + steps]) * supply.step / advice.test_tick
    low, high = int(ends[0]), min(int(np.ceil(ends[1])), whole_log.level.size)
    return np.arange(low, high, -(-(high - low) // MOST_POINTS))


ticks = darkest_week()
elapsed = ticks * advice.test_tick
hours = ((elapsed + (supply.start or 0)) // HOUR).astype(int)
harvests = supply.power[np.minimum(elapsed // supply.step, supply.power.size - 1).astype(int)]
time_unit, length = ("days", DAY) if duration > 2 * DAY else ("hours", HOUR)

fig, (upper, lower) = panels(rows=2, height=5, sharex=True)
upper.plot(elapsed / length, whole_log.level[ticks], color=BLUE, linewidth=1.2, label="level")
reserves = program.reserves[hours % program.reserves.size]
upper.plot(elapsed / length, reserves, color=RED, linewidth=1, ls="--", label="reserve")
upper.set(ylabel="energy (J)", ylim=(0, None))
faintest = max(load, harvests.max() / 1e4, supply.power.max() / 1e6) / 10
lower.fill_between(elapsed / length, harvests, faintest, color=ORANGE, alpha=0.45, linewidth=0, label="harvest")
lower.plot(elapsed / length, whole_log.draw[ticks], color=BLACK, linewidth=0.6, label="radio's draw")
lower.axhline(load, color=GREY, linestyle=":", label="load")
lower.set(xlabel=f"{time_unit} since the log began", ylabel="power (W)", yscale="log")
lower.set_ylim(faintest, 2 * max(harvests.max(), whole_log.draw[ticks].max(), 10 * faintest))
figure(
    "week",
    fig,
    f"""The {plan_name} through {"the log's darkest week" if duration > 7 * DAY else "the whole log"}. The reserve
    carries the load through the dark.""",
    alt="The level and the reserve, and beneath them the harvest and the radio's draw, against time.",
    legend=3,
)

# %% [markdown]
r"""
## Which rule to program

The theorem speaks only of the log that gave the reserve. So we fit each rule to the log's even weeks and run it on the
odd ones, which are **held out**. The benchmark is **foresight**, the
offline optimum: the most that a node with no outage could send if it knew the whole harvest in advance.
"""

# %% tags=["hide-input"]
RULES = {
    "no reserve": "Best time constant, no reserve",
    "maximin linear": "Maximin linear slope, above the reserve",
    "running mean": "Running mean, above the reserve",
    "two numbers": "Two numbers",
    "hourly plan": "Hourly plan",
    "foresight": "Foresight",
}
scores = {name: percent_of_foresight(run) for name, run in runs.items()}
beats_foresight = "A dead node pays for no load, so a rule with outages can exceed foresight."
table(
    "rules",
    [
        {
            "Rule": label,
            "Data (bytes a day)": bytes_a_day(runs[name]),
            "Of foresight (%)": scores[name],
            "Outage (%)": 100 * runs[name].outage,
            "Rate (bit/s/Hz)": runs[name].rate,
        }
        for name, label in RULES.items()
    ],
    f"""Your node on {tested_on}. The running mean draws the mean harvest of the last {seconds(advice.window)} less the
    load, the best of four windows. {beats_foresight if max(scores.values()) > 100.05 else ""}""",
    {
        "Data (bytes a day)": lambda x: with_unit(x, "B"),
        "Of foresight (%)": ".1f",
        "Outage (%)": lambda x: significant(x, 2),
    },
    shown=["Rule", "Data (bytes a day)", "Of foresight (%)", "Outage (%)"],
    headings={"Data (bytes a day)": "Data a day"},
)


def points(score, other):
    difference = round(score, 1) - round(other, 1)  # as the table shows them
    size = f"{abs(difference):.1f} points"
    return "about the same as" if size == "0.0 points" else f"{size} {'above' if difference > 0 else 'below'}"


outages = {name: runs[name].outage for name in advice.plans}
if advice.untested:
    reason = "an hourly plan that is not tested may only have learned this log"
elif supply.start is None:
    reason = "the log does not give the time of day"
elif len(set(outages.values())) > 1:
    reason = "the other plan has more outage"
elif advice.choice == "hourly plan":
    reason = "it gains at least one point and has no more outage"
else:
    reason = "a clock and a table are not worth a gain of under one point"
say(f"""
The hourly plan scores {points(scores["hourly plan"], scores["two numbers"])} the two numbers. We advise the
{advice.choice}, since {reason}.
""")
if scores["running mean"] > scores[plan_name] + 1 and runs["running mean"].outage <= tested.outage:
    say("Here the running mean sends more, so try it if your node can measure its harvest.")
share(node_outage_without_reserve=f"{runs['no reserve'].outage:.0%}")

# %% [markdown]
r"""
## The margin and the size of the store

A larger margin leaves the radio less of the store, which matters when the reserve is a large part of it.
"""

# %% tags=["hide-input"]
STYLES = {
    "two numbers": {"color": PURPLE, "marker": "D", "linestyle": "--"},
    "hourly plan": {"color": GREEN, "marker": "s"},
    "foresight": {"color": BLACK, "marker": "*"},
}
margins = sorted({0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3, margin})
trade = pd.DataFrame(
    {"Plan": name, "Margin": each, "Outage (%)": 100 * run.outage, "Of foresight (%)": percent_of_foresight(run)}
    for each in margins
    for name, run in advice.at_margin(each).items()
)

fig, (upper, lower) = panels(rows=2, height=4.5, sharex=True)
for name, rows in trade.groupby("Plan"):
    upper.plot(rows["Margin"], rows["Outage (%)"], label=name, **STYLES[name])
    lower.plot(rows["Margin"], rows["Of foresight (%)"], **STYLES[name])
for ax in (upper, lower):
    ax.axvline(margin, color=GREY, linewidth=0.8)
most = trade["Outage (%)"].max() or 1
upper.set(ylabel="outage (%)", ylim=(-0.1 * most, 1.1 * most))
lower.set(xlabel="margin", ylabel="data (% of\nforesight)")
figure(
    "margin",
    fig,
    f"Both plans on {tested_on}, with only the margin changed. The vertical line is yours.",
    alt="The outage and the data sent against the margin, for the hourly plan and the two numbers.",
)
table("margin", trade, "", shown=[])

if advice.least_storage:
    say(f"The store must hold at least **{joules(advice.least_storage)}** to survive your log.")
say("A larger store carries energy from bright hours into dark ones.")

# %% tags=["hide-input"]
own = mine.node.storage
sized = {times * own: advice.at_storage(times * own) for times in progress([0.5, 1, 2, 8, 32], "sizes")}
data = pd.DataFrame(
    {size: {name: bytes_a_day(found[name]) for name in STYLES} for size, found in sized.items() if found}
).T

prefix, size = ("M", 1e6) if data.foresight.max() >= 1e6 else ("k", 1e3)
flattered = data.index[data.index > NOTICEABLE * tested_harvest]
head_start = f"From {joules(flattered[0])} up, the store's first charge flatters the data." if flattered.size else ""
fig, ax = panels(height=3.5)
for name, style in STYLES.items():
    ax.plot(data[name] / size, label=name, **style)
ax.axvline(own, color=GREY, linewidth=0.8)
ax.set(xscale="log", xlabel="storage (J)", ylabel=f"data a day ({prefix}B)")
figure(
    "sizing",
    fig,
    f"""Both plans on {tested_on}, refitted for each store on a sample of the weeks. The vertical line is your store.
    {head_start}""",
    alt="The data sent in a day against the storage, for foresight, the hourly plan and the two numbers.",
    legend=3,
)
sizing = data.add_suffix(" (bytes a day)").rename_axis("Storage (J)").reset_index()
table("sizing", sizing, "", shown=[])

daily = data[plan_name].map(lambda x: with_unit(x, "B"))
say(f"""
Your store sends {daily[own]} a day, twice that store sends {daily[2 * own]}, and 32 times that store sends
{daily[32 * own]}. A larger capacitor also leaks more, which raises the load.
""")

# %% tags=["hide-input", "sample"]
if is_lesson:
    show_firmware()

# %% [markdown] tags=["sample"]
r"""
## Exercise

Suppose that you logged the sample sensor's harvest only in June, and programmed the two numbers that fit that month.
Is a margin of 1.25 alone enough for the rest of the year?
"""

# %% tags=["solution", "sample"]
june = sunlight[151 * 24 : 181 * 24]
summer_plan = eh.fit_plan(sensor, june, step=3600, hourly=False)
year = eh.operate(sensor, summer_plan, sunlight, step=3600)
print(f"reserve {summer_plan.reserves[0]:.2f} J, largest need {largest_need:.2f} J")
print(f"dead for {year.outage * sunlight.size:.0f} hours of the year")

# %% [markdown] tags=["solution", "sample"]
r"""
It is not. A winter night outlasts a June night by more than the margin allows. Holding out weeks of June would not have
warned you, since they are all alike. Fit the reserve to the darkest season, or work it out from the longest night.
"""

# %% [markdown]
r"""
## What to take away

- A slope is a resistor across the store. If the dark lasts many time constants, it leaves nothing for the load.
- Apply the slope only above a reserve. One backward pass gives a reserve with which the log has no outage, if the store
  can hold the largest need.
- That promise covers the log alone, and tolerances do not cover a season that it has not seen. The model also leaves
  out temperature, fading, duty-cycle limits and the cost of a cold start.

The model and its theorem are not the paper's. They are model-written and not peer-reviewed.
"""
