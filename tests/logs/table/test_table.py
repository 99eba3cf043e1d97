import subprocess
import sys
import zipfile

import numpy as np
import pytest

from ehlib.logs.traces import SAMPLE, read_trace

VALUES = [0, 12.5, 3.25, 7]
CLEAN = "date,time,energy\n2024-03-01,01:00,0\n2024-03-01,02:00,12.5\n2024-03-01,03:00,3.25\n2024-03-01,04:00,7\n"
BODY = CLEAN.partition("\n")[2]
DIRTY = "slot,e\n1,50\n2,-0.5\n3,-9999\n4,\n5,-1\n7,#N/A\n8,70\n"


@pytest.fixture
def read(tmp_path):
    def read(content, *args, **options):
        path = tmp_path / "log.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_trace(path, *args, **options).tolist()

    return read


def test_bundled_year():
    trace = read_trace(SAMPLE)
    assert trace.shape == (8760,) and trace.dtype == float and trace.sum() == 1_566_203
    assert np.array_equal(read_trace(str(SAMPLE), missing="zero"), trace)


def test_hours_cut_from_the_bundled_year_are_found(read):
    rows = SAMPLE.read_text().splitlines(keepends=True)
    cut = "".join(rows[:740] + rows[750:])  # spans the change from January 1988 to February 1996
    with pytest.raises(ValueError, match=r"10 skipped slots \(first next to line 741\)"):
        read(cut)
    expected = read_trace(SAMPLE)
    expected[739:749] = 0
    assert read(cut, missing="zero") == expected.tolist()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.exhaustive
def test_encodings(read, encoding, newline):
    text = CLEAN.replace("energy", "Énergie µJ/m²").replace("\n", newline)
    assert read(text.encode(encoding), "énergie µj/m²") == VALUES


@pytest.mark.parametrize("separator", [";", "\t", " ", "   ", "|", " ; "])
@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("text", [CLEAN, BODY])
@pytest.mark.exhaustive
def test_separators_and_decimal_marks(read, separator, mark, text):
    assert read(text.replace(",", separator).replace(".", mark)) == VALUES


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        BODY,
        "Roof panel, 2024\nLatitude,36.1\n\n" + CLEAN,
        "Report,,\n2024-03-05,,\n,,\n" + CLEAN + ",,\n\n",
        '723170,"GREENSBORO",NC,-5.0,36.1\n' + CLEAN,
        "# exported 2024\n" + CLEAN.replace("12.5\n", "12.5\n# restart\n\n"),
        "date,time,energy\n,,Wh\n" + BODY,
        "date,time,energy\n,,-\n" + BODY,
        CLEAN + "Total,,22.75\nMean,,5.7\n",
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("energy", "energy,Remarks"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "0\n12.5\n3.25\n7",
        "energy\n\n0\n12.5\n\n  \n3.25\n7\n",
        "Roof\nenergy\n(Wh)\n0\n12.5\n3.25\n7\nTotal 22.75\n\n",
        "energy\n0,0\n12,5\n3,25\n7,0\n",
        "0\n12,5\n3,25\n7\n",
        '"0"\n"12,5"\n"3,25"\n"7"\n',
        'n,"energy, Wh"\n1,"0"\n2,"12,5"\n3,"3,25"\n4,"7"\n',
        "hour\tenergy, Wh\n1\t0\n2\t12,5\n3\t3,25\n4\t7\n",
        ",energy\n0,0\n1,12.5\n5,3.25\n6,7\n",
        ",0\n0,0\n1,12.5\n2,3.25\n3,7\n",
        "1,0\n2,12.5\n3,3.25\n4,7\n",
        "1700000000,0\n1700000060,12.5\n1700000120,3.25\n1700000180,7\n",
        "Year,Month,Day,Hour,Wh per hour\n2024,1,31,22,0\n2024,1,31,23,12.5\n2024,2,1,0,3.25\n2024,2,1,1,7\n",
        "Date Time Harvested energy in Wh\n" + BODY.replace(",", " "),
        "site,e\nroof 1,0\nroof 1,12.5\nroof 1,3.25\nroof 1,7\n",
        "time,e\n04:00,7\n03:00,3.25\n02:00,12.5\n01:00,0\n",
    ],
)
def test_layouts(read, text):
    assert read(text) == VALUES


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("a,Energy,c\n5,2,9\n1,4,3\n", " ENERGY "),
        ("Active energy Wh (1),Returned energy Wh (1)\n5,2\n1,4\n", "returned energy"),
        ("a,b,c\n5,2,9\n1,4,3\n", 1),
        ("a,b,c\n5,2,9\n1,4,3\n", "1"),
        ("date,2023,2024\n2024-01-01,2,9\n2024-01-02,4,3\n", "2023"),
        ("Title\ntemp,energy\nC,Wh\n5,2\n1,4\n", "energy"),
        ("# temp energy\n5 2\n1 4\n", "energy"),
        ("temp (C) energy (Wh)\n5 2\n1 4\n", "energy (wh)"),
        ("air temp  solar energy\n5 2\n1 4\n", "solar energy"),
        ("stamp temp energy\n2024-01-01 01:00 5 2\n2024-01-01 02:00 1 4\n", "energy"),
    ],
)
def test_choosing_a_column(read, text, column):
    assert read(text, column) == [2, 4]


