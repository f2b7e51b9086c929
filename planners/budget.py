"""How long a planner may search, and the record of how it got on."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

# The share of the work that is done, and the best objective so far if there is one.
Progress = Callable[[float, float | None], None]


class _SearchClock(event.Listener):  # type: ignore[misc]
    """Stands still while numba compiles, as it may in mid-search for a seldom-used kernel."""

    def __init__(self) -> None:
        self._depth, self._stopped_s, self._lost_s = 0, 0.0, 0.0
        event.register("numba:compiler_lock", self)

    def on_start(self, _: Any) -> None:
        self._stopped_s = self._stopped_s if self._depth else time.perf_counter()
        self._depth += 1

    def on_end(self, _: Any) -> None:
        if self._depth == 1:
            self._lost_s += time.perf_counter() - self._stopped_s
        self._depth = max(self._depth - 1, 0)

    def now_s(self) -> float:
        return (self._stopped_s if self._depth else time.perf_counter()) - self._lost_s


_CLOCK = _SearchClock()


class Budget:
    """A planner calls `start` once it has compiled, then works in slices until `is_over`."""

    def __init__(
        self, seconds: float | None, iterations: int | None, progress: Progress | None = None
    ) -> None:
        self.seconds, self.iterations = seconds, iterations
        self.is_interrupted = False
        self.evaluations = 0  # as last reported
        self.history: list[tuple[float, int, float]] = []
        self._progress, self._started = progress, _CLOCK.now_s()
        self._parts: list[Budget] = []
        self.unshared = 1.0  # the share that has not gone to those

    def start(self, seconds: float | None = None, iterations: int | None = None) -> None:
        """Start the clock. These limits apply if the user gave neither."""
        if self.seconds is None and self.iterations is None:
            self.seconds, self.iterations = seconds, iterations
        self._started = _CLOCK.now_s()

    def part(self, share: float) -> "Budget":
        """This share of the budget, for the next stage. Ctrl-C ends both."""
        before = 1 - self.unshared
        self.unshared -= share

        def progress(done: float, objective: float | None) -> None:
            if self._progress is not None:
                self._progress(before + share * done, None)

        seconds = None if self.seconds is None else share * self.seconds
        iterations = None if self.iterations is None else round(share * self.iterations)
        part = Budget(seconds, iterations, progress)
        part.is_interrupted = self.is_interrupted
        self._parts.append(part)
        return part

    def twin(self) -> "Budget":
        """An equal budget for a second search, which follows this one's. Call it before `start`.

        A time limit is for both, so each gets half. Each gets all the iterations.
        """
        if self.seconds is not None:
            self.seconds /= 2
        twin = Budget(self.seconds, self.iterations)
        if (show := self._progress) is not None:
            self._progress = lambda done, best: show(done / 2, best)
            twin._progress = lambda done, _: show((1 + done) / 2, self._best)
        self._parts.append(twin)
        return twin

    @property
    def _best(self) -> float | None:
        return self.history[-1][2] if self.history else None

    @property
    def elapsed_s(self) -> float:
        return _CLOCK.now_s() - self._started

    def spent(self, iterations: int = 0) -> float:
        """The share of the nearer limit that is used, from 0 to 1."""
        shares = [float(self.is_interrupted)]
        if self.seconds is not None:
            shares.append(self.elapsed_s / self.seconds if self.seconds else 1.0)
        if self.iterations is not None:
            shares.append(iterations / self.iterations if self.iterations else 1.0)
        return min(max(shares), 1.0)

    def is_over(self, iterations: int = 0) -> bool:
        return self.spent(iterations) >= 1

    def report(self, iterations: int, objective: float | None, share: float | None = None) -> None:
        """Record the best objective so far, and show progress."""
        self.evaluations = iterations
        if objective is not None and (not self.history or objective < self.history[-1][2]):
            self.history.append((self.elapsed_s, iterations, objective))
        if self._progress is not None:
            self._progress(self.spent(iterations) if share is None else share, self._best)

    def _interrupt(self) -> None:
        self.is_interrupted = True
        for part in self._parts:
            part._interrupt()

    @contextmanager
    def ending_on_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C ends the search with its best plan. The second is an ordinary one."""
        is_main = threading.current_thread() is threading.main_thread()
        if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def interrupt(*_: Any) -> None:
            self._interrupt()
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
