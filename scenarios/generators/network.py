"""A region to build a network in, after Mahmoodi et al.: candidate depots, suppliers and zones.

Every order can be served. The first depot and the last facility can take them all, any drone can
fly any order from there, and the hard limits leave time to fly them one by one.
"""

from math import ceil, cos, dist, pi, sin, tau
from random import Random
from typing import Any

_RADIUS_M, _CELL_M, _CELLS = 7_000, 1_000, 16
_NO_FLY_RADIUS_M = 1_000  # the radius of a no-fly zone
_SITES = 5  # depots, and facilities
_PAPER_DRONES, _ORDERS_PER_DRONE = 7, 8
_SWAP_S, _SETUP_S, _SERVICE_S, _LAST_OPENING_S = 120, 30, 90, 900
_KINDS = (
    # id, speed, mass, payload, parcels, battery, and costs: use, amortised, maintenance, battery
    ("standard", 20, 10, 5, 4, 500, 100, 160, 100, 23),
    ("heavy", 18, 16, 9, 6, 850, 110, 200, 120, 35),
    ("redundant", 22, 12, 5, 4, 560, 160, 220, 130, 29),
)
_KEYS = (
    *("id", "speed_mps", "mass_kg", "payload_kg", "max_parcels", "battery_wh"),
    *("use_cost", "amortised_cost", "maintenance_cost", "battery_cost"),
)
_SPREADS = {"flight": 0.08, "setup": 0.2, "service": 0.25, "charge": 0.15, "energy": 0.03}

Point = tuple[float, float]


