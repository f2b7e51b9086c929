"""What the environments share: choosing the day, custom rewards, and checking arguments."""

import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from ..scenarios import InputError
from ..scenarios.errors import note, show, unknown
from ..sim.results.kpis import Kpis, score
from ..sim.state.day import Day
from ..studies.arguments import whole

REWARD_SCALE = 0.001
RENDER_MODES = ["rgb_array"]

Reward = Callable[[dict[str, Any], dict[str, Any]], float]


class ReplicationCounter:
    """The seed and replication of an environment's current day.

    A reset with a seed starts at its replication 0. One without goes on to the next replication.
    """

    def __init__(self, *other_options: str) -> None:
        self._options = ("replication", *other_options)
        self.seed: int | None = None
        self.replication = 0

    def next_day(self, seed: int | None, options: Mapping[str, Any] | None) -> tuple[int, int]:
        """Move to the day that these arguments of `reset` ask for. Return seed and replication."""
        self.replication += 1
        if seed is not None or self.seed is None:
            chosen = int(np.random.default_rng().integers(2**32)) if seed is None else seed
            self.seed, self.replication = whole("seed", chosen), 0
        for key in set(options or ()) - {*self._options, "reset_mask"}:
            known = " and ".join(self._options)
            note(f"reset ignores its option {show(key)}. It knows only {known}.")
        if options and "replication" in options:
            self.replication = whole("replication", options["replication"])
        return self.seed, self.replication

    @property
    def run(self) -> dict[str, Any]:
        """What a `Result` says of its day."""
        return {
            "engine": "fast",
            "nominal": False,
            "seed": self.seed,
            "replication": self.replication,
        }


class CustomReward:
    """A user's function of the KPIs so far, before and after a step."""

    def __init__(self, function: Reward) -> None:
        if not callable(function):
            raise InputError(f"reward: {show(function)} is not a function of two sets of KPIs.")
        self.function, self.before = function, dict[str, Any]()

    def begin(self, day: Day) -> None:
        self.before = kpis_of(day)

    def __call__(self, day: Day) -> float:
        before, self.before = self.before, kpis_of(day)
        return float(self.function(before, self.before))


def kpis_of(day: Day) -> dict[str, Any]:
    table: Any = Kpis.table(1)
    score(day, table, 0)
    return dict(zip(Kpis.__annotations__, table[0].item(), strict=True))


def checked_scale(scale: Any) -> float:
    if isinstance(scale, bool) or not isinstance(scale, Real) or not 0 < float(scale) < math.inf:
        raise InputError(f"reward_scale: {show(scale)} is not a number above 0.")
    return float(scale)


def checked_mode(render_mode: str | None) -> str | None:
    if render_mode is not None and render_mode not in RENDER_MODES:
        raise InputError(unknown(render_mode, "a render mode", RENDER_MODES))
    return render_mode
