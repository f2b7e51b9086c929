"""Times an environment's steps. It runs under earlier releases too."""

import time
from functools import partial

import numpy as np


def random_legal(masks, rng):
    return np.argmax(masks * rng.random(masks.shape), axis=-1)


def recorded(env, steps, choose):
    """The actions are chosen beforehand, so that only the environment is timed."""
    actions, (_, info) = [], env.reset(seed=0)
    for _ in range(steps):
        actions.append(choose(info))
        *_, is_over, is_cut, info = env.step(actions[-1])
        if not hasattr(env, "num_envs") and (is_over or is_cut):
            _, info = env.reset()
    return partial(seconds_a_step, env, actions)


def seconds_a_step(env, actions):
    count = getattr(env, "num_envs", 0)
    env.reset(seed=0)
    started = time.perf_counter()
    for action in actions:
        _, _, is_over, is_cut, _ = env.step(action)
        if not count and (is_over or is_cut):
            env.reset()
    return (time.perf_counter() - started) / len(actions) / max(count, 1)
