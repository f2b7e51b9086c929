"""Follows an exception back through the exceptions that caused it."""


def is_interrupt(error: BaseException | None) -> bool:
    """Return whether Ctrl-C caused this error. Compiled code and imports may wrap it in another."""
    return any(isinstance(cause, KeyboardInterrupt) for cause in error_and_causes(error))


def is_closed_pipe(error: BaseException) -> bool:
    """Return whether the output's reader has gone, as `head` does. Typer exits with 1 for that."""
    cause = error.__context__ if isinstance(error, SystemExit) else error
    return isinstance(cause, BrokenPipeError)


def error_and_causes(error: BaseException | None) -> list[BaseException]:
    """Return the error, then its cause, then the cause of that, and so on."""
    causes: list[BaseException] = []
    while error is not None and error not in causes:
        causes.append(error)
        error = error.__cause__ or error.__context__
    return causes
