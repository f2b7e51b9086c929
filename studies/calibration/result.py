"""What a calibration found."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ...scenarios.model.flights import Flight
from ...sim.jit.records import Floats
from ...sim.results.notebook import Displayed
from .fitting import Fit, climb_share, measured

if TYPE_CHECKING:
    import pandas as pd

CALIBRATION_FORMAT = 1
_RANGES = ("speed_mps", "payload_kg", "altitude_m", "distance_m")


class Calibration(Displayed):
    """`drone` and `uncertainty` go into a scenario. `error` is on flights that were not fitted."""

    def __init__(
        self,
        name: str,
        flights: Sequence[Flight],
        fit: Fit,
        split: str,
        is_second: Any,
        times_s: Floats,
        used_wh: Floats,
    ) -> None:
        """The times and energies are each flight's, as predicted by a fit to the other half."""
        self.name, self._fit, self._split, self._is_second = name, fit, split, is_second
        self._rows, self._table = flights, measured(flights)
        self._times_s, self._used_wh = times_s, used_wh
        self._errors = used_wh / self._table["energy_wh"] - 1

    @cached_property
    def drone(self) -> dict[str, Any]:
        """A drone's keys, fitted to all the flights, at their middle speed and height."""
        fit, table, up = self._fit, self._table, climb_share(self._table)
        row = {key: float(np.median(table[key])) for key in ("speed_mps", "altitude_m")}
        if fit.height_s:
            row |= {
                "climb_mps": 1 / (up * fit.height_s),
                "descent_mps": 1 / ((1 - up) * fit.height_s),
            }
        # A log does not weigh the drone. This mass makes the power proportional to the whole.
        mass_kg = fit.empty_w / fit.w_per_kg if fit.w_per_kg else 0.0
        row |= {"turn_s": fit.turn_s, "mass_kg": mass_kg}
        energy = {"w_per_kg": fit.w_per_kg, "takeoff_wh": fit.takeoff_wh}
        energy |= {} if fit.w_per_kg else {"base_w": fit.empty_w}
        return {**_rounded(row), "energy": {"model": "linear", **_rounded(energy)}}

    @cached_property
    def uncertainty(self) -> dict[str, Any]:
        """A slow flight already uses more in the simulator, so `energy` is what that leaves."""
        slowness = self._table["time_s"] / self._times_s
        thirst, is_timed = self._table["energy_wh"] / self._used_wh, ~np.isnan(slowness)
        factors = {"energy": thirst}
        if is_timed.sum() > len(slowness) / 2:
            factors = {"flight": slowness[is_timed], "energy": (thirst / slowness)[is_timed]}
        spreads = _rounded({key: each.std(ddof=1) / each.mean() for key, each in factors.items()})
        return {key: {"dist": "lognormal", "cv": cv} for key, cv in spreads.items()}

    @cached_property
    def error(self) -> dict[str, Any]:
        """Shares of the measured energy: over all flights, for each half, and for each route."""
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
