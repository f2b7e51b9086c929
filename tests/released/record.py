"""Writes the records in tests/data/released. Run it from `tests`: `python -m released.record NAME`.

| NAME | holds | may be recorded again |
|---|---|---|
| `days` | whole days under plans and policies | only for a deliberate change to the model's rules |
| `plans` | the plans of the published methods | only to correct a method |
| `episodes` | the environments under fixed actions | never under the same environment id |
| `searches` | whatever `search` or `pareto` decides | whenever a search is changed on purpose |
| `stored` | a folder: the files that this version writes | never; a release adds its own folder |

Never run it to make a refactor pass: a refactor changes no record. Say in the commit which cases
changed, as it prints them, and why.

A record that exists keeps its inputs, and only its outcomes are replaced. The cases below are built
only for a record that is missing. All are made up, but for the bundled worked examples. The folder
`stored` also gets the version's interface: its signatures, flags and JSON keys.
"""

import json
import shutil
import sys
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import gymnasium
import numpy as np

import skyhaul
from support import interface, stored
from support.days import on_the_globe, random_plan, random_scenario, with_disruptions
from support.networks import with_network
from support.released import (
    RELEASED,
    differences,
    read_record,
    rounded,
    run_case,
    write_record,
)

POLICIES = ("fifo", "earliest-due", "nearest", "insertion")
VARIANTS = ("plain", "disrupted", "geographic", "disrupted", "zones", "disrupted zones", "priced")


def case(kind, name, scenario, **options):
    if "plan" in options:
        options["plan"] = skyhaul.load_plan(options["plan"]).to_dict()
    document = skyhaul.load(scenario).to_dict()
    return {"kind": kind, "name": name, "scenario": document, "options": options}


def with_prices(scenario):
    return scenario.vary(
        {
            "objective": {"cost": 1, "robust_time_s": 0.01, "fleet_cost": 2, "early_s": 0.1},
            "speeds": {"factors": [0.8, 1, 1.3], "probabilities": [0.2, 0.5, 0.3]},
            "costs": {"flying_per_km": 2, "driving_per_km": 3, "late_per_min": 4, "operator": 55},
            "facilities": [{"id": "near", "cost_per_kg": 3}, {"id": "far", "cost_per_kg": 1}],
            "depots.*.open_cost": 120,
            "drones.*.amortised_cost": 9,
            "drones.*.maintenance_cost": 4,
        }
    )


def varied_day(seed, trucks=False, variant=None):
    """A random day. There is an odd number of variants, so each comes with and without ties."""
    variant = variant or VARIANTS[seed % len(VARIANTS)]
    scenario = random_scenario(seed, 16, trucks)
    if variant == "geographic":
        scenario = on_the_globe(scenario, seed)
    if variant == "priced":
        scenario = with_prices(scenario)
    if "zones" in variant:
        scenario = with_network(scenario, seed)
    return with_disruptions(scenario, seed) if "disrupted" in variant else scenario


def ends_in_a_gale(scenario):
    """Whether the wind's last hour, which holds for good, is above its limit.

    Release 0.1.0 mishandles a policy's drone that the wind keeps down for over 24 hours.
    """
    wind = scenario.to_dict().get("uncertainty", {}).get("wind")
    return bool(wind) and wind["hours"][-1].get("speed_mps", 0) > wind["limit_mps"]


def bundled_days():
    for name in ("coot", "weighted", "queues"):
        yield case("day", f"bundled/{name}, its plan", name, plan=name)
    for name in ("town", "truck", "tight", "network", "stormy"):
        plan = skyhaul.plan(name, iterations=300, workers=1).plan
        yield case("day", f"bundled/{name}, a plan", name, plan=plan, seed=1)
        if name == "stormy":
            yield case("day", "bundled/stormy, rescued", name, plan=plan, rescue="nearest", seed=2)
    for name in ("demo", "town", "queues", "stormy", "dispatch-medium"):
        yield case("day", f"bundled/{name}, insertion", name, policy="insertion", seed=3)
    yield case("day", "bundled/dispatch-small, agent", "dispatch-small", policy="agent", seed=4)
    quiet = skyhaul.load("dispatch-large").vary({"uncertainty.demand.scale": 0.15})
    yield case("day", "bundled/dispatch-large, a quiet day", quiet, policy="nearest")


def planned_days():
    for group, seeds in (("plans", range(56)), ("trucks", range(100, 156))):
        for seed in seeds:
            scenario = varied_day(seed, group == "trucks")
            options = {"plan": random_plan(scenario, seed), "seed": seed, "replication": seed % 3}
            yield case("day", f"{group}/{seed}", scenario, **options, nominal=seed % 11 == 0)


