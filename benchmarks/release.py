"""This checkout's speed beside an earlier commit's, in one run.

python benchmarks/release.py COMMIT [PART ...]

Each side runs in a process of its own, and they take turns. A ratio above 1 means slower here.
The part `first` runs each command once on an empty compile cache.
"""

import compileall
import os
import re
import subprocess
import sys
import tempfile
import time
from functools import partial
from inspect import signature
from pathlib import Path

import gymnasium
import numpy as np
from engines import real_plan, seconds_a_day
from sets import DATA, OWN_DATA, ROOT
from startup import COMMANDS, runs_s
from stepping import random_legal, recorded

import skyhaul

TURNS = 7


def engine(decisions, kind="fast", days=300):
    scenario = skyhaul.generate("city", orders=1000)
    if decisions == "plan":
        decisions = skyhaul.simulate(scenario, policy="insertion", nominal=True).plan
    return partial(seconds_a_day, scenario, decisions, kind, days)


def search(scenario, iterations):
    """One search, without the second that newer releases make for the trucks alone."""
    settings = {"trucks_alone": False} if "known_at_s" in signature(skyhaul.plan).parameters else {}

    def seconds():
        started = time.perf_counter()
        skyhaul.plan(scenario, iterations=iterations, workers=1, settings=settings)
        return time.perf_counter() - started

    return seconds


def batch(scenario):
    rng = np.random.default_rng(0)
    env = gymnasium.make_vec("skyhaul/Dispatch-v0", 256, scenario=scenario)
    return recorded(env, 1000, lambda info: random_legal(info["action_mask"], rng))


def imported(kind, name):
    return skyhaul.import_scenario(kind, DATA / kind / name)


JOBS = {
    "engine, a plan": lambda: engine("plan", days=1000),
    "engine, a real day's plan": lambda: partial(seconds_a_day, *real_plan(), "fast", 300),
    "engine, a plan on SimPy": lambda: engine("plan", "simpy", 10),
    "engine, earliest-due": lambda: engine("earliest-due", days=200),
    "engine, insertion": lambda: engine("insertion", days=50),
    "engine, random demand": lambda: partial(seconds_a_day, "dispatch-large", "fifo", "fast", 20),
    "search, lateness": lambda: search(OWN_DATA / "lateness" / "L63-40x12.json", 50_000),
    "search, vrplib": lambda: search(imported("vrplib", "X-n101-k25.vrp"), 50_000),
    "search, stations": lambda: search(skyhaul.generate("rural"), 10_000),
    "search, queues": lambda: search(skyhaul.load("demo"), 5_000),
    "search, trucks": lambda: search(skyhaul.generate("truck"), 10_000),
    "batch, dispatch-small": lambda: batch("dispatch-small"),
    "batch, dispatch-medium": lambda: batch("dispatch-medium"),
}


def serve():
    """Time each job that the other process names."""
    ready = {}
    for line in sys.stdin:
        name = line.strip()
        if name not in ready:
            ready[name] = JOBS[name]()
            ready[name]()  # It compiles.
        print(ready[name](), flush=True)


def start_side(folder):
    """`folder` holds the package."""
    return subprocess.Popen(
        [sys.executable, __file__, "--serve"],
        env=os.environ | {"PYTHONPATH": str(folder)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def timed(side, name):
    print(name, file=side.stdin, flush=True)
    return float(side.stdout.readline())


def report(name, turns):
    then_s, now_s = np.min(turns, axis=0)
    print(f"{name}: {then_s:.4g} s then, {now_s:.4g} s now, ratio {now_s / then_s:.2f}", flush=True)


def compare(commit, parts):
    with tempfile.TemporaryDirectory() as scratch:
        folders = Path(scratch, "then"), Path(scratch, "now")
        subprocess.run(["git", "clone", "-q", ROOT, folders[0] / "skyhaul"], check=True)
        subprocess.run(["git", "-C", folders[0] / "skyhaul", "checkout", "-q", commit], check=True)
        folders[1].mkdir()
        (folders[1] / "skyhaul").symlink_to(ROOT)
        with start_side(folders[0]) as then, start_side(folders[1]) as now:
            for name in JOBS:
                if name.startswith(parts):
                    report(name, [(timed(then, name), timed(now, name)) for _ in range(TURNS)])
        if commands := [name for name in COMMANDS if f"first {name}".startswith(parts)]:
            for folder in folders:  # as pip does, so that neither side's first run pays for it
                compileall.compile_dir(folder / "skyhaul", rx=re.compile(r"/\.venv/"), quiet=2)
        for name in commands:
            report(f"first {name}", [[runs_s(name, 1, folder)[0] for folder in folders]])


if __name__ == "__main__":
    if sys.argv[1] == "--serve":
        serve()
    else:
        compare(sys.argv[1], tuple(sys.argv[2:]) or ("",))
