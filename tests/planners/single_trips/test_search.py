"""The search for single trips, against enumeration with none of its code."""

import csv
import math
from itertools import pairwise, permutations, product
from random import Random

import numpy as np
import pytest
from pytest import approx

import skyhaul
from skyhaul.planners.common.rng import new_rng
from skyhaul.planners.search.with_single_trips import _servable_problem
from skyhaul.planners.single_trips.insertion import _cheapest, insert
from skyhaul.planners.single_trips.problem import has_single_trips, new_problem
from skyhaul.planners.single_trips.routes import penalised_cost
from skyhaul.planners.single_trips.search import SingleTripSearch
from skyhaul.sim.build import build_world
from support.data import public_data

END_S, PAYLOAD_KG, BATTERY_WH = 700, 6, 90


def electric_day(seed, orders=4, drones=2):
    """A metre takes a second and a watt-hour. One station swaps, and two charge."""
    rng = Random(seed)

    def place(name):
        return {"id": name, "x_m": rng.uniform(-45, 45), "y_m": rng.uniform(-45, 45)}

    rows = []
    for index in range(orders):
        opens_s = rng.uniform(0, 300)
        window = {"earliest_s": opens_s, "latest_s": opens_s + rng.uniform(80, 400)}
        rows.append(place(f"o{index}") | window | {"weight_kg": rng.randint(1, 3), "service_s": 9})
    kinds = {"swap_s": 40}, {"charge_w": 3600}, {"charge_w": 9000}
    drone = {"id": "d", "count": drones, "speed_mps": 1, "payload_kg": PAYLOAD_KG, "max_trips": 1}
    drone |= {"mass_kg": 1, "battery_wh": BATTERY_WH, "reserve": 0}
    drone["energy"] = {"model": "linear", "w_per_kg": 0, "base_w": 3600}
    return skyhaul.load(
        {
            "objective": "distance",
            "end_s": END_S,
            "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
            "stations": [place(f"s{index}") | kind for index, kind in enumerate(kinds)],
            "drones": [drone],
            "orders": rows,
        }
    )


def shortest_route_m(day, orders):
    """Through these orders in sequence, with up to three stations on each leg."""
    relays = [way for count in range(4) for way in permutations(day.stations, count)]
    states = [(0.0, 0.0, 0.0)]  # metres, seconds and watt-hours
    for origin, end in pairwise([day.depots[0], *orders, day.depots[0]]):
        arrivals = []
        for (total_m, now_s, used_wh), way in product(states, relays):
            for here, there in pairwise([origin, *way, end]):
                leg_m = math.dist((here.x_m, here.y_m), (there.x_m, there.y_m))
                total_m, now_s, used_wh = total_m + leg_m, now_s + leg_m, used_wh + leg_m
                if used_wh > BATTERY_WH:
                    now_s = math.inf
                if there is not end:
                    now_s, used_wh = now_s + (there.swap_s or 3600 * used_wh / there.charge_w), 0.0
            if now_s <= getattr(end, "latest_s", END_S):
                now_s = max(now_s, getattr(end, "earliest_s", 0)) + getattr(end, "service_s", 0)
                arrivals.append((total_m, now_s, used_wh))
        states = arrivals
    return min((state[0] for state in states), default=math.inf)


