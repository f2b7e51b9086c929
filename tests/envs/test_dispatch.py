import copy
import pickle

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from gymnasium.vector import AutoresetMode
from pytest import approx

import skyhaul
from support.days import random_scenario, with_disruptions
from support.laws import assert_lawful
from support.playing import assert_same, play, random_player

DISPATCH = "skyhaul/Dispatch-v0"
LAUNCH, RECHARGE, WAIT, MORE = 8, 9, 10, 11
POLICIES = ("fifo", "earliest-due", "nearest", "insertion")


def some_day(seed):
    scenario = random_scenario(seed, 30, **{"uncertainty": {}} if seed % 3 == 1 else {})
    return with_disruptions(scenario, seed) if seed % 3 == 0 else scenario


def test_gymnasiums_checker_passes():
    check_env(gymnasium.make(DISPATCH, render_mode="rgb_array").unwrapped)


def test_a_policy_in_the_environment_gets_the_kpis_of_simulate():
    pages = 0
    for seed in range(120):
        scenario, policy = some_day(seed), POLICIES[seed // 2 % 4]
        env = gymnasium.make(DISPATCH, scenario=scenario)
        episode = play(env, skyhaul.actor(env, policy), seed)
        assert episode.kpis == skyhaul.simulate(scenario, policy=policy, seed=seed).kpis, seed
        assert episode.illegal == 0
        pages += episode.actions.count(MORE)
    assert pages > 0


def test_insertion_lazy_nearly_always_does():
    # The environment itself recharges a drone that can fly nothing, so the policy misses that turn.
    same = 0
    for seed in range(40):
        scenario = some_day(seed)
        env = gymnasium.make(DISPATCH, scenario=scenario)
        episode = play(env, skyhaul.actor(env, "insertion-lazy"), seed)
        assert episode.illegal == 0
        same += episode.kpis == skyhaul.simulate(scenario, policy="insertion-lazy", seed=seed).kpis
    assert same >= 36


def test_the_actor_of_replan_serves_what_it_can_by_legal_actions():
    env = gymnasium.make(DISPATCH, scenario="town")
    episode = play(env, skyhaul.actor(env, skyhaul.Replan(iterations=20)), 0)
    assert (episode.illegal, episode.kpis["unserved"]) == (0, 1)  # One is too heavy to lift.


def test_auto_is_no_actor():
    with pytest.raises(skyhaul.InputError, match=r"auto .* no action .* insertion-lazy"):
        skyhaul.actor(gymnasium.make(DISPATCH), "auto")


@pytest.mark.parametrize("policy", ["insertion", skyhaul.Replan("rules", 20)])
def test_so_does_one_on_a_day_of_random_demand(policy):
    scenario = skyhaul.load("tight").vary({"uncertainty.demand": {"scale": 0.5}})
    env = gymnasium.make(DISPATCH, scenario=scenario)
    choose = skyhaul.actor(env, policy)
    for replication, seed in enumerate([4, None]):
        expected = skyhaul.simulate(scenario, policy=policy, seed=4, replication=replication)
        assert play(env, choose, seed).kpis == expected.kpis


def test_random_play_keeps_the_invariants_and_its_rewards_add_up():
    for seed in range(60):
        env = gymnasium.make(DISPATCH, scenario=some_day(seed), reward_scale=0.5)
        episode = play(env, random_player(env, seed), seed)
        assert sum(episode.rewards) == approx(-0.5 * episode.kpis["objective"], abs=1e-6)
        assert_lawful(env.unwrapped.result())
        if seed % 3 == 1:
            skyhaul.simulate(env.unwrapped.scenario, env.unwrapped.result().plan)  # not refused


def test_rewards_are_dense_and_can_be_replaced():
    env = gymnasium.make(DISPATCH)
    rewards = np.array(play(env, skyhaul.actor(env, "fifo"), 0).rewards)
    assert np.mean(rewards != 0) > 0.3
    assert abs(rewards[-1]) < 0.1 * abs(rewards.sum())
    env = gymnasium.make(DISPATCH, reward=lambda before, after: after["served"] - before["served"])
    episode = play(env, random_player(env, 0), 0)
    assert sum(episode.rewards) == episode.kpis["served"]


def test_waiting_for_ever_is_impossible_and_does_not_pay():
    env = gymnasium.make(DISPATCH)
    stalling = play(env, lambda: WAIT, 0)
    assert stalling.illegal > 0
    assert stalling.kpis["served"] > 100
    assert sum(stalling.rewards) < sum(play(env, random_player(env, 0), 0).rewards)


@pytest.mark.parametrize("action", [LAUNCH, 99, -1, 2**70, 0.5, None, "go"])
def test_an_illegal_action_is_the_first_legal_one(action):
    env = gymnasium.make(DISPATCH).unwrapped
    _, info = env.reset(seed=0)
    expected = copy.deepcopy(env).step(np.argmax(info["action_mask"]))
    found = env.step(action)
    assert (found[0] == expected[0]).all()
    assert (found[4]["illegal"], expected[4]["illegal"]) == (True, False)


def test_an_observation_shows_nothing_of_the_future():
    scenario = skyhaul.load("dispatch-small")
    past = [order for order in scenario.orders if order.release_s <= 5000]
    far = {"id": "far", "x_m": 9e5, "y_m": 0, "release_s": 5001, "latest_s": 6000, "weight_kg": 99}
    seen = []
    for day in (scenario, scenario.vary({"orders": [*past, far]})):
        env = gymnasium.make(DISPATCH, scenario=day)
        episode = play(env, random_player(env, 1), 1)
        seen.append(
            [each for each, at_s in zip(episode.seen, episode.times_s, strict=True) if at_s <= 5000]
        )
    assert len(seen[0]) > 50
    assert np.array_equal(*seen)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_goes_on_alike_and_apart(duplicate):
    env = gymnasium.make(DISPATCH)
    env.reset(seed=2)
    for _ in range(100):
        env.step(0)
    twin = duplicate(env)
    ahead = play(twin, random_player(twin, 5), reset=False)
    assert play(env, random_player(env, 5), reset=False).rewards == ahead.rewards


def test_a_time_limit_truncates_and_does_not_terminate():
    env = gymnasium.make(DISPATCH, max_episode_steps=1)
    env.reset(seed=0)
    assert env.step(0)[2:4] == (False, True)


def test_a_day_with_nothing_to_decide_ends_at_the_first_step():
    env = gymnasium.make(DISPATCH, scenario=skyhaul.load("town").vary({"orders.*.weight_kg": 99}))
    assert play(env, lambda: WAIT, 0).rewards == [approx(-8 * 100)]


def test_threads_change_nothing():
    one, many = (gymnasium.make_vec(DISPATCH, 200, scenario="town", workers=n) for n in (1, 3))
    assert_same(one.reset(seed=0), many.reset(seed=0))
    for actions in np.random.default_rng(0).integers(12, size=(60, 200)):
        assert_same(one.step(actions), many.step(actions))


@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
@pytest.mark.parametrize("options", [{}, {"max_episode_steps": 9}])
def test_a_batch_equals_single_environments(mode, options):
    demand = {"uncertainty.demand.scale": 1} if options else {}
    options = options | {"scenario": some_day(3).vary(demand)}
    batch = gymnasium.make_vec(DISPATCH, 5, autoreset_mode=mode, **options)
    singles = gymnasium.make_vec(DISPATCH, 5, "sync", {"autoreset_mode": mode}, **options)
    assert batch.metadata["autoreset_mode"] is mode
    assert_same(batch.reset(seed=7), singles.reset(seed=7))
    ended = 0
    for count, actions in enumerate(np.random.default_rng(0).integers(12, size=(200, 5))):
        batch = copy.deepcopy(batch) if count == 50 else batch
        found = batch.step(actions)
        assert_same(found, singles.step(actions))
        ended += np.sum(found[2] | found[3])
    assert ended > 10


@pytest.mark.parametrize("mode", ["vector_entry_point", "sync"])
def test_a_batch_takes_one_whole_action_for_each_environment(mode):
    batch = gymnasium.make_vec("skyhaul/Dispatch-v0", 2, vectorization_mode=mode)
    batch.reset(seed=0)
    assert list(batch.step(np.array([0.7, 0.0]))[4]["illegal"]) == [True, False]
    with pytest.raises(ValueError, match=r"1 actions for 2|shorter|longer"):
        batch.step(np.array([0]))
