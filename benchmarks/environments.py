"""The environments' speed against CartPole, and agents against the policies.

python benchmarks/environments.py [PART ...]
"""

import time
from functools import partial

import gymnasium
import numpy as np
from engines import best_of
from sets import DATA, run

import skyhaul

DISPATCH = "skyhaul/Dispatch-v0"
GENERATIONS = 150
DAYS, UNSEEN = 500, 1000  # and the seed of those days, which no training has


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


def speed(_):
    rng = np.random.default_rng(0)

    def legal(info):
        return random_legal(info["action_mask"], rng)

    jobs = {
        "CartPole-v1": recorded(gymnasium.make("CartPole-v1"), 50_000, lambda _: rng.integers(2))
    }
    for name in ("dispatch-small", "dispatch-medium"):
        jobs[f"{name}, single"] = recorded(gymnasium.make(DISPATCH, scenario=name), 50_000, legal)
        batch = gymnasium.make_vec(DISPATCH, 256, scenario=name)
        jobs[f"{name}, batch of 256"] = recorded(batch, 2000, legal)
    times_s = best_of(5, *jobs.values())
    for name, step_s in zip(jobs, times_s, strict=True):
        print(f"{name}: {1 / step_s:,.0f} steps a second, {times_s[0] / step_s:.2f} times CartPole")


def agents(_):
    """Each agent is trained on the scenario that it is then measured on, but on other days."""
    for scenario in ("dispatch-medium", DATA / "grubhub" / "day4-tight.json"):
        agent = skyhaul.train(scenario, generations=GENERATIONS)
        runs = ["insertion-lazy", "insertion", "auto", agent]
        found = skyhaul.stress(scenario, runs, replications=DAYS, seed=UNSEEN).to_dict()
        mean = found["runs"][0]["kpis"]["objective"]["mean"]
        print(f"{found['scenario']}: trained for {agent.curve[-1]['seconds']:.0f} s")
        for each, difference in zip(found["runs"][1:], found["differences"], strict=True):
            change = difference["kpis"]["objective"]
            half = 100 * (change["ci95"][1] - change["mean"]) / mean
            print(f"  {each['name']}: {100 * change['mean'] / mean:+.1f}% ± {half:.1f}", flush=True)


def replanning(_, days=30):
    env = gymnasium.make("skyhaul/Replan-v0")
    habits = {
        "keep": lambda mask: 0,
        "repair what is stranded": lambda mask: int(mask[1]),
        "search when something is stranded": lambda mask: 5 * int(mask[1]),
        "search at every step": lambda mask: 5,
        "rules at every step": lambda mask: 2,
    }
    for name, habit in habits.items():
        found = []
        for replication in range(days):
            _, info = env.reset(seed=UNSEEN, options={"replication": replication})
            while "kpis" not in info:
                *_, info = env.step(habit(info["action_mask"]))
            found.append(info["kpis"]["objective"])
        print(f"{name}: mean {np.mean(found):,.0f}, median {np.median(found):,.0f}", flush=True)


if __name__ == "__main__":
    run(
        {"speed": speed, "agents": agents, "replanning": replanning},
        __doc__,
    )
