"""From a Scenario to its World."""

import copy
import hashlib
import math
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np

from .. import scenarios
from ..scenarios import Scenario
from ..scenarios.model import origins
from ..scenarios.model.clocks import after_midnight_s
from ..scenarios.model.globe import on_sphere_m
from ..scenarios.model.objectives import OPERATING_KPIS
from .airspace.sky import open_sky
from .build_fleet import count_of, fill_roads, fleet_rows, given_or, vehicles_of
from .build_operation import CalendarList, fill_curves, pilot_rows, pilots_of, tariff_of
from .jit.records import NONE, UNLIMITED, Floats, Table, floats
from .physics.driving import traffic_curve
from .physics.hours import may_start_s
from .plans.network import number_kinds
from .results.costs import (
    facilities_of,
    linear_weights,
    prices_of,
    speed_scenarios_of,
    usual_facility,
)
from .results.guide import add_guide
from .state.resources import RESOURCE_KINDS, Resource, ResourceKind
from .state.world import By, Order, Place, Site, Visit, VisitKind, Weights, World
from .uncertainty.parameters import build_uncertainty

# No day wears through more refilling spares than this, and each takes a slot on a shelf.
_LARGEST_SHELF = 1_000_000

_USUAL_ORDERS_A_VEHICLE = 30


def build_world(scenario: Scenario) -> World:
    rows = scenario.stops()
    place_ids = [row.id for row in rows]
    place_index = {name: index for index, name in enumerate(place_ids)}
    vehicle_ids = [name for row in fleet_rows(scenario) for name in row.ids]
    vehicle_index = {name: index for index, name in enumerate(vehicle_ids)}

    end_s = given_or(scenario.end_s, math.inf)
    calendars = CalendarList(scenario)
    vehicles = vehicles_of(scenario, place_index, vehicle_index, calendars)
    curve_points = fill_curves(vehicles, scenario)
    picked_up = origins.picked_up(scenario)
    locations = _locations(scenario, place_ids, picked_up)
    road_s, road_m, road_node = fill_roads(vehicles, scenario, locations, vehicle_index)
    traffic_clock_s, traffic_covered_s = _traffic(scenario)
    vehicles["key"] = keys_of(vehicle_ids, b"vehicle")

    prices = prices_of(scenario)
    orders, sites = _orders(scenario, place_index, picked_up), _sites(scenario)
    places, fallback = _places(scenario, rows, sites), scenario.fallback
    _join_locations(places, scenario, locations, picked_up)
    _add_hours(places, scenario, locations, calendars)
    pilots = pilots_of(scenario, place_index, calendars)
    world = World(
        places=places,
        orders=orders,
        visits=_visits(scenario, orders, sites, len(places)),
        sites=sites,
        resources=_resources(scenario, places, locations),
        distance_table_m=np.zeros((0, 0)),
        vehicles=vehicles,
        uncertainty=build_uncertainty(scenario, place_index),
        weights=linear_weights(prices, scenario.weights, scenario.unserved_penalty),
        stated_weights=Weights(**scenario.weights),
        weighs_operation=any(scenario.weights.get(kpi) for kpi in OPERATING_KPIS),
        prices=prices,
        tariff=tariff_of(scenario, fleet_rows(scenario), calendars),
        calendars=calendars.calendars(),
        has_hours=bool((vehicles["calendar"] != NONE).any() or (places["calendar"] != NONE).any()),
        pilots=pilots,
        curve_points=curve_points,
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
        times_loading=_times_loading(scenario, orders),
        has_fallback=fallback is not None,
        fallback_after_s=given_or(fallback and fallback.after_s, math.inf),
        fallback_takes_s=fallback.takes_s if fallback else 0.0,
        scenario=scenario,
        place_rows=rows,
        location_ids=list(locations.values()),
        place_ids=place_ids,
        vehicle_ids=vehicle_ids,
        pilot_ids=[name for row in pilot_rows(scenario) for name in row.ids],
        place_index=place_index,
        vehicle_index=vehicle_index,
    )
    if world.tariff.is_priced:
        rides = vehicles["carrier"] != NONE  # Those are paid within their truck's hours.
        for key in ("start_s", "calendar"):
            world.tariff.vehicles[key][rides] = vehicles[key][rides]
    if world.weighs_operation:
        add_guide(world, max(len(world.orders), 1))
    if world.has_hours:
        _start_trucks_at_opening(world)
    number_kinds(world.vehicles)
    if scenario.has_risk:
        _add_sky(world)
    return world.opening(())


