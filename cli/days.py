"""Steps that commands share: planning with a progress bar, and saving and showing a day."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..scenarios import InputError, Scenario
from .console import progress_bar, show, tell
from .outputs import as_output, will_write
from .outputs.kinds import REPORT, RESULT

if TYPE_CHECKING:
    from ..sim.results.result import Result


def plan_with_progress(scenario: Scenario, planner: str | None, **options: Any) -> "Result":
    """`skyhaul.plan`, with a progress bar."""
    from ..reports.wording import number
    from ..studies.plan import plan

    with progress_bar("Planning") as update:

        def progress(share: float, best: float | None) -> None:
            update(share, "" if best is None else f"best {number(best)}")

        return plan(scenario, planner, progress=progress, **options)


def fly_and_show(
    fly: Callable[[], "Result"],
    out: Path | None,
    report: Path | None,
    as_json: bool,
    plan_file: str | None = None,
) -> None:
    """Check the output paths, call `fly`, save its result and print it.

    `plan_file` is the plan that `fly` reads, if there is one.
    """
    from ..reports.saving import folder_files, holds_another_plan, save

    files = [] if out is None else folder_files(out)
    # If the plan being flown is the output folder's own plan.json, that file is left as it is.
    keep = [path for path in files if path.name == "plan.json" and _is_same(path, plan_file)]
    others = [path for path in files if path not in keep]
    if out is not None:
        as_output(out / "result.json", RESULT)
        for path in others:
            is_foreign = path.name == "plan.json" and holds_another_plan(out)
            if is_foreign or (os.path.isfile(path) and not os.path.isfile(out / "result.json")):
                raise InputError(
                    f"{path} is not from an earlier result, and would be overwritten. "
                    "Choose another folder."
                )
    with will_write(*others, as_output(report, REPORT)):
        result = fly()
    if out is not None or report is not None:
        save(result, out, report=report, keep=keep)
        tell_written(out, report)
    show(result, as_json)


def tell_written(*paths: Path | None) -> None:
    tell(f"Wrote {' and '.join(str(path) for path in paths if path is not None)}")


def _is_same(path: Path, other: str | None) -> bool:
    return other is not None and os.path.realpath(path) == os.path.realpath(other)
