"""Compiles a kernel in a second process, while this one compiles the others.

numba compiles on one core. The other process only fills the disk cache, so if it fails, the kernel
is compiled here as usual.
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

_PROCESSES: dict[Any, subprocess.Popen[bytes] | None] = {}  # by a kernel's Python function


def compile_in_background(kernel: Any, *arguments: Any) -> None:
    """Start to compile a kernel for arguments like these, unless it is cached."""
    cache: Any = getattr(kernel, "_cache", None)
    if not hasattr(cache, "is_stored") or kernel.py_func in _PROCESSES:
        return
    function, signature = kernel.py_func, tuple(numba.typeof(each) for each in arguments)
    _PROCESSES[function] = None
    if numba.config.NUMBA_DEFAULT_NUM_THREADS < 2 or cache.is_stored(signature):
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
        _PROCESSES[function] = process
        assert process.stdin is not None
        with process.stdin:
            pickle.dump((function.__module__, function.__name__, signature), process.stdin)


def wait_for_background(function: Any) -> None:
    if (process := _PROCESSES.get(function)) is not None:
        process.wait()


if __name__ == "__main__":
    module, name, types = pickle.load(sys.stdin.buffer)
    getattr(import_module(module), name).compile(types)
