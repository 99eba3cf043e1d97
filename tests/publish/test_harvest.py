import pandas as pd
import pytest

from ehlib.publish import harvest, parameters


def load(**given):
    return harvest.load(**parameters.read("your_system", given))


@pytest.mark.parametrize(
    ("law", "mean"),
    [
        ("Exponential(200)", 200),
        ("uniform(100, 200)", 150),
        ("bernoulli(0.1, size=500)", 50),
        ("discrete([0, 40], [3, 1])", 10),
        ("gamma(2, scale=90)", 180),
        ("gamma(2, 5, 90)", 185),
        ("gamma(a=2)", 2),
        ("poisson(30)", 30),
    ],
)
def test_a_law_is_read_in_the_users_units(law, mean):
    system = load(law=law, capacity=1e4, scale=0.5).system
    assert (system.capacity, system.mcr) == (5000, pytest.approx(mean / 1e4))


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ("exponential", "a name and numbers"),
        ("exponential(len('ab'))", "a name and numbers"),
        ("stats.uniform(1, 2)", "a name and numbers"),
        ("exponentail(2)", "did you mean 'exponential'"),
        ("exponential()", "missing 1 required"),
        ("exponential(-1)", "mean must be in"),
        ("gamma(-1)", "does not allow"),
        ("gamma([1, 2])", "one number"),
        ("norm(5, 1)", "least value"),
        ("geom(1e-9)", "use a continuous one"),
        ("exponential(1e-9)", "same units"),
    ],
)
def test_a_bad_law_is_refused(law, message):
    with pytest.raises(ValueError, match=message):
        load(law=law)


@pytest.mark.parametrize("column", ["B", 1, "1"])
def test_a_trace_is_read_by_name_or_position_and_scaled(column, tmp_path):
    (tmp_path / "log.csv").write_text("a,b\n5,100\n7,300\n")
    assert load(trace=tmp_path / "log.csv", column=column).trace.tolist() == [1, 3]


@pytest.fixture
def quarter_hours(tmp_path):
    rows = (f"2024-05-01 {k // 4:02}:{15 * (k % 4):02},{1 + k % 7}" for k in range(96))
    (tmp_path / "log.csv").write_text("\n".join(["time,energy", *rows]))
    return tmp_path / "log.csv"


@pytest.mark.parametrize(("given", "used"), [(None, 96), ("None", 96), (96, 96), (1, 1)])
def test_the_slots_in_a_day_come_from_the_clock(quarter_hours, given, used):
    assert load(trace=quarter_hours, slots_per_day=given).slots_per_day == used


def test_slots_per_day_may_not_contradict_the_clock(quarter_hours):
    with pytest.raises(ValueError, match=r"slots_per_day is 24, but the clock of log\.csv gives 96 slots a day"):
        load(trace=quarter_hours, slots_per_day=24)


def test_the_released_notebook_may_call_any_log_hourly(quarter_hours):
    released = {"law": None, "capacity": 1e4, "scale": 0.01, "fading": "static", "column": None, "seed": 0}
    reading = {"negative": "refuse", "missing": "refuse", "decimal": None}
    mine = harvest.load(trace=str(quarter_hours), slots_per_day=24, **released, **reading)
    assert (mine.name, mine.trace.size, mine.system.capacity) == ("log.csv", 96, 100)


@pytest.mark.parametrize("given", [None, 4])
def test_without_a_clock_only_the_user_knows_the_day(given, tmp_path):
    (tmp_path / "log.csv").write_text("energy\n" + "5\n7\n" * 24)
    assert load(trace=tmp_path / "log.csv", slots_per_day=given).slots_per_day == given


def test_a_log_without_any_harvest_is_refused(tmp_path):
    (tmp_path / "log.csv").write_text("energy\n0\n0\n0\n")
    with pytest.raises(ValueError, match=r"log\.csv holds no harvest"):
        load(trace=tmp_path / "log.csv")


def test_the_battery_is_not_sized_beyond_the_solvers_reach():
    assert load(law="exponential(1)", capacity=32, scale=1).capacities == [1, 2, 4, 8, 16, 32, 64, 128, 256]
    assert max(load(law="exponential(1)", capacity=40_000, scale=1).capacities) == 80_000


@pytest.mark.parametrize("time", ["Date,Time", "date, time", "0,1", "[0, 1]", "['Date', 'Time']", [0, "Time"]])
def test_the_times_columns_are_named_as_people_type_them(time, tmp_path):
    (tmp_path / "log.csv").write_text("Date,Time,e\n240501,0800,1\n240501,0600,3\n240501,0700,2\n")
    mine = load(trace=tmp_path / "log.csv", time=time, time_format="%y%m%d %H%M", scale=1)
    assert (mine.trace.tolist(), mine.slots_per_day) == ([3, 2, 1], 24)


@pytest.mark.parametrize(("time", "step"), [(False, False), ("False", False), ("false", False), (0, True), ("0", True)])
def test_no_time_is_not_column_zero(quarter_hours, time, step):
    assert bool(load(trace=quarter_hours, time=time).log.step) == step


def test_a_series_is_a_harvest():
    series = pd.Series([5.0, 7.0], pd.date_range("2024-05-01", periods=2, freq="h"))
    assert harvest.load_harvest(capacity=10, scale=2, trace=series).trace.tolist() == [10, 14]


def test_in_a_notebook_the_readers_warning_is_prose(tmp_path, monkeypatch):
    (tmp_path / "log.csv").write_text("time,e\nweek *1*,5\nweek *2*,7\n")
    with pytest.warns(UserWarning, match="time_format"):
        load(trace=tmp_path / "log.csv")
    said = []
    monkeypatch.setattr(harvest, "get_ipython", object)
    monkeypatch.setattr(harvest, "say", said.append)
    assert load(trace=tmp_path / "log.csv", scale=1).trace.tolist() == [5, 7]
    assert len(said) == 1 and r"week \*1\*" in said[0]
