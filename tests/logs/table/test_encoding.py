import datetime

import pytest

from ehlib import read_log

ROWS = "2019,5,20,7,0.1\n2019,5,20,8,0.6\n2019,5,20,10,0.4\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding, *args):
        (tmp_path / "log.csv").write_bytes(text.encode(encoding))
        return read_log(tmp_path / "log.csv", *args, missing="zero")

    return read


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("utf-8", "年,月,日,時,発電量"),
        ("cp932", "年,月,日,時,照度"),
        ("euc_jp", "年,月,日,時,発電量"),
        ("gbk", "年,月,日,时,辐照度"),
        ("cp950", "年,月,日,時,發電量"),
        ("cp949", "년,월,일,시,발전량"),
        ("cp1251", "Год,Месяц,День,Час,Выработка"),
        ("koi8_r", "Год,Месяц,День,Час,Освещённость"),
        ("cp932", "year,month,day,hour,発電量"),
        ("gbk", "year,month,day,hour,日照时间"),
        ("cp1251", "year,month,day,hour,Выработка"),
        ("cp1252", "year,month,day,hour,Größe °C"),
        ("cp1252", "year,month,day,hour,Produção média – Año"),
        ("cp1252", "year,month,day,hour,°C"),
    ],
)
def test_the_names_and_the_clock_survive_a_code_page(read, encoding, header):
    name = header.split(",")[-1]
    for column in (name, None):
        found = read(f"{header}\n{ROWS}", encoding, column)
        assert (found.column, found.energies.tolist()) == (name, [0.1, 0.6, 0, 0.4])
        assert found.start == datetime.datetime(2019, 5, 20, 7)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1250", "Natężenie"), ("cp1253", "Ισχύς"), ("cp1254", "Işık"), ("cp874", "พลังงาน"), ("gbk", "照度")],
)
def test_the_name_that_is_asked_for_settles_the_code_page(read, encoding, name):
    assert read(f"year,month,day,hour,{name} (W)\n{ROWS}", encoding, name).column == f"{name} (W)"
