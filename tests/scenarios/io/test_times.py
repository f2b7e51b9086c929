"""Windows, zones and dates in tables. All the data is made up."""

import pytest

from skyhaul.scenarios import InputError, load

H = 3600
PLANE = {"depots": [{"id": "hub", "x_m": 0, "y_m": 0}], "drones": [{"id": "d", "speed_mps": 20}]}


@pytest.fixture
def read(tmp_path):
    """Loads orders that have an id, a position, and these columns."""

    def read(header, *rows, start="00:00", **options):
        lines = [f"id,x_m,y_m,{header}", *(f"o{at},1,1,{row}" for at, row in enumerate(rows))]
        (tmp_path / "orders.csv").write_text("\n".join(lines), encoding="utf-8")
        return load(PLANE | {"start": start}, {"file": tmp_path / "orders.csv", **options}).orders

    return read


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("10:00-12:00", (0, 2)),
        ("10:30-11:00", (0.5, 1)),
        ("09:00-12:00", (-1, 2)),
        ("13:00 \u2013 15:30", (3, 5.5)),
        ("11am to 1pm", (1, 3)),
        ("1:00-3:00 PM", (3, 5)),
        ("11:00-1:00 PM", (1, 3)),
        ("23:30-00:15", (13.5, 14.25)),
        ("2025-03-15 10:00-12:00", (24, 26)),
        ("2025-03-15 08:00 to 10:00", (22, 24)),
    ],
)
def test_a_slot_is_a_window(read, cell, hours):
    [order] = read("due", cell, start="2025-03-14 10:00")
    assert (order.from_s / H, order.due_s / H) == hours


def test_a_slot_under_other_keys(read):
    [hard], [soft] = read("latest", "10:00-12:00"), read("Time slot", "10:00-12:00")
    assert (hard.earliest_s, hard.latest_s) == (soft.from_s, soft.due_s) == (10 * H, 12 * H)
    [inline] = load(PLANE, [{"id": "a", "x_m": 1, "y_m": 1, "due": "08:00-09:00"}]).orders
    assert (inline.from_s, inline.due_s) == (8 * H, 9 * H)
    with pytest.raises(InputError, match='"10:00-12:00" is not a clock time'):
        load(PLANE | {"start": "10:00-12:00"})


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        (["2025-03-30T01:30:00+01:00", "2025-03-30T03:30:00+02:00"], [1.5, 2.5]),
        (["2025-10-26T02:30:00+02:00", "2025-10-26T02:30:00+01:00"], [2.5, 3.5]),
        (["2025-03-09 01:30:00-05:00", "2025-03-09 03:30:00-04:00"], [1.5, 2.5]),
        (["2025-03-14 22:30:00+01", "2025-03-14T23:00+0100"], [22.5, 23]),
        (["2025-03-14 08:00:00-10", "2025-03-14T09:00-10:00"], [8, 9]),
        (["2025-03-14 10:00-05:00", "11:00:00-05:00"], [10, 11]),
    ],
)
def test_offsets_count(read, cells, hours):
    assert [order.due_s / H for order in read("due", *cells)] == hours


def test_the_start_sets_the_zone(read):
    cells = "2025-03-14T09:00Z", "2025-03-14T15:00+05:30"
    assert [o.due_s / H for o in read("due", *cells, start="08:00+01")] == [2, 2.5]
    with pytest.raises(InputError, match=r"row 2.*several time zones\. Give start its own"):
        read("due", *cells, start="08:00")


@pytest.mark.parametrize(
    ("start", "cell", "hours"),
    [
        ("2025-04-18 08:00", "04-18 08:30:00", 0.5),
        ("2025-04-18 08:00", "19.04. 10:00", 26),
        ("2025-04-18 08:00", "Apr 18 9:00 AM", 1),
        ("2025-12-31 22:00", "1/1 00:30", 2.5),
        ("2025-02-28 08:00", "1 Mar 08:00", 24),
        ("2024-02-28 08:00", "1 Mar 08:00", 48),
    ],
)
def test_a_date_with_no_year_takes_the_starts(read, start, cell, hours):
    assert read("due", cell, start=start)[0].due_s == hours * H


