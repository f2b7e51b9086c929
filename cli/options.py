"""The arguments and options that commands share."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..scenarios import InputError, bundled
from ..scenarios.errors import show

_POLICY = (
    "auto, replan, fifo, earliest-due, nearest, insertion, insertion-lazy, "
    "a trained agent's file, or your own FILE.py"
)

ScenarioName = Annotated[
    str,
    Argument(metavar="SCENARIO", help=f"A JSON or TOML file, or one of: {', '.join(bundled())}."),
]
Orders = Annotated[
    str | None, Option(metavar="FILE", help="A CSV or XLSX file that replaces the orders.")
]
PlanFile = Annotated[str | None, Option("--plan", metavar="FILE", help="A saved plan.")]
PlanFiles = Annotated[
    list[str] | None, Option("--plan", metavar="FILE", help="A saved plan. Repeatable.")
]
Policy = Annotated[str | None, Option(metavar="NAME", help=f"{_POLICY}.")]
Policies = Annotated[
    list[str] | None, Option("--policy", metavar="NAME", help=f"{_POLICY}. Repeatable.")
]
Rescue = Annotated[
    str | None, Option(metavar="POLICY", help="It takes over the orders that a plan strands.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]
JournalFile = Annotated[
    Path | None, Option("--journal", metavar="FILE", help="Keep finished days here, and resume.")
]
Planner = Annotated[str | None, Option(metavar="NAME", help="A planner, or your own FILE.py.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="A setting of the planner. Repeatable."),
]
Seconds = Annotated[
    float | None, Option(metavar="S", help="Time limit, without reading and compiling.")
]
Iterations = Annotated[
    int | None, Option(metavar="N", help="Search steps. These give the same plan on every run.")
]
Seed = Annotated[int, Option(metavar="N", help="Fixes every random choice.")]
Workers = Annotated[int | None, Option(metavar="N", help="Threads. Left out, one for each core.")]
Engine = Annotated[str, Option(metavar="fast|simpy", help="Both give the same day.")]
Replications = Annotated[int, Option(metavar="N", help="The number of random days.")]
Drones = Annotated[int | None, Option(metavar="N", help="The number of drones.")]
Folder = Annotated[
    Path | None, Option("--out", metavar="DIR", help="Write the tables, plan and pictures here.")
]
ScenarioOut = Annotated[
    Path | None,
    Option("--out", metavar="FILE", help="The scenario's JSON file. Left out, a new one here."),
]
Report = Annotated[Path | None, Option(metavar="FILE", help="Write one self-contained HTML page.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object in place of the summary.")]


Columns = Annotated[
    list[str] | None,
    Option("--column", metavar="HEADER=KEY", help="What a column holds. Repeatable."),
]
Sheet = Annotated[str | None, Option(metavar="NAME", help="A workbook's sheet.")]
DecimalMark = Annotated[str | None, Option(metavar=".|,", help="The decimal mark.")]
Dates = Annotated[str | None, Option(metavar="ORDER", help="day-first or month-first.")]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="A CSV file's, such as cp1252. Left out, UTF-8.")
]
By = Annotated[
    str | None,
    Option(metavar="KEYS", help="Group the orders by any of day,hour,distance,class,depot."),
]
Robust = Annotated[
    str | None, Option(metavar="mean|cvar", help="Plan for random days: the mean, or the worst.")
]
Precision = Annotated[
    float | None, Option(metavar="SHARE", help="Add days until each mean is known this well.")
]
PrecisionKpi = Annotated[str, Option("--kpi", metavar="NAME", help="The KPI of --precision.")]
MostReplications = Annotated[
    int | None, Option(metavar="N", help="Random days: 200, or the most for --precision.")
]
DaysOut = Annotated[
    Path | None, Option(metavar="FILE.csv", help="Write the KPIs of each run on each day.")
]


def parsed_columns(pairs: list[str] | None) -> dict[str, str]:
    mapping = {}
    for pair in pairs or ():
        header, equals, key = pair.rpartition("=")
        if not equals:
            raise InputError(f"--column {show(pair)}: write HEADER=KEY.")
        mapping[header.strip()] = key.strip()
    return mapping


def parsed_settings(pairs: list[str] | None, option: str = "--set") -> dict[str, Any]:
    """Parse the KEY=VALUE pairs of a repeatable option, whose name is for error messages."""
    settings: dict[str, Any] = {}
    for pair in pairs or ():
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not key or not equals:
            raise InputError(f"{option} {show(pair)}: write KEY=VALUE.")
        if key in settings:
            raise InputError(f"{option} gives {key} twice. Keep one.")
        settings[key] = parsed_value(text)
    return settings


def parsed_value(text: str) -> Any:
    """JSON where it can be (3, 0.5, true, a list), and otherwise text."""
    try:
        return json.loads(text)
    except ValueError:
        return text
