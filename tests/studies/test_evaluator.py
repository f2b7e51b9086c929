"""`Evaluator` gives what `simulate` gives, and counts what `simulate` refuses."""

import copy
import pickle
from collections import Counter
from random import Random

import pytest

import skyhaul
from support.days import flyable, random_plan, random_scenario, with_disruptions
from support.networks import with_network
from support.operations import with_operation
from support.origins import random_origins_day, random_origins_plan
from support.roads import with_roads

pytestmark = pytest.mark.slow  # The screen is compiled for these alone.

DAYS = {
    "drones": lambda seed: random_scenario(seed, 10),
    "trucks": lambda seed: random_scenario(seed, 10, trucks=True),
    "roads": lambda seed: with_roads(random_scenario(seed, 8, trucks=True), seed),
    "disruptions": lambda seed: with_disruptions(random_scenario(seed, 8, seed % 2 == 0), seed),
    "zones": lambda seed: with_network(random_scenario(seed, 8), seed),
    "operations": lambda seed: with_operation(random_scenario(seed, 8), seed),
    "origins": lambda seed: random_origins_day(seed, 8),
}


def changed(plan, scenario, rng):
    """A plan's document with one careless edit, as a user's algorithm might make."""
    plan = copy.deepcopy(plan)
    names = [row.id for row in scenario.stops()] + ["nowhere"]
    vehicles = [*plan.get("drones", ()), *plan.get("couriers", ())]
    trips = [trip for entry in vehicles for trip in entry["trips"]]
    lists = [entry["trips"] for entry in vehicles] + [trip["stops"] for trip in trips]
    steps = [entry["steps"] for entry in plan.get("trucks", ())]
    lists += steps + [step["stops"] for own in steps for step in own if "stops" in step]
    roll, one = rng.random(), rng.choice(lists)
    if roll < 0.2 and one:
        del one[rng.randrange(len(one))]
    elif roll < 0.35:
        rng.shuffle(one)
    elif roll < 0.45 and one:
        one.append(copy.deepcopy(rng.choice(one)))
    elif roll < 0.5:
        plan.setdefault(rng.choice(["later", "open"]), []).append(rng.choice(names))
    elif roll < 0.55 and vehicles:
        key = rng.choice([key for key in ("drones", "couriers", "trucks") if plan.get(key)])
        plan[key].append(copy.deepcopy(rng.choice(plan[key])))
    elif roll < 0.62 and trips:
        rng.choice(trips)["to"] = rng.choice([*(row.id for row in scenario.depots), *names[:1]])
    elif roll < 0.7 and trips:
        rng.choice(trips)["recharge"] = rng.choice([False, 0.6])
    elif roll < 0.85 and trips:
        source, target = rng.choice(trips), rng.choice(trips)
        moved, source["stops"] = source["stops"], []
        target["stops"] += moved
    elif trips:
        rng.choice(trips)["stops"].append(rng.choice(names))
    return plan


@pytest.mark.parametrize("kind", DAYS)
def test_it_agrees_with_simulate_on_plan_after_plan(kind):
    seen = Counter()
    for seed in range(12):
        scenario, rng = DAYS[kind](seed), Random(seed)
        evaluator = skyhaul.Evaluator(scenario)
        first = (random_origins_plan if kind == "origins" else random_plan)(scenario, seed)
        kept = plan = first.to_dict()
        for _ in range(25):
            kpis = evaluator.evaluate(plan)
            if not flyable(scenario, plan):
                assert kpis["violations"] > 0, seed
                assert evaluator.explain(plan)
                seen["refused"] += 1
            else:
                assert kpis == skyhaul.simulate(scenario, plan, nominal=True).kpis, seed
                assert len(evaluator.explain(plan)) == kpis["violations"]
                kept = plan
                seen["flown"] += 1
            plan = changed(kept if rng.random() < 0.7 else plan, scenario, rng)
    assert min(seen["flown"], seen["refused"]) > 30


def line(order=None, **drone):
    """Six orders of 1 kg along a line, 1 km apart, for a drone that needs 10 Wh a kilometre."""
    energy = {"model": "linear", "w_per_kg": 0, "base_w": 360}
    return {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "drones": [{"id": "d", "speed_mps": 10, "energy": energy, "mass_kg": 1, **drone}],
        "orders": [
            {"id": name, "x_m": 1000 * at, "y_m": 0, "weight_kg": 1, **(order or {})}
            for at, name in enumerate("abcdef", 1)
        ],
    }


