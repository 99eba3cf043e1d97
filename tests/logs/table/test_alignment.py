"""A name gives the readings of its own column, or else nothing."""

import pandas as pd
import pytest

TIMES = pd.date_range("2023-04-17 07:00", periods=6, freq="h")
LUX = [40, 185, 420, 610, 575, 330]


def table(header, row):
    rows = [
        row.format(t=t, v=v, n=i + 1, picked=[7, 3, 12, 9, 30, 31][i], s=60 * i, x=19.5 + i % 3)
        for i, (t, v) in enumerate(zip(TIMES, LUX, strict=True))
    ]
    return "\n".join([header, *rows]) + "\n"


@pytest.mark.parametrize("separator", ",;\t ")
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ('"date","temp","lux","volts"', '"{n}","{t}",{x},{v},3.1'),
        ('"received","temp","lux"', '"{picked}","{t}",{x},{v}'),
        ('"time","temp","lux"', '"{n}",{s},{x},{v}'),
        ('"temp","lux"', '"obs{n}",{x},{v}'),
        ('"temp","lux"', '"{t}",{x},{v}'),
        ('"lux"', '"{n}",{v}'),
        ('"date","temp","lux"', '"{n}","{t}","{x}","{v}"'),
        ("date,temp,lux", "{picked},{t},{x},{v}"),
        ('"id","temp","lux"', '"{n}",7,{x},{v}'),
        ("site,time,temp,lux", "{n},roof,{t:%H:%M},{x},{v}"),
        ("temp,lux,volts", "{n},{x},{v},3.1"),
    ],
)
@pytest.mark.exhaustive
def test_row_labels_have_no_name(log, header, row, separator):
    text = table(header, row).replace(",", separator)
    assert log(text, "lux").energies.tolist() == LUX
    assert log(text, "lux", header=1).energies.tolist() == LUX
    assert log(text.replace("\n", separator + "\n"), "lux").energies.tolist() == LUX


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,temp,lux", "{t},{x},7.5,{v}"),
        ("time,temp,lux,", "{t},{x},7.5,{v},"),
        ("temp,lux", "{x},7.5,{v}"),
        ("id,time,lux", "{n},{t},{x},{v}"),
        ("seq,time,lux", "{n},{t},{x},{v}"),
        ("packet,lux,temp", "{n},{v},{x},3.3"),
        ("received,lux", "{t},{x},{v}"),
        ("time,temp,lux,mode", "{t},{x},7.5,{v},auto"),
        ("time,east,west,lux,volts", "{t},{x},{v},3.1"),
        ("time,east,west,lux,volts,", "{t},{x},{v},3.1,"),
        ("time,east,lux,state", "{t},{v},3"),
        ("time,east,lux,volts,note", "{t},{v},3.1,ok"),
        ("time,east,lux,volts\n-,W,lx,V", "{t},{v},3.1"),
    ],
)
@pytest.mark.exhaustive
def test_any_other_mismatch_is_refused(log, header, row, separator):
    text = table(header, row).replace(",", separator)
    for column in ("lux", None):
        with pytest.raises(ValueError, match=r"names \d columns but the rows have \d"):
            log(text, column)


def test_a_position_needs_no_header_that_lines_up(log):
    found = log(table("Year,Month,Day,Hour,east,west,lux,volts", "{t:%Y,%m,%d,%H},{x},{v},3.1"), 5)
    assert (found.energies.tolist(), found.column, found.start) == (LUX, "position 5", TIMES[0])


def test_pointing_to_a_header_with_extra_names_does_not_mend_it(log):
    with pytest.raises(ValueError, match="set column to a position"):
        log(table("time,east,west,lux,volts", "{t},{x},{v},3.1"), "lux", header=1)


@pytest.mark.parametrize("number", ["1,{v:03}.50", "{v},5", "2,{v:03}"])
@pytest.mark.parametrize("column", ["yield", 1, None])
def test_commas_within_numbers_spoil_positions_too(log, number, column):
    with pytest.raises(ValueError, match="if the numbers hold commas"):
        log(table("time,yield", "{t}," + number), column)


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,temp,lux,", "{t},{x},{v}"),
        ("time,temp,lux", "{t},{x},{v},"),
        ("time,temp,lux,", "{t},{x},{v},"),
        ("time,temp,lux,,,", "{t},{x},{v},"),
        ("time,temp,lux,", "{t},{x},{v},,,"),
        ("time,temp,lux,spare", "{t},{x},{v},"),
        ("time,temp,lux,spare,", "{t},{x},{v},,"),
        ("time,temp,lux,", "{t},{x},{v},3.1"),
        (",temp,lux", "{t},{x},{v}"),
        ("time,temp,lux,Notes", "{t},{x},{v}"),
        ("time,lux,status,Comment,", "{t},{v},ok,"),
        ("time,temp,lux,Coupler Attached,End Of File", "{t},{x},{v}"),
        ("time,temp,lux", "{t},{x},{v},-7999,NaN"),
        ("time,lux", "{t},{v}.0,lx"),
    ],
)
@pytest.mark.exhaustive
def test_differences_that_leave_no_doubt(log, header, row, separator):
    assert log(table(header, row).replace(",", separator), "lux").energies.tolist() == LUX


def test_one_full_row_shows_that_the_last_column_holds_words(log):
    text = table("time,temp,lux,weather", "{t},{x},{v}")
    assert log(text.replace("420", "420,rain"), "lux").energies.tolist() == LUX
    with pytest.raises(ValueError, match="names 4 columns"):
        log(text.replace("420", "420,17"), "lux")
