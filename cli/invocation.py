"""The command line that is being run."""

import hashlib
from collections.abc import Sequence
from contextvars import ContextVar

ARGUMENTS: ContextVar[Sequence[str]] = ContextVar("arguments", default=())
_WHERE_IT_RUNS = ("--workers", "--scheduler")


def command_digest() -> str:
    """The same for each run of one command, wherever it runs and however it prints."""
    words, kept = iter(ARGUMENTS.get()), []
    for word in words:
        if word in _WHERE_IT_RUNS:
            next(words, None)
        elif word != "--json" and word.partition("=")[0] not in _WHERE_IT_RUNS:
            kept.append(word)
    return hashlib.sha256(ascii(kept).encode()).hexdigest()[:16]
