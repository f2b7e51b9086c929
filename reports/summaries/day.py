"""The summary of one day."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...planners.policies.simple import RULES
from ...scenarios import Scenario
from ...sim.jit.records import NONE
from ...sim.results.delays import causes_in
from ...sim.results.groups import grouped
from ...sim.results.result import PlannerRun, Result
from ...sim.results.trucks import truck_totals
from ...sim.state.day import OrderStatus
from ...sim.state.world import By
from ..sections import Section, with_most_rows
from ..wording import counted, duration, energy, hours, length, number, share, some
from .advice import WHAT_HELPS, Advice, advice_section, advice_sentence
from .groups import group_sections, worst_period
from .operation import harm, operating_figures, operating_sections
from .plain import NO_DUE_TIMES, has_due_times

MOST_LISTED = 8
MOST_TRUCKS = 20
WHY_LATE = "Why orders were late"

# What each cause of delay means
BOTTLENECKS = {
    "released too late": "orders are released too close to their due time for even a direct trip",
    "no free drone": "orders wait because every drone that could carry them is busy",
    "bay queue": "vehicles queue for a loading bay",
    "pad queue": "drones queue to recharge",
    "no charged battery": "drones wait for a spare battery to finish charging",
    "pilot queue": "drones wait for a pilot",
    "closed": "orders wait for opening hours or for a shift to start",
    "flying": "parcels spend too long on board, behind other stops",
    "disruptions": "vehicles wait out the weather, outages and repairs, or deliveries fail",
    "no free truck": "orders wait at the depot for a truck, or for the rest of its load",
    "driving": "parcels spend too long on the road, behind other stops",
    "no free courier": "orders wait for a courier to finish other trips",
    "outsourced": "the outside carrier brings orders late",
}
_COMPARED = ("truck_alone_", "with_drones_")  # the details of the saving
_FAILURES = {
    "diversions": "diversion",
    "forced_landings": "forced landing",
    "groundings": "grounding",
    "breakdowns": "breakdown",
    "failed_attempts": "failed attempt",
}


def day_sections(result: Result, advice: Advice | None) -> list[Section]:
    by = {key: grouped(result._day, key) for key in result._by}
    found = [
        Section(f"{result.scenario.name}: {describe(result.scenario)}", _figures(result)),
        _trucks(result) if result.scenario.trucks else None,
        *operating_sections(result),
        _planner(result.planner, result) if result.planner else None,
        reasons_section("Unserved", result.unserved),
        listed_section("Violations", [entry["message"] for entry in result.violations]),
        *group_sections(result.scenario, by),
        _delays(result, advice),
        advice_section(result, advice) or _no_advice(result, advice),
    ]
    return [section for section in found if section is not None]


def describe(scenario: Scenario) -> str:
    sizes = {
        "drone": sum(len(row.ids) for row in scenario.drones),
        "courier": sum(len(row.ids) for row in scenario.couriers),
        "truck": sum(len(row.ids) for row in scenario.trucks),
        "pilot": sum(len(row.ids) for row in scenario.pilots),
        "depot": len(scenario.depots),
        "station": len(scenario.stations),
        "place": len(scenario.places),
    }
    parts = [counted(size, noun) for noun, size in sizes.items() if size]
    return ", ".join([counted(len(scenario.orders), "order"), *parts])


def reasons_section(title: str, reasons: dict[str, str]) -> Section | None:
    """Orders that share a reason share a line."""
    groups = defaultdict(list)
    for order, reason in reasons.items():
        groups[reason].append(order)
    largest_first = sorted(groups.items(), key=lambda group: -len(group[1]))
    lines = [f"{some(orders)}: {reason}" for reason, orders in largest_first]
    return listed_section(f"{title} ({len(reasons):,})", lines)


def listed_section(title: str, lines: list[str]) -> Section | None:
    section = Section(title, [[line] for line in lines])
    return with_most_rows(section, MOST_LISTED, "--json") if lines else None


def _figures(result: Result) -> list[tuple[str, str]]:
    kpis, scenario = result.kpis, result.scenario
    on_time = kpis["served"] - kpis["late"]
    wanted = kpis["orders"] - kpis["cancelled"]
    end_s = kpis["makespan_s"]
    cancelled = f", of which {kpis['cancelled']:,} cancelled" if kpis["cancelled"] else ""
    late = f"{kpis['late']:,}"
    if kpis["late"]:
        late += f", by {duration(sum(result.delay_causes.values()) / kpis['late'])} on average"
    travel = f"{length(kpis['distance_m'])} flown in {counted(kpis['trips'], 'trip')}"
    if scenario.couriers:
        travel = f"{length(kpis['distance_m'])} flown and {length(kpis['driven_m'])} driven"
        travel += f" in {counted(kpis['trips'], 'trip')}"
    elif scenario.trucks:
        travel += f", {length(kpis['driven_m'])} driven"
    failures = [counted(kpis[kpi], noun) for kpi, noun in _FAILURES.items() if kpis[kpi]]
    is_network = scenario.costs or scenario.speeds or scenario.has_risk or scenario.facilities
    punctuality = [
        ("On time", f"{on_time:,} of {wanted:,} ({share(kpis['on_time_share'])})"),
        ("Late", late),
    ]
    if scenario.orders and not has_due_times(scenario):
        punctuality = [("Served", f"{kpis['served']:,} of {wanted:,}; {NO_DUE_TIMES}")]
    rows = [
        ("Run", describe_run(result)),
        *punctuality,
        ("Unserved", f"{kpis['unserved']:,}{cancelled}"),
        ("Violations", f"{len(result.violations):,}"),
        ("Energy", energy(kpis["energy_wh"])),
        ("Distance", travel),
    ]
    if kpis["early_s"] > 0:
        hint = (
            "" if "early_s" in scenario.weights or scenario.costs else "; weigh early_s to avoid it"
        )
        rows.insert(1 + len(punctuality), ("Early", f"by {duration(kpis['early_s'])} in all{hint}"))
    if scenario.couriers and scenario.drones:
        rows.append(("Served by", _servers(result)))
    if scenario.fallback is not None:
        rows.append(("Outsourced", f"{kpis['outsourced']:,}"))
    if failures:
        rows.append(("Failures", ", ".join(failures)))
    if warnings := harm(result):
        rows.append(("Warning", "; ".join(warnings)))
    rows += operating_figures(result)
    if is_network or "cost" in scenario.weights:
        rows.append(("Network", _network(result)))
    rows.append((end_label(result), f"{scenario.clock(end_s)}, after {duration(end_s)}"))
    rows.append(("Objective", f"{number(kpis['objective'])} ({_objective(result)})"))
    return rows


def _servers(result: Result) -> str:
    day = result._day
    servers = day.outcomes["vehicle"][day.outcomes["status"] == OrderStatus.SERVED]
    counts = Counter(day.world.vehicles["by"][servers[servers != NONE]].tolist())
    return ", ".join(f"{By(by).name.lower()}s {count:,}" for by, count in sorted(counts.items()))


def _trucks(result: Result) -> Section:
    rows = [
        (
            truck.id,
            hours(truck.working_s),
            length(truck.driven_m),
            f"{truck.served:,}",
            f"{truck.served_by_drones:,}",
        )
        for truck in truck_totals(result._day)
    ]
    header = ("truck", "hours", "driven", "by driver", "by drone")
    return with_most_rows(Section("Trucks", rows, header=header), MOST_TRUCKS, "--json")


def end_label(result: Result) -> str:
    """What to call the time when the last vehicle stops."""
    lost = int(np.count_nonzero(result._day.vehicles["failure"]))
    return f"Over, {counted(lost, 'drone')} lost" if lost else "All home"


def describe_run(result: Result) -> str:
    run = result.run
    who = f"policy {run['policy']}" if "policy" in run else "a given plan"
    if result.planner is not None:
        who = f"planner {result.planner.name}"
    if "rescue" in run:
        who += f" with {run['rescue']} for stranded orders"
    randomness = "nominal times"
    if "seed" in run and result.scenario.uncertainty.model_fields_set:
        randomness = f"seed {run['seed']}, replication {run['replication']}"
    return f"{who}, {run['engine']} engine, {randomness}"


def _network(result: Result) -> str:
    kpis = result.kpis
    return (
        f"cost {number(kpis['cost'])}, robust time {number(kpis['robust_time_s'])} s, "
        f"risk {number(kpis['risk'])}, fleet cost {number(kpis['fleet_cost'])}"
    )


def _objective(result: Result) -> str:
    scenario = result.scenario
    terms = [kpi if size == 1 else f"{size:g} x {kpi}" for kpi, size in scenario.weights.items()]
    if result.kpis["unserved"] > result.kpis["cancelled"]:
        if scenario.has_own_penalties:
            terms.append("the penalty of each unserved order")
        else:
            terms.append(f"{number(scenario.unserved_penalty)} for each unserved order")
    return " + ".join(terms)


def _planner(planner: PlannerRun, result: Result) -> Section:
    details = dict(planner.details)
    rows = [("Search time", duration(planner.seconds))]
    rows.append(("Optimal", "yes, proved" if planner.proved else "not proved"))
    if planner.bound is not None:
        rows.append(("Bound", number(planner.bound)))
    notes = []
    if details.pop("interrupted", False):
        notes.append("The search was interrupted. This is the best plan that it had found.")
    if details.pop("cut_short", False):
        notes.append(
            "The planner had no time to finish a plan of its own, so this one is a quick one. "
            "Give it more --seconds."
        )
    if "truck_alone_objective" in details:
        notes.append(_saving_over_trucks_alone(result, details))
        details = {key: each for key, each in details.items() if not key.startswith(_COMPARED)}
    if robust := details.pop("robust", None):
        notes.append(_robust_gain(robust))
    for key, value in details.items():
        if isinstance(value, str | int | float):
            text = str(value) if isinstance(value, str | bool) else number(value)
            rows.append((key.replace("_", " ").capitalize(), text))
    return Section(f"Planner {planner.name}", rows, notes)


def _robust_gain(found: Mapping[str, Any]) -> str:
    measure = "mean objective" + (" of the worst day in 20" if found["measure"] == "cvar" else "")
    before, after = found["nominal_plan"], found["robust_plan"]
    text = (
        f"On {found['fresh_days']:,} fresh days, the {measure} is {number(after)}, against "
        f"{number(before)} for the nominal plan."
    )
    if "ci95" not in found["gain"]:
        return f"{text} There was no time for enough days to tell whether that is a gain."
    low, high = found["gain"]["ci95"]
    if low <= 0 or before == 0:
        return f"{text} That is no clear gain."
    shares = (
        f"{share(1 - after / before)} (95% interval: {low / before:.1%} to {high / before:.1%})"
    )
    return f"{text} That is a gain of {shares}."


def _saving_over_trucks_alone(result: Result, details: Mapping[str, Any]) -> str:
    """Both sides are the planner's nominal days, whichever day `result` is.

    Penalties are left out, since they would swamp the comparison.
    """

    def without_penalty(side: str) -> float:
        penalty = details[f"{side}_unserved"] * result.scenario.unserved_penalty
        return float(details[f"{side}_objective"] - details.get(f"{side}_penalty", penalty))

    is_one = sum(len(row.ids) for row in result.scenario.trucks) == 1
    trucks = "truck alone" if is_one else "trucks alone"
    when = "" if result.run["nominal"] else " at nominal times"
    if missed := details["truck_alone_unserved"] - details["with_drones_unserved"]:
        orders = counted(abs(missed), "more order" if missed > 0 else "fewer order")
        return f"The {trucks} would leave {orders} unserved{when}."
    ours, alone = without_penalty("with_drones"), without_penalty("truck_alone")
    if alone <= 0 or math.isclose(ours, alone):
        return f"The {trucks} would do as well{when}."
    saving = 1 - ours / alone
    verdict = f"save {share(saving)}" if saving >= 0 else f"add {share(-saving)}"
    return (
        f"The drones {verdict} against the {trucks}{when}: "
        f"an objective of {number(ours)}, against {number(alone)}."
    )


def meaning_of(result: Result, bottleneck: str) -> str:
    meaning, kpis = BOTTLENECKS[bottleneck], result.kpis
    grounded, outsourced = 1 - kpis["availability"], kpis["outsourced"] / max(kpis["orders"], 1)
    if bottleneck == "outsourced" and grounded > outsourced / 2:
        meaning += f", and the weather grounds the drones for {share(grounded)} of their time"
    return meaning


def _no_advice(result: Result, advice: Advice | None) -> Section | None:
    """Where it was asked for, and no other section says so."""
    if "advice" not in vars(result) or result.bottleneck:
        return None
    return Section(WHAT_HELPS, notes=[advice_sentence(result, advice)])


def _delays(result: Result, advice: Advice | None) -> Section | None:
    causes = {cause: round(delay_s, 6) for cause, delay_s in result.delay_causes.items()}
    bottleneck = result.bottleneck
    total_s = sum(causes.values())
    if bottleneck is None or total_s <= 0:
        return None
    possible = causes_in(result.scenario)
    rows = [
        (cause, duration(delay_s), share(delay_s / total_s))
        for cause, delay_s in sorted(causes.items(), key=lambda entry: -entry[1])
        if delay_s > 0 or cause in possible
    ]
    notes = [f"Bottleneck: {bottleneck}. {meaning_of(result, bottleneck).capitalize()}."]
    notes += filter(None, [worst_period(result), advice_sentence(result, advice)])
    has_tried_auto = "advice" in vars(result) or any(not each["change"] for each in advice or ())
    if result.run.get("policy") in RULES and not has_tried_auto:
        notes.append("--advice also measures --policy auto, which weighs the whole fleet.")
    return Section(WHY_LATE, rows, notes, header=("cause", "delay", "share"))
