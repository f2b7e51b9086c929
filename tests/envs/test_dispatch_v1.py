import copy
import pickle

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from gymnasium.vector import AutoresetMode
from pytest import approx

import skyhaul
from support.days import on_the_globe, random_scenario, with_disruptions
from support.laws import assert_lawful, assert_same_day
from support.operations import assert_operation_is_lawful, with_operation
from support.origins import random_origins_day
from support.playing import assert_same, play, random_player
from support.sweeps import sweep

DISPATCH = "skyhaul/Dispatch-v1"
LAUNCH, RECHARGE, LEAVE = 6, 7, 8
FIRST_CANDIDATE, OTHERS_GAIN, RECHARGES = 16, 10, 13


def any_day(seed):
    """With each part of the model but trucks, by turns."""
    day = random_origins_day(seed) if seed % 2 else random_scenario(seed, 30)
    if seed % 3 == 0:
        day = with_operation(day, seed)
    if seed % 5 < 2 and day.uncertainty.weather is None:
        day = with_disruptions(day, seed)
    return on_the_globe(day, seed) if seed % 14 == 4 else day


def hashed(observation, mask):
    """An arbitrary choice that depends on every bit of what is seen."""
    parts = observation.values() if isinstance(observation, dict) else [observation]
    total = sum(int(np.frombuffer(part.tobytes(), np.uint8).sum()) for part in parts)
    return np.flatnonzero(mask)[total % mask.sum()]


def play_by(env, act, seed):
    observation, info = env.reset(seed=seed)
    while "kpis" not in info:
        observation, *_, info = env.step(act(observation, info["action_mask"]))
    return env.unwrapped.result()


def two_hubs(**changes):
    """Hubs 20 km apart, each with a drone that flies 1 km in 100 s."""
    drone = {"speed_mps": 10, "payload_kg": 5}
    return skyhaul.load(
        {
            "depots": [{"id": "west", "x_m": 0, "y_m": 0}, {"id": "east", "x_m": 20_000, "y_m": 0}],
            "drones": [drone | {"id": name[0], "depot": name} for name in ("west", "east")],
            "orders": [
                {"id": "a", "x_m": 21_000, "y_m": 0, "weight_kg": 1, "release_s": 10, "due_s": 400},
                {"id": "b", "x_m": 19_000, "y_m": 0, "weight_kg": 1, "release_s": 20, "due_s": 400},
            ],
        }
        | changes
    )


@pytest.mark.parametrize("observation", ["flat", "sets"])
def test_gymnasiums_checker_passes(observation):
    days = ["town", "tight"]
    env = gymnasium.make(DISPATCH, scenario=days, observation=observation, render_mode="rgb_array")
    check_env(env.unwrapped)


@sweep(40, 600)
def test_random_play_is_lawful_on_any_day_and_its_rewards_add_up(days):
    for seed in range(days):
        scenario = any_day(seed)
        options = {"candidates": 1 + seed % 7, "observation": "sets" if seed % 4 < 2 else "flat"}
        env = gymnasium.make(DISPATCH, scenario=scenario, reward_scale=0.5, **options)
        episode = play(env, random_player(env, seed), seed)
        assert sum(episode.rewards) == approx(-0.5 * episode.kpis["objective"], abs=1e-4), seed
        assert_lawful(env.unwrapped.result())
        assert_operation_is_lawful(env.unwrapped.result())


@sweep(30, 400)
def test_with_no_noise_every_trip_keeps_the_hard_rules(days):
    """Queues are no part of a trip's timing, so these days have none."""
    no_queues = {"depots.*.loading_bays": None, "depots.*.pads": None}
    for seed in range(days):
        scenario = random_origins_day(seed) if seed % 2 else random_scenario(seed, 30)
        places = [place.model_copy(update={"loading_bays": None}) for place in scenario.places]
        changes = {"uncertainty": {}, "fallback": None, "stations": [], "places": places}
        scenario = scenario.vary(changes | no_queues)
        env = gymnasium.make(DISPATCH, scenario=scenario)
        kpis = play(env, random_player(env, seed), seed).kpis
        assert (kpis["violations"], kpis["lost_drones"], kpis["reserve_breaches"]) == (0, 0, 0), (
            seed
        )
        assert (
            skyhaul.simulate(scenario, env.unwrapped.result().plan).kpis["served"] == kpis["served"]
        )


