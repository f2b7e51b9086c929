"""A user's own planner or policy: a function, an object with one method, or a Python file."""

import inspect
import runpy
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..scenarios import InputError
from ..scenarios.errors import show


def name_of(thing: Any) -> str:
    return str(getattr(thing, "__name__", type(thing).__name__))


def source_of(thing: Any) -> str:
    """A user's planner or policy is known by its code and numbers, so a changed one runs again."""
    with suppress(OSError, TypeError):
        if not isinstance(thing, str):
            code = inspect.getsource(thing if inspect.isroutine(thing) else type(thing))
            return code + repr(_parameters(thing))
        if ".py" in thing:
            return thing + Path(f"{thing.rpartition('.py')[0]}.py").read_bytes().hex()
    return thing if isinstance(thing, str) else ""


def _parameters(thing: Any) -> list[Any]:
    """The plain values that a function has closed over, or an object holds."""
    held = inspect.getclosurevars(thing).nonlocals if inspect.isfunction(thing) else {}
    values = sorted({**getattr(thing, "__dict__", {}), **held}.items())
    return [pair for pair in values if isinstance(pair[1], int | float | str)]


def function_of(thing: Any, role: str, method: str) -> Callable[..., Any]:
    if isinstance(thing, type):
        thing = thing()
    function: Callable[..., Any] = getattr(thing, method, thing)
    if not callable(function):
        raise InputError(
            f"{show(thing)} is not a {role}. Give a name, a function, or an object with a "
            f"method called {method}."
        )
    return function


def function_in(source: str, role: str, method: str) -> Callable[..., Any]:
    thing, _ = defined_in(source, role)
    return function_of(thing, role, method)


def defined_in(source: str, role: str) -> tuple[Any, dict[str, Any]]:
    """Run `file.py` and take what it calls `role`, or `file.py:name` and take that.

    Gives that, and all the file's names.
    """
    stem, _, name = source.rpartition(".py")
    path, name = Path(f"{stem}.py"), name.removeprefix(":") or role
    if not path.is_file():
        raise InputError(f"{path}: there is no such file.")
    try:
        names = runpy.run_path(str(path))
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}.") from None
    if name not in names:
        raise InputError(f"{path} defines no {name}. Name the function, as in {path}:my_{role}.")
    return names[name], names
