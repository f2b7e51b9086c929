"""Tries each limit of docs/reference/limits.md at its value and just above, through the commands.

    python benchmarks/limits.py [WORD ...]

Each run has 8 GB and 180 s of processor time. A word picks the limits that contain it. POSIX only.
"""

import json
import math
import os
import resource
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from openpyxl import Workbook

import skyhaul
from skyhaul.planners.registry import PLANNERS

MOST_BYTES, MOST_S = 8 * 10**9, 180
HERE = Path(__file__).resolve().parent
HUB = {"id": "hub", "x_m": 0, "y_m": 0}
DRONE = {"id": "d", "speed_mps": 20, "payload_kg": 5}


def order(number):
    return {"id": f"o{number}", "x_m": number % 997, "y_m": number % 991, "weight_kg": 1}


def saved(text, name="day.json"):
    Path(name).write_text(text)
    return name


def day(**keys):
    document = {"depots": [HUB], "drones": [DRONE], "orders": [order(1)]}
    return saved(json.dumps(document | keys))


def table(rows, more_columns=0, cell="x"):
    header = "id,x_m,y_m,weight_kg,release_s" + "".join(f",c{at}" for at in range(more_columns))
    rest = f",{cell}" * more_columns
    lines = (f"o{at},{at % 997},{at % 991},1,{at * 100}{rest}" for at in range(rows))
    return "\n".join([header, *lines]) + "\n"


def with_table(text, command="check"):
    return [command, day(), "--orders", saved(text, "orders.csv")]


def file_bytes(size):
    text = table(20_000, 10, "x" * 990)
    return with_table(text + "\n" * (size - len(text)))


