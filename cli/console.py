"""Results go to standard output. Notes and progress go to standard error."""

import logging
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..reports.summaries.summarise import AnyResult


def tell(message: str) -> None:
    print(_harmless(message), file=sys.stderr, flush=True)


def say(message: str) -> None:
    print(_harmless(message), flush=True)


def _harmless(message: str) -> str:
    from ..scenarios.errors import printable  # Not at the top, where Ctrl-C is not yet caught.

    return "\n".join(map(printable, message.split("\n")))


def show(result: "AnyResult", as_json: bool) -> None:
    from ..reports import summary

    if as_json:
        show_json(result.to_dict())
    else:
        print(summary(result), flush=True)


def show_json(document: Mapping[str, Any]) -> None:
    from ..reports.saving import strict_json

    print(strict_json(document), flush=True)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Note: " if record.levelno >= logging.WARNING else ""
        tell(prefix + record.getMessage())


@contextmanager
def showing_notes() -> Iterator[None]:
    logger, handler = logging.getLogger("skyhaul"), _Notes()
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
    """Yield a function of the share done and a remark. Only a terminal gets a moving bar."""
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
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda share, remark: bar.update(
            task, total=1, completed=share, description=_harmless(remark)
        )
