"""From a Scenario to its World."""

import hashlib
import math
from typing import Any

import numpy as np

from .. import scenarios
from ..scenarios import Scenario
from ..scenarios.model.clocks import after_midnight_s
from ..scenarios.model.costs import Costs
from ..scenarios.model.globe import on_sphere_m
from .airspace.sky import open_sky
from .jit.records import NONE, UNLIMITED, Floats, Ints, Table, floats, grown
from .physics.driving import traffic_curve
from .plans.network import number_kinds
from .results.costs import (
    facilities_of,
    linear_weights,
    prices_of,
    speed_scenarios_of,
    usual_facility,
)
from .state.resources import RESOURCE_KINDS, Resource, ResourceKind
from .state.world import By, EnergyModel, Order, Place, Site, Vehicle, Visit, VisitKind, World
from .uncertainty.parameters import build_uncertainty

# No day wears through more refilling spares than this, and each takes a slot on a shelf.
_LARGEST_SHELF = 1_000_000
_LARGEST_TRUCK_SHELF = 10_000
_MOST_WIND = 0.8  # of a drone's speed: in more, it would hardly make headway


def build_world(scenario: Scenario) -> World:
    rows = (*scenario.orders, *scenario.depots, *scenario.stations)
    place_ids = [row.id for row in rows]
    place_index = {name: index for index, name in enumerate(place_ids)}
    fleet = [(name, row) for row in scenario.drones for name in row.ids]
    trucks = [(name, row) for row in scenario.trucks for name in row.ids]
    vehicle_ids = [name for name, _ in (*fleet, *trucks)]
    vehicle_index = {name: index for index, name in enumerate(vehicle_ids)}

    end_s = _or(scenario.end_s, math.inf)
    vehicles = Vehicle.table(len(vehicle_ids), carrier=NONE, first_road=NONE, end_s=end_s)
    _fill_vehicles(vehicles, scenario, place_index, vehicle_index)
    road_s, road_m, road_node = _roads(vehicles, scenario, place_index, vehicle_index)
    traffic_clock_s, traffic_covered_s = _traffic(scenario)
    number_kinds(vehicles)
    vehicles["key"] = _keys(vehicle_ids, b"vehicle")

    prices = prices_of(scenario)
    orders, sites = _orders(scenario, place_index), _sites(scenario)
    world = World(
        places=_places(scenario, rows, sites),
        orders=orders,
        visits=_visits(orders, sites),
        sites=sites,
        resources=_resources(scenario, sites),
        distance_table_m=np.zeros((0, 0)),
        vehicles=vehicles,
        uncertainty=build_uncertainty(scenario, place_index),
        weights=linear_weights(prices, scenario.weights, scenario.unserved_penalty),
        prices=prices,
        facilities=facilities_of(scenario),
        speed_scenarios=speed_scenarios_of(scenario),
        sky=open_sky(),
        road_s=road_s,
        road_m=road_m,
        road_node=road_node,
        traffic_clock_s=traffic_clock_s,
        traffic_covered_s=traffic_covered_s,
        radius_m=scenario.earth_radius_m if scenario.geographic else 0.0,
        end_s=end_s,
        scenario=scenario,
        place_ids=place_ids,
        vehicle_ids=vehicle_ids,
        place_index=place_index,
        vehicle_index=vehicle_index,
    )
    if scenario.has_risk:
        _add_sky(world)
    return world.opening(())


def _add_sky(world: World) -> None:
    from .airspace.building import build_sky  # It brings in shapely.

    world.sky = build_sky(world.scenario, world.places)
    world.has_risk, world.has_detours = True, world.sky.has_detours
    is_sealed, resources = world.sky.spots["is_sealed"], world.resources
    is_pad = resources["kind"] == ResourceKind.PAD
    resources["capacity"][is_pad & is_sealed[resources["place"]]] = 0
    visits = world.visits[world.visits["order"] != NONE]
    world.orders["by"][visits["order"][is_sealed[visits["place"]]]] &= By.TRUCK


def _or(value: Any, default: Any) -> Any:
    return default if value is None else value


def _count(value: int | None) -> int:
    return min(_or(value, UNLIMITED), UNLIMITED)


def _keys(ids: list[str], domain: bytes) -> Any:
    hashes = (hashlib.blake2b(name.encode(), digest_size=8, person=domain) for name in ids)
    return np.frombuffer(b"".join(each.digest() for each in hashes), "<u8")


