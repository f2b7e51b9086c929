"""Runs a user's own planner or policy file, and points at its line when it fails."""

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout

from ..scenarios import InputError, SkyhaulError
from .failures import error_and_causes, is_interrupt


@contextmanager
def running_own_code(*sources: str | None) -> Iterator[None]:
    """Turn an error in a user's file into an `InputError` that shows its line.

    `sources` are the planners and policies on the command line, of which any FILE.py is the user's.
    What the block prints goes to standard error, so that it stays out of `--json`.
    """
    files = [f"{name.rpartition('.py')[0]}.py" for name in sources if name and ".py" in name]
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (Exception, SystemExit) as error:
        if is_interrupt(error) or (message := _message_for_user(error, files)) is None:
            raise
        raise InputError(message) from None


def _message_for_user(error: BaseException, files: list[str]) -> str | None:
    """Return a message that points into one of `files`, or None if the error is not theirs."""
    own = {os.path.realpath(file) for file in files}
    # SimPy raises a copy of a process's error, and only the original has the user's frames.
    for cause in error_and_causes(error):
        what = str(cause) if isinstance(cause, SkyhaulError) else f"{type(cause).__name__}: {cause}"
        for frame in reversed(traceback.extract_tb(cause.__traceback__)):
            if os.path.realpath(frame.filename) in own:
                where = f"{frame.filename}, line {frame.lineno}"
                return f"{where}: {what.removesuffix(': ')}\n    {frame.line}"
    # A call with the wrong arguments fails before the user's first line runs.
    if files and isinstance(error, TypeError) and " argument" in str(error):
        if "__init__" in str(error):  # The user's class, or an error that SimPy failed to copy.
            return f"{' or '.join(files)}: {error}."
        takes = (
            "A policy takes one argument, the view, and a planner one, the scenario. "
            "For a function of an observation and a mask, write policy = skyhaul.as_policy(act)."
        )
        return f"{' or '.join(files)}: {error}. {takes}"
    return None