def _start_trucks_at_opening(world: World) -> None:
    """Their planners do not know a depot's hours."""
    for truck in world.vehicles[len(world.vehicles) - int(world.vehicles["is_truck"].sum()) :]:
        truck.start_s = may_start_s(world, truck, truck.home, truck.start_s)


def _add_sky(world: World) -> None:
    from .airspace.building import build_sky  # It brings in shapely.

    world.sky = build_sky(world.scenario, world.places)
    world.has_risk, world.has_detours = True, world.sky.has_detours
    is_sealed, resources = world.sky.spots["is_sealed"], world.resources
    is_pad = resources["kind"] == ResourceKind.PAD
    resources["capacity"][is_pad & is_sealed[resources["place"]]] = 0
    visits = world.visits[world.visits["order"] != NONE]
    world.orders["by"][visits["order"][is_sealed[visits["place"]]]] &= By.TRUCK | By.COURIER


def keys_of(ids: list[str], domain: bytes) -> Any:
    hashes = (hashlib.blake2b(name.encode(), digest_size=8, person=domain) for name in ids)
    return np.frombuffer(b"".join(each.digest() for each in hashes), "<u8")


def _places(scenario: Scenario, rows: tuple[Any, ...], sites: Table[Site]) -> Table[Place]:
    places = Place.table(len(rows), key=keys_of([row.id for row in rows], b"place"), site=NONE)
    places["site"][sites["place"]] = sites["number"]
    places["location"], places["bay_resource"] = np.arange(len(rows)), NONE
    places["bay_resource"][sites["place"]] = sites["bay_resource"]
    if scenario.geographic:
        lat, lon = np.radians([(row.lat, row.lon) for row in rows]).T
        places["x_m"], places["y_m"], places["z_m"] = on_sphere_m(lat, lon, scenario.earth_radius_m)
    else:
        places["x_m"] = [row.x_m for row in rows]
        places["y_m"] = [row.y_m for row in rows]
    return places


def _first_pickup(scenario: Scenario) -> int:
    return len(scenario.orders) + len(scenario.depots) + len(scenario.stations)


def _locations(scenario: Scenario, place_ids: list[str], picked_up: list[int]) -> dict[str, str]:
    """For each place's id, in order, that of the named place at which it lies, or its own."""
    locations = {name: name for name in place_ids}
    locations |= {row.id: row.destination for row in scenario.orders if row.destination}
    for name, order in zip(place_ids[_first_pickup(scenario) :], picked_up, strict=False):
        locations[name] = scenario.orders[order].origin or name
    return locations


def _join_locations(
    places: Table[Place], scenario: Scenario, locations: dict[str, str], picked_up: list[int]
) -> None:
    """Mark the places that lie at one named place, and the pickups at one position."""
    if not (scenario.places or picked_up):
        return
    visit_s, first = {row.id: row.visit_s for row in scenario.places}, dict[Any, int]()
    keys: list[Any] = list(locations.values())
    places["visit_s"] = [visit_s.get(location, 0.0) for location in keys]
    first_pickup = _first_pickup(scenario)
    for index, name in enumerate(islice(locations, first_pickup, None), first_pickup):
        if name == keys[index]:  # an origin that has no name
            keys[index] = tuple(places[axis].item(index) for axis in ("x_m", "y_m", "z_m"))
    places["location"] = [first.setdefault(key, index) for index, key in enumerate(keys)]


