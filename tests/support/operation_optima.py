"""Small made-up days with pilots, hours and curves, and their best plans by enumeration."""

import operator
from collections import defaultdict
from itertools import permutations, product

import skyhaul
from skyhaul.planners.common.ranking import kpis_of, rank_of
from skyhaul.sim.build import build_world
from support.days import Maker
from support.operations import CURVES, random_hours, random_pilots

LEVELS = (False, 0.6, 0.8, True)


def small_operation(seed):
    maker = Maker(2 * seed)
    rng = maker.rng
    energy = {"model": "linear", "w_per_kg": 60, "base_w": 50}
    drones = [
        {"id": f"d{at}", "speed_mps": rng.uniform(10, 20), "mass_kg": 4, "energy": energy}
        | {"battery_wh": 60, "payload_kg": rng.choice([1, 3]), "charge_curve": rng.choice(CURVES)}
        | maker.maybe(0.25, hours=random_hours(rng))
        for at in range(2)
    ]
    depot = {"id": "hub", "x_m": 0, "y_m": 0, "charge_w": rng.choice([300, 900])}
    depot |= maker.maybe(0.5, hours=random_hours(rng)) | maker.maybe(0.5, pads=1, loading_bays=1)
    orders = [
        maker.order(f"o{at}", ["hub"], hard=seed % 3 == 0) for at in range(3 + (seed % 4 == 1))
    ]
    objective = rng.choice(["lateness", "waiting", "waiting", "makespan", "total_cost"])
    document = {"depots": [depot], "drones": drones, "orders": orders, "objective": objective}
    document["prices"] = {"per_kwh": 30, "per_late_order": 5}
    return skyhaul.load(document | {"pilots": random_pilots(maker, ["hub"])})


def _days_of_one_drone(world, row):
    """By set of orders, each way to fly just those with no pilots, the cheapest first."""
    found = defaultdict(list, {frozenset(): [(0.0, skyhaul.DronePlan(drone=row.id))]})

    def grow(trips, served):
        left = [order for order in world.scenario.orders if order.id not in served]
        for orders in (each for size in range(len(left)) for each in permutations(left, size + 1)):
            loads_kg = [sum(order.weight_kg for order in orders)]
            for order in orders:
                loads_kg.append(loads_kg[-1] - order.weight_kg + order.pickup_kg)
            stops = [order.id for order in orders]
            for recharge in LEVELS[: 4 if trips else 1] * (max(loads_kg) <= row.payload_kg + 1e-9):
                longer = (*trips, skyhaul.Trip(stops=stops, recharge=recharge))
                entry = skyhaul.DronePlan(drone=row.id, trips=longer)
                kpis = kpis_of(world, skyhaul.Plan(drones=(entry,)))
                if not kpis.violations:
                    cost = kpis.objective - kpis.unserved * world.scenario.unserved_penalty
                    found[served.union(stops)].append((cost, entry))
                    grow(longer, served.union(stops))

    grow((), frozenset())
    return {served: sorted(ways, key=lambda way: way[0]) for served, ways in found.items()}


def best_of_all_plans(day):
    """The fewest unserved orders, and then the least objective, of every plan without holds."""
    world, best = build_world(day), (len(day.orders) + 1, 0.0)
    alone = build_world(day.vary({"pilots": None}))
    together = max if day.objective == "makespan" else operator.add
    pairs = product(*(_days_of_one_drone(alone, row).items() for row in day.drones))
    pairs = [(a, b) for a, b in pairs if a[0].isdisjoint(b[0])]
    for (served, ways), (more, others) in sorted(pairs, key=lambda p: -len(p[0][0] | p[1][0])):
        unserved = len(day.orders) - len(served | more)
        for (cost, first), (other_cost, second) in product(ways, others):
            # Queues only delay, so the two days alone are a bound.
            if (unserved, together(cost, other_cost)) < best:
                rank = rank_of(world, skyhaul.Plan(drones=(first, second)))
                if not rank.violations and rank.unserved == unserved:
                    best = min(best, (unserved, rank.objective))
    return best


def search_against_enumeration(seed, **budget):
    """Whether `search` is as good, and whether it is better, as a hold or a level may make it."""
    day = small_operation(seed)
    found = skyhaul.plan(day, workers=1, **budget)
    assert not found.violations, seed
    assert not found.kpis["reserve_breaches"], seed
    ours = len(found.unserved), found.kpis["objective"] - day.penalty_for(found.unserved)
    unserved, objective = best_of_all_plans(day)
    return ours <= (unserved, objective + 1e-2), ours < (unserved, objective - 1e-2)
