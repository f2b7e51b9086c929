"""Tables of roads and routing services' replies, and the key `traffic`."""

import csv
import json
import math
import re

import pytest
from pytest import approx

import skyhaul
from skyhaul import InputError, load
from support.data import public_data

DAY = {"orders": [{"id": "a", "x_km": 3, "y_m": 0}], "depots": [{"id": "hub", "x_m": 0, "y_m": 0}]}
TIMES, LENGTHS = ((0, 600), (None, 0)), ((0, 9000), (None, 0))
OSRM = {"code": "Ok", "durations": TIMES, "distances": LENGTHS}
KM = [[0, 9], [None, 0]]
ENTRIES = [
    [{"time": time, "distance": km} for time, km in zip(*rows, strict=True)]
    for rows in zip(TIMES, KM, strict=True)
]


@pytest.fixture
def day_with(tmp_path):
    def loaded(content, **options):
        is_table = isinstance(content, str)
        path = tmp_path / ("roads.csv" if is_table else "reply.json")
        path.write_text(content if is_table else json.dumps(content))
        return load({"trucks": [{"id": "van", "road_times": {"file": path, **options}}], **DAY})

    return loaded


@pytest.mark.parametrize(
    "content",
    [
        OSRM,
        {"sources_to_targets": ENTRIES, "units": "kilometers"},
        {"sources_to_targets": {"durations": TIMES, "distances": KM}},
        "Origin,Destination,Duration (min),Distance (km)\nhub,a,10,9\na,hub,,",
        "from;to;metres;seconds\nhub;a;9000;600\na;hub;NULL;NULL",
    ],
)
def test_times_distances_and_a_missing_road(content, day_with):
    scenario = day_with(content)
    roads = scenario.trucks[0].road_times
    assert (roads.ids, roads.times_s, roads.distances_m) == (("hub", "a"), TIMES, LENGTHS)
    assert load(json.loads(json.dumps(scenario.to_dict()))) == scenario


def test_a_replys_ids_and_miles(day_with):
    scenario = day_with({"sources_to_targets": ENTRIES, "units": "miles"}, ids=["a", "hub"])
    roads = scenario.trucks[0].road_times
    assert (roads.ids, roads.distances_m[0][1]) == (("a", "hub"), approx(14_484.096))


@pytest.mark.parametrize("cell", [None, math.inf, math.nan, "", "null"])
def test_an_inline_table_may_lack_a_road(cell):
    roads = {"ids": ["hub", "a"], "times_min": [[0, 10], [cell, 0]]}
    assert (
        load(DAY | {"trucks": [{"id": "t", "road_times": roads}]}).trucks[0].road_times.times_s
        == TIMES
    )


def test_a_square_table_may_lack_a_road(day_with, caplog):
    assert day_with("s,hub,a\nhub,0,600\na,,0").trucks[0].road_times.times_s == TIMES
    assert "half of the table is empty" in caplog.text


def test_driven_m_is_by_road(day_with):
    scenario = day_with("Origin,Destination,Duration (min),Distance (km)\nhub,a,10,9\na,hub,10,9")
    steps = [{"drive": "a"}, {"serve": "a"}, {"drive": "hub"}]
    result = skyhaul.simulate(scenario, {"trucks": [{"truck": "van", "steps": steps}]})
    assert result.kpis["driven_m"] == 18_000


@pytest.mark.parametrize(
    ("titles", "cells", "message"),
    [
        ("Distance", "9", "distances have no unit"),
        ("km", "far", 'row 2, from "hub" to "a": "far"'),
        ("km,miles", "9,5.6", '"km" and "miles" may both be the distance'),
    ],
)
def test_a_doubtful_distance_column_only_gets_a_note(titles, cells, message, day_with, caplog):
    scenario = day_with(f"from,to,min,{titles}\nhub,a,10,{cells}\na,hub,10,{cells}")
    assert scenario.trucks[0].road_times.distances_m is None
    assert message in caplog.text


