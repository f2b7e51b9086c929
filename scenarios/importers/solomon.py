"""Solomon's instances, in his text format or as VRPLIB: as they are, or as Lu et al. fly them."""

import math
from numbers import Real
from pathlib import Path
from random import Random
from typing import Any

from ..errors import InputError, note, show
from ..files import read_text
from ..generators.rural import DRONE, STOP_S, parcel_kg
from ..generators.villages import split_demands, with_candidates
from ..messages import Origin
from ..model.scenario import Scenario
from . import vrplib
from .lines import Line, enough, read_lines, whole_option

_PAPER_SCALE = 600
_WEIGHTS_KG = {"light": (0.25, 1.0), "heavy": (1.0, 3.0)}
_CUSTOMERS_PER_DRONE = 25


def read_instance(
    path: Path,
    drones: int | None = None,
    customers: int | None = None,
    scale: float | None = None,
    weights: object = None,
    pickups: float | None = None,
    returns: float | None = None,
    seed: int | None = None,
    split: bool | None = None,
) -> dict[str, Any]:
    """Read an instance. Any option from `scale` on keeps only its positions, for a drone day.

    `pickups` is the share of customers who send a parcel in place of receiving one, and `returns`
    the share of the others who do both.
    """
    is_vrplib = "NODE_COORD_SECTION" in read_text(path).upper()
    document = vrplib.read_instance(path) if is_vrplib else _read_text_format(path)
    if customers is not None:
        if whole_option("customers", customers) > (listed := len(document["orders"])):
            raise InputError(f"customers: {path} has only {listed}, not {customers}.")
        document["orders"] = document["orders"][:customers]
    if any(option is not None for option in (scale, weights, pickups, returns, seed, split)):
        if not isinstance(split, bool | None):
            raise InputError(f"split: {show(split)} is not true or false.")
        seed = whole_option("seed", 0 if seed is None else seed, low=0)
        scale = _number("scale", _PAPER_SCALE if scale is None else scale, 1e-6, 1e6)
        range_kg = _range_kg("light" if weights is None else weights)
        shares = _number("pickups", pickups or 0, 0, 1), _number("returns", returns or 0, 0, 1)
        demands = _demands(len(document["orders"]), range_kg, *shares, Random(seed))
        day = Scenario.from_document(_drone_day(document, scale, demands), Origin(str(path)))
        day = with_candidates(day, {"swap_s": STOP_S})
        document = (day if split is False else split_demands(day)).to_dict()
        note(
            f"{path} gives only the positions, times {scale:g}. The rest is made up after Lu et "
            f"al.: parcels of {range_kg[0]:g} to {range_kg[1]:g} kg from seed {seed}, the drone, "
            "and a candidate station at each customer."
        )
    if drones is not None:
        document["drones"][0]["count"] = whole_option("drones", drones)
    return document


def _read_text_format(path: Path) -> dict[str, Any]:
    _, *lines = read_lines(path)
    titles = ("VEHICLE", "NUMBER", "CUST")
    numbers = [line for line in lines if not line.fields[0].upper().startswith(titles)]
    fleet, depot, *customers = enough(path, numbers, at_least=3)
    return {
        "name": path.stem,
        "objective": "distance",
        "end_s": depot.number(5, "the due date"),
        "depots": [_place(depot)],
        "drones": [
            {
                "id": "v",
                "count": fleet.exactly(2).whole(0, "the number of vehicles"),
                "speed_mps": 1,
                "payload_kg": fleet.number(1, "the capacity"),
                "max_trips": 1,
            }
        ],
        "orders": [
            _place(line)
            | {
                "weight_kg": line.number(3, "the demand"),
                "earliest_s": line.number(4, "the ready time"),
                "latest_s": line.number(5, "the due date"),
                "service_s": line.number(6, "the service time"),
            }
            for line in customers
        ],
    }


def _place(line: Line) -> dict[str, Any]:
    name = line.exactly(7).text(0, "the customer")
    return {"id": name, "x_m": line.number(1, "x"), "y_m": line.number(2, "y")}


def _number(key: str, value: object, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        raise InputError(f"{key}: {show(value)} is not a number from {low:g} to {high:g}.")
    return float(value)


def _range_kg(weights: object) -> tuple[float, float]:
    if isinstance(weights, str) and weights in _WEIGHTS_KG:
        return _WEIGHTS_KG[weights]
    if not isinstance(weights, list | tuple) or len(weights) != 2:
        raise InputError(f"weights: {show(weights)} is not light, heavy or kilograms as [1,3].")
    lightest_kg = _number("weights", weights[0], 0.001, 1000)
    return lightest_kg, _number("weights", weights[1], lightest_kg, 1000)


def _demands(
    customers: int, range_kg: tuple[float, float], pickups: float, returns: float, rng: Random
) -> list[dict[str, float]]:
    """Draw each customer's delivery, pickup or both.

    The random draws do not depend on the shares, so a larger share only adds to a smaller one.
    """
    demands = [
        {key: parcel_kg(*range_kg, rng) for key in ("weight_kg", "pickup_kg")}
        for _ in range(customers)
    ]
    shuffled = rng.sample(demands, customers)
    senders = round(pickups * customers)
    returners = round(returns * (customers - senders))
    for demand in shuffled[:senders]:
        del demand["weight_kg"]
    for demand in shuffled[senders + returners :]:
        del demand["pickup_kg"]
    return demands


def _drone_day(
    document: dict[str, Any], scale: float, demands: list[dict[str, float]]
) -> dict[str, Any]:
    def scaled(place: dict[str, Any]) -> dict[str, Any]:
        return {"id": place["id"], "x_m": scale * place["x_m"], "y_m": scale * place["y_m"]}

    return {
        "name": f"{document['name']} x {scale:g} (made-up parcels)",
        "objective": "energy",
        "depots": [scaled(document["depots"][0]) | {"swap_s": STOP_S}],
        "drones": [DRONE | {"count": max(2, math.ceil(len(demands) / _CUSTOMERS_PER_DRONE))}],
        "orders": [
            scaled(order) | demand | {"service_s": STOP_S}
            for order, demand in zip(document["orders"], demands, strict=True)
        ],
    }
