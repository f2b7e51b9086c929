"""`calibrate`: fits a drone to a flight log, and tests the fit by two-fold cross-validation."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...scenarios import InputError
from ...scenarios.errors import note
from ...scenarios.files import PathLike
from ...scenarios.io.tables import TableFile
from ...scenarios.io.tables.logs import read_flights
from ...scenarios.model.clocks import read_moment
from ...scenarios.model.flights import LoggedFlight
from ..arguments import whole
from .fitting import fit_model, flight_table, predict, varies
from .result import Calibration

LEAST_FLIGHTS = 12
_LEAST_IN_A_HALF = 5
_LARGEST_RATIO = 1e6  # of a column's largest value to its smallest; more means wrong units


def calibrate(log: PathLike | Mapping[str, Any], legs: int | None = None) -> Calibration:
    """Fit a drone to `log`: a CSV or XLSX file of flights, or a table's options with `file`.

    `legs` is how many take-offs a row has, unless its own column says. A round trip has two.
    """
    source = TableFile.of_log(log, "the flight log")
    flights = read_flights(source)
    if legs is not None:
        usual = whole("legs", legs, 1)
        flights = tuple(row.model_copy(update={"legs": row.legs or usual}) for row in flights)
    table = flight_table(flights)
    _check_log(source.file, table)
    split, is_second = _halves(source, flights)
    times_s, used_wh = np.zeros(len(table)), np.zeros(len(table))
    for is_held_out in (is_second, ~is_second):
        fit = fit_model(table[~is_held_out])
        times_s[is_held_out], used_wh[is_held_out] = predict(fit, table[is_held_out])
    return Calibration(source.file, flights, fit_model(table), split, is_second, times_s, used_wh)


def _check_log(name: str, table: Any) -> None:
    if len(table) < LEAST_FLIGHTS:
        needs = f"A fit and its test need at least {LEAST_FLIGHTS}"
        raise InputError(f"{name} has {len(table)} flights with a distance. {needs}.")
    for key in ("speed_mps", "distance_m", "energy_wh", "time_s"):
        values = table[key][~np.isnan(table[key])]
        if len(values) and not max(values.max(), 1) < _LARGEST_RATIO * values.min():
            span = f"from {values.min():g} to {values.max():g}"
            raise InputError(
                f"{name}: {key} runs {span}, which no one drone flies. Check its units."
            )
    if not varies(table["payload_kg"]):
        note(f"{name}: the payload hardly varies, so the model holds only for that payload.")
    if not varies(table["altitude_m"]):
        note(f"{name}: the altitude hardly varies, so the model holds only at that altitude.")


def _halves(source: TableFile, flights: Sequence[LoggedFlight]) -> tuple[str, Any]:
    """Split the flights in two. Return what they are split by, and flags for the second half.

    Flights of one date share its weather and batteries, so a fair test takes alternate dates. With
    too few dates it takes alternate flights.
    """
    if all(flight.date for flight in flights):
        days = _sortable_dates(source, [str(flight.date) for flight in flights])
        is_second = np.unique(days, return_inverse=True)[1] % 2 == 1
        if _LEAST_IN_A_HALF <= is_second.sum() <= len(flights) - _LEAST_IN_A_HALF:
            return "date", is_second
    note(f"{source.file}: with too few dates to test on other days, the error may be flattering.")
    return "flight", np.arange(len(flights)) % 2 == 1


def _sortable_dates(source: TableFile, dates: list[str]) -> list[Any]:
    """Return each date's ordinal or, if some cannot be read as dates, the texts themselves."""
    moments = {date: read_moment(date) or read_moment(f"{date} 00:00") for date in set(dates)}
    days = {
        date: moment.days if moment and moment.days else (None, None)
        for date, moment in moments.items()
    }
    orders = (1, 0) if source.dates == "month-first" else (0, 1)
    readings = [[days[date][order] for date in dates] for order in orders]
    readings = [reading for reading in readings if all(reading)]
    if len(readings) == 2 and readings[0] != readings[1] and source.dates is None:
        raise InputError(
            f"{source.file}: its dates, such as {dates[0]}, may have the day or the month first. "
            "Write them as year-month-day, or set dates to day-first or month-first."
        )
    return readings[0] if readings else dates
