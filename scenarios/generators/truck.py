"""Parcel delivery by vans that carry drones, through villages and the farms between them."""

from math import ceil
from random import Random
from typing import Any

_HALF_SIDE_M = 6000
_ORDERS_PER_VAN = 150

_VAN = {"id": "van", "speed_mps": 9, "launch_s": 45, "recover_s": 30, "service_s": 90}
_WREN = {
    "id": "wren",
    "truck": "van",
    "speed_mps": 18,
    "mass_kg": 4,
    "payload_kg": 2.5,
    "max_parcels": 1,
    "battery_wh": 160,
    "energy": {"model": "rotor", "k": 45},
}
_SPREADS = {"drive": 0.15, "flight": 0.08, "setup": 0.2, "service": 0.25}


def truck(orders: int, drones: int | None, rng: Random) -> dict[str, Any]:
    vans = ceil(orders / _ORDERS_PER_VAN)
    villages = [_anywhere(rng) for _ in range(2 + orders // 25)]
    return {
        "objective": "makespan",
        "start": "08:00",
        "uncertainty": {key: {"dist": "lognormal", "cv": cv} for key, cv in _SPREADS.items()},
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "drones": [_WREN | {"count": drones or 2 * vans}],
        "trucks": [_VAN if vans == 1 else _VAN | {"count": vans}],
        "orders": [_order(f"o{number}", villages, rng) for number in range(1, orders + 1)],
    }


def _anywhere(rng: Random) -> tuple[float, float]:
    return rng.uniform(-_HALF_SIDE_M, _HALF_SIDE_M), rng.uniform(-_HALF_SIDE_M, _HALF_SIDE_M)


def _order(name: str, villages: list[tuple[float, float]], rng: Random) -> dict[str, Any]:
    x_m, y_m = rng.choice(villages) if rng.random() < 0.5 else _anywhere(rng)
    is_heavy = rng.random() < 0.15
    return {
        "id": name,
        "x_m": round(rng.gauss(x_m, 500)),
        "y_m": round(rng.gauss(y_m, 500)),
        "weight_kg": round(rng.uniform(4, 20) if is_heavy else rng.uniform(0.2, 2.3), 2),
        "service_s": 45,
    }