def network(orders: int, drones: int | None, rng: Random) -> dict[str, Any]:
    drones = drones or max(_PAPER_DRONES, ceil(orders / _ORDERS_PER_DRONE))
    bearing = rng.uniform(0, tau)
    airfield, park, town = (
        _polar(rng.uniform(3_000, 4_500), bearing + turn + rng.uniform(-0.3, 0.3))
        for turn in (0, tau / 3, -tau / 3)
    )
    longest_leg_m = _RADIUS_M + 2 * (pi - 2) * _NO_FLY_RADIUS_M
    trip_s = _SWAP_S + _SETUP_S + _SERVICE_S + 2 * longest_leg_m / min(k[1] for k in _KINDS)
    trips_per_drone = ceil(orders / drones)
    rows = []
    for index in range(orders):
        point = _clear_of((airfield, park), rng)
        alone_s = trip_s * (index // drones + 1)
        rows.append(_order(index, point, alone_s, trips_per_drone, rng))
    total_kg = sum(row.get("weight_kg", 0) for row in rows)
    return {
        "objective": "cost",
        "start": "08:00",
        "end_s": max(8 * 3600, 60 * ceil((_LAST_OPENING_S + trips_per_drone * trip_s) / 60)),
        "uncertainty": {key: {"dist": "lognormal", "cv": cv} for key, cv in _SPREADS.items()},
        "costs": {"flying_per_km": 1.5, "early_per_min": 5, "late_per_min": 10},
        "speeds": {"factors": [110 / 120, 1, 130 / 120], "probabilities": [0.33, 0.33, 0.34]},
        "airspace": {
            "grid": _land_use(town, rng),
            "zones": [
                {"id": "approach", "kind": "airfield", "polygon": _outline(airfield, 2_000, rng)},
                {
                    "id": "runway",
                    "no_fly": True,
                    "polygon": _outline(airfield, _NO_FLY_RADIUS_M, rng),
                },
                {"id": "reserve", "no_fly": True, "polygon": _outline(park, _NO_FLY_RADIUS_M, rng)},
            ],
        },
        "facilities": _facilities(total_kg, rng),
        "depots": _depots(total_kg, (airfield, park), rng),
        "drones": [
            dict(zip(_KEYS, kind, strict=True))
            | {"count": count, "any_depot": True, "risk_class": kind[0]}
            | {"energy": {"model": "linear", "w_per_kg": 85}}
            for at, kind in enumerate(_KINDS)
            if (count := len(range(at, drones, len(_KINDS))))
        ],
        "orders": rows,
    }


def _polar(length_m: float, bearing: float) -> Point:
    return round(length_m * cos(bearing)), round(length_m * sin(bearing))


def _clear_of(
    no_fly_centres: tuple[Point, ...], rng: Random, bearing: float | None = None
) -> Point:
    """Draw a point outside the no-fly zones: anywhere, or halfway out at about `bearing`."""
    while True:
        if bearing is None:
            point = _polar(_RADIUS_M * rng.random() ** 0.5, rng.uniform(0, tau))
        else:
            point = _polar(rng.uniform(3_000, 5_500), bearing + rng.uniform(-0.5, 0.5))
        if all(dist(point, centre) > _NO_FLY_RADIUS_M + 50 for centre in no_fly_centres):
            return point


def _outline(centre: Point, radius_m: float, rng: Random) -> list[Point]:
    """Draw an irregular hexagon around `centre`."""
    turn = rng.uniform(0, tau)
    corners = (
        _polar(radius_m, turn + (side + rng.uniform(-0.3, 0.3)) * tau / 6) for side in range(6)
    )
    return [(centre[0] + x_m, centre[1] + y_m) for x_m, y_m in corners]


def _land_use(town: Point, rng: Random) -> dict[str, Any]:
    def letter(column: int, row: int) -> str:
        centre = (column + 0.5 - _CELLS / 2) * _CELL_M, (_CELLS / 2 - row - 0.5) * _CELL_M
        apart_m = dist(centre, town) * rng.uniform(0.9, 1.1)
        if apart_m < 1_900:
            return "C"
        return "s" if apart_m < 3_600 else "."

    return {
        "south_west": [-_CELLS * _CELL_M / 2] * 2,
        "cell_m": _CELL_M,
        "rows": ["".join(letter(column, row) for column in range(_CELLS)) for row in range(_CELLS)],
        "legend": {"C": "city", "s": "suburb"},
    }


def _order(
    index: int, point: Point, alone_s: float, trips_per_drone: int, rng: Random
) -> dict[str, Any]:
    """Draw an order. `alone_s` is when it would be done if every trip carried one order."""
    due_s = 60 * round(rng.uniform(30, 45 + 10 * trips_per_drone))
    row = {"id": f"o{index + 1}", "x_m": point[0], "y_m": point[1]}
    if (draw := rng.random()) < 0.85:
        row["weight_kg"] = round(rng.uniform(0.5, 2), 1)
    if draw > 0.6:
        row["pickup_kg"] = round(rng.uniform(0.5, 2), 1)
    row |= {"from_s": 60 * rng.randint(0, 8), "due_s": due_s}
    if rng.random() < 0.25:
        row["earliest_s"] = 60 * rng.randint(1, _LAST_OPENING_S // 60)
        row["latest_s"] = max(due_s + 7_200, 60 * ceil((_LAST_OPENING_S + alone_s) / 60))
    if rng.random() < 0.25:
        row["pad_swap_s"] = _SWAP_S
    return row | {"setup_s": _SETUP_S, "service_s": _SERVICE_S}


def _depots(
    total_kg: float, no_fly_centres: tuple[Point, ...], rng: Random
) -> list[dict[str, Any]]:
    turn, rows = rng.uniform(0, tau), []
    for index in range(_SITES):
        # The first is central, dear and large enough for every order. The others surround it.
        x_m: float = 0
        y_m: float = 0
        share, cost = 1.0, 450
        if index > 0:
            x_m, y_m = _clear_of(no_fly_centres, rng, turn + index * tau / (_SITES - 1))
            share = rng.uniform(0.4, 0.8)
            cost = 10 * rng.randint(15, 35)
        rows.append(
            {"id": f"depot{index + 1}", "x_m": x_m, "y_m": y_m, "swap_s": _SWAP_S}
            | {"candidate": True, "open_cost": cost, "capacity_kg": ceil(share * total_kg) + 2}
        )
    return rows


def _facilities(total_kg: float, rng: Random) -> list[dict[str, Any]]:
    """Draw the suppliers. A larger one costs more a kilogram, and the last can supply all."""
    shares = [*sorted(rng.uniform(0.25, 0.7) for _ in range(_SITES - 1)), 1]
    costs = sorted(round(rng.uniform(4.4, 7.9), 2) for _ in range(_SITES))
    return [
        {"id": f"plant{index}", "capacity_kg": ceil(share * total_kg) + 2, "cost_per_kg": cost}
        for index, (share, cost) in enumerate(zip(shares, costs, strict=True), 1)
    ]
