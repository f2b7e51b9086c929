"""The features that a scenario may use, and the check that a planner or policy supports them.

Each planner and policy declares the features that it supports, and any other is refused by name.
So a feature that is added here is refused everywhere until someone declares it, and no planner
can silently ignore it, or prove a plan optimal for another problem.

Every planner handles the rest: drones from a depot, payloads, batteries, due times and zones.
"""

from collections.abc import Callable, Set
from typing import Any, NamedTuple

import numpy as np

from ..scenarios import InputError
from ..sim.jit.records import NONE, UNLIMITED
from ..sim.plans.network import has_tight_capacities
from ..sim.state.world import By, EnergyModel, World


class Feature(NamedTuple):
    description: str  # as it reads in "exact cannot handle ..."
    is_used: Callable[[World], Any]


def _has_battery(world: World) -> Any:
    """By vehicle."""
    return np.isfinite(world.vehicles["battery_wh"])


def _has_bay_queues(world: World) -> bool:
    based = np.bincount(world.home_sites[world.home_sites != NONE], minlength=len(world.sites))
    return bool(world.orders["setup_s"].any() and (world.bay_counts < based).any())


def _has_unused_refuges(world: World) -> bool:
    has_closed_sites = not world.with_homes_open().sites["is_open"].all()
    return bool(world.vehicles["safe_return"].any() and has_closed_sites)


def _weighs_more_than_lateness(world: World) -> bool:
    weights = world.weights
    others = weights.waiting_s, weights.energy_wh, weights.distance_m, weights.late, weights.trips
    return any(others)


def _has_hard_windows(world: World) -> bool:
    visits = world.visits
    return bool((visits["earliest_s"] > 0).any() or np.isfinite(visits["latest_s"]).any())


def _has_nonlinear_energy(world: World) -> bool:
    linear = EnergyModel.NONE, EnergyModel.LINEAR, EnergyModel.LIFT_DRAG
    return bool((_has_battery(world) & ~np.isin(world.vehicles["model"], linear)).any())


def _hovers_to_serve(world: World) -> bool:
    hovers = _has_battery(world) & world.vehicles["hover_service"]
    return bool(hovers.any() and world.visits["service_s"].any())


def _has_loading_windows(world: World) -> bool:
    """At a depot. Those at other origins are the windows of pickups."""
    orders = world.orders[world.orders["pickup"] == NONE]
    opens_late = orders["ready_s"] > orders["release_s"]
    return bool(opens_late.any() or np.isfinite(orders["origin_latest_s"]).any())


def _has_trip_limits(world: World) -> bool:
    return bool(np.isfinite([world.vehicles["max_trip_s"], world.vehicles["max_trip_m"]]).any())


def _has_shifts(world: World) -> bool:
    vehicles = world.vehicles[~world.vehicles["is_courier"]]
    return bool(vehicles["start_s"].any() or np.isfinite(vehicles["shift_end_s"]).any())


