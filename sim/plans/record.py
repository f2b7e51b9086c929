"""The decisions of a day, as a plan that replays to the same times."""

from collections.abc import Mapping

from ...scenarios import CourierPlan, DronePlan, Plan, Trip, Unserved
from ..jit.records import NONE
from ..state.day import Day, ScheduledTrip
from .network import with_choices
from .record_trucks import truck_plans_of


def plan_of(day: Day, reasons: Mapping[int, str]) -> Plan:
    """The trips and steps that were given, each held back until the time of its decision."""
    world = day.world
    drones, couriers = [], []
    for drone, name in enumerate(world.vehicle_ids):
        if world.vehicles[drone].carrier == NONE and (trips := _trips_of(day, drone)):
            if world.vehicles[drone].is_courier:
                couriers.append(CourierPlan(courier=name, trips=tuple(trips)))
            else:
                drones.append(DronePlan(drone=name, trips=tuple(trips)))
    unserved = [Unserved(id=world.place_ids[order], reason=why) for order, why in reasons.items()]
    plan = Plan(
        open=world.opened(),
        drones=tuple(drones),
        trucks=truck_plans_of(day),
        unserved=tuple(unserved),
    )
    if couriers:
        plan = plan.model_copy(update={"couriers": tuple(couriers)})
    return with_choices(world, plan)


def written_recharge(day: Day, trip: ScheduledTrip) -> bool | float:
    """A trip's `recharge`, as a plan has it."""
    has_own_level = trip.charge_to != day.world.vehicles[trip.vehicle].charge_to
    return float(trip.charge_to) if trip.recharge and has_own_level else bool(trip.recharge)


def _trips_of(day: Day, drone: int) -> list[Trip]:
    ids, index = day.world.place_ids, day.rosters[drone].first_trip
    vehicle, trips = day.world.vehicles[drone], list[Trip]()
    is_pending = False  # the last trip only recharges, so it can join the next one
    while index != NONE:
        flight = day.trips[index]
        listed = day.stops[flight.first_stop : flight.last_stop]
        # An order that was sent twice is listed on its last trip alone.
        visits = [
            at.visit for at in listed if at.order == NONE or day.outcomes[at.order].trip == index
        ]
        recharge, start_s = (
            written_recharge(day, flight),
            max(flight.decided_s, flight.not_before_s),
        )
        if recharge and flight.is_after_rest:
            # A trip recharges before it waits, so the wait needs a trip of its own.
            trips.append(Trip(not_before_s=float(flight.decided_s), recharge=False))
        elif is_pending and not (recharge and trips[-1].recharge and vehicle.charges_in_part):
            recharge = trips.pop().recharge or recharge
        stops = tuple(ids[visit] for visit in visits)
        trips.append(Trip(stops=stops, not_before_s=float(start_s), recharge=recharge))
        stays = flight.end == flight.origin and (flight.end == vehicle.home or not stops)
        is_elsewhere = vehicle.roams and not stays
        if is_elsewhere:
            trips[-1] = trips[-1].model_copy(update={"to": ids[flight.end]})
        is_pending = not stops and not is_elsewhere and flight.not_before_s <= flight.decided_s
        index = flight.following
    return trips
