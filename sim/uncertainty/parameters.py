"""Turns a scenario's uncertainty into the arrays of `state/uncertainty.py`."""

import math
from typing import Any

import numpy as np

from ...scenarios import Scenario
from ...scenarios.model.clocks import DAY_S, after_midnight_s
from ...scenarios.model.weather import clock_offset_s, start_days
from ..jit.records import NONE, Floats, Table
from ..state.uncertainty import (
    Noise,
    OutageRisk,
    Reading,
    Stream,
    UncertaintyParameters,
    WindForecast,
)


def build_uncertainty(scenario: Scenario, place_index: dict[str, int]) -> UncertaintyParameters:
    given = scenario.uncertainty
    noise, samples = _noise(scenario)
    uncertainty = UncertaintyParameters(
        noise=noise,
        samples=samples,
        forecast=_forecast(scenario),
        readings=_readings(scenario),
        outages=_outages(scenario, place_index),
        breakdown_every_s=math.inf,
    )
    if wind := given.wind:
        uncertainty.veer_rad = math.radians(wind.veer_deg)
    if given.weather or given.outages:
        fit_to_run(uncertainty, scenario, scenario.working_s)
    if faults := given.breakdowns:
        uncertainty.breakdown_every_s = faults.every_s
        uncertainty.repair_s = math.inf if faults.repair_s is None else faults.repair_s
    if cancelled := given.cancellations:
        uncertainty.cancel_probability, uncertainty.cancel_within_s = (
            cancelled.chance,
            cancelled.within_s,
        )
    if failed := given.failed_deliveries:
        uncertainty.failure_probability, uncertainty.attempts = failed.chance, failed.attempts
    if worn := given.worn_batteries:
        uncertainty.battery_loss = worn.loss
    if late := given.late_releases:
        uncertainty.late_probability, uncertainty.late_delay_s = late.chance, late.delay_s
    uncertainty.has_disruptions = any(
        (wind, given.weather, faults, cancelled, failed, worn, late, given.outages)
    )
    return uncertainty


def fit_to_run(uncertainty: UncertaintyParameters, scenario: Scenario, working_s: float) -> None:
    """Set what depends on how long the run is meant to be."""
    given = scenario.uncertainty
    if given.weather:
        # Random orders may make a run longer than the one that was checked against the record.
        dates = start_days(scenario, given.weather, working_s)
        uncertainty.first_start_s = dates.start * DAY_S + after_midnight_s(scenario.start)
        uncertainty.start_dates = len(dates)
    for risk in uncertainty.outages:
        if given.outages[risk.occurrence].at_s is None:
            risk.spread_s = working_s


def _noise(scenario: Scenario) -> tuple[Table[Noise], Floats]:
    given, table = scenario.uncertainty, Noise.table(len(Stream))
    samples: Any = np.zeros(0)
    for stream in list(Stream)[: Stream.DAY + 1]:
        row, noise = table[stream], getattr(given, stream.name.lower())
        row.is_shared = given.day is not None and stream.name.lower() in given.day.on
        if noise is not None and noise.samples is not None:
            factors = np.sort(noise.samples) / np.mean(np.sort(noise.samples))
            row.cv, row.first_sample, row.sample_count = factors.std(), len(samples), len(factors)
            samples = np.append(samples, factors)
        elif noise is not None:
            row.cv, row.is_gamma = noise.cv, noise.dist == "gamma"
    spreads = {
        Stream.WIND: given.wind,
        Stream.REPAIR: given.breakdowns,
        Stream.WEAR: given.worn_batteries,
        Stream.DELAY: given.late_releases,
        Stream.DEMAND: given.demand,
    }
    for stream, owner in spreads.items():
        table[stream].cv = getattr(owner, "cv", 0.0)
    table[Stream.WIND_HOUR].cv = getattr(given.wind, "hourly_cv", 0.0)
    table["sigma"] = [math.sqrt(math.log1p(cv**2)) for cv in table["cv"].tolist()]
    return table, samples


def _forecast(scenario: Scenario) -> Table[WindForecast]:
    if (wind := scenario.uncertainty.wind) is None:
        return WindForecast.table(0)
    hours: Any = wind.hours or [wind]
    from_deg = [wind.from_deg if hour.from_deg is None else hour.from_deg for hour in hours]
    speeds_mps = [hour.speed_mps for hour in hours]
    return WindForecast.table(len(hours), speed_mps=speeds_mps, from_rad=np.radians(from_deg))


def _readings(scenario: Scenario) -> Table[Reading]:
    if (weather := scenario.uncertainty.weather) is None:
        return Reading.table(0)
    given = weather.readings
    columns = {name: column for name, column in given if column and name in Reading.__annotations__}
    return Reading.table(
        len(given.unix_s),
        time_s=np.add(given.unix_s, clock_offset_s(scenario, weather)),
        from_rad=np.radians(given.from_deg or 0.0),
        **{"visibility_m": math.inf, "temperature_c": math.inf} | columns,
    )


def _outages(scenario: Scenario, place_index: dict[str, int]) -> Table[OutageRisk]:
    outages, sites = scenario.uncertainty.outages, (*scenario.depots, *scenario.stations)
    pairs = [
        (occurrence, outage, site.id)
        for occurrence, outage in enumerate(outages)
        for site in sites
        if outage.site in (None, site.id)
    ]
    table = OutageRisk.table(len(pairs), place=NONE)
    for row, (occurrence, outage, site) in zip(table, pairs, strict=True):
        row.place, row.occurrence, row.probability = place_index[site], occurrence, outage.chance
        row.earliest_s, row.duration_s = outage.at_s or 0.0, outage.duration_s
    return table