def test_unknown_headers_get_one_message_whose_advice_works(day_with):
    ids = ["hub", "a", *range(30)]
    text = "src,dst,secs\n" + "".join(f"{a},{b},600\n" for a in ids for b in ids)
    with pytest.raises(
        InputError, match=r'row 1: the header, "src", "dst", "secs", is not'
    ) as error:
        day_with(text)
    assert len(error.value.faults) == 1
    scenario = day_with(text, columns={"src": "from", "dst": "to"})
    assert scenario.trucks[0].road_times.times_s[0][1] == 600


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ({"code": "TooBig", "message": "Too many table coordinates"}, {}, "error, .Too many table"),
        ({"error_code": 154, "error": "Path distance exceeds"}, {}, "error, .Path distance"),
        ({"code": "Ok", "distances": LENGTHS}, {}, "no durations"),
        ({"code": "Ok", "routes": []}, {}, "not a reply"),
        ([1, 2], {}, "not a reply"),
        ({"durations": [[0, 5]]}, {}, "row 1: it has 2 times, and there are 1 rows"),
        ({"durations": [[0, 5], [-7, 0]]}, {}, "reply.json, row 2, column 1: -7 is not a time"),
        ({"durations": [[0]]}, {}, "1 rows, and the depots and orders are 1 and 1"),
        ({"sources_to_targets": [[3]]}, {}, 'each have a "time"'),
        (OSRM, {"ids": ["hub"]}, "2 rows, and there are 1 ids"),
        (OSRM, {"ids": ["hub", "b"]}, 'order "a" is missing'),
        (
            OSRM | {"sources": [{"location": [7, 43]}], "destinations": [{"location": [7, 44]}]},
            {},
            "source 1 is not at destination 1",
        ),
        ("s,hub,a\nhub,0,2\na,1,0", {"ids": ["hub", "a"]}, "ids are for a reply"),
    ],
)
def test_faulty_replies(content, options, message, day_with):
    with pytest.raises(InputError, match=message):
        day_with(content, **options)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("s,hub,a\nhub,0,0\na,0,0", '0 s from "hub" to "a", which are 3.0 km apart, is too quick'),
        ("s,hub,a\nhub,0,10\na,9,0", '9 s from "a" to "hub"'),
        (
            "from,to,min,metres\nhub,a,10,9\na,hub,10,9",
            "9 m from .* shorter than the straight line",
        ),
    ],
)
def test_impossible_roads_get_one_note(content, message, day_with, caplog):
    day_with(content).vary({"trucks.van.turn_s": 5})
    assert len(caplog.messages) == 1
    assert re.search(message, caplog.text)


@pytest.mark.parametrize(
    ("name", "time_s", "length_m"),
    [("monaco_osrm_table.json", 249.8, 3340.4), ("monaco_valhalla_matrix.json", 220, 3341)],
)
def test_monaco(name, time_s, length_m, caplog):
    folder = public_data("roads")
    rows = csv.DictReader((folder / "monaco_points.csv").read_text().splitlines())
    depot, *orders = ({"id": row["osm_node"], "lat": row["lat"], "lon": row["lon"]} for row in rows)
    day = {
        "depots": [depot],
        "orders": orders,
        "trucks": [{"id": "t", "road_times": folder / name}],
    }
    roads = load(day).trucks[0].road_times
    assert (roads.times_s[0][1], roads.distances_m[0][1]) == approx((time_s, length_m))
    assert not caplog.messages
    load(day | {"orders": orders[::-1]})
    assert "the order of the ids" in caplog.text


def test_traffic_is_sorted_by_the_clock():
    traffic = load(DAY | {"traffic": {"5:30 pm": 1.5, "7:30": 2}}).traffic
    assert list(traffic.items()) == [("07:30", 2), ("17:30", 1.5)]


@pytest.mark.parametrize(
    ("traffic", "message"),
    [
        (1.4, "traffic: 1.4 is not factors by clock time"),
        ({"rush": 1.4}, '"rush" is not a time of day'),
        ({"07:30": 0}, "0, at 07:30, is not a factor"),
        ({"07:30": "slow"}, '"slow", at 07:30, is not a factor'),
        ({"00:00": 1, "24:00": 2}, "00:00 is there twice"),
    ],
)
def test_faulty_traffic(traffic, message):
    with pytest.raises(InputError, match=message):
        load(DAY | {"traffic": traffic})