def shortest_m(day):
    def alone_m(orders):
        if sum(order.weight_kg for order in orders) > PAYLOAD_KG:
            return math.inf
        return min(shortest_route_m(day, sequence) for sequence in permutations(orders))

    first, *others = day.orders
    return min(
        alone_m([first, *(order for order, side in zip(others, sides, strict=True) if side)])
        + alone_m([order for order, side in zip(others, sides, strict=True) if not side])
        for sides in product((True, False), repeat=len(others))
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_it_finds_the_shortest_routes_if_any_serve_all(seed):
    day = electric_day(seed)
    kpis = skyhaul.plan(day, iterations=3000, workers=1).kpis
    assert kpis["violations"] == 0
    assert (math.inf if kpis["unserved"] else kpis["distance_m"]) == approx(shortest_m(day))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_the_price_of_an_insertion_is_what_it_adds(seed):
    """On routes that break every limit."""
    day = electric_day(seed, orders=25)
    search = SingleTripSearch(new_problem(build_world(day), np.arange(25)), new_rng(seed))
    routes, bounds = search.routes, search.annealer.bounds
    for order in range(25):
        counter, before = routes.rng.counter, penalised_cost(routes)
        price = _cheapest(routes, bounds, order, math.inf).cost
        routes.rng.counter = counter
        assert insert(routes, bounds, order, math.inf)
        assert penalised_cost(routes) - before == approx(price, abs=0.01)
    assert min(routes.warp_s, routes.overload_kg) > 0


@pytest.mark.slow
def test_a_start_is_never_made_worse():
    day = electric_day(0, orders=30, drones=14)
    found = skyhaul.plan(day, iterations=5000, workers=2)
    again = skyhaul.plan(day, start=found.plan, iterations=1, workers=1)
    assert again.kpis["objective"] <= found.kpis["objective"] + 1e-6


@pytest.mark.slow
def test_recombined_routes_are_cheaper_and_the_simulator_agrees():
    day, gains = electric_day(0, orders=60, drones=30), []
    world = build_world(day)
    problem = _servable_problem(world)
    for seed in range(3):
        search = SingleTripSearch(problem, new_rng(seed))
        search.begin()
        search.run(3000, 0.0)
        before = search.best_cost
        search.recombine(math.inf)
        drones = [
            {"drone": name, "trips": [{"stops": [world.place_ids[place] for place in places]}]}
            for name, places in zip(day.drones[0].ids, search.places(), strict=True)
        ]
        kpis = skyhaul.simulate(day, {"drones": drones}).kpis
        assert (kpis["served"], kpis["violations"]) == (problem.orders, 0)
        assert kpis["distance_m"] == approx(search.best_cost)
        gains.append(before - search.best_cost)
    assert min(gains) >= 0 < max(gains)


@pytest.mark.slow
def test_orders_that_do_not_fit_are_left_out_with_their_reasons():
    day = electric_day(1, orders=20, drones=1).vary({"orders.o3.x_m": 5000})
    found = skyhaul.plan(day, iterations=2000, workers=1)
    reasons = {entry.id: entry.reason for entry in found.plan.unserved}
    assert len(reasons) == 20 - found.kpis["served"] < 18
    assert "range" in reasons["o3"]
    assert not found.violations


@pytest.mark.slow
def test_the_proved_optima_of_schneider_stenger_and_goeke():
    folder = public_data("evrptw")
    rows = csv.DictReader((folder / "published_small.csv").read_text().splitlines())
    for row in (row for row in rows if row["proved"] == "1" and row["instance"] != "rc108C5"):
        path = folder / f"{row['instance']}.txt"
        day = skyhaul.import_scenario("evrptw", path, vehicles=row["vehicles"])
        kpis = skyhaul.plan(day, iterations=40_000, workers=1).kpis
        assert kpis["objective"] == approx(float(row["cplex_distance"]), abs=0.011), path.name


@pytest.mark.parametrize(
    "change",
    [
        {"objective": {"distance_m": 1, "waiting_s": 1}},
        {"drones.d.max_trips": 2},
        {"drones.d.max_parcels": 2},
        {"drones.d.energy.w_per_kg": 5},
        {"drones.d.safe_return": True},
        {"stations.s0.spare_batteries": 1},
        {"stations.s1.pads": 1},
        {"orders.o1.release_s": 5},
        {"orders.o1.setup_s": 5},
        {"orders.o1.pickup_kg": 1},
    ],
)
def test_a_day_with_another_rule_goes_to_the_general_search(change):
    assert has_single_trips(build_world(electric_day(0)))
    assert not has_single_trips(build_world(electric_day(0).vary(change)))