def _add_hours(
    places: Table[Place], scenario: Scenario, locations: dict[str, str], calendars: CalendarList
) -> None:
    """To the depots and the pickups. A delivery needs no open hours."""
    rows: tuple[Any, ...] = (*scenario.depots, *scenario.places)
    numbers = {row.id: calendars.number(row.hours) for row in rows if row.hours}
    places["calendar"], first = NONE, len(scenario.orders)
    if numbers:
        names = islice(locations.values(), first, None)
        places["calendar"][first:] = [numbers.get(name, NONE) for name in names]


def _times_loading(scenario: Scenario, orders: Table[Order]) -> bool:
    has_limits = np.isfinite([orders["max_transit_s"], orders["origin_latest_s"]]).any()
    return bool(has_limits or scenario.couriers or (orders["pickup"] != NONE).any())


def _orders(scenario: Scenario, place_index: dict[str, int], picked_up: list[int]) -> Table[Order]:
    rows = scenario.orders
    orders = Order.table(len(rows))
    defaults = dict.fromkeys(("weight_kg", "pickup_kg", "release_s", "priority"), 0.0)
    defaults |= dict.fromkeys(("setup_s", "service_s"), 0.0)
    defaults |= dict.fromkeys(("from_s", "earliest_s"), -math.inf)
    defaults |= dict.fromkeys(("due_s", "latest_s", "origin_latest_s", "max_transit_s"), math.inf)
    defaults["unserved_penalty"] = scenario.unserved_penalty
    # Row by row, since a column at a time would fetch each of many rows from memory again.
    values = map(itemgetter(*defaults), map(vars, rows))
    given = np.array(list(values), np.float64).reshape(len(rows), len(defaults))  # None is NaN.
    for (key, default), column in zip(defaults.items(), given.T, strict=True):
        orders[key] = np.where(np.isnan(column), default, column)
    orders["parcels"] = (orders["weight_kg"] > 0) | (orders["pickup_kg"] == 0)
    anyone = By.ANY | By.COURIER * bool(scenario.couriers)
    orders["by"] = [By[row.by.upper()] if row.by else anyone for row in rows]
    orders["by"][picked_up] &= ~By.TRUCK
    depots = {row.id: place_index[row.id] for row in scenario.depots}
    orders["depot"] = [depots.get(row.depot or row.origin or "", NONE) for row in rows]
    orders["pickup"] = NONE
    orders["pickup"][picked_up] = _first_pickup(scenario) + np.arange(len(picked_up))
    ready_s = np.maximum(orders["release_s"], [row.origin_earliest_s or 0.0 for row in rows])
    orders["ready_s"] = np.where(orders["pickup"] == NONE, ready_s, orders["release_s"])
    return orders


def _sites(scenario: Scenario) -> Table[Site]:
    rows: tuple[Any, ...] = (*scenario.depots, *scenario.stations)
    numbers = np.arange(len(rows))
    is_depot = numbers < len(scenario.depots)
    sites = Site.table(
        len(rows),
        number=numbers,
        place=len(scenario.orders) + numbers,
        visit=len(scenario.orders) + numbers,
        bay_resource=2 * numbers,
        pad_resource=2 * numbers + 1,
        is_depot=is_depot,
        is_open=[not row.candidate for row in rows],
        open_cost=[row.open_cost for row in rows],
        facility=np.where(is_depot, usual_facility(scenario), NONE),
        capacity_kg=[given_or(vars(row).get("capacity_kg"), math.inf) for row in rows],
        swaps=[row.swap_s is not None or row.spare_batteries is not None for row in rows],
        swap_s=[given_or(row.swap_s, 0.0) for row in rows],
        charge_w=[given_or(row.charge_w, 0.0) for row in rows],
        spares=[count_of(row.spare_batteries) for row in rows],
    )
    charges = sites["charge_w"] != 0
    has_shelf = charges & (sites["spares"] <= _LARGEST_SHELF)
    sites["spares"][charges & ~has_shelf] = UNLIMITED
    shelved = sites["spares"] * has_shelf
    sites["first_spare"] = np.where(has_shelf, np.cumsum(shelved) - shelved, NONE)
    return sites


