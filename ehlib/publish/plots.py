"""The one figure style. Colours are Okabe and Ito's, and each policy keeps its colour and line through the book."""

import re
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from ehlib.publish.markdown import EXPONENT, RAISED, power, typeset_numbers

BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
GREY, BLACK = "#777777", "#111111"
COLOURS = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY)
DASHES = ("-", "--", "-.", ":", "-")  # for curves that are not policies, so that colour is not the only cue
WIDTH = 5.0  # inches: narrow enough that the lettering is still 12 pixels high on a phone
COLUMN_WIDTH = 3.8  # of each panel, where panels stand side by side
DPI = 200

_LABELS = {
    "greedy": "greedy",
    "maximin-linear": "maximin linear",
    "fixed-fraction": "fixed fraction",
    "factor-linear": "factor linear",
    "guaranteed-linear": "guaranteed linear",
    "maximin": "nonlinear maximin",
    "rca-maximin": "RCA maximin linear",
    "rca-fixed-fraction": "RCA fixed fraction",
    "rca-factor": "RCA factor linear",
    "rca-tuned": "RCA tuned",
    "lyapunov": "Lyapunov",
}

_STYLES = {  # each of the paper's RCA policies is its linear parent, dashed
    "greedy": (GREY, "-.", "x"),
    "maximin-linear": (BLUE, "-", "o"),
    "fixed-fraction": (RED, "-", "s"),
    "factor-linear": (GREEN, "-", "^"),
    "guaranteed-linear": (PURPLE, (0, (1.5, 1.2)), "D"),
    "maximin": (ORANGE, "-.", "v"),
    "rca-maximin": (BLUE, "--", "o"),
    "rca-fixed-fraction": (RED, "--", "s"),
    "rca-factor": (GREEN, "--", "^"),
    "rca-tuned": (PURPLE, "--", "X"),
    "lyapunov": (SKY, ":", "P"),
    "optimal": (BLACK, "-", "*"),
}

# A policy of one's own gets a colour, a line and a marker that no built-in policy has. The three lists have coprime
# lengths, so consecutive numbers run through every combination before one repeats.
_OWN_COLOURS = ("#332288", "#999933", "#882255", "#44AA99", "#8C510A", "#AA4499", "#117733")
_OWN_LINES = ((0, (8, 2)), (0, (2.5, 2.5)), (0, (4, 1, 1, 1, 1, 1)), (0, (1, 1, 1, 3)), (0, (6, 1, 2.5, 1)))
_OWN_MARKERS = ("<", ">", "p", "h", "d", "+", "1", "2", "|")


def policy_label(policy: str) -> str:
    """The name by which the book's prose, legends and tables call a policy. A name of your own stays as it is."""
    return _LABELS.get(policy, policy)


def _own_style(name: str) -> tuple[Any, ...]:
    """The colour, line and marker that a name picks, when its bytes are read as one number."""
    number = int.from_bytes(name.encode())
    return tuple(options[number % len(options)] for options in (_OWN_COLOURS, _OWN_LINES, _OWN_MARKERS))


def policy_style(policy: str, marked: bool = False) -> dict[str, Any]:
    """The keywords with which to plot a policy, with or without markers.

    A name of your own gets a style that no built-in policy has. It depends on the name alone, so it is the same in
    every figure and every run. Numbered names, such as "mine-1" to "mine-7", all get different colours. Two unrelated
    names can look alike; then rename one, or override a keyword.

    Examples
    --------
    >>> policy_style("mine")["label"]
    'mine'
    >>> policy_style("mine-1")["color"] == policy_style("mine-2")["color"]
    False
    """
    colour, line, marker = _STYLES.get(policy) or _own_style(policy)
    marks = {"marker": marker, "markerfacecolor": "white" if line == "--" else colour} if marked else {}
    return {"color": colour, "linestyle": line, "label": policy_label(policy), **marks}


def apply() -> None:
    """Replace the user's own settings, so that figures are the same everywhere."""
    matplotlib.rcdefaults()
    settings: Any = {
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.formatter.limits": (-4, 5),
        "axes.formatter.useoffset": False,
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlesize": "medium",
        # STIX matches the pages' mathematics, and goes into a PDF three times faster than the default font.
        "font.family": ["STIXGeneral", "DejaVu Sans"],
        "font.size": 13,
        "mathtext.fontset": "stix",
        "grid.color": "#e8e8e8",
        "legend.frameon": False,
        "legend.columnspacing": 1.2,
        "legend.handlelength": 2.2,
        "lines.linewidth": 1.6,
        "lines.markersize": 4.5,
        "pdf.fonttype": 42,  # TrueType, which journals ask for
    }
    matplotlib.rcParams.update(settings)


def panels(
    columns: int = 1, rows: int = 1, height: float = 3.4, width: float | None = None, **options: Any
) -> tuple[Figure, Any]:
    """A figure and its axes. Only one column is legible on a phone. `options` are those of `subplots`."""
    width = width or (WIDTH if columns == 1 else COLUMN_WIDTH * columns)
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def _typeset_powers(text: str) -> str:
    """Write an exponent such as ⁻⁶ as mathematics, since the font has no raised minus sign."""
    lowered = str.maketrans(RAISED, EXPONENT)
    return re.sub(f"[{RAISED}]+", lambda exponent: f"$^{{{exponent[0].translate(lowered)}}}$", text)


def finish(figure: Figure, columns: int) -> None:
    """Label logarithmic axes with plain numbers, and put one legend beneath all panels, where it covers nothing."""
    lines: dict[str, Any] = {}
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() == "log":
                low, high = axis.get_view_interval()
                if high < 150 * low:
                    between = (1, 2, 5) if low > 0.005 and high < 5000 else (1, 3)  # powers of ten need more room
                    axis.set_major_locator(LogLocator(subs=between) if high > 8 * low else MaxNLocator(5))
                axis.set_major_formatter(lambda x, _: f"{x:g}" if 0.005 < x < 5000 else _typeset_powers(power(x, 1)))
                axis.set_minor_locator(NullLocator())
        handles, labels = axes.get_legend_handles_labels()
        lines |= dict(zip(labels, handles, strict=True))
    if lines and columns:
        figure.legend(lines.values(), lines, loc="outside lower center", ncols=min(columns, len(lines)))
    for text in figure.findobj(Text):
        text.set_text(_typeset_powers(typeset_numbers(text.get_text())))
