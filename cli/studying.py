"""The progress bar and the journal of a study of many days."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..scenarios import InputError
from .console import progress_bar, tell


@contextmanager
def journal_and_progress(journal: Path | None, *outputs: Path | None) -> Iterator[dict[str, Any]]:
    """Yield the keyword arguments `journal` and `progress` for `stress` or `sweep`.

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
