"""The search for the plain problem, against enumeration with none of its code."""

import math
from itertools import permutations, product
from random import Random

import numpy as np
import pytest
from pytest import approx

import skyhaul
from skyhaul.planners.common.rng import new_rng
from skyhaul.planners.pickup_delivery.legs import new_legs
from skyhaul.planners.pickup_delivery.plain.problem import plain_problem
from skyhaul.planners.pickup_delivery.plain.search import PlainSearch
from skyhaul.sim.build import build_world
from support.sweeps import seeds

END_S, PAYLOAD_KG = 900, 3


def plain_day(seed, orders=4, couriers=2):
    rng, rows = Random(seed), []
    for index in range(orders):
        opens_s = rng.uniform(0, 300)
        position = {key: rng.uniform(-60, 60) for key in ("x_m", "y_m", "origin_x_m", "origin_y_m")}
        windows = {"origin_earliest_s": opens_s, "origin_latest_s": opens_s + rng.uniform(90, 300)}
        windows["latest_s"] = opens_s + rng.uniform(250, 500)
        work = {"weight_kg": rng.randint(1, 2), "setup_s": 10, "service_s": 5}
        rows.append({"id": f"o{index}", **position, **windows, **work})
    fleet = {"id": "van", "count": couriers, "speed_mps": 1, "payload_kg": PAYLOAD_KG}
    document = {"depots": [{"id": "hub", "x_m": 0, "y_m": 0}], "couriers": [fleet], "orders": rows}
    return skyhaul.load(document | {"end_s": END_S, "objective": {"driven_m": 1}})


def length_m(stops):
    """Infinite if the route breaks a rule. A stop is an order, and whether it is the pickup."""
    at, now_s, total_m, aboard = (0, 0), 0.0, 0.0, set()
    for order, is_pickup in stops:
        place = (order.origin_x_m, order.origin_y_m) if is_pickup else (order.x_m, order.y_m)
        total_m, now_s, at = total_m + math.dist(at, place), now_s + math.dist(at, place), place
        now_s = max(now_s, order.origin_earliest_s) if is_pickup else now_s
        is_late = now_s > (order.origin_latest_s if is_pickup else order.latest_s)
        if is_late or is_pickup == (order in aboard):
            return math.inf
        aboard ^= {order}
        if sum(each.weight_kg for each in aboard) > PAYLOAD_KG:
            return math.inf
        now_s += order.setup_s if is_pickup else order.service_s
    return total_m + math.hypot(*at) if now_s + math.hypot(*at) <= END_S else math.inf


def shortest_m(day):
    def alone_m(orders):
        return min(map(length_m, permutations(product(orders, (True, False)))))

    first, *others = day.orders
    return min(
        alone_m([first, *(order for order, side in zip(others, sides, strict=True) if side)])
        + alone_m([order for order, side in zip(others, sides, strict=True) if not side])
        for sides in product((True, False), repeat=len(others))
    )


def problem_of(day):
    return plain_problem(new_legs(build_world(day)), np.arange(len(day.orders)))


@pytest.mark.parametrize("seed", seeds(3, 10))
def test_it_finds_the_shortest_routes_or_none(seed):
    day = plain_day(seed)
    search = PlainSearch(problem_of(day), new_rng(seed))
    for step in range(20):
        search.run(200, step / 20)
    assert (search.best_cost or math.inf) == approx(shortest_m(day))


def test_recombining_finds_routes_that_the_simulator_agrees_with():
    day, gains = plain_day(0, orders=30, couriers=12), []
    for seed in range(3):
        search = PlainSearch(problem_of(day), new_rng(seed))
        search.run(3000, 0.0)
        before = search.best_cost
        search.recombine(math.inf)
        ids, trips = build_world(day).place_ids, search.visits()
        couriers = [
            {"courier": name, "trips": [{"stops": [ids[visit] for visit in visits]}]}
            for name, visits in zip(day.couriers[0].ids, trips, strict=True)
        ]
        kpis = skyhaul.simulate(day, plan={"couriers": couriers}).kpis
        assert (kpis["served"], kpis["violations"]) == (30, 0)
        assert kpis["driven_m"] == approx(search.best_cost)
        gains.append(before - search.best_cost)
    assert min(gains) >= 0 < max(gains)


def test_with_too_few_vehicles_the_plan_still_keeps_every_window():
    found = skyhaul.plan(plain_day(1, orders=20, couriers=1), iterations=2000, workers=1)
    assert 0 < len(found.unserved) < 18
    assert not found.violations


@pytest.mark.parametrize(
    "change",
    [
        {"objective.waiting_s": 1},
        {"couriers.van.max_parcels": 1},
        {"orders.o1.max_transit_s": 500},
        {"orders.o1.unserved_penalty": 5},
        {"traffic": {"00:01": 2, "00:09": 1}},
    ],
)
def test_a_day_with_another_rule_is_not_plain(change):
    assert problem_of(plain_day(0)) is not None
    assert problem_of(plain_day(0).vary(change)) is None