@sweep(20, 300)
def test_no_play_loses_an_order_that_has_no_deadline(days):
    limits = {"orders.*.latest_s": None, "end_s": None, "drones.*.max_trips": None}
    for seed in range(days):
        scenario = random_scenario(seed, 30, uncertainty={}).vary(limits)
        sites = (*scenario.depots, *scenario.stations)
        if any(site.spare_batteries is not None or site.pads == 0 for site in sites):
            continue
        expected = skyhaul.simulate(scenario, policy="fifo").kpis["served"]
        env = gymnasium.make(DISPATCH, scenario=scenario)
        for choose in (random_player(env, seed), lambda: LEAVE, lambda: RECHARGE):
            assert play(env, choose, seed).kpis["served"] == expected, seed


@sweep(12, 200)
def test_as_policy_gets_the_environments_day_on_both_engines(days):
    for seed in range(days):
        scenario = any_day(seed)
        options = {"candidates": 2 + seed % 5, "observation": "sets" if seed % 4 < 2 else "flat"}
        played = play_by(gymnasium.make(DISPATCH, scenario=scenario, **options), hashed, seed)
        policy = skyhaul.as_policy(hashed, env=DISPATCH, **options)
        for engine in ("fast", "simpy"):
            assert_same_day(
                played, skyhaul.simulate(scenario, policy=policy, seed=seed, engine=engine)
            )


def _seen_until(scenario, until_s, seed):
    env = gymnasium.make(DISPATCH, scenario=scenario, observation="sets").unwrapped
    (observation, info), seen = env.reset(seed=seed), []
    while env.vehicle is not None and env.now_s <= until_s:
        view = env.view
        estimates = [view.estimate([order]) for order in view.waiting[:3]]
        known = (view.drone, view.battery_wh, view.waiting, view.idle, view.busy, estimates)
        seen.append(
            ({key: part.tolist() for key, part in observation.items()}, env.candidates, known)
        )
        observation, reward, *_, info = env.step(hashed(observation, info["action_mask"]))
        seen.append((reward, info["action_mask"].tolist()) if env.now_s <= until_s else None)
    return [each for each in seen[:-1] if each is not None]


@sweep(12, 150)
def test_no_observation_view_or_reward_changes_with_the_orders_to_come(days):
    compared = 0
    for seed in range(days):
        scenario = [any_day(seed), skyhaul.generate("meals", 30, seed=seed)][seed % 4 == 3]
        scenario = scenario.vary({"uncertainty.outages": []})  # Their times go by the day's length.
        until_s = float(np.median([order.release_s for order in scenario.orders]))
        past = [order for order in scenario.orders if order.release_s <= until_s]
        later = {
            "release_s": until_s + 1,
            "priority": 50,
            "weight_kg": 0.1,
            "latest_s": until_s + 5e4,
        }
        others = [past[0].model_copy(update=later | {"id": f"new{at}"}) for at in range(70)]
        seen = _seen_until(scenario, until_s, seed)
        for future in ([], others):
            changed = scenario.model_copy(update={"orders": (*past, *future)})
            assert _seen_until(changed, until_s, seed) == seen, seed
        compared += len(seen)
    assert compared > 5 * days


def test_no_observation_or_view_knows_how_long_a_flight_will_take():
    """The east drone is away in both, on a flight whose noise differs, when the west one asks."""
    day = two_hubs(uncertainty={"flight": {"cv": 0.3}})
    first, second = (_seen_until(day, 20, seed) for seed in (1, 2))
    assert first == second
    assert first[-1][2][4][0].drone == "e"


def test_the_best_placed_vehicle_is_asked_first_and_an_order_can_be_left_to_it():
    env = gymnasium.make(DISPATCH, scenario=two_hubs()).unwrapped
    env.reset(seed=0)
    assert (env.vehicle, env.candidates) == ("e", ("a",))
    observation, *_ = env.step(0)
    assert (env.vehicle, env.candidates, env.now_s) == ("w", ("b",), 20)
    assert observation[FIRST_CANDIDATE + OTHERS_GAIN] > 0.9
    while env.vehicle == "w":
        assert not env.step(LEAVE)[4]["illegal"]
    env.step(0)
    assert env.result().orders["served_s"].tolist() == [110, 310]


def test_the_sets_have_the_fleet_and_the_sites():
    env = gymnasium.make(DISPATCH, scenario=two_hubs(), observation="sets", candidates=3)
    env.reset(seed=0)
    seen, *_ = env.step(0)
    assert [seen[f"{key}_mask"].sum() for key in ("orders", "vehicles", "sites")] == [1, 2, 2]
    # A mean trip is 200 s. The other drone is back in 190 s, at 10 trips' flying to the east.
    assert seen["vehicles"][1, :6] == approx([0, 0, 0, 0.95 / 1.95, 20 / 21, 0])
    assert seen["orders"][0, 16:18] == approx([19 / 20, 0])
    assert not seen["vehicles"][2:].any()