FEATURES = {
    "trucks": Feature("trucks", lambda world: world.vehicles["is_truck"].any()),
    "traffic": Feature(
        "traffic",
        lambda world: len(world.traffic_clock_s) and (world.vehicles["by"] != By.DRONE).any(),
    ),
    "road_distances": Feature(
        "road distances in the objective",
        lambda world: world.weights.driven_m > 0 and not np.isnan(world.road_m).all(),
    ),
    "missing_roads": Feature("missing roads", lambda world: np.isinf(world.road_s).any()),
    "truck_batteries": Feature(
        "a truck's spare_batteries or charge_w",
        lambda world: (world.vehicles["is_truck"] & (world.vehicles["spares"] < UNLIMITED)).any(),
    ),
    "if_grounded": Feature(
        'if_grounded = "return"',
        lambda world: (world.vehicles["is_truck"] & ~world.vehicles["takes_over"]).any(),
    ),
    "capacities": Feature("the capacities of depots and facilities", has_tight_capacities),
    "several_trips": Feature(
        "more than one trip for a drone (max_trips = 1 forbids that)",
        lambda world: len(world.orders) > 1 and (world.vehicles["max_trips"] > 1).any(),
    ),
    "stations": Feature("stations", lambda world: not world.sites["is_depot"].all()),
    "bay_queues": Feature("queues at loading bays", _has_bay_queues),
    "unused_refuges": Feature("safe_return with candidate depots", _has_unused_refuges),
    "network_objective": Feature(
        "cost, robust_time_s, risk or fleet_cost in the objective",
        lambda world: world.weights.weighs_network,
    ),
    # A safer way can be longer than one by another order, which breaks the triangle inequality.
    "caution": Feature("caution", lambda world: world.sky.caution > 0),
    "makespan": Feature("makespan in the objective", lambda world: world.weights.makespan_s > 0),
    "earliness": Feature(
        "early_s in the objective",
        lambda world: world.weights.early_s > 0 and (world.orders["from_s"] > 0).any(),
    ),
    "other_objectives": Feature("an objective other than lateness", _weighs_more_than_lateness),
    "several_depots": Feature(
        "drones at several depots", lambda world: len(np.unique(world.vehicles["home"])) > 1
    ),
    "releases": Feature("release times", lambda world: world.orders["release_s"].any()),
    "pickups": Feature("pickups", lambda world: world.orders["pickup_kg"].any()),
    "hard_windows": Feature("hard windows", _has_hard_windows),
    "day_end": Feature("end_s", lambda world: np.isfinite(world.vehicles["end_s"]).any()),
    "nonlinear_energy": Feature("energy that is not linear in the load", _has_nonlinear_energy),
    "safe_return": Feature(
        "safe_return", lambda world: (_has_battery(world) & world.vehicles["safe_return"]).any()
    ),
    "hover_service": Feature("hover_service", _hovers_to_serve),
    "origins": Feature(
        "orders with an origin", lambda world: (world.orders["pickup"] != NONE).any()
    ),
    "loading_windows": Feature("origin_earliest_s or origin_latest_s", _has_loading_windows),
    "transit_limits": Feature(
        "max_transit_s", lambda world: np.isfinite(world.orders["max_transit_s"]).any()
    ),
    "trip_limits": Feature("max_trip_s or max_trip_m", _has_trip_limits),
    "visit_times": Feature("a place's visit_s", lambda world: world.places["visit_s"].any()),
    "roaming": Feature(
        "drones that roam",
        lambda world: world.vehicles["roams"].any() and world.sites["is_depot"].sum() > 1,
    ),
    "couriers": Feature("couriers", lambda world: world.vehicles["is_courier"].any()),
    "pilots": Feature("pilots", lambda world: world.has_pilots),
    "hours": Feature("hours", lambda world: world.has_hours),
    "shifts": Feature("a drone's or a truck's start_s or end_s", _has_shifts),
    "partial_charging": Feature(
        "charge_curve or charge_to", lambda world: world.vehicles["charges_in_part"].any()
    ),
    "power_tables": Feature("a table of power", lambda world: world.vehicles["power_rows"].any()),
    "operating_objective": Feature(
        "total_cost or another operating KPI in the objective", lambda world: world.weighs_operation
    ),
    # A planner never meets this one: to it, an order that it leaves out is unserved.
    "fallback": Feature("a fallback carrier", lambda world: world.has_fallback),
    "order_penalties": Feature(
        "an order's own unserved_penalty",
        lambda world: (world.orders["unserved_penalty"] != world.weights.unserved).any(),
    ),
}

# Two sets that several declarations start from. They are closed: add a new feature to the
# `SUPPORTS` of each planner and policy that really handles it, and never here.
SINGLE_TRIPS = frozenset(
    {
        "other_objectives",
        "several_depots",
        "releases",
        "pickups",
        "hard_windows",
        "day_end",
        "nonlinear_energy",
        "safe_return",
        "hover_service",
    }
)
DEPOT_DRONES = SINGLE_TRIPS | {
    "several_trips",
    "stations",
    "bay_queues",
    "unused_refuges",
    "network_objective",
    "caution",
    "makespan",
    "earliness",
}
# Those that `World.has_pickup_rules` looks for
PICKUP_RULES = frozenset(
    {
        "origins",
        "loading_windows",
        "transit_limits",
        "trip_limits",
        "visit_times",
        "roaming",
        "couriers",
    }
)
# And `World.has_operating_rules`
OPERATING_RULES = frozenset(
    {"pilots", "hours", "shifts", "partial_charging", "power_tables", "operating_objective"}
)
GROUND_TRAVEL = frozenset({"traffic", "road_distances", "missing_roads"})
# What the default planner supports. It is here so that a refusal can tell when to advise it.
SEARCH_SUPPORTS = DEPOT_DRONES | {"trucks", "capacities", "order_penalties"}
SEARCH_SUPPORTS |= GROUND_TRAVEL
SEARCH_SUPPORTS |= {"truck_batteries", "if_grounded", *PICKUP_RULES, *OPERATING_RULES}


def unsupported(supports: Set[str], world: World) -> list[str]:
    """The features that the scenario uses and that are not among `supports`."""
    return [name for name in FEATURES if name not in supports and FEATURES[name].is_used(world)]


def require_support(
    who: str, supports: Set[str], world: World, advice: str = "Use the planner search."
) -> None:
    """Raise `InputError` with every feature of the scenario that is not among `supports`.

    `advice` is added if the default planner supports them all.
    """
    if missing := unsupported(supports, world):
        listed = ", ".join(FEATURES[name].description for name in missing)
        remedy = f" {advice}" if SEARCH_SUPPORTS.issuperset(missing) else ""
        raise InputError(f"{who} cannot handle {listed}.{remedy}")


def require_support_with_pickups(who: str, world: World, refused: Set[str]) -> None:
    """Raise `InputError` if the scenario has one of `refused` beside any of `PICKUP_RULES`."""
    if others := [
        FEATURES[name].description for name in sorted(refused) if FEATURES[name].is_used(world)
    ]:
        own = [
            row.description
            for name, row in FEATURES.items()
            if name in PICKUP_RULES and row.is_used(world)
        ]
        raise InputError(f"{who} cannot handle {', '.join(others)} together with {', '.join(own)}.")
