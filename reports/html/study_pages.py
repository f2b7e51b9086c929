"""The reports of the studies. Each opens with its answer, and keeps its method for further down."""

from dataclasses import replace
from typing import Any

from ...studies.benchmark import BenchmarkResult
from ...studies.calibration.result import Calibration
from ...studies.pareto import Front
from ...studies.questions.validate import Validation
from ...studies.site.result import SiteResult
from ...studies.stress.result import StressResult
from ...studies.sweep.result import SweepResult
from ..pictures import fit_errors, fragile_orders, png, spread, sweep_curves
from ..pictures.sites import site_map
from ..pictures.validation import logged_times
from ..sections import Section
from ..summaries.benchmark import benchmark_sections
from ..summaries.calibration import calibration_sections
from ..summaries.plain import has_due_times
from ..summaries.site import site_sections
from ..summaries.stress import side_by_side, stress_answer, stress_sections
from ..summaries.sweep import sweep_sections
from ..summaries.validation import validation_sections
from ..wording import share
from .front_page import front_page
from .page import Tile, page

_MOST_REPLAYS = 4


Study = StressResult | SweepResult | SiteResult | Validation | Calibration | Front | BenchmarkResult


def study_page(result: Study) -> str:
    if isinstance(result, BenchmarkResult):
        table, families = benchmark_sections(result)
        sections = [Section(table.title), replace(table, title="Runs"), replace(families, notes=())]
        return page(sections, {}, verdict=families.notes)
    if isinstance(result, Front):
        return front_page(result, result.choose())
    if isinstance(result, Calibration):
        return _answered(calibration_sections(result), {"errors": png(fit_errors, result)})
    if isinstance(result, SiteResult):
        return _answered(site_sections(result), {"the places tried": png(site_map, result)})
    if isinstance(result, Validation):
        return _answered(validation_sections(result), {"logged times": png(logged_times, result)})
    return _sweep_page(result) if isinstance(result, SweepResult) else _stress_page(result)


def _answered(sections: list[Section], pictures: dict[str, bytes]) -> str:
    """For a summary whose first section's notes are its answer."""
    head, *others = sections
    return page([Section(head.title), *others], pictures, verdict=head.notes)


def _stress_page(result: StressResult) -> str:
    found = result.to_dict()
    runs, (method, *details) = found["runs"], stress_sections(result)
    if "cases" not in found:
        details.insert(0, side_by_side(result.scenario, found))
    worst = {
        f"{run['name']} on its worst day (replication {run['worst']['replication']})": run["name"]
        for run in runs[: 0 if "cases" in found else _MOST_REPLAYS]
    }
    title = f"{found['scenario']}: {'what if' if 'cases' in found else 'a stress test'}"
    about = replace(method, title="How to read this", notes=[*method.notes, f"{method.title}."])
    pictures = {"spread": png(spread, result)}
    if "cases" not in found:
        pictures["fragile orders"] = png(fragile_orders, result)
    tiles = [_tile(run["name"], run["kpis"]["on_time_share"]) for run in runs]
    return page(
        [Section(title), details[0], about, *details[1:]],
        pictures,
        tiles=tiles * has_due_times(result.scenario),
        verdict=stress_answer(result),
        replays={title: result.replay(name) for title, name in worst.items()},
    )


def _sweep_page(result: SweepResult) -> str:
    table, *answers = sweep_sections(result)
    verdict = [row[0] for answer in answers for row in answer.rows]
    if verdict:
        verdict[0] = f"{answers[0].title}: {verdict[0][0].lower()}{verdict[0][1:]}"
    head = Section(f"{result.scenario.name}: {' and '.join(result.varied)}")
    sections = [head, replace(table, title="Each point", notes=[*table.notes, f"{table.title}."])]
    return page(sections, {"sweep": png(sweep_curves, result)}, verdict=verdict)


def _tile(name: str, on_time: dict[str, Any]) -> Tile:
    remark = f"on time on average; {share(on_time['p95'])} or less on one run in 20"
    return Tile(name, share(on_time["mean"]), remark)
