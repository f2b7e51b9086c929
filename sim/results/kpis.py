"""A day's KPIs, and the objective that they add up to."""

import math

from ..dispatch.fallback import outsource_rest
from ..jit.kernel import kernel, shared_kernel
from ..jit.records import NONE, Row, Table
from ..state.day import Day, Failure, OrderStatus
from ..state.objective import flying_cost, order_cost, order_terms
from ..state.world import TOLERANCE, Weights
from ..uncertainty.disruptions import is_disrupted
from .costs import fixed_costs, robust_time_s
from .money import Totals, cost_and_co2_kg, days_begun, is_used
from .percentiles import p50_and_p95
from .working_time import availability, utilisation


class Kpis(Row):
    """The fields are the keys of `Result.kpis`, in order. `score` must set each of them."""

    orders: int
    served: int
    unserved: int
    cancelled: int  # of those
    outsourced: int  # of the served
    late: int
    on_time_share: float  # of the orders that were not cancelled
    lateness_s: float
    early_s: float
    waiting_s: float
    energy_wh: float
    distance_m: float
    driven_m: float
    makespan_s: float
    trips: int
    diversions: int
    forced_landings: int
    groundings: int
    breakdowns: int
    failed_attempts: int
    violations: int
    cost: float
    robust_time_s: float
    risk: float
    fleet_cost: float
    max_late_s: float
    response_p50_s: float
    response_p95_s: float
    vehicles_used: int
    driving_s: float
    lost_drones: int
    reserve_breaches: int
    utilisation: float
    availability: float
    total_cost: float
    cost_per_delivery: float
    co2_kg: float
    objective: float


@kernel
def was_cancelled(day: Day, order: int) -> bool:
    """At the day's end: whether the order is unserved, and its customer no longer wants it."""
    if not is_disrupted(day) or day.outcomes[order].status == OrderStatus.SERVED:
        return False
    return day.disruptions[order].cancel_s < math.inf


@kernel
def unserved_sums(day: Day) -> tuple[float, float]:
    """The penalties and the priorities of the orders that are unserved, and not cancelled."""
    penalty, priority = 0.0, 0.0
    for index in range(len(day.outcomes)):
        if day.outcomes[index].status != OrderStatus.SERVED and not was_cancelled(day, index):
            penalty += day.world.orders[index].unserved_penalty
            priority += day.world.orders[index].priority
    return penalty, priority


@kernel
def loading_overruns_s(day: Day, index: int) -> tuple[float, float, float]:
    """By how much an order missed `origin_latest_s`, its courier's `end_s` and `max_transit_s`.

    Each is NaN or at most zero if it did not.
    """
    order, outcome = day.world.orders[index], day.outcomes[index]
    if outcome.vehicle == NONE:
        return 0.0, 0.0, 0.0
    return (
        outcome.picked_up_s - order.origin_latest_s,
        outcome.picked_up_s - day.world.vehicles[outcome.vehicle].last_pickup_s,
        outcome.served_s - outcome.loaded_s - order.max_transit_s,
    )


@kernel
def _score_orders(day: Day, kpis: Kpis) -> None:
    served, late, missed, lateness_s, early_s, waiting_s = 0, 0, 0, 0.0, 0.0, 0.0
    cost, cancelled, starts_s, outsourced, max_late_s = 0.0, 0, 0.0, 0, 0.0
    for index in range(len(day.outcomes)):
        order, outcome = day.world.orders[index], day.outcomes[index]
        if outcome.status == OrderStatus.SERVED:
            terms = order_terms(order, outcome.served_s)
            lateness_s += terms[0]
            early_s += terms[1]
            waiting_s += terms[2]
            late += terms[3]
            cost += order_cost(day.world.weights, order, outcome.served_s)
            max_late_s = max(max_late_s, outcome.served_s - order.due_s)
            day.responses_s[served] = outcome.served_s - order.release_s
            served += 1
            outsourced += outcome.is_outsourced
            starts_s += outcome.served_s
            missed += outcome.served_s > order.latest_s + TOLERANCE
        else:
            cancelled += was_cancelled(day, index)
        if day.world.times_loading:
            for overrun_s in loading_overruns_s(day, index):
                missed += overrun_s > TOLERANCE
    kpis.orders, kpis.served, kpis.unserved = len(day.outcomes), served, len(day.outcomes) - served
    kpis.late, kpis.violations, kpis.objective = late, missed, cost
    kpis.lateness_s, kpis.early_s, kpis.waiting_s = lateness_s, early_s, waiting_s
    kpis.outsourced, kpis.max_late_s = outsourced, max_late_s
    kpis.robust_time_s = robust_time_s(day, starts_s)
    kpis.cancelled, wanted = cancelled, kpis.orders - cancelled
    kpis.on_time_share = (served - late) / wanted if wanted else 1.0


