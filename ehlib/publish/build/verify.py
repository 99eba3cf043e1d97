"""`ehlib verify`: the whole ledger, as text or as JSON."""

import json
import multiprocessing
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, as_completed

from ehlib.paper import ledger
from ehlib.paper.entry import Entry
from ehlib.publish.build import WORKERS, report


def verify(as_json: bool) -> bool:
    """Print the ledger. Returns whether its only differences are the documented ones, at their documented values."""
    found: dict[str, list[Entry]] = {chapter: [] for chapter in ledger.CHAPTERS}
    order = reversed(found)  # The simulations end the paper and take the longest, so they should not start last.
    with ProcessPoolExecutor(WORKERS, multiprocessing.get_context("spawn")) as pool:
        tasks = {pool.submit(ledger.check, chapter): chapter for chapter in order}
        try:
            for done, task in enumerate(as_completed(tasks), 1):
                chapter = tasks[task]
                found[chapter] = task.result()
                report(f"{chapter}: {len(found[chapter])} claims checked ({done} of {len(tasks)})")
        except KeyboardInterrupt:  # the pool would first finish its work
            for worker in multiprocessing.active_children():
                worker.terminate()
            raise
    entries = [entry for part in found.values() for entry in part]
    surprises = ledger.surprises(entries)
    print(json.dumps(ledger.rows(found), indent=2) if as_json else _text(entries))
    for entry in surprises:
        report(f"Not as documented: {entry.id} is printed as {entry.printed}, and we compute {entry.ours}")
    return not surprises


def _text(entries: list[Entry]) -> str:
    rows = [("id", "source", "printed", "computed", "verdict")]
    rows += [(entry.id, entry.source, entry.printed, entry.ours, entry.verdict) for entry in entries]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    count, unexpected = Counter(entry.verdict for entry in entries), len(ledger.surprises(entries))
    ending = f"{unexpected} not as documented." if unexpected else "Every difference is a documented one."
    tally = f"{count['reproduced']} reproduced, {count['supported']} supported, {count['differs']} differ"
    return "\n".join([*lines, "", f"{len(entries)} claims: {tally}. {ending}"])
