"""Ways and their risk, against shapely, closed forms and a plain shortest path."""

import json
import math
import pickle
import subprocess
import sys
from itertools import combinations, pairwise

import numpy as np
import pytest
import shapely
from pytest import approx
from scipy.sparse.csgraph import dijkstra

import skyhaul
from skyhaul import InputError, PlanRefused
from skyhaul.reports.summaries.checking import check
from skyhaul.sim.airspace import building
from skyhaul.sim.airspace.ways import way_risk
from skyhaul.sim.build import build_world
from skyhaul.sim.physics.distance import distance_m
from skyhaul.sim.results.paths import flown_path, zone_outlines
from support.days import random_scenario
from support.networks import with_network
from support.sweeps import sweep

SQUARE = [[1000, -500], [2000, -500], [2000, 700], [1000, 700]]
CLOSED = {"id": "runway", "no_fly": True, "polygon": SQUARE}
THERE_AND_BACK = {"drones": [{"drone": "d", "trips": [{"stops": ["a"]}]}]}
AROUND_M = 2 * math.hypot(1000, 500) + 1000


def day_of(airspace, **changes):
    return skyhaul.load(
        {
            "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
            "drones": [{"id": "d", "speed_mps": 10}],
            "orders": [{"id": "a", "x_m": 3000, "y_m": 0}],
            "airspace": airspace,
        }
        | changes
    )


def kpis_of(day, **plan):
    return skyhaul.simulate(day, THERE_AND_BACK | plan).kpis


def closed_area(day):
    zones = [zone for zone in day.airspace.zones if zone.no_fly]
    return shapely.union_all([shapely.Polygon(zone.polygon, zone.holes) for zone in zones])


def assert_stays_out(result):
    legs = result.events[result.events["activity"].isin(["fly", "divert"])]
    area, world = closed_area(result.scenario), result._day.world
    for leg in legs.itertuples():
        path = shapely.LineString(flown_path(world, leg.origin, leg.place))
        assert not path.intersects(area)
        assert leg.distance_m == approx(path.length) or result.kpis["forced_landings"]
    return sum(len(flown_path(world, leg.origin, leg.place)) > 2 for leg in legs.itertuples())


def test_a_leg_goes_round_the_nearer_side():
    kpis = kpis_of(day_of({"zones": [CLOSED]}))
    assert kpis["distance_m"] == approx(2 * AROUND_M, abs=0.02)
    assert kpis["makespan_s"] == approx(kpis["distance_m"] / 10)
    wider = kpis_of(day_of({"zones": [CLOSED], "clearance_m": 100}))
    assert wider["distance_m"] == approx(2 * (2 * math.hypot(900, 600) + 1200), abs=0.02)


def test_risk_is_length_times_rate_and_caution_buys_a_safer_way():
    zones = [
        {"id": "fields", "risk_per_km": 1, "polygon": [[-9e3, -9e3], [9e3, -9e3], [0, 2e4]]},
        {"id": "town", "risk_per_km": 5, "polygon": SQUARE},
    ]
    day = day_of({"zones": zones})
    assert kpis_of(day)["risk"] == approx(2 * (2 * 1 + 1 * 5))
    assert kpis_of(day, caution=0.1)["distance_m"] == approx(6000)
    assert kpis_of(day, caution=1)["risk"] == approx(2 * AROUND_M / 1000, abs=1e-4)


def test_the_network_rates_each_cell_for_each_drone():
    network = [
        {"id": "zone", "states": ["open", "town"], "table": [[0.5, 0.5]]},
        {"id": "drone", "states": ["old", "new"], "table": [[0.5, 0.5]]},
        {"id": "harm", "causes": {"zone=town": 0.2, "drone=old": 0.1}},
    ]
    grid = {"south_west": [0, -500], "cell_km": 1, "rows": ["TTT", ".T."], "legend": {"T": "town"}}
    day = day_of({"grid": grid}, risk={"network": network, "outcomes": ["harm"]})
    assert kpis_of(day.vary({"drones.d.risk_class": "new"}))["risk"] == approx(2 * 0.2)
    assert kpis_of(day.vary({"drones.d.risk_class": "old"}))["risk"] == approx(2 * (0.2 + 0.28))
    assert [outline.risk_per_km for outline in zone_outlines(build_world(day))] == approx([0.24])


@pytest.mark.parametrize("seed", range(24))
def test_ways_are_clear_and_shortest_and_their_risk_is_shapelys(seed, monkeypatch):
    monkeypatch.setattr(building, "MOST_TABLED_PLACES", 300 * (seed % 3 == 0))
    day = with_network(random_scenario(seed, 8), seed)
    world, area = build_world(day), closed_area(day)
    places = [(row.x_m, row.y_m) for row in (*day.orders, *day.depots, *day.stations)]
    points = np.vstack([places, shapely.get_coordinates(area)])
    lines = shapely.linestrings(
        np.stack(np.broadcast_arrays(points[:, None], points[None]), axis=2)
    )
    is_clear = ~shapely.intersects(lines, area.buffer(-1e-4))
    shortest_m = dijkstra(np.where(is_clear, shapely.length(lines) + 1e-7, 0))
    is_sealed, outlines = world.sky.spots["is_sealed"], zone_outlines(world)
    for place, point in enumerate(places):
        is_cut_off = shortest_m[len(day.orders), place] == math.inf
        assert is_sealed[place] == (is_cut_off or area.intersects(shapely.Point(point)))
    for a, b in combinations(np.flatnonzero(~is_sealed[: len(places)]).tolist(), 2):
        path = flown_path(world, world.place_ids[a], world.place_ids[b])
        assert path[::-1] == flown_path(world, world.place_ids[b], world.place_ids[a])
        assert not shapely.LineString(path).intersects(area)
        assert distance_m(world, a, b) == approx(shapely.LineString(path).length)
        if not day.airspace.caution:
            assert distance_m(world, a, b) == approx(shortest_m[a, b], abs=0.1)
        if seed % 2 == 0:  # On the other days legs run along borders, where either side will do.
            usual = 1000 * world.sky.rates[0, 0]
            expected = sum(
                _risk(shapely.LineString(ends), outlines, usual) for ends in pairwise(path)
            )
            assert way_risk(world.sky, 0, a, b) == approx(expected)


