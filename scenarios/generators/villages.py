"""Prepares a scenario for three-stage planning: splits demands, and adds candidate stations."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from math import ceil
from typing import Any

from ..errors import InputError, show, unknown
from ..model.rows import MOST_ORDERS, Order, Station
from ..model.scenario import Scenario

_POSITION = ("x_m", "y_m", "lat", "lon")
_STATION_KEYS = ("pads", "swap_s", "charge_w", "spare_batteries")
_TOLERANCE_KG = 1e-6


def split_demands(scenario: Scenario) -> Scenario:
    """Give each order one demand that a drone can lift.

    `a` with both demands becomes `a` and `a-pickup`. A demand above the largest payload becomes
    full loads and the rest: `a-1`, `a-2` and so on. Each part keeps the order's times.
    """
    _refuse_road_times(scenario)
    names, orders = _Names(scenario), []
    for order in scenario.orders:
        row, payload_kg = order.to_dict(), _payload_kg(scenario, order)
        if order.by == "truck":
            orders.append(row)
            continue
        if order.weight_kg and order.pickup_kg:
            pickup = _without(row, "weight_kg", "setup_s") | {"id": names.new(f"{order.id}-pickup")}
            demands = [_without(row, "pickup_kg"), pickup]
        else:
            demands = [row]
        for demand in demands:
            orders += _loads(demand, payload_kg, names, MOST_ORDERS - len(orders))
    return Scenario(**scenario.given() | {"orders": orders})


def with_candidates(scenario: Scenario, station: Mapping[str, Any]) -> Scenario:
    """Add a candidate station, with these keys, wherever there is an order but no site."""
    if unknown_keys := [key for key in station if key not in _STATION_KEYS]:
        raise InputError(
            unknown(key, "a key of a new station", _STATION_KEYS) for key in unknown_keys
        )
    Station(id="new", x_m=0, y_m=0, **station)  # Tell a bad value once, not for each station.
    names, stations = _Names(scenario), [row.to_dict() for row in scenario.stations]
    taken = {_position(site) for site in (*scenario.depots, *scenario.stations)}
    for order in scenario.orders:
        if _position(order) not in taken:
            taken.add(_position(order))
            place = {key: value for key, value in order.to_dict().items() if key in _POSITION}
            stations.append({"id": names.new(f"s-{order.id}"), **place, **station})
            stations[-1]["candidate"] = True
    return Scenario(**scenario.given() | {"stations": stations})


class _Names:
    """Gives out ids that no place has yet."""

    def __init__(self, scenario: Scenario) -> None:
        self._taken = {row.id for row in (*scenario.depots, *scenario.stations, *scenario.orders)}

    def new(self, wanted: str) -> str:
        options = (wanted if number == 1 else f"{wanted}.{number}" for number in count(1))
        name = next(option for option in options if option not in self._taken)
        self._taken.add(name)
        return name


def _refuse_road_times(scenario: Scenario) -> None:
    if any(truck.road_times for truck in scenario.trucks):
        raise InputError("Orders cannot be split beside road_times, which would lack the new ids.")


def _position(place: Any) -> Iterable[float | None]:
    return tuple(getattr(place, key) for key in _POSITION)


def _without(row: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in row.items() if key not in keys}


def _payload_kg(scenario: Scenario, order: Order) -> float | None:
    """The most that a drone which may take the order lifts. None if that sets no useful limit."""
    first = scenario.depots[0].id
    payloads_kg = [
        row.payload_kg
        for row in scenario.drones
        if row.ids and (row.truck or order.depot in (None, row.depot or first))
    ]
    return None if None in payloads_kg else max(filter(None, payloads_kg), default=None)


def _loads(
    demand: dict[str, Any], payload_kg: float | None, names: _Names, room: int
) -> Iterator[dict[str, Any]]:
    """Yield a demand as full loads and a remainder. More than `room` of them is an error."""
    key = "pickup_kg" if demand.get("pickup_kg") else "weight_kg"
    total_kg = demand.get(key, 0)
    if payload_kg is None or total_kg <= payload_kg + _TOLERANCE_KG:
        yield demand
        return
    loads = ceil((total_kg - _TOLERANCE_KG) / payload_kg)
    if loads > room:
        raise InputError(
            f"{demand['id']}, {key}: {show(total_kg)} makes {loads:,} loads of {payload_kg:g} kg, "
            f"and a day holds {MOST_ORDERS:,} orders. Check its unit."
        )
    for number in range(1, loads + 1):
        load_kg = min(payload_kg, round(total_kg - (number - 1) * payload_kg, 9))
        yield demand | {"id": names.new(f"{demand['id']}-{number}"), key: load_kg}
