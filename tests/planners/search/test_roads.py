"""`search` on real roads: ways through other places, missing roads, traffic and holds."""

from itertools import permutations
from random import Random

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import skyhaul
from skyhaul import InputError
from skyhaul.planners.common.initial_state import start_of_day
from skyhaul.planners.common.rng import new_rng
from skyhaul.planners.search.searcher import Searcher
from skyhaul.reports.summaries.checking import check
from skyhaul.sim.build import build_world
from support.days import random_scenario
from support.roads import least_objective, road_day, with_roads

X = None  # no road


def search(scenario, iterations=300):
    return skyhaul.plan(scenario, iterations=iterations, workers=1)


def day(times_min, orders, truck=None, distances_km=None, **rest):
    """The table's rows are the hub and then the orders, which are given by id."""
    roads = {"ids": ["hub", *orders], "times_min": times_min, "distances_km": distances_km}
    return {
        "objective": "makespan",
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "orders": [{"id": name, "x_m": 300, "y_m": 0, **keys} for name, keys in orders.items()],
        "trucks": [{"id": "van", "road_times": roads, **(truck or {})}],
        **rest,
    }


def drives(result):
    return [step.drive for step in result.plan.trucks[0].steps if step.drive]


@pytest.mark.parametrize("revisits", [True, False])
@pytest.mark.parametrize("barred", [X, 9999, 55])
def test_a_one_way_ring_is_served_though_no_order_fits_alone(barred, revisits):
    times = [
        [0 if a == b else 10 if b == (a + 1) % 4 else barred for b in range(4)] for a in range(4)
    ]
    orders = {name: {} for name in "abc"}
    result = search(day(times, orders, {"revisits": revisits}, end_min=60))
    assert (result.kpis["objective"], drives(result)) == (2400, ["a", "b", "c", "hub"])


SECOND_ROUND = [[0, 1, 3, 4], [3, 0, 4, 5], [3, 4, 0, 18], [3, 25, 5, 0]]
WINDOWS = {"ash": {"latest_min": 5}, "bay": {"latest_min": 7}, "cob": {"latest_min": 23}}


@pytest.mark.parametrize(("revisits", "makespan_s"), [(True, 900), (False, 1560)])
def test_a_truck_goes_back_by_way_of_the_depot_if_it_may(revisits, makespan_s):
    result = search(day(SECOND_ROUND, WINDOWS, {"revisits": revisits}))
    assert result.kpis["objective"] == makespan_s


def test_a_plan_with_ways_is_a_start_that_loses_nothing():
    scenario = skyhaul.load(day(SECOND_ROUND, WINDOWS))
    world = build_world(scenario)
    searcher = Searcher(world, start_of_day(world), new_rng(0, 0))
    searcher.load(plan := search(scenario).plan)
    searcher.restart(completes=False)
    assert searcher.best_plan().trucks == plan.trucks


def test_an_order_that_only_a_drone_serves_needs_no_road():
    times = [[0, 400 / 60, X], [400 / 60, 0, X], [X, X, 0]]
    orders = {
        "alder": {"x_m": 3000, "by": "truck"},
        "skerry": {"x_m": 0, "y_m": 3000, "by": "drone"},
    }
    scenario = day(times, orders, drones=[{"id": "tern", "truck": "van", "speed_mps": 20}])
    assert search(scenario).kpis["objective"] == approx(800)
    assert not check(skyhaul.load(scenario)).unservable


@pytest.mark.parametrize(("latest_min", "driven_km"), [(60, 2 + 3 + 9), (10, 20 + 9)])
def test_the_shortest_way_is_taken_unless_it_is_too_slow(latest_min, driven_km):
    times, lengths = [[0, 5, 15], [5, 0, X], [X, 15, 0]], [[0, 20, 2], [9, 0, X], [X, 3, 0]]
    scenario = day(times, {"a": {"latest_min": latest_min}, "lay-by": {}}, None, lengths)
    scenario["stations"] = [scenario["orders"].pop()]
    assert search(scenario | {"objective": "driven_m"}).kpis["objective"] == 1000 * driven_km


def test_a_large_table_has_ways_too():
    """Every road of a ring of 320 places takes a minute, and any other takes a day."""
    size = 320
    times = np.where(np.roll(np.eye(size), 1, axis=1), 1, 1440)
    scenario = day(times, {f"o{n}": {} for n in range(1, size)})
    scenario["stations"], scenario["orders"] = scenario["orders"][1:], scenario["orders"][:1]
    assert search(scenario, 10).kpis["objective"] == 60 * size


@pytest.mark.parametrize(
    ("times", "keys", "reason"),
    [
        ([[0, 9, 21], [9, 0, 10], [21, 10, 0]], {}, None),
        ([[0, 9, 22], [9, 0, 12], [22, 12, 0]], {}, "no vehicle can be there before 00:21:00"),
        ([[0, 9, 30], [9, 0, 12], [30, 12, 0]], {"traffic": {"00:00": 0.5}}, None),
        ([[0, 9, 19], [9, 0, X], [1, X, 0]], {"end_min": 20}, None),
        ([[0, 9, X], [9, 0, X], [1, 1, 0]], {}, "no road leads to it"),
        ([[0, 9, 1], [9, 0, 1], [X, X, 0]], {}, "no road leads from it back"),
    ],
)
def test_check_and_search_agree_on_what_no_plan_can_serve(times, keys, reason):
    scenario = skyhaul.load(day(times, {"alder": {}, "birch": {"latest_min": 20}}, **keys))
    claim = check(scenario).unservable.get("birch")
    assert claim.startswith(reason) if reason else claim is None
    alone = scenario.vary({"orders.alder.unserved_penalty": 1})
    assert search(alone).unserved.get("birch") == claim


