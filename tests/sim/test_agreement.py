"""Both engines give the same events, and those events keep the model's laws."""

from collections import Counter

import pytest

import skyhaul
from support.days import flyable, random_plan, random_scenario, with_disruptions
from support.laws import assert_lawful, assert_same_day
from support.networks import with_network
from support.roads import with_held_drives, with_roads
from support.sweeps import sweep

POLICIES = ("fifo", "earliest-due", "nearest", "insertion")
GROUND = {"load", "bay_queue", "pad_queue", "battery_wait", "charge", "swap", "wait", "serve"}
FAILURES = {"divert", "forced_landing", "grounded"}
DISRUPTIONS = {"wind", "outage", "repair", "broken", "failed", "cancelled"}


def fly_both(scenario, seed, **decisions):
    fast, slow = (
        skyhaul.simulate(scenario, **decisions, engine=engine, seed=seed)
        for engine in ("fast", "simpy")
    )
    assert_same_day(fast, slow)
    assert_lawful(fast)
    return Counter(fast.events["activity"])


@pytest.mark.parametrize("trucks", [False, True])
@sweep(20, 100)
def test_random_plans(trucks, days):
    seen = Counter()
    for seed in range(days):
        scenario = random_scenario(seed, 14, trucks)
        seen += fly_both(scenario, seed, plan=random_plan(scenario, seed))
    rare = {"drive", "launch", "recover", "hover"} if trucks else FAILURES
    assert days < 100 or set(seen) >= GROUND | rare


def test_trucks_on_roads_with_traffic_and_holds():
    seen = Counter()
    for seed in range(16):
        scenario = with_roads(random_scenario(seed, 10, trucks=True), seed)
        plan = random_plan(scenario, seed)
        held = with_held_drives(plan, seed)
        scenario = with_disruptions(scenario, seed) if seed % 4 == 0 else scenario
        seen += fly_both(scenario, seed, plan=held if flyable(scenario, held) else plan)
    assert set(seen) >= {"drive", "wait", "launch", "recover", "hover"}


@sweep(32, 200)
def test_policies(days):
    seen = Counter()
    for seed in range(days):
        seen += fly_both(random_scenario(seed), seed, policy=POLICIES[seed // 2 % 4])
    assert days < 200 or set(seen) >= GROUND | FAILURES


@pytest.mark.parametrize("how", ["plan", "trucks", "policy"])
@pytest.mark.slow
def test_days_with_zones_speeds_and_costs(how):
    seen = Counter()
    for seed in range(24):
        scenario = with_network(random_scenario(seed, 10, how == "trucks"), seed)
        decisions = {"plan": random_plan(scenario, seed)} if how != "policy" else {"policy": "fifo"}
        seen += fly_both(
            with_disruptions(scenario, seed) if seed % 3 else scenario, seed, **decisions
        )
    assert seen["serve"] > 40


@sweep(10, 60)
def test_a_policy_that_sets_alarms(days):
    def patient(view):
        if view.now_s % 100:
            return skyhaul.Wait(100 * (view.now_s // 100 + 1))
        return next(([order] for order in view.waiting if view.estimate([order])), None)

    served = sum(fly_both(random_scenario(s), s, policy=patient)["serve"] for s in range(days))
    assert served > 5 * days


def assert_nobody_is_stuck(result):
    """A vehicle that waits for ever, as behind a held bay, ends its day away or with work."""
    last = result.events.groupby("vehicle").last()
    scenario = result.scenario
    places = {
        p.id: (p.x_m, p.y_m) for p in (*scenario.depots, *scenario.stations, *scenario.orders)
    }
    depots = {places[depot.id] for depot in scenario.depots}
    for name, event in last.drop(scenario.carriers(), errors="ignore").iterrows():
        is_lost = event["activity"] in ("forced_landing", "grounded", "broken")
        assert is_lost or places[event["place"]] in depots, name
    assert all(result.unserved.values())  # An order left on a trip would have no reason.


@pytest.mark.parametrize("how", ["plan", "trucks", "rescue", "policy"])
@sweep(16, 70)
def test_disrupted_days(how, days):
    seen = Counter()
    for seed in range(days):
        scenario = random_scenario(seed, 14, how == "trucks")
        decisions = {"policy": POLICIES[seed // 2 % 4]}
        if how == "trucks":
            decisions = {"plan": random_plan(scenario, seed)}
        elif how != "policy":
            decisions = {"plan": skyhaul.simulate(scenario, **decisions, nominal=True).plan}
            decisions |= {"rescue": POLICIES[seed % 4]} if how == "rescue" else {}
        scenario = with_disruptions(scenario, seed)
        seen += fly_both(scenario, seed, **decisions)
        assert_nobody_is_stuck(skyhaul.simulate(scenario, **decisions, seed=seed))
    assert days < 70 or set(seen) >= DISRUPTIONS
