"""A town and its far-flung villages, after Lu et al., with a candidate station at each village."""

from math import ceil, cos, dist, sin, tau
from random import Random
from typing import Any

from ..model.presets import LU
from ..model.scenario import Scenario
from .villages import split_demands, with_candidates

DRONE = {"id": "drone", **LU}
STOP_S = 120  # The paper prints no time for a stop.
STEP_KG = 0.25

_PAPER_VILLAGES = 11  # These have one demand each, as in the paper. Later ones may have both.
_VILLAGES_PER_DRONE = 12
_NEAREST_M, _FARTHEST_M = 4_000, 46_000
# A little within the drone's radii, so that some choice of stations covers every village.
_HOP_M, _COVER_M = 34_000, 16_500
_PICKUP_SHARE, _BOTH_SHARE = 0.3, 0.15
_SPREADS = {"flight": 0.08, "service": 0.25, "charge": 0.15, "energy": 0.03}


def rural(orders: int, drones: int | None, rng: Random) -> dict[str, Any]:
    villages: list[dict[str, Any]] = []
    station_sites = [(0, 0)]  # the town, and the villages within one hop of it
    valleys = [rng.uniform(0, tau) for _ in range(2 + orders // 20)]  # bearings from the town
    while orders > 0:
        x_m, y_m = _position(station_sites, valleys, rng)
        if dist((x_m, y_m), (0, 0)) <= _HOP_M:
            station_sites.append((x_m, y_m))
        most_demands = 1 if len(villages) < _PAPER_VILLAGES else orders
        demands = _demands(rng)[:most_demands]
        village = {"id": f"v{len(villages) + 1}", "x_m": x_m, "y_m": y_m, "service_s": STOP_S}
        villages.append(village | {key: parcel_kg(1, 3, rng) for key in demands})
        orders -= len(demands)
    day = Scenario(
        objective="energy",
        start="08:00",
        uncertainty={key: {"dist": "lognormal", "cv": cv} for key, cv in _SPREADS.items()},
        depots=[{"id": "town", "x_m": 0, "y_m": 0, "swap_s": STOP_S}],
        drones=[DRONE | {"count": drones or max(2, ceil(len(villages) / _VILLAGES_PER_DRONE))}],
        orders=villages,
    )
    return split_demands(with_candidates(day, {"pads": 1, "swap_s": STOP_S})).given()


def parcel_kg(lightest_kg: float, heaviest_kg: float, rng: Random) -> float:
    """A weight in the paper's steps."""
    steps = int((heaviest_kg - lightest_kg) / STEP_KG + 1e-9)
    return lightest_kg + STEP_KG * rng.randint(0, steps)


def _position(
    station_sites: list[tuple[int, int]], valleys: list[float], rng: Random
) -> tuple[int, int]:
    """Draw a point along a valley, within one hop of the town or covered by a station site."""
    while True:
        reach_m = rng.uniform(_NEAREST_M, _FARTHEST_M)
        bearing = rng.gauss(rng.choice(valleys), 0.3)
        position = round(reach_m * cos(bearing)), round(reach_m * sin(bearing))
        if reach_m < _HOP_M - 1 or any(dist(position, site) <= _COVER_M for site in station_sites):
            return position


def _demands(rng: Random) -> list[str]:
    draw = rng.random()
    if draw < _BOTH_SHARE:
        return ["weight_kg", "pickup_kg"]
    return ["pickup_kg" if draw < _BOTH_SHARE + _PICKUP_SHARE else "weight_kg"]