def rescued_days():
    for seed in range(200, 244):
        scenario = varied_day(seed, variant="disrupted")
        if not ends_in_a_gale(scenario):
            plan = skyhaul.simulate(scenario, policy=POLICIES[seed // 2 % 4], nominal=True).plan
            rescue = (*POLICIES, "own")[seed % 5]
            yield case("day", f"rescue/{seed}", scenario, plan=plan, rescue=rescue, seed=seed)


def dispatched_days():
    demands = (
        {"per_hour": [12, 6], "scatter_m": 300},
        {"jitter_s": 200, "scale": 1.5, "cv": 0.3},
        {"per_hour": [15], "cv": 0.2},
    )
    for index, policy in enumerate((*POLICIES, "own", "agent")):
        first = 300 + 100 * index
        for seed in range(first, first + (28 if policy == "insertion" else 14)):
            scenario = varied_day(seed)
            if not ends_in_a_gale(scenario):
                yield case("day", f"{policy}/{seed}", scenario, policy=policy, seed=seed)
        for seed, demand in enumerate(demands, first + 50):
            scenario = varied_day(seed, variant=("plain", "geographic", "disrupted")[seed % 3])
            if not ends_in_a_gale(scenario):
                scenario = scenario.vary({"uncertainty.demand": demand})
                yield case("day", f"demand/{seed}", scenario, policy=policy, replication=seed)


def days():
    yield from (*bundled_days(), *planned_days(), *rescued_days(), *dispatched_days())
    measured = {
        "service": {"samples": [28, 31, 35, 44, 120]},
        "day": {"cv": 0.15, "on": ["flight", "energy"]},
        "wind": {"speed_mps": 4, "from_deg": 200, "cv": 0.2},
    }
    scenario = skyhaul.load("town").vary({"uncertainty": measured})
    yield case("day", "bundled/town, measured noise", scenario, policy="fifo", seed=5)


def two_valleys():
    """A day with one best choice of stations, so that no version of SCIP can break a tie."""
    rng = Random(0)
    centres_km = [(0, 0), (30, 0), (-20, 22)]
    orders = [
        {
            "id": f"o{index}",
            "x_km": x_km + rng.uniform(-7, 7),
            "y_km": y_km + rng.uniform(-7, 7),
            rng.choice(["weight_kg", "pickup_kg"]): rng.choice([0.5, 1, 2]),
        }
        for index, (x_km, y_km) in enumerate(5 * centres_km)
    ]
    stations = [
        {"id": f"s{index}", "x_km": x_km, "y_km": y_km, "candidate": True, "swap_s": 60}
        for index, (x_km, y_km) in enumerate([*centres_km[1:], (0, -12)])
    ]
    depots, drones = [{"id": "hub", "x_m": 0, "y_m": 0}], [{"id": "lu", "preset": "lu"}]
    tables = {"depots": depots, "stations": stations, "drones": drones, "orders": orders}
    return skyhaul.load({"objective": "energy", **tables})


def plans():
    lateness = skyhaul.generate("lateness", orders=14, seed=1)
    # With every order late and no two drones alike, the optimum is unique.
    overdue = skyhaul.generate("lateness", orders=5, drones=2, seed=2).vary({"orders.*.due_s": 0})
    opened = two_valleys().vary({"stations.*.candidate": False})
    yield case("plan", "rules", lateness, planner="rules", seed=1)
    yield case("plan", "rules with stations", random_scenario(4), planner="rules", seed=1)
    for planner in ("ccoa", "coa1", "coa2", "coa3"):
        yield case("plan", planner, lateness, planner=planner, iterations=1500, seed=2)
    for planner in ("exact", "milp1", "milp2"):
        yield case("plan", planner, overdue, planner=planner)
    yield case("plan", "three-stage", two_valleys(), planner="three-stage", iterations=3, seed=3)
    for planner in ("cws-ircsa", "acws-rcsa", "acws-rfwa", "acws-rsaa", "ga", "gwo", "woa", "dbo"):
        options = {"planner": planner, "iterations": 3, "settings": {"population": 10}}
        yield case("plan", planner, opened, **options, seed=4)
    yield case("day", "replan with rules", "town", policy="replan:rules", seed=1)


def episode(name, env_id, scenario, seed, steps, allowed, **options):
    """Chooses random legal actions, and now and then any action, for the record to keep."""
    found = case("episode", name, scenario, **options) | {"id": env_id, "seed": seed}
    env = gymnasium.make(env_id, scenario=skyhaul.load(scenario), **found["options"])
    rng, actions, (_, info) = Random(seed), [], env.reset(seed=seed)
    while len(actions) < steps and "kpis" not in info:
        legal = [action for action in np.flatnonzero(info["action_mask"]) if action in allowed]
        actions.append(int(rng.choice(legal if rng.random() < 0.95 else allowed)))
        info = env.step(actions[-1])[-1]
    return found | {"actions": actions}


def stormy_episode(name, seed, allowed):
    plan = skyhaul.simulate("stormy", policy="insertion", nominal=True).plan
    return episode(name, "skyhaul/Replan-v0", "stormy", seed, 30, allowed, plan=plan, iterations=40)


def episodes():
    dispatch, actions = "skyhaul/Dispatch-v0", range(12)
    yield episode("Dispatch-v0 on dispatch-small", dispatch, "dispatch-small", 1, 150, actions)
    yield episode("Dispatch-v0 on stormy", dispatch, "stormy", 2, 100, actions)
    for seed in range(1000, 1007):
        if not ends_in_a_gale(scenario := varied_day(seed)):
            yield episode(f"Dispatch-v0 on day {seed}", dispatch, scenario, seed, 100, actions)
    yield stormy_episode("Replan-v0 keeping its plan", 1, [0])
    yield stormy_episode("Replan-v0 with the published methods", 2, [0, 2, 3, 4])


def searches():
    days = {
        "drones": skyhaul.generate("lateness", orders=14, seed=1),
        "many trips": "dispatch-small",
        "stations": two_valleys(),
        "queues": "tight",
        "town": "town",
        "one truck": "truck",
        "network": skyhaul.load("network").vary({"objective": "cost"}),
        **{f"day {seed}": varied_day(seed) for seed in range(1100, 1107)},
        **{f"trucks {seed}": varied_day(seed, trucks=True) for seed in range(1200, 1207)},
    }
    for name, scenario in days.items():
        yield case("plan", f"search: {name}", scenario, planner="search", iterations=300, seed=1)
    yield case("front", "pareto", "network", iterations=3, seed=1, settings={"population": 20})
    plain = {"population": 20, "plain": True}
    yield case("front", "pareto: plain", "network", iterations=3, seed=1, settings=plain)
    for name in ("town", "stormy"):
        yield case("day", f"replan: {name}", name, policy={"iterations": 40}, seed=1)
    yield stormy_episode("Replan-v0 with repair and search", 3, [0, 1, 5])


RECORDS = {"days": days, "plans": plans, "episodes": episodes, "searches": searches}


def store():
    folder = RELEASED / skyhaul.__version__
    if folder.exists():
        sys.exit(f"{folder} is there already, and a release's files are never written again.")
    with TemporaryDirectory() as scratch:
        files, work = Path(scratch, "files"), Path(scratch, "work")
        interface.run_command(f"init {files}")
        (files / "scenario.schema.json").unlink()
        drones = varied_day(1340, variant="disrupted zones")
        trucks = with_disruptions(on_the_globe(random_scenario(1304, 10, trucks=True), 1), 2)
        for name, scenario in {"drones": drones, "trucks": trucks}.items():
            scenario.save(files / f"{name}.json")
            random_plan(scenario, 1).save(files / f"{name}.plan.json")
        stored.write_files(files)
        work.mkdir()
        shutil.copytree(files, work / "files")
        documents = {
            "figures": rounded(
                {name: read(work / "files") for name, read in stored.READERS.items()}
            ),
            "interface": {
                "python": interface.signatures(),
                "flags": interface.flags(),
                "outputs": interface.outputs(work),
            },
        }
        for name, document in documents.items():
            (files / f"{name}.json").write_text(one_entry_a_line(document) + "\n", "utf-8")
        shutil.copytree(files, folder)


def one_entry_a_line(document, depth=2):
    if depth == 0 or not isinstance(document, dict):
        return json.dumps(document)
    lines = (f'"{key}": {one_entry_a_line(each, depth - 1)}' for key, each in document.items())
    return "{\n" + ",\n".join(lines) + "\n}"


def record(name):
    if (RELEASED / f"{name}.json.xz").exists():
        cases = read_record(name)
    else:
        cases = json.loads(json.dumps(list(RECORDS[name]())))
    for each in cases:
        found = run_case(each)
        if "expected" not in each:
            each["expected"] = rounded(found)
        elif change := next(differences(found, each["expected"]), None):
            print(f"{each['name']}: {change}")
            each["expected"] = rounded(found)
    write_record(name, cases)
    print(f"{name}: {len(cases)} cases")


if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[1:]) <= {*RECORDS, "stored"}:
        sys.exit(__doc__)
    for name in sys.argv[1:]:
        if name == "stored":
            store()
        else:
            record(name)
