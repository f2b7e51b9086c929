"""How long a planner may take, and the record of how it got on."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from numba.core import event

# The share of the work that is done, and the best objective so far if there is one.
Progress = Callable[[float, float | None], None]

_GRACE_S = 0.25  # past the limit, in which a small day still gets its planner's own first plan
_SLICE_S = 0.04


class OutOfTime(Exception):
    """The time is up, or Ctrl-C was pressed, in the middle of work that is of no use unfinished."""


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


@dataclass
class _Ending:
    """What a budget shares with all its parts."""

    is_interrupted: bool = False
    kept_back_s: float = 0.0
    grace_s: float = _GRACE_S
    noticed_s: float = math.inf  # when unfinished work first found that the time was up


class Budget:
    """Its clock runs from when it is made, and stops only for compiling.

    A planner sets up, calls `start`, and works in slices until `is_over`. Any set-up that can be
    long, the first plan included, asks `is_overdue` as it goes.
    """

    def __init__(
        self, seconds: float | None, iterations: int | None, progress: Progress | None = None
    ) -> None:
        self.seconds, self.iterations = seconds, iterations
        self.evaluations = 0  # as last reported
        self.history: list[tuple[float, int, float]] = []
        self.unshared = 1.0  # the share that has not gone to its parts
        self._progress, self._made_s, self._set_up_s = progress, _CLOCK.now_s(), 0.0
        self._whole, self._ending = self, _Ending()

    def start(self, seconds: float | None = None, iterations: int | None = None) -> None:
        """The search starts here. These limits apply to it if the user gave neither."""
        self._set_up_s = self.elapsed_s
        if self.seconds is None and self.iterations is None:
            self.seconds = None if seconds is None else self._set_up_s + seconds
            self.iterations = iterations

    def part(self, share: float) -> "Budget":
        """This share of the budget, for the next stage."""
        before = 1 - self.unshared
        self.unshared -= share

        def progress(done: float, objective: float | None) -> None:
            if self._progress is not None:
                self._progress(before + share * done, None)

        iterations = None if self.iterations is None else round(share * self.iterations)
        seconds = math.inf if self.seconds is None else share * self._search_s
        return self.within(seconds, iterations, progress)

    def within(
        self,
        seconds: float = math.inf,
        iterations: int | None = None,
        progress: Progress | None = None,
    ) -> "Budget":
        """A budget from now with these limits, which ends at the latest when this one does."""
        seconds = seconds if self.seconds is None else min(seconds, self.left_s)
        inner = Budget(seconds if seconds < math.inf else None, iterations, progress)
        inner._whole, inner._ending = self._whole, self._ending
        return inner

    def for_set_up(self, share: float) -> "Budget":
        """For a step that the search can do without: this share of all the time left."""
        return self._whole.within(share * self._whole.left_s)

    def ending_early(self, seconds: float) -> "Budget":
        """The rest of this budget but for its last seconds, with the same history."""
        inner = self.within(self.left_s - seconds, self.iterations, self._progress)
        inner.history = self.history
        return inner

    def twins(self) -> Iterator["Budget"]:
        """Equal budgets for two searches, one after the other. The first keeps the history.

        A time limit is for both, so each gets half. Each gets all the iterations. With no limit,
        the second gets as many iterations as the first made, in no more time.
        """
        show = self._progress or (lambda *_: None)
        half_s = math.inf if self.seconds is None else self.left_s / 2
        first = self.within(half_s, self.iterations, lambda at, best: show(at / 2, best))
        first.history = self.history
        yield first
        limits = math.inf, self.iterations
        if self.seconds is None and self.iterations is None:
            limits = first.elapsed_s, first.evaluations
        yield self.within(*limits, lambda at, _: show((1 + at) / 2, self._best))

    def keep_back(self, seconds: float) -> None:
        """End all searching this much before the limit, for the work that follows it."""
        self._ending.kept_back_s += seconds

    @property
    def kept_back_s(self) -> float:
        return self._ending.kept_back_s

    def note_standby(self) -> None:
        """There is a plan to fall back on, so a first plan gets no time past the limit."""
        self._ending.grace_s = 0.0

    @property
    def lacks_standby(self) -> bool:
        """Whether `note_standby` has yet to be called."""
        return self._ending.grace_s > 0

    @property
    def is_interrupted(self) -> bool:
        return self._ending.is_interrupted

    def interrupt(self) -> None:
        """End the whole budget and all its parts, as Ctrl-C does."""
        self._ending.is_interrupted = True

    @property
    def _best(self) -> float | None:
        return self.history[-1][2] if self.history else None

    @property
    def elapsed_s(self) -> float:
        return _CLOCK.now_s() - self._made_s

    @property
    def _limit_s(self) -> float:
        """When the search must end, as `elapsed_s` counts."""
        whole = self._whole
        own_s = math.inf if self.seconds is None else self.seconds
        if whole.seconds is None:
            return own_s
        return min(own_s, whole.seconds - self._ending.kept_back_s - (self._made_s - whole._made_s))

    @property
    def _search_s(self) -> float:
        return max(self._limit_s - self._set_up_s, 0.0)

    @property
    def left_s(self) -> float:
        """Infinite without a time limit, and zero after Ctrl-C."""
        return 0.0 if self.is_interrupted else max(self._limit_s - self.elapsed_s, 0.0)

    def spent(self, iterations: int = 0) -> float:
        """The share of the search's nearer limit that is used, from 0 to 1."""
        shares = [float(self.is_interrupted)]
        if self.seconds is not None:
            search_s = self._search_s
            shares.append((self.elapsed_s - self._set_up_s) / search_s if search_s else 1.0)
        if self.iterations is not None:
            shares.append(iterations / self.iterations if self.iterations else 1.0)
        return min(max(shares), 1.0)

    def is_over(self, iterations: int = 0) -> bool:
        return self.spent(iterations) >= 1

    def is_time_up(self) -> bool:
        """Like `is_over`, whatever the iterations."""
        return self.left_s == 0

    def is_overdue(self) -> bool:
        """Whether even a first plan must be given up, which may take the whole budget's time."""
        if not self._whole.is_time_up():
            return False
        ending, now_s = self._ending, _CLOCK.now_s()
        ending.noticed_s = min(ending.noticed_s, now_s)
        return now_s >= ending.noticed_s + ending.grace_s

    def check(self) -> None:
        if self.is_overdue():
            raise OutOfTime

    def report(self, iterations: int, objective: float | None, share: float | None = None) -> None:
        """Record the best objective so far, and show progress."""
        self.evaluations = iterations
        if objective is not None and (not self.history or objective < self.history[-1][2]):
            self.history.append((self.elapsed_s, iterations, objective))
        if self._progress is not None:
            self._progress(self.spent(iterations) if share is None else share, self._best)

    @contextmanager
    def ending_on_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C ends the search with its best plan. The second is an ordinary one."""
        is_main = threading.current_thread() is threading.main_thread()
        is_usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if not is_main or not is_usual or self.is_interrupted:
            yield
            return

        def interrupt(*_: Any) -> None:
            self.interrupt()
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)


class Slicer:
    """Cuts work into slices of a few hundredths of a second, between which a caller can stop.

    The clock shapes the slices, so the work's result must not depend on them.
    """

    def __init__(self, size: int = 1) -> None:
        self._size = size

    def slices(self, count: int) -> Iterator[range]:
        """Consecutive parts of `range(count)`."""
        first = 0
        while first < count:
            part, started_s = range(first, min(first + self._size, count)), _CLOCK.now_s()
            yield part
            first, taken_s = part.stop, _CLOCK.now_s() - started_s
            fitting = len(part) * _SLICE_S / max(taken_s, 1e-9)
            self._size = max(int(min(fitting, max(4 * len(part), self._size))), 1)