def _visits(
    scenario: Scenario, orders: Table[Order], sites: Table[Site], count: int
) -> Table[Visit]:
    """One for each place."""
    visits = Visit.table(
        count,
        kind=VisitKind.START,
        place=np.arange(count),
        order=NONE,
        earliest_s=-math.inf,
        latest_s=math.inf,
    )
    deliveries, is_from_depot = visits[: len(orders)], orders["pickup"] == NONE
    deliveries["kind"], deliveries["order"] = VisitKind.DELIVERY, np.arange(len(orders))
    deliveries["depot_kg"] = orders["weight_kg"] * is_from_depot
    deliveries["depot_setup_s"] = orders["setup_s"] * is_from_depot
    deliveries["unload_kg"], deliveries["collect_kg"] = orders["weight_kg"], orders["pickup_kg"]
    for key in ("earliest_s", "latest_s", "service_s"):
        deliveries[key] = orders[key]
    visits["kind"][sites["visit"]] = np.where(sites["is_depot"], VisitKind.DEPOT, VisitKind.STATION)
    picked_up = np.flatnonzero(~is_from_depot)
    own, pickups = orders[picked_up], visits[_first_pickup(scenario) :][: len(picked_up)]
    pickups["kind"], pickups["order"] = VisitKind.PICKUP, picked_up
    pickups["collect_kg"], pickups["service_s"] = own["weight_kg"], own["setup_s"]
    opens_s = (scenario.orders[index].origin_earliest_s for index in picked_up.tolist())
    pickups["earliest_s"] = [given_or(each, -math.inf) for each in opens_s]
    pickups["latest_s"] = own["origin_latest_s"]
    return visits


def _resources(
    scenario: Scenario, places: Table[Place], locations: dict[str, str]
) -> Table[Resource]:
    """Every site has a row for its bays and one for its pads, even if it has none of them.

    After them come the bays of each named place that has a limit and a pickup.
    """
    rows: list[tuple[ResourceKind, int, int]] = []
    for place, row in enumerate((*scenario.depots, *scenario.stations), len(scenario.orders)):
        bays = count_of(row.loading_bays) if isinstance(row, scenarios.Depot) else 0
        rows += [(ResourceKind.BAY, place, bays)]
        rows += [(ResourceKind.PAD, place, count_of(row.pads))]
    limits = {row.id: row.loading_bays for row in scenario.places if row.loading_bays}
    first, row_of = _first_pickup(scenario), dict[str, int]()
    for index, location in enumerate(list(locations.values())[first:], first):
        if location in limits:
            if row_of.setdefault(location, len(rows)) == len(rows):
                rows += [(ResourceKind.BAY, index, count_of(limits[location]))]
            places["bay_resource"][index] = row_of[location]
    kinds, at, capacities = zip(*rows, strict=True) if rows else ((), (), ())
    queues = [RESOURCE_KINDS[kind].queue for kind in kinds]
    return Resource.table(
        len(rows), kind=kinds, place=at, capacity=capacities, queue_activity=queues
    )


def _traffic(scenario: Scenario) -> tuple[Floats, Floats]:
    factors = {after_midnight_s(clock): each for clock, each in (scenario.traffic or {}).items()}
    if set(factors.values()) <= {1.0}:
        return floats(0), floats(0)
    clock_s, covered_s = traffic_curve(factors, after_midnight_s(scenario.start))
    return np.array(clock_s), np.array(covered_s)


def blind_to_orders(world: World) -> World:
    """The same world with a guide that does not tell how many orders are yet to come."""
    if not (world.stated_weights.cost_per_delivery or world.stated_weights.max_late_s):
        return world
    blind = copy.copy(world)
    scenario, blind.vehicles = world.scenario, world.vehicles.copy()
    blind.weights = linear_weights(world.prices, scenario.weights, scenario.unserved_penalty)
    blind.vehicles["metre_cost"].fill(0.0)
    blind.vehicles["trip_cost"].fill(0.0)
    add_guide(blind, _USUAL_ORDERS_A_VEHICLE * len(world.vehicles))
    return blind
