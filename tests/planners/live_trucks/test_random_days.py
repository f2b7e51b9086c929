"""What must hold on any day with trucks, under plans, rescues and policies."""

from random import Random

import gymnasium
import pytest

import skyhaul
from support.days import random_plan, random_scenario, with_disruptions
from support.laws import assert_lawful, assert_same_day
from support.live_days import decisions_for, drivable_day, live_day, with_gale
from support.sweeps import seeds, slow


@pytest.mark.parametrize("seed", seeds(2, 200))
def test_the_engines_agree_and_no_order_vanishes(seed):
    day = live_day(seed)
    for decisions in decisions_for(day, seed).values():
        fast = skyhaul.simulate(day, **decisions, seed=seed)
        assert_same_day(fast, skyhaul.simulate(day, **decisions, seed=seed, engine="simpy"))
        assert_lawful(fast)


@pytest.mark.parametrize("seed", seeds(1, 60))
def test_a_day_of_a_stress_test_keeps_nothing_of_the_day_before(seed):
    day = with_gale(live_day(seed), seed)
    for decisions in decisions_for(day, seed).values():
        run, rescue = decisions.get("plan") or decisions["policy"], decisions.get("rescue")
        days = skyhaul.stress(day, [run], rescue=rescue, replications=3, seed=seed, workers=1).days
        last = skyhaul.simulate(day, **decisions, seed=seed, replication=2)
        assert days["objective"].iloc[2] == pytest.approx(last.kpis["objective"])