def trips(*stops):
    return {"drones": [{"drone": "d", "trips": [{"stops": list(each)} for each in stops]}]}


def violations(day, *plans):
    evaluator = skyhaul.Evaluator(day)
    return [evaluator.evaluate(plan)["violations"] for plan in plans]


@pytest.mark.parametrize("limit", [{"payload_kg": 2}, {"max_parcels": 2}])
def test_each_overloaded_leg_counts(limit):
    plans = trips("abcdef"), trips("abcde", "f"), trips("abc", "def"), trips("ab", "cd", "ef")
    assert violations(line(**limit), *plans) == [4, 3, 2, 0]


def test_each_leg_that_no_battery_lasts_from_counts():
    # To f and back is 120 Wh. From the depot, a and b there is 120, 110 and 100 Wh still to go.
    plans = trips("abcdef"), trips("bcdef", "a"), trips("f", "abcd"), trips("abcd")
    assert violations(line(battery_wh=95, reserve=0), *plans) == [3, 2, 1, 0]


def test_each_trip_too_many_and_each_missed_window_counts():
    assert violations(line(max_trips=1), trips(*"abc"), trips("a", "bc"), trips("abc")) == [2, 1, 0]
    assert violations(line({"latest_s": 350}), trips("abcdef"), trips("abcd")) == [3, 1]


def test_what_cannot_be_flown_is_skipped_and_the_rest_is_scored():
    evaluator = skyhaul.Evaluator(line())
    kpis = evaluator.evaluate(trips(["a", "nowhere", "b", "hub"], "a"))
    assert (kpis["violations"], kpis["served"], kpis["distance_m"]) == (3, 2, 4000)


def test_an_order_that_is_left_out_is_unserved_and_no_violation():
    kpis = skyhaul.Evaluator(line() | {"unserved_penalty": 7}).evaluate(trips("ab"))
    assert (kpis["violations"], kpis["unserved"], kpis["objective"]) == (0, 4, 28)


def test_an_overloaded_truck_drives_and_one_that_is_lost_stays_at_home():
    day = line() | {"drones": [], "trucks": [{"id": "van", "speed_mps": 10, "payload_kg": 1}]}
    steps = [{key: name} for name in "abc" for key in ("drive", "serve")]
    evaluator = skyhaul.Evaluator(day)
    whole = evaluator.evaluate({"trucks": [{"truck": "van", "steps": [*steps, {"drive": "hub"}]}]})
    assert (whole["served"], whole["driven_m"], whole["violations"]) == (3, 6000, 2)
    never_home = evaluator.evaluate({"trucks": [{"truck": "van", "steps": steps[:2]}]})
    assert (never_home["served"], never_home["violations"]) == (0, 1)


def test_plans_with_other_depots_and_suppliers():
    scenario = skyhaul.load("network")
    evaluator = skyhaul.Evaluator(scenario)
    front = skyhaul.pareto(scenario, iterations=2, settings={"population": 12})
    assert len({entry.plan.open for entry in front.entries}) > 1
    for entry in front.entries:
        expected = skyhaul.simulate(scenario, entry.plan, nominal=True).kpis
        assert evaluator.evaluate(entry.plan) == expected
        closed = entry.plan.model_copy(update={"open": ("nowhere",)})
        assert evaluator.evaluate(closed)["violations"] > 0


def test_it_takes_what_simulate_takes_and_goes_to_another_process():
    evaluator = pickle.loads(pickle.dumps(skyhaul.Evaluator("queues")))
    result = skyhaul.simulate("queues", "queues", nominal=True)
    assert evaluator.evaluate("queues") == evaluator.evaluate(result) == result.kpis
    held = {"drones": [{"drone": "d", "trips": [{"stops": ["a"], "not_before_min": 2}]}]}
    assert skyhaul.Evaluator(line()).evaluate(held)["makespan_s"] == 320
    with pytest.raises(skyhaul.InputError, match="stop"):
        evaluator.evaluate({"drones": [{"drone": "d", "trips": [{"stop": ["a"]}]}]})
