"""Describes what a user's program can rely on: signatures, flags, JSON keys, files and columns.

Each description is a dict of lists of text. A later release may add to it, and take nothing away.
"""

import csv
import inspect
import io
import json
import os
import re
import shlex
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from pkgutil import resolve_name
from random import Random
from unittest.mock import patch

import gymnasium

import skyhaul
from skyhaul.cli.main import main

DOCUMENTED = {
    "skyhaul.scenarios": "load load_plan generate import_scenario import_solution",
    "skyhaul.reports": "summary save save_solution geojson flight_list",
    "skyhaul.reports.comparison": "save_comparison",
    "skyhaul.reports.pictures": "range_curves fit_errors route_map timeline battery_curves "
    "coverage_map spread fragile_orders sweep_curves learning_curve",
    "skyhaul": "Agent.act Agent.save Calibration.to_dict Front.choose Front.pick Front.save "
    "Front.to_dict Plan.save Plan.to_dict Result.to_dict RunningDay.run RunningDay.finish "
    "Scenario.save Scenario.to_dict Scenario.vary StressResult.replay StressResult.to_dict "
    "SweepResult.to_dict View.distance_m View.estimate",
}
BUILT_BY_USERS = ("Replan", "Wait")
COMMANDS = (
    "demo init generate import villages coverage check plan simulate stress sweep risk pareto "
    "train compare aircraft calibrate schema"
)
# In order, since a line may read what an earlier one wrote. Their inputs are all made up.
LINES = (
    "init first",
    "generate lateness --orders 5 --drones 2 --seed 1 --out small.json",
    "generate rural --orders 4 --out rural.json",
    "import tspd tiny.txt --solution tiny-solution.txt --out tiny.json --plan-out tiny.plan.json",
    "villages rural.json --no-split --no-candidates --out sites.json",
    "coverage rural.json --set max_new_stations=1 --json",
    "check first/scenario.toml --orders first/orders.csv --json",
    "check tiny.json --plan tiny.plan.json --json",
    "plan small.json --planner rules --set order_rule=5 --seed 1 --out plan.json --json",
    "plan small.json --start plan.json --iterations 20 --workers 1 --out plan.sol --json",
    "plan small.json --planner exact --seconds 60 --json",
    "simulate queues --plan queues --rescue fifo --seed 1 --replication 2 --out day --json",
    "simulate town --policy own.py --engine simpy --nominal --json",
    "simulate small.json --planner own.py:planner --report day.html --json",
    "stress queues --plan queues --policy fifo --replications 3 --seed 1 --workers 1"
    " --engine fast --journal days.journal --out days.csv --json",
    "stress town --policy fifo --precision 0.5 --kpi energy_wh --replications 4 --workers 1 --json",
    "sweep queues --vary drones=2..3 --vary bays=1,2 --policy fifo --on-time 0.2 --on-days 0.5"
    " --replications 2 --workers 1 --out sweep.csv --json",
    "risk network --given zone=city --json",
    "pareto network --iterations 1 --seed 1 --set population=8 --front-out front.json --json",
    "pareto network --front front.json --limit late=99 --weight risk=1 --out safe.json --json",
    "pareto network --front front.json --pick 1 --json",
    "train town --generations 1 --seed 1 --workers 1 --out agent.npz --json",
    "compare small.json --planner rules --planner coa3:leaders=2 --seeds 2 --seed 1"
    " --iterations 50 --optima optima.csv --workers 1 --out comparison --json",
    "aircraft town --json",
    "calibrate flights.csv --column used=energy_wh --decimal . --out fitted.csv --json",
)
OWN_CODE = """
import skyhaul

def policy(view):
    return next(([order] for order in view.waiting if view.estimate([order])), None)

def planner(scenario):
    return skyhaul.Plan()
"""


def signatures():
    """Each public name's parameters. One that may be passed by position has its position."""
    paths = [f"skyhaul:{name}" for name in skyhaul.__all__]
    paths += [f"{home}:{name}" for home, names in DOCUMENTED.items() for name in names.split()]
    found = {path: _parameters(resolve_name(path)) for path in paths}
    for name in ("skyhaul/Dispatch-v0", "skyhaul/Replan-v0"):
        spec = gymnasium.spec(name)
        found[name] = _signature(resolve_name(spec.entry_point))
        if spec.vector_entry_point:
            found[f"{name}, batched"] = _signature(resolve_name(spec.vector_entry_point))
    return found


