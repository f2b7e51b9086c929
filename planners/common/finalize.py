"""From a planner's trips to a plan that keeps every hard rule and accounts for every order."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np

from ...scenarios import CourierPlan, DronePlan, Plan, Step, Trip, TruckPlan, Unserved
from ...sim.airspace.sky import NO_WAY_M
from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE
from ...sim.physics.driving import drive_s
from ...sim.plans.load import battery_faults, listed_day
from ...sim.plans.network import with_choices
from ...sim.results.kpis import loading_overruns_s
from ...sim.state.day import Day, OrderStatus
from ...sim.state.world import TOLERANCE, Vehicle, World
from .unserved import reasons_for

Trips = Mapping[int, Sequence[Trip]]

_MOST_ORDER_DAYS = 20_000  # that are simulated to drop orders one by one


def trips_by_index(world: World, plan: Plan) -> dict[int, list[Trip]]:
    """Of the drones and the couriers."""
    return {world.vehicle_index[name]: list(trips) for name, trips in plan.trips_by_vehicle()}


def plan_with(world: World, trips: Trips, trucks: Sequence[TruckPlan] = ()) -> Plan:
    """The candidate sites that are open in `world` are open in the plan."""
    drones, couriers = [], []
    for vehicle in sorted(trips):
        name, own = world.vehicle_ids[vehicle], tuple(trips[vehicle])
        if own and world.vehicles[vehicle].is_courier:
            couriers.append(CourierPlan(courier=name, trips=own))
        elif own:
            drones.append(DronePlan(drone=name, trips=own))
    plan = Plan(open=world.opened(), drones=tuple(drones), trucks=tuple(trucks))
    return plan.model_copy(update={"couriers": tuple(couriers)}) if couriers else plan


def finished_plan(
    world: World,
    trips: Trips,
    trucks: Sequence[TruckPlan] = (),
    begun: Trips | None = None,
    known: Mapping[int, str] | None = None,
    otherwise: str | None = None,
) -> Plan:
    """Fly the trips, and drop each order that queues would push past a hard limit.

    `trips` is by drone, and starts with those that have `begun`, which stay as they are.
    `known` has the reasons for orders that are known to be hopeless, and `otherwise` is the
    reason for the others, if it is not that they lost to those that are served.
    """
    begun = begun or {}
    fixed = {stop for listed in begun.values() for trip in listed for stop in trip.stops}
    for tries in count(1):
        plan = plan_with(world, trips, trucks)
        day = listed_day(world, plan)
        battery_faults(day)
        drops_all = tries * len(world.orders) > _MOST_ORDER_DAYS
        dropped = {world.place_ids[order] for order in offenders(day, drops_all)} - fixed
        if not dropped:
            break
        trips = {drone: without_orders(world, listed, dropped) for drone, listed in trips.items()}
        trucks = [truck_without(world, entry, dropped) for entry in trucks]
    left = np.flatnonzero(day.outcomes["vehicle"] == NONE).tolist()
    reasons = reasons_for(world, left, known, otherwise)
    unserved = [Unserved(id=world.place_ids[order], reason=why) for order, why in reasons.items()]
    return with_choices(world, plan.model_copy(update={"unserved": tuple(unserved)}))


@kernel
def _mark_loading_overruns(day: Day, is_missed: Any) -> None:
    for order in range(len(is_missed)):
        for overrun_s in loading_overruns_s(day, order):
            is_missed[order] |= overrun_s > TOLERANCE


def offenders(day: Day, takes_all: bool = False) -> list[int]:
    """One order for each vehicle that breaks a rule: without it, the rest may be in time.

    With `takes_all`, every order that misses a limit, which spares a large day many simulations.
    """
    world, outcomes, states, found = day.world, day.outcomes, day.vehicles, []
    is_missed = outcomes["served_s"] > world.orders["latest_s"] + TOLERANCE
    if world.times_loading:
        _mark_loading_overruns(day, is_missed)
    trips = day.trips[: day.trip_count]
    for trip in trips[np.maximum(trips["overrun_s"], trips["overrun_m"]) > TOLERANCE]:
        orders = day.stops["order"][trip.first_stop : trip.last_stop]
        is_missed[orders[orders != NONE][-1:]] = True
    breaks = (states["shortfall"] > 0) | (states["back_s"] > world.vehicles["end_s"] + TOLERANCE)
    if takes_all:
        is_missed |= (
            outcomes["served_s"] > np.append(world.vehicles["end_s"], 0)[outcomes["vehicle"]]
        )
        found += np.flatnonzero(is_missed).tolist()
    breaks[outcomes["vehicle"][is_missed]] = not takes_all
    for vehicle in np.flatnonzero(breaks).tolist():
        crew = [vehicle, *np.flatnonzero(world.vehicles["carrier"] == vehicle)]
        own = np.flatnonzero(np.isin(outcomes["vehicle"], crew))
        own = own[np.argsort(outcomes["served_s"][own], kind="stable")]
        if is_missed[own].any():
            own = own[is_missed[own]][:1]
        elif states[vehicle].shortfall:
            first_stops = day.trips["first_stop"][outcomes["trip"][own]]
            own = own[: max(np.sum(first_stops <= states[vehicle].short_stop), 1)]
        found += own[-1:].tolist()
    # No pilot had a shift left for these.
    found += np.flatnonzero(outcomes["status"] == OrderStatus.STRANDED).tolist()
    # A sortie from or to a truck in a no-fly zone, which a search takes only as its last resort.
    for at in np.flatnonzero(day.stops["leg_m"][: day.stop_count] >= NO_WAY_M):
        trip = np.searchsorted(day.trips["last_stop"][: day.trip_count], at)
        found += np.flatnonzero(outcomes["trip"] == trip).tolist()
    return found


def _kept(world: World, stops: Sequence[str], dropped: set[str]) -> tuple[str, ...]:
    """The stops that are left, or none if only stations would be."""
    kept = tuple(stop for stop in stops if stop not in dropped)
    return kept if any(world.has_order(world.place_index[stop]) for stop in kept) else ()


def _has_pickup(world: World, name: str) -> bool:
    return bool(world.orders[world.place_index[name]].pickup != NONE)


def without_orders(world: World, trips: Sequence[Trip], dropped: set[str]) -> list[Trip]:
    own = dropped.intersection(stop for trip in trips for stop in trip.stops)
    kept, dropped = [], own | {f"{name}.pickup" for name in own if _has_pickup(world, name)}
    for trip in trips:
        if dropped.isdisjoint(trip.stops):
            kept.append(trip)
        elif stops := _kept(world, trip.stops, dropped):
            kept.append(trip.model_copy(update={"stops": stops}))
        elif trip.to is not None:
            kept.append(trip.model_copy(update={"stops": ()}))  # The next trip starts there.
        elif trip.recharge:
            # The trips after it may count on its recharge.
            kept.append(Trip() if trip.recharge is True else Trip(recharge=trip.recharge))
    return kept


def truck_without(world: World, entry: TruckPlan, dropped: set[str]) -> TruckPlan:
    steps: list[Step] = []
    grounded = set()
    truck = world.vehicles[world.vehicle_index[entry.truck]]
    for step in entry.steps:
        if step.launch and (stops := _kept(world, step.stops, dropped)):
            steps.append(step.model_copy(update={"stops": stops}))
        elif step.launch:
            grounded.add(step.launch)
        elif step.recover in grounded:
            grounded.remove(step.recover)
        elif step.serve not in dropped:
            if step.drive and _is_needless(world, truck, steps, step.drive):
                steps.pop()
            steps.append(step)
    return entry.model_copy(update={"steps": tuple(steps)})


def _is_needless(world: World, truck: Vehicle, steps: Sequence[Step], then: str) -> bool:
    """Whether the last step drives to an order for no work, and not as a quicker way to `then`."""
    if not steps or steps[-1].drive is None or steps[-1].load:
        return False
    drives = (world.place_index[step.drive] for step in reversed(steps) if step.drive)
    passed, origin, end = next(drives), next(drives, truck.home), world.place_index[then]
    through_s = drive_s(world, truck, origin, passed) + drive_s(world, truck, passed, end)
    return world.has_order(passed) and drive_s(world, truck, origin, end) <= through_s + TOLERANCE
