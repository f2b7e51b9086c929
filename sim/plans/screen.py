"""Counts the faults in drones' and couriers' trips, and takes out the stops that cannot be made.

It finds a fault wherever `validate.py` does, but has no words for it, and takes a hundredth of the
time. A limit counts by how far it is exceeded, so the count falls as a plan nears feasibility.
"""

import math

import numpy as np

from ...scenarios import Plan, Trip
from ..airspace.sky import is_sealed
from ..jit.kernel import kernel
from ..jit.records import NONE, UNLIMITED, Ints, Table
from ..physics.driving import drive_s
from ..state.origins import count_origins
from ..state.visits import is_site, load_after, site_at, start_load_kg
from ..state.world import TOLERANCE, By, Order, Vehicle, VisitKind, World
from .trip_arrays import UNKNOWN, PlannedTrip, TripArrays, trip_arrays

# An order's mark. From 0 up, it is aboard, and the mark is where in the stops it was picked up.
OPEN, SERVED = -1, -2
is_sealed_off = kernel(is_sealed)


class TripScreen:
    """Screens plans for one world, which has their choices of sites and depots."""

    def __init__(self, world: World) -> None:
        self._world = world
        self.marks = np.full(len(world.orders), OPEN)  # by order
        kinds = np.where(world.vehicles["carrier"] == NONE, world.vehicles["by"], By.NEITHER)
        self._drones, self._couriers = (
            {world.vehicle_ids[at]: at for at in np.flatnonzero(kinds == by).tolist()}
            for by in (By.DRONE, By.COURIER)
        )
        riding = np.flatnonzero(world.vehicles["carrier"] != NONE).tolist()
        self._carried = {world.vehicle_ids[at] for at in riding}

    def screened(self, plan: Plan) -> tuple[TripArrays, int]:
        """The trips as they can be flown, and the faults. `marks` has what the trucks serve."""
        by_vehicle, faults = self._by_vehicle(plan)
        arrays = trip_arrays(self._world, by_vehicle.items())
        faults += _screen(self._world, arrays.trips, arrays.stops, self.marks)
        if plan.unserved or plan.later:
            faults += self._left_out_faults(plan)
        return arrays, faults

    def _by_vehicle(self, plan: Plan) -> tuple[dict[int, tuple[Trip, ...]], int]:
        """A second entry for a vehicle is a fault, and its trips follow those of the first."""
        entries = [(self._drones.get(row.drone), row.drone, row.trips) for row in plan.drones]
        entries += [(self._couriers.get(row.courier), "", row.trips) for row in plan.couriers]
        by_vehicle, faults = dict[int, tuple[Trip, ...]](), 0
        for vehicle, drone, trips in entries:
            if vehicle is None:
                faults += bool(trips) or drone not in self._carried
            elif vehicle in by_vehicle:
                by_vehicle[vehicle] += trips
                faults += 1
            else:
                by_vehicle[vehicle] = trips
        return by_vehicle, faults + self._repeated_riders(plan)

    def _repeated_riders(self, plan: Plan) -> int:
        if not self._carried:
            return 0
        riders = [row.drone for row in plan.drones if row.drone in self._carried]
        return len(riders) - len(set(riders))

    def _left_out_faults(self, plan: Plan) -> int:
        place_of, is_open = self._world.place_index.get, (self.marks == OPEN).tolist()
        unserved = [row.id for row in plan.unserved]
        places = [place_of(name, len(is_open)) for name in (*unserved, *plan.later)]
        faults = sum(place >= len(is_open) or not is_open[place] for place in places)
        return faults + len(set(unserved).intersection(plan.later))


@kernel
def may_serve(vehicle: Vehicle, order: Order, origin: int) -> bool:
    if vehicle.stays_out and order.pickup == NONE:
        return False
    return (order.by & vehicle.by) != 0 and (order.depot == NONE or order.depot == origin)


