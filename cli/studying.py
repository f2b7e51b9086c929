"""The progress bar and the journal of a study of many days."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .console import progress_bar, show, tell
from .days import tell_written
from .invocation import command_digest
from .outputs import as_output, check_outputs, will_write
from .outputs.kinds import REPORT, OutputKind
from .own_code import running_own_code


def run_study(
    study: Callable[..., Any],
    table: OutputKind,
    journal: Path | None,
    out: Path | None,
    report: Path | None,
    as_json: bool,
    *own_code: str | None,
    also: Path | None = None,
) -> None:
    """Check the outputs, call `study` with a journal and a progress bar, then save and print it.

    `table` is what `out` gets, and `also` is a file that `study` writes itself.
    """
    from ..reports import save

    outputs = as_output(out, table), as_output(report, REPORT), also
    with journal_and_progress(journal, *outputs) as options, running_own_code(*own_code):
        with will_write(*outputs):
            result = study(**options)
        if out or report:
            save(result, out, report=report)
            tell_written(out, report)
    show(result, as_json)


@contextmanager
def journal_and_progress(journal: Path | None, *outputs: Path | None) -> Iterator[dict[str, Any]]:
    """Yield the keyword arguments `journal` and `progress` for a study.

    Unless the user names a journal, the days are kept beside the first output. They are removed
    when the block succeeds, and otherwise left so that the same command resumes.
    """
    from ..studies.parallel.journal import TemporaryJournal

    check_outputs(*outputs, journal)
    files = [path for path in outputs if path and (path.is_file() or not path.exists())]
    temporary = None
    if files and journal is None:
        temporary = TemporaryJournal(Path(f"{files[0]}.journal"), command_digest())
        check_outputs(*outputs, temporary.path)
    days_done = 0

    def progress(done: int, total: int) -> None:
        nonlocal days_done
        days_done = done
        update(done / total, f"{done:,} of {total:,} days")

    try:
        with progress_bar("Flying") as update:
            yield {"journal": journal or temporary, "progress": progress}
    except BaseException as error:
        if temporary is not None and not days_done:
            temporary.remove_if_empty()
        elif days_done and (journal or temporary):
            tell(
                f"{days_done:,} days are kept in {journal or temporary}. The same command resumes."
            )
        elif isinstance(error, KeyboardInterrupt) and journal is None:
            tell("With --out or --journal FILE, a study can resume.")
        raise
    if temporary is not None:
        temporary.remove_own_work()
        if temporary.path.exists():
            tell(f"{temporary} stays, since it has the days of another study.")