def test_a_roaming_drone_is_ferried_to_the_depot_of_its_order():
    day = two_hubs(
        drones=[{"id": "d", "depot": "west", "speed_mps": 10, "payload_kg": 5, "roams": True}]
    )
    env = gymnasium.make(DISPATCH, scenario=day.vary({"orders.*.depot": "east"}))
    assert play_by(env, lambda *_: 0, 0).orders["served_s"].tolist() == [2110, 2310]


def test_a_booked_order_is_offered_only_near_its_window():
    env = gymnasium.make(
        DISPATCH, scenario=two_hubs().vary({"orders.*.due_s": 9000, "orders.*.earliest_s": 8000})
    )
    env.reset(seed=0)
    assert env.unwrapped.now_s > 5000


def test_each_reset_draws_a_scenario_unless_it_is_given_one():
    env = gymnasium.make(DISPATCH, scenario=["town", "tight", "stormy"]).unwrapped

    def names(seed):
        return [(env.reset(seed=None if at else seed), env.scenario.name)[1] for at in range(12)]

    assert len(set(drawn := names(3))) == 3
    assert names(3) == drawn != names(4)
    env.reset(options={"scenario": two_hubs()})
    assert env.vehicle == "e"
    env = gymnasium.make(
        DISPATCH, scenario=lambda rng: skyhaul.generate("city", rng.integers(5, 50))
    )
    sizes = [(env.reset(seed=seed), len(env.unwrapped.scenario.orders))[1] for seed in (1, 2, 1)]
    assert sizes[0] == sizes[2] != sizes[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scenario": []}, "empty"),
        ({"scenario": ["town", "truck"]}, "Dispatch-v1 cannot handle trucks"),
        ({"candidates": 0}, "candidates"),
        ({"candidates": 65}, "more than 64"),
        ({"observation": "set"}, "sets"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(skyhaul.InputError, match=message):
        gymnasium.make(DISPATCH, **arguments)


def test_a_flood_of_orders_is_all_served():
    day = skyhaul.generate("city", 300, 3).vary({"orders.*.release_s": 0, "uncertainty": {}})
    env = gymnasium.make(DISPATCH, scenario=day)
    assert play(env, random_player(env, 0), 0).kpis["served"] == 300


def test_looking_at_the_view_changes_nothing():
    env = gymnasium.make(DISPATCH, scenario="stormy").unwrapped

    def looking(observation, mask):
        env.view.estimate(env.view.waiting[:2])
        return hashed(observation, mask)

    assert_same_day(play_by(env, looking, 4), play_by(env, hashed, 4))
    assert env.view is None


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_goes_on_alike_and_apart(duplicate):
    env = gymnasium.make(DISPATCH, scenario=["dispatch-small", "stormy"], observation="sets")
    env.reset(seed=2)
    for _ in range(30):
        env.step(0)
    twin = duplicate(env)
    ahead = play(twin, random_player(twin, 5), reset=False)
    assert play(env, random_player(env, 5), reset=False).rewards == ahead.rewards


@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
@pytest.mark.parametrize("observation", ["flat", "sets"])
def test_a_batch_equals_single_environments(mode, observation):
    demand = skyhaul.load("tight").vary({"uncertainty.demand.scale": 0.3})
    # Idle drones top up in short steps here, so the day's tables must grow in the middle of a step.
    slow_charging = skyhaul.generate("hub", 8, 3).vary({"depots.*.charge_w": 100})
    options = {
        "scenario": [demand, slow_charging, any_day(1), any_day(6)],
        "observation": observation,
    }
    batch = gymnasium.make_vec(DISPATCH, 5, autoreset_mode=mode, **options)
    singles = gymnasium.make_vec(DISPATCH, 5, "sync", {"autoreset_mode": mode}, **options)
    assert_same(batch.reset(seed=7), singles.reset(seed=7))
    ended = 0
    for count, actions in enumerate(np.random.default_rng(0).integers(9, size=(120, 5))):
        batch = copy.deepcopy(batch) if count == 50 else batch
        found = batch.step(actions)
        assert_same(found, singles.step(actions))
        ended += found[2].sum()
    assert ended > 15


def test_threads_change_nothing():
    one, many = (gymnasium.make_vec(DISPATCH, 200, scenario="town", workers=n) for n in (1, 3))
    assert_same(one.reset(seed=0), many.reset(seed=0))
    for actions in np.random.default_rng(0).integers(9, size=(30, 200)):
        assert_same(one.step(actions), many.step(actions))