def workbook_bytes(size):
    """Its sheet is padded with blanks between two tags."""
    book = Workbook()
    for line in table(20_000).splitlines():
        book.active.append(line.split(","))
    book.save("small.xlsx")
    with zipfile.ZipFile("small.xlsx") as small:
        parts = {name: small.read(name) for name in small.namelist()}
    padding, sheet = b" " * (size - sum(map(len, parts.values()))), "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b"</sheetData>", padding + b"</sheetData>")
    with zipfile.ZipFile("orders.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as large:
        for name, content in parts.items():
            large.writestr(name, content)
    return ["check", day(), "--orders", "orders.xlsx"]


def toml_bytes(size):
    head = 'depots = [{id = "hub", x_m = 0, y_m = 0}]\n'
    head += 'drones = [{id = "d", speed_mps = 20, payload_kg = 5}]\n'
    row = '[[orders]]\nid = "o{0:060}"\nx_m = {0}\ny_m = 0\nweight_kg = 1\n'
    text = head + "".join(map(row.format, range(170_000)))
    return ["check", saved(text + "#" * (size - len(text)), "day.toml")]


def json_values(count):
    def with_samples(samples):
        return day(uncertainty={"service": {"samples": [1, 2] + [3] * samples}})

    return ["check", with_samples(count - Path(with_samples(0)).read_text().count(","))]


def json_lists(count):
    """No real day has so many, so one within the limit is read and then refused for its key."""
    text = Path(day(junk=[])).read_text()
    return ["check", day(junk=[[]] * (count - text.count("[") - text.count("{")))]


def nesting(levels):
    return ["check", day(junk=json.loads("[" * (levels - 1) + "]" * (levels - 1)))]


def corners(count):
    def ring(at, sides):
        angles = (math.tau * side / sides for side in range(sides))
        east, north = 1000 + 400 * (at % 25), 1000 + 400 * (at // 25)
        return [[east + 100 * math.cos(angle), north + 100 * math.sin(angle)] for angle in angles]

    rings = [ring(at, 5 + (count % 5) * (at == 0)) for at in range(count // 5)]
    zones = [{"id": f"z{at}", "no_fly": True, "polygon": each} for at, each in enumerate(rings)]
    orders = [order(at) | {"x_m": 12_000, "y_m": 100 * at} for at in range(100)]
    return ["simulate", day(airspace={"zones": zones}, orders=orders)]


def grid(cells):
    rows = ["".join("ab"[(at // 50 + line // 50) % 2] for at in range(500)) for line in range(500)]
    legend = {"a": 0.001, "b": 0.01}
    cells = {"rows": rows + rows[: math.ceil(cells / 500) - 500], "legend": legend, "cell_m": 10}
    return ["simulate", day(airspace={"grid": cells | {"south_west": [0, 0]}})]


def power_rows(count):
    energy = {"model": "table", "load_kg": list(range(count)), "cruise_w": [500] * count}
    return ["simulate", day(drones=[DRONE | {"battery_wh": 500, "energy": energy}])]


def stress_days(count):
    noisy = day(uncertainty={"flight": {"cv": 0.1}})
    plan = saved(json.dumps({"drones": [{"drone": "d", "trips": [{"stops": ["o1"]}]}]}), "p.json")
    return ["stress", noisy, "--plan", plan, "--replications", count, "--workers", 1]


def sweep_points(count):
    vary = ["--vary", f"drones.*.speed_mps=1..{count}", "--policy", "fifo"]
    return ["sweep", day(), *vary, "--replications", 2, "--workers", 1]


def validated_times(count):
    orders = [order(at) | {"release_s": 100 * at} for at in range(10_000)]
    log = saved(
        "id,served_s\n" + "".join(f"o{at},{100 * at + 30}\n" for at in range(10_000)), "l.csv"
    )
    noisy = day(orders=orders, uncertainty={"flight": {"cv": 0.1}})
    days = ["--replications", math.ceil(count / 10_000), "--policy", "fifo"]
    return ["validate", noisy, "--log", log, *days]


def planned(planner, kind):
    def arguments(orders):
        skyhaul.generate(kind, orders, 1 if kind == "lateness" else None).save("day.json")
        command = ["pareto"] if planner == "pareto" else ["plan", "--planner", planner]
        return [*command, "day.json", "--seconds", 1]

    return arguments


LIMITS = {
    "bytes of a file": (200 * 10**6, file_bytes),
    "bytes of a workbook": (200 * 10**6, workbook_bytes),
    "bytes of TOML": (20 * 10**6, toml_bytes),
    "lines": (5 * 10**6, lambda count: with_table(table(1) + "\n" * (count - 2))),
    "orders, flown": (200_000, lambda count: with_table(table(count), "simulate")),
    "cells": (20 * 10**6, lambda count: with_table(table(math.ceil(count / 200) - 1, 195))),
    "values in JSON": (20 * 10**6, json_values),
    "lists in JSON": (2 * 10**6, json_lists),
    "levels of nesting": (32, nesting),
    "vehicles": (100_000, lambda count: ["simulate", day(drones=[DRONE | {"count": count}])]),
    "characters of an id": (200, lambda n: ["simulate", day(orders=[order(1) | {"id": "o" * n}])]),
    "a number": (10**15, lambda n: ["simulate", day(orders=[order(1) | {"release_s": n}])]),
    "corners": (2_500, corners),
    "cells of a grid": (250_000, grid),
    "rows of power": (32, power_rows),
    "days of a stress test": (10**7, stress_days),
    "points of a sweep": (2_000, sweep_points),
    "times of validate": (10**8, validated_times),
    "sites": (10, lambda count: ["site", "town", "--most", count, "--workers", 1]),
    **{
        f"orders of {name}": (PLANNERS[name].most_orders, planned(name, kind))
        for name, kind in {
            "search": "city",
            "rules": "city",
            "coa3": "city",
            "three-stage": "rural",
            "exact": "lateness",
            "milp1": "lateness",
        }.items()
    },
    "orders of pareto": (2_000, planned("pareto", "network")),
}


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_S, MOST_S))


def outcome(arguments):
    command = [sys.executable, "-m", "skyhaul", *map(str, arguments)]
    with open("errors.txt", "w") as errors:
        run = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors, preexec_fn=capped)
    _, status, usage = os.wait4(run.pid, 0)
    run.returncode = code = os.waitstatus_to_exitcode(status)
    message = " ".join(Path("errors.txt").read_text().split())[-110:] if code else ""
    seconds, gigabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6
    return f"exit {code}, {seconds:.0f} s, {gigabytes:.1f} GB {message}"


def written(name, size):
    """In a process of its own, since a child's peak of memory starts from its parent's."""
    code = f"import json, limits; print(json.dumps(limits.LIMITS[{name!r}][1]({size})))"
    paths = os.pathsep.join([str(HERE), os.environ.get("PYTHONPATH", "")])
    environment = os.environ | {"PYTHONPATH": paths}
    return json.loads(subprocess.check_output([sys.executable, "-c", code], env=environment))


if __name__ == "__main__":
    for name, (limit, _) in LIMITS.items():
        if sys.argv[1:] and not any(word in name for word in sys.argv[1:]):
            continue
        for size in (limit, limit + 1):
            with tempfile.TemporaryDirectory() as folder:
                os.chdir(folder)
                print(f"{name}, {size:,}: {outcome(written(name, size))}", flush=True)