def _places(scenario: Scenario, rows: tuple[Any, ...], sites: Table[Site]) -> Table[Place]:
    places = Place.table(len(rows), key=_keys([row.id for row in rows], b"place"), site=NONE)
    places["site"][sites["place"]] = sites["number"]
    if scenario.geographic:
        lat, lon = np.radians([(row.lat, row.lon) for row in rows]).T
        places["x_m"], places["y_m"], places["z_m"] = on_sphere_m(lat, lon, scenario.earth_radius_m)
    else:
        places["x_m"] = [row.x_m for row in rows]
        places["y_m"] = [row.y_m for row in rows]
    return places


def _orders(scenario: Scenario, place_index: dict[str, int]) -> Table[Order]:
    rows = scenario.orders
    orders = Order.table(len(rows))
    for key in ("weight_kg", "pickup_kg", "release_s", "priority", "setup_s", "service_s"):
        orders[key] = [_or(getattr(row, key), 0.0) for row in rows]
    for key in ("from_s", "earliest_s"):
        orders[key] = [_or(getattr(row, key), -math.inf) for row in rows]
    for key in ("due_s", "latest_s"):
        orders[key] = [_or(getattr(row, key), math.inf) for row in rows]
    orders["unserved_penalty"] = [scenario.penalty_of(row) for row in rows]
    orders["parcels"] = (orders["weight_kg"] > 0) | (orders["pickup_kg"] == 0)
    orders["by"] = [By[row.by.upper()] if row.by else By.ANY for row in rows]
    orders["depot"] = [NONE if row.depot is None else place_index[row.depot] for row in rows]
    return orders


def _sites(scenario: Scenario) -> Table[Site]:
    rows: tuple[Any, ...] = (*scenario.depots, *scenario.stations)
    sites, shelved = Site.table(len(rows), first_spare=NONE), 0
    facility = usual_facility(scenario)
    for index, row in enumerate(rows):
        site = sites[index]
        site.number = index
        site.place = site.visit = len(scenario.orders) + index
        site.bay_resource, site.pad_resource = 2 * index, 2 * index + 1
        site.is_depot = index < len(scenario.depots)
        site.is_open = not row.candidate
        site.open_cost, site.facility = row.open_cost, facility if site.is_depot else NONE
        site.capacity_kg = _or(getattr(row, "capacity_kg", None), math.inf)
        site.swaps = row.swap_s is not None or row.spare_batteries is not None
        site.swap_s = _or(row.swap_s, 0.0)
        site.charge_w = _or(row.charge_w, 0.0)
        site.spares = _count(row.spare_batteries)
        if site.charge_w and site.spares > _LARGEST_SHELF:
            site.spares = UNLIMITED
        elif site.charge_w:
            site.first_spare = shelved
            shelved += site.spares
    return sites


def _visits(orders: Table[Order], sites: Table[Site]) -> Table[Visit]:
    """A delivery for each order, then a stop at each depot and station."""
    deliveries = Visit.table(
        len(orders),
        kind=VisitKind.DELIVERY,
        place=np.arange(len(orders)),
        order=np.arange(len(orders)),
        unload_kg=orders["weight_kg"],
        collect_kg=orders["pickup_kg"],
        earliest_s=orders["earliest_s"],
        latest_s=orders["latest_s"],
        service_s=orders["service_s"],
    )
    at_sites = Visit.table(
        len(sites),
        kind=np.where(sites["is_depot"], VisitKind.DEPOT, VisitKind.STATION),
        place=sites["place"],
        order=NONE,
        earliest_s=-math.inf,
        latest_s=math.inf,
    )
    visits = grown(deliveries, len(orders) + len(sites))
    visits[sites["visit"]] = at_sites
    return visits


def _resources(scenario: Scenario, sites: Table[Site]) -> Table[Resource]:
    """Every site has a row for its bays and one for its pads, even if it has none of them."""
    resources = Resource.table(2 * len(sites))
    for site, row in zip(sites, (*scenario.depots, *scenario.stations), strict=True):
        bays = _count(row.loading_bays) if isinstance(row, scenarios.Depot) else 0
        for index, kind, capacity in (
            (site.bay_resource, ResourceKind.BAY, bays),
            (site.pad_resource, ResourceKind.PAD, _count(row.pads)),
        ):
            resource = resources[index]
            resource.kind, resource.place, resource.capacity = kind, site.place, capacity
            resource.queue_activity = RESOURCE_KINDS[kind].queue
    return resources


def _fill_vehicles(
    vehicles: Table[Vehicle], scenario: Scenario, places: dict[str, int], index: dict[str, int]
) -> None:
    rows: tuple[Any, ...] = (*scenario.drones, *scenario.trucks)
    classes = scenario.risk_classes()
    for row in rows:
        if not row.ids:
            continue
        first = index[row.ids[0]]
        alike = vehicles[first : first + len(row.ids)]
        alike["home"] = places[_or(row.depot, scenario.depots[0].id)]
        alike["speed_mps"] = _or(row.speed_mps, 0.0)
        alike["payload_kg"] = _or(row.payload_kg, math.inf)
        fields = _truck(row) if isinstance(row, scenarios.Truck) else _drone(row, scenario, classes)
        for key, value in fields.items():
            alike[key] = value
    for drone, truck in scenario.carriers().items():
        vehicles[index[drone]].carrier = index[truck]
        vehicles[index[drone]].home = vehicles[index[truck]].home