@pytest.mark.parametrize(
    ("text", "decimal", "expected"),
    [
        ("e\n1,234\n987\n", ",", [1.234, 987]),
        ("e\n1,234\n987\n", ".", [1234, 987]),
        ("n;e\n1;1.234\n2;987\n", ",", [1234, 987]),
        ("n;e\n1;1.234\n2;987\n", ".", [1.234, 987]),
        ("Energy, Wh\n1,5\n0,25\n", ",", [1.5, 0.25]),
        ("0,5\n3,25\n1,75\n", ",", [0.5, 3.25, 1.75]),
        ("0,5\n1,25\n2,75\n", ".", [5, 25, 75]),
    ],
)
def test_ambiguous_marks_need_the_option(read, text, decimal, expected):
    with pytest.raises(ValueError, match=r"line \d: .*set decimal"):
        read(text)
    assert read(text, decimal=decimal) == expected


@pytest.mark.parametrize("fields", [("1.234,5", "2"), ("1,234.5", "2"), ("1\xa0234,5", "2"), ("1,2345E3", "2,000")])
def test_marks_that_the_column_proves(read, fields):
    assert read("n;e\n1;{}\n2;{}\n".format(*fields)) == [1234.5, 2]


def test_spaces_between_thousands_in_a_lone_column(read):
    assert read("e\n1 234\n2 000\n") == [1234, 2000]


def test_one_message_lists_every_defect(read):
    with pytest.raises(ValueError) as error:
        read(DIRTY)
    assert str(error.value).endswith(
        "log.csv: 2 negative readings (first on line 3: -0.5): set negative to 'clip' or 'drop'; "
        "1 sentinel (first on line 4: -9999), 2 gaps (first on line 5), 1 skipped slot (first next to line 7): "
        "set missing to 'zero' or 'drop'"
    )


@pytest.mark.parametrize(
    ("negative", "missing", "zeros"),
    [("clip", "zero", 6), ("clip", "drop", 2), ("drop", "zero", 4), ("Drop", "drop", 0)],
)
def test_repairs(read, negative, missing, zeros):
    assert read(DIRTY, negative=negative, missing=missing) == [50, *[0] * zeros, 70]


@pytest.mark.parametrize("code", ["-99999", "-7999", "-999.9", "-99", "-5555", "9999", "99999", "65535", "9.9e37"])
def test_clipping_leaves_sentinels(read, code):
    with pytest.raises(ValueError, match="1 sentinel"):
        read(f"e\n800\n{code}\n-2\n", negative="clip")


def test_readings_that_resemble_sentinels(read):
    assert read("e\n950\n999\n-9.9\n", negative="clip") == [950, 999, 0]
    assert read("e\n12000\n9999\n") == [12000, 9999]


@pytest.mark.parametrize("gap", ['""', "NaN", "NA", "#N/A", "#DIV/0!", "null", "-", "inf"])
def test_gaps_in_a_lone_column(read, gap):
    assert read(f"e\n{gap}\n5\n{gap}\n7\n", missing="zero") == [0, 5, 0, 7]


@pytest.mark.parametrize(
    "stamps",
    [
        ["22:00", "23:00", "0:00", "2:00"],
        ["30/01/2024", "31/01/2024", "01/02/2024", "03/02/2024"],
        ["01/02/2024", "02/02/2024", "03/02/2024", "05/02/2024"],
        ["30-Dec-23", "31-Dec-23", "01-Jan-24", "03-Jan-24"],
        ["1/2/2024 10:00 AM", "1/2/2024 11:00 AM", "1/2/2024 12:00 PM", "1/2/2024 2:00 PM"],
        ["2024-03-31T00:00+01:00", "2024-03-31T01:00+01:00", "2024-03-31T03:00+02:00", "2024-03-31T05:00+02:00"],
        ["0.1", "0.2", "0.3", "0.5"],
    ],
)
def test_skipped_slots(read, stamps):
    text = "time,e\n" + "".join(f"{stamp},{value}\n" for stamp, value in zip(stamps, [5, 6, 7, 8], strict=True))
    assert read(text, missing="zero") == [5, 6, 7, 0, 8]
    assert read(text, missing="drop") == [5, 6, 7, 8]


