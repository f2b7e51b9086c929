"""What a day costs at the scenario's `prices`, and the CO2 that it gives off."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...scenarios.model.clocks import DAY_S
from ..jit.kernel import kernel
from ..physics.hours import open_time_s
from ..state.day import Day
from ..state.operation import Rates
from ..state.world import TOLERANCE, By


class Usage(NamedTuple):
    """How much a vehicle or a pilot is paid for, under the key of each price."""

    per_day: float
    per_h: float
    per_km: float
    per_trip: float
    per_recharge: float


class Totals(NamedTuple):
    """The same for the whole day."""

    per_kwh: float
    per_late_order: float
    per_unserved_order: float
    per_outsourced_order: float


class CostItem(NamedTuple):
    item: str  # such as drones, pilots or energy
    id: str | None
    price: str  # its key
    quantity: float
    rate: float
    cost: float


@kernel
def days_begun(day: Day, makespan_s: float) -> float:
    run_s = max(makespan_s, day.world.tariff.least_run_s)
    return float(max(math.ceil((run_s - TOLERANCE) / DAY_S), 1))


@kernel
def _paid_h(day: Day, rates: Rates, days: float, last_s: float) -> float:
    """`last_s` is when its last trip ended, or 0."""
    end_s, calendars = rates.end_s, day.world.calendars
    if end_s == math.inf:
        end_s = days * DAY_S if rates.has_hours else last_s
    before_s = open_time_s(calendars, rates.calendar, rates.start_s)
    return max(open_time_s(calendars, rates.calendar, end_s) - before_s, 0.0) / 3600


@kernel
def vehicle_usage(day: Day, index: int, days: float) -> Usage:
    state = day.vehicles[index]
    trips = state.trips + state.loadings
    last_s = state.back_s if is_used(day, index) else 0.0
    paid_h = _paid_h(day, day.world.tariff.vehicles[index], days, last_s)
    return Usage(days, paid_h, state.distance_m / 1000, float(trips), float(state.refills))


@kernel
def is_used(day: Day, vehicle: int) -> bool:
    state = day.vehicles[vehicle]
    return state.trips + state.loadings > 0 or state.distance_m > 0


@kernel
def pilot_usage(day: Day, index: int, days: float) -> Usage:
    paid_h = _paid_h(day, day.world.tariff.pilots[index], days, day.pilots[index].last_s)
    return Usage(days, paid_h, 0.0, 0.0, 0.0)


@kernel
def _cost_of(rates: Rates, usage: Usage) -> float:
    cost = rates.per_day * usage.per_day + rates.per_h * usage.per_h + rates.per_km * usage.per_km
    return cost + rates.per_trip * usage.per_trip + rates.per_recharge * usage.per_recharge


@kernel
def cost_and_co2_kg(day: Day, days: float, totals: Totals) -> tuple[float, float]:
    tariff = day.world.tariff
    cost = tariff.per_kwh * totals.per_kwh + tariff.per_late_order * totals.per_late_order
    cost += tariff.per_unserved_order * totals.per_unserved_order
    cost += tariff.per_outsourced_order * totals.per_outsourced_order
    co2_kg = tariff.co2_kg_per_kwh * totals.per_kwh
    for index in range(len(day.vehicles)):
        usage = vehicle_usage(day, index, days)
        cost += _cost_of(tariff.vehicles[index], usage)
        co2_kg += tariff.vehicles[index].co2_kg_per_km * usage.per_km
    for index in range(len(day.pilots)):
        cost += _cost_of(tariff.pilots[index], pilot_usage(day, index, days))
    for site in day.world.sites:
        cost += site.is_open * days * tariff.sites_per_day[site.number]
    return cost, co2_kg


def cost_items(day: Day, days: float, totals: Totals) -> list[CostItem]:
    """Each price that the scenario gives, with what it was paid for. They sum to `total_cost`."""
    lines = _lines(day, days, totals) if day.world.tariff.is_priced else ()
    return [
        CostItem(item, name, price, float(quantity), float(rate), float(quantity * rate))
        for item, name, price, quantity, rate in lines
        if rate
    ]


def _lines(day: Day, days: float, totals: Totals) -> Iterator[tuple[Any, ...]]:
    world, tariff, scenario = day.world, day.world.tariff, day.world.scenario
    for index, name in enumerate(world.vehicle_ids):
        item, rates = f"{By(world.vehicles[index].by).name.lower()}s", tariff.vehicles[index]
        for price, quantity in vehicle_usage(day, index, days)._asdict().items():
            yield item, name, price, quantity, getattr(rates, price)
    for index, name in enumerate(world.pilot_ids):
        for price, quantity in pilot_usage(day, index, days)._asdict().items():
            yield "pilots", name, price, quantity, getattr(tariff.pilots[index], price)
    for site, row in zip(world.sites, (*scenario.depots, *scenario.stations), strict=True):
        item = "depots" if site.is_depot else "stations"
        for price, count in row.priced_counts().items() if site.is_open else ():
            yield item, row.id, price, days * count, getattr(row.prices, price, 0.0)
    items = "energy", "late orders", "unserved orders", "fallback"
    for item, (price, quantity) in zip(items, totals._asdict().items(), strict=True):
        yield item, None, "price" if item == "fallback" else price, quantity, getattr(tariff, price)