@pytest.mark.parametrize("cell", ["NaN", "NaT", "<NA>"])
def test_what_pandas_writes_for_nothing_is_empty(read, cell, caplog):
    assert [o.release_s for o in read("release", "08:30", cell, start="08:00")] == [1800, 0]
    assert f'"{cell}" is read as an empty cell' in caplog.text


@pytest.mark.parametrize(
    "columns",
    [
        {},
        {"Drop_Latitude": "lat", "Drop_Longitude": "lon", "Order_Time": "release"},
        {"Order_Date": "release", "Order_Time": "release"},
    ],
)
def test_a_date_and_a_time_in_two_columns(tmp_path, columns):
    (tmp_path / "o.csv").write_text(
        "Order_ID,Drop_Latitude,Drop_Longitude,Order_Date,Order_Time\n"
        "k1,47.39,8.52,2025-03-14,11:30:00\nk2,47.38,8.55,2025-03-15,11:30:00\n"
    )
    orders = load("town", {"file": tmp_path / "o.csv", "columns": columns}).orders
    assert [order.release_s for order in orders] == [1800, 1800 + 24 * H]


@pytest.mark.parametrize(
    ("header", "rows", "options"),
    [
        ("Date,release,due", ["14.03.2025,09:00,10:00", "15.03.2025,23:30,00:15"], {}),
        (
            "Tag,release,due",
            ["3/4/2025,09:00,10:00", "3/5/2025,23:30,00:15"],
            {"columns": {"Tag": "date"}, "dates": "month-first"},
        ),
        (
            "Release date,Release time,Due date,Due time",
            ["2025-03-14,09:00,2025-03-14,10:00", "2025-03-15,23:30,2025-03-16,00:15"],
            {},
        ),
    ],
)
def test_each_row_has_its_own_day(read, header, rows, options):
    orders = read(header, *rows, **options)
    assert [(o.release_s / H, o.due_s / H) for o in orders] == [(9, 10), (47.5, 48.25)]


@pytest.mark.parametrize(
    ("title", "dates"), [("Date", ["2025-06-02"] * 2), ("Order date", ["2025-03-01", "2025-03-09"])]
)
def test_dates_that_only_label_the_orders_are_ignored(read, title, dates):
    orders = read(f"{title},due", *(f"{date},10:00" for date in dates), start="2025-03-14 08:00")
    assert [order.due_s for order in orders] == [2 * H, 2 * H]


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("earliest,due", ["23:30,00:15"], '"00:15" is over 12 hours before the order\'s earliest'),
        ("from,due", ["22:00,01:00"], "set start"),
        ("from,latest", ["11:45 PM,12:30 AM"], "set start"),
        ("release", ["10:00-12:00"], '"10:00-12:00" is a window. Write one time'),
        ("from,due", ["09:00,10:00-12:00"], 'is a window, and "from" is given too'),
        ("due", ["2025-03-14 08:00-10:00"], "may be a window, or a time with its zone"),
        ("due", ["10:00-05:00"], "may be a window, or a time with its zone"),
        ("due", ["10:00-12"], "may be a window, or a time with its zone"),
        ("due", ["10:00-2:00"], '"10:00-2:00" is not a time'),
        ("due", ["04-18 08:30"], '"04-18 08:30" has no year'),
        ("due", ["45730.5"], "serial number"),
        ("date,due", ["soon,10:00", "2025-03-14,10:00"], 'its date, "soon", is not a date'),
    ],
)
def test_what_is_in_doubt_is_named(read, header, rows, words):
    with pytest.raises(InputError, match=r"orders\.csv, row 2") as caught:
        read(header, *rows)
    assert words in str(caught.value)
