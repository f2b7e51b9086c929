"""Console output. Results go to standard output; notes and progress go to standard error."""

import logging
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..reports.summaries.summarise import AnyResult


def tell(message: str) -> None:
    """Print to standard error."""
    print(_escape_controls(message), file=sys.stderr, flush=True)


def say(message: str) -> None:
    """Print to standard output."""
    print(_escape_controls(message), flush=True)


def _escape_controls(message: str) -> str:
    from ..scenarios.errors import printable  # Not at the top, where Ctrl-C is not yet caught.

    return "\n".join(map(printable, message.split("\n")))


def show(result: "AnyResult", as_json: bool) -> None:
    """Print a result's summary, or its JSON."""
    from ..reports import summary

    if as_json:
        show_json(result.to_dict())
    else:
        print(summary(result), flush=True)


def show_json(document: Mapping[str, Any]) -> None:
    from ..reports.saving import strict_json

    print(strict_json(document), flush=True)


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Note: " if record.levelno >= logging.WARNING else ""
        tell(prefix + record.getMessage())


@contextmanager
def showing_notes() -> Iterator[None]:
    """Print the messages of the logger `skyhaul` during the block."""
    logger, handler = logging.getLogger("skyhaul"), _NoteHandler()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, str], None]]:
    """Yield a function `update(share_done, remark)`. Only a terminal gets a moving bar."""
    if not sys.stderr.isatty():
        tell(f"{label}...")
        yield lambda share, remark: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (
        label,
        BarColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task("", total=None)
        yield lambda share, remark: progress.update(
            task, total=1, completed=share, description=_escape_controls(remark)
        )
