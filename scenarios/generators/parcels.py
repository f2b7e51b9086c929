"""A parcel carrier's morning: vans with drones, same-day orders, traffic, noise and wind."""

from math import ceil
from random import Random
from typing import Any

_HALF_SIDE_M = 5000
_ORDERS_PER_VAN = 50
_SAME_DAY_SHARE = 0.15
_SAME_DAY_RELEASES_S = 1800, 3 * 3600
_SAME_DAY_PROMISE_S = 5400
_VAN = {"id": "van", "speed_mps": 7, "turn_s": 30, "launch_s": 45, "recover_s": 30}
_WREN = {
    "id": "wren",
    "truck": "van",
    "speed_mps": 18,
    "mass_kg": 4,
    "payload_kg": 2.5,
    "max_parcels": 1,
    "battery_wh": 200,
    "energy": {"model": "rotor", "k": 45},
    "max_wind_mps": 10,
}


def parcels(orders: int, drones: int | None, rng: Random) -> dict[str, Any]:
    vans, known = ceil(orders / _ORDERS_PER_VAN), orders - round(_SAME_DAY_SHARE * orders)
    return {
        "objective": "lateness",
        "start": "08:00",
        "traffic": {"07:30": 1.4, "09:30": 1, "12:00": 1.2, "13:30": 1},
        "uncertainty": {
            "drive": {"cv": 0.2},
            "service": {"cv": 0.3},
            "flight": {"cv": 0.05},
            "wind": {"speed_mps": 6, "cv": 0.3, "hourly_cv": 0.25, "veer_deg": 30},
        },
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0, "swap_s": 60}],
        "drones": [_WREN | {"count": drones or vans}],
        "trucks": [_VAN if vans == 1 else _VAN | {"count": vans}],
        "orders": [_order(f"p{at}", at > known, rng) for at in range(1, orders + 1)],
    }


def _order(name: str, is_same_day: bool, rng: Random) -> dict[str, Any]:
    if is_same_day:
        release_s = round(rng.uniform(*_SAME_DAY_RELEASES_S))
        due_s = release_s + _SAME_DAY_PROMISE_S
    else:
        release_s, due_s = 0, 3600 * rng.choice([2, 3, 4])
    return {
        "id": name,
        "x_m": round(rng.uniform(-_HALF_SIDE_M, _HALF_SIDE_M)),
        "y_m": round(rng.uniform(-_HALF_SIDE_M, _HALF_SIDE_M)),
        "weight_kg": rng.choice([0.5, 1, 1, 2, 2, 8, 15]),
        "release_s": release_s,
        "due_s": due_s,
        "setup_s": 10,
        "service_s": 120,
    }
