"""`exact`, `milp1` and `milp2` against brute force, and against the listed optima."""

import csv
import math
from functools import cache
from itertools import pairwise, permutations, product
from random import Random

import pytest
from pytest import approx

import skyhaul
from skyhaul.planners.common.scip import NoPlanExists, NoPlanInTime
from skyhaul.planners.exact import partition, sequencing
from skyhaul.planners.exact.tours import TourEnumerator
from skyhaul.sim.build import build_world
from support.data import OWN_DATA
from support.days import random_scenario

LATENESS = OWN_DATA / "lateness"
OPTIMA = {
    row["scenario"]: float(row["optimum_s"])
    for row in csv.DictReader((LATENESS / "optima.csv").read_text().splitlines())
}
SEEDS = range(16)


def brute_force(drones, orders, cost_of):
    """The least (unserved, cost) over every assignment and every sequence."""

    @cache
    def cheapest(drone, own):
        return min(cost_of(drone, tour) for tour in permutations(own)) if own else 0.0

    plans = []
    for takers in product([None, *range(drones)], repeat=orders):
        sets = [tuple(at for at in range(orders) if takers[at] == d) for d in range(drones)]
        plans.append((takers.count(None), sum(map(cheapest, range(drones), sets))))
    return min(plan for plan in plans if plan[1] < math.inf)


def papers_day(seed):
    """Tight enough that some have no plan. Odd seeds put several orders at one place."""
    rng = Random(seed)
    places = [(rng.uniform(-900, 900), rng.uniform(-900, 900)) for _ in range(5)]
    places = rng.choices(places[:2], k=5) if seed % 2 else places
    orders = [
        {"id": str(at), "x_m": x_m, "y_m": y_m, "weight_kg": rng.choice([0, 0.7, 0.8, 1.5])}
        | {"due_s": rng.uniform(0, 200), "setup_s": rng.choice([0, 10, 30])}
        | {"priority": rng.choice([1, 1, 2.5]), "service_s": rng.choice([0, 0, 0, 15])}
        for at, (x_m, y_m) in enumerate(places)
    ]
    drones = [
        {"id": f"d{at}", "speed_mps": rng.uniform(6, 12), "mass_kg": rng.uniform(2, 4)}
        | {"payload_kg": rng.choice([1.5, 3, 4]), "max_parcels": rng.randint(2, 4), "max_trips": 1}
        | {"battery_wh": rng.uniform(9, 25), "reserve": 0}
        | {"energy": {"model": "linear", "w_per_kg": 40}}
        for at in range(2)
    ]
    return {"depots": [{"id": "hub", "x_m": 0, "y_m": 0}], "drones": drones, "orders": orders}


def papers_lateness(drone, tour):
    """Section 3 of the paper, with nothing from skyhaul."""
    load_kg, time_s = sum(o["weight_kg"] for o in tour), sum(o["setup_s"] for o in tour)
    if load_kg > drone["payload_kg"] + 1e-9 or len(tour) > drone["max_parcels"]:
        return math.inf
    path, used_wh, lateness_s = [(0, 0), *((o["x_m"], o["y_m"]) for o in tour), (0, 0)], 0, 0
    for leg, order in zip(pairwise(path), [*tour, None], strict=True):
        flight_s = math.dist(*leg) / drone["speed_mps"]
        used_wh += 40 * (drone["mass_kg"] + load_kg) * flight_s / 3600
        if order:
            lateness_s += order["priority"] * max(time_s + flight_s - order["due_s"], 0)
            time_s, load_kg = time_s + flight_s + order["service_s"], load_kg - order["weight_kg"]
    return lateness_s if used_wh <= drone["battery_wh"] else math.inf


@cache
def papers_optimum(seed):
    day = papers_day(seed)
    return brute_force(
        2, 5, lambda d, tour: papers_lateness(day["drones"][d], [day["orders"][at] for at in tour])
    )


def test_the_seeds_hold_days_with_and_without_a_plan():
    assert 4 <= sum(papers_optimum(seed)[0] > 0 for seed in SEEDS) <= 12


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("planner", ["milp1", "milp2", "exact"])
def test_agrees_with_brute_force(planner, seed, caplog):
    unserved, lateness_s = papers_optimum(seed)
    if unserved and planner != "exact":
        with pytest.raises(NoPlanExists, match="No plan exists"):
            skyhaul.plan(papers_day(seed), planner)
        return
    found = skyhaul.plan(papers_day(seed), planner)
    assert (found.kpis["unserved"], found.planner.proved) == (unserved, True)
    assert found.kpis["lateness_s"] == approx(lateness_s, abs=1e-4)
    # The history is the solver's own account, and the KPIs are the simulator's.
    assert found.planner.history[-1][2] == approx(found.kpis["objective"], abs=1e-3)
    assert ("No plan exists" in caplog.text) == bool(unserved)


@pytest.mark.parametrize("seed", range(20))
def test_exact_agrees_with_the_simulator_on_every_feature_of_one_trip(seed):
    objectives = ["lateness", "waiting", "energy", {"distance_m": 1, "late": 900, "trips": 500}]
    day = random_scenario(seed, most_orders=4, stations=[], objective=objectives[seed % 4])
    day = day.to_dict() | {"unserved_penalty": 0}
    for row in day["depots"]:
        row.pop("loading_bays", None)
    day["drones"] = [row | {"max_trips": 1, "count": 1 + seed % 2} for row in day["drones"]]
    scenario = skyhaul.load(day)
    ids = [name for row in scenario.drones for name in row.ids]

    def simulated(drone, tour):
        trips = [{"stops": [scenario.orders[at].id for at in tour]}]
        try:
            flown = skyhaul.simulate(
                scenario, {"drones": [{"drone": ids[drone], "trips": trips}]}, nominal=True
            )
        except skyhaul.PlanRefused:
            return math.inf
        return math.inf if flown.violations else flown.kpis["objective"]

    unserved, cost = brute_force(len(ids), len(scenario.orders), simulated)
    found = skyhaul.plan(scenario, "exact")
    assert (found.kpis["unserved"], found.violations, found.planner.proved) == (unserved, [], True)
    assert found.kpis["objective"] == approx(cost)


