"""Runs a command line, and turns errors into messages and exit codes."""

import errno
import io
import os
import sys
import traceback
from collections.abc import Sequence
from typing import Any

from .console import showing_notes, tell
from .failures import is_closed_pipe, is_interrupt
from .invocation import ARGUMENTS

# Exit codes
BAD_INPUT = 2
INTERNAL_ERROR = 70
INTERRUPTED = 130
CLOSED_PIPE = 141  # as a shell reports SIGPIPE


def main(arguments: Sequence[str]) -> int:
    """Run one command line, and give its exit code."""
    ARGUMENTS.set(arguments)
    try:
        code = _dispatch(arguments)
    except (Exception, KeyboardInterrupt) as error:
        if is_closed_pipe(error):
            return CLOSED_PIPE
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
        return CLOSED_PIPE if is_closed_pipe(stop) else int(stop.code or 0)
    except SkyhaulError as error:
        tell(f"Error: {error}")
        return BAD_INPUT
    except OSError as error:
        if error.errno != errno.ENAMETOOLONG:
            raise
        tell(f"Error: {error.filename}: this name is too long for a file.")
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
    code = main(sys.argv[1:])
    if code == CLOSED_PIPE:
        # Python flushes both streams as it exits, which would fail again.
        for descriptor in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    sys.exit(code)


def _on_unraisable(event: Any) -> None:
    # Ctrl-C in one of the compiler's callbacks cannot be raised, and would be lost.
    if is_interrupt(event.exc_value):
        tell("Interrupted.")
        os._exit(INTERRUPTED)
    sys.__unraisablehook__(event)
