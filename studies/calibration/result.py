"""`Calibration`: the fitted drone, its noise and its cross-validated error."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ...scenarios.model.flights import LoggedFlight
from ...sim.jit.records import Floats
from ...sim.results.notebook import Displayed
from .fitting import FittedModel, climb_share, flight_table

if TYPE_CHECKING:
    import pandas as pd

CALIBRATION_FORMAT = 1
_RANGES = ("speed_mps", "payload_kg", "altitude_m", "distance_m")


class Calibration(Displayed):
    """`drone` and `uncertainty` go into a scenario. `error` is on flights that were not fitted."""

    def __init__(
        self,
        name: str,
        flights: Sequence[LoggedFlight],
        fit: FittedModel,
        split: str,
        is_second: Any,
        times_s: Floats,
        used_wh: Floats,
    ) -> None:
        """`fit` is to all the flights. `times_s` and `used_wh` are cross-validated predictions.

        The flights are split in two by `split` ("date" or "flight"), and each half is predicted by
        a fit to the other. `is_second` flags the flights of the second half.
        """
        self.name, self._fit, self._split, self._is_second = name, fit, split, is_second
        self._rows, self._table = flights, flight_table(flights)
        self._times_s, self._used_wh = times_s, used_wh
        self._errors = used_wh / self._table["energy_wh"] - 1

    @cached_property
    def drone(self) -> dict[str, Any]:
        """The keys of a drone fitted to all the flights, at their median speed and altitude."""
        fit, table, climb_part = self._fit, self._table, climb_share(self._table)
        row = {key: float(np.median(table[key])) for key in ("speed_mps", "altitude_m")}
        if fit.height_s:
            row |= {
                "climb_mps": 1 / (climb_part * fit.height_s),
                "descent_mps": 1 / ((1 - climb_part) * fit.height_s),
            }
        # A log has no mass for the drone. This one makes power proportional to mass plus payload.
        mass_kg = fit.empty_w / fit.w_per_kg if fit.w_per_kg else 0.0
        row |= {"turn_s": fit.turn_s, "mass_kg": mass_kg}
        energy = {"w_per_kg": fit.w_per_kg, "takeoff_wh": fit.takeoff_wh}
        if not fit.w_per_kg:
            energy["base_w"] = fit.empty_w
        return {**_rounded(row), "energy": {"model": "linear", **_rounded(energy)}}

    @cached_property
    def uncertainty(self) -> dict[str, Any]:
        """Lognormal noise, from the ratios of measured to predicted time and energy.

        In the simulator a slow flight already uses more energy. So where most flights are timed,
        the noise on `energy` is only the part that their times do not explain.
        """
        time_ratios = self._table["time_s"] / self._times_s
        energy_ratios = self._table["energy_wh"] / self._used_wh
        is_timed = ~np.isnan(time_ratios)
        factors = {"energy": energy_ratios}
        if is_timed.sum() > len(time_ratios) / 2:
            factors = {
                "flight": time_ratios[is_timed],
                "energy": (energy_ratios / time_ratios)[is_timed],
            }
        spreads = _rounded({key: each.std(ddof=1) / each.mean() for key, each in factors.items()})
        return {key: {"dist": "lognormal", "cv": cv} for key, cv in spreads.items()}

    @cached_property
    def error(self) -> dict[str, Any]:
        """The relative errors in energy: over all flights, for each half, and for each route."""
        routes = np.array([flight.route or "" for flight in self._rows], object)
        names, groups = np.unique(routes, return_inverse=True)
        halves = {"second": self._is_second, "first": ~self._is_second}
        return {
            **_summary(self._errors),
            "split": self._split,
            "halves": {half: _summary(self._errors[rows]) for half, rows in halves.items()},
            "routes": {
                name: _summary(self._errors[groups == at])
                for at, name in enumerate(names[:100].tolist())
                if name
            },
        }

    @cached_property
    def flights(self) -> "pd.DataFrame":
        """Each flight, with the energy that a fit to the other half predicts."""
        import pandas as pd

        frame = pd.DataFrame([dict(flight) for flight in self._rows]).dropna(axis=1, how="all")
        half = np.where(self._is_second, "second", "first")
        return frame.assign(half=half, predicted_wh=self._used_wh, error=self._errors)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        table = self._table
        return {
            "format": CALIBRATION_FORMAT,
            "flights": len(table),
            "legs": sorted({int(legs) for legs in table["legs"]}),
            "drone": self.drone,
            "uncertainty": self.uncertainty,
            "error": self.error,
            "covers": {key: [float(table[key].min()), float(table[key].max())] for key in _RANGES},
        }

    def __repr__(self) -> str:
        return f"<Calibration: {len(self._rows)} flights, mean error {self.error['mean']:.1%}>"


def _summary(errors: Floats) -> dict[str, Any]:
    sizes = np.abs(errors)
    found = {"mean": sizes.mean(), "bias": errors.mean(), "worst": sizes.max()}
    return {"flights": len(errors), **{key: float(value) for key, value in found.items()}}


def _rounded(values: dict[str, float]) -> dict[str, float]:
    return {key: float(f"{value:.4g}") for key, value in values.items()}