@pytest.mark.parametrize(
    "stamps",
    [
        ["2024-01-01", "2024-02-01", "2024-03-01", "2024-04-01"],
        ["20240130", "20240131", "20240201", "20240202"],
        ["940", "950", "1000", "1010"],
    ],
)
def test_clocks_that_skip_nothing(read, stamps):
    assert read("time,e\n" + "".join(f"{stamp},5\n" for stamp in stamps)) == [5] * 4


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "no readings"),
        ("time,e\n10:00,5\n10:07,5\n10:18,5\n10:45,5\n", {}, "irregular, from 7 min to 27 min"),
        ("date,energy\n", {}, "no readings"),
        ("date,time\n2024-01-01,01:00\n", {}, "no column looks like"),
        ("n,e\n1,\n2,\n", {"missing": "zero"}, "no readings"),
        ("n,a,b\n1,5,2\n2,1,4\n", {}, r"several .* 1 \('a'\), 2 \('b'\)"),
        ("n,temp,e\n1,5,\n2,1,\n", {}, "several"),
        ("e,e\n5,2\n1,4\n", {"column": "e"}, "share that name"),
        (CLEAN, {"column": "enrgy"}, "did you mean 'energy'"),
        (CLEAN, {"column": 3}, "from 0 to 2"),
        (CLEAN, {"column": True}, "column must be"),
        (CLEAN, {"column": "time"}, "line 2: '01:00' is not a number"),
        (CLEAN, {"negative": "zero"}, "negative must be"),
        (CLEAN, {"missing": None}, "missing must be"),
        (CLEAN, {"decimal": ";"}, "decimal must be"),
        (CLEAN, {"decimal": ","}, "line 3: '12.5' is not a number with"),
        (CLEAN + ",,22.75\n", {}, "line 6 has no date"),
        (CLEAN + BODY.replace("12.5", "12,5"), {}, "line 7 has 4 fields"),
        (CLEAN.replace("12.5", '"12.5'), {}, "line 3 opens a quotation"),
        ("time,e\n1700000000,5\n1700000001,2\n1700000002,7\n1800000000,1\n", {"missing": "zero"}, "too many to fill"),
        ("date,e\n2024-01-01,1,5\n2024-01-02,2,5\n", {"column": 1}, "line 1 names 2 columns"),
        ("2024-01-01,oops\n2024-01-02,2\n2024-01-03,5\n", {}, "line 1: 'oops'"),
        ("e\n1\n2\noops\n3\n4\n5\n", {}, "line 4: 'oops'"),
        ("e\nNaN\nNaN\noops\n3\n4\n5\n", {"missing": "zero"}, "line 4: 'oops'"),
        ("e\nabout 5\n2\n3\n", {}, "line 2: 'about 5'"),
        ("a,b\n5,2\n1,4\nAll days,6\n", {"column": "b"}, "line 4: 'All days'"),
        ("time\n1\n2\n", {}, "no column looks like"),
        ("e\n1\n1_000\n2\n", {}, "line 3"),
        ("n;e\n1;1,5\n2;2.5\n", {}, "line 3"),
        ('e\n1\n""\n2\n', {}, r"1 gap \(first on line 3"),
        ("e\n-1\n", {"negative": "drop"}, "no readings are left"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


def test_paths_that_are_not_logs(tmp_path):
    with zipfile.ZipFile(tmp_path / "log.xlsx", "w") as workbook:
        workbook.writestr("sheet1.xml", "1\n2\n")
    cases = {tmp_path / "log.xlsx": "save the table as CSV", tmp_path: "directory", tmp_path / "x": "no such file"}
    for path, message in {**cases, None: "path must"}.items():
        with pytest.raises(ValueError, match=message):
            read_trace(path)


def test_long_log_round_trips(read):
    values = np.random.default_rng(0).exponential(size=20_000).tolist()
    stamps = np.datetime64("2023-12-25T00:00") + np.arange(len(values))
    assert read("".join(f"{stamp},{value!r}\n" for stamp, value in zip(stamps, values, strict=True))) == values


def test_import_leaves_pandas_alone():
    subprocess.run(
        [sys.executable, "-c", "import sys, ehlib.logs.traces; sys.exit('pandas' in sys.modules)"], check=True
    )


@pytest.mark.parametrize(
    "text",
    [
        'time,e,note\n06:00,5,"a\nb\n\nc"\n07:00,6,x\n08:00,2,"q ""z""\nr"\n',
        'note,time,e\n"a\nb",06:00,5\nx,07:00,6\n"a\n# b",08:00,2\n',
        'time,"Energy\n(Wh)"\n06:00,5\n07:00,6\n08:00,2\n',
        'time;a;b;e\n06:00;"x, 1\ny; 2";"z\nw";5\n07:00;;;6\n08:00;x;y;2\n',
    ],
)
def test_a_quoted_line_break_is_read(read, text):
    assert read(text) == [5, 6, 2]


def test_stray_quotes_swallow_no_rows(read):
    with pytest.raises(ValueError, match="line 2 opens a quotation"):
        read('time,note,e\n06:00,"a,5\n07:00,b,6\n08:00,c",2\n09:00,d,2\n10:00,e,2\n')


def test_every_other_row_is_counted(log):
    text = "Roof\nLatitude,36.1\n\n" + CLEAN.replace("12.5\n", "12.5\n# restart\n") + "Total,,22.75\n"
    assert log(text).summary["passed over"] == "4 rows (lines 1 to 2, 7, 10)"
