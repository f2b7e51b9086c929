"""From a Scenario's drones, couriers and trucks to the rows of `World.vehicles`."""

import math
from typing import Any

import numpy as np

from .. import scenarios
from ..scenarios import Scenario
from ..scenarios.model.costs import Costs
from ..scenarios.model.energy import MOST_POWER_ROWS
from ..scenarios.model.origins import start_id
from .build_operation import CalendarList
from .jit.records import NONE, UNLIMITED, Floats, Ints, Table
from .state.world import By, EnergyModel, Vehicle

_LARGEST_TRUCK_SHELF = 10_000
_MOST_WIND = 0.8  # of a drone's speed: in more, it would hardly make headway
_WEATHER_LIMITS = {
    "max_gust_mps": math.inf,
    "max_rain_mm_h": math.inf,
    "min_visibility_m": -math.inf,
    "min_temperature_c": -math.inf,
}
# For the vehicles that do not have these keys
_UNSET = {
    **dict.fromkeys(("carrier", "first_road", "first_curve_point"), NONE),
    **dict.fromkeys(("last_pickup_s", "max_trip_s", "max_trip_m", "max_wind_mps"), math.inf),
    **dict.fromkeys(("detour", "charge_to"), 1.0),
    **_WEATHER_LIMITS,
}


def given_or(value: Any, default: Any) -> Any:
    return default if value is None else value


def count_of(value: int | None) -> int:
    return min(given_or(value, UNLIMITED), UNLIMITED)


def fleet_rows(scenario: Scenario) -> tuple[Any, ...]:
    """In fleet order."""
    return (*scenario.drones, *scenario.couriers, *scenario.trucks)


def vehicles_of(
    scenario: Scenario, places: dict[str, int], index: dict[str, int], calendars: CalendarList
) -> Table[Vehicle]:
    vehicles = Vehicle.table(len(index), end_s=given_or(scenario.end_s, math.inf), **_UNSET)
    classes = scenario.risk_classes()
    for row in fleet_rows(scenario):
        if not row.ids:
            continue
        first = index[row.ids[0]]
        alike = vehicles[first : first + len(row.ids)]
        alike["home"] = places[_home_id(row, scenario)]
        alike["speed_mps"] = given_or(row.speed_mps, 0.0)
        alike["payload_kg"] = given_or(row.payload_kg, math.inf)
        alike["start_s"], alike["shift_end_s"] = row.start_s, given_or(row.end_s, math.inf)
        alike["calendar"] = calendars.number(row.hours)
        if not isinstance(row, scenarios.Courier):
            alike["end_s"] = np.minimum(alike["end_s"], alike["shift_end_s"])
        if isinstance(row, scenarios.Truck):
            fields = _truck(row)
        elif isinstance(row, scenarios.Courier):
            fields = _courier(row)
        else:
            fields = _drone(row, scenario, classes)
        for key, value in fields.items():
            alike[key] = value
    for drone, truck in scenario.carriers().items():
        vehicles[index[drone]].carrier = index[truck]
        for key in ("home", "start_s", "shift_end_s", "calendar"):
            vehicles[key][index[drone]] = vehicles[key][index[truck]]
    return vehicles


def _home_id(row: Any, scenario: Scenario) -> str:
    if isinstance(row, scenarios.Courier) and row.has_position:
        return start_id(row)
    return row.depot or scenario.depots[0].id


def _trip_limits(row: scenarios.Drone | scenarios.Courier) -> dict[str, Any]:
    return {
        "max_parcels": count_of(row.max_parcels),
        "max_trips": count_of(row.max_trips),
        "max_trip_s": given_or(row.max_trip_s, math.inf),
        "max_trip_m": given_or(row.max_trip_m, math.inf),
    }


def _courier(row: scenarios.Courier) -> dict[str, Any]:
    return {
        "by": By.COURIER,
        "is_courier": True,
        "stays_out": row.has_position,
        "last_pickup_s": given_or(row.end_s, math.inf),
        "max_origins": count_of(row.max_origins),
        "detour": row.detour,
        "round_up_s": row.round_up_s,
        "turn_s": row.turn_s,
        "battery_wh": math.inf,
        "usable_wh": math.inf,
        **_trip_limits(row),
    }


