import os

import numpy as np
import pytest
from pytest import approx

import skyhaul


@pytest.fixture(autouse=True)
def _with_the_extra():
    if os.environ.get("CI") != "true":
        pytest.importorskip("pettingzoo", reason='it needs the extra: pip install ".[rl]"')


# These are advice on style: it would have agents named player_0, and observations with no mask.
@pytest.mark.filterwarnings("ignore::UserWarning:pettingzoo.test.api_test")
@pytest.mark.parametrize("scenario", ["tight", skyhaul.generate("meals", 20)])
def test_pettingzoos_checkers_pass(scenario):
    from pettingzoo.test import api_test, seed_test

    api_test(skyhaul.envs.aec_env(scenario), num_cycles=200)
    seed_test(lambda: skyhaul.envs.aec_env(scenario), num_cycles=100)


@pytest.mark.parametrize("observation", ["flat", "sets"])
def test_each_vehicle_acts_for_itself_and_all_get_the_days_reward(observation):
    env = skyhaul.envs.aec_env("tight", observation=observation)
    env.reset(seed=5)
    totals, acted = dict.fromkeys(env.possible_agents, 0.0), set()
    for agent in env.agent_iter():
        seen, reward, is_over, _, _ = env.last()
        assert seen in env.observation_space(agent)
        totals[agent] += reward
        acted |= set() if is_over else {agent}
        env.step(None if is_over else int(np.argmax(seen["action_mask"])))
    expected = skyhaul.simulate("tight", policy=skyhaul.as_policy(lambda *_: 0), seed=5)
    assert acted == set(expected.trips["vehicle"]) == totals.keys()
    assert list(totals.values()) == approx([-0.001 * expected.kpis["objective"]] * 4)
