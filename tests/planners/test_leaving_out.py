"""Which orders a plan leaves out when not all can be served. All the days are made up."""

from itertools import permutations
from random import Random

import pytest
from pytest import approx

import skyhaul
from skyhaul import InputError
from skyhaul.planners.common.ranking import best_plan
from skyhaul.planners.registry import PLANNERS
from skyhaul.reports.summaries.day import _objective
from skyhaul.sim.build import build_world
from support.sweeps import sweep

HUB = {"id": "hub", "x_m": 0, "y_m": 0}
ONE_TRIP = skyhaul.load(
    {
        "depots": [HUB],
        "drones": [{"id": "kite", "speed_mps": 10, "max_parcels": 1, "max_trips": 1}],
        "orders": [
            {"id": "socks", "x_m": 1000, "y_m": 0, "priority": 1, "due_s": 900},
            {"id": "blood", "x_m": 3000, "y_m": 0, "priority": 100, "due_s": 900},
        ],
    }
)
# The drone has room for the dear parcel, or for both cheap ones.
ONE_OR_TWO = skyhaul.load(
    {
        "objective": "distance",
        "depots": [HUB],
        "drones": [{"id": "kite", "speed_mps": 10, "payload_kg": 2, "max_trips": 1}],
        "orders": [
            {"id": "a", "x_m": 100, "y_m": 0, "weight_kg": 1, "unserved_penalty": 3000},
            {"id": "b", "x_m": 200, "y_m": 0, "weight_kg": 1, "unserved_penalty": 4000},
            {"id": "dear", "x_m": 900, "y_m": 0, "weight_kg": 2, "release_s": 10},
        ],
    }
)


def flying(*stops):
    return skyhaul.load_plan({"drones": [{"drone": "kite", "trips": [{"stops": stops}]}]})


@pytest.mark.parametrize(
    ("changes", "options"),
    [
        ({}, {}),
        ({}, {"workers": 3}),
        ({}, {"start": flying("socks")}),
        ({}, {"planner": "rules"}),
        ({"drones.kite.any_depot": True}, {}),
        ({"uncertainty.flight": {"cv": 0.05}}, {"robust": "mean"}),
    ],
    ids=["search", "workers", "start", "rules", "network", "robust"],
)
def test_blood_is_flown_and_socks_are_left(changes, options):
    result = skyhaul.plan(ONE_TRIP.vary(changes), **{"iterations": 300, "workers": 1} | options)
    assert list(result.unserved) == ["socks"]


def test_priorities_only_break_ties():
    socks, blood = flying("socks"), flying("blood")
    assert best_plan(build_world(ONE_TRIP), [socks, blood]) is blood
    shortest = ONE_TRIP.vary({"objective": "distance"})
    assert best_plan(build_world(shortest), [blood, socks]) is socks
    assert list(skyhaul.plan(shortest, iterations=300, workers=1).unserved) == ["blood"]


@pytest.mark.parametrize("any_depot", [False, True])
def test_one_dear_order_is_kept_before_two_cheap_ones(any_depot):
    day = ONE_OR_TWO.vary({"drones.kite.any_depot": any_depot})
    result = skyhaul.plan(day, iterations=300, workers=1)
    assert result.kpis["objective"] == approx(1800 + 3000 + 4000)
    assert result.planner.history[-1][2] == approx(1800 + 3000 + 4000)
    assert _objective(result) == "distance_m + the penalty of each unserved order"


def test_an_order_is_served_even_if_that_costs_more_than_its_penalty():
    day = ONE_OR_TWO.vary({"drones.kite.payload_kg": 4, "orders.dear.unserved_penalty": 0})
    assert skyhaul.plan(day, iterations=300, workers=1).kpis["served"] == 3


def test_a_comparison_ranks_by_penalties_too():
    def two_cheap(scenario):
        return flying("a", "b")

    runs = skyhaul.compare(ONE_OR_TWO, ["search", two_cheap], iterations=300, workers=1).runs
    assert list(runs["is_short"]) == list(runs["planner"] != "search")


@pytest.mark.parametrize("planner", sorted(set(PLANNERS) - {"search"}))
def test_the_other_planners_refuse_own_penalties(planner):
    with pytest.raises(InputError, match=r"own unserved_penalty\. Use the planner search"):
        skyhaul.plan(ONE_OR_TWO, planner)


def tight_day(seed, fleet):
    """One vehicle that cannot serve all six orders, which are on a line so that many plans tie."""
    rng = Random(seed)
    orders = [
        {
            "id": f"o{number}",
            "x_m": 500 * rng.choice([-3, -2, -1, 1, 2, 3]),
            "y_m": 0,
            "weight_kg": rng.randint(1, 3),
            "priority": rng.randint(1, 9),
            "due_s": rng.choice([100, 400, 2000]),
            "unserved_penalty": rng.choice([0, 20, 30, 50, 1e5]) if seed % 2 else 1e5,
        }
        for number in range(6)
    ]
    day = {"depots": [HUB], "orders": orders, "objective": rng.choice(["lateness", "distance"])}
    vehicle = {"id": "v", "speed_mps": 10, "payload_kg": 5}
    if fleet == "truck":
        # A second round would end too late.
        orders[:] = [order | {"setup_s": 0, "service_s": 1000} for order in orders]
        return day | {"trucks": [vehicle | {"payload_kg": 99}], "end_s": 3700}
    day["drones"] = [vehicle | {"max_trips": 1}]
    if fleet == "queue":
        # A drone that can carry nothing, and one bay, so that the engine evaluates the trials.
        day["drones"].append({"id": "idle", "speed_mps": 10, "payload_kg": 0})
        day["depots"] = [HUB | {"loading_bays": 1}]
        orders[:] = [order | {"setup_s": 10} for order in orders]
    return day


def best_by_brute_force(day):
    """The least (penalty, unserved, objective, priority) over all single trips."""
    vehicle, ranks = (day.get("trucks") or day["drones"])[0], []
    for size in range(6):
        for trip in permutations(day["orders"], size):
            now_s = sum(order.get("setup_s", 0) for order in trip)
            at_m = length_m = lateness_s = 0
            for order in trip:
                leg_m, at_m = abs(order["x_m"] - at_m), order["x_m"]
                length_m += leg_m
                now_s += leg_m / 10
                lateness_s += order["priority"] * max(now_s - order["due_s"], 0)
                now_s += order.get("service_s", 0)
            fits = sum(order["weight_kg"] for order in trip) <= vehicle["payload_kg"]
            if fits and now_s + abs(at_m) / 10 <= day.get("end_s", 1e9):
                flown_m = 0 if "trucks" in day else length_m + abs(at_m)
                objective = lateness_s if day["objective"] == "lateness" else flown_m
                ranks.append(rank(day, {order["id"] for order in trip}, objective))
    return min(ranks)


def rank(day, served, objective):
    left = [order for order in day["orders"] if order["id"] not in served]
    penalty = sum(order["unserved_penalty"] for order in left)
    return penalty, len(left), objective, sum(order["priority"] for order in left)


@pytest.mark.parametrize("fleet", ["drone", "queue", "truck"])
@sweep(6, 30)
def test_search_leaves_out_what_brute_force_does(fleet, days):
    for seed in range(days):
        day = tight_day(seed, fleet)
        result = skyhaul.plan(day, iterations=2000, workers=1)
        served = {order["id"] for order in day["orders"]} - set(result.unserved)
        objective = result.kpis["objective"] - rank(day, served, 0)[0]
        assert rank(day, served, objective) == approx(best_by_brute_force(day), abs=1e-6), seed