@kernel
def _score_vehicles(day: Day, kpis: Kpis) -> None:
    kpis.energy_wh, kpis.distance_m, kpis.driven_m, kpis.makespan_s = 0.0, 0.0, 0.0, 0.0
    kpis.trips, kpis.diversions, kpis.forced_landings, kpis.groundings = 0, 0, 0, 0
    kpis.breakdowns, kpis.failed_attempts, kpis.risk = 0, 0, 0.0
    kpis.vehicles_used, kpis.driving_s, kpis.lost_drones, kpis.reserve_breaches = 0, 0.0, 0, 0
    for index in range(len(day.vehicles)):
        state, vehicle = day.vehicles[index], day.world.vehicles[index]
        if vehicle.is_truck or vehicle.is_courier:
            kpis.driven_m += state.distance_m
        else:
            kpis.distance_m += state.distance_m
        kpis.energy_wh += state.energy_wh
        kpis.makespan_s = max(kpis.makespan_s, state.back_s)
        kpis.risk = max(kpis.risk, state.risk)
        kpis.trips += state.trips
        kpis.diversions += state.diversions
        kpis.forced_landings += state.failure == Failure.FORCED_LANDING
        kpis.groundings += state.failure in (Failure.GROUNDED, Failure.WIND)
        kpis.breakdowns += state.breakdowns
        kpis.failed_attempts += state.failed_attempts
        kpis.vehicles_used += is_used(day, index)
        kpis.driving_s += state.driving_s
        kpis.lost_drones += state.failure != Failure.NONE
        kpis.reserve_breaches += state.breaches
        kpis.violations += is_home_late(day, index) + state.overruns


@kernel
def is_home_late(day: Day, vehicle: int) -> bool:
    """A carried drone comes home with its truck, and a lost one never does."""
    state = day.vehicles[vehicle]
    comes_home = state.failure == Failure.NONE and day.world.vehicles[vehicle].carrier == NONE
    return comes_home and state.back_s > day.world.vehicles[vehicle].end_s + TOLERANCE


@kernel
def _score_costs(day: Day, kpis: Kpis) -> None:
    prices, weights = day.world.prices, day.world.weights
    kpis.cost, kpis.fleet_cost = fixed_costs(day)
    kpis.objective += weights.cost * kpis.cost + weights.fleet_cost * kpis.fleet_cost
    kpis.objective += weights.robust_time_s * kpis.robust_time_s + weights.risk * kpis.risk
    kpis.cost += prices.distance_m * kpis.distance_m + prices.driven_m * kpis.driven_m
    kpis.cost += prices.early_s * kpis.early_s + prices.lateness_s * kpis.lateness_s
    kpis.fleet_cost += prices.energy_wh * kpis.energy_wh


@kernel
def priced_totals(kpis: Kpis) -> Totals:
    missed = float(kpis.unserved - kpis.cancelled)
    return Totals(kpis.energy_wh / 1000, float(kpis.late), missed, float(kpis.outsourced))


@kernel
def _score_operation(day: Day, kpis: Kpis) -> None:
    kpis.total_cost, kpis.co2_kg = 0.0, 0.0
    if day.world.tariff.is_priced:
        days = days_begun(day, kpis.makespan_s)
        kpis.total_cost, kpis.co2_kg = cost_and_co2_kg(day, days, priced_totals(kpis))
    kpis.cost_per_delivery = kpis.total_cost / max(kpis.served, 1)
    if not day.is_check:  # A planner that is trying a plan has no use for these.
        kpis.response_p50_s, kpis.response_p95_s = p50_and_p95(day.responses_s[: kpis.served])
        kpis.utilisation = utilisation(day, kpis.makespan_s)
        kpis.availability = availability(day, kpis.makespan_s)


@kernel
def _weighted_sum(weights: Weights, kpis: Kpis) -> float:
    total = weights.lateness_s * kpis.lateness_s + weights.early_s * kpis.early_s
    total += weights.waiting_s * kpis.waiting_s + weights.late * kpis.late
    total += flying_cost(weights, kpis.distance_m, kpis.energy_wh) + weights.trips * kpis.trips
    total += weights.driven_m * kpis.driven_m + weights.makespan_s * kpis.makespan_s
    total += weights.cost * kpis.cost + weights.fleet_cost * kpis.fleet_cost
    total += weights.robust_time_s * kpis.robust_time_s + weights.risk * kpis.risk
    total += weights.total_cost * kpis.total_cost + weights.co2_kg * kpis.co2_kg
    total += weights.cost_per_delivery * kpis.cost_per_delivery
    total += weights.max_late_s * kpis.max_late_s + weights.driving_s * kpis.driving_s
    total += weights.vehicles_used * kpis.vehicles_used + weights.outsourced * kpis.outsourced
    total += weights.lost_drones * kpis.lost_drones
    return total + weights.reserve_breaches * kpis.reserve_breaches


@shared_kernel
def score(day: Day, table: Table[Kpis], row: int) -> None:
    kpis, weights = table[row], day.world.weights
    if day.world.has_fallback:
        outsource_rest(day)
    _score_orders(day, kpis)
    _score_vehicles(day, kpis)
    _score_costs(day, kpis)
    _score_operation(day, kpis)
    kpis.objective += flying_cost(weights, kpis.distance_m, kpis.energy_wh)
    kpis.objective += weights.driven_m * kpis.driven_m + weights.makespan_s * kpis.makespan_s
    penalty = unserved_sums(day)[0] if kpis.unserved else 0.0
    kpis.objective += weights.trips * kpis.trips + penalty
    if day.world.weighs_operation:
        kpis.objective = _weighted_sum(day.world.stated_weights, kpis) + penalty


@kernel
def working_s(day: Day, truck: int) -> float:
    """From a truck's first loading to the end of its last step."""
    state = day.vehicles[truck]
    return max(state.back_s - state.began_s, 0.0)
