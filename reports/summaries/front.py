"""The summary of a Pareto front."""

from collections.abc import Mapping

from ...planners.network.archive import OBJECTIVES
from ...scenarios import Scenario
from ...studies.pareto import Front
from ..sections import Section
from ..wording import counted, number, some
from .day import describe, reasons_section
from .risk import ILLUSTRATIVE, NO_ASSESSMENT

_BESTS = ("cheapest", "quickest", "safest", "cheapest fleet")


def front_sections(front: Front, picked: int) -> list[Section]:
    """Summarise the front, and the design of the plan numbered `picked`, counting from 1."""
    scenario, plan = front.scenario, front.entries[picked - 1].plan
    roles = {picked: ["picked"]}
    for role, at in zip(("knee", *_BESTS), (front.choose(), *bests(front)), strict=True):
        roles.setdefault(at, []).append(role)
    sections = [
        Section(
            f"{scenario.name}: {describe(scenario)}", search_rows(front), risk_caveats(scenario)
        ),
        _plans(
            "Plans to look at first", front, {at: ", ".join(role) for at, role in roles.items()}
        ),
        _design(front, picked),
        reasons_section("Unserved", {row.id: row.reason for row in plan.unserved}),
    ]
    return [section for section in sections if section is not None]


def search_rows(front: Front) -> list[tuple[str, str]]:
    rows = [("Front", counted(len(front.entries), "plan"))]
    if run := front.run:
        effort = f"{run['generations']:,} generations, {run['evaluations']:,} plans tried"
        if "interrupted" in run:
            effort += ", interrupted"
        rows.append(("Search", f"{run['seconds']:.1f} s, {effort}"))
    return rows


def risk_caveats(scenario: Scenario) -> list[str]:
    is_made_up = scenario.has_risk and not (scenario.risk and scenario.risk.network)
    return [f"{ILLUSTRATIVE} {NO_ASSESSMENT}"] if is_made_up else []


def bests(front: Front) -> list[int]:
    """The number of the plan that is best in each objective."""
    return [front.choose(weights={name: 1}) for name in OBJECTIVES]


def _plans(title: str, front: Front, roles: Mapping[int, str]) -> Section:
    """Return a table with a row for each plan number in `roles`, labelled with its role."""
    rows = []
    for at, role in roles.items():
        plan, kpis = front.entries[at - 1]
        counts = len(plan.drones), len(set(homes_of(front, at).values())), kpis["late"]
        values = (number(kpis[name]) for name in OBJECTIVES)
        rows.append((f"{at} {role}".strip(), *values, *map(str, counts)))
    return Section(title, rows, header=("plan", *OBJECTIVES, "drones", "depots", "late"))


def homes_of(front: Front, at: int) -> dict[str, str]:
    """Return the depot of each drone that the plan numbered `at` uses."""
    first = front.scenario.depots[0].id
    usual = {name: row.depot or first for row in front.scenario.drones for name in row.ids}
    return {row.drone: row.depot or usual[row.drone] for row in front.entries[at - 1].plan.drones}


def _design(front: Front, picked: int) -> Section:
    plan = front.entries[picked - 1].plan
    homes = homes_of(front, picked)
    rows = []
    supply = {row.depot: row.facility for row in plan.supply}
    for depot in sorted(set(homes.values())):
        drones = some([drone for drone, home in homes.items() if home == depot], 6)
        supplier = f"; supplied by {supply[depot]}" if depot in supply else ""
        rows.append((depot, drones + supplier))
    if stations := [name for name in plan.open if name not in homes.values()]:
        rows.append(("Also open", some(stations, 6)))
    if plan.caution:
        rows.append(("Caution", f"{plan.caution:g}, so legs may take longer, safer ways"))
    return Section(f"Plan {picked}", rows)