def test_check_knows_that_a_slow_drone_can_ride_most_of_the_way():
    orders = {"a": {"x_m": 9000}, "b": {"x_m": 9100, "by": "drone", "latest_min": 12}}
    drones = [{"id": "d", "truck": "van", "speed_mps": 2}]
    scenario = skyhaul.load(day([[0, 10, X], [10, 0, X], [X, X, 0]], orders, drones=drones))
    assert not check(scenario).unservable
    assert not search(scenario).unserved


def test_an_order_is_served_before_the_rush_that_would_make_it_late():
    """On free roads, `near` first is on time and shorter. The rush makes `far` 15 min late."""
    times = [[0, 10, 20], [12, 0, 15], [20, 15, 0]]
    orders = {"near": {"due_min": 120}, "far": {"due_min": 25}}
    free = day(times, orders, objective={"lateness_s": 1, "makespan_s": 0.01})
    jammed = free | {"traffic": {"00:20": 4, "03:00": 1}}
    assert skyhaul.simulate(jammed, search(free).plan).kpis["lateness_s"] == approx(900)
    assert search(jammed).kpis["lateness_s"] == approx(0, abs=1e-6)


def test_other_planners_refuse_roads_by_name():
    keys = {"traffic": {"08:00": 2}, "objective": "driven_m"}
    scenario = day([[0, 1], [X, 0]], {"a": {}}, None, [[0, 1], [1, 0]], **keys)
    with pytest.raises(InputError, match="traffic, road distances in the objective, missing roads"):
        skyhaul.plan(scenario, "exact")


def test_a_hold_allows_for_the_traffic_that_the_drive_then_meets():
    keys = {"objective": {"early_s": 1, "lateness_s": 1}, "traffic": {"00:30": 3, "02:00": 1}}
    result = search(day([[0, 10], [10, 0]], {"a": {"from_min": 90, "due_min": 90}}, **keys))
    assert result.plan.trucks[0].steps[0].not_before_s == approx(3600)
    assert result.kpis["objective"] == approx(0, abs=1e-6)


def least_with_holds(orders, weights):
    """Over all sequences, a linear program in each order's time, earliness and lateness."""
    count, least = len(orders), np.inf
    eye, zeros = np.eye(count), np.zeros((count, count))
    rows = np.block(
        [[np.eye(count, k=-1) - eye, zeros, zeros], [-eye, -eye, zeros], [eye, zeros, -eye]]
    )
    prices = np.repeat([0.0, weights["early_s"], weights["lateness_s"]], count)
    prices[count - 1] = weights["makespan_s"]
    for sequence in permutations(orders):
        x_m, from_s, due_s = np.array([[o["x_m"], o["from_s"], o["due_s"]] for o in sequence]).T
        drives_s = np.abs(np.diff([0, *x_m, 0])) / 10
        found = linprog(prices, rows, np.concatenate([-drives_s[:-1], -from_s, due_s]))
        least = min(least, found.fun + weights["makespan_s"] * drives_s[-1])
    return least


@pytest.mark.parametrize("seeds", [range(4), pytest.param(range(4, 60), marks=pytest.mark.slow)])
def test_holds_are_those_of_a_linear_program(seeds):
    for seed in seeds:
        rng = Random(seed)
        weights = {"early_s": rng.choice([0.5, 1, 3]), "lateness_s": 1}
        weights["makespan_s"] = rng.choice([0.01, 0.7])
        orders = [
            {"id": n, "x_m": rng.uniform(-3e3, 3e3), "y_m": 0, "from_s": at, "due_s": at + 100}
            for n, at in enumerate(rng.sample(range(200, 1800), 4))
        ]
        scenario = {
            "objective": weights,
            "orders": orders,
            "trucks": [{"id": "t", "speed_mps": 10}],
        }
        scenario["depots"] = [{"id": "hub", "x_m": 0, "y_m": 0}]
        assert search(scenario, 1000).kpis["objective"] == approx(least_with_holds(orders, weights))


@pytest.mark.parametrize(
    ("days", "iterations"), [(3, 3000), pytest.param(240, 30_000, marks=pytest.mark.slow)]
)
def test_search_equals_brute_force(days, iterations):
    for seed in range(days):
        scenario = road_day(seed)
        least = approx(least_objective(scenario), abs=1e-5)
        # Nearly every day needs far fewer iterations than a second of search gives.
        tries = (search(scenario, count).kpis["objective"] for count in (iterations, 150_000))
        assert least in tries, seed


@pytest.mark.parametrize("seeds", [range(20), pytest.param(range(20, 600), marks=pytest.mark.slow)])
def test_the_searchs_own_objective_is_the_simulators(seeds):
    """On days of trucks and their drones, with no queue at a bay."""
    for seed in seeds:
        scenario = with_roads(random_scenario(seed, 10, trucks=True), seed)
        changes = {f"drones.{row.id}": None for row in scenario.drones if not row.truck}
        scenario = scenario.vary(changes | {"depots.*.loading_bays": None})
        world = build_world(scenario)
        searcher = Searcher(world, start_of_day(world), new_rng(seed, 0))
        searcher.restart()
        searcher.state.relative_temperature = 0.1
        searcher.run(150)
        rank, kpis = (
            searcher.rank,
            skyhaul.simulate(scenario, searcher.best_plan(), nominal=True).kpis,
        )
        assert (kpis["violations"], kpis["unserved"]) == (0, rank.unserved), seed
        assert kpis["objective"] - rank.penalty == approx(rank.objective, abs=1e-5), seed
