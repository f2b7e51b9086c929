"""A finished day as the plain data that the replay's script reads. Tables are lists of columns."""

from collections import defaultdict
from typing import Any

import numpy as np

from ...scenarios.model.clocks import read_moment
from ...sim.jit.records import UNLIMITED
from ...sim.results.delays import CAUSES
from ...sim.results.paths import zone_outlines
from ...sim.results.result import Result
from ...sim.state.day import Day, OrderStatus
from ...sim.state.events import Activity
from ...sim.state.world import TOLERANCE, VisitKind
from ..sorties import handled_drones
from ..tracks import by_vehicle, flattened, odd_paths, positions, rides
from ..wording import dated_start

MOST_REPLAYED = 50_000  # orders, which make a page of about 17 MB


def replay_data(result: Result) -> dict[str, Any]:
    day, scenario = result._day, result.scenario
    events, start = by_vehicle(day), read_moment(scenario.start)
    x_m, y_m = flattened(scenario, positions(scenario)).T
    paths = {at: flattened(scenario, path) for at, path in odd_paths(day, events).items()}
    return {
        "clockStart": start.seconds if start else 0,
        "firstDate": str(dated_start(scenario) or ""),
        "activities": [activity.name.lower() for activity in Activity],
        "causes": CAUSES,
        "places": {"id": day.world.place_ids, "x": _short(x_m), "y": _short(y_m)},
        "origins": _origins(day),
        "orders": _orders(result),
        "sites": _sites(day),
        "vehicles": _vehicles(day),
        "events": _events(events),
        "paths": {at: _short(path) for at, path in paths.items()},
        "handled": {at: int(own.vehicle) for at, own in handled_drones(day, events).items()},
        "rides": [(*ride[:2], *_short(ride[2:])) for ride in rides(day, events)],
        "outages": [
            (int(row.place), *_short([row.start_s, row.end_s]))
            for row in (day.outages if day.is_noisy else ())
            if row.place >= 0
        ],
        "zones": [
            {
                "name": zone.name,
                "noFly": zone.no_fly,
                "risk": zone.risk_per_km,
                "rings": [_short(flattened(scenario, ring)) for ring in zone.rings],
            }
            for zone in zone_outlines(day.world)
        ],
    }


def _origins(day: Day) -> list[dict[str, Any]]:
    """Each named place that a vehicle may come to, and each other origin, with its stops."""
    world, stops = day.world, defaultdict(list)
    named = {row.id for row in world.scenario.places}
    for index, (visit, name) in enumerate(zip(world.visits, world.location_ids, strict=True)):
        if name in named or visit.kind == VisitKind.PICKUP:
            stops[int(world.places[index].location)].append(index)
    return [{"id": world.location_ids[first], "stops": own} for first, own in stops.items()]


def _orders(result: Result) -> dict[str, Any]:
    day = result._day
    rows, outcomes = day.world.orders, day.outcomes
    is_disrupted = day.is_noisy and len(day.disruptions) > 0
    cancel_s = day.disruptions["cancel_s"] if is_disrupted else np.full(len(rows), np.inf)
    is_late = outcomes["served_s"] > rows["due_s"] + TOLERANCE
    delays_s = result._delays_s
    return {
        "release": _short((day.disruptions if is_disrupted else rows)["release_s"]),
        "due": _short(rows["due_s"]),
        "served": _short(outcomes["served_s"]),
        "cancelled": _short(np.where(outcomes["status"] == OrderStatus.SERVED, np.inf, cancel_s)),
        "weight": _short(rows["weight_kg"], 3),
        "pickup": _short(rows["pickup_kg"], 3),
        "origin": rows["pickup"].tolist(),
        "isOutsourced": outcomes["is_outsourced"].astype(int).tolist(),
        "delays": [_short(delays_s[at]) if late else 0 for at, late in enumerate(is_late)],
        "reason": [result.unserved.get(order.id, 0) for order in result.scenario.orders],
    }


def _sites(day: Day) -> dict[str, Any]:
    sites = day.world.sites
    return {
        "isDepot": sites["is_depot"].tolist(),
        "isOpen": sites["is_open"].tolist(),
        **{
            key: _short(np.where(counts < UNLIMITED, counts, np.inf))
            for key, counts in (("bays", day.world.bay_counts), ("pads", day.world.pad_counts))
        },
    }


def _vehicles(day: Day) -> dict[str, Any]:
    vehicles = day.world.vehicles
    return {
        "id": day.world.vehicle_ids,
        "isTruck": vehicles["is_truck"].tolist(),
        "isCourier": vehicles["is_courier"].tolist(),
        "carrier": vehicles["carrier"].tolist(),
        "home": vehicles["home"].tolist(),
        "capacity": _short(vehicles["battery_wh"] * day.vehicles["health"]),
    }


def _events(events: Any) -> dict[str, Any]:
    return {
        **{key: events[key].tolist() for key in ("vehicle", "activity", "origin", "place", "trip")},
        "start": _short(events["start_s"]),
        "end": _short(events["end_s"]),
        "length": _short(events["distance_m"], 0),
        "energy": _short(events["energy_wh"]),
        "used": _short(events["used_wh"]),
        "load": _short(events["load_kg"], 3),
    }


def _short(values: Any, digits: int = 2) -> Any:
    """Rounded, to keep the page small. What is unlimited or unknown is None."""
    rounded = np.round(np.asarray(values, float), digits)
    plain = rounded.astype(object)
    is_whole = np.abs(rounded) < 2**53
    is_whole &= np.floor(rounded) == rounded
    plain[is_whole] = rounded[is_whole].astype(np.int64)
    plain[~np.isfinite(rounded)] = None
    return plain.tolist()
