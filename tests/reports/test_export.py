"""GeoJSON, flight lists, and users' text in files and on screen. All the days are made up."""

import csv
import json

import pandas as pd
import pytest
from pytest import approx
from shapely.geometry import shape

import skyhaul
from skyhaul.reports import flight_list, geojson, save, summary
from skyhaul.reports.export.spreadsheets import as_csv
from skyhaul.reports.pictures.style import label


def test_geojson_has_every_place_and_leg_with_longitude_first():
    result = skyhaul.simulate("town", policy="insertion")
    features = json.loads(json.dumps(geojson(result), allow_nan=False))["features"]
    points = {f["properties"]["id"]: f for f in features if f["geometry"]["type"] == "Point"}
    assert points["A101"]["geometry"]["coordinates"] == [8.5156, 47.3902]
    assert [points[name]["properties"]["state"] for name in ("A101", "A107")] == [
        "on time",
        "unserved",
    ]
    legs = [f for f in features if f["geometry"]["type"] == "LineString"]
    assert legs[0]["geometry"]["coordinates"] == [[8.5417, 47.3769], [8.5156, 47.3902]]
    assert sum(leg["properties"]["distance_m"] for leg in legs) == approx(result.kpis["distance_m"])


def test_geojson_has_the_zones_and_the_way_round_them(walled_day):
    zone, _, _, out, _ = (shape(feature["geometry"]) for feature in geojson(walled_day)["features"])
    assert zone.exterior.is_ccw
    assert (zone.area, out.length) == approx((240_000, 1200), rel=0.01)


def test_the_flight_list(truck_day):
    legs = flight_list(truck_day)
    assert legs[["drone", "from", "to", "landing", "to_x_m"]].to_numpy().tolist() == [
        ["wren", "hub", "a", "00:00:50", 600],
        ["wren", "a", "b", "00:01:40", 1200],
    ]
    assert legs["takeoff_battery_wh"].tolist() == approx([100, 95])


def test_a_day_with_no_flights_is_saved_too(tmp_path):
    save(skyhaul.simulate("queues", {}), tmp_path)
    assert pd.read_csv(tmp_path / "flights.csv").empty


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("=1+1", "'=1+1"),
        ("+41 44", "'+41 44"),
        ("-a", "'-a"),
        ("@SUM(A1)", "'@SUM(A1)"),
        (" =1", "' =1"),
        ("a;=1", "a;'=1"),
        ("a\r=1", "a\n'=1"),
        ("-5", "-5"),
        ("kite-1", "kite-1"),
    ],
)
def test_no_text_is_a_formula(text, written):
    lines = as_csv(pd.DataFrame({text: [text], "n": [-1.5]})).decode().splitlines(keepends=True)
    assert list(csv.reader(lines)) == [[written, "n"], [written, "-1.5"]]


def odd_day(name, **changes):
    orders = [
        {"id": name, "x_m": 9, "y_m": 0},
        {"id": f"{name}2", "x_m": 9, "y_m": 0, "weight_kg": 9},
    ]
    drones = [{"id": name, "speed_mps": 1, "payload_kg": 1}]
    day = {"name": name, "depots": [{"id": f"{name}3", "x_m": 0, "y_m": 0}], "drones": drones}
    return skyhaul.simulate(day | {"orders": orders} | changes)


def test_every_table_of_a_day_is_guarded(tmp_path):
    name = "=$\\x$"
    orders = [{"id": name + by, "x_m": 9, "y_m": 0, "by": by} for by in ("drone", "truck")]
    day = odd_day(name, trucks=[{"id": f"{name}4", "speed_mps": 1}], orders=orders)
    tables = [path for path in save(day, tmp_path) if path.suffix == ".csv"]
    for path in tables:
        cells = [cell for row in csv.reader(path.read_text().splitlines()) for cell in row]
        assert {cell[:2] for cell in cells if "=$" in cell} == {"'="}, path.name
    assert len(tables) == 6


def test_control_characters_are_spelt_out():
    text = summary(odd_day("a\x1b[2J\x9b\u202e\nb"))
    assert text.count(r"a\x1b[2J\x9b\u202e\nb") == 2
    assert text.replace("\n", "").isprintable()
    assert label("$a\x1b$") == r"\$a\x1b\$"


def test_studies_show_as_tables_in_a_notebook():
    scenario = skyhaul.load("queues").vary({"name": "<b>"})
    html = skyhaul.stress(scenario, ["fifo"], replications=2, workers=1)._repr_html_()
    assert "&lt;b&gt;: 2 random days" in html
    assert "<td>on_time_share</td>" in html
