"""Cells and rows that are easily misread, in CSV files and workbooks. All the data is made up."""

import datetime as dt
import unicodedata
import zipfile

import pytest
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from skyhaul.scenarios import InputError, load

PLANE = {"depots": [{"id": "hub", "x_m": 0, "y_m": 0}], "drones": [{"id": "d", "speed_mps": 20}]}


@pytest.fixture
def csv_file(tmp_path):
    def write(text):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return tmp_path / "table.csv"

    return write


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("id;lat;lon;weight_g\na;47.39;8.52;3.250\nb;47.38;8.55;650", "3.250"),
        ("id;lat;lon;weight_kg\na;47.39;8.52;1,250\nb;47.38;8.55;2,100", "1,250"),
        ("id\tlat\tlon\tpickup_kg\na\t47.39\t8.52\t1,250", "1,250"),
        ('id,lat,lon,weight_kg\na,47.39,8.52,"1,250"', "1,250"),
        ("id;x_m;y_m;service_s\na;120.5;80.25;1.200", "1.200"),
    ],
)
def test_the_points_in_coordinates_settle_no_other_number(csv_file, text, value):
    with pytest.raises(InputError, match=f'row 2.*"{value}" may have a decimal mark'):
        load("town" if "lat" in text else PLANE, csv_file(text))


def test_degrees_have_no_thousands(csv_file):
    table = {"file": csv_file("id;lat;lon;weight_kg\na;47.390;8.520;1,250"), "decimal": ","}
    [order] = load("town", table).orders
    assert (order.lat, order.lon, order.weight_kg) == (47.39, 8.52, 1.25)


@pytest.mark.parametrize(
    "text",
    [
        'id,lat,lon,note\na,47.39,8.52,ring\nb,47.38,8.55,"\nc,47.37,8.53,"\nd,47.36,8.54,',
        'id;note;lat;lon\na;ring;47,39;8,52\nb;";47,38;8,55\nc;";47,37;8,53\nd;;47,36;8,54',
        'id,lat,lon,note\na,47.39,8.52,\nb,47.38,8.55,"big\nc,47.37,8.53,12"\nd,47.36,8.54,',
    ],
)
def test_stray_quotes_swallow_no_order(csv_file, text, caplog):
    orders = load("town", csv_file(text)).orders
    assert {o.id: o.lat for o in orders} == {"a": 47.39, "b": 47.38, "c": 47.37, "d": 47.36}
    assert "rows 3 to 4" in caplog.text


def test_a_long_address_stays_one_cell(csv_file, caplog):
    text = 'id,lat,lon,note\na,47.39,8.52,"Mill Lane\nback, left, up, ring"'
    assert [order.id for order in load("town", csv_file(text)).orders] == ["a"]
    assert "rows 2 to 3" in caplog.text


@pytest.mark.parametrize(
    ("text", "depot", "ids"),
    [
        ("Customer,x_m,y_m\nCorner shop,1,2\nCorner shop,3,4", "hub", ["1", "2"]),
        ("Friday\nx_m,y_m,weight_kg\n1,2,1\n\n3,4,2\nTotal,,3", "hub", ["1", "2"]),
        ("x_m,y_m\n1,2\n3,4", "1", ["order-1", "order-2"]),
    ],
)
def test_orders_with_no_ids_are_numbered(csv_file, text, depot, ids, caplog):
    day = load(PLANE | {"depots": [{"id": depot, "x_m": 0, "y_m": 0}]}, csv_file(text))
    assert [(order.id, order.x_m) for order in day.orders] == [(ids[0], 1), (ids[1], 3)]
    assert "numbered" in caplog.text


def apart(text):
    return unicodedata.normalize("NFD", text)


@pytest.mark.parametrize(
    "text",
    [
        f"min,hub,{apart('Zoë')}\nhub,0,2\nZoë,1,0",
        "MIN,HUB,ZOË\nhub,0,2\nZoë,1,0",
        "Zoë,hub,min\n2,0,hub\n0,1,Zoë",
        "min,hub,Zoë,Remarks\nhub,0,2,checked\nZoë,1,0,",
        f"from,to,min\nhub,Zoë,2\n{apart('Zoë')},hub,1",
    ],
)
def test_road_tables_as_people_save_them(csv_file, text):
    roads = (
        load(PLANE | {"trucks": [{"id": "t", "road_times": csv_file(text)}]}).trucks[0].road_times
    )
    assert (roads.ids, roads.times_s) == (("hub", "Zoë"), ((0, 120), (60, 0)))


