"""The one decorator that compiles a function, and keeps its disk cache honest."""

import hashlib
import logging
import re
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import config, types
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.registry import CPUDispatcher

from ...scenarios.io.convert import collector_paused
from .linking import Callee, Reference

Function = TypeVar("Function", bound=Callable[..., Any])

_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_SCHEMA = Path(__file__).parents[2] / "scenarios"


def kernel(function: Function) -> Function:
    """Compile on first use. A kernel allocates nothing, so it counts no references."""
    return _compile(function, Callee)


def inline_kernel(function: Function) -> Function:
    """Like `kernel`, but always inlined, so that a caller pays only for the results it uses."""
    return _compile(function, Callee, forceinline=True)


def shared_kernel(function: Function) -> Function:
    """Like `kernel`, for a large one with many callers, which then hold no copy of it."""
    return _compile(function, Reference)


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    callee_kind: type[Callee]

    def compile(self, signature: Any) -> Any:
        with collector_paused():  # It would take a fifth of the time, and find little.
            return super().compile(signature)

    @cached_property
    def _callee(self) -> Callee:
        return self.callee_kind(self.py_func, self.targetoptions)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Otherwise numba compiles a callee again for each constant that it is passed.
        return self._callee.get_call_template([types.unliteral(arg) for arg in args], kws)

    def get_overload(self, signature: Any) -> Any:
        return self._callee.get_overload(signature)


class _Cache(FunctionCache):  # type: ignore[misc]
    """numba watches only a kernel's own file. This also watches all that the file imports."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        digest = _digest(Path(function.__code__.co_filename))
        self._cache_file = IndexDataCacheFile(
            self._cache_path, f"{self._impl.filename_base}.{digest}", digest
        )

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        compiled = super().load_overload(sig, target_context)
        if compiled is None:
            _announce()
        return compiled


def _compile(function: Function, callee: type[Callee], forceinline: bool = False) -> Function:
    if config.DISABLE_JIT:
        return function
    options = {
        "nopython": True,
        "nogil": True,
        "error_model": "numpy",
        "no_cfunc_wrapper": True,
        "_nrt": False,
        "forceinline": forceinline,
    }
    compiled = _Kernel(function, locals={}, targetoptions=options)
    compiled.callee_kind = callee
    try:
        compiled._cache = _Cache(function)
    except (RuntimeError, OSError):
        logging.getLogger("skyhaul").debug("No folder is writable, so nothing is cached.")
    return cast(Function, compiled)


@cache
def _announce() -> None:
    logging.getLogger("skyhaul").info("Compiling for this machine. Later runs start at once.")


@cache
def _digest(source: Path) -> str:
    sources, todo = {source}, [source]
    while todo:
        new = _imported_by(todo.pop()) - sources
        sources |= new
        todo.extend(new)
    return hashlib.sha256(b"".join(_read(path) for path in sorted(sources))).hexdigest()[:12]


@cache
def _read(source: Path) -> bytes:
    return source.read_bytes()


@cache
def _imported_by(source: Path) -> frozenset[Path]:
    found = set()
    for dots, module, names in _IMPORT.findall(_read(source).decode()):
        base = source.parents[len(dots) - 1].joinpath(*module.split("."))
        for stem in (base, *(base / name for name in re.findall(r"\w+", names))):
            found.add(stem.with_suffix(".py"))
    return frozenset(path for path in found if _SCHEMA not in path.parents and path.is_file())
