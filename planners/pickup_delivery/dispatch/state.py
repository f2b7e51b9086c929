"""What the dispatcher keeps between decisions."""

import copy
import math
from collections.abc import Mapping

import numpy as np

from ....sim.jit.records import NONE, Floats, Ints, floats, ints
from ....sim.jit.struct import Bundle
from ....sim.state.day import Day
from ...common.pilots import PilotOutlook, new_pilot_outlook
from ...common.rng import new_rng
from ..annealing import Annealer, new_annealer
from ..state import Routes, clear_routes, new_routes

_MOST_VISITS = 400  # on one route
_MOST_REMOVED = 8  # orders, in one iteration
_ORDERS_A_VEHICLE, _LEAST_HORIZON = 8, 200


class Parameters(Bundle):
    iterations: int  # of ruin and recreate, for each new order
    full_effort_fleet: int  # A larger fleet gets fewer, since each takes longer.
    # The price of a vehicle's second, as a share of that of a late order's second
    idle_price: float  # when all are idle
    busy_price: float  # when none is
    waiting_price: float  # of a second to an order that is not late, as the same share


class Schedule(Bundle):
    day: Day
    routes: Routes
    annealer: Annealer
    parameters: Parameters
    horizon: int  # the most orders that it holds
    now_s: float  # of the latest update
    seen_version: int  # of the day's pool
    is_stale: bool  # something has changed at this instant
    listed: Ints  # by order, whether it is on a route or pending
    listed_count: int
    retried: Ints  # working space for orders
    drones_lost: int  # as last seen
    named_s: Floats  # by vehicle, when it was last woken by name
    spares: Ints  # by site, the batteries that no trip has claimed
    second_cost: float  # what the objective charges for a second's delay to a late order
    review_s: float  # when some idle vehicle will look at the schedule again
    reviewer: int
    pilots: PilotOutlook
    setup_s: float  # a running mean of the trips' loading, which needs no pilot
    # For ferry flights
    roamer: int  # any drone that roams, or NONE
    demand: Floats  # by site, a decaying count of the orders that start nearest to it
    demand_s: float  # when it was last decayed
    trip_s: float  # a running mean of the trips sent


def new_schedule(day: Day, parameters: Mapping[str, float]) -> Schedule:
    """It plans in a copy of the world, where delay always costs a little and batteries run out."""
    world = copy.copy(day.world)
    world.sites, world.weights = world.sites.copy(), copy.copy(world.weights)
    weights, fleet = world.weights, len(world.vehicles)
    weights.lateness_s += weights.late / 600  # so that an order that is late still has some urgency
    second_cost = weights.lateness_s + weights.waiting_s + weights.makespan_s
    weights.waiting_s += parameters["waiting_price"] * weights.lateness_s
    routes = new_routes(world, new_rng(0), min(4 * len(world.orders) + 16, _MOST_VISITS))
    annealer = new_annealer(routes, keeps_best=False)
    tuned = Parameters(**parameters)
    tuned.iterations = max(
        tuned.iterations * tuned.full_effort_fleet // max(fleet, tuned.full_effort_fleet), 1
    )
    annealer.most_removed, annealer.most_retried = min(2 + tuned.iterations, _MOST_REMOVED), 1
    return Schedule(
        day=day,
        routes=routes,
        annealer=annealer,
        parameters=tuned,
        horizon=max(_ORDERS_A_VEHICLE * fleet, _LEAST_HORIZON),
        listed=ints(len(world.orders)),
        retried=ints(len(world.orders)),
        named_s=floats(fleet),
        spares=ints(len(world.sites)),
        pilots=new_pilot_outlook(day),
        second_cost=second_cost,
        roamer=next(iter(np.flatnonzero(world.vehicles["roams"])), NONE),
        demand=floats(len(world.sites)),
    )


def reset_schedule(schedule: Schedule) -> None:
    """Forget the day so far."""
    clear_routes(schedule.routes)
    schedule.routes.rng.counter = new_rng(0).counter
    schedule.now_s, schedule.seen_version, schedule.is_stale = -math.inf, 0, True
    schedule.listed[:], schedule.listed_count = False, 0
    schedule.named_s[:], schedule.spares[:] = -math.inf, schedule.day.world.sites["spares"]
    schedule.review_s, schedule.reviewer = -math.inf, NONE
    schedule.pilots.now_s, schedule.setup_s = -math.inf, 0.0
    schedule.demand[:], schedule.demand_s, schedule.trip_s = 0.0, 0.0, 0.0
