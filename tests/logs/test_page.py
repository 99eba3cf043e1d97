import doctest
import re
from pathlib import Path

import pandas as pd

from ehlib.logs.traces import SAMPLE

PAGE = Path(__file__).parents[2] / "book" / "trace_files.md"


def test_the_examples_give_what_the_page_says(tmp_path, monkeypatch):
    page = PAGE.read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for name, text in re.findall(r":caption: (\S+)\n\n(.*?)```", page, re.S):
        Path(name).write_text(text, encoding="utf-8")
    # The bundled year is the one that the page takes from pvlib, which timestamps it like this.
    year = pd.read_csv(SAMPLE)
    timestamps = pd.DatetimeIndex(pd.to_datetime(year.date) + pd.to_timedelta(year.time + ":00"), tz="Etc/GMT+5")
    ghi = pd.Series(year.ghi_wh_per_m2.to_numpy(), timestamps, name="ghi")

    examples = "".join(re.findall(r"```pycon\n(.*?)```", page, re.S))
    results = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(examples, {"ghi": ghi}, "page", None, 0))
    assert results.attempted == page.count(">>>") and not results.failed
