"""The progress bar and the journal of a study of many days."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..scenarios import InputError
from .console import progress_bar, show, tell
from .days import tell_written
from .outputs import will_write, with_suffix
from .own_code import running_own_code


def run_study(
    study: Callable[..., Any],
    journal: Path | None,
    out: Path | None,
    report: Path | None,
    as_json: bool,
    *own_code: str | None,
) -> None:
    """Check the outputs, call `study` with a journal and a progress bar, then save and print it."""
    from ..reports import save

    outputs = with_suffix(out, ".csv", "a table"), with_suffix(report, ".html", "a report")
    with journal_and_progress(journal, *outputs) as options, running_own_code(*own_code):
        with will_write(*outputs):
            result = study(**options)
        if any(outputs):
            save(result, out, report=report)
            tell_written(out, report)
    show(result, as_json)


@contextmanager
def journal_and_progress(journal: Path | None, *outputs: Path | None) -> Iterator[dict[str, Any]]:
    """Yield the keyword arguments `journal` and `progress` for a study.

    Unless the user names a journal, a temporary one is kept beside the first output. It is deleted
    when the block succeeds, and otherwise left so that the same command resumes.
    """
    written = [path for path in outputs if path is not None]
    if journal in written:
        raise InputError(f"{journal} is named for two outputs. Give each its own name.")
    files = [path for path in written if path.is_file() or not path.exists()]
    temporary = Path(f"{files[0]}.journal") if files and journal is None else None
    is_new = temporary is not None and not temporary.exists()
    days_done = 0

    def progress(done: int, total: int) -> None:
        nonlocal days_done
        days_done = done
        update(done / total, f"{done:,} of {total:,} days")

    try:
        with progress_bar("Flying") as update:
            yield {"journal": journal or temporary, "progress": progress}
    except BaseException as error:
        if temporary is not None and is_new and not days_done and temporary.is_file():
            temporary.unlink()
        elif days_done and (journal or temporary):
            tell(
                f"{days_done:,} days are kept in {journal or temporary}. The same command resumes."
            )
        elif isinstance(error, KeyboardInterrupt):
            tell("With --out or --journal FILE, a study can resume.")
        raise
    if temporary is not None:
        temporary.unlink(missing_ok=True)
