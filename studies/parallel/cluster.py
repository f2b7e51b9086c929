"""Spreads tasks over the workers of a Dask scheduler that the user has started."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import contextmanager, suppress
from typing import Any

from ... import __version__
from ...scenarios import InputError, SkyhaulError
from ...scenarios.errors import note, show
from .tasks import Executor, ParallelTask

_CONNECT_S, _WAIT_FOR_WORKER_S = 10, 30


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """Yield an executor on this scheduler, which gives a lost worker's tasks to another."""
    with _connected(address) as client:
        _check_workers(client, address)
        pending = set()  # The scheduler drops a task as soon as nobody holds its future.
        perform, workers = _performer(), _WorkerCount(client, address)

        def submit(task: ParallelTask) -> Future[Any]:
            answer: Future[Any] = Future()

            def finish(remote: Any) -> None:
                with suppress(InvalidStateError):
                    try:
                        answer.set_result(_answer(remote, task, address))
                    except Exception as error:
                        answer.set_exception(error)
                pending.discard(remote)

            remote = client.submit(perform, _pickled(task), __version__, pure=False)
            pending.add(remote)
            remote.add_done_callback(finish)
            return answer

        yield Executor(submit, workers.count)


class _WorkerCount:
    """Counts the workers' threads, and gives up once there have been none for a while."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._none_since_s: float | None = None

    def count(self) -> int:
        try:
            threads: int = sum(self._client.nthreads().values())
        except Exception:
            raise _connection_lost(self._address) from None
        if threads:
            self._none_since_s = None
        elif self._none_since_s is None:
            self._none_since_s = time.monotonic()
            note(f"The scheduler has no worker left. Waiting {_WAIT_FOR_WORKER_S} s for one.")
        elif time.monotonic() > self._none_since_s + _WAIT_FOR_WORKER_S:
            fix = f"Start one: dask worker {self._address}"
            raise SkyhaulError(f"The scheduler has no worker left. {fix}")
        return max(threads, 1)


def _pickled(task: ParallelTask) -> bytes:
    """As bytes, a task passes through a scheduler that has no skyhaul."""
    import cloudpickle

    return bytes(cloudpickle.dumps(task))


def _performer() -> Callable[[bytes, str], tuple[str, str | None, Any]]:
    """A function that gives its worker, the skyhaul there and, if that is `version`, an answer.

    Each task checks, since a worker may join at any time. The function is nested so that it is sent
    as code, needing no import.
    """

    def perform(task: bytes, version: str) -> tuple[str, str | None, Any]:
        import pickle

        from distributed import get_worker

        try:
            found = str(__import__("skyhaul").__version__)
        except (ImportError, AttributeError):
            return get_worker().address, None, None
        answer = pickle.loads(task).perform() if found == version else None
        return get_worker().address, found, answer

    return perform


def _answer(remote: Any, task: ParallelTask, address: str) -> Any:
    """Return the result of a finished Dask future, or raise its error."""
    from distributed import KilledWorker

    try:
        worker, version, answer = remote.result()
    except KilledWorker:
        return task.lost("It ended every worker that took it.")
    except BaseException:
        if remote.cancelled():
            raise _connection_lost(address) from None
        raise
    _check_version(worker, version)
    return answer


def _connection_lost(address: str) -> SkyhaulError:
    return SkyhaulError(f"The connection to the scheduler at {address} is lost.")


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs the extra: pip install ".[cluster]"') from None
    if not isinstance(address, str) or not address.rpartition(":")[2].isdecimal():
        raise InputError(f"{show(address)} is not a scheduler's address. Write tcp://HOST:PORT.")
    connect: Any = Client
    try:
        return connect(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {address}. Start one there.") from None


def _check_workers(client: Any, address: str) -> None:
    """Wait for a worker, and refuse any whose version of skyhaul is not this one."""

    def version() -> str | None:  # It is nested so that it is sent as code, needing no import.
        try:
            return str(__import__("skyhaul").__version__)
        except (ImportError, AttributeError):
            return None

    try:
        client.wait_for_workers(1, timeout=_WAIT_FOR_WORKER_S)
    except TimeoutError:
        raise InputError(f"The scheduler has no worker. Start one: dask worker {address}") from None
    for worker, found in client.run(version, on_error="ignore").items():
        _check_version(worker, found)


def _check_version(worker: str, found: object) -> None:
    if found != __version__:
        has = "no skyhaul" if found is None else f"skyhaul {found}"
        raise InputError(f"The worker {worker} has {has}. Install {__version__} there.")
