"""Spreads tasks over processes, for work that holds the GIL.

These are plain subprocesses on pipes, because multiprocessing would run the user's script again
in each. They listen on no socket.
"""

import logging
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import Any

from ...scenarios import SkyhaulError
from .tasks import Executor, ParallelTask

_TRIES = 2


@contextmanager
def processes(count: int) -> Iterator[Executor]:
    """Yield an executor with `count` worker processes, which end with the block."""
    workers = [_Worker() for _ in range(count)]
    idle = SimpleQueue[_Worker]()
    for worker in workers:
        idle.put(worker)

    def perform(task: ParallelTask) -> Any:
        worker = idle.get()
        try:
            return worker.perform(task)
        finally:
            idle.put(worker)

    pool = ThreadPoolExecutor(count)
    try:
        yield Executor(lambda task: pool.submit(perform, task), lambda: count)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.stop()
        pool.shutdown()
        for worker in workers:
            worker.close()


class _Worker:
    """One subprocess, which is sent pickled tasks one at a time."""

    def __init__(self) -> None:
        self._process = _start_process()
        self._is_stopped = False

    def perform(self, task: ParallelTask) -> Any:
        """Return the task's answer. If the process dies, start another and try again."""
        for _ in range(_TRIES):
            requests, answers = self._process.stdin, self._process.stdout
            assert requests is not None
            assert answers is not None
            try:
                requests.write(pickle.dumps(task))
                requests.flush()
                answer = pickle.load(answers)
            except (OSError, EOFError, pickle.UnpicklingError):
                self.close()
                code = self._process.returncode
                if self._is_stopped:
                    break
                self._process = _start_process()
            else:
                if isinstance(answer, SkyhaulError):
                    raise answer
                return answer
        return task.lost(f"Its process ended with code {code}.")

    def stop(self) -> None:
        """Kill the process for good, so that a task in progress is not tried again."""
        self._is_stopped = True
        self._process.kill()

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError), self._process:  # which closes the pipes, and waits
            pass


def _start_process() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OMP_NUM_THREADS": "1"},
        start_new_session=True,  # Ctrl-C is for the parent, which ends its workers.
    )


def serve() -> None:
    """A worker's main loop: read tasks from standard input, and write their answers back.

    The answers need standard output to themselves, so what a task prints goes to standard error.
    """
    answers = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    logging.getLogger("skyhaul").addHandler(logging.NullHandler())
    with suppress(EOFError, BrokenPipeError), answers:
        while True:
            try:
                answer = pickle.load(sys.stdin.buffer).perform()
            except SkyhaulError as error:
                answer = error
            answers.write(pickle.dumps(answer))
