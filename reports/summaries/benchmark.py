"""The summary of a benchmark."""

from typing import Any

from ...studies.benchmark import BASELINE, BUILT_IN, BenchmarkResult
from ..sections import Section
from ..wording import number, share


def benchmark_sections(result: BenchmarkResult) -> list[Section]:
    scenarios, days = (result.days[key].nunique() for key in ("scenario", "replication"))
    runs = result.table.reset_index().to_dict("records")
    rows = [_row(row) for row in runs]
    rows.append(("unavoidable", *[""] * 5, number(round(result.unavoidable))))
    title = (
        f"Benchmark version {result.version}, {result.split} split: "
        f"{scenarios} made-up scenarios, {days} noisy days each"
    )
    notes = [
        f"The change is in the objective, against {BASELINE} on the same days: the mean over the "
        "scenarios, with its 95% interval. Worst is the highest change on any scenario, and wins "
        "counts those on which it is below zero.",
        "Nominal is the objective with no noise. Unavoidable is that objective if every order flew "
        "alone as it came.",
    ]
    header = ("run", "objective", "on time", "change, %", "worst", "wins", "nominal")
    own = [row for row in runs if row["run"] not in BUILT_IN]
    families = result.families[["auto", *(row["run"] for row in own)]]
    by_family = [
        (str(family), *(f"{100 * change:+.0f}" for change in changes))
        for family, changes in families.iterrows()
    ]
    return [
        Section(title, rows, notes, header),
        Section(
            "The change by family, %", by_family, list(map(_verdict, own)), ("family", *families)
        ),
    ]


def _verdict(row: dict[Any, Any]) -> str:
    return (
        f"The objective of {row['run']} is {100 * row['change']:+.1f}% "
        f"± {100 * (row['ci95_high'] - row['change']):.1f} against {BASELINE}, and "
        f"{100 * row['change_against_auto']:+.1f}% ± {100 * row['half_width_against_auto']:.1f} "
        "against auto."
    )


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
