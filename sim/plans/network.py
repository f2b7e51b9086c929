"""What a plan chooses beside its trips: open sites, drones' depots, suppliers, and caution."""

import copy
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...scenarios import Plan, suggest
from ...scenarios.model.plan import Supply
from ..jit.records import NONE, Floats, Ints, Table
from ..state.day import Day
from ..state.world import TOLERANCE, Vehicle, World
from .validate import opening_faults


def number_kinds(vehicles: Table[Vehicle]) -> None:
    names = [name for name in Vehicle.__annotations__ if name not in ("kind", "key")]
    rows, first = np.column_stack([vehicles[name] for name in names]), dict[bytes, int]()
    vehicles["kind"] = [first.setdefault(row.tobytes(), at) for at, row in enumerate(rows)]


def with_homes(world: World, homes: Ints) -> World:
    """`homes` are places, by vehicle."""
    moved = copy.copy(world)
    moved.vehicles = world.vehicles.copy()
    moved.vehicles["home"] = homes
    number_kinds(moved.vehicles)
    return moved


def cautious(world: World, caution: float) -> World:
    if world.sky.chart is None:
        return world
    from ..airspace.building import with_caution  # It brings in shapely.

    changed = copy.copy(world)
    changed.sky = with_caution(world.sky, caution)
    changed.distance_table_m = np.zeros((0, 0))
    changed.has_detours = changed.sky.has_detours
    return changed


def anywhere(world: World) -> World:
    """Every site open, and each kind of drone at each depot that it may fly from."""
    vehicles, depots = world.vehicles, world.sites["place"][world.sites["is_depot"]]
    free = np.unique(vehicles["kind"][vehicles["any_depot"]])
    wide = world.opening(world.site_ids)
    wide.vehicles = vehicles[np.append(np.arange(len(vehicles)), np.repeat(free, len(depots)))]
    return with_homes(wide, np.append(vehicles["home"], np.tile(depots, len(free))))


def choice_faults(world: World, plan: Plan) -> Iterator[str]:
    yield from opening_faults(world, plan.open)
    scenario = world.scenario
    depots, facilities = (
        [row.id for row in rows] for rows in (scenario.depots, scenario.facilities)
    )
    named = [("supply", "depot", row.depot, depots) for row in plan.supply]
    named += [("supply", "facility", row.facility, facilities) for row in plan.supply]
    named += [(row.drone, "depot", row.depot, depots) for row in plan.drones if row.depot]
    for where, what, name, known in named:
        if name not in known:
            yield f'{where}: the scenario has no {what} "{name}".{suggest(name, known)}'
    for depot, times in Counter(row.depot for row in plan.supply).items():
        if times > 1:
            yield f"supply: {depot} is there {times} times. Give it one facility."
    for row in plan.drones:
        if row.depot in depots and row.drone in world.vehicle_index:
            vehicle = world.vehicles[world.vehicle_index[row.drone]]
            if not vehicle.any_depot and (home := world.place_ids[vehicle.home]) != row.depot:
                yield f"{row.drone}: it flies from {home}, not {row.depot}. Give it any_depot."


def chosen(world: World, plan: Plan) -> World:
    """The world as the plan arranges it. It must have no `choice_faults`."""
    world, facilities = world.opening(plan.open), [row.id for row in world.scenario.facilities]
    for supply in plan.supply:
        world.site_of(world.place_index[supply.depot]).facility = facilities.index(supply.facility)
    if moves := [row for row in plan.drones if row.depot and row.drone in world.vehicle_index]:
        homes = np.array(world.vehicles["home"])
        for row in moves:
            homes[world.vehicle_index[row.drone]] = world.place_index[row.depot or ""]
        world = with_homes(world, homes)
    return world if plan.caution is None else cautious(world, plan.caution)


def with_choices(world: World, plan: Plan) -> Plan:
    """The plan, with what it must say to arrange the world as this one is."""
    scenario, changes = world.scenario, dict[str, Any]()
    if world.vehicles["any_depot"].any():
        rows = [(row, world.vehicles[world.vehicle_index[row.drone]]) for row in plan.drones]
        changes["drones"] = tuple(
            row.model_copy(update={"depot": world.place_ids[drone.home]})
            if drone.any_depot
            else row
            for row, drone in rows
        )
    if scenario.facilities:
        changes["supply"] = tuple(
            Supply(depot=row.id, facility=scenario.facilities[site.facility].id)
            for row, site in zip(scenario.depots, world.sites, strict=False)
            if site.is_open and site.facility != NONE
        )
    if scenario.airspace and world.sky.caution != scenario.airspace.caution:
        changes["caution"] = world.sky.caution
    return plan.model_copy(update=changes)


def capacity_faults(day: Day) -> Iterator[str]:
    """Of a day whose trips are listed."""
    world, vehicles = day.world, day.outcomes["vehicle"]
    sent = np.flatnonzero((vehicles != NONE) & (world.orders["pickup"] == NONE))
    depots, trips = world.vehicles["home"][vehicles[sent]], day.outcomes["trip"][sent]
    roams = world.vehicles["roams"][vehicles[sent]]
    depots[roams] = day.trips["origin"][trips[roams]]
    sites = world.places["site"][depots]
    sent_kg = np.bincount(sites, world.orders["weight_kg"][sent], len(world.sites))
    names = [*world.site_ids, *(row.id for row in world.scenario.facilities)]
    for name, load_kg, most_kg in zip(names, *_loads_kg(world, sent_kg), strict=True):
        if load_kg > most_kg + TOLERANCE:
            yield f"{name}: it would handle {load_kg:.8g} kg, and its capacity is {most_kg:.8g} kg."


def has_capacities(world: World) -> bool:
    return bool(np.isfinite([*world.sites["capacity_kg"], *world.facilities["capacity_kg"]]).any())


def has_tight_capacities(world: World) -> bool:
    """Whether a plan that keeps these homes and suppliers could overrun a capacity."""
    total_kg, sent_kg = world.orders["weight_kg"].sum(), np.zeros(len(world.sites))
    sent_kg[world.home_sites[world.home_sites != NONE]] = total_kg
    if world.vehicles["roams"].any():
        sent_kg[world.sites["is_depot"]] = total_kg
    loads_kg, most_kg = _loads_kg(world, sent_kg)
    return bool((np.minimum(loads_kg, total_kg) > most_kg + TOLERANCE).any())


def _loads_kg(world: World, sent_kg: Any) -> tuple[Floats, Floats]:
    """What each site and then each facility handles, and the most that it may."""
    sites, facilities = world.sites, world.facilities
    prepared_kg = np.bincount(sites["facility"] + 1, sent_kg, len(facilities) + 1)[1:]
    most_kg = np.append(sites["capacity_kg"], facilities["capacity_kg"])
    return np.append(sent_kg, prepared_kg), most_kg
