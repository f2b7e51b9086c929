"""Order tables as people save them. All the data is made up."""

import datetime as dt
import re
import zipfile

import pytest
from openpyxl import Workbook

from skyhaul.scenarios import InputError, load
from support.data import ROOT

CLEAN = (ROOT / "scenarios" / "bundled" / "town.orders.csv").read_text()
HEADER, *LINES = CLEAN.splitlines()


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "orders.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load("town", orders={"file": path, **options}).orders

    return read


def headed(header):
    return "\n".join([header, *LINES])


def test_the_clean_file(read, caplog):
    first, *others = read(CLEAN)
    assert (first.id, first.lat, first.lon, first.weight_kg) == ("A101", 47.3902, 8.5156, 1.2)
    assert (first.release_s, first.due_s, first.setup_s, first.service_s) == (300, 1500, 30, 45)
    assert len(others) == 7
    assert 'ignored the column "address"' in caplog.text


FORMS = {
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "marked utf-8": CLEAN.encode("utf-8-sig"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "title rows": "Orders; Friday, 14 March\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "empty columns": "\n".join(f",{line},," for line in CLEAN.splitlines()),
    "header twice": CLEAN + HEADER,
    "total row": CLEAN + "Total,,379,68,11.45,,,,",
    "capitals": CLEAN.upper(),
    "spelt out": headed(
        "Order ID,Address,Latitude,Longitude,Weight (kg),Ready time,Deadline,Setup [sec],serviceS"
    ),
    "am": CLEAN.replace("11:05", "11:05 AM").replace("12:00", "12:00 PM"),
    "iso dates": CLEAN.replace(",11:", ",2025-03-14T11:").replace(",12:", ",2025-03-14T12:"),
    "us dates": CLEAN.replace(",11:", ",3/14/2025 11:").replace(",12:", ",3/14/2025 12:"),
    "units in cells": CLEAN.replace(",1.2,", ",1200 g,").replace(",40,60", ",0:00:40,1 min"),
    "hemispheres": CLEAN.replace("47.3902,8.5156", "47.3902° N,8.5156 E"),
    "full-width digits": CLEAN.replace("1.75", "\uff11\uff0e\uff17\uff15"),
    "quoted line break": CLEAN.replace("Mill Lane 4", '"Mill Lane 4,\nback door"'),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(read, form):
    assert read(FORMS[form]) == read(CLEAN)


def test_pounds(read):
    rows = [line.split(",") for line in LINES]
    lines = [",".join([*row[:4], f"{float(row[4]) / 0.45359237:.9f}", *row[5:]]) for row in rows]
    orders = read("\n".join([HEADER.replace("weight_kg", "Weight (lb)"), *lines]))
    assert [order.weight_kg for order in orders] == pytest.approx([float(row[4]) for row in rows])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_accents_survive_each_encoding(read, encoding):
    raw = CLEAN.replace("A101", "Mühle €").encode(encoding)
    assert read(raw, encoding=encoding)[0].id == "Mühle €"


@pytest.mark.parametrize(
    ("raw", "words"),
    [
        (CLEAN.replace("A101", "Zürich").encode().replace(b"A103", b"A\xe9"), r'line 4: "A\xe9,'),
        (CLEAN.replace("A102", "Mühle").encode("cp1252"), r'line 3: "M\xfchle,'),
        (CLEAN.encode("utf-16"), r'line 1: "\xff\xfe'),
        (CLEAN.encode("utf-16-be"), "line 1: it has a zero byte"),
    ],
    ids=["one stray byte", "cp1252", "utf-16", "utf-16 with no mark"],
)
def test_no_encoding_is_guessed(read, raw, words):
    with pytest.raises(InputError, match=r"Save it as UTF-8.*encoding") as caught:
        read(raw)
    assert f"orders.csv, {words}" in str(caught.value)


@pytest.mark.parametrize("name", ["ansi 1252", "base64"])
def test_an_unknown_encoding_is_named(read, name):
    with pytest.raises(InputError, match=f'"{name}" is not an encoding'):
        read(CLEAN, encoding=name)


def test_the_same_day_across_midnight(read, tmp_path):
    def later(found):
        minutes = 60 * int(found[1]) + int(found[2]) + 12 * 60 + 45
        return f"{minutes // 60 % 24:02}:{minutes % 60:02}"

    (tmp_path / "night.csv").write_text(re.sub(r"(\d\d):(\d\d)", later, CLEAN))
    night = load(load("town").vary({"start": "23:45"}), orders=tmp_path / "night.csv")
    assert night.orders == read(CLEAN)


def test_the_same_day_as_a_workbook(read, tmp_path):
    book = Workbook()
    book.active.append(HEADER.split(","))
    for row in (line.split(",") for line in LINES):
        times = map(dt.time.fromisoformat, row[5:7])
        book.active.append([*row[:2], *map(float, row[2:5]), *times, *map(int, row[7:])])
    book.save(tmp_path / "o.xlsx")
    assert load("town", orders=tmp_path / "o.xlsx").orders == read(CLEAN)


def test_ids_stay_as_typed(read):
    text = CLEAN.replace("A101", "007").replace("A102", "1e3").replace("A103", "NA")
    assert [order.id for order in read(text)[:3]] == ["007", "1e3", "NA"]


def test_other_headers_can_be_mapped(read):
    text = headed(HEADER.replace("weight_kg", "Gewicht").replace("address", "from"))
    assert read(text, columns={"Gewicht": "weight_kg", "from": ""}) == read(CLEAN)


@pytest.mark.parametrize(
    ("rest", "grams"),
    [
        ("47,4;8,5;1.250", 1250),
        ("47.4;8.5;1.250\nb;47.4;8.5;2.5", 1.25),
        ("47.4;8.5;1,250\nb;47.4;8.5;2.5", 1250),
        ("47.400;8.500;1,250\nb;47.400;8.500;2,5", 1.25),
    ],
)
def test_the_other_numbers_settle_a_thousands_separator(read, rest, grams):
    assert read(f"id;lat;lon;weight_g\na;{rest}")[0].weight_kg == grams / 1000


def test_options_settle_what_the_file_cannot(read):
    text = "id;lat;lon;weight_kg;release;due\na;47;8;1,250;1/2/2025 11:00;2/2/2025 11:00"
    with pytest.raises(InputError, match=r"(?s)thousands mark.*day or its month"):
        read(text)
    [order] = read(text, decimal=",", dates="day-first")
    assert (order.weight_kg, order.due_s) == (1.25, 86_400)
    assert read(text, decimal=",", dates="month-first")[0].due_s == 31 * 86_400


def test_a_day_may_pass_midnight(read, caplog):
    assert read(CLEAN.replace("12:00", "00:30"))[6].due_s == 13.5 * 3600
    assert "after midnight" in caplog.text


FAULTY = {
    'row 2 ("A101"), weight_kg: "2 kilo" is not a weight': CLEAN.replace(",1.2,", ",2 kilo,"),
    'row 2 ("A101"), weight_kg: "#N/A" is not': CLEAN.replace(",1.2,", ",#N/A,"),
    'row 3 ("A102"), weight_kg: "-0.65" must be at least 0': CLEAN.replace("0.65", "-0.65"),
    'row 3 ("A101"), id: "A101" is already': CLEAN.replace("A102", "A101"),
    '"1.2" has no unit. Name it weight_kg': headed(HEADER.replace("weight_kg", "Weight")),
    'Did you mean "weight_kg"': headed(HEADER.replace("weight_kg", "wieght_kg")),
    '"Weight (stone)" is not known': headed(HEADER.replace("weight_kg", "Weight (stone)")),
    "both give weight_kg": headed(HEADER.replace("setup_s", "weight_lb")),
    "no column for lat": headed(HEADER.replace("lat,", "north,")),
    'row 3, id: "" is an empty cell': CLEAN.replace("A102", ""),
    'row 2: "kg, s, s" is a row of units': headed(f"{HEADER}\n,,,,kg,,,s,s"),
    "seem to be swapped": headed(HEADER.replace("lat,lon", "lon,lat")),
    'row 2: "45" is past the header': CLEAN.replace(",1.2,", ",1,2,"),
    'row 9: a quote (") is not closed': CLEAN.replace("Ferry", '"Ferry').rstrip(),
    "shortly before the start": CLEAN.replace("11:05", "10:55"),
    "no row is a header": "\n".join(LINES),
    "is empty": "",
}


@pytest.mark.parametrize("message", FAULTY)
def test_a_fault_is_named(read, message):
    with pytest.raises(InputError) as caught:
        read(FAULTY[message])
    assert message in str(caught.value)
    assert "orders.csv" in str(caught.value)


def test_a_bad_column_does_not_hide_other_faults(read):
    with pytest.raises(InputError) as caught:
        read(headed(HEADER.replace("weight_kg", "weight")).replace("11:55", "soon"))
    assert "4 more in this column" in caught.value.faults[3]
    assert 'row 9 ("A108"), due: "soon"' in caught.value.faults[4]


@pytest.fixture
def book():
    book = Workbook()
    book.active.append(["About this export"])
    page = book.create_sheet("Friday")
    page.append(["Lunch orders"])
    page.append(["Order ID", "Latitude", "Longitude", "Weight (g)", "Release", "Due"])
    page.append([7, 47.39, 8.51, 650, dt.time(11, 5), dt.timedelta(hours=24, minutes=10)])
    page.append([12, 47.35, 8.55, 1200, dt.datetime(2025, 3, 14, 11, 6), "11:20"])
    page["A3"].number_format = "000"
    return book


def test_a_workbook_with_real_time_cells(book, tmp_path):
    book.save(tmp_path / "o.xlsx")
    orders = load("town", orders=tmp_path / "o.xlsx").orders
    assert [(o.id, o.weight_kg, o.release_s, o.due_s) for o in orders] == [
        ("007", 0.65, 300, 47_400),
        ("12", 1.2, 360, 1200),
    ]


def test_a_formula_with_no_result_is_not_a_blank(book, tmp_path):
    book["Friday"]["D3"] = "=600+50"
    book.save(tmp_path / "o.xlsx")
    with pytest.raises(InputError, match=r"sheet Friday, row 3.*formula with no saved result"):
        load("town", orders=tmp_path / "o.xlsx")


def test_a_formula_gives_its_saved_result(book, tmp_path):
    book["Friday"]["D3"] = "=600+70"
    book.save(tmp_path / "raw.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "raw.xlsx") as raw,
        zipfile.ZipFile(tmp_path / "o.xlsx", "w") as out,
    ):
        for name in raw.namelist():
            out.writestr(name, raw.read(name).replace(b"</f>", b"</f><v>670</v>"))
    assert load("town", orders=tmp_path / "o.xlsx").orders[0].weight_kg == 0.67


def test_a_workbook_may_not_unpack_past_the_limit(book, tmp_path, monkeypatch):
    monkeypatch.setattr("skyhaul.scenarios.io.tables.workbooks.MOST_BYTES", 1000)
    book.save(tmp_path / "o.xlsx")
    with pytest.raises(InputError, match="over the limit"):
        load("town", orders=tmp_path / "o.xlsx")


def test_too_many_rows_are_refused(read):
    with pytest.raises(InputError, match="over the limit of 200,000"):
        read("id,lat,lon\n" + "a,47,8\n" * 200_001)


@pytest.fixture
def samples(tmp_path):
    def read(text, **options):
        (tmp_path / "times.csv").write_text(text)
        noise = {"samples": {"file": tmp_path / "times.csv", **options}}
        return load("queues").vary({"uncertainty.service": noise}).uncertainty.service.samples

    return read


def test_samples_as_people_save_them(samples):
    listed = "stop,s\na,41.5\nb,n/a\nstop,s\nc,60\nTotal,101.5"
    assert samples(listed, column="S") == samples("Friday\ns\n41,5\n60") == (41.5, 60)


@pytest.mark.parametrize("first", ["inf", "#DIV/0!"])
def test_a_bad_first_sample_is_not_taken_for_a_title(samples, first):
    with pytest.raises(InputError, match=r"row 2: .* is not a measurement"):
        samples(f"s\n{first}\n60")


def test_road_times_may_end_in_a_total(tmp_path):
    (tmp_path / "roads.csv").write_text("from,to,min\nhub,a,2\na,hub,1\nTotal,,3")
    truck = {"id": "t", "road_times": tmp_path / "roads.csv"}
    day = load({"depots": [{"id": "hub", "x_m": 0, "y_m": 0}], "trucks": [truck]})
    assert day.trucks[0].road_times.times_s == ((0, 120), (60, 0))


def test_two_units_for_road_times_are_refused(tmp_path):
    (tmp_path / "roads.csv").write_text("min,hub,a\nhub,0,2\na,1,0")
    truck = {"id": "t", "road_times_h": tmp_path / "roads.csv"}
    with pytest.raises(InputError, match='row 1: "min" names another unit'):
        load({"depots": [{"id": "hub", "x_m": 0, "y_m": 0}], "trucks": [truck]})
