"""The HTML report of one day: headline figures, the bottleneck, the replay and the tables."""

from dataclasses import replace
from typing import Any

from ...sim.results.groups import grouped
from ...sim.results.result import Result
from ...studies.questions.advice import unasked_advice
from ..sections import Section, with_most_rows
from ..sorties import sorties
from ..summaries.advice import WHAT_HELPS, Advice, advice_sentence
from ..summaries.day import (
    MOST_LISTED,
    WHY_LATE,
    day_sections,
    describe,
    describe_run,
    end_label,
    meaning_of,
)
from ..summaries.groups import group_sections, worst_period
from ..summaries.operation import harm, money
from ..summaries.plain import NO_DUE_TIMES, has_due_times, objective_sentence
from ..wording import counted, dated_clock, duration, energy, length, share, some
from .page import Tile, page

_MOST_SORTIES = 200


def day_page(result: Result) -> str:
    advice = unasked_advice(result, tries_auto=True)
    figures, *details = day_sections(result, advice)
    details.sort(key=lambda section: section.title != WHAT_HELPS)
    about = f"{describe(result.scenario)}. Run with {describe_run(result)}."
    sections = [
        Section(result.scenario.name, notes=[about]),
        *(_without_verdict(section) for section in details),
        *group_sections(result.scenario, _usual_groups(result)),
        Section("All figures", figures.rows, [objective_sentence(result.scenario)]),
    ]
    if result.unserved:
        every = Section("Each order that was not served", list(result.unserved.items()))
        sections.append(with_most_rows(every, MOST_LISTED, "--out"))
    if table := _sorties(result):
        sections.append(table)
    replays = {"The day, replayed": result}
    return page(
        sections, {}, tiles=_tiles(result), verdict=_verdict(result, advice), replays=replays
    )


def _usual_groups(result: Result) -> dict[str, list[dict[str, Any]]]:
    """By day, for a run of several, unless the user has chosen the groups."""
    days = [] if result._by else grouped(result._day, "day")
    return {"day": days} if len(days) > 1 else {}


def _without_verdict(section: Section) -> Section:
    """The page opens with the bottleneck, so the table of causes need not end with it."""
    return replace(section, notes=()) if section.title == WHY_LATE else section


def _sorties(result: Result) -> Section | None:
    def when(place: str | None, time_s: float | None) -> str:
        return "never" if time_s is None else f"{place}, {result.scenario.clock(time_s)}"

    rows = [
        (
            sortie.drone,
            sortie.truck,
            when(sortie.launch_place, sortie.launch_s),
            some(sortie.stops),
            when(sortie.recovery_place, sortie.recovery_s),
            length(sortie.distance_m),
            duration(sortie.hover_s),
        )
        for sortie in sorties(result._day)
    ]
    header = ("drone", "truck", "launched", "stops", "recovered", "flown", "hovering")
    section = Section("Sorties", rows, header=header)
    return with_most_rows(section, _MOST_SORTIES, "--out") if rows else None


def _tiles(result: Result) -> list[Tile]:
    kpis, late = result.kpis, result.kpis["late"]
    on_time = f"{kpis['served'] - late:,} of {counted(kpis['orders'] - kpis['cancelled'], 'order')}"
    delay = f"by {duration(sum(result.delay_causes.values()) / late)} on average" if late else ""
    cancelled = f"and {kpis['cancelled']:,} cancelled" if kpis["cancelled"] else ""
    trips = f"in {counted(kpis['trips'], 'trip')}"
    if result.scenario.trucks or result.scenario.couriers:
        trips += f"; {length(kpis['driven_m'])} driven"
    each = f"{energy(kpis['energy_wh'] / kpis['served'])} an order" if kpis["served"] else ""
    date, _, end = dated_clock(result.scenario, kpis["makespan_s"]).rpartition(" ")
    tiles = [
        Tile("On time", share(kpis["on_time_share"]), on_time),
        Tile("Late", f"{late:,}", delay),
        Tile("Not served", f"{kpis['unserved'] - kpis['cancelled']:,}", cancelled),
        Tile("Flown", length(kpis["distance_m"]), trips),
        Tile("Energy", energy(kpis["energy_wh"]), each),
        Tile(end_label(result), end, f"{date} after {duration(kpis['makespan_s'])}".strip()),
    ]
    if not has_due_times(result.scenario):
        tiles[:2] = [Tile("Served", on_time, "with no due times")]
    if result.scenario.has_prices:
        whole, each = (
            money(result.scenario, kpis[key]) for key in ("total_cost", "cost_per_delivery")
        )
        tiles.insert(1, Tile("A delivery", each if kpis["served"] else "-", f"{whole} in all"))
    if result._months:
        tiles.insert(1, Tile("Flyable", share(kpis["availability"]), "of the working time"))
    return tiles


def _answer(result: Result) -> str:
    kpis, scenario = result.kpis, result.scenario
    wanted = counted(kpis["orders"] - kpis["cancelled"], "order")
    answer = f"{kpis['served']:,} of {wanted} were served"
    if has_due_times(scenario):
        answer = f"{kpis['served'] - kpis['late']:,} of {wanted} were on time"
        answer += f" ({share(kpis['on_time_share'])})"
    if scenario.has_prices and kpis["served"]:
        answer += f", at {money(scenario, kpis['cost_per_delivery'])} a delivery"
    return f"{answer}." if has_due_times(scenario) else f"{answer}; {NO_DUE_TIMES}."


def _verdict(result: Result, advice: Advice | None) -> list[str]:
    causes, bottleneck, sentences = result.delay_causes, result.bottleneck, [_answer(result)]
    sentences += filter(None, [worst_period(result)])
    if bottleneck is not None:
        part = share(causes[bottleneck] / sum(causes.values()))
        sentences.append(f"Bottleneck: {meaning_of(result, bottleneck)}, for {part} of the delay.")
    if bottleneck is not None or advice is not None:
        sentences.append(advice_sentence(result, advice))
    if missed := result.kpis["unserved"] - result.kpis["cancelled"]:
        sentences.append(f"{counted(missed, 'order')} could not be served: the reasons are below.")
    if warnings := harm(result):
        sentences.append(f"Warning: {'; '.join(warnings)}.")
    if result.violations:
        sentences.append(f"The day missed {counted(len(result.violations), 'hard time limit')}.")
    return sentences
