"""A medical network: blood goes out from a lab to clinics, and samples come back within a limit."""

import cmath
from math import ceil, pi
from random import Random
from typing import Any

_RADIUS_M = 55_000
_ORDERS_PER_CLINIC, _ORDERS_PER_DRONE = 4, 15
_HOURS = 8
_HERON = {
    "id": "heron",
    "speed_mps": 28,
    "turn_s": 90,
    "mass_kg": 14,
    "payload_kg": 3,
    "battery_wh": 1400,
    "energy": {"model": "linear", "w_per_kg": 45},
    "max_trip_s": 3 * 3600,
}


def medical(orders: int, drones: int | None, rng: Random) -> dict[str, Any]:
    spots = [
        cmath.rect(_RADIUS_M * rng.uniform(0.02, 1) ** 0.5, rng.uniform(0, 2 * pi))
        for _ in range(ceil(orders / _ORDERS_PER_CLINIC))
    ]
    clinics = [
        {"id": f"clinic{at}", "x_m": round(spot.real), "y_m": round(spot.imag), "visit_s": 60}
        for at, spot in enumerate(spots, 1)
    ]
    releases_s = sorted(round(rng.uniform(0, 3600 * _HOURS)) for _ in range(orders))
    return {
        "objective": {"lateness_s": 1, "distance_m": 0.001},
        "start": "07:00",
        "uncertainty": {"flight": {"cv": 0.05}, "setup": {"cv": 0.3}, "service": {"cv": 0.3}},
        "fallback": {"after_s": 3 * 3600, "takes_s": 4 * 3600},
        "depots": [{"id": "lab", "x_m": 0, "y_m": 0, "swap_s": 120}],
        "places": clinics,
        "drones": [_HERON | {"count": drones or ceil(orders / _ORDERS_PER_DRONE)}],
        "orders": [
            _order(at, time_s, str(rng.choice(clinics)["id"]), rng)
            for at, time_s in enumerate(releases_s, 1)
        ],
    }


def _order(number: int, release_s: int, clinic: str, rng: Random) -> dict[str, Any]:
    usual = {"release_s": release_s, "setup_s": 90, "service_s": 60}
    if rng.random() < 0.5:
        route = {"origin": clinic, "destination": "lab", "max_transit_s": 5400}
        return {
            "id": f"sample{number}",
            **route,
            "weight_kg": 0.3,
            "due_s": release_s + 4 * 3600,
            **usual,
        }
    is_emergency = rng.random() < 0.3
    return {
        "id": f"blood{number}",
        "destination": clinic,
        "weight_kg": rng.choice([0.6, 1.2]),
        "due_s": release_s + (3600 if is_emergency else 3 * 3600),
        "priority": 10 if is_emergency else 1,
        "max_transit_s": 3600,
        **usual,
    }
