"""A day for other tools: GeoJSON for maps, and a flight list for each drone."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...sim.results.paths import zone_outlines
from ...sim.results.result import Result
from ...sim.state.events import Activity
from ...sim.state.world import VisitKind
from ..tracks import MOVES, Points, by_vehicle, odd_paths, positions
from .antimeridian import crosses, cut_line, cut_polygon

if TYPE_CHECKING:
    import pandas as pd

GEOJSON_FORMAT = 1
Feature = dict[str, Any]


def geojson(result: Result) -> dict[str, Any]:
    """Zones, sites and orders, and each leg as a line. A day on a plane keeps its metres."""
    scenario = result.scenario
    places = positions(scenario)
    return {
        "type": "FeatureCollection",
        "name": scenario.name,
        "skyhaul": {"format": GEOJSON_FORMAT, "units": "degrees" if scenario.geographic else "m"},
        "features": [
            *_zones(result),
            *_sites(result, places),
            *_origins(result, places),
            *_orders(result, places),
            *_legs(result, places),
        ],
    }


def flight_list(result: Result) -> "pd.DataFrame":
    """A row for each leg that a drone flew, by drone and then by time."""
    import pandas as pd

    scenario, world, events = result.scenario, result._day.world, result.events
    legs = events[events["activity"].isin(["fly", "divert"])]
    legs = legs.sort_values("vehicle", key=lambda ids: ids.map(world.vehicle_index), kind="stable")
    ends = positions(scenario)[[world.place_index[place] for place in legs["place"]]]
    across, up = ("lon", "lat") if scenario.geographic else ("x_m", "y_m")
    columns = {
        "drone": legs["vehicle"],
        "trip": legs["trip"],
        "from": legs["origin"],
        "to": legs["place"],
        "takeoff": legs["start_s"].map(scenario.clock),
        "landing": legs["end_s"].map(scenario.clock),
        "takeoff_s": legs["start_s"],
        "landing_s": legs["end_s"],
        f"to_{across}": ends[:, 0],
        f"to_{up}": ends[:, 1],
        "distance_m": legs["distance_m"],
        "load_kg": legs["load_kg"],
        "takeoff_battery_wh": legs["battery_wh"] + legs["energy_wh"],
        "landing_battery_wh": legs["battery_wh"],
        "diverted": legs["activity"] == "divert",
    }
    return pd.DataFrame(columns).reset_index(drop=True)


def _zones(result: Result) -> Iterator[Feature]:
    for name, no_fly, risk_per_km, rings in zone_outlines(result._day.world):
        parts = [[np.array(ring if ring[0] == ring[-1] else [*ring, ring[0]]) for ring in rings]]
        if result.scenario.geographic and crosses(parts[0][0]):
            parts = cut_polygon(parts[0]) or parts
        outlines = [
            [_ring(ring, is_outer=at == 0) for at, ring in enumerate(part)] for part in parts
        ]
        facts = {"id": name, "no_fly": no_fly, "risk_per_km": risk_per_km}
        yield _of_parts("Polygon", outlines, kind="zone", **facts)


def _ring(ring: Points, is_outer: bool) -> Points:
    """Return the ring anticlockwise unless it is a hole, as GeoJSON asks."""
    x, y = (ring - ring[0]).T
    is_anticlockwise = x[:-1] @ y[1:] > y[:-1] @ x[1:]  # by the shoelace formula
    return ring if is_anticlockwise == is_outer else ring[::-1]


def _sites(result: Result, places: Points) -> Iterator[Feature]:
    world = result._day.world
    for site in world.sites:
        kind, name = "depot" if site.is_depot else "station", world.place_ids[site.place]
        yield _feature("Point", places[site.place], kind=kind, id=name, open=bool(site.is_open))


def _origins(result: Result, places: Points) -> Iterator[Feature]:
    scenario, world = result.scenario, result._day.world
    for row, point in zip(scenario.places, positions(scenario, scenario.places), strict=True):
        yield _feature("Point", point, kind="place", id=row.id)
    for visit in world.visits[world.visits["kind"] == VisitKind.PICKUP]:
        names = {"id": world.place_ids[visit.place], "order": world.place_ids[visit.order]}
        yield _feature("Point", places[visit.place], kind="pickup", **names)


def _orders(result: Result, places: Points) -> Iterator[Feature]:
    entries = result.to_dict()["orders"]
    late_s = result._delays_s.sum(axis=1).tolist()
    for place, order, entry, late in zip(
        places, result.scenario.orders, entries, late_s, strict=False
    ):
        if "reason" in entry:
            state = "unserved"
        elif late:
            state = "late"
        else:
            state = "on time"
        facts = {"release_s": order.release_s, "due_s": order.due_s, "late_s": late}
        yield _feature("Point", place, kind="order", **entry, state=state, **facts)


def _legs(result: Result, places: Points) -> Iterator[Feature]:
    day, events = result._day, by_vehicle(result._day)
    paths, ids = odd_paths(day, events), day.world.place_ids
    for at in np.flatnonzero(np.isin(events["activity"], MOVES)).tolist():
        event = events[at]
        amounts = ("start_s", "end_s", "distance_m", "energy_wh", "load_kg")
        path = paths[at] if at in paths else places[[event.origin, event.place]]
        yield _of_parts(
            "LineString",
            cut_line(path) if result.scenario.geographic and crosses(path) else [path],
            kind=Activity(event.activity).name.lower(),
            vehicle=day.world.vehicle_ids[event.vehicle],
            origin=ids[event.origin],
            place=ids[event.place],
            **{key: float(event[key]) for key in amounts},
        )


def _of_parts(shape: str, parts: Sequence[Points | list[Points]], **properties: Any) -> Feature:
    if len(parts) == 1:
        return _feature(shape, parts[0], **properties)
    coordinates = [[each.tolist() for each in part] for part in parts]
    geometry = {"type": f"Multi{shape}", "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _feature(shape: str, points: Points | list[Points], **properties: Any) -> Feature:
    geometry = {"type": shape, "coordinates": [part.tolist() for part in points]}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
