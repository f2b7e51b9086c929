"""Compiles kernels in a second process, while this one compiles the others.

numba compiles on one core. The other process only fills the disk cache, so if it fails, they
are compiled here as usual.
"""

import atexit
import os
import pickle
import subprocess
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

import numba

from .notices import announce

_PROCESSES: dict[Any, subprocess.Popen[bytes] | None] = {}  # by a kernel's Python function


def compile_in_background(*calls: tuple[Any, ...]) -> None:
    """Start to compile those that are not cached. Each is a kernel, and arguments like its own.

    A bundle's class may stand for a bundle.
    """
    if numba.config.NUMBA_DEFAULT_NUM_THREADS < 2:
        return
    wanted = {}
    for kernel, *arguments in calls:
        cache: Any = getattr(kernel, "_cache", None)
        if hasattr(cache, "is_stored") and not (kernel.signatures or kernel.py_func in _PROCESSES):
            _PROCESSES[kernel.py_func] = None
            signature = tuple(map(_type_of, arguments))
            if not cache.is_stored(signature):
                wanted[kernel.py_func] = signature
    if not wanted:
        return
    with suppress(OSError):
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        atexit.register(process.kill)
        _PROCESSES.update(dict.fromkeys(wanted, process))
        assert process.stdin is not None
        with process.stdin:
            jobs = [(each.__module__, each.__name__, types) for each, types in wanted.items()]
            pickle.dump(jobs, process.stdin)


def _type_of(argument: Any) -> Any:
    return getattr(argument, "_numba_type_", None) or numba.typeof(argument)


def wait_for_background(function: Any) -> None:
    if (process := _PROCESSES.get(function)) is not None and process.poll() is None:
        announce(function.__module__)
        process.wait()


if __name__ == "__main__":
    for module, name, types in pickle.load(sys.stdin.buffer):
        getattr(import_module(module), name).compile(types)
