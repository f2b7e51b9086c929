"""Reports of days with origins and couriers."""

import json

import pytest

import skyhaul
from skyhaul import reports


@pytest.fixture(scope="module")
def relay():
    return skyhaul.simulate("relay", "relay")


def test_the_summary_says_who_served_the_orders(relay):
    text = " ".join(reports.summary(relay).split())
    assert "2 drones, 1 courier, 1 pilot, 2 depots, 2 places" in text
    assert "Served by drones 3, couriers 1 Outsourced 1" in text


def test_the_map_data_has_places_and_pickups(relay, tmp_path):
    reports.save(relay, tmp_path)
    features = json.loads((tmp_path / "day.geojson").read_text())["features"]
    points = {each["properties"].get("id"): each["geometry"]["coordinates"] for each in features}
    assert points["cafe"] == points["a.pickup"] == [3000, 0]
    assert points["lab"] == points["b"] == [3000, 4000]


def test_a_day_with_no_depot_has_every_file(tmp_path):
    day = {
        "couriers": [{"id": "bike", "lat": 50, "lon": 8, "speed_mps": 5}],
        "orders": [{"id": "a", "origin_lat": 50.01, "origin_lon": 8, "lat": 50, "lon": 8.01}],
    }
    written = reports.save(skyhaul.simulate(day), tmp_path, report=tmp_path / "day.html")
    assert {"map.png", "trips.csv", "day.html"} <= {path.name for path in written}


def test_a_vrplib_solution_is_refused(relay, tmp_path):
    with pytest.raises(skyhaul.InputError, match="couriers and pickups at origins"):
        reports.save_solution(relay, tmp_path / "day.sol")