@kernel
def _make_stop(
    world: World, vehicle: Vehicle, origin: int, stops: Ints, at: int, marks: Ints
) -> bool:
    """Whether the stop can be made on a trip from `origin`. If so, mark its order."""
    if stops[at] == UNKNOWN or (not vehicle.is_courier and is_sealed_off(world.sky, stops[at])):
        return False
    visit = world.visits[stops[at]]
    if visit.order == NONE:
        is_station = visit.kind == VisitKind.STATION and not vehicle.is_courier
        return is_station and site_at(world, visit.place).is_open
    order, mark = world.orders[visit.order], marks[visit.order]
    ends_pair = visit.kind == VisitKind.DELIVERY and order.pickup != NONE
    is_next = mark >= 0 if ends_pair else mark == OPEN
    if not is_next or not may_serve(vehicle, order, origin):
        return False
    marks[visit.order] = at if visit.kind == VisitKind.PICKUP else SERVED
    return True


@kernel
def _keep_stops(world: World, vehicle: Vehicle, origin: int, stops: Ints, marks: Ints) -> int:
    """Move the stops that can be made to the front. Gives how many they are."""
    for at in range(len(stops)):
        if not _make_stop(world, vehicle, origin, stops, at, marks):
            stops[at] = UNKNOWN
    kept = 0
    for stop in stops:
        if stop == UNKNOWN:
            continue
        order = world.visits[stop].order
        if order != NONE and marks[order] >= 0:
            marks[order] = OPEN  # It is picked up and never delivered.
        else:
            stops[kept] = stop
            kept += 1
    return kept


@kernel
def overloads(world: World, vehicle: Vehicle, stops: Ints) -> int:
    """The legs with too much weight aboard, and those with too many parcels."""
    load_kg, parcels = start_load_kg(world, stops), 0
    for stop in stops:
        order = world.visits[stop].order
        if order != NONE and world.orders[order].pickup == NONE:
            parcels += world.orders[order].parcels
    count = int(load_kg > vehicle.payload_kg + TOLERANCE) + int(parcels > vehicle.max_parcels)
    for stop in stops:
        visit = world.visits[stop]
        if visit.order != NONE:
            load_kg = load_after(visit, load_kg)
            sign = 1 if visit.kind == VisitKind.PICKUP else -1
            parcels += sign * world.orders[visit.order].parcels
            count += int(load_kg > vehicle.payload_kg + TOLERANCE)
            count += int(parcels > vehicle.max_parcels)
    return count


@kernel
def _missing_roads(world: World, vehicle: Vehicle, origin: int, stops: Ints, end: int) -> int:
    count = 0
    for stop in stops:
        count += drive_s(world, vehicle, origin, int(stop)) == math.inf
        origin = int(stop)
    return count + (drive_s(world, vehicle, origin, end) == math.inf)


@kernel
def _may_end_at(world: World, vehicle: Vehicle, place: int) -> bool:
    if place == UNKNOWN or not is_site(world, place):
        return False
    site = site_at(world, place)
    return site.is_depot and site.is_open and (vehicle.roams or place == vehicle.home)


@kernel
def _screen(world: World, trips: Table[PlannedTrip], stops: Ints, marks: Ints) -> int:
    """Count the faults. The stops that remain close up, and `end_stop` follows them."""
    faults, read, written = 0, 0, 0
    index, origin, made = NONE, NONE, 0
    for trip in trips:
        vehicle = world.vehicles[trip.vehicle]
        if trip.vehicle != index:
            index, origin, made = trip.vehicle, vehicle.home, 0
        given = stops[read : trip.end_stop]
        has_work = len(given) > 0 or trip.to != NONE
        faults += has_work and not vehicle.stays_out and not site_at(world, vehicle.home).is_open
        count = _keep_stops(world, vehicle, origin, given, marks)
        faults += len(given) - count
        for at in range(count):
            stops[written + at] = given[at]
        own = stops[written : written + count]
        read, written = trip.end_stop, written + count
        trip.end_stop = written
        if trip.to != NONE and not _may_end_at(world, vehicle, trip.to):
            faults += 1
            trip.to = NONE
        end = trip.to
        if end == NONE or vehicle.stays_out:
            end = origin if count == 0 else own[-1] if vehicle.stays_out else vehicle.home
        faults += overloads(world, vehicle, own)
        if vehicle.max_origins < UNLIMITED:
            faults += max(count_origins(world, own) - vehicle.max_origins, 0)
        if vehicle.first_road != NONE:
            faults += _missing_roads(world, vehicle, origin, own, end)
        if count > 0 or end != origin:
            made += 1
            faults += made > vehicle.max_trips
        origin = end
    return faults
