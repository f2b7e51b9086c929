"""The four measures of a network: `cost`, `robust_time_s`, `risk` and `fleet_cost`.

What grows with distance, energy, earliness or lateness is also folded into the objective's
weights on those, where every planner finds it. The rest is called fixed here.
"""

import math
from collections.abc import Mapping

from ...scenarios import Scenario
from ...scenarios.model.costs import Costs
from ...scenarios.model.objectives import OPERATING_KPIS
from ..jit.kernel import kernel
from ..jit.records import NONE, Table
from ..state.day import Day, OrderStatus
from ..state.visits import site_at
from ..state.world import Facility, Prices, SpeedScenario, Weights


def facilities_of(scenario: Scenario) -> Table[Facility]:
    rows = scenario.facilities
    return Facility.table(
        len(rows),
        capacity_kg=[math.inf if row.capacity_kg is None else row.capacity_kg for row in rows],
        cost_per_kg=[row.cost_per_kg for row in rows],
    )


def usual_facility(scenario: Scenario) -> int:
    """The cheapest that could supply every order, or else the largest."""
    if not scenario.facilities:
        return NONE
    total_kg = sum(order.weight_kg for order in scenario.orders)
    ranks = [(max(total_kg - at.capacity_kg, 0), at.cost_per_kg) for at in facilities_of(scenario)]
    return ranks.index(min(ranks))


def speed_scenarios_of(scenario: Scenario) -> Table[SpeedScenario]:
    if (speeds := scenario.speeds) is None:
        return SpeedScenario.table(0)
    return SpeedScenario.table(
        len(speeds.factors),
        stretch=[1 / factor - 1 for factor in speeds.factors],
        probability=[each / sum(speeds.probabilities) for each in speeds.probabilities],
    )


def prices_of(scenario: Scenario) -> Prices:
    costs = scenario.costs or Costs()
    return Prices(
        distance_m=costs.flying_per_km / 1000,
        driven_m=costs.driving_per_km / 1000,
        early_s=costs.early_per_min / 60,
        lateness_s=costs.late_per_min / 60,
        energy_wh=costs.energy_per_kwh / 1000,
        variance_per_s=scenario.speeds.variance_per_s if scenario.speeds else 0.0,
    )


def linear_weights(prices: Prices, wanted: Mapping[str, float], unserved: float) -> Weights:
    """`wanted` is an objective as weights by KPI."""
    weights = {kpi: weight for kpi, weight in wanted.items() if kpi not in OPERATING_KPIS}
    for name in ("distance_m", "driven_m", "early_s", "lateness_s", "energy_wh"):
        whole = wanted.get("fleet_cost" if name == "energy_wh" else "cost", 0.0)
        weights[name] = wanted.get(name, 0.0) + whole * getattr(prices, name)
    return Weights(**weights, unserved=unserved)


@kernel
def fixed_costs(day: Day) -> tuple[float, float]:
    """Of `cost`: open sites, drones used and preparation. Of `fleet_cost`: drones and batteries."""
    world, cost, fleet_cost = day.world, 0.0, 0.0
    for index in range(len(world.sites)):
        cost += world.sites[index].open_cost * world.sites[index].is_open
    for index in range(len(day.vehicles)):
        state, vehicle = day.vehicles[index], world.vehicles[index]
        if state.trips > 0:
            cost += vehicle.use_cost
            fleet_cost += vehicle.fleet_cost + vehicle.battery_cost * state.refills
    for index in range(len(day.outcomes) if len(world.facilities) else 0):
        outcome = day.outcomes[index]
        is_from_depot = world.orders[index].pickup == NONE and not outcome.is_outsourced
        if outcome.status == OrderStatus.SERVED and is_from_depot:
            facility = site_at(world, world.vehicles[outcome.vehicle].home).facility
            cost += world.orders[index].weight_kg * world.facilities[facility].cost_per_kg
    return cost, fleet_cost


@kernel
def robust_time_s(day: Day, starts_s: float) -> float:
    """Mulvey's mean plus lambda times variance, of the day's sum of service starts."""
    mean_s, square_s2 = 0.0, 0.0
    for index in range(len(day.later_s)):
        weighted_s = day.world.speed_scenarios[index].probability * day.later_s[index]
        mean_s, square_s2 = mean_s + weighted_s, square_s2 + weighted_s * day.later_s[index]
    return starts_s + mean_s + day.world.prices.variance_per_s * (square_s2 - mean_s * mean_s)
