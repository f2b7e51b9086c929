"""A lunch rush: meals from restaurants, by couriers and by drones that roam between three nests."""

from math import ceil
from random import Random
from typing import Any

_HALF_SIDE_M = 4000
_ORDERS_PER_RESTAURANT, _ORDERS_PER_COURIER, _ORDERS_PER_DRONE = 12, 15, 25
_HOURS = 3
_PROMISE_S = 35 * 60
_NESTS = {"west": (-2200, -800), "east": (2200, -800), "north": (0, 2200)}
_SWIFT = {
    "roams": True,
    "speed_mps": 22,
    "turn_s": 40,
    "mass_kg": 5,
    "payload_kg": 1.5,
    "max_parcels": 2,
    "battery_wh": 300,
    "energy": {"model": "linear", "w_per_kg": 110},
    "max_wind_mps": 11,
}
_BIKE = {"speed_mps": 4.5, "detour": 1.3, "turn_s": 60, "payload_kg": 10, "max_parcels": 3}


def meals(orders: int, drones: int | None, rng: Random) -> dict[str, Any]:
    restaurants = [
        {"id": f"r{at}", **_near(*rng.choice([*_NESTS.values()]), 700, rng), "visit_s": 30}
        for at in range(1, ceil(orders / _ORDERS_PER_RESTAURANT) + 1)
    ]
    drones = drones or ceil(orders / _ORDERS_PER_DRONE)
    couriers = ceil(orders / _ORDERS_PER_COURIER)
    counts = {
        at: [(total + turn) // len(_NESTS) for total in (drones, couriers)]
        for turn, at in enumerate(_NESTS)
    }
    releases_s = sorted(round(rng.triangular(0, 3600 * _HOURS)) for _ in range(orders))
    return {
        "objective": "lateness",
        "start": "11:00",
        "traffic": {"12:00": 1.2, "13:30": 1},
        "uncertainty": {"drive": {"cv": 0.2}, "flight": {"cv": 0.05}, "service": {"cv": 0.3}},
        "depots": [
            {"id": at, "x_m": x, "y_m": y, "pads": 2, "swap_s": 60} for at, (x, y) in _NESTS.items()
        ],
        "places": restaurants,
        "drones": [
            _SWIFT | {"id": f"swift-{at}", "depot": at, "count": counts[at][0]} for at in _NESTS
        ],
        "couriers": [
            _BIKE | {"id": f"bike-{at}", "x_m": x, "y_m": y, "count": counts[at][1]}
            for at, (x, y) in _NESTS.items()
        ],
        "orders": [
            _order(f"m{at}", time_s, rng.choice(restaurants), rng)
            for at, time_s in enumerate(releases_s, 1)
        ],
    }


def _near(x_m: float, y_m: float, spread_m: float, rng: Random) -> dict[str, int]:
    moved = (round(rng.gauss(each, spread_m)) for each in (x_m, y_m))
    within = (min(max(each, -_HALF_SIDE_M), _HALF_SIDE_M) for each in moved)
    return dict(zip(("x_m", "y_m"), within, strict=True))


def _order(name: str, release_s: int, restaurant: dict[str, Any], rng: Random) -> dict[str, Any]:
    has_landing_spot = rng.random() < 0.8
    return {
        "id": name,
        "origin": restaurant["id"],
        **_near(restaurant["x_m"], restaurant["y_m"], 1500, rng),
        "weight_kg": rng.choice([0.5, 0.7, 0.7, 1, 1, 1.4, 2.5]),
        "release_s": release_s,
        "origin_earliest_s": release_s + 60 * rng.randint(6, 16),
        "due_s": release_s + _PROMISE_S,
        "setup_s": 30,
        "service_s": 60,
        **({} if has_landing_spot else {"by": "courier"}),
    }
