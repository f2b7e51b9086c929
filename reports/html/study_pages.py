"""The reports of a stress test, a sweep, a front and a calibration."""

from typing import Any

from ...studies.calibration.result import Calibration
from ...studies.pareto import Front
from ...studies.stress.result import StressResult
from ...studies.sweep.result import SweepResult
from ..pictures import fit_errors, fragile_orders, png, spread, sweep_curves
from ..sections import Section
from ..summaries.calibration import calibration_sections
from ..summaries.stress import stress_sections, verdict_on
from ..summaries.sweep import sweep_sections
from ..wording import share
from .front_page import front_page
from .page import Tile, page

_MOST_REPLAYS = 4


def study_page(result: StressResult | SweepResult | Calibration | Front) -> str:
    if isinstance(result, Front):
        return front_page(result, result.choose())
    if isinstance(result, Calibration):
        return page(calibration_sections(result), {"errors": png(fit_errors, result)})
    return _sweep_page(result) if isinstance(result, SweepResult) else _stress_page(result)


def _stress_page(result: StressResult) -> str:
    found = result.to_dict()
    runs = found["runs"]
    worst = {
        f"{run['name']} on its worst day (replication {run['worst']['replication']})": run["name"]
        for run in runs[:_MOST_REPLAYS]
    }
    return page(
        stress_sections(result),
        {"spread": png(spread, result), "fragile orders": png(fragile_orders, result)},
        tiles=[_tile(run["name"], run["kpis"]["on_time_share"]) for run in runs],
        verdict=[text for entry in found["differences"] for text in verdict_on(entry)],
        replays={title: result.replay(name) for title, name in worst.items()},
    )


def _sweep_page(result: SweepResult) -> str:
    table, *answers = sweep_sections(result)
    head = Section(table.title)
    points = Section("Each point", table.rows, table.notes, table.header)
    verdict = []
    for answer in answers:
        verdict.append(f"{answer.title}:")
        verdict += [row[0] for row in answer.rows]
    return page([head, points], {"sweep": png(sweep_curves, result)}, verdict=verdict)


def _tile(name: str, on_time: dict[str, Any]) -> Tile:
    remark = f"on time on average; {share(on_time['p95'])} or less on one day in 20"
    return Tile(name, share(on_time["mean"]), remark)