def _drone(row: scenarios.Drone, scenario: Scenario, classes: list[str | None]) -> dict[str, Any]:
    limits_mps = row.max_wind_mps, getattr(scenario.uncertainty.wind, "limit_mps", None)
    altitude_m, battery_wh = _or(row.altitude_m, 0.0), _or(row.battery_wh, math.inf)
    costs = scenario.costs or Costs()
    operator_cost = costs.operator / costs.drones_per_operator
    fields = {
        "any_depot": row.any_depot,
        "risk_class": classes.index(row.risk_class),
        "use_cost": row.use_cost,
        "fleet_cost": row.amortised_cost + row.maintenance_cost + operator_cost,
        "battery_cost": row.battery_cost,
        "max_parcels": _count(row.max_parcels),
        "max_trips": _count(row.max_trips),
        "climb_mps": _or(row.climb_mps, 0.0),
        "descent_mps": _or(row.descent_mps, 0.0),
        "climb_s": altitude_m / row.climb_mps if row.climb_mps else 0.0,
        "descent_s": altitude_m / row.descent_mps if row.descent_mps else 0.0,
        "turn_s": row.turn_s,
        "altitude_m": altitude_m,
        "mass_kg": _or(row.mass_kg, 0.0),
        "battery_wh": battery_wh,
        "usable_wh": battery_wh if row.battery_wh is None else battery_wh * (1 - row.reserve),
        "safe_return": row.safe_return,
        "hover_service": row.hover_service,
        "max_wind_mps": min(_MOST_WIND * row.speed_mps, *(_or(x, math.inf) for x in limits_mps)),
        "hover_w": -1.0,
    }
    if row.energy is not None:
        fields |= {key: value for key, value in row.energy if value is not None}
        fields["model"] = EnergyModel[fields["model"].upper()]
        fields["cos_tilt"] = math.cos(math.radians(fields.pop("tilt_deg", 0.0)))
    return fields


def _truck(row: scenarios.Truck) -> dict[str, Any]:
    return {
        "is_truck": True,
        "battery_wh": math.inf,
        "usable_wh": math.inf,
        "turn_s": row.turn_s,
        "launch_s": row.launch_s,
        "recover_s": row.recover_s,
        "service_s": _or(row.service_s, -1.0),
        "loops": row.loops,
        "revisits": row.revisits,
        "takes_over": row.if_grounded == "drive",
        **_batteries_aboard(row),
    }


def _batteries_aboard(row: scenarios.Truck) -> dict[str, Any]:
    if row.charge_w is None:
        return {"spares": _count(row.spare_batteries)}
    spares = _or(row.spare_batteries, 0)
    if spares > _LARGEST_TRUCK_SHELF:
        return {"spares": UNLIMITED}
    return {"spares": spares, "charge_w": row.charge_w}


def _roads(
    vehicles: Table[Vehicle], scenario: Scenario, places: dict[str, int], index: dict[str, int]
) -> tuple[Floats, Floats, Ints]:
    times_s: Any = np.zeros(0)
    lengths_m: Any = np.zeros(0)
    nodes: Any = np.zeros(0, np.int64)
    for row in scenario.trucks:
        if row.road_times is None:
            continue
        for name in row.ids:
            truck = vehicles[index[name]]
            truck.first_road, truck.first_road_node = len(times_s), len(nodes)
            truck.road_nodes = len(row.road_times.ids)
        node = {name: position for position, name in enumerate(row.road_times.ids)}
        nodes = np.append(nodes, [node.get(name, NONE) for name in places])
        given_s = np.array(row.road_times.times_s, float)  # None becomes NaN
        given_m = np.array(_or(row.road_times.distances_m, math.nan), float)
        times_s = np.append(times_s, np.where(np.isnan(given_s), math.inf, given_s))
        lengths_m = np.append(lengths_m, np.broadcast_to(given_m, given_s.shape))
    return times_s, lengths_m, nodes


def _traffic(scenario: Scenario) -> tuple[Floats, Floats]:
    factors = {after_midnight_s(clock): each for clock, each in (scenario.traffic or {}).items()}
    if set(factors.values()) <= {1.0}:
        return floats(0), floats(0)
    clock_s, covered_s = traffic_curve(factors, after_midnight_s(scenario.start))
    return np.array(clock_s), np.array(covered_s)
