"""The disk cache of a kernel: what its key holds, and how numba comes to use it.

numba has no public way to replace its cache, so this uses private members, on any version. Each
use is guarded: if one has changed, kernels compile on every run. numba's own cache stays off, so
no such change can bring in stale code.
"""

import hashlib
import inspect
import logging
import pickle
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np

from .background import wait_for_background
from .fingerprint import fingerprint
from .imports import sources_of
from .notices import announce
from .store import Entry

_LOG = logging.getLogger("skyhaul")
_STARTED_S = time.time()


def attach_cache(dispatcher: Any, mode: str) -> None:
    """Keep a kernel's machine code on disk. Different modes share no entries."""
    disabled = getattr(dispatcher, "_cache", None)
    kind: type = type(disabled)
    if _has_known_hooks(kind):
        dispatcher._cache = _Cache(dispatcher, mode, disabled)


@cache
def _has_known_hooks(kind: type) -> bool:
    """Whether numba still calls a cache's two methods with two arguments each."""
    hooks: list[Any] = [getattr(kind, name, None) for name in ("load_overload", "save_overload")]
    if all(callable(hook) and len(inspect.signature(hook).parameters) == 3 for hook in hooks):
        return True
    _LOG.warning("Compiled code cannot be cached with numba %s.", numba.__version__)
    return False


class _Cache:
    """Whatever goes wrong in here is only a miss."""

    def __init__(self, dispatcher: Any, mode: str, disabled: Any) -> None:
        self._dispatcher, self._mode, self._disabled = dispatcher, mode, disabled
        self._function = dispatcher.py_func
        self._source = Path(self._function.__code__.co_filename).absolute()

    def __getattr__(self, name: str) -> Any:
        """All else that numba asks of a cache is answered by the one that does nothing."""
        return getattr(self._disabled, name)

    def is_stored(self, signature: Any) -> bool:
        with suppress(Exception):
            return self._entry(signature, self._dispatcher.targetctx).read() is not None
        return False

    def load_overload(self, signature: Any, context: Any) -> Any:
        wait_for_background(self._function)
        try:
            compiled = self._load(signature, context)
        except Exception:
            _LOG.debug("Could not load %s.", self._function.__qualname__, exc_info=True)
            compiled = None
        if compiled is None:
            announce(self._function.__module__)
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            self._save(signature, compiled)
        except Exception:
            _LOG.debug("Could not cache %s.", self._function.__qualname__, exc_info=True)

    def _load(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        context.refresh()
        payload = self._entry(signature, context).read()
        if payload is None:
            return None
        saved_signature, parts = pickle.loads(payload)
        if saved_signature != signature:  # Types may print alike, such as two layouts of a bundle.
            return None
        return CompileResult._rebuild(context, *parts)

    def _save(self, signature: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        holds_addresses = compiled.library.has_dynamic_globals or compiled.lifted
        if holds_addresses or _was_edited_in_this_run(self._source):
            return
        entry = self._entry(signature, compiled.target_context)
        entry.write(dumps((signature, compiled._reduce())))

    def _entry(self, signature: Any, context: Any) -> Entry:
        function = self._function
        key = (
            (function.__module__, function.__qualname__, function.__code__.co_firstlineno),
            fingerprint(self._dispatcher),
            signature,
            self._mode,
            (sys.version, numba.__version__, llvmlite.__version__, np.__version__),
            (numba.config.BOUNDSCHECK, numba.config.OPT),
            context.codegen().magic_tuple(),  # the processor and its features
        )
        name = f"{function.__code__.co_name.strip('<>')}-{_digest(repr(key).encode())}"
        return Entry(self._source, _revision(self._source), name)


@cache
def _sources(source: Path) -> list[Path]:
    # This folder shapes all machine code, even that of a kernel which is only passed a bundle.
    return sources_of([source, *sorted(Path(__file__).parent.glob("*.py"))])


@cache
def _revision(source: Path) -> str:
    return _digest("".join(_file_digest(path) for path in _sources(source)).encode())


@cache
def _file_digest(path: Path) -> str:
    return _digest(path.read_bytes())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _was_edited_in_this_run(source: Path) -> bool:
    """If so, the text that was hashed may not be the text that was imported."""
    now_s = time.time()  # A date in the future is a wrong clock, and must not stop all caching.
    return any(_STARTED_S <= path.stat().st_mtime <= now_s for path in _sources(source))
