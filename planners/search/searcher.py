"""One thread's search: its state, and the plans that go in and come out."""

import math
from collections.abc import Sequence

import numpy as np

from ...scenarios import Plan, Trip, TruckPlan
from ...sim.jit.records import NONE, UNLIMITED, FloatGrid, Ints
from ...sim.plans.load import places_of
from ...sim.state.world import World
from ..common.engine_eval import has_queues, list_trip, new_listing, trips_by_drone
from ..common.finalize import finished_plan
from ..common.initial_state import Outset
from ..common.rng import Dice
from .annealing import anneal
from .drones.convert import list_chains, note_trips, recall_chains
from .drones.state import new_chains
from .state import new_core, set_orders
from .trucks.convert import load_trucks, recall_rounds, truck_plans
from .trucks.state import new_rounds
from .unserved_penalty import reset_prices


class Searcher:
    def __init__(
        self, world: World, outset: Outset, dice: Dice, gaps_m: FloatGrid, sorties: bool = True
    ) -> None:
        vehicles = world.vehicles
        has_trucks = vehicles["is_truck"].any()
        has_depot_drones = (~vehicles["is_truck"] & (vehicles["carrier"] == NONE)).any()
        self.world, self.outset, self.core = world, outset, new_core(world, dice, gaps_m)
        self.chains = new_chains(world) if has_depot_drones else None
        self.rounds = new_rounds(world, sorties) if has_trucks and outset.trucks is None else None
        fixed_trips = sum(map(len, outset.trips.values()))
        self.listing = new_listing(world, spare_trips=fixed_trips, trucks=outset.trucks or ())
        self.meets_queues = bool(has_depot_drones and _shares_resources(world))
        self.begin_at(outset)
        for drone, trips in outset.trips.items():
            for trip in trips:
                stops = places_of(world, trip.stops)
                list_trip(self.listing, drone, stops, trip.not_before_s, trip.recharge)
        self.core.fixed_trips = self.listing.trip_count
        self.core.fixed_stops = self.listing.stop_count
        self.load(Plan())

    def begin_at(self, outset: Outset) -> None:
        self.outset, self.core.now_s = outset, outset.now_s
        self.core.sunk_cost = self.core.end_price * outset.free_s.sum()
        self.plan_only(outset.orders)
        if self.chains is not None:
            self.chains.trips_left = self.world.vehicles["max_trips"] - outset.trips_done

    def plan_only(self, orders: Ints) -> None:
        """A first plan takes the orders in this sequence: by release, then by urgency."""
        rows = self.world.orders[orders]
        urgency_s = np.minimum(rows["due_s"], rows["latest_s"])
        set_orders(
            self.core, orders[np.lexsort((-rows["weight_kg"], urgency_s, rows["release_s"]))]
        )
        fixed = sum(
            self.world.place_index[stop] < len(self.world.orders)
            for trips in self.outset.trips.values()
            for trip in trips
            for stop in trip.stops
        )
        fixed += int(np.sum(self.listing.outcomes["vehicle"] != NONE))
        self.core.beyond = len(self.world.orders) - fixed - len(orders)

    def run(self, iterations: int) -> None:
        # The engine can be the judge only once the trucks' steps are fixed.
        listing = self.listing if self.rounds is None else None
        anneal(self.core, self.chains, self.rounds, listing, iterations)

    def restart(self, completes: bool = True) -> None:
        """Take the vehicles as they are for the best so far, with whatever more will fit."""
        self.core.completes = completes
        reset_prices(self.core)
        self.core.best["unserved"], self.core.best["objective"] = UNLIMITED, math.inf
        self.run(0)

    def load(self, plan: Plan) -> None:
        """Follow a plan as far as the search can. `restart` must come next."""
        if self.chains is not None:
            trips = {self.world.vehicle_index[entry.drone]: entry.trips for entry in plan.drones}
            note_trips(self.core, self.chains, trips)
            recall_chains(self.core, self.chains, self.outset.free_s, self.outset.used_wh)
        if self.rounds is not None:
            load_trucks(self.core, self.rounds, plan.trucks)

    def recall(self, source: "Searcher") -> None:
        """Go to the best that this or another search has found."""
        if self.chains is not None and source.chains is not None:
            self.chains.best[:], self.chains.best_ends[:] = (
                source.chains.best,
                source.chains.best_ends,
            )
            recall_chains(self.core, self.chains, self.outset.free_s, self.outset.used_wh)
        if self.rounds is not None and source.rounds is not None:
            recall_rounds(self.core, self.rounds, source.rounds)

    def trips(self) -> dict[int, list[Trip]]:
        """The drones' trips as they are now, after the fixed ones."""
        listing, core = self.listing, self.core
        listing.trip_count, listing.stop_count = core.fixed_trips, core.fixed_stops
        if self.chains is not None:
            list_chains(core, self.chains, listing, core.now_s)
        return trips_by_drone(listing)

    def best_plan(self) -> Plan:
        self.recall(self)
        trucks: Sequence[TruckPlan] = self.outset.trucks or ()
        if self.rounds is not None:
            trucks = truck_plans(self.core, self.rounds)
        return finished_plan(self.world, self.trips(), trucks, self.outset.trips)

    @property
    def rank(self) -> tuple[int, float, float]:
        best = self.core.best[0]
        return int(best.unserved), float(best.objective), float(best.guide)


def _shares_resources(world: World) -> bool:
    sites = world.sites
    runs_out = sites["recharges"] & (sites["charge_w"] == 0) & (sites["spares"] < UNLIMITED)
    return has_queues(world) or bool(runs_out.any())
