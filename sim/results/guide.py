"""A linear guide to an objective with `OPERATING_KPIS`, which planners add up trip by trip.

The simulator scores the objective itself, so the guide need only point the right way.
"""

import math
from typing import Any

import numpy as np

from ..state.world import By, World

_USUAL_SPEED_MPS = 8.0  # on roads that have times alone
_LATEST_ORDERS = 4  # `max_late_s` is taken for the lateness of about so many


def add_guide(world: World, orders: int) -> None:
    """Add to the world's `weights`, and to what each vehicle costs beyond those."""
    stated, weights, tariff, vehicles = (
        world.stated_weights,
        world.weights,
        world.tariff,
        world.vehicles,
    )
    money = stated.total_cost + stated.cost_per_delivery / orders
    weights.lateness_s += stated.max_late_s * min(_LATEST_ORDERS / orders, 1.0)
    weights.late += money * tariff.per_late_order
    weights.energy_wh += (money * tariff.per_kwh + stated.co2_kg * tariff.co2_kg_per_kwh) / 1000
    weights.vehicles_used = stated.vehicles_used
    flies = vehicles["by"] == By.DRONE
    speeds_mps = np.where(vehicles["speed_mps"] > 0, vehicles["speed_mps"], _USUAL_SPEED_MPS)
    second_costs = stated.driving_s * ~flies
    if tariff.is_priced:
        rates = tariff.vehicles
        second_costs += money * (_open_ended_per_h(rates) + _pilots_per_h(world)) / 3600
        vehicles["metre_cost"] = money * rates["per_km"] + stated.co2_kg * rates["co2_kg_per_km"]
        vehicles["metre_cost"] /= 1000
        vehicles["trip_cost"] = money * rates["per_trip"]
        vehicles["recharge_cost"] = money * rates["per_recharge"]
    vehicles["metre_cost"] += second_costs / speeds_mps
    weights.distance_m += _take_least(vehicles["metre_cost"], flies)
    weights.driven_m += _take_least(vehicles["metre_cost"], ~flies)
    weights.trips += _take_least(vehicles["trip_cost"], ~vehicles["is_truck"])


def _open_ended_per_h(rates: Any) -> Any:
    """Of those who are paid until their last trip ends."""
    return rates["per_h"] * ((rates["end_s"] == math.inf) & ~rates["has_hours"])


def _pilots_per_h(world: World) -> Any:
    """By vehicle."""
    shares = _open_ended_per_h(world.tariff.pilots) / world.pilots["drones_each"]
    return world.vehicles["needs_pilot"] * (shares.mean() if len(shares) else 0.0)


def _take_least(costs: Any, among: Any) -> float:
    """Take from some costs what they all have."""
    least = float(costs[among].min()) if among.any() else 0.0
    costs[among] -= least
    return least
