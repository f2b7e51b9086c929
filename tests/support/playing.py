"""Plays an environment's episode, and checks what must hold at every step."""

from types import SimpleNamespace

import numpy as np


def random_player(env, seed):
    rng = np.random.default_rng(seed)
    return lambda: rng.choice(np.flatnonzero(env.unwrapped.action_masks()))


def play(env, choose, seed=None, reset=True):
    episode = SimpleNamespace(actions=[], rewards=[], seen=[], times_s=[], illegal=0, changes=0)
    if reset:
        env.reset(seed=seed)
    for _ in range(20_000):
        episode.actions.append(choose())
        seen, reward, is_over, is_cut, info = env.step(episode.actions[-1])
        assert seen in env.observation_space
        assert info["action_mask"].any()
        assert not is_cut
        episode.rewards.append(reward)
        episode.seen.append(seen)
        episode.times_s.append(env.unwrapped.now_s)
        episode.illegal += info["illegal"]
        episode.changes += info.get("changed", 0)
        if is_over:
            episode.kpis = info["kpis"]
            return episode
    raise AssertionError("The episode never ends.")


def assert_same(found, expected):
    if isinstance(expected, dict):
        assert found.keys() == expected.keys()
        for key in expected:
            assert_same(found[key], expected[key])
    elif isinstance(expected, tuple) or getattr(expected, "dtype", None) == "O":
        for ours, theirs in zip(found, expected, strict=True):
            assert_same(ours, theirs)
    else:
        assert np.array_equal(found, expected)
