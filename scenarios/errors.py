"""The errors that skyhaul raises, and the notes that it gives."""

import logging
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

MOST_FAULTS_SHOWN = 12
# Control characters, and the Unicode characters that change the direction of text.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class SkyhaulError(Exception):
    """The base of every error that skyhaul raises on purpose."""


class InputError(SkyhaulError, ValueError):
    """Bad input. `faults` lists the faults found; the message shows the first few."""

    def __init__(self, faults: str | Iterable[str]) -> None:
        self.faults = [faults] if isinstance(faults, str) else list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return self.faults[0]
        lines = [f"{len(self.faults)} faults:"]
        lines += [f"- {fault}" for fault in self.faults[:MOST_FAULTS_SHOWN]]
        if len(self.faults) > MOST_FAULTS_SHOWN:
            lines.append(f"... and {len(self.faults) - MOST_FAULTS_SHOWN} more.")
        return "\n".join(lines)


class PlanRefused(InputError):
    """A plan that cannot be flown even at nominal times."""


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word most like `word`, whatever their letter case."""
    by_lower = {name.lower(): name for name in known}
    matches = get_close_matches(str(word).lower(), by_lower, n=1, cutoff=cutoff)
    return by_lower[matches[0]] if matches else None


def suggest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence to append to a message, or "" if nothing known is near."""
    match = nearest(word, known, cutoff)
    if match is not None and match != word and composed(match) == composed(str(word)):
        return f' It only looks like "{match}": their accents are stored in different ways.'
    return "" if match is None else f' Did you mean "{match}"?'


def composed(text: str) -> str:
    """With each accent joined to its letter. macOS may store the two apart."""
    return unicodedata.normalize("NFC", text)


def unknown(word: str, what: str, known: Collection[str]) -> str:
    """A message for a word that is not one of a few choices."""
    return f"{show(word)} is not {what}.{suggest(word, known)} Choose from {', '.join(known)}."


def show(value: object) -> str:
    """A user's value, short and on one line, for a message."""
    if isinstance(value, bool):
        return str(value).lower()
    if value is None:
        return "null"
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    text = "".join(char if char.isprintable() else " " for char in text[:61])
    text = text if len(text) <= 60 else text[:57] + "..."
    return f'"{text}"' if isinstance(value, str) else text


def printable(line: str) -> str:
    """Escape control characters, so that a user's text cannot send commands to a terminal."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], line)


def note(message: str) -> None:
    """Tell the user about something that was assumed or ignored."""
    logging.getLogger("skyhaul").warning("%s", message)


@contextmanager
def without_notes() -> Iterator[None]:
    """For work on variants of a scenario, each of which would repeat its notes."""

    def is_progress(record: logging.LogRecord) -> bool:
        return record.levelno < logging.WARNING

    logging.getLogger("skyhaul").addFilter(is_progress)
    try:
        yield
    finally:
        logging.getLogger("skyhaul").removeFilter(is_progress)
