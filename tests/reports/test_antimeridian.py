"""GeoJSON is cut at 180 degrees. All the days are made up."""

import numpy as np
import pytest
from pytest import approx
from shapely.geometry import shape

import skyhaul
from skyhaul.reports import geojson
from skyhaul.reports.export.antimeridian import cut_line


def geometries(kind, **more):
    day = {
        "depots": [{"id": "hub", "lat": -16.8, "lon": 179.99}],
        "drones": [{"id": "kite", "speed_mps": 10}],
        "orders": [{"id": "reef", "lat": -16.84, "lon": -179.97}],
    }
    features = geojson(skyhaul.simulate(day | more, policy="fifo"))["features"]
    return [each["geometry"] for each in features if each["properties"]["kind"] == kind]


def test_a_leg_is_cut():
    out, back = geometries("fly")
    expected = np.array([[[179.99, -16.8], [180, -16.81]], [[-180, -16.81], [-179.97, -16.84]]])
    assert out["type"] == "MultiLineString"
    assert np.array(out["coordinates"]) == approx(expected)
    assert np.array(back["coordinates"]) == approx(expected[::-1, ::-1])


def test_a_zone_is_cut():
    ring = [[179.9, -17], [-179.8, -17], [-179.8, -16.9], [179.9, -16.9]]
    [zone] = geometries("zone", airspace={"zones": [{"id": "z", "polygon": ring, "no_fly": True}]})
    parts = sorted(shape(zone).geoms, key=lambda part: part.bounds)
    expected = np.array([[-180, -17, -179.8, -16.9], [179.9, -17, 180, -16.9]])
    assert np.array([part.bounds for part in parts]) == approx(expected)
    assert all(part.exterior.is_ccw for part in parts)


@pytest.mark.parametrize(
    ("line", "parts"),
    [
        (
            [[179, 0], [-179, 2], [179, 4]],
            [[[179, 0], [180, 1]], [[-180, 1], [-179, 2], [-180, 3]], [[180, 3], [179, 4]]],
        ),
        ([[180, 0], [-179, 2]], [[[-180, 0], [-179, 2]]]),
    ],
)
def test_a_line_that_turns_back_or_starts_on_the_cut(line, parts):
    assert [part.tolist() for part in cut_line(np.array(line, float))] == parts
