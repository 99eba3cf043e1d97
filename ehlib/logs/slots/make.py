"""The whole of step 3. Each defect in the readings is either refused, or changed as an option says and counted."""

import numpy as np

from ehlib.logs.clock.build import Clock
from ehlib.logs.clock.order import AS_THEY_STAND
from ehlib.logs.clock.seconds import DAY, HOUR, MINUTE, duration
from ehlib.logs.options import Options
from ehlib.logs.rows import Rows
from ehlib.logs.slots import meters
from ehlib.logs.slots.outages import Outages, find_outages
from ehlib.logs.slots.resample import part_of_last_slot, resample, slot_of
from ehlib.logs.slots.running_totals import running_total
from ehlib.logs.slots.sentinels import find_sentinels
from ehlib.logs.table.fields import Mask
from ehlib.model.checks import Array

MOST_SLOTS = 10_000_000  # that filling or resampling may make
MOST_WORDS = 3  # for gaps, in the summary
_SAY_IF_METER = "set readings to 'meter', or to 'energy' if each row is the energy of its own slot"
_OFFERS = [(1, "1s"), *((count * MINUTE, f"{count}min") for count in (1, 5, 10, 15, 30)), (HOUR, "1h")]


def make_slots(rows: Rows, clock: Clock, options: Options) -> tuple[Array, dict[str, str]]:
    """The energy of each slot, with NaN for one that is dropped, and notes on what was changed or is in doubt."""
    values, lines = rows.values[clock.order], rows.lines[clock.order]
    meter = options.readings == "meter"
    sentinels, gaps = find_sentinels(values, meter), ~np.isfinite(values)
    known = np.where(sentinels | gaps, np.nan, values)
    if np.isnan(known).all():
        raise ValueError("the column holds no readings, only gaps or sentinels; set column to another")
    total = running_total(known[known >= 0], rows, clock) if options.readings is None else None
    _refuse_misfits(total.reason if total and total.is_plain else "", values.size, clock, options)
    warning = f"{total.reason}: {_SAY_IF_METER}" if total else ""

    glitches = resets = np.zeros(values.size, dtype=bool)
    if meter:
        small_falls_are_negative = options.negative != "refuse" and options.missing == "refuse"
        glitches = meters.glitches(known, clock, small_dips=not small_falls_are_negative)
        known, resets = meters.rises(np.where(glitches, np.nan, known))
        if (leap := meters.doubtful_rise(known, resets, clock)) is not None:
            warning = (
                f"the meter rises by {known[leap]:.12g} on line {lines[leap]}, far faster than anywhere else, and that "
                "is counted as harvest; if the reading is wrong, delete it"
            )
    outages = find_outages(known, clock, options)

    def report(
        counts: np.ndarray, noun: str, detail: str = "", place: str = "on", shown: Array | None = None
    ) -> list[str]:
        count, first = int(counts.sum()), int(np.argmax(counts > 0))
        where = f"first {place} line {lines[first]}" + ("" if shown is None else f": {shown[first]:.12g}")
        return [f"{count:,} {noun}{'s' if count > 1 else ''}{detail} ({where})"] if count else []

    negatives = report(known < 0, "fall" if meter else "negative reading", shown=known)
    holes = report(sentinels, "sentinel", shown=values)
    words = ", ".join(f"{word!r:.20}" for word in rows.gap_words[:MOST_WORDS])
    holes += report(gaps, "gap", f", counting {words}" if words else "")
    holes += report(glitches, "gap", " where the meter dips or leaps", shown=values)
    holes += report(outages.skipped, "skipped slot", place="next to")
    notes = _settle_defects(negatives, holes, values.size, int(outages.skipped.sum()), options)
    if warning:
        notes["warning"] = warning
    if meter:
        notes["resets"] = "".join(report(resets, "reset")) or "none"

    energies = np.where(np.isnan(known), options.fill, np.abs(known))
    energies[known < 0] = 0.0 if options.negative == "clip" else np.nan
    if options.slot is None:
        if options.missing == "zero":
            energies = np.insert(energies, np.repeat(np.arange(values.size), outages.skipped.astype(int)), 0)
        return (energies[1:] if meter else energies), notes

    slot, power = options.slot, options.readings == "power"
    edges, energies = _intervals(energies, ~(gaps | sentinels | glitches), outages, clock, options, slot)
    if power and (held := np.max(np.diff(edges) * (energies > 0))) > max(slot, 2 * clock.step):
        notes["held"] = f"a reading above zero holds for up to {duration(held)}"
    if covered := part_of_last_slot(edges, slot):
        notes["last slot"] = f"the log covers only {100 * covered:.3g}% of it"
    return resample(edges, energies, slot, power), notes


