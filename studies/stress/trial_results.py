"""The results of one trial's replications so far, and their encoding in a journal."""

import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...sim.jit.records import grown
from ...sim.results.kpis import Kpis
from .groups import NO_GROUPING, GroupSums
from .tally import new_tally
from .trial import BatchResult, Trial


class TrialResults:
    """One trial's results: the KPIs of each replication in `days`, and their sums in `tally`.

    Batches may finish in any order, so `is_done` flags the rows of `days` that are filled in.
    """

    def __init__(self, trial: Trial) -> None:
        self.trial = trial
        self.days = Kpis.table(0)
        self.tally = new_tally(trial.world)
        self.groups = GroupSums()
        self.is_done: Any = np.zeros(0, bool)
        self.seconds_per_day: float | None = None  # wall time, in the latest batch

    def extend(self, count: int) -> None:
        """Make room for `count` replications in all."""
        self.days = grown(self.days, count)
        self.is_done = np.append(self.is_done, np.zeros(count - len(self.is_done), bool))

    def missing_ranges(self) -> Iterator[tuple[int, int]]:
        """Return the start and the end (exclusive) of each range of replications not yet done."""
        edges = np.flatnonzero(np.diff(np.concatenate([[True], self.is_done, [True]]))).tolist()
        return zip(edges[::2], edges[1::2], strict=True)

    def record(self, first: int, result: BatchResult) -> None:
        """Store a batch that starts at replication `first`."""
        part = slice(first, first + len(result.days))
        self.days[part] = result.days
        self.is_done[part] = True
        for total, more in zip(self.tally.grids(), result.tally.grids(), strict=True):
            total += more
        self.groups.update(result.groups)

    def journal_entry(self, first: int, result: BatchResult) -> dict[str, Any]:
        """Return a batch that starts at replication `first`, as plain data for the journal."""
        kpis = {name: _encode(result.days[name]) for name in Kpis.__annotations__}
        tallies = [_encode(grid) for grid in result.tally.grids()]
        head: dict[str, Any] = {"key": self.trial.key, "first": first, "count": len(result.days)}
        if self.trial.grouping != NO_GROUPING:
            sums = [[*where, count] for where, count in result.groups.items()]
            head |= {"grouping": repr(self.trial.grouping), "groups": sums}
        return head | {"kpis": kpis, "tallies": tallies}

    def restore(self, entry: Mapping[str, Any]) -> None:
        """Record a batch from the journal, unless it is damaged or has a day that is not needed."""
        try:
            first, count = entry["first"], entry["count"]
            if not 0 <= first <= len(self.days) - count or self.is_done[first:][:count].any():
                return
            result = BatchResult(Kpis.table(count), new_tally(self.trial.world), 0.0, GroupSums())
            if self._lacks_groups(entry):
                return
            for key, label, number, total in entry.get("groups", ()):
                result.groups[key, label, number] = int(total)
            for name in Kpis.__annotations__:
                _decode_into(entry["kpis"][name], result.days[name])
            for text, grid in zip(entry["tallies"], result.tally.grids(), strict=True):
                _decode_into(text, grid)
        except (KeyError, TypeError, ValueError, zlib.error):
            return
        self.record(first, result)

    def missing_figures(self, entry: Mapping[str, Any]) -> set[str]:
        """Return the figures that have been added since a journal's entry was written."""
        stored, tallies = entry.get("kpis"), entry.get("tallies")
        if not (isinstance(stored, dict) and isinstance(tallies, list)):
            return set()
        missing = Kpis.__annotations__.keys() - stored.keys()
        if len(self.tally.trucks) and len(tallies) < len(self.tally.grids()):
            missing.add("hours of each truck")
        if self._lacks_groups(entry):
            missing.add("figures for these groups of orders")
        return missing

    def _lacks_groups(self, entry: Mapping[str, Any]) -> bool:
        grouping = self.trial.grouping
        return grouping != NO_GROUPING and entry.get("grouping") != repr(grouping)


def _encode(values: Any) -> str:
    """Return an array as text: its little-endian bytes, compressed, in base64."""
    raw = values.astype(values.dtype.newbyteorder("<")).tobytes()
    return b64encode(zlib.compress(raw)).decode()


def _decode_into(text: str, target: Any) -> None:
    """Fill the array `target` from `_encode`'s text. Any other size raises a ValueError."""
    raw = zlib.decompressobj().decompress(b64decode(text), target.nbytes + 1)
    target[...] = np.frombuffer(raw, target.dtype.newbyteorder("<")).reshape(target.shape)
