"""A plan with no hindsight: only for the orders that are released by some time."""

import math
from dataclasses import replace
from itertools import product
from typing import Any

from ..planners.common.finalize import truck_without, without_orders
from ..planners.job import Found
from ..scenarios import Plan, Scenario
from ..sim.state.world import World


def known_part(scenario: Scenario, known_at_s: float) -> Scenario:
    known = tuple(order for order in scenario.orders if order.release_s <= known_at_s)
    if len(known) == len(scenario.orders):
        return scenario
    return scenario.model_copy(update={"orders": known})


def unknown_ids(scenario: Scenario, known_at_s: float) -> list[str]:
    return [order.id for order in scenario.orders if order.release_s > known_at_s]


def without_unknown(world: World, plan: Plan, known_at_s: float) -> Plan:
    """A plan to start from, less the orders that are not yet known."""
    if not (unknown := set(unknown_ids(world.scenario, known_at_s))):
        return plan
    changes: dict[str, Any] = {"unserved": (), "later": ()}
    for table in ("drones", "couriers"):
        changes[table] = tuple(
            entry.model_copy(update={"trips": tuple(without_orders(world, entry.trips, unknown))})
            for entry in getattr(plan, table)
        )
    changes["trucks"] = tuple(truck_without(world, entry, unknown) for entry in plan.trucks)
    return plan.model_copy(update=changes)


def with_later(scenario: Scenario, found: Found, known_at_s: float) -> Found:
    """List under `later` the orders that were not known, unless they are already under way."""
    if known_at_s == math.inf:
        return found
    plan = found.plan
    listed = {stop for _, trips in plan.trips_by_vehicle() for trip in trips for stop in trip.stops}
    steps = [step for entry in plan.trucks for step in entry.steps]
    listed.update(name for step in steps for name in (step.serve or "", *step.stops))
    later = [name for name in unknown_ids(scenario, known_at_s) if name not in listed]
    if not later:
        return found
    is_later = set(later).__contains__
    unserved = tuple(entry for entry in plan.unserved if not is_later(entry.id))
    plan = plan.model_copy(update={"later": (*plan.later, *later), "unserved": unserved})
    # The day that is reported has the later orders too, and so must the figures beside it.
    penalty = sum(scenario.penalty_of(order) for order in scenario.orders if is_later(order.id))
    added = {"objective": penalty, "penalty": penalty, "unserved": len(later)}
    details = dict(found.details)
    for side, name in product(("truck_alone", "with_drones"), added):
        if f"{side}_{name}" in details:
            details[f"{side}_{name}"] += added[name]
    bound = None if found.bound is None else found.bound + penalty
    return replace(found, plan=plan, bound=bound, details=details)
