"""The demand seen so far, and the price that it puts on a drone's time.

A second more of work delays the orders that arrive before the fleet next catches up. So a drone's
time is nearly free on a quiet day, and dear in a rush, or if few drones can fly what is arriving.
"""

import math

from ....sim.jit.kernel import kernel
from ....sim.state.day import Day
from ....sim.state.uncertainty import Stream
from .costs import flying_rate
from .schedule import Reachable, Schedule

_LONG_RUN = 3.0  # times the memory of the recent rate
_TRIP_MEMORY = 50  # orders
_PRIOR_ARRIVALS = 0.02  # for each drone, so that a logarithm exists before any order has come
_LEAST_COST = 1e-9  # of a second, so that an objective without times still breaks ties by them
_MOST_LOG_PRICE = 3.0


@kernel
def _memory_s(schedule: Schedule) -> float:
    return schedule.parameters.rate_memory * schedule.trip_s


@kernel
def decay_demand(schedule: Schedule) -> None:
    now_s = schedule.dispatch.now_s
    if now_s > schedule.demand_s:
        long_run = math.exp((schedule.demand_s - now_s) / (_LONG_RUN * _memory_s(schedule)))
        recent = long_run**_LONG_RUN
        schedule.arrivals *= recent
        for demand in schedule.demand:
            demand.recent *= recent
            demand.long_run *= long_run
        schedule.demand_s = now_s


@kernel
def count_arrival(schedule: Schedule, order: int) -> None:
    """Share a new order among the drones that could fly it."""
    now_s, able = schedule.dispatch.now_s, 0
    schedule.screened += 1
    weight = 1 / min(schedule.screened, _TRIP_MEMORY)
    schedule.trip_s += weight * (schedule.solo_s[order] - schedule.trip_s)
    schedule.first_s = min(schedule.first_s, now_s)
    if now_s == schedule.first_s:
        # What is there at the start is a stock, and says nothing about a rate.
        schedule.work_s = schedule.trip_s
        return
    for kind in range(len(schedule.demand)):
        if schedule.reachable[kind, order] != Reachable.NEVER.value:
            able += schedule.kind_sizes[kind]
    schedule.arrivals += 1
    for kind in range(len(schedule.demand)):
        if schedule.reachable[kind, order] != Reachable.NEVER.value:
            schedule.demand[kind].recent += 1 / able
            schedule.demand[kind].long_run += 1 / able


@kernel
def count_trip(schedule: Schedule, orders: int, busy_s: float) -> None:
    """Note a trip that has been sent."""
    weight = min(orders / _TRIP_MEMORY, 1.0)
    schedule.work_s += weight * (busy_s / orders - schedule.work_s)
    schedule.trips_left -= 1
    schedule.sent_s = schedule.dispatch.now_s


@kernel
def _idle_drones(day: Day) -> int:
    count = 0
    for word in day.idle:
        while word != 0:
            word &= word - 1
            count += 1
    return count


@kernel
def set_prices(schedule: Schedule) -> None:
    """Work out what holds for the whole fleet in this decision."""
    day, tuned = schedule.dispatch.day, schedule.parameters
    weights, fleet = day.world.weights, max(len(day.vehicles) - day.drones_lost, 1)
    cost = weights.lateness_s + weights.waiting_s + weights.late / schedule.trip_s
    schedule.second_cost = cost + weights.makespan_s + _LEAST_COST
    if cost == 0:
        schedule.second_cost += flying_rate(schedule, 0) / 10
    backlog = day.pool.waiting / fleet
    schedule.log_price = tuned.price_base + tuned.price_per_backlog * math.log1p(backlog)
    schedule.log_price += tuned.price_per_idle * _idle_drones(day) / fleet
    schedule.arrival_rate = schedule.arrivals / _memory_s(schedule)
    schedule.flight_spread = tuned.spread_per_flight
    schedule.flight_spread += tuned.spread_per_noise * noise_cv(day, Stream.FLIGHT)
    wait_s = tuned.deferral_trips * schedule.trip_s
    wait_s += tuned.deferral_per_backlog * backlog * schedule.work_s
    schedule.deferred_until_s = schedule.dispatch.now_s + wait_s
    schedule.may_defer = schedule.trips_left > min(day.pool.waiting, 3 * fleet)


@kernel
def noise_cv(day: Day, stream: Stream) -> float:
    """The coefficient of variation that the scenario states for an activity."""
    return day.world.uncertainty.noise[stream.value].cv if day.is_noisy else 0.0


@kernel
def price_of_time(schedule: Schedule, drone: int) -> float:
    """What a second of this drone's time is worth to the orders that the schedule lacks."""
    day, tuned = schedule.dispatch.day, schedule.parameters
    demand = schedule.demand[schedule.dispatch.kind_of[drone]]
    fleet = max(len(day.vehicles) - day.drones_lost, 1)
    recent = demand.recent + _PRIOR_ARRIVALS
    load = recent * schedule.work_s / _memory_s(schedule) * len(day.vehicles) / fleet
    trend = (recent + 0.5) / (demand.long_run / _LONG_RUN + 0.5)
    log_price = schedule.log_price + tuned.price_per_load * math.log(load)
    log_price += tuned.price_per_trend * math.log(trend)
    price = math.exp(min(log_price, _MOST_LOG_PRICE))
    price += tuned.price_per_deferred * schedule.deferred.waiting / fleet
    return price * schedule.second_cost
