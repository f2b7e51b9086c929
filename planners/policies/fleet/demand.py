"""The demand seen so far, and the price that it puts on a drone's time.

A second more of work delays the orders that arrive before the fleet next catches up. So a drone's
time is nearly free on a quiet day, and dear in a rush, or if few drones can fly what is arriving.
"""

import math

from ....sim.jit.kernel import kernel
from ....sim.physics.charging import quick_level, used_at_wh
from ....sim.physics.energy import cruise_w
from ....sim.physics.turnaround import Start, turnaround_to
from ....sim.state.day import Day
from ....sim.state.objective import flying_cost
from ....sim.state.order_pool import is_waiting
from ....sim.state.uncertainty import Stream
from ....sim.state.world import TOLERANCE
from ....sim.uncertainty.draws import noise_cv
from .orders import can_fly, screen
from .state import FleetState

_LONG_RUN = 3.0  # times the memory of the recent rate
_TRIP_MEMORY = 50  # orders
_PRIOR_ARRIVALS = 0.02  # for each drone, so that a logarithm exists before any order has come
_LEAST_COST = 1e-9  # of a second, so that an objective without times still breaks ties by them
_MOST_LOG_PRICE = 3.0


@kernel
def _memory_s(fleet: FleetState) -> float:
    return fleet.parameters.rate_memory * fleet.trip_s


@kernel
def _decay_demand(fleet: FleetState) -> None:
    now_s = fleet.dispatch.now_s
    if now_s > fleet.demand_s:
        long_run = math.exp((fleet.demand_s - now_s) / (_LONG_RUN * _memory_s(fleet)))
        recent = long_run * long_run * long_run
        fleet.arrivals *= recent
        for index in range(len(fleet.kinds)):
            fleet.kinds[index].recent *= recent
            fleet.kinds[index].long_run *= long_run
            fleet.kinds[index].exclusive *= long_run
        fleet.demand_s = now_s


@kernel
def _count_arrival(fleet: FleetState, order: int) -> None:
    """Share a new order among the drones that could fly it."""
    now_s, able = fleet.dispatch.now_s, 0
    fleet.screened += 1
    weight = 1 / min(fleet.screened, _TRIP_MEMORY)
    fleet.trip_s += weight * (fleet.solo_s[order] - fleet.trip_s)
    fleet.priority += weight * (fleet.dispatch.day.world.orders[order].priority - fleet.priority)
    fleet.first_s = min(fleet.first_s, now_s)
    if now_s == fleet.first_s:
        # What is there at the start is a stock, and says nothing about a rate.
        fleet.work_s = fleet.trip_s
        return
    fleet.arrivals += 1
    for kind in range(len(fleet.kinds)):
        if can_fly(fleet, kind, order):
            able += fleet.kinds[kind].drones
    for kind in range(len(fleet.kinds)):
        if can_fly(fleet, kind, order):
            fleet.kinds[kind].recent += 1 / able
            fleet.kinds[kind].long_run += 1 / able
            fleet.kinds[kind].exclusive += 1 / able - 1 / len(fleet.dispatch.kind_of)


@kernel
def count_trip(fleet: FleetState, orders: int, busy_s: float) -> None:
    """Note a trip that has been sent."""
    weight = min(orders / _TRIP_MEMORY, 1.0)
    fleet.work_s += weight * (busy_s / orders - fleet.work_s)
    fleet.trips_left -= 1
    fleet.sent_s = fleet.dispatch.now_s


@kernel
def working_drones(fleet: FleetState) -> int:
    """How many can fly at once."""
    day, pilots = fleet.dispatch.day, fleet.dispatch.pilots
    drones = len(day.vehicles) - day.drones_lost
    return max(min(drones, pilots.on_duty) if len(day.pilots) > 0 else drones, 1)


@kernel
def _idle_drones(day: Day) -> int:
    count = 0
    for index in range(len(day.idle)):
        word = day.idle[index]
        while word != 0:
            word &= word - 1
            count += 1
    return count