@pytest.mark.parametrize(
    ("planner", "name"),
    [*product(["exact"], list(OPTIMA)[:24]), *product(["milp1", "milp2"], list(OPTIMA)[:4])],
)
def test_proves_the_listed_optimum(planner, name):
    found = skyhaul.plan(LATENESS / f"{name}.json", planner)
    assert found.planner.proved
    assert found.kpis["objective"] == found.planner.bound == approx(OPTIMA[name], abs=1e-3)


@pytest.mark.parametrize("name", list(OPTIMA)[24:32])
def test_the_proof_holds_when_scip_first_sees_too_few_tours(name, monkeypatch):
    monkeypatch.setattr(partition, "_FIRST_TOURS", 1)
    monkeypatch.setattr("skyhaul.planners.exact.relaxation._ADDED", 1)
    found = skyhaul.plan(LATENESS / f"{name}.json", "exact")
    assert found.planner.proved
    assert found.kpis["objective"] == approx(OPTIMA[name], abs=1e-3)


def test_a_shortfall_that_the_relaxation_misses_is_proved():
    """Two triangles of orders, where a drone can fly any side. Half of each side covers all."""
    corners = [(x_m * side, y_m) for side in (1, -1) for x_m, y_m in ((900, 0), (950, 9), (990, 0))]
    energy = {"model": "linear", "w_per_kg": 36}  # 1 Wh a kilometre
    day = {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "drones": [
            {"id": "d", "count": 3, "speed_mps": 10, "mass_kg": 1, "max_parcels": 2}
            | {"max_trips": 1, "battery_wh": 2.1, "reserve": 0, "energy": energy}
        ],
        "orders": [{"id": str(at), "x_m": x, "y_m": y} for at, (x, y) in enumerate(corners)],
    }
    found = skyhaul.plan(day, "exact")
    assert (found.kpis["unserved"], found.planner.proved) == (1, True)


def test_a_search_that_is_cut_short_gives_a_plan_and_a_true_bound(monkeypatch):
    monkeypatch.setattr(partition, "_MOST_TOURS", 0)
    found = skyhaul.plan(LATENESS / "L22-13x5.json", "exact")
    assert not found.planner.proved
    assert 0 < found.planner.bound <= OPTIMA["L22-13x5"] + 1e-3 < found.kpis["objective"]


def unlimited(orders, parcels):
    day = skyhaul.generate("lateness", orders=orders, drones=1).to_dict()
    return day | {"drones": [{"id": "d", "speed_mps": 9, "max_parcels": parcels, "max_trips": 1}]}


def test_the_enumeration_and_its_estimate_count_every_set():
    enumerator = TourEnumerator(build_world(skyhaul.load(unlimited(12, 3))))
    sets = 12 + math.comb(12, 2) + math.comb(12, 3)
    assert len(enumerator.tours(lambda count: None).cost) == sets
    assert enumerator.estimate(math.inf, math.inf).tours == approx(sets)


def test_the_estimate_is_near_the_count_when_limits_bind():
    enumerator = TourEnumerator(build_world(skyhaul.load(LATENESS / "L39-20x7.json")))
    count = len(enumerator.tours(lambda count: None).cost)
    assert enumerator.estimate(math.inf, math.inf).tours == approx(count, rel=0.3)


def test_too_much_to_list_is_refused_before_listing(monkeypatch):
    monkeypatch.setattr(TourEnumerator, "tours", lambda *_: pytest.fail("It began to list."))
    with pytest.raises(skyhaul.InputError, match=r"in memory.*search"):
        skyhaul.plan(unlimited(300, 6), "exact", seconds=10**6)
    with pytest.raises(NoPlanInTime, match=r"just to list.*search"):
        skyhaul.plan(unlimited(60, 5), "exact", seconds=0.01)


def test_tours_that_are_too_long_are_refused():
    count = sequencing.MOST_STOPS + 1
    day = unlimited(count, count)
    day["orders"] = [{"id": str(at), "x_m": 0, "y_m": 0} for at in range(count)]
    with pytest.raises(skyhaul.InputError, match="Lower max_parcels"):
        skyhaul.plan(day, "exact", seconds=10**6)


@pytest.mark.parametrize(
    ("changes", "feature"),
    [
        ({"drones": [{"id": "d", "speed_mps": 9}]}, "more than one trip"),
        ({"stations": [{"id": "s", "x_m": 0, "y_m": 0}]}, "stations"),
        ({"depots": [{"id": "hub", "x_m": 0, "y_m": 0, "loading_bays": 1}]}, "queues"),
        ({"objective": "makespan"}, "makespan"),
        ({"trucks": [{"id": "t", "speed_mps": 9}]}, "trucks"),
    ],
)
@pytest.mark.parametrize("planner", ["exact", "milp1"])
def test_other_problems_are_refused(planner, changes, feature):
    with pytest.raises(skyhaul.InputError, match=f"cannot handle {feature}"):
        skyhaul.plan(skyhaul.load("coot").to_dict() | changes, planner)
