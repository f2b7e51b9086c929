"""Ferry flights that take an idle drone to where orders have lately started.

Orders near each depot are taken for a Poisson stream. The n-th drone there is needed within a
horizon if at least n of them come. A drone that is needed, and is there, saves its order the ferry.
"""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.physics.turnaround import Start
from ....sim.state.visits import site_at
from ...common.trip.recharging import time_next_trip
from ...common.trip.router import Feasibility
from ..sites import nearest_depot
from ..state import last_node
from .state import Schedule

_MEMORY_TRIPS = 6.0  # of the demand, in mean trips
_HORIZON_TRIPS = 1.5
_LEAST_GAIN = 0.25  # in the probability of being needed


@kernel
def count_demand(schedule: Schedule) -> None:
    """Note where the orders that came since the last update start."""
    day, routes, pool = schedule.day, schedule.routes, schedule.day.pool
    if schedule.roamer == NONE:
        return
    if schedule.trip_s > 0:
        kept = math.exp((schedule.demand_s - schedule.now_s) / (_MEMORY_TRIPS * schedule.trip_s))
        for site in range(len(schedule.demand)):
            schedule.demand[site] *= kept
    schedule.demand_s = schedule.now_s
    for version in range(schedule.seen_version, pool.version):
        order = day.world.orders[pool.added[version % len(pool.added)]]
        depot = order.depot
        if order.pickup != NONE:
            depot = nearest_depot(routes, schedule.roamer, order.pickup)
        elif depot == NONE:
            depot = nearest_depot(routes, schedule.roamer, pool.added[version % len(pool.added)])
        # What is there at the start is a stock, and says nothing about a rate.
        if schedule.now_s > 0 and order.by & day.world.vehicles[schedule.roamer].by:
            schedule.demand[site_at(day.world, depot).number] += 1


@kernel
def _need(schedule: Schedule, depot: int, drone: int) -> float:
    """The probability that this drone would be needed at a depot, after those bound for it."""
    world, routes = schedule.day.world, schedule.routes
    mean = schedule.demand[site_at(world, depot).number] * _HORIZON_TRIPS / _MEMORY_TRIPS
    term = math.exp(-mean)
    need, others = 1 - term, 0
    for other in range(len(routes.routes)):
        is_drone = other != drone and not world.vehicles[other].is_courier
        if (
            is_drone
            and routes.routes[other].max_trips > 0
            and last_node(routes, other).place == depot
        ):
            others += 1
            term *= mean / others
            need -= term
    return need


@kernel
def best_ferry(schedule: Schedule, drone: int) -> int:
    """The depot to which it pays to fly an idle drone, or NONE."""
    routes, state, now_s = schedule.routes, schedule.day.vehicles[drone], schedule.now_s
    vehicle, start = routes.world.vehicles[drone], Start(state.place, now_s, state.used_wh)
    best, best_gain, here = NONE, 0.0, _need(schedule, state.place, drone)
    for at in range(len(routes.depots)):
        depot = routes.depots[at]
        likelier = _need(schedule, depot, drone) - here
        can_go_on = site_at(routes.world, depot).recharges or vehicle.battery_wh == math.inf
        if likelier > _LEAST_GAIN and can_go_on:
            ferry = time_next_trip(routes.timer, vehicle, start, routes.trial[:0], depot)
            gain = likelier * schedule.second_cost * routes.timer.unwaited_s - ferry.cost
            gain += routes.timer.time_price * routes.timer.unwaited_s  # Its time is spare.
            if ferry.feasibility == Feasibility.OK and gain > best_gain:
                best, best_gain = depot, gain
    return best
