"""The environments' speed against CartPole, and agents against the policies.

    python benchmarks/environments.py [PART ...]

Agents are saved in out/, and one that is there already is not trained again.
"""

import logging
import runpy
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import gymnasium
import numpy as np
from dispatch_days import measured_days, training_days
from engines import best_of
from sets import ROOT, run
from stepping import random_legal, recorded

import skyhaul
from skyhaul import reports
from skyhaul.envs.training.replanning import HABITS
from skyhaul.studies.stress.statistics import paired_change

OUT = ROOT / "out"
UNSEEN = 1000  # the seed of the measured days, which no training has
TIGHT = ("day4-tight", "day4, 9 drones", "day1, 5 drones", "day7, 25 drones")
DEAR_PRICES_S = {"repair": 100, "rules": 300, "coa3": 600, "acws-ircsa": 600, "search": 600}


def speed(_):
    rng = np.random.default_rng(0)

    def legal(info):
        return random_legal(info["action_mask"], rng)

    jobs = {
        "CartPole-v1": recorded(gymnasium.make("CartPole-v1"), 50_000, lambda _: rng.integers(2))
    }
    for name in ("Dispatch-v0", "Dispatch-v1"):
        single = gymnasium.make(f"skyhaul/{name}", scenario="dispatch-medium")
        jobs[f"{name}, single"] = recorded(single, 30_000, legal)
        batch = gymnasium.make_vec(f"skyhaul/{name}", 256, scenario="dispatch-medium")
        jobs[f"{name}, batch of 256"] = recorded(batch, 1500, legal)
    times_s = best_of(5, *jobs.values())
    for name, step_s in zip(jobs, times_s, strict=True):
        print(f"{name}: {1 / step_s:,.0f} steps a second, {times_s[0] / step_s:.2f} times CartPole")


def replan_speed(_):
    env, rng, times_s = gymnasium.make("skyhaul/Replan-v0"), np.random.default_rng(0), {}
    for day in range(-2, 20):
        _, info = env.reset(seed=abs(day))
        while "kpis" not in info:
            action, started = int(random_legal(info["action_mask"], rng)), time.perf_counter()
            *_, info = env.step(action)
            if day >= 0:  # The first two compile.
                times_s.setdefault(action, []).append(time.perf_counter() - started)
    for action, each in sorted(times_s.items()):
        print(f"action {action}: {1 / np.mean(each):,.0f} steps a second")
    print(f"random actions: {1 / np.concatenate(list(times_s.values())).mean():,.0f}")


def general_agent(seed):
    if not (path := OUT / f"agent-{seed}.npz").exists():
        skyhaul.train(training_days(), minutes=10, seed=seed, workers=1).save(path)
    return path


def change(days, run, base):
    own, other = (days.loc[days["run"] == name, "objective"].to_numpy() for name in (run, base))
    return paired_change([own], [other])


def agents(_):
    """Three seeds train side by side, and then fly other days, fleets and depots."""
    with ProcessPoolExecutor(3) as pool:
        paths = list(pool.map(general_agent, range(3)))
    untrained = skyhaul.train(["town", "tight"], generations=0)
    runs = {"lazy": "insertion-lazy", "auto": "auto", "untrained": untrained}
    runs |= {f"seed {seed}": path for seed, path in enumerate(paths)}
    pairs = [(name, "lazy") for name in list(runs)[1:]] + [
        (name, "auto") for name in list(runs)[3:]
    ]
    print("scenario", *(f"{run} / {base}" for run, base in pairs), sep=" | ")
    table = {}
    for name, day in measured_days().items():
        replications = max(100, 100_000 // len(day.orders))
        flown = skyhaul.stress(
            day, list(runs.values()), names=list(runs), replications=replications, seed=UNSEEN
        )
        table[name] = 100 * np.array([change(flown.days, *pair) for pair in pairs])
        print(
            name,
            *(f"{mean:+.1f} ± {half:.1f}" for mean, half in table[name]),
            sep=" | ",
            flush=True,
        )
    means = np.array([row[:, 0] for row in table.values()])
    tight = [table[name][:, 0] for name in TIGHT]
    for name, row in {
        "mean": means.mean(0),
        "tight": np.mean(tight, 0),
        "worst": means.max(0),
    }.items():
        print(name, *(f"{mean:+.1f}" for mean in row), sep=" | ")


def suite(_):
    """The benchmark's test split, with the first of those agents and the PPO recipe."""
    import torch

    recipe = runpy.run_path(str(ROOT / "docs" / "examples" / "maskable_ppo.py"))
    model = recipe["trained"](15, steps=0 if (path := OUT / "ppo.pt").exists() else 10**12)
    if path.exists():
        model.policy.load_state_dict(torch.load(path))
    else:
        torch.save(model.policy.state_dict(), path)
    runs = {"replan": "replan", "agent": general_agent(0), "PPO": recipe["policy_of"](model)}
    print(reports.summary(skyhaul.benchmark(list(runs.values()), names=list(runs), hindsight_s=3)))


def replanning(every, days=300):
    """On `stormy`, with prices at which planning at every step is a poor habit."""
    options, path = {"prices_s": DEAR_PRICES_S}, OUT / "replanner.npz"
    if not path.exists():
        skyhaul.train("stormy", env="Replan-v0", env_options=options, minutes=5).save(path)
    habits = HABITS | {
        "rules when something is stranded": lambda _, mask: 2 * mask[1],
        "search at each disruption": lambda seen, _: 5 * int(seen[7]),
        "search when something is stranded, or on a drift of 0.15": lambda seen, mask: (
            5 * int(mask[1] or seen[11] > 0.15)
        ),
    }
    slow = {
        f"{name} at every step": at for at, name in enumerate(["rules", "coa3", "acws-ircsa"], 2)
    }
    habits |= {name: lambda *_, action=action: action for name, action in slow.items()}

    def flown(policy, count):
        return skyhaul.stress("stormy", policy, replications=count, seed=UNSEEN, workers=1).days

    own = flown(path, days // every)["objective"].to_numpy()
    print(f"agent: mean {own.mean():,.0f}, median {np.median(own):,.0f}", flush=True)
    for name, habit in habits.items():
        policy = skyhaul.as_policy(habit, env="Replan-v0", **options)
        other = flown(policy, len(own) // (10 if "every step" in name or "each" in name else 1))[
            "objective"
        ].to_numpy()
        mean, half = paired_change([own[: len(other)]], [other])
        print(
            f"{name}: mean {other.mean():,.0f}, median {np.median(other):,.0f}; "
            f"the agent {100 * mean:+.1f}% ± {100 * half:.1f} on {len(other)} days",
            flush=True,
        )


if __name__ == "__main__":
    logging.getLogger("skyhaul").setLevel(logging.ERROR)
    warnings.filterwarnings("ignore", ".*out of date")
    OUT.mkdir(exist_ok=True)
    parts = speed, replan_speed, agents, suite, replanning
    run({part.__name__.replace("_", "-"): part for part in parts}, __doc__)
