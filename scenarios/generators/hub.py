"""A shop that delivers by drone, 300 orders a day for many days, with pilots, hours and prices."""

from math import ceil, cos, pi, sin, sqrt
from random import Random
from typing import Any

from ..model.clocks import DAY_S

_ORDERS_A_DAY, _DRONES = 300, 7
_RADIUS_M = 4000
_FIRST_ORDER_H, _BUSIEST_H, _LAST_ORDER_H = 8, 17, 19.5
_URGENT_SHARE = 0.15
_KITE = {
    "id": "kite",
    "speed_mps": 20,
    "turn_s": 30,
    "payload_kg": 2.5,
    "max_parcels": 2,
    "battery_wh": 500,
    "energy": {"model": "table", "load_kg": [0, 1, 2.5], "cruise_w": [650, 760, 960]},
    "charge_curve": [[0.8, 1], [1, 0.2]],
    "max_wind_mps": 11,
    "max_gust_mps": 14,
    "max_rain_mm_h": 2.5,
    "min_visibility_m": 1500,
    "min_temperature_c": -10,
    "prices": {"per_day": 22, "per_trip": 0.4},
}
_SHIFTS = {"early": "08:00-14:00", "late": "14:00-20:30"}


def hub(orders: int, drones: int | None, rng: Random) -> dict[str, Any]:
    drones = drones or _DRONES
    releases_s = sorted(
        at // _ORDERS_A_DAY * DAY_S
        + round(3600 * rng.triangular(_FIRST_ORDER_H, _LAST_ORDER_H, _BUSIEST_H))
        for at in range(orders)
    )
    depot = {"id": "shop", "x_m": 0, "y_m": 0, "loading_bays": 2, "pads": drones, "charge_w": 1500}
    depot |= {"hours": ["08:00-20:30"], "prices": {"per_day": 60, "per_pad_day": 2}}
    pilot = {"count": ceil(drones / 4), "drones_each": 2, "prices": {"per_h": 32}}
    return {
        "end_s": ceil(orders / _ORDERS_A_DAY) * DAY_S,
        "uncertainty": {"flight": {"cv": 0.05}, "setup": {"cv": 0.3}, "service": {"cv": 0.3}},
        "prices": {"currency": "USD", "per_kwh": 0.22, "co2_kg_per_kwh": 0.3},
        "fallback": {"after_s": 1800, "takes_s": 2700, "price": 11},
        "order_defaults": {"promise_s": 2700, "setup_s": 45, "service_s": 45},
        "classes": [{"id": "urgent", "promise_s": 1200, "priority": 3}, {"id": "standard"}],
        "depots": [depot],
        "drones": [_KITE | {"count": drones}],
        "pilots": [pilot | {"id": name, "hours": [hours]} for name, hours in _SHIFTS.items()],
        "orders": [_order(f"h{at}", time_s, rng) for at, time_s in enumerate(releases_s, 1)],
    }


def _order(name: str, release_s: int, rng: Random) -> dict[str, Any]:
    distance_m, angle = _RADIUS_M * sqrt(rng.random()), 2 * pi * rng.random()
    return {
        "id": name,
        "x_m": round(distance_m * cos(angle)),
        "y_m": round(distance_m * sin(angle)),
        "weight_kg": rng.choice([0.3, 0.5, 0.8, 1.2, 2]),
        "release_s": release_s,
        "class": "urgent" if rng.random() < _URGENT_SHARE else "standard",
    }
