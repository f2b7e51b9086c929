"""Runs a command line, and turns errors into messages and exit codes."""

import io
import os
import sys
import traceback
from collections.abc import Sequence
from typing import Any

from .console import showing_notes, tell
from .failures import is_interrupt

# Exit codes
BAD_INPUT = 2
INTERNAL_ERROR = 70
INTERRUPTED = 130


def main(arguments: Sequence[str]) -> int:
    """Run one command line, and give its exit code."""
    try:
        code = _dispatch(arguments)
    except (Exception, KeyboardInterrupt) as error:
        if not is_interrupt(error):
            traceback.print_exc()
            tell("This is a fault in skyhaul, not in your input. Please report it.")
            return INTERNAL_ERROR
        code = INTERRUPTED
    if code == INTERRUPTED:
        tell("Interrupted.")
    return code


def _dispatch(arguments: Sequence[str]) -> int:
    # Imported here, so that Ctrl-C is clean while they load.
    from ..scenarios import SkyhaulError
    from .app import app

    try:
        with showing_notes():
            app(list(arguments), prog_name="skyhaul")
    except SystemExit as stop:
        return int(stop.code or 0)
    except SkyhaulError as error:
        tell(f"Error: {error}")
        return BAD_INPUT
    except MemoryError:
        tell("Error: this needs more memory than there is. Ask for fewer orders or replications.")
        return BAD_INPUT
    return 0


def run() -> None:
    """The entry point of the `skyhaul` program."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # An id may be in any alphabet.
    sys.unraisablehook = _on_unraisable
    sys.exit(main(sys.argv[1:]))


def _on_unraisable(event: Any) -> None:
    # Ctrl-C in one of the compiler's callbacks cannot be raised, and would be lost.
    if is_interrupt(event.exc_value):
        tell("Interrupted.")
        os._exit(INTERRUPTED)
    sys.__unraisablehook__(event)