def test_a_misspelt_place_in_a_list_of_drives_is_named(csv_file):
    truck = {
        "id": "t",
        "road_times": csv_file("from,to,min\nhub,a,2\na,HUB,1\nhub,b,1\nb,hub,1\na,b,1\nb,a,1"),
    }
    with pytest.raises(InputError, match=r'"HUB" is only in row 3\. Did you mean "hub"'):
        load(PLANE | {"trucks": [truck]})


def workbook(title, *rows):
    book = Workbook()
    book.active.title = "Today"
    book.active.append(["id", "x_m", "y_m", title])
    for at, value in enumerate(rows):
        book.active.append([f"o{at}", 1, 1, value])
    return book


@pytest.fixture
def orders_in(tmp_path):
    """Loads a workbook, after replacing these bytes in its parts."""

    def read(book, *replacements, **options):
        book.save(tmp_path / "raw.xlsx")
        path = tmp_path / "o.xlsx"
        with zipfile.ZipFile(tmp_path / "raw.xlsx") as raw, zipfile.ZipFile(path, "w") as out:
            for name in raw.namelist():
                part = raw.read(name)
                for old, new in replacements:
                    part = part.replace(old, new)
                out.writestr(name, part)
        return load(PLANE | {"start": "22:00"}, {"file": path, **options}).orders

    return read


RESULT_0 = b"</f>", b"</f><v>0</v>"


@pytest.mark.parametrize("title", ["weight_kg", "due_min", "class"])
def test_a_formula_that_was_never_calculated_is_not_zero(orders_in, title):
    with pytest.raises(InputError, match=r'row 2.*"=2\*4.5" is a formula with no saved result'):
        orders_in(workbook(title, "=2*4.5"), RESULT_0)


def test_a_calculated_zero_is_zero(orders_in):
    calculated = b'fullCalcOnLoad="1"', b""
    assert orders_in(workbook("due_min", "=2-2"), RESULT_0, calculated)[0].due_s == 0


@pytest.mark.parametrize(
    ("cells", "merged", "due_s"),
    [
        ([dt.time(23), None, None], ["D2:D4"], [3600] * 3),
        (["23:00", None, "23:30", None], ["D2:D3", "D4:D5"], [3600, 3600, 5400, 5400]),
        ([None, "23:00", None, None], ["D3:E4"], [None, 3600, 3600, None]),
    ],
)
def test_a_merged_cell_reaches_each_of_its_rows(orders_in, cells, merged, due_s):
    book = workbook("due", *cells)
    for area in merged:
        book.active.merge_cells(area)
    assert [order.due_s for order in orders_in(book)] == due_s


@pytest.mark.parametrize(
    ("title", "state"), [("Orders", "hidden"), ("orders", "veryHidden"), ("Old", "hidden")]
)
def test_a_hidden_sheet_is_read_only_by_name(orders_in, title, state):
    book = workbook("due", "23:00")
    page = book.create_sheet(title)
    page.sheet_state = state
    page.append(["id", "x_m", "y_m", "due", "weight_kg"])
    page.append(["stale", 1, 1, "23:00", 1])
    assert [order.id for order in orders_in(book)] == ["o0"]
    assert [order.id for order in orders_in(book, sheet=title)] == ["stale"]


def test_a_hidden_sheet_does_not_give_way_to_another_table(orders_in):
    book = workbook("due", "23:00")
    book.active.title, page = "Orders", book.create_sheet("Depots")
    book["Orders"].sheet_state, book.active = "hidden", page
    page.append(["id", "x_m", "y_m"])
    page.append(["north", 5, 5])
    assert [order.id for order in orders_in(book)] == ["o0"]


@pytest.mark.parametrize(
    ("hours", "shape"), [(24.5, "h:mm"), (24, "hh:mm:ss"), (30, "h:mm AM/PM"), (24.5, "[h]:mm")]
)
@pytest.mark.parametrize("is_1904", [True, False])
def test_a_time_past_midnight_in_either_calendar(orders_in, hours, shape, is_1904):
    book = workbook("due", hours / 24)
    book.active["D2"].number_format = shape
    if is_1904:
        book.epoch = CALENDAR_MAC_1904
    assert orders_in(book)[0].due_s == (hours - 22) * 3600
