"""Zones from GeoJSON as map tools save it. All the data is made up."""

import json

import pytest

from skyhaul.scenarios import InputError, load

RING = [[8.52, 47.38], [8.54, 47.38], [8.54, 47.4], [8.52, 47.4], [8.52, 47.38]]
SQUARE = {"type": "Polygon", "coordinates": [RING]}
GLOBE = {"depots": [{"id": "hub", "lat": 47.39, "lon": 8.5}]}
PLANE = {"depots": [{"id": "hub", "x_m": 0, "y_m": 0}]}


def feature(geometry=SQUARE, **properties):
    return {"type": "Feature", "geometry": geometry, "properties": properties}


@pytest.fixture
def zones(tmp_path):
    def read(*features, day=GLOBE, crs=None, **stated):
        document = {"type": "FeatureCollection", "features": features}
        if crs:
            document["crs"] = {"type": "name", "properties": {"name": crs}}
        (tmp_path / "z.geojson").write_text(json.dumps(document))
        airspace = {"zones": {"file": tmp_path / "z.geojson", **stated}}
        drones = [{"id": "d", "speed_mps": 20}]
        return load(day | {"drones": drones, "airspace": airspace}).airspace.zones

    return read


@pytest.mark.parametrize("own", [{"kind": "city"}, {"KIND": "airfield"}, {"risk_per_km": 0.1}])
def test_a_file_that_the_user_closes_is_closed(zones, own):
    assert [zone.meaning for zone in zones(feature(**own), no_fly=True)] == ["no_fly"]


def test_a_stated_risk_is_for_features_with_none(zones):
    found = zones(feature(), feature(risk_per_km=2), feature(no_fly=False), risk_per_km=1)
    assert [zone.meaning for zone in found] == [1, 2, 1]


@pytest.mark.parametrize(
    "other",
    [
        feature(None),
        feature({"type": "Polygon", "coordinates": []}),
        feature({"type": "Point", "coordinates": RING[0]}),
        feature(no_fly=False),
        feature(no_fly="no"),
    ],
)
def test_a_feature_that_is_no_zone_is_skipped_with_a_note(zones, other, caplog):
    assert [zone.id for zone in zones(feature(), other, no_fly=True)] == ["z-1"]
    assert "z.geojson, feature 2" in caplog.text


@pytest.mark.parametrize(
    ("one", "name"),
    [
        (feature({"type": "GeometryCollection", "geometries": [SQUARE]}), "z-1"),
        (feature(name={"en": "Airfield"}), "z-1"),
        (feature(id=["a"], name="Airfield"), "Airfield"),
    ],
)
def test_any_valid_area_is_read(zones, one, name):
    [zone] = zones(one, no_fly=True)
    assert (zone.id, zone.polygon[1]) == (name, (8.54, 47.38))


@pytest.mark.parametrize("crs", ["urn:ogc:def:crs:OGC:1.3:CRS84", "EPSG:4326", None])
def test_degrees_are_not_read_as_metres(zones, crs):
    with pytest.raises(InputError, match=r"z\.geojson is in degrees"):
        zones(feature(), day=PLANE, crs=crs, no_fly=True)


def test_metres_near_the_origin_are_metres(zones):
    yard = {"type": "Polygon", "coordinates": [[[10, 10], [40, 10], [40, 30], [10, 10]]]}
    assert zones(feature(yard), day=PLANE, no_fly=True)[0].polygon[1] == (40, 10)
