"""The summary of a benchmark."""

from typing import Any

from ...studies.benchmark import BASELINE, BenchmarkResult
from ..sections import Section
from ..wording import number, share


def benchmark_sections(result: BenchmarkResult) -> list[Section]:
    scenarios, days = (result.days[key].nunique() for key in ("scenario", "replication"))
    rows = [_row(row) for row in result.table.reset_index().to_dict("records")]
    rows.append(("unavoidable", *[""] * 5, number(round(result.unavoidable))))
    title = (
        f"Benchmark version {result.version}, {result.split} split: "
        f"{scenarios} made-up scenarios, {days} noisy days each"
    )
    notes = [
        f"The change is in the objective, against {BASELINE} on the same days: the mean over the "
        "scenarios, with its 95% interval. Then come the worst scenario's, and how many are lower.",
        "Unavoidable is the objective if every order flew alone as it came, with no noise.",
    ]
    header = ("run", "objective", "on time", "change, %", "worst", "lower", "no noise")
    return [Section(title, rows, notes, header)]


def _row(row: dict[Any, Any]) -> tuple[str, ...]:
    half = 100 * (row["ci95_high"] - row["change"])
    against = (
        f"{100 * row['change']:+.1f} ± {half:.1f}",
        f"{100 * row['worst_change']:+.0f}",
        str(row["scenarios_better"]),
    )
    return (
        row["run"],
        number(round(row["objective"])),
        share(row["on_time_share"]),
        *(("", "", "") if row["run"] == BASELINE else against),
        number(round(row["nominal_objective"])),
    )
