"""A Pareto front in plain words, for a reader who has only its page."""

from collections.abc import Mapping
from typing import Any

from ...studies.pareto import Front
from ..sections import Section, with_most_rows
from ..wording import counted, duration, number
from .day import MOST_LISTED, describe
from .front import bests, homes_of, risk_caveats
from .operation import money

# For each objective: its name, and what to call the plan that is best in it.
MEASURES = {
    "cost": ("Cost", "cheapest"),
    "robust_time_s": ("Delivery time", "quickest"),
    "risk": ("Risk", "safest"),
    "fleet_cost": ("Fleet cost", "cheapest fleet"),
}
_BALANCED = "best balance"
_FIRST_PLANS = 10


def measure(kpis: Mapping[str, Any], objective: str) -> float:
    """The objective's value, except that the sum of the orders' times becomes their mean."""
    divisor = max(kpis["served"], 1) if objective == "robust_time_s" else 1
    return float(kpis[objective] / divisor)


def figure(front: Front, at: int, objective: str) -> str:
    """One measure of the plan numbered `at`, with its unit."""
    value = measure(front.entries[at - 1].kpis, objective)
    if objective == "risk":
        return number(value)
    return duration(value) if objective == "robust_time_s" else money(front.scenario, value)


def against_the_best(front: Front, at: int, objective: str) -> str:
    best = front.choose(weights={objective: 1})
    own, least = (measure(front.entries[each - 1].kpis, objective) for each in (at, best))
    if own <= least:
        return "no plan has less"
    return f"the least is {figure(front, best, objective)}, in plan {best}"


def roles_of(front: Front, picked: int) -> dict[int, str]:
    """The plans to look at first, by number, with what each stands out for."""
    knee = front.choose()
    roles = {} if picked == knee else {picked: ["picked"]}
    names = (_BALANCED, *(role for _, role in MEASURES.values()))
    for role, at in zip(names, (knee, *bests(front)), strict=True):
        roles.setdefault(at, []).append(role)
    return {at: ", ".join(own) for at, own in roles.items()}


def heading(front: Front) -> Section:
    return Section(front.scenario.name, notes=[f"{describe(front.scenario)}."])


def answer(front: Front, picked: int) -> list[str]:
    """The picked plan, and then what the cheapest and the quickest would change."""
    count = len(front.entries)
    opening = f"Plan {picked} was picked from {count:,} plans."
    if count == 1:
        opening = "One plan was found, and no other that does better in any way."
    elif picked == front.choose():
        opening = f"Of {count:,} plans, plan {picked} best balances cost, speed and risk."
    sentences = [opening, f"It {outline(front, picked)}"]
    cheapest, quickest, *_ = bests(front)
    others = {cheapest: "cheapest", quickest: "quickest"}
    if cheapest == quickest:
        others = {cheapest: "cheapest and quickest"}
    for at, role in others.items():
        if at != picked:
            cost, time = (figure(front, at, name) for name in ("cost", "robust_time_s"))
            late = front.entries[at - 1].kpis["late"]
            ending = f" and {counted(late, 'order')} late" if late else ""
            sentences.append(f"The {role}, plan {at}, costs {cost}, with a time of {time}{ending}.")
    return sentences


def outline(front: Front, at: int) -> str:
    """A sentence about the plan numbered `at`, without its subject."""
    kpis, homes = front.entries[at - 1].kpis, homes_of(front, at)
    cost = figure(front, at, "cost")
    if not kpis["served"]:
        return f"costs {cost}, and delivers nothing."
    fleet = f"{counted(len(homes), 'drone')} from {counted(len(set(homes.values())), 'depot')}"
    on_time = f"{kpis['served'] - kpis['late']:,} of {counted(kpis['orders'], 'order')}"
    return (
        f"costs {cost}, flies {fleet}, and delivers {on_time} on time. "
        f"Its average delivery time is {figure(front, at, 'robust_time_s')} from the day's start."
    )


def plans_table(title: str, front: Front, roles: Mapping[int, str]) -> Section:
    """A row for each plan number in `roles`, which begins with that number."""
    rows = []
    for at, role in roles.items():
        homes = homes_of(front, at)
        counts = front.entries[at - 1].kpis["late"], len(homes), len(set(homes.values()))
        figures = (figure(front, at, objective) for objective in MEASURES)
        rows.append((f"{at} {role}".strip(), *figures, *(f"{count:,}" for count in counts)))
    names = (name.lower() for name, _ in MEASURES.values())
    section = Section(title, rows, header=("plan", *names, "late", "drones", "depots"))
    return with_most_rows(section, _FIRST_PLANS, "--json")


def plan_sections(front: Front, at: int) -> list[Section]:
    """Who flies where in the plan numbered `at`, and what it leaves out."""
    plan, homes = front.entries[at - 1].plan, homes_of(front, at)
    rows = []
    for row in plan.drones:
        place = homes[row.drone]
        for count, trip in enumerate(row.trips, 1):
            end = trip.to or homes[row.drone]
            rows.append((f"{row.drone}, trip {count}", " → ".join([place, *trip.stops, end])))
            place = end
    notes = [f"{row.facility} supplies {row.depot}." for row in plan.supply]
    if others := [name for name in plan.open if name not in homes.values()]:
        notes.append(f"Also open: {', '.join(others)}.")
    if plan.caution:
        notes.append("Drones may fly a longer way round, where that is safer.")
    sections = [Section(f"The routes of plan {at}", rows, [" ".join(notes)] if notes else [])]
    if plan.unserved:
        reasons = [(row.id, row.reason) for row in plan.unserved]
        sections.append(Section(f"Not served ({len(reasons):,})", reasons))
    return [with_most_rows(section, MOST_LISTED, "--json") for section in sections]


def meanings(front: Front) -> Section:
    time = "From the start of the day to an order's delivery, on average."
    if front.scenario.speeds:
        time += " It allows for slow and fast days, and adds a margin for how much they differ."
    words = (
        "Distance, early and late deliveries, the sites opened, the drones used and the goods.",
        time,
        "The chance of harm over the day, weighted by kind, for the drone that has the most.",
        "Energy, recharges, and each flying drone's write-off, upkeep and operator.",
    )
    rows = [(name, meaning) for (name, _), meaning in zip(MEASURES.values(), words, strict=True)]
    notes = [
        "Less is better in all four. No plan here beats another in all of them, so each is a "
        "trade. The best balance is the plan nearest to the least of all four. The figures are "
        "for a day on which nothing goes wrong.",
        *risk_caveats(front.scenario),
    ]
    if "interrupted" in front.run:
        notes.append("The search was interrupted. A longer one may find better plans.")
    return Section("What the figures mean", rows, notes)
