"""The files that a release stores, and the figures that each gives when it is opened again.

A reader takes a copy of a release's folder, since opening a journal may add to it.
"""

import json

import skyhaul
from support.released import RELEASED, columns

RELEASES = sorted(path.parent for path in RELEASED.glob("*/figures.json"))


def read_json(path):
    return json.loads(path.read_text("utf-8"))


def write_files(folder):
    """Adds to the scenarios `drones` and `trucks`, and their plans, what the studies store."""
    for name in ("drones", "trucks"):
        day = skyhaul.simulate(
            folder / f"{name}.json", folder / f"{name}.plan.json", seed=3, replication=2
        )
        (folder / f"{name}.result.json").write_text(json.dumps(day.to_dict()), "utf-8")
    skyhaul.generate("network", orders=6, drones=3).save(folder / "network.json")
    front = skyhaul.pareto(folder / "network.json", iterations=3, settings={"most_plans": 5})
    front.save(folder / "front.json")
    skyhaul.train(folder / "drones.json", generations=2, workers=1, out=folder / "agent.npz")
    skyhaul.generate("lateness", orders=8).save(folder / "lateness.json")
    for study in (stress, sweep, compare):
        study(folder)


def stress(folder, progress=None):
    runs = [folder / "drones.plan.json", "insertion", skyhaul.load_agent(folder / "agent.npz")]
    options = {"names": ["plan", "policy", "agent"], "replications": 3, "seed": 5, "workers": 1}
    journal = folder / "stress.journal"
    return skyhaul.stress(
        folder / "drones.json", runs, **options, journal=journal, progress=progress
    )


def sweep(folder, progress=None):
    options = {"replications": 2, "workers": 1, "journal": folder / "sweep.journal"}
    return skyhaul.sweep(folder / "drones.json", {"bays": [1, 2]}, **options, progress=progress)


def compare(folder, progress=None):
    options = {"seeds": 2, "iterations": 200, "workers": 1, "journal": folder / "compare.jsonl"}
    planners = ["rules", "coa3:leaders=5", "search"]
    return skyhaul.compare([folder / "lateness.json"], planners, **options, progress=progress)


def _starter(folder):
    scenario = skyhaul.load(folder / "scenario.toml")
    return {"scenario": scenario.to_dict(), "kpis": skyhaul.simulate(scenario, policy="fifo").kpis}


def _front(folder):
    front = skyhaul.load_front(folder / "network.json", folder / "front.json")
    return {"table": columns(front.table), "knee": front.choose()}


def _agent(folder):
    agent = skyhaul.load_agent(folder / "agent.npz")
    return {"kpis": skyhaul.simulate(folder / "drones.json", policy=agent, seed=1).kpis}


def _frames(result, *names):
    return {name: columns(getattr(result, name)) for name in names}


READERS = {
    "starter": _starter,
    "front": _front,
    "agent": _agent,
    "stress": lambda folder: _frames(stress(folder), "days", "orders", "resources", "vehicles"),
    "sweep": lambda folder: _frames(sweep(folder), "points"),
    # The runs' seconds are among these figures, and only the journal can give those back.
    "compare": lambda folder: _frames(compare(folder), "runs", "table", "history"),
}