@kernel
def _set_costs(fleet: FleetState) -> None:
    """Work out what the objective charges for a second: to a late order, and in the air."""
    world = fleet.dispatch.day.world
    weights = world.weights
    for kind in range(len(fleet.kinds)):
        drone = world.vehicles[fleet.dispatch.kinds[kind]]
        rate = flying_cost(weights, drone.speed_mps, cruise_w(drone, 0.0) / 3600)
        rate += drone.metre_cost * drone.speed_mps
        fleet.kinds[kind].flying_rate = rate + (weights.trips + drone.trip_cost) / fleet.trip_s
        level = quick_level(world, drone)
        level = level if used_at_wh(drone, level, 1.0) < drone.usable_wh else drone.charge_to
        refill = turnaround_to(world, drone, Start(drone.home, 0.0, drone.usable_wh), level)
        gained_wh = drone.usable_wh - refill.used_wh if refill.time_s > 0 else drone.usable_wh
        fleet.kinds[kind].refill_s_per_wh = refill.time_s / (gained_wh + TOLERANCE)
    cost = fleet.priority * (weights.lateness_s + weights.waiting_s) + weights.late / fleet.trip_s
    fleet.second_cost = cost + weights.makespan_s + _LEAST_COST
    if cost == 0:
        fleet.second_cost += fleet.kinds[0].flying_rate / 10


@kernel
def _set_prices(fleet: FleetState, waiting: int) -> None:
    """Work out what a second of each kind's time is worth to the orders that are yet to come."""
    day, tuned = fleet.dispatch.day, fleet.parameters
    drones = working_drones(fleet)
    without_pilots = max(len(day.vehicles) - day.drones_lost - drones, 0)
    shared = tuned.price_base + tuned.price_per_backlog * math.log1p(waiting / drones)
    shared += tuned.price_per_idle * max(_idle_drones(day) - without_pilots, 0) / drones
    for index in range(len(fleet.kinds)):
        kind = fleet.kinds[index]
        recent = kind.recent + _PRIOR_ARRIVALS
        load = recent * fleet.work_s / _memory_s(fleet) * len(day.vehicles) / drones
        trend = (recent + 0.5) / (kind.long_run / _LONG_RUN + 0.5)
        log_price = shared + tuned.price_per_load * math.log(load)
        log_price += tuned.price_per_trend * math.log(trend)
        price = math.exp(min(log_price, _MOST_LOG_PRICE))
        price += tuned.price_per_capability * kind.capability
        exclusive = kind.exclusive * fleet.trip_s / (_LONG_RUN * _memory_s(fleet))
        kind.price = (price + tuned.price_per_exclusive * exclusive) * fleet.second_cost


@kernel
def added_order(day: Day, version: int) -> int:
    """The order that joined the day's pool at this version."""
    return int(day.pool.added[version % len(day.pool.added)])


@kernel
def count_arrivals(fleet: FleetState, now_s: float) -> int:
    """Begin a decision, and screen the new orders. Gives the pool's version before them."""
    day, first = fleet.dispatch.day, fleet.seen_version
    fleet.dispatch.now_s, fleet.seen_version = now_s, day.pool.version
    _decay_demand(fleet)
    for version in range(first, day.pool.version):
        order = added_order(day, version)
        if is_waiting(day.pool, order) and screen(fleet, order):
            _count_arrival(fleet, order)
    fleet.arrival_rate = fleet.arrivals / _memory_s(fleet)
    fleet.flight_spread = fleet.parameters.spread_per_flight
    fleet.flight_spread += fleet.parameters.spread_per_noise * noise_cv(day, Stream.FLIGHT)
    return first


@kernel
def update_prices(fleet: FleetState, waiting: int) -> None:
    """Price time for this decision, with so many orders waiting to be flown."""
    _set_costs(fleet)
    _set_prices(fleet, waiting)
