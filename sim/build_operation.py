"""From a Scenario's hours, pilots, charge curves and prices to their tables."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..scenarios import Scenario
from ..scenarios.model.clocks import DAY_S, after_midnight_s
from ..scenarios.model.hours import periods_of
from ..scenarios.model.prices import ScenarioPrices, SitePrices
from ..scenarios.model.rows import Site, Worker
from .jit.records import NONE, Table
from .state.operation import Calendars, CurvePoint, Period, Pilot, Rates, Tariff
from .state.world import Vehicle


class CalendarList:
    """Numbers the distinct sets of daily hours, as they are asked for."""

    def __init__(self, scenario: Scenario) -> None:
        self._clock_s = after_midnight_s(scenario.start)
        self._numbers: dict[tuple[tuple[float, float], ...], int] = {}

    def number(self, hours: Sequence[str] | None) -> int:
        periods = tuple(periods_of(hours, self._clock_s)) if hours else ((0, DAY_S),)
        if periods == ((0, DAY_S),):
            return NONE
        return self._numbers.setdefault(periods, len(self._numbers))

    def calendars(self) -> Calendars:
        ends_s = np.reshape([each for periods in self._numbers for each in periods], (-1, 2))
        return Calendars(
            periods=Period.table(len(ends_s), start_s=ends_s[:, 0], end_s=ends_s[:, 1]),
            first=np.cumsum([0, *map(len, self._numbers)]),
        )


def pilot_rows(scenario: Scenario) -> list[Any]:
    """In the order of `World.pilots`."""
    return sorted(scenario.pilots, key=lambda row: row.depot is None)


def _by_worker(rows: Sequence[Worker], values: Sequence[Any]) -> Any:
    return np.repeat(values, [len(row.ids) for row in rows]) if rows else []


def _shifts(rows: Sequence[Worker], calendars: CalendarList) -> dict[str, Any]:
    return {
        "start_s": _by_worker(rows, [row.start_s for row in rows]),
        "end_s": _by_worker(rows, [math.inf if row.end_s is None else row.end_s for row in rows]),
        "calendar": _by_worker(rows, [calendars.number(row.hours) for row in rows]),
    }


def pilots_of(scenario: Scenario, places: dict[str, int], calendars: CalendarList) -> Table[Pilot]:
    rows = pilot_rows(scenario)
    depots = _by_worker(rows, [places[row.depot] if row.depot else NONE for row in rows])
    each = _by_worker(rows, [row.drones_each for row in rows])
    return Pilot.table(len(depots), depot=depots, drones_each=each, **_shifts(rows, calendars))


def fill_curves(vehicles: Table[Vehicle], scenario: Scenario) -> Table[CurvePoint]:
    """Drones with the same curve share its points, so that they stay of one kind."""
    points: list[tuple[float, float]] = []
    firsts: dict[Any, int] = {}
    drone = 0
    for row in scenario.drones:
        if (curve := row.charge_curve) and row.battery_wh:
            if firsts.setdefault(curve, len(points)) == len(points):
                points += sorted(({0.0: curve[0][1], 1.0: curve[-1][1]} | dict(curve)).items())
            vehicles["first_curve_point"][drone : drone + len(row.ids)] = firsts[curve]
        drone += len(row.ids)
    levels, rates = np.reshape(points, (-1, 2)).T
    return CurvePoint.table(len(points), level=levels, rate=rates)


def _rates(rows: Sequence[Any], calendars: CalendarList) -> Table[Rates]:
    shifts = _shifts(rows, calendars)
    shifts["has_hours"] = _by_worker(rows, [bool(row.hours) for row in rows])
    prices = {
        key: _by_worker(rows, [getattr(row.prices, key, 0.0) for row in rows])
        for key in Rates.__annotations__.keys() - shifts.keys()
    }
    return Rates.table(len(shifts["start_s"]), **prices, **shifts)


def tariff_of(scenario: Scenario, fleet: Sequence[Any], calendars: CalendarList) -> Tariff:
    """`fleet` has the rows of vehicles, in fleet order."""
    prices, sites = scenario.prices or ScenarioPrices(), (*scenario.depots, *scenario.stations)
    is_priced = scenario.has_prices
    last_release_s = max((row.release_s for row in scenario.orders if is_priced), default=0.0)
    return Tariff(
        is_priced=is_priced,
        vehicles=_rates(fleet if is_priced else (), calendars),
        pilots=_rates(pilot_rows(scenario), calendars),
        sites_per_day=np.array([_per_day(site) for site in sites], float),
        per_outsourced_order=scenario.fallback.price if scenario.fallback else 0.0,
        least_run_s=last_release_s if scenario.end_s is None else scenario.end_s,
        **{key: price for key, price in prices if key != "currency"},
    )


def _per_day(site: Site) -> float:
    prices = site.prices or SitePrices()
    return sum(getattr(prices, key) * count for key, count in site.priced_counts().items())
