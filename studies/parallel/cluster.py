"""Spreads tasks over the workers of a Dask scheduler that the user has started."""

from collections.abc import Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import contextmanager, suppress
from typing import Any

from ... import __version__
from ...scenarios import InputError, SkyhaulError
from ...scenarios.errors import show
from .tasks import Executor, ParallelTask

_CONNECT_S, _FIRST_WORKER_S = 10, 30


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """Yield an executor on this scheduler, which gives a lost worker's tasks to another."""
    with _connected(address) as client:
        _check_workers(client, address)
        pending = set()  # The scheduler drops a task as soon as nobody holds its future.

        def submit(task: ParallelTask) -> Future[Any]:
            answer: Future[Any] = Future()

            def finish(remote: Any) -> None:
                with suppress(InvalidStateError):
                    try:
                        answer.set_result(_answer(remote, task, address))
                    except Exception as error:
                        answer.set_exception(error)
                pending.discard(remote)

            remote = client.submit(_perform, task, pure=False)
            pending.add(remote)
            remote.add_done_callback(finish)
            return answer

        def size() -> int:
            try:
                return max(sum(client.nthreads().values()), 1)
            except Exception:
                raise _connection_lost(address) from None

        yield Executor(submit, size)


def _perform(task: ParallelTask) -> Any:
    return task.perform()


def _answer(remote: Any, task: ParallelTask, address: str) -> Any:
    """Return the result of a finished Dask future, or raise its error."""
    from distributed import KilledWorker

    try:
        return remote.result()
    except KilledWorker:
        return task.lost("It ended every worker that took it.")
    except BaseException:
        if remote.cancelled():
            raise _connection_lost(address) from None
        raise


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
        except ImportError:
            return None

    try:
        client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
    except TimeoutError:
        raise InputError(f"The scheduler has no worker. Start one: dask worker {address}") from None
    for worker, found in client.run(version, on_error="ignore").items():
        if found != __version__:
            has = "no skyhaul" if found is None else f"skyhaul {found}"
            raise InputError(f"The worker {worker} has {has}. Install {__version__} there.")
