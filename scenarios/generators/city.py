"""A city day: lunch and dinner rushes, two kinds of drone, and a suburb beyond a station."""

from math import ceil, cos, sin, tau
from random import Random
from typing import Any

_OPEN_H = 10
_ORDERS_PER_DRONE = 50
_DRONES_PER_BAY = 8
_DRONES_PER_PAD = 5

# Where orders go, as (x, y, radius) in metres, and the share that goes to each.
_DISTRICTS = [(0, 0, 3500), (-2200, 1800, 1200), (900, -2600, 1000), (7600, 3600, 1300)]
_DISTRICT_SHARES = [0.55, 0.2, 0.17, 0.08]

# The rushes, as (hours after opening, spread in hours), and the share of orders in each.
_LUNCH, _DINNER = (1.5, 0.65), (7.5, 0.8)
_RUSH_SHARES = [0.33, 0.42, 0.25]

_SWIFT = {
    "id": "swift",
    "speed_mps": 20,
    "mass_kg": 4,
    "payload_kg": 2.5,
    "max_parcels": 2,
    "battery_wh": 130,
    "energy": {"model": "linear", "w_per_kg": 95},
}
_MULE = {
    "id": "mule",
    "speed_mps": 15,
    "mass_kg": 9,
    "payload_kg": 6,
    "max_parcels": 4,
    "battery_wh": 400,
    "energy": {"model": "linear", "w_per_kg": 80},
}
_SPREADS = {"flight": 0.1, "setup": 0.25, "service": 0.3, "charge": 0.15, "energy": 0.04}


def city(orders: int, drones: int | None, rng: Random) -> dict[str, Any]:
    drones = drones or max(2, round(orders / _ORDERS_PER_DRONE))
    # Rounded up, because only a mule lifts the heaviest parcels.
    mules = ceil(drones * 3 / 8)
    fleet = [_SWIFT | {"count": drones - mules}, _MULE | {"count": mules}]
    hub = {
        "id": "hub",
        "x_m": 0,
        "y_m": 0,
        "loading_bays": ceil(drones / _DRONES_PER_BAY),
        "pads": ceil(drones / _DRONES_PER_PAD),
        "swap_s": 60,
    }
    mast = {"id": "mast", "x_m": 5600, "y_m": 2600, "pads": ceil(drones / 16), "swap_s": 90}
    releases = sorted(_release_s(rng) for _ in range(orders))
    return {
        "start": "11:00",
        "uncertainty": {key: {"dist": "lognormal", "cv": cv} for key, cv in _SPREADS.items()},
        "depots": [hub],
        "stations": [mast],
        "drones": [row for row in fleet if row["count"]],
        "orders": [_order(f"o{n}", release_s, rng) for n, release_s in enumerate(releases, 1)],
    }


def _release_s(rng: Random) -> int:
    """Draw a time in a rush or, for the other orders and those outside opening hours, uniformly."""
    [rush] = rng.choices([_LUNCH, _DINNER, None], _RUSH_SHARES)
    hours = rng.gauss(*rush) if rush else None
    if hours is None or not 0 <= hours <= _OPEN_H:
        hours = rng.uniform(0, _OPEN_H)
    return round(3600 * hours)


def _order(name: str, release_s: int, rng: Random) -> dict[str, Any]:
    [(x_m, y_m, radius_m)] = rng.choices(_DISTRICTS, _DISTRICT_SHARES)
    reach_m, bearing = radius_m * rng.random() ** 0.5, rng.uniform(0, tau)
    is_groceries, is_express = rng.random() < 0.1, rng.random() < 0.15
    if is_express:
        promise_min = 15
    elif is_groceries:
        promise_min = 40
    else:
        promise_min = 25
    return {
        "id": name,
        "x_m": round(x_m + reach_m * cos(bearing)),
        "y_m": round(y_m + reach_m * sin(bearing)),
        "weight_kg": round(rng.uniform(2.5, 5) if is_groceries else rng.uniform(0.3, 1.6), 2),
        "release_s": release_s,
        "due_s": release_s + 60 * promise_min,
        "priority": 2 if is_express else 1,
        "setup_s": rng.randint(30, 45) if is_groceries else rng.randint(15, 30),
        "service_s": rng.randint(30, 60),
    }
