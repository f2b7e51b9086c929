"""The summary and the files of a comparison of planners."""

import os
from contextlib import ExitStack
from pathlib import Path

from ..scenarios import InputError, replacing
from ..scenarios.files import PathLike
from ..studies.compare.result import Comparison
from .export.spreadsheets import as_csv
from .html.page import page
from .sections import Section, as_text
from .wording import counted, duration, some

JOURNAL = "journal.jsonl"
_FILES = ("runs.csv", "planners.csv", "convergence.png", "gaps.png")


def comparison_summary(result: Comparison) -> str:
    """The text that `skyhaul compare` prints."""
    return as_text(comparison_sections(result))


def comparison_files(out: PathLike) -> list[Path]:
    """Return the paths that a comparison writes in the folder `out`.

    If one exists with no journal beside it, it is not from skyhaul, and an error protects it.
    """
    paths = [Path(out) / name for name in _FILES]
    for path in paths:
        if os.path.exists(path) and not os.path.exists(Path(out, JOURNAL)):
            raise InputError(
                f"{path} is not from an earlier comparison, and would be overwritten. "
                "Choose another folder."
            )
    return paths


def save_comparison(
    result: Comparison, out: PathLike | None = None, *, report: PathLike | None = None
) -> list[Path]:
    """Write the tables and pictures to the folder `out`, and a page to `report`: all or none."""
    from .pictures import png
    from .pictures.gaps import convergence, gap_boxes

    if out is None and report is None:
        raise InputError("Give out, report or both.")
    pictures = {"convergence": png(convergence, result), "gaps": png(gap_boxes, result)}
    files = {}
    if out is not None:
        frames = result.runs, result.table.reset_index()
        tables = map(as_csv, frames)
        for name, content in zip(_FILES, [*tables, *pictures.values()], strict=True):
            files[Path(out) / name] = content
    if report is not None:
        files[Path(report)] = page(comparison_sections(result), pictures).encode()
    with ExitStack() as all_or_none:
        for path, content in files.items():
            all_or_none.enter_context(replacing(path)).write_bytes(content)
    return list(files)


def comparison_sections(result: Comparison) -> list[Section]:
    title = (
        f"{counted(len(result.planners), 'planner')} on "
        f"{counted(len(result.scenarios), 'scenario')}, {counted(len(result.seeds), 'seed')} each"
    )
    gaps = {"mean gap": "mean_gap_pct", "best seed": "best_seed_gap_pct", "worst": "worst_gap_pct"}
    if len(result.seeds) == 1:
        del gaps["best seed"]
    counts = ("wins", "proved", "short", "failures")
    ranked = result.table.sort_values("mean_gap_pct", kind="stable").to_dict("index")
    rows = [
        (
            str(label),
            *(f"{row[column]:.2f}%" for column in gaps.values()),
            *(f"{row[column]:,}" for column in counts),
            duration(row["mean_s"]),
        )
        for label, row in ranked.items()
    ]
    table = Section(title, rows, _legend(result), ("planner", *gaps, *counts, "mean time"))
    return [table, *_failures(result)]


def _legend(result: Comparison) -> list[str]:
    best = "the given optimum" if result.optima else "the best plan found"
    if 0 < len(result.optima) < len(result.scenarios):
        best += " or else the best plan found"
    notes = [
        f"A gap is (f - best) / f, where best is {best}. A run wins if it matches that. It counts "
        "as 100% if it gives no plan (a failure) or serves fewer orders (short)."
    ]
    if beaten := list(result.runs["scenario"][result.runs["gap_pct"] < 0].unique()):
        notes.append(f"The given optimum is beaten on {some(beaten)}, so it is not one.")
    return notes


def _failures(result: Comparison) -> list[Section]:
    failed = result.runs[result.runs["failure"].notna()]
    notes = [
        f"{label}, on {some(list(own['scenario'].unique()))}. The first: {own['failure'].iloc[0]}"
        for label, own in failed.groupby("planner", sort=False)
    ]
    return [Section("Failures", notes=notes)] if notes else []
