"""The days of one trial that are flown so far, and how they are written in a journal."""

import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...sim.jit.records import grown
from ...sim.results.kpis import Kpis
from .tally import new_tally
from .trial import Flown, Trial


class Ledger:
    def __init__(self, trial: Trial) -> None:
        self.trial, self.days, self.tally = trial, Kpis.table(0), new_tally(trial.world)
        self.is_done: Any = np.zeros(0, bool)
        self.day_s: float | None = None  # how long a day took, lately

    def extend(self, count: int) -> None:
        self.days = grown(self.days, count)
        self.is_done = np.append(self.is_done, np.zeros(count - len(self.is_done), bool))

    def gaps(self) -> Iterator[tuple[int, int]]:
        """The start and end of each run of days that are still to be flown."""
        edges = np.flatnonzero(np.diff(np.concatenate([[True], self.is_done, [True]]))).tolist()
        return zip(edges[::2], edges[1::2], strict=True)

    def enter(self, first: int, flown: Flown) -> None:
        part = slice(first, first + len(flown.days))
        self.days[part], self.is_done[part] = flown.days, True
        for total, more in zip(self.tally.grids(), flown.tally.grids(), strict=True):
            total += more

    def entry(self, first: int, flown: Flown) -> dict[str, Any]:
        kpis = {name: _packed(flown.days[name]) for name in Kpis.__annotations__}
        tallies = [_packed(grid) for grid in flown.tally.grids()]
        head = {"key": self.trial.key, "first": first, "count": len(flown.days)}
        return head | {"kpis": kpis, "tallies": tallies}

    def recall(self, entry: Mapping[str, Any]) -> None:
        """Take a journal's entry if all its days are wanted. A damaged one is flown again."""
        try:
            first, count = entry["first"], entry["count"]
            if not 0 <= first <= len(self.days) - count or self.is_done[first:][:count].any():
                return
            flown = Flown(Kpis.table(count), new_tally(self.trial.world), 0.0)
            for name in Kpis.__annotations__:
                _unpack(entry["kpis"][name], flown.days[name])
            for text, grid in zip(entry["tallies"], flown.tally.grids(), strict=True):
                _unpack(text, grid)
        except (KeyError, TypeError, ValueError, zlib.error):
            return
        self.enter(first, flown)


def _packed(values: Any) -> str:
    return b64encode(
        zlib.compress(values.astype(values.dtype.newbyteorder("<")).tobytes())
    ).decode()


def _unpack(text: str, target: Any) -> None:
    raw = zlib.decompressobj().decompress(b64decode(text), target.nbytes + 1)
    target[...] = np.frombuffer(raw, target.dtype.newbyteorder("<")).reshape(target.shape)
