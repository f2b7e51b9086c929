"""Random days with origins, couriers and drones that roam, under `search` and each policy."""

import pytest
from pytest import approx

import skyhaul
from support.days import with_disruptions
from support.laws import assert_lawful, assert_same_day
from support.origins import random_origins_day, random_origins_plan

SWEEPS = [[*range(8), 59, 101], pytest.param(range(8, 300), marks=pytest.mark.slow)]


def first_that_fits(view):
    return next(([order] for order in view.waiting if view.estimate([order])), None)


POLICIES = {"auto": "auto", "replan": skyhaul.Replan(iterations=50), "own": first_that_fits}


def on_both_engines(scenario, **options):
    fast, simpy = (skyhaul.simulate(scenario, engine=each, **options) for each in ("fast", "simpy"))
    assert_same_day(fast, simpy)
    assert_lawful(fast)
    assert sum(fast.delay_causes.values()) == approx(fast.orders["late_s"].sum(), abs=1e-4)
    return fast


@pytest.mark.parametrize("seeds", SWEEPS)
@pytest.mark.parametrize("rescue", [None, *POLICIES])
def test_plans_under_every_disruption(rescue, seeds):
    for seed in seeds[:: 1 if rescue is None else 2]:
        print(seed)
        day = random_origins_day(seed)
        plan = random_origins_plan(day, seed)
        on_both_engines(
            with_disruptions(day, seed), plan=plan, rescue=POLICIES.get(rescue), seed=seed
        )


@pytest.mark.parametrize("seeds", SWEEPS)
@pytest.mark.parametrize("policy", POLICIES)
def test_policies_under_every_disruption(policy, seeds):
    for seed in seeds:
        print(seed)
        day = with_disruptions(random_origins_day(seed), seed)
        on_both_engines(day, policy=POLICIES[policy], seed=seed)


@pytest.mark.parametrize("seeds", SWEEPS)
@pytest.mark.parametrize("policy", POLICIES)
def test_a_policys_nominal_day_replays_as_a_plan(policy, seeds):
    for seed in seeds:
        day = random_origins_day(seed, fallback=None)
        flown = skyhaul.simulate(day, policy=POLICIES[policy], nominal=True)
        assert skyhaul.simulate(day, flown.plan, nominal=True).kpis == approx(flown.kpis), seed


@pytest.mark.parametrize("seeds", SWEEPS)
def test_search_keeps_every_rule_and_serves_what_a_policy_does(seeds):
    worse = 0
    for seed in seeds:
        day = random_origins_day(seed, fallback=None)
        found = skyhaul.plan(day, iterations=1000, workers=1)
        assert not found.violations, seed
        assert skyhaul.simulate(day, found.plan, engine="simpy", nominal=True).kpis == found.kpis
        flown = skyhaul.simulate(day, nominal=True)
        worse += found.kpis["served"] < flown.kpis["served"] - len(flown.violations)
    assert worse <= len(seeds) // 200  # It is a heuristic, with few iterations.


@pytest.mark.parametrize("policy", POLICIES)
def test_decisions_do_not_depend_on_orders_yet_to_come(policy):
    compared = 0
    for seed in range(24):
        day, other = (random_origins_day(each).to_dict() for each in (seed, seed + 1000))
        known = [order for order in day["orders"] if order.get("release_s", 0) <= 600]
        ends = {"origin": day["places"][0]["id"], "x_m": 100, "y_m": 0}
        later = [
            ends | {"id": f"new{at}", "release_s": 601 + at} for at in range(len(other["orders"]))
        ]
        logs = [
            skyhaul.simulate(
                day | {"orders": [*known, later[0], *rest]}, policy=POLICIES[policy]
            ).events
            for rest in (later[1:], [order for order in day["orders"] if order not in known])
        ]
        early = [
            log.loc[log["start_s"] <= 600, ["vehicle", "activity", "start_s", "place"]]
            for log in logs
        ]
        assert early[0].equals(early[1]), seed
        compared += len(early[0])
    assert compared > 100


def test_a_running_day_is_planned_on_from_where_it_is():
    for seed in range(16):
        day = random_origins_day(seed, fallback=None, uncertainty={})
        plan = skyhaul.plan(day, iterations=30, workers=1)
        running = skyhaul.start(day, plan.plan).run(500)
        found = skyhaul.plan(day, start=running, iterations=200, workers=1)
        assert found.kpis["objective"] <= plan.kpis["objective"] + 1e-6, seed
        served_s = found.orders.set_index("id")["served_s"]
        before_s = plan.orders.set_index("id")["served_s"]
        assert served_s[before_s < 500].tolist() == approx(before_s[before_s < 500].tolist()), seed
