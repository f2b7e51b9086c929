"""What many days add up to for each group of orders, such as those of one hour.

All sums are of whole numbers, so that they do not depend on how the days were shared out. Response
times are counted in bins that are 0.2% wide.
"""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np

from ...scenarios import Scenario
from ...sim.results.groups import Label, group_row, labels_of, release_days, service_of
from ...sim.state.day import Day
from ...sim.state.world import World

# By key, label and bin. The bins below zero hold these counts, in place of response times.
GroupSums = Counter[tuple[str, Label, int]]
_ORDERS, _ON_TIME, _DATES, _GOOD_DATES = -1, -2, -3, -4
_BIN_WIDTH = 0.002  # of the logarithm of the seconds plus one


class Grouping(NamedTuple):
    """What a trial counts beyond its KPIs."""

    keys: tuple[str, ...] = ()
    good_share: float | None = None  # on time, which makes a date a good one


NO_GROUPING = Grouping()


class GroupCounter:
    """Counts the days of one batch."""

    def __init__(self, grouping: Grouping) -> None:
        self.grouping, self.sums = grouping, GroupSums()
        self._world: World | None = None
        self._groups: dict[str, tuple[Any, Any]] = {}  # by key: the labels, and each order's index

    def count(self, day: Day) -> None:
        service = service_of(day)
        is_served = ~np.isnan(service.response_s)
        bins = (np.log1p(np.maximum(service.response_s[is_served], 0)) / _BIN_WIDTH + 0.5).astype(
            int
        )
        for key in self.grouping.keys:
            if day.world is not self._world or key == "depot":
                self._groups[key] = np.unique(labels_of(day, key), return_inverse=True)
            labels, at = self._groups[key]
            for own, counted in (
                (at[is_served], bins.tolist()),
                (at[service.is_wanted], [_ORDERS] * len(at)),
                (at[service.is_on_time], [_ON_TIME] * len(at)),
            ):
                self.sums.update(zip([key] * len(own), labels[own].tolist(), counted, strict=False))
        self._world = day.world
        if self.grouping.good_share is not None:
            dates = np.unique(release_days(day.world), return_inverse=True)[1]
            wanted, on_time = (np.bincount(dates, each) for each in service[:2])
            is_good = on_time >= (self.grouping.good_share - 1e-12) * wanted
            self.sums["", 0, _DATES] += len(is_good)
            self.sums["", 0, _GOOD_DATES] += int(is_good.sum())


def good_dates(sums: GroupSums) -> Any:
    """A flag for each date of each replication."""
    return np.arange(sums["", 0, _DATES]) < sums["", 0, _GOOD_DATES]


def group_rows(scenario: Scenario, sums: GroupSums, key: str, days: int) -> list[dict[str, Any]]:
    """`orders` is the mean of a replication. The other figures are over the orders of all."""
    counts: dict[Any, dict[int, int]] = defaultdict(dict)
    for (own_key, label, number), count in sums.items():
        if own_key == key:
            counts[label][number] = count
    rows = []
    for label, own in sorted(counts.items()):
        orders, bins = own[_ORDERS], sorted(number for number in own if number >= 0)
        p95_s = None
        if bins:
            reached = np.cumsum([own[number] for number in bins])
            p95_s = float(np.expm1(_BIN_WIDTH * bins[np.searchsorted(reached, 0.95 * reached[-1])]))
        rows.append(
            group_row(scenario, key, label, orders / days, own.get(_ON_TIME, 0) / orders, p95_s)
        )
    return rows