def _parameters(thing):
    if not inspect.isclass(thing) or thing.__name__ in BUILT_BY_USERS:
        return _signature(thing)
    fields = getattr(thing, "model_fields", {})
    return [entry for name, field in fields.items() for entry in _entries(name, field.default)]


def _signature(function):
    found = []
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        found += _entries(parameter.name, parameter.default)
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
            found.append(f"{parameter.name} at {position}")
    return found


def _entries(name, default):
    is_plain = default is None or isinstance(default, int | float | str) or default == ()
    return [name, f"{name} = {json.dumps(default)}"] if is_plain else [name]


def run_command(line):
    """What the command prints. It must succeed."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        code = main(shlex.split(line))
    assert code == 0, f"skyhaul {line}\n{err.getvalue()}"
    return out.getvalue()


def flags():
    """The flags in the first columns of each command's help."""
    found = {}
    for command in ("", *COMMANDS.split()):
        with patch.dict(os.environ, COLUMNS="200"):
            text = re.sub(r"\x1b\[[\d;]*m", "", run_command(f"{command} --help"))
        starts = re.findall(r"^\W{1,6}?((?:--?[a-z][\w-]*[ ,/]+)+)", text, re.MULTILINE)
        found[f"skyhaul {command}".strip()] = sorted(re.findall(r"-[\w-]+", " ".join(starts)))
    return found


def write_inputs(folder):
    """A made-up instance in the tspd format with a solution, a made-up flight log, and own code."""
    rng, flights = Random(0), ["speed_mps,distance_m,payload_kg,used"]
    for _ in range(14):
        speed_mps, length_m, load_kg = rng.uniform(8, 14), rng.uniform(500, 3000), rng.random()
        used_wh = 90 * (4 + load_kg) * length_m / speed_mps / 3600 * rng.uniform(0.98, 1.02)
        flights.append(f"{speed_mps:.2f},{length_m:.0f},{load_kg:.2f},{used_wh:.2f}")
    texts = {
        "flights.csv": "\n".join(flights),
        "tiny.txt": "1.0\n0.5\n3\n0 0 depot\n10 0 a\n0 20 b\n",
        "tiny-solution.txt": "1\n0 0 2 1 1\n",
        "optima.csv": 'scenario,optimum\n"lateness-5, seed 1 (made up)",0\n',
        "own.py": OWN_CODE,
    }
    for name, text in texts.items():
        (folder / name).write_text(text)


def outputs(folder):
    """Runs `LINES` in the folder, and gives each one's JSON keys, files and CSV columns."""
    write_inputs(folder)
    found = {}
    with chdir(folder):
        for line in LINES:
            before, printed = set(Path().rglob("*.*")), run_command(line)
            entries = set(_keys(json.loads(printed), "--json: ")) if "--json" in line else set()
            for path in set(Path().rglob("*.*")) - before:
                if "__pycache__" not in path.parts:
                    entries |= {path.as_posix(), *_contents(path)}
            found[line] = sorted(entries)
    return found


def _contents(path):
    name = path.as_posix()
    if path.suffix == ".csv":
        header = next(csv.reader(path.read_text("utf-8-sig").splitlines()))
        return [f"{name}: {column}" for column in header]
    if path.name in ("result.json", "day.geojson"):
        return _keys(json.loads(path.read_text("utf-8")), f"{name}: ")
    return []


def _keys(value, path):
    """The path of each key. A plan's are left out: they depend on what a search has found."""
    if isinstance(value, list):
        for each in value:
            yield from _keys(each, f"{path}[]")
    elif isinstance(value, dict) and not path.endswith(".plan"):
        for key, each in value.items():
            yield f"{path}.{key}"
            yield from _keys(each, f"{path}.{key}")


def missing(recorded, found):
    """What a release had, and is gone."""
    gone = [name for name in recorded if name not in found]
    kept = (name for name in recorded if name in found)
    return gone + [f"{n}: {entry}" for n in kept for entry in recorded[n] if entry not in found[n]]
