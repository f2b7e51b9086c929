import copy
import pickle

import gymnasium
import pytest
from gymnasium.utils.env_checker import check_env
from pytest import approx

import skyhaul
from support.days import random_plan, random_scenario, with_disruptions
from support.laws import assert_lawful
from support.playing import play, random_player

REPLAN = "skyhaul/Replan-v1"
KEEP, REPAIR, SEARCH = 0, 1, 5


def make(scenario, plan=None, env_id=REPLAN, **options):
    options = {"iterations": 100, "interval_s": 300} | options
    return gymnasium.make(env_id, scenario=scenario, plan=plan, **options)


def test_gymnasiums_checker_passes():
    check_env(gymnasium.make(REPLAN, iterations=50, render_mode="rgb_array").unwrapped)


@pytest.mark.parametrize("trucks", [False, True])
@pytest.mark.slow
def test_keeping_the_plan_or_handing_it_in_again_gives_the_day_of_simulate(trucks):
    for seed in range(20):
        calm = random_scenario(seed, 10, trucks)
        scenario, plan = with_disruptions(calm, seed), random_plan(calm, seed)
        expected = skyhaul.simulate(scenario, plan, seed=seed).kpis
        assert play(make(scenario, plan), lambda: KEEP, seed).kpis == expected

        calm = calm.vary({"uncertainty": {}})
        env = make(calm, plan, interval_s=130).unwrapped
        found = play(env, lambda env=env: env.hand_in(env.rest) or KEEP, seed).kpis
        assert found == approx(skyhaul.simulate(calm, plan).kpis), seed


@pytest.mark.parametrize("trucks", [False, True])
@pytest.mark.slow
def test_random_play_keeps_the_invariants_and_its_rewards_add_up(trucks):
    changes = 0
    for seed in range(14):
        calm = random_scenario(seed, 10, trucks)
        env = make(with_disruptions(calm, seed), random_plan(calm, seed))
        episode = play(env, random_player(env, seed), seed)
        assert sum(episode.rewards) == approx(-0.001 * episode.kpis["objective"], abs=1e-6)
        assert_lawful(env.unwrapped.result())
        changes += episode.changes
    assert changes > 10


# The drone d breaks down on the way to a, the only leg that takes time, and so strands b.
BREAKDOWN = {
    "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
    "drones": [{"id": "d", "speed_mps": 10}, {"id": "e", "speed_mps": 10}],
    "orders": [{"id": "a", "x_m": 1000, "y_m": 0}, {"id": "b", "x_m": 0, "y_m": 0}],
    "uncertainty": {"breakdowns": {"every_s": 0.001}},
}
TRIPS = {"drones": [{"drone": "d", "trips": [{"stops": ["a"]}, {"stops": ["b"]}]}]}


@pytest.mark.parametrize(("action", "price_s"), [(1, 10), (2, 10), (3, 60), (4, 60), (5, 60)])
def test_each_planner_takes_over_a_stranded_order_at_its_price(action, price_s):
    env = make(BREAKDOWN, TRIPS).unwrapped
    assert not env.reset(seed=0)[1]["action_mask"][REPAIR]
    env.step(KEEP)
    assert (env.now_s, env.stranded) == (100, ("b",))
    assert env.step(action)[2]
    assert env.result().to_dict()["orders"][1] == {
        "id": "b",
        "served_s": 100 + price_s,
        "vehicle": "e",
    }


@pytest.mark.parametrize(("version", "served_s"), [("v0", 210), ("v1", 200)])
def test_a_truck_serves_what_its_lost_drone_would_have(version, served_s):
    """In v1 the driver takes over at once. In v0 that takes a repair, and its delay."""
    truck = {"trucks": [{"id": "t", "speed_mps": 5}], "orders.b.y_m": 500}
    scenario = skyhaul.load(BREAKDOWN).vary(
        {"drones": [{"id": "d", "truck": "t", "speed_mps": 10}]} | truck
    )
    steps = [
        {"launch": "d", "stops": ["a"]},
        {"recover": "d"},
        {"launch": "d", "stops": ["b"]},
        {"recover": "d"},
    ]
    env = make(scenario, {"trucks": [{"truck": "t", "steps": steps}]}, f"skyhaul/Replan-{version}")
    play(env, lambda: REPAIR, 0)
    assert env.unwrapped.result().to_dict()["orders"][1] == {
        "id": "b",
        "served_s": served_s,
        "vehicle": "t",
    }


@pytest.mark.parametrize(
    ("drone", "stop", "message"),
    [("d", "b", "d is out for the day"), ("e", "a", "already served"), ("e", "z", 'no order.*"z"')],
)
def test_a_plan_that_contradicts_the_day_is_refused(drone, stop, message):
    env = make(BREAKDOWN, TRIPS).unwrapped
    env.reset(seed=0)
    env.step(KEEP)
    with pytest.raises(skyhaul.PlanRefused, match=message):
        env.hand_in({"drones": [{"drone": drone, "trips": [{"stops": [stop]}]}]})
    env.hand_in({"drones": [{"drone": "e", "trips": [{"stops": ["b"]}]}]})
    assert env.step(KEEP)[4]["kpis"]["served"] == 1


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_goes_on_alike_and_apart(duplicate):
    env = make("stormy", iterations=30, interval_s=1500)
    env.reset(seed=1)
    env.step(SEARCH)
    twin = duplicate(env)
    ahead = play(twin, lambda: REPAIR, reset=False)
    assert play(env, lambda: REPAIR, reset=False).rewards == ahead.rewards


def test_a_truck_loads_a_failed_parcel_again_and_makes_every_attempt():
    scenario = {
        "depots": BREAKDOWN["depots"],
        "trucks": [{"id": "t", "speed_mps": 10}],
        "orders": [{"id": "a", "x_m": 1000, "y_m": 0, "weight_kg": 2}],
        "uncertainty": {"failed_deliveries": {"chance": 1, "attempts": 3}},
    }
    steps = [{"drive": "a"}, {"serve": "a"}, {"drive": "hub"}]
    env = make(scenario, {"trucks": [{"truck": "t", "steps": steps}]})
    assert play(env, lambda: REPAIR, 0).kpis["failed_attempts"] == 3
    events = env.unwrapped.result().events
    assert events["load_kg"][events["activity"] == "failed"].tolist() == [2, 2, 2]
