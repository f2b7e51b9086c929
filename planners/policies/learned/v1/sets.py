"""Writes the tables that the observation `sets` adds to the flat one."""

import math

from .....sim.dispatch.idle import is_idle
from .....sim.jit.kernel import kernel
from .....sim.jit.records import NONE, UNLIMITED
from .....sim.physics.distance import heading, straight_m
from ..common import squashed
from .backlog import MEMORY_TRIPS
from .observation import put
from .outlook import next_turn_s
from .ranking import clear, rank, unpack
from .spaces import (
    CHOICE_FEATURES,
    ORDER_FACTS,
    OVERALL_FEATURES,
    SITE_FACTS,
    SITE_ROWS,
    VEHICLE_FACTS,
    VEHICLE_ROWS,
    OrderFact,
    SiteFact,
    VehicleFact,
)
from .state import Decision


@kernel
def _put_position(decision: Decision, east_at: int, place: int) -> None:
    """East and north of the asking vehicle, in mean trips at its speed."""
    world, here = decision.timer.world, decision.dispatch.day.vehicles[decision.vehicle].place
    unit_m = max(world.vehicles[decision.vehicle].speed_mps, 1.0) * decision.trip_s
    east, north = heading(world, here, place)
    length = squashed(2 * straight_m(world, here, place) / unit_m)
    put(decision, east_at, east * length)
    put(decision, east_at + 1, north * length)


@kernel
def _put_wait(decision: Decision, at: int, until_s: float) -> None:
    put(decision, at, squashed(max(until_s - decision.dispatch.now_s, 0.0) / decision.trip_s))


@kernel
def _describe_order(decision: Decision, at: int, slot: int) -> None:
    world, draft = decision.timer.world, decision.candidates[slot]
    row = decision.backlog[draft.position]
    order, payload_kg = world.orders[row.order], world.vehicles[decision.vehicle].payload_kg
    origin = draft.origin if order.pickup == NONE else order.pickup
    age_s = decision.dispatch.now_s - order.release_s
    _put_position(decision, at + OrderFact.EAST.value, row.order)
    _put_position(decision, at + OrderFact.ORIGIN_EAST.value, origin)
    put(decision, at + OrderFact.WEIGHT.value, min(order.weight_kg / (payload_kg + 1e-9), 1.0))
    put(decision, at + OrderFact.PRIORITY.value, squashed(row.delay_price / decision.delay_price))
    put(decision, at + OrderFact.AGE.value, squashed(age_s / decision.trip_s))


@kernel
def _balance(own: float, asking: float) -> float:
    """From -1 to 1, and 0 for equal values. Either may be infinite."""
    if own == asking:
        return 0.0
    return 1 - asking / own if own > asking else own / asking - 1


@kernel
def _describe_vehicle(decision: Decision, at: int, index: int, turn_s: float) -> None:
    day, outlook = decision.dispatch.day, decision.outlooks[index]
    vehicle, asking = day.world.vehicles[index], day.world.vehicles[decision.vehicle]
    is_here = index == decision.vehicle or is_idle(day, index)
    battery = max(1 - outlook.used_wh / (vehicle.usable_wh + 1e-9), -1.0)
    load = decision.fleets[outlook.fleet].arrivals / MEMORY_TRIPS
    put(decision, at + VehicleFact.IS_IDLE.value, is_here)
    put(decision, at + VehicleFact.IS_ALIKE.value, vehicle.kind == asking.kind)
    put(decision, at + VehicleFact.IS_COURIER.value, vehicle.is_courier)
    _put_wait(decision, at + VehicleFact.FREE_IN.value, turn_s)
    _put_position(decision, at + VehicleFact.EAST.value, outlook.place)
    put(decision, at + VehicleFact.BATTERY.value, battery)
    put(decision, at + VehicleFact.SPEED.value, _balance(vehicle.speed_mps, asking.speed_mps))
    put(decision, at + VehicleFact.PAYLOAD.value, _balance(vehicle.payload_kg, asking.payload_kg))
    put(decision, at + VehicleFact.LOAD.value, squashed(load))


@kernel
def _describe_vehicles(decision: Decision, first: int) -> int:
    """The asking one, and then the others by when they are free. Gives how many."""
    others, now_s = decision.by_turn[: VEHICLE_ROWS - 1], decision.dispatch.now_s
    clear(others)
    for index in range(len(decision.outlooks)):
        if index != decision.vehicle and next_turn_s(decision, index) < math.inf:
            rank(others, next_turn_s(decision, index), index)
    count = 1 + unpack(others)
    _describe_vehicle(decision, first, decision.vehicle, now_s)
    for at in range(1, count):
        index = others[at - 1]
        _describe_vehicle(decision, first + at * VEHICLE_FACTS, index, next_turn_s(decision, index))
    return count


@kernel
def _describe_site(decision: Decision, at: int, number: int) -> None:
    dispatch, site = decision.dispatch, decision.timer.world.sites[number]
    bays = dispatch.day.world.resources[site.bay_resource].capacity
    bay_free_s, spares = 0.0, 1.0
    if site.is_depot and 0 < bays < len(decision.outlooks):
        bay_free_s = math.inf
        for bay in range(bays):
            bay_free_s = min(bay_free_s, dispatch.bay_free_s[number, bay])
    if site.charge_w == 0 and site.spares < UNLIMITED:
        spares = squashed(dispatch.day.spares_left[number] / len(decision.outlooks))
    put(decision, at + SiteFact.IS_DEPOT.value, site.is_depot)
    put(decision, at + SiteFact.RECHARGES.value, site.recharges)
    _put_position(decision, at + SiteFact.EAST.value, site.place)
    _put_wait(decision, at + SiteFact.BAY_WAIT.value, bay_free_s)
    _put_wait(decision, at + SiteFact.PAD_WAIT.value, decision.pad_free_s[number])
    put(decision, at + SiteFact.SPARES.value, spares)


@kernel
def _describe_sites(decision: Decision, first: int) -> int:
    """The open ones, the nearest first. Gives how many."""
    world, here = decision.timer.world, decision.dispatch.day.vehicles[decision.vehicle].place
    nearest = decision.by_turn[:SITE_ROWS]
    clear(nearest)
    for site in world.sites:
        if site.is_open:
            rank(nearest, straight_m(world, here, site.place), site.number)
    count = unpack(nearest)
    for at in range(count):
        _describe_site(decision, first + at * SITE_FACTS, nearest[at])
    return count


@kernel
def describe_sets(decision: Decision) -> None:
    slots, length = len(decision.candidates), len(decision.observation)
    first = OVERALL_FEATURES + slots * CHOICE_FEATURES
    for at in range(first, length):
        put(decision, at, 0.0)
    for slot in range(decision.candidate_count):
        _describe_order(decision, first + slot * ORDER_FACTS, slot)
    first += slots * ORDER_FACTS
    put(decision, length - 2, _describe_vehicles(decision, first))
    put(decision, length - 1, _describe_sites(decision, first + VEHICLE_ROWS * VEHICLE_FACTS))
