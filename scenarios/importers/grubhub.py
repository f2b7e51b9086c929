"""Real meal-delivery days (Reyes, Erera, Savelsbergh, Sahasrabudhe and O'Neil 2018)."""

from math import ceil
from pathlib import Path
from random import Random
from typing import Any

from ..errors import note
from .lines import column_of, folder_of, read_lines, whole_option

_ORDERS_PER_DRONE = 100
_DRONES_PER_BAY = 8
_DRONE = {
    "speed_mps": 20,
    "mass_kg": 10.1,
    "payload_kg": 5,
    "max_parcels": 3,
    "battery_wh": 777,
    "energy": {"model": "linear", "w_per_kg": 85},
}


def read_instance(
    path: Path,
    drones: int | None = None,
    bays: int | None = None,
    pads: int | None = None,
    seed: int = 1,
) -> dict[str, Any]:
    folder = folder_of(path, "orders.txt")
    header, values, *_ = read_lines(folder / "instance_parameters.txt", "\t", at_least=2)
    target_min = values.number(column_of(header, "target click-to-door"), "the target time")
    rng = Random(whole_option("seed", seed, low=0))
    orders = _orders(folder / "orders.txt", target_min, rng)

    drones = whole_option("drones", _or(drones, ceil(len(orders) / _ORDERS_PER_DRONE)))
    bays = whole_option("bays", _or(bays, ceil(drones / _DRONES_PER_BAY)))
    pads = whole_option("pads", _or(pads, ceil(drones / _DRONES_PER_BAY)))
    centre = {key: round(sum(row[key] / len(orders) for row in orders)) for key in ("x_m", "y_m")}
    note(
        f"{folder} has no weights, hub or drones, so these are made up: weights of 0.3 to 1.5 kg, "
        f"20 s of setup, 45 s of service, and a hub at the orders' centre with drones={drones}, "
        f"bays={bays}, pads={pads} and 45 s swaps."
    )
    return {
        "name": folder.resolve().name,
        "depots": [{"id": "hub", **centre, "loading_bays": bays, "pads": pads, "swap_s": 45}],
        "drones": [{"id": "d", "count": drones, **_DRONE}],
        "orders": orders,
    }


def _orders(path: Path, target_min: float, rng: Random) -> list[dict[str, Any]]:
    header, *lines = read_lines(path, at_least=2)
    name, x, y, placed, ready = (
        column_of(header, title) for title in ("order", "x", "y", "placement_time", "ready_time")
    )
    return [
        {
            "id": line.exactly(len(header.fields)).text(name, "the order"),
            "x_m": line.number(x, "x"),
            "y_m": line.number(y, "y"),
            "weight_kg": round(rng.uniform(0.3, 1.5), 2),
            "release_s": 60 * line.number(ready, "ready_time"),
            "due_s": 60 * (line.number(placed, "placement_time") + target_min),
            "setup_s": 20,
            "service_s": 45,
        }
        for line in lines
    ]


def _or(value: int | None, default: int) -> int:
    return default if value is None else value