@pytest.mark.parametrize("seed", seeds(2, 200))
def test_no_order_is_unserved_for_wind_when_a_driver_could_serve_it(seed):
    day = drivable_day(seed)
    for name, decisions in decisions_for(day, seed).items():
        result = skyhaul.simulate(day, **decisions, seed=seed)
        assert_same_day(result, skyhaul.simulate(day, **decisions, seed=seed, engine="simpy"))
        assert_lawful(result)
        events, excused = result.events, set()
        if "plan" in decisions:
            excused = {order.id for order in day.orders} - _dispatched(decisions)
        # No driver goes after a parcel that left the depot by air.
        for _, trip in result.trips.iterrows():
            if trip["vehicle"] not in day.carriers():
                excused.update(trip["stops"])
        for order in set(result.unserved) - excused:
            assert "battery" in result.unserved[order], (name, order, result.unserved[order])
        launches = events[events["activity"] == "launch"]
        hours = day.uncertainty.wind.hours
        assert all(hours[min(int(s // 3600), 2)].speed_mps < 6 for s in launches["end_s"]), name


def _dispatched(decisions):
    """The orders of a plan that a driver or its rescue has to see to."""
    plan = decisions["plan"]
    names = {at for row in plan.trucks for step in row.steps for at in (step.serve, *step.stops)}
    if "rescue" in decisions:
        names.update(plan.later)
        names.update(at for row in plan.drones for trip in row.trips for at in trip.stops)
    return names


@pytest.mark.parametrize("seed", seeds(2, 200))
def test_no_policy_sees_an_order_before_its_release(seed):
    rng, day = Random(seed), live_day(seed)
    # Both of these would otherwise be worked out from all of the day's orders.
    day = day.vary({"unserved_penalty": 1e6, "uncertainty.outages": []})
    last = max(day.orders, key=lambda order: order.release_s)
    if (release_s := last.release_s) <= 200:
        day, release_s = day.vary({f"orders.{last.id}.release_s": 300}), 300
    changes = {"x_m": rng.uniform(-2000, 2000), "weight_kg": 0.1, "release_s": release_s + 500}
    changes |= {"due_s": release_s + 600, "latest_s": release_s + 5000, "service_s": 7}
    changes |= {"from_s": release_s + 550, "priority": 3, "pickup_kg": 0.2}
    other = day.vary({f"orders.{last.id}.{key}": value for key, value in changes.items()})
    ways = decisions_for(day, seed), decisions_for(other, seed)
    for name in ("morning plan", "auto", "replan"):
        pasts = [
            _begun(skyhaul.simulate(each, **way[name], seed=seed), release_s)
            for each, way in zip((day, other), ways, strict=True)
        ]
        assert pasts[0] == pasts[1], name


def _begun(result, before_s):
    """The work that began before then. A wait is logged only once its end is known."""
    events = result.events.query("start_s < @before_s and activity not in ('wait', 'wind')")
    return sorted(events[["vehicle", "start_s", "activity", "place"]].to_numpy().tolist())


@pytest.mark.parametrize("seed", seeds(2, 200))
def test_the_plan_of_a_policys_nominal_day_serves_no_order_later(seed):
    """It may be sooner: a plan does not load a parcel that the policy brought back unserved."""
    day = live_day(seed)
    flown = skyhaul.simulate(day, policy="auto", nominal=True)
    again = skyhaul.simulate(day, flown.plan, nominal=True)
    assert again.unserved.keys() == flown.unserved.keys()
    assert not (again.orders["served_s"] > flown.orders["served_s"] + 1e-6).any()


@pytest.mark.parametrize("seed", seeds(2, 200))
def test_a_nominal_day_is_replanned_with_its_past_and_is_no_worse(seed):
    day, now_s = live_day(seed), Random(seed).choice([1, 333, 777, 1501])
    decisions = {"policy": "auto"} if seed % 3 == 0 else {"plan": random_plan(day, seed)}
    running = skyhaul.start(day, **decisions, nominal=True).run(until_s=now_s)
    revised = skyhaul.plan(day, start=running, iterations=100, workers=1)
    carried_on = running.finish()
    assert_lawful(revised)
    served = [result.orders.query(f"served_s < {now_s}") for result in (revised, carried_on)]
    revised_s, flown_s = (each["served_s"].to_dict() for each in served)
    if not carried_on.violations:
        # A plan does not load a parcel that a truck then brings back, so its past may be sooner.
        assert all(revised_s[order] <= time_s + 1e-6 for order, time_s in flown_s.items())
        by_depot_drones = served[1]["vehicle"].str.startswith("d")
        assert all(
            revised_s[at] == pytest.approx(flown_s[at]) for at in served[1].index[by_depot_drones]
        )
        assert revised.kpis["objective"] <= carried_on.kpis["objective"] + 1e-6


@pytest.mark.parametrize("seed", seeds(2, 200))
def test_a_disrupted_day_can_always_be_replanned(seed):
    day = live_day(seed)
    for decisions in ({"policy": "auto"}, {"plan": random_plan(day, seed), "rescue": "auto"}):
        running = skyhaul.start(day, **decisions, seed=seed).run(until_s=600)
        assert_lawful(skyhaul.plan(day, start=running, iterations=50, workers=1))


@pytest.mark.parametrize("seed", [15, *slow(*range(16, 200))])
def test_trips_that_only_the_noisy_day_could_fly_do_not_stop_a_replan(seed):
    day = with_disruptions(random_scenario(seed, 10), seed)
    running = skyhaul.start(day, policy="insertion", seed=seed).run(until_s=600)
    assert_lawful(skyhaul.plan(day, start=running, iterations=50, workers=1))


@pytest.mark.parametrize("seed", seeds(3, 200))
def test_any_actions_of_the_environment_give_a_lawful_day(seed):
    rng, day = Random(seed), live_day(seed)
    options = {"plan": random_plan(day, seed), "iterations": 50, "interval_s": 400}
    env = gymnasium.make("skyhaul/Replan-v1", scenario=day, **options).unwrapped
    env.reset(seed=seed)
    is_over = False
    while not is_over:
        _, _, is_over, _, _ = env.step(rng.choice([0, 1, 5, 5]))
    assert_lawful(env.result())
