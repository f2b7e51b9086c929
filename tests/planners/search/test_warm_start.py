"""Planning from a running day never does worse than carrying on. All the days are made up."""

from random import Random

import pytest

import skyhaul
from support.days import random_plan, random_scenario, with_disruptions
from support.sweeps import sweep

# One spare battery and no charger. `o4` would use up the charge that serves both `o6` and `o8`.
ONE_SPARE = {
    "depots": [{"id": "D0", "x_m": -666.8, "y_m": -636.3, "spare_batteries": 1}],
    "drones": [
        {
            "id": "k1",
            "speed_mps": 29.03,
            "max_parcels": 1,
            "mass_kg": 7.29,
            "energy": {"model": "linear", "w_per_kg": 71.44, "base_w": 26.58, "hover_w": 317.37},
            "battery_wh": 65.66,
        },
        {
            "id": "k2",
            "speed_mps": 10,
            "mass_kg": 7.57,
            "energy": {"model": "linear", "w_per_kg": 85.96, "base_w": 26.29},
            "battery_wh": 39.96,
        },
    ],
    "orders": [
        {
            "id": "o1",
            "x_m": 788.22,
            "y_m": 262.5,
            "weight_kg": 1,
            "release_s": 1076.18,
            "due_s": 1728.34,
        },
        {
            "id": "o4",
            "x_m": 1993.84,
            "y_m": 1038.75,
            "pickup_kg": 2.36,
            "release_s": 2572.68,
            "due_s": 2572.79,
        },
        {
            "id": "o6",
            "x_m": 125.49,
            "y_m": 719.55,
            "weight_kg": 2,
            "pickup_kg": 1.47,
            "release_s": 2459.76,
            "setup_s": 20.42,
        },
        {
            "id": "o8",
            "x_m": 1787.81,
            "y_m": -1764.78,
            "weight_kg": 2,
            "pickup_kg": 1.51,
            "release_s": 2839.37,
        },
    ],
}


def replanned(scenario, running, iterations=20):
    return skyhaul.plan(scenario, start=running, iterations=iterations, workers=1)


def test_a_plan_that_saves_the_last_spare_is_not_lost():
    trips = [{"stops": ["o1"]}, {"stops": ["o6"], "recharge": False}, {"stops": ["o8"]}]
    plan = {"drones": [{"drone": "k1", "trips": trips}]}
    running = skyhaul.start(ONE_SPARE, plan, nominal=True).run(until_s=1)
    assert replanned(ONE_SPARE, running, 2000).kpis["served"] == 3


def how_to_fly(scenario, kind, seed):
    if kind == "policy":
        return {"policy": ("insertion", "insertion-lazy", "nearest")[seed % 3]}
    if seed % 3 == 0:
        return {"plan": random_plan(scenario, seed)}
    return {"plan": skyhaul.plan(scenario, iterations=300, workers=1).plan}


@pytest.mark.parametrize("kind", ["drones", "trucks", "policy"])
@sweep(5, 16)
def test_replanning_is_never_worse_than_carrying_on(kind, days):
    for seed in range(28, 28 + days):
        rng = Random(seed)
        scenario = random_scenario(seed, 10, trucks=kind == "trucks")
        if seed % 4 == 0:
            scenario = scenario.vary({"objective.early_s": 1, "objective.robust_time_s": 0.1})
        running = skyhaul.start(scenario, **how_to_fly(scenario, kind, seed), nominal=True)
        running.run(rng.choice([0, 1, 50 * rng.randint(1, 30), rng.uniform(0, 2000)]))
        new, old = replanned(scenario, running).kpis, running.finish().kpis
        after = new["violations"], new["unserved"], new["objective"]
        assert after <= (old["violations"], old["unserved"], old["objective"] + 1e-6), seed


def test_replanning_a_disrupted_day_starts_nothing_in_the_past():
    for seed in range(28, 44):
        scenario = with_disruptions(random_scenario(seed, 10), seed)
        how = how_to_fly(scenario, "policy" if seed % 2 else "drones", seed)
        running = skyhaul.start(scenario, **how, seed=seed).run(600)
        loads = replanned(scenario, running).events.query("start_s < 600 and activity == 'load'")
        past = running.finish().events.query("start_s < 600")
        begun = past[past["activity"].isin(["load", "bay_queue", "outage"])]
        assert len(loads) <= len(begun.drop_duplicates(["vehicle", "trip"])), seed
