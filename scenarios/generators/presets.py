"""The bundled scenarios for stress tests and agents: city days compressed into fewer hours."""

from random import Random
from typing import Any, NamedTuple

from ..model.scenario import Scenario
from .city import city


class Preset(NamedTuple):
    orders: int
    drones: int
    hours: float  # over which the orders come
    uncertainty: dict[str, Any]  # beside the city's own


_STORM = {
    "wind": {"speed_mps": 3, "from_deg": 270, "cv": 0.3, "hourly_cv": 0.2, "veer_deg": 20},
    "breakdowns": {"every_s": 20_000, "repair_s": 1500, "cv": 0.5},
    "outages": [{"duration_s": 600, "chance": 0.2}],
    "cancellations": {"chance": 0.02, "within_s": 600},
    "failed_deliveries": {"chance": 0.02, "attempts": 3},
    "late_releases": {"chance": 0.05, "delay_s": 240},
}
_BREAKDOWNS = {"breakdowns": {"every_s": 30_000, "repair_s": 900, "cv": 0.5}}

PRESETS = {
    "tight": Preset(60, 4, 1.1, {"day": {"cv": 0.1}}),
    "stormy": Preset(60, 4, 1.6, _STORM),
    "dispatch-small": Preset(120, 4, 2.8, {}),
    "dispatch-medium": Preset(400, 8, 5.6, _BREAKDOWNS),
    "dispatch-large": Preset(1500, 20, 7.5, {"demand": {"scatter_m": 100}}),
}


def preset(name: str) -> Scenario:
    wanted = PRESETS[name]
    day = city(wanted.orders, wanted.drones, Random(1))
    last_s = max(order["release_s"] for order in day["orders"])
    for order in day["orders"]:
        sooner_s = round(order["release_s"] * (1 - 3600 * wanted.hours / last_s))
        order["release_s"] -= sooner_s
        order["due_s"] -= sooner_s
    day["uncertainty"] |= wanted.uncertainty
    return Scenario(name=f"{name} (made up)", **day)
