"""The made-up days of the dispatch benchmark. Published results rest on them: never change them.

Every day has a town, depots and a fleet of its own, so the splits share none of these.
"""

import math
from functools import cache
from random import Random
from typing import Any

from ..errors import InputError, unknown
from ..model.scenario import Scenario

SUITE_VERSION = 1
SPLITS = {"train": 48, "validation": 12, "test": 24}  # days
FAMILIES = ("one depot", "mixed fleet", "several depots", "windows", "plugged in", "breakdowns")

_NOISE = {"flight": 0.15, "setup": 0.2, "service": 0.25, "charge": 0.1, "energy": 0.03}
_SETUP_S, _SERVICE_S, _SWAP_S = 20, 45, 60
_FARTHEST = 1.6  # times the town's radius, from its centre
_RUSH_SHARE = 0.3  # of the orders, in each of two rushes

Point = tuple[float, float]


def benchmark_days(split: str = "test") -> list[Scenario]:
    """The days of the split `train`, `validation` or `test`."""
    if split not in SPLITS:
        raise InputError(unknown(split, "a split", SPLITS))
    return [_day(split, number) for number in range(SPLITS[split])]


def family_of(number: int) -> str:
    return FAMILIES[number % len(FAMILIES)]


@cache
def _day(split: str, number: int) -> Scenario:
    rng, family = Random(f"{SUITE_VERSION} {split} {number}"), family_of(number)
    radius_m, count = rng.uniform(2000, 4000), rng.randint(4, 12)
    districts = [_near((0, 0), radius_m, rng) for _ in range(rng.randint(3, 6))]
    doors = [
        _near(rng.choice(districts), 0.6 * radius_m, rng) for _ in range(rng.randint(200, 400))
    ]
    sites = districts[: rng.randint(2, 3)] if family == "several depots" else [_centre(districts)]
    depots = [_depot(f"hub-{at}", site, count / len(sites)) for at, site in enumerate(sites, 1)]
    drone = _drone(2 * (1 + _FARTHEST) * radius_m, rng)
    drones = [
        drone | {"id": f"drone-{at + 1}", "depot": depot["id"], "count": (count + at) // len(sites)}
        for at, depot in enumerate(depots)
    ]
    if family == "mixed fleet":
        quick = {
            "id": "quick",
            "speed_mps": 1.5 * drone["speed_mps"],
            "payload_kg": 1.5,
            "max_parcels": 1,
        }
        drones = [
            drones[0] | {"count": count - count // 3},
            drones[0] | quick | {"count": count // 3},
        ]
    if family == "plugged in":
        depots[0] |= {
            "swap_s": None,
            "charge_w": round(rng.uniform(2500, 4000)),
            "pads": count // 2,
        }
    way_m = sum(min(math.dist(door, site) for site in sites) for door in doors) / len(doors)
    trip_s = 2 * way_m / drone["speed_mps"] + _SETUP_S + _SERVICE_S + _SWAP_S
    # Over the day, trips to one order each would take this share of the fleet's time.
    load = rng.uniform(1.3, 1.7) * (0.7 if len(sites) > 1 else 1)
    span_s = len(doors) * trip_s / count / load
    releases = sorted(_release_s(span_s, rng) for _ in doors)
    promise_s, booked_share = rng.uniform(1.8, 2.8) * trip_s, 0.3 * (family == "windows")
    orders = [
        _order(f"o{at}", door, release_s, promise_s, booked_share, rng)
        for at, (door, release_s) in enumerate(zip(doors, releases, strict=True), 1)
    ]
    uncertainty: dict[str, Any] = {
        key: {"dist": "lognormal", "cv": cv} for key, cv in _NOISE.items()
    }
    if family == "breakdowns":
        uncertainty["breakdowns"] = {"every_s": 25_000, "repair_s": 900, "cv": 0.5}
    day: dict[str, Any] = {
        "depots": depots,
        "drones": drones,
        "orders": orders,
        "uncertainty": uncertainty,
    }
    return Scenario(name=f"{split} {number + 1}: {family} (made up)", **day)


def _near(centre: Point, radius_m: float, rng: Random) -> Point:
    reach_m, bearing = radius_m * math.sqrt(rng.random()), rng.uniform(0, math.tau)
    return round(centre[0] + reach_m * math.cos(bearing)), round(
        centre[1] + reach_m * math.sin(bearing)
    )


def _centre(points: list[Point]) -> Point:
    return round(sum(x for x, _ in points) / len(points)), round(
        sum(y for _, y in points) / len(points)
    )


def _depot(name: str, site: Point, drones: float) -> dict[str, Any]:
    queues = {
        "loading_bays": math.ceil(drones / 6),
        "pads": math.ceil(drones / 5),
        "swap_s": _SWAP_S,
    }
    return {"id": name, "x_m": site[0], "y_m": site[1], **queues}


def _drone(range_m: float, rng: Random) -> dict[str, Any]:
    """Its usable battery takes a parcel at least this far."""
    speed_mps, mass_kg, w_per_kg = rng.randint(14, 22), rng.randint(5, 8), rng.randint(75, 95)
    need_wh = w_per_kg * (mass_kg + 2) * range_m / speed_mps / 3600
    return {
        "speed_mps": speed_mps,
        "mass_kg": mass_kg,
        "payload_kg": rng.randint(4, 6),
        "max_parcels": rng.randint(2, 4),
        "battery_wh": round(need_wh * rng.uniform(1.3, 1.7)),
        "energy": {"model": "linear", "w_per_kg": w_per_kg},
    }


def _release_s(span_s: float, rng: Random) -> int:
    [rush] = rng.choices([0.25, 0.72, None], [_RUSH_SHARE, _RUSH_SHARE, 1 - 2 * _RUSH_SHARE])
    share = rng.random() if rush is None else rng.triangular(rush - 0.2, rush + 0.2)
    return round(span_s * share)


def _order(
    name: str, door: Point, release_s: int, promise_s: float, booked_share: float, rng: Random
) -> dict[str, Any]:
    is_express, is_heavy = rng.random() < 0.15, rng.random() < 0.1
    order = {
        "id": name,
        "x_m": door[0],
        "y_m": door[1],
        "weight_kg": round(rng.uniform(2, 4) if is_heavy else rng.uniform(0.3, 1.8), 2),
        "release_s": release_s,
        "due_s": release_s + round(promise_s * (0.6 if is_express else 1)),
        "priority": 2 if is_express else 1,
        "setup_s": _SETUP_S,
        "service_s": _SERVICE_S,
    }
    if rng.random() < booked_share:
        opens_s = release_s + 60 * rng.randint(5, 30)
        order |= {"earliest_s": opens_s, "due_s": opens_s + 900}
    return order