def _drone(row: scenarios.Drone, scenario: Scenario, classes: list[str | None]) -> dict[str, Any]:
    limits_mps = row.max_wind_mps, getattr(scenario.uncertainty.wind, "limit_mps", None)
    altitude_m, battery_wh = given_or(row.altitude_m, 0.0), given_or(row.battery_wh, math.inf)
    costs = scenario.costs or Costs()
    operator_cost = costs.operator / costs.drones_per_operator
    fields = {
        "by": By.DRONE,
        "roams": row.roams,
        "max_origins": UNLIMITED,
        "any_depot": row.any_depot,
        "risk_class": classes.index(row.risk_class),
        "use_cost": row.use_cost,
        "fleet_cost": row.amortised_cost + row.maintenance_cost + operator_cost,
        "battery_cost": row.battery_cost,
        **_trip_limits(row),
        "climb_mps": given_or(row.climb_mps, 0.0),
        "descent_mps": given_or(row.descent_mps, 0.0),
        "climb_s": altitude_m / row.climb_mps if row.climb_mps else 0.0,
        "descent_s": altitude_m / row.descent_mps if row.descent_mps else 0.0,
        "turn_s": row.turn_s,
        "altitude_m": altitude_m,
        "mass_kg": given_or(row.mass_kg, 0.0),
        "battery_wh": battery_wh,
        "usable_wh": battery_wh if row.battery_wh is None else battery_wh * (1 - row.reserve),
        "safe_return": row.safe_return,
        "hover_service": row.hover_service,
        "max_wind_mps": min(
            _MOST_WIND * row.speed_mps, *(given_or(x, math.inf) for x in limits_mps)
        ),
        **{key: given_or(getattr(row, key), unset) for key, unset in _WEATHER_LIMITS.items()},
        "needs_pilot": bool(scenario.pilots) and row.truck is None,
        "charge_to": given_or(row.charge_to, 1.0),
        "charges_in_part": bool(row.battery_wh and (row.charge_curve or row.charge_to)),
        "hover_w": -1.0,
    }
    if row.energy is not None:
        fields |= {key: value for key, value in row.energy if value is not None}
        fields["model"] = EnergyModel[fields["model"].upper()]
        fields["cos_tilt"] = math.cos(math.radians(fields.pop("tilt_deg", 0.0)))
    if isinstance(row.energy, scenarios.TableEnergy):
        fields["power_rows"] = rows = len(row.energy.load_kg)
        for column, key in (("table_kg", "load_kg"), ("table_w", "cruise_w")):
            fields[column] = np.pad(fields.pop(key), (0, MOST_POWER_ROWS - rows))
    return fields


def _truck(row: scenarios.Truck) -> dict[str, Any]:
    return {
        "by": By.TRUCK,
        "is_truck": True,
        "battery_wh": math.inf,
        "usable_wh": math.inf,
        "turn_s": row.turn_s,
        "launch_s": row.launch_s,
        "recover_s": row.recover_s,
        "service_s": given_or(row.service_s, -1.0),
        "loops": row.loops,
        "revisits": row.revisits,
        "takes_over": row.if_grounded == "drive",
        **_batteries_aboard(row),
    }


def _batteries_aboard(row: scenarios.Truck) -> dict[str, Any]:
    if row.charge_w is None:
        return {"spares": count_of(row.spare_batteries)}
    spares = given_or(row.spare_batteries, 0)
    if spares > _LARGEST_TRUCK_SHELF:
        return {"spares": UNLIMITED}
    return {"spares": spares, "charge_w": row.charge_w}


def fill_roads(
    vehicles: Table[Vehicle], scenario: Scenario, places: dict[str, str], index: dict[str, int]
) -> tuple[Floats, Floats, Ints]:
    """`places` has the id of each place, in order, with that of its location."""
    times_s: Any = np.zeros(0)
    lengths_m: Any = np.zeros(0)
    nodes: Any = np.zeros(0, np.int64)
    rows: tuple[Any, ...] = (*scenario.couriers, *scenario.trucks)
    for row in rows:
        if row.road_times is None:
            continue
        for name in row.ids:
            truck = vehicles[index[name]]
            truck.first_road, truck.first_road_node = len(times_s), len(nodes)
            truck.road_nodes = len(row.road_times.ids)
        node = {name: position for position, name in enumerate(row.road_times.ids)}
        if isinstance(row, scenarios.Courier) and row.id in node:
            node.setdefault(start_id(row), node[row.id])
        known = [node.get(name, node.get(location, NONE)) for name, location in places.items()]
        nodes = np.append(nodes, known)
        given_s = np.array(row.road_times.times_s, float)  # None becomes NaN
        given_m = np.array(given_or(row.road_times.distances_m, math.nan), float)
        times_s = np.append(times_s, np.where(np.isnan(given_s), math.inf, given_s))
        lengths_m = np.append(lengths_m, np.broadcast_to(given_m, given_s.shape))
    return times_s, lengths_m, nodes
