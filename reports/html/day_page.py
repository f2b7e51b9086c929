"""The HTML report of one day: headline figures, the bottleneck, the replay and the tables."""

from dataclasses import replace

from ...sim.results.result import Result
from ..sections import Section, with_most_rows
from ..sorties import sorties
from ..summaries.day import (
    WHY_LATE,
    day_sections,
    describe,
    describe_run,
    end_label,
    meaning_and_remedy,
)
from ..summaries.operation import harm, money
from ..wording import counted, duration, energy, length, share, some, without_seconds
from .page import Tile, page

_MOST_SORTIES = 200


def day_page(result: Result) -> str:
    figures, *details = day_sections(result)
    about = f"{describe(result.scenario)}. Run with {describe_run(result)}."
    sections = [
        Section(result.scenario.name, notes=[about]),
        *(_without_verdict(section) for section in details),
        Section("All figures", figures.rows),
    ]
    if table := _sorties(result):
        sections.append(table)
    replays = {"The day, replayed": result}
    return page(sections, {}, tiles=_tiles(result), verdict=_verdict(result), replays=replays)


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
    cancelled = f"{kpis['cancelled']:,} of them cancelled" if kpis["cancelled"] else ""
    trips = f"in {counted(kpis['trips'], 'trip')}"
    if result.scenario.trucks or result.scenario.couriers:
        trips += f"; {length(kpis['driven_m'])} driven"
    each = f"{energy(kpis['energy_wh'] / kpis['served'])} an order" if kpis["served"] else ""
    end = without_seconds(result.scenario.clock(kpis["makespan_s"]))
    tiles = [
        Tile("On time", share(kpis["on_time_share"]), on_time),
        Tile("Late", f"{late:,}", delay),
        Tile("Not served", f"{kpis['unserved']:,}", cancelled),
        Tile("Flown", length(kpis["distance_m"]), trips),
        Tile("Energy", energy(kpis["energy_wh"]), each),
        Tile(end_label(result), end, f"after {duration(kpis['makespan_s'])}"),
    ]
    if result.scenario.has_prices:
        whole, each = (
            money(result.scenario, kpis[key]) for key in ("total_cost", "cost_per_delivery")
        )
        tiles.insert(1, Tile("A delivery", each if kpis["served"] else "-", f"{whole} in all"))
    if result._months:
        tiles.insert(1, Tile("Flyable", share(kpis["availability"]), "of the working time"))
    return tiles


def _verdict(result: Result) -> list[str]:
    causes, bottleneck = result.delay_causes, result.bottleneck
    sentences = ["No order was late, so there is no bottleneck."]
    if bottleneck is not None:
        meaning, remedy = meaning_and_remedy(result, bottleneck)
        part = share(causes[bottleneck] / sum(causes.values()))
        sentences = [f"Bottleneck: {meaning}.", f"That caused {part} of the delay. Try {remedy}."]
    if missed := result.kpis["unserved"] - result.kpis["cancelled"]:
        sentences.append(f"{counted(missed, 'order')} could not be served: the reasons are below.")
    if warnings := harm(result):
        sentences.append(f"Warning: {'; '.join(warnings)}.")
    if result.violations:
        sentences.append(f"The day missed {counted(len(result.violations), 'hard time limit')}.")
    return sentences
