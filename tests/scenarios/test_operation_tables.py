"""Hours, prices, classes and readings, as people write them and as they get them wrong."""

import zipfile

import pytest
from pytest import approx

import skyhaul

BASE = {
    "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
    "drones": [{"id": "d", "speed_mps": 10}],
    "orders": [{"id": "a", "x_m": 1000, "y_m": 0}],
}


@pytest.fixture
def with_table(tmp_path):
    def load(table, text, **keys):
        path = tmp_path / f"{table}.csv"
        path.write_text(text, encoding="utf-8")
        given = {"uncertainty": {table: {"file": path}}} if table == "weather" else {table: path}
        return skyhaul.load(BASE | keys | given)

    return load


def test_a_roster(with_table):
    text = (
        "Pilot;Drones per pilot;Shift start;Hours;Price per h\n"
        "A;3;07:30;8am \u2013 12:00, 12:30 to 4 PM;32,50 €\nB;;;24/7;\n"
    )
    first, second = with_table("pilots", text, start="06:00").pilots
    assert (first.drones_each, first.start_s, first.prices.per_h) == (3, 5400, 32.5)
    assert (first.hours, second.hours) == (("08:00-12:00", "12:30-16:00"), ("00:00-24:00",))


@pytest.mark.parametrize(
    ("table", "text", "parts"),
    [
        ("pilots", "id,hours\np,08:00-12:00\nq,25:00-26:00\n", ["row 3", "25:00-26:00"]),
        ("pilots", "id,hours\np,8-12\n", ["row 2", "8-12"]),
        ("pilots", "id,hours\np,09:00-09:00\n", ["row 2", "ends as it starts"]),
        ("pilots", "id,shift\np,9:00-5:00\n", ["row 2", "by day or by night"]),
        ("pilots", "id,date,hours\np,2025-03-01,09:00-17:00\n", ["row 1", "hours repeat"]),
        ("pilots", "id,per_h\np,-4\n", ["row 2", "-4"]),
        ("pilots", "id,depot\np,hubb\n", ["row 2", "hubb"]),
        ("depots", "id,x_m,y_m,hours\nhub,0,0,08:00-12:61\n", ["row 2", "12:61"]),
        ("depots", "id,x_m,y_m,per_pad_day\nhub,0,0,3\n", ["row 2", "Give pads"]),
        ("drones", "id,speed_mps,prices.per_km\nd,10,cheap\n", ["row 2", "cheap"]),
        ("drones", 'id,speed_mps,charge_curve\nd,10,"[[0.8, 0]]"\n', ["row 2", "0 is not a share"]),
        ("classes", "id,promise_min\nfast,soon\n", ["row 2", "soon"]),
        (
            "weather",
            "time,wind_mps\n2025-03-01 00:00,3\n2025-03-01 01:00,-9999\n",
            ["row 3", "-9999"],
        ),
        ("weather", "time,wind_mps\n2025-03-01 00:00,calm\n", ["row 2", "calm"]),
        ("weather", "time,wind_mps\n2025-02-30 00:00,3\n", ["row 2", "2025-02-30"]),
        ("weather", "time,wind_mps\n01/02/2025 00:00,3\n", ["row 2", "day or month first"]),
        ("weather", "time,wind\n2025-03-01 00:00,3\n", ["row 1", "no unit"]),
        ("weather", "time,wind_mps,gsut_mps\n2025-03-01 00:00,3,4\n", ["row 1", "gust_mps"]),
    ],
)
def test_an_error_names_the_file_the_row_and_the_value(with_table, table, text, parts):
    with pytest.raises(skyhaul.InputError) as error:
        with_table(table, text)
    assert [part for part in (f"{table}.csv", *parts) if part not in str(error.value)] == []


def test_columns_that_only_have_the_name_of_a_new_key_are_still_ignored(with_table, caplog):
    text = "id,speed_mps,Hours,Start,Cost per day,Hour\nd,10,412.5,2021-05-01,see lease,7\n"
    assert with_table("drones", text).drones == skyhaul.load(BASE).drones
    assert all(title in caplog.text for title in ("Hours", "Start", "Cost per day"))


def test_readings_in_other_units_in_a_zip(tmp_path, caplog):
    text = (
        "latitude,utc_offset_seconds\n47.4,7200\n\n"
        "time,temperature_2m (°F),wind_speed_10m (km/h),wind_gusts_10m (kn),precipitation (inch)\n"
        "2025-06-01T02:00,50,36,,0.1\n2025-06-01T02:15,,18,10,0\n2025-06-01T02:30,,18,10,0\n"
        "2025-06-02T02:15,41,0,0,0\n2025-06-02T02:30,41,0,0,0\n\n"
        "time,temperature_2m_max (°F)\n2025-06-01,70\n"
    )
    with zipfile.ZipFile(tmp_path / "meteo.zip", "w") as archive:
        archive.writestr("meteo.csv", text)
    day = skyhaul.load(
        BASE | {"start": "02:00", "uncertainty": {"weather": tmp_path / "meteo.zip"}}
    )
    readings = day.uncertainty.weather.readings
    assert (readings.unix_s[0], readings.utc_offset_h) == (1_748_736_000, 2)
    assert readings.temperature_c == approx([10, 10, 10, 5, 5])
    assert readings.wind_mps[:2] + readings.gust_mps[:2] == approx([10, 5, 0, 5.14444])
    assert readings.rain_mm_h[0] == approx(4 * 2.54)
    assert "a long gap, of 24 h" in caplog.text


def test_an_orders_own_value_goes_before_its_classs_and_that_before_the_defaults(with_table):
    text = "id,x_m,y_m,Class,release_s,due_s,weight_kg\n"
    text += "a,1,0,blood,100,,\nb,1,0,blood,0,50,2\nc,1,0,x,7,,\n"
    classes = [{"id": "blood", "promise_min": 10, "weight_kg": 0.5}]
    defaults = {"promise_s": 30, "weight_kg": 1, "setup_s": 9}
    day = with_table("orders", text, classes=classes, order_defaults=defaults)

    def values(day):
        return [(order.due_s, order.weight_kg, order.setup_s) for order in day.orders]

    assert values(day) == [(700, 0.5, 9), (50, 2, 9), (37, 1, 9)]
    assert values(skyhaul.load(day.to_dict())) == values(day)
    assert values(day.vary({"classes.blood.promise_s": 1}))[0] == (101, 0.5, 9)
    bare = day.vary({"classes": None, "order_defaults": None})
    assert values(bare) == [(None, 0, 0), (50, 2, 0), (None, 0, 0)]
