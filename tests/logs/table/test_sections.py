"""A summary beside the log is passed over, or the user is asked which table is meant."""

import pytest

LIGHT = [12.5, 48, 130.5, 260, 310.5, 220, 95.5, 30]
LOG = "Date,Time,Light\n" + "".join(f"22.03.2022,{6 + i:02}:00,{value}\n" for i, value in enumerate(LIGHT))
MEANS = [80, 61, 93, 75, 88, 70]


def summary(name="Mean", first=""):
    rows = [f"{first}{14 + i}.03.2022,06:00,{mean},400,3,5,98\n" for i, mean in enumerate(MEANS)]
    return f"{first and 'Kind,'}Date,From,{name},Peak,Dark,Bright,Valid\n" + "".join(rows)


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("between", ["", "\n", "\nReadings\n"])
@pytest.mark.parametrize("first", ["", "DAY,"])
@pytest.mark.exhaustive
def test_the_table_that_has_the_column_is_read(log, separator, between, first):
    for parts in ([summary(first=first), LOG], [LOG, summary(first=first)]):
        text = between.join(parts).replace(",", separator)
        assert log(text, "light").energies.tolist() == LIGHT
        assert log(text, "mean").energies.tolist() == MEANS


@pytest.mark.parametrize("column", ["Light", None])
def test_tables_that_the_column_does_not_tell_apart_need_the_header(log, column):
    text = summary("Light") + "\nReadings\n" + LOG
    with pytest.raises(ValueError, match="headers on lines 1 and 10; set header"):
        log(text, column)
    assert log(text, column, header=10).energies.tolist() == LIGHT
    assert log(text, "Light", header=1).energies.tolist() == MEANS


def test_a_log_that_gains_a_column_loses_no_rows(log):
    later = "Date,Time,Light,Volts\n22.03.2022,14:00,8,3.1\n22.03.2022,15:00,4,3.0\n"
    with pytest.raises(ValueError, match="line 10"):
        log(LOG + later, "Light")


@pytest.mark.parametrize("message", ["\nRestarted,power lost,cold\n", "Restarted,power lost\n"])
def test_a_message_in_the_middle_starts_no_table(log, message):
    text = LOG.replace("22.03.2022,10:00", message + "22.03.2022,10:00")
    with pytest.raises(ValueError, match=r"line [67]"):
        log(text, "Light")
    assert log(text.replace("Restarted", "# Restarted"), "Light").energies.tolist() == LIGHT


def test_a_header_in_a_comment_is_not_passed_over_for_a_legend(log):
    text = f"Key,Value\nlatitude,36.1\nlongitude,8.2\n\n# {LOG}\nStatistic,Light\nleast,12.5\ngreatest,310.5\n"
    assert log(text, "Light").energies.tolist() == LIGHT
