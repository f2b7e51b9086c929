"""A planner's trips as arrays, which the fast engine can evaluate and which become a Plan."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...scenarios import Plan, Trip, TruckPlan
from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine, new_engine, reset
from ...sim.jit.kernel import kernel, shared_kernel
from ...sim.jit.records import NONE, Ints, Row, Table, ints
from ...sim.jit.struct import Bundle
from ...sim.plans.load import listed_day
from ...sim.plans.trips import add_trip
from ...sim.restart import restart
from ...sim.results.kpis import Kpis, score
from ...sim.state.day import Outcome, Roster, Shortfall
from ...sim.state.world import World


class ListedTrip(Row):
    drone: int
    first: int
    end: int
    not_before_s: float
    recharge: bool


class Listing(Bundle):
    """Each drone's trips are in the order that it flies them."""

    trips: Table[ListedTrip]
    trip_count: int
    stops: Ints
    stop_count: int
    engine: Engine
    kpis: Table[Kpis]  # one row, filled by `simulate_listing`
    broken: int  # the hard rules that it found broken
    # The day as the trucks' steps alone leave it
    sorties: int
    sortie_stops: int
    outcomes: Table[Outcome]
    rosters: Table[Roster]


def new_listing(
    world: World, relays_per_leg: int = 8, spare_trips: int = 0, trucks: Sequence[TruckPlan] = ()
) -> Listing:
    """The trucks take these steps in every day that is simulated."""
    orders = len(world.orders)
    stations = int(np.sum(world.sites["recharges"] & ~world.sites["is_depot"]))
    stops = orders + 2 * orders * min(stations, relays_per_leg) + 4 * stations
    day = listed_day(world, Plan(trucks=tuple(trucks)))
    day.is_check = True
    trips = orders + spare_trips
    day.make_room(stops + trips, trips)
    return Listing(
        trips=ListedTrip.table(trips),
        stops=ints(stops),
        engine=new_engine(day),
        kpis=Kpis.table(1),
        sorties=day.trip_count,
        sortie_stops=day.stop_count,
        outcomes=day.outcomes.copy(),
        rosters=day.rosters.copy(),
    )


def has_queues(world: World) -> bool:
    """Whether only an engine can score a plan, as where one drone can delay another."""
    sites, fleet = world.sites, len(world.vehicles)
    if world.has_pilots or world.has_hours or world.weighs_operation:
        return True
    based = np.bincount(world.home_sites[world.home_sites != NONE], minlength=len(sites))
    if world.orders["setup_s"].any() and (sites["is_depot"] & (world.bay_counts < based)).any():
        return True
    if not np.isfinite(world.vehicles["battery_wh"]).any():
        return False
    takes_time = (sites["swap_s"] > 0) | (sites["charge_w"] > 0)
    is_scarce = (world.pad_counts < np.where(sites["is_depot"], based, fleet)) & takes_time
    return bool((sites["recharges"] & (is_scarce | (sites["first_spare"] >= 0))).any())


@kernel
def clear(listing: Listing) -> None:
    listing.trip_count, listing.stop_count = 0, 0


@kernel
def list_trip(
    listing: Listing, drone: int, stops: Ints, not_before_s: float, recharge: bool
) -> bool:
    """Gives whether there was room."""
    first = listing.stop_count
    if listing.trip_count == len(listing.trips) or first + len(stops) > len(listing.stops):
        return False
    trip = listing.trips[listing.trip_count]
    trip.drone, trip.first, trip.end = drone, first, first + len(stops)
    trip.not_before_s, trip.recharge = not_before_s, recharge
    for position in range(len(stops)):
        listing.stops[first + position] = stops[position]
    listing.trip_count, listing.stop_count = listing.trip_count + 1, trip.end
    return True


@kernel
def _keep_only_trucks(listing: Listing) -> None:
    day = listing.engine.day
    day.trip_count, day.stop_count = listing.sorties, listing.sortie_stops
    for order in range(len(day.outcomes)):
        outcome, kept = day.outcomes[order], listing.outcomes[order]
        outcome.vehicle, outcome.trip = kept.vehicle, kept.trip
    for vehicle in range(len(day.rosters)):
        day.rosters[vehicle] = listing.rosters[vehicle]


@shared_kernel
def simulate_listing(listing: Listing) -> float:
    """The simulated objective. A broken hard rule costs twice the scenario's unserved penalty."""
    day = listing.engine.day
    _keep_only_trucks(listing)
    restart(day, 0, 0)
    for trip in listing.trips[: listing.trip_count]:
        stops = listing.stops[trip.first : trip.end]
        home = day.world.vehicles[trip.drone].home
        add_trip(day, trip.drone, stops, home, 0.0, trip.not_before_s, trip.recharge)
    reset(listing.engine)
    advance(listing.engine, math.inf)
    score(day, listing.kpis, 0)
    listing.broken = listing.kpis[0].violations
    for state in day.vehicles:
        listing.broken += state.shortfall != Shortfall.NONE
    return listing.kpis[0].objective + 2 * listing.broken * day.world.weights.unserved


def trips_by_drone(listing: Listing) -> dict[int, list[Trip]]:
    listed = listing.trips[: listing.trip_count], listing.stops[: listing.stop_count]
    return trips_from(listing.engine.day.world, *listed)


def trips_from(world: World, rows: Any, stops: Ints) -> dict[int, list[Trip]]:
    """By drone, from a listing's rows of `ListedTrip` and its stops."""
    names, trips = [world.place_ids[place] for place in stops.tolist()], dict[int, list[Trip]]()
    for drone, first, end, not_before_s, recharge in rows.tolist():
        trip = Trip.trusted(
            stops=tuple(names[first:end]), not_before_s=not_before_s, recharge=recharge
        )
        trips.setdefault(drone, []).append(trip)
    return trips
