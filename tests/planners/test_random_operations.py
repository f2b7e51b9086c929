"""Random days with pilots, hours, weather, curves and prices, beside every earlier feature."""

from collections import Counter

import numpy as np
import pytest
from pytest import approx

import skyhaul
from support.days import random_plan, random_scenario, with_disruptions
from support.laws import assert_lawful, assert_same_day
from support.operation_optima import search_against_enumeration
from support.operations import assert_operation_is_lawful, with_operation
from support.origins import random_origins_day, random_origins_plan

SWEEPS = [range(4), pytest.param(range(4, 80), marks=pytest.mark.slow)]
DAYS = {
    "depots": lambda seed: random_scenario(seed, 14),
    "origins": random_origins_day,
    "trucks": lambda seed: random_scenario(seed, 8, trucks=True),
}


def first_that_fits(view):
    return next(([order] for order in view.waiting if view.estimate([order])), None)


POLICIES = {"auto": "auto", "replan": skyhaul.Replan(iterations=50), "own": first_that_fits}
POLICIES |= {"lazy": "insertion-lazy", "fifo": "fifo"}
RUNS = [("depots", policy) for policy in POLICIES]
RUNS += [("origins", "auto"), ("origins", "own"), ("trucks", "auto"), ("trucks", "replan")]


def day_of(kind, seed):
    day = DAYS[kind](seed)
    return with_operation(with_disruptions(day, seed) if seed % 3 else day, seed)


def on_both_engines(scenario, **options):
    print(options)
    fast, simpy = (skyhaul.simulate(scenario, engine=each, **options) for each in ("fast", "simpy"))
    assert_same_day(fast, simpy)
    assert_lawful(fast)
    assert_operation_is_lawful(fast)
    kpis, orders = fast.kpis, fast.orders
    assert sum(fast.delay_causes.values()) == approx(orders["late_s"].sum(), abs=1e-4)
    assert min(fast.delay_causes.values()) > -1e-6
    assert fast.costs["cost"].sum() == approx(kpis["total_cost"])
    if kpis["served"]:
        responses_s = (orders["served_s"] - orders["release_s"]).dropna()
        percentiles_s = kpis["response_p50_s"], kpis["response_p95_s"]
        assert percentiles_s == approx(np.percentile(responses_s, [50, 95]))
        assert kpis["max_late_s"] == approx(orders["late_s"].fillna(0).max())
    drives = fast.events[fast.events["activity"] == "drive"]
    assert kpis["driving_s"] == approx((drives["end_s"] - drives["start_s"]).sum())
    return Counter(fast.events["activity"])


@pytest.mark.parametrize("seeds", SWEEPS)
@pytest.mark.parametrize("rescue", [None, "auto"])
def test_plans(rescue, seeds):
    seen = Counter()
    for kind in DAYS:
        for seed in seeds[:: 2 if rescue else 1]:
            day = day_of(kind, seed)
            plan = (random_origins_plan if kind == "origins" else random_plan)(day, seed)
            seen += on_both_engines(day, plan=plan, rescue=rescue, seed=seed)
    assert set(seen) >= {"pilot_queue", "closed"}


@pytest.mark.parametrize("seeds", SWEEPS)
@pytest.mark.parametrize(("kind", "policy"), RUNS)
def test_policies(kind, policy, seeds):
    for seed in seeds:
        on_both_engines(day_of(kind, seed), policy=POLICIES[policy], seed=seed)


@pytest.mark.parametrize("seeds", SWEEPS)
@pytest.mark.parametrize("policy", ["auto", "replan"])
def test_a_policys_nominal_day_replays_as_a_plan(policy, seeds):
    for seed in seeds:
        day = day_of("depots", seed)
        flown = skyhaul.simulate(day, policy=POLICIES[policy], nominal=True)
        replayed = skyhaul.simulate(day, flown.plan, nominal=True)
        assert replayed.orders["served_s"].tolist() == approx(
            flown.orders["served_s"].tolist(), nan_ok=True
        ), seed


@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 60), marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", DAYS)
def test_search_keeps_every_rule(kind, seeds):
    for seed in seeds:
        day = day_of(kind, seed).vary({"fallback": None})
        found = skyhaul.plan(day, iterations=600, workers=1)
        assert not found.violations, seed
        assert not found.kpis["reserve_breaches"], seed
        assert {row.id for row in found.plan.unserved} == set(found.unserved), seed
        assert_operation_is_lawful(found)
        assert skyhaul.simulate(day, found.plan, engine="simpy", nominal=True).kpis == found.kpis


@pytest.mark.parametrize(
    "seeds", [range(0, 4, 2), pytest.param(range(200), marks=pytest.mark.slow)]
)
def test_search_is_as_good_as_brute_force(seeds):
    outcomes = {seed: search_against_enumeration(seed, iterations=20_000) for seed in seeds}
    worse = [seed for seed, (is_as_good, _) in outcomes.items() if not is_as_good]
    print(f"worse on {worse}, and better on {sum(better for _, better in outcomes.values())}")
    assert len(worse) <= 0.03 * len(seeds)


@pytest.mark.slow
def test_a_plan_as_good_as_autos_day_has_no_empty_trips():
    plan = skyhaul.plan(skyhaul.generate("hub", 100), iterations=300, workers=1).plan
    assert all(trip.stops for entry in plan.drones for trip in entry.trips)
