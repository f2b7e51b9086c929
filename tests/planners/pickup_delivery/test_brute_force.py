"""`search` against every plan of small made-up days, each flown by the simulator."""

from itertools import combinations, permutations, product

import pytest
from pytest import approx

import skyhaul
from skyhaul.planners.common.ranking import rank_of
from skyhaul.sim.build import build_world
from skyhaul.sim.plans.load import planned_day
from support.origins import has_pickup, plan_document, random_origins_day


def small_day(seed):
    """Two vehicles that share nothing, so that each one's best plan stands alone."""
    document = random_origins_day(seed, 3, stations=[], fallback=None).to_dict()
    for row in (*document["depots"], *document["places"]):
        for key in ("loading_bays", "pads", "spare_batteries"):
            row.pop(key, None)
    rows = [*document["drones"][:1], *document["couriers"][:1]]
    document["drones"], document["couriers"] = ([row | {"count": 1}] for row in (rows[0], rows[-1]))
    document["couriers"] *= len(rows) - 1
    objective = {"waiting_s": 1, "energy_wh": 5, "driven_m": 0.05} if seed % 3 else "lateness"
    return skyhaul.load(document | {"objective": objective})


def sequences(day, orders):
    pickups = {f"{order.id}.pickup": order.id for order in orders if has_pickup(day, order)}
    for stops in permutations([*pickups, *(order.id for order in orders)]):
        if all(stops.index(pickup) < stops.index(door) for pickup, door in pickups.items()):
            yield stops


def next_trips(day, row, orders):
    """Each way to serve these orders in one trip, perhaps after a ferry flight."""
    ends = [depot.id for depot in day.depots] if getattr(row, "roams", False) else [None]
    recharges = [True, False] if getattr(row, "battery_wh", None) else [True]
    ferries = [
        [],
        *([{"to": to, "recharge": r}] for to in ends if to and len(ends) > 1 for r in recharges),
    ]
    for ferry, stops, to, recharge in product(ferries, sequences(day, orders), ends, recharges):
        yield [*ferry, {"stops": stops, "to": to, "recharge": recharge}]


def least_costs(day, row):
    """By set of orders, the least objective with which the vehicle serves just those."""
    world, least = build_world(day), {frozenset(): 0.0}

    def grow(trips, served):
        left = [order for order in day.orders if order.id not in served]
        for orders in (each for size in range(len(left)) for each in combinations(left, size + 1)):
            for more in next_trips(day, row, orders):
                plan = skyhaul.load_plan(plan_document(day, {row.ids[0]: trips + more}))
                try:
                    planned_day(world, plan)
                except skyhaul.PlanRefused:
                    continue
                rank, now_served = rank_of(world, plan), served | {order.id for order in orders}
                if not rank.violations:
                    least[now_served] = min(least.get(now_served, float("inf")), rank.objective)
                    grow(trips + more, now_served)

    grow([], frozenset())
    return least


def best_of_all_plans(day):
    choices = product(*(least_costs(day, row).items() for row in (*day.drones, *day.couriers)))
    return min(
        (len(day.orders) - sum(sizes), sum(cost for _, cost in choice))
        for choice in choices
        if sum(sizes := [len(served) for served, _ in choice]) == len(set().union(*dict(choice)))
    )


@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 50), marks=pytest.mark.slow)])
def test_search_equals_brute_force(seeds):
    for seed in seeds:
        day = small_day(seed)
        found = skyhaul.plan(day, iterations=3000, workers=1)
        unserved, objective = best_of_all_plans(day)
        ours = len(found.unserved), found.kpis["objective"] - day.penalty_for(found.unserved)
        assert not found.violations
        if any(trip.not_before_s for _, trips in found.plan.trips_by_vehicle() for trip in trips):
            assert ours <= (unserved, objective + 1e-3), seed  # The enumeration has no holds.
        else:
            assert ours == (unserved, approx(objective, abs=1e-3)), seed
