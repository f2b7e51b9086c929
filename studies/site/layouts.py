"""A choice of new sites and of who moves there, and the change to the scenario that it means."""

import math
from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ...scenarios import InputError, Scenario
from ...scenarios.model.rows import POSITION_KEYS, TABLES, Place, Station

_OWN_KEYS = ("id", "candidate", "open_cost", *POSITION_KEYS)  # that a new site does not copy


class NewSite(NamedTuple):
    east_m: int  # of the first depot
    north_m: int
    moved: tuple[int, ...] = ()  # how many it takes from each of `Region.rows`
    candidate: str | None = None  # the scenario's own row, if it is one


Layout = tuple[NewSite, ...]


class Region:
    """A scenario on a flat map about its first depot, with what may be built and moved."""

    def __init__(self, scenario: Scenario, kind: str) -> None:
        if not (scenario.depots and scenario.orders):
            raise InputError(f"{scenario.name} needs a depot and orders, to add a {kind} for.")
        self.scenario, self.kind, self._table = scenario, kind, f"{kind}s"
        self._north_m = math.radians(scenario.earth_radius_m)  # in a degree
        self._east_m = self._north_m * math.cos(math.radians(scenario.anchor.lat or 0.0))
        self.orders_m = np.array([self.point_m(order) for order in scenario.orders])
        self.depots_m = np.array(
            [self.point_m(row) for row in scenario.depots if not row.candidate]
        )
        self.candidates = [row for row in getattr(scenario, self._table) if row.candidate]
        self.rows = list(_movable(scenario)) if kind == "depot" else []
        if kind == "depot" and not any(table != "pilots" for table, _ in self.rows):
            raise InputError(f"{scenario.name} has no vehicle that could move to a new depot.")
        self.sizes = np.array([len(row.ids) for _, row in self.rows], int)
        self._taken = {row.id for table in TABLES for row in getattr(scenario, table)}

    def point_m(self, place: Place) -> tuple[int, int]:
        home = self.scenario.anchor
        if place.lat is None or place.lon is None:
            east_m, north_m = (place.x_m or 0) - (home.x_m or 0), (place.y_m or 0) - (home.y_m or 0)
        else:
            east_m = ((place.lon - (home.lon or 0) + 180) % 360 - 180) * self._east_m
            north_m = (place.lat - (home.lat or 0)) * self._north_m
        return round(east_m), round(north_m)

    def position(self, site: NewSite) -> dict[str, float]:
        """As the scenario writes it."""
        home = self.scenario.anchor
        if home.lat is None or home.lon is None:
            return {"x_m": (home.x_m or 0) + site.east_m, "y_m": (home.y_m or 0) + site.north_m}
        lon = (home.lon + site.east_m / self._east_m + 180) % 360 - 180
        return {"lat": round(home.lat + site.north_m / self._north_m, 6), "lon": round(lon, 6)}

    def spare(self, layout: Layout) -> Any:
        """By row, how many have not moved."""
        return self.sizes - sum(np.array(site.moved, int) for site in layout)

    def with_site(
        self, layout: Layout, east_m: float, north_m: float, candidate: str | None = None
    ) -> Layout:
        """With one more, which takes the fleet's share of the orders that it is nearest to."""
        others_m = np.array([*self.depots_m, *(site[:2] for site in layout)]).reshape(-1, 1, 2)
        nearest_m = np.linalg.norm(self.orders_m - others_m, axis=2).min(axis=0, initial=np.inf)
        share = np.mean(np.linalg.norm(self.orders_m - (east_m, north_m), axis=1) < nearest_m)
        moved = np.minimum(
            np.maximum(np.round(share * self.sizes), self.sizes > 1), self.spare(layout)
        )
        return (*layout, NewSite(round(east_m), round(north_m), tuple(map(int, moved)), candidate))

    def ids(self, layout: Layout) -> list[str]:
        fresh = (name for n in count(1) if (name := f"new-{self.kind}-{n}") not in self._taken)
        return [site.candidate or next(fresh) for site in layout]

    def change(self, layout: Layout) -> dict[str, Any]:
        """For `Scenario.vary`. A new site is equipped like the first one of its kind."""
        change: dict[str, Any] = {}
        for name, site in zip(self.ids(layout), layout, strict=True):
            if site.candidate:
                change[f"{self._table}.{name}.candidate"] = False
            else:
                change[f"{self._table}.{name}"] = self._equipment() | self.position(site)
            for (table, row), moved in zip(self.rows, site.moved, strict=True):
                if moved:
                    own = {key: each for key, each in row.to_dict().items() if key != "id"}
                    new_id = f"{row.id}-{name}".replace(".", "_")  # A dot would read as a path.
                    change[f"{table}.{new_id}"] = own | {"count": moved, "depot": name}
        for (table, row), left in zip(self.rows, self.spare(layout).tolist(), strict=True):
            if left < len(row.ids):
                change[f"{table}.{row.id}.count"] = left
        return change

    def described(self, layout: Layout) -> list[dict[str, Any]]:
        return [
            {
                "id": name,
                **self.position(site),
                "east_m": site.east_m,
                "north_m": site.north_m,
                "moved": {
                    row.id: moved
                    for (_, row), moved in zip(self.rows, site.moved, strict=True)
                    if moved
                },
            }
            for name, site in zip(self.ids(layout), layout, strict=True)
        ]

    def _equipment(self) -> dict[str, Any]:
        model = (*getattr(self.scenario, self._table), *self.scenario.depots)[0]
        keys = {key: each for key, each in model.to_dict().items() if key not in _OWN_KEYS}
        if self.kind == "station":
            keys = {key: each for key, each in keys.items() if key in Station.model_fields}
            keys.get("prices", {}).pop("per_bay_day", None)
        return keys


def _movable(scenario: Scenario) -> Iterator[tuple[str, Any]]:
    """The rows that belong to a depot. Trucks stay, with their drones."""
    yield from (("drones", row) for row in scenario.drones if row.truck is None)
    yield from (("couriers", row) for row in scenario.couriers if not row.has_position)
    yield from (("pilots", row) for row in scenario.pilots if row.depot is not None)