def _risk(line, outlines, usual_per_km):
    risk = 0.0
    for outline in reversed([each for each in outlines if not each.no_fly]):
        zone = shapely.Polygon(outline.rings[0], outline.rings[1:])
        risk, line = risk + outline.risk_per_km * (line & zone).length, line - zone
    return (risk + usual_per_km * line.length) / 1000


@pytest.mark.parametrize("who", ["insertion", "rules", "acws-ircsa", "search", "trucks"])
@sweep(5, 14)
def test_no_flown_path_enters_a_no_fly_zone(who, days):
    turning = 0
    for seed in range(days):
        day = with_network(random_scenario(seed, 12, trucks=who == "trucks"), seed)
        if who == "insertion":
            result = skyhaul.simulate(day, policy=who, seed=seed)
        else:
            planner = "search" if who == "trucks" else who
            planned = skyhaul.plan(day, planner, iterations=3 if "acws" in who else 50, workers=1)
            result = skyhaul.simulate(day, planned, seed=seed)
        turning += assert_stays_out(result)
    assert turning > days // 4


def test_in_degrees_a_way_keeps_out_of_geojson_polygons(tmp_path):
    ring = [[179.9, 59.99], [-179.95, 59.99], [-179.95, 60.03], [179.9, 60.03], [179.9, 59.99]]
    feature = {"type": "Feature", "geometry": {"type": "MultiPolygon", "coordinates": [[ring]]}}
    path = tmp_path / "closed.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    places = {
        "depots": [{"id": "hub", "lat": 60, "lon": 179.85}],
        "orders": [{"id": "a", "lat": 60, "lon": -179.9}],
    }
    day = day_of({"zones": {"file": path, "no_fly": True}}, **places)
    lons, lats = np.array(flown_path(build_world(day), "hub", "a")).T
    assert lons[[1, -2]] == approx([179.9, -179.95], abs=1e-4)
    assert 59.9899 < lats[1:-1].min() <= lats[1:-1].max() < 59.99
    degree_m = 6_371_009 * math.pi / 180
    expected_m = degree_m * (2 * math.hypot(0.05 / 2, 0.01) + 0.15 / 2)
    assert kpis_of(day)["distance_m"] == approx(2 * expected_m, rel=1e-3)
    with pytest.raises(InputError, match="feature 1 has no property no_fly"):
        day_of({"zones": path}, **places)


def test_an_order_in_a_no_fly_zone_is_unserved_unless_a_truck_takes_it():
    orders = [{"id": "a", "x_m": 1500, "y_m": 0}]
    day = day_of({"zones": [CLOSED]}, orders=orders)
    reason = {"a": "it is inside the no-fly zone runway"}
    assert check(day).unservable == skyhaul.simulate(day, policy="fifo").unserved == reason
    with pytest.raises(PlanRefused, match="a no-fly zone keeps drones from a"):
        kpis_of(day)
    day = day.vary({"trucks.t": {"speed_mps": 5}})
    kpis = skyhaul.plan(day, iterations=20, workers=1).kpis
    assert (kpis["served"], kpis["driven_m"], kpis["makespan_s"]) == (1, 3000, 600)
    day = day.vary({"orders.a.by": "drone"})
    assert skyhaul.plan(day, iterations=20, workers=1).unserved == reason


@pytest.mark.slow
def test_a_day_among_zones_can_be_finished_by_another_process():
    running = skyhaul.start(day_of({"zones": [CLOSED]}), THERE_AND_BACK).run(100)
    finish = "import pickle, sys; print(pickle.load(sys.stdin.buffer).finish().kpis['risk'])"
    said = subprocess.check_output([sys.executable, "-c", finish], input=pickle.dumps(running))
    assert float(said) == running.finish().kpis["risk"]


def test_memory_is_linear_in_the_orders():
    def size(orders):
        sky = build_world(skyhaul.generate("network", orders)).sky
        return sum(each.nbytes for each in vars(sky).values() if isinstance(each, np.ndarray))

    assert size(2_000) < 6 * size(400)


@pytest.mark.parametrize(
    ("airspace", "message"),
    [
        ({"zones": [CLOSED | {"polygon": [[-1, -1], [1, -1], [0, 1]]}]}, '"hub" is in a no-fly'),
        ({"zones": [CLOSED | {"polygon": [[1, 1], [2, 2], [1, 2], [2, 1]]}]}, "Self-intersection"),
        ({"zones": [CLOSED | {"polygon": [[1, 1], [2, 2]]}]}, '"runway".*at least 3'),
        ({"zones": [CLOSED | {"no_fly": False}]}, '"runway".*give it one of'),
        ({"zones": [{"id": "z", "kind": "citty", "polygon": SQUARE}]}, 'Did you mean "city"'),
        ({"zones": {"type": "Point", "properties": {"no_fly": True}}}, '"Point" is no area'),
        ({"grid": {"south_west": [0, 0], "cell_m": 1, "rows": ["x"], "legend": {}}}, "legend"),
    ],
)
def test_a_bad_zone_is_named(airspace, message):
    with pytest.raises(InputError, match=message):
        check(day_of(airspace))