def _refuse_misfits(total: str, rows: int, clock: Clock, options: Options) -> None:
    """Refuse uneven rows, or a running total for the reason `total`, unless the options say what to make of them."""
    problems = [f"{total}: {_SAY_IF_METER}"] if total else []
    if not clock.in_seconds and (options.slot or clock.uneven):
        problems.append(
            f"{clock.uneven or 'slot needs the time of each row'}: set time_format to the unit of a time that is a "
            "number, such as 's' or 'ms', or set time and time_format so that the time is read; "
            f"or else {AS_THEY_STAND if clock.uneven else 'leave slot out'}"
        )
    elif clock.uneven and not options.slot:
        least = max(clock.step, clock.times[-1] / clock.times.size / 2)  # so that the slots hardly outnumber the rows
        days = int(np.ceil(least / DAY))
        size, text = next((offer for offer in _OFFERS if offer[0] >= least), (DAY * days, f"{days}D"))
        also = "" if options.readings or total else ", and readings to 'power', 'energy' or 'meter', whichever they are"
        problems.append(
            f"{clock.uneven}, so they are not slots: set slot to a length such as {text!r}, "
            f"which makes the {rows:,} rows about {int(clock.times[-1] // size) + 1:,} slots{also}"
        )
    elif options.slot and (clock.times[-1] + clock.step) / options.slot > MOST_SLOTS:
        problems.append(f"slots of {duration(options.slot)} would number over {MOST_SLOTS:,}: set a longer slot")
    if problems:
        raise ValueError("; ".join(problems))


def _settle_defects(
    negatives: list[str], holes: list[str], rows: int, skipped: int, options: Options
) -> dict[str, str]:
    """Notes on what `negative` and `missing` change, or one error that lists all that they refuse."""
    problems = []
    if negatives and options.negative == "refuse":
        problems.append(f"{negatives[0]}: set negative to 'clip' or 'drop'")
    if skipped > MOST_SLOTS and options.missing != "drop":
        problems.append(f"{', '.join(holes)}, too many to fill: correct the timestamps, or set missing to 'drop'")
    elif holes and options.missing == "refuse":
        growth = f" ('zero' would lengthen the log from {rows:,} rows to {rows + skipped:,})"
        problems.append(f"{', '.join(holes)}: set missing to 'zero' or 'drop'{growth if 2 * skipped > rows else ''}")
    if problems:
        raise ValueError("; ".join(problems))

    spread = options.readings == "meter" and options.slot
    changes: dict[str, list[str]] = {"clipped": [], "filled": [], "dropped": [], "meter": []}
    changes["clipped" if options.negative == "clip" else "dropped"] += negatives
    changes["filled" if options.missing == "zero" or spread else "dropped"] += holes
    if options.readings == "meter" and holes:
        changes["meter"] = [f"its rise across a gap is {'spread over the gap' if spread else 'put in the next slot'}"]
    return {label: ", ".join(found) for label, found in changes.items() if found}


def _intervals(
    values: Array, is_read: Mask, outages: Outages, clock: Clock, options: Options, slot: float
) -> tuple[Array, Array]:
    """The edges of the intervals that the log is made of, and the value in each."""
    times = clock.times
    if not clock.uneven:  # take out the jitter
        times = clock.step * np.r_[0, np.rint(np.diff(times) / clock.step).cumsum()]
    if options.readings == "meter":  # each rise belongs to the time since the reading before
        return np.r_[0, times[is_read]], values[is_read]
    slots = slot_of(times, slot)
    if clock.uneven and options.readings != "power":  # each energy belongs to the slot where its row falls
        sums = np.where(np.bincount(slots) > 0, np.bincount(slots, values), options.fill)
        return slot * np.arange(sums.size + 1.0), sums

    # Each row lasts until the next, or for one step if an outage follows it.
    end = slot * (slots[-1] + 1) if outages.is_irregular else times[-1] + outages.steps[-1]
    after = np.flatnonzero(outages.skipped)
    starts = times[after - 1] + outages.steps[after - 1]
    return np.insert(np.r_[times, end], after, starts), np.insert(values, after, options.fill)
