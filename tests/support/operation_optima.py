"""Small made-up days with pilots, hours and curves, and their best plans by enumeration."""

import math
from functools import cache
from itertools import permutations, product

import skyhaul
from skyhaul.planners.common.ranking import rank_of
from skyhaul.sim.build import build_world
from skyhaul.sim.plans.load import planned_day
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
    orders = [maker.order(f"o{at}", ["hub"], hard=seed % 3 == 0) for at in range(3 + seed % 2)]
    objective = rng.choice(["lateness", "waiting", "waiting", "makespan", "total_cost"])
    document = {"depots": [depot], "drones": drones, "orders": orders, "objective": objective}
    document["prices"] = {"per_kwh": 30, "per_late_order": 5}
    return skyhaul.load(document | {"pilots": random_pilots(maker, ["hub"])})


def _days_of_one_drone(world, row, orders):
    """Each way to fly just these orders that the simulator accepts."""
    if not orders:
        yield ()
        return
    for sequence in permutations(orders):
        for cuts in product((None, *LEVELS), repeat=len(orders) - 1):
            trips = [([sequence[0]], False)]
            for order, cut in zip(sequence[1:], cuts, strict=True):
                if cut is None:
                    trips[-1][0].append(order)
                else:
                    trips.append(([order], cut))
            listed = tuple(skyhaul.Trip(stops=[o.id for o in own], recharge=r) for own, r in trips)
            if _is_flyable(world, skyhaul.DronePlan(drone=row.id, trips=listed)):
                yield listed


def _is_flyable(world, entry):
    try:
        planned_day(world, skyhaul.Plan(drones=(entry,)))
    except skyhaul.PlanRefused:
        return False
    return True


def best_of_all_plans(day):
    """The fewest unserved orders, and then the least objective, of every plan without holds."""
    world, best = build_world(day), (len(day.orders), math.inf)
    alone = build_world(day.vary({"pilots": None}))
    options = cache(lambda at, orders: list(_days_of_one_drone(alone, day.drones[at], orders)))
    for sides in sorted(product((0, 1, None), repeat=len(day.orders)), key=lambda s: s.count(None)):
        if sides.count(None) > best[0]:
            break
        pairs = list(zip(day.orders, sides, strict=True))
        each = (options(at, tuple(order for order, side in pairs if side == at)) for at in (0, 1))
        for trips in product(*each):
            entries = (skyhaul.DronePlan(drone=f"d{at}", trips=trips[at]) for at in (0, 1))
            rank = rank_of(world, skyhaul.Plan(drones=tuple(entries)))
            if not rank.violations and rank.unserved == sides.count(None):
                best = min(best, (rank.unserved, rank.objective))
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
