"""The summary of a calibration."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...studies.calibration.result import Calibration
from ..sections import Section
from ..wording import counted, number, share


def calibration_sections(result: Calibration) -> list[Section]:
    found, error = result.to_dict(), result.error
    every, halves = f"every second {error['split']}", error["halves"]
    groups = {
        "all": error,
        f"2nd, 4th, ... {error['split']}": halves["second"],
        f"1st, 3rd, ... {error['split']}": halves["first"],
        **{f"route {name}": each for name, each in error["routes"].items()},
    }
    covers = ", ".join(
        f"{key} {number(low)} to {number(high)}" for key, (low, high) in found["covers"].items()
    )
    verdict = (
        f"Fitted on {every}, the model predicts the energy of the other flights with a mean error "
        f"of {share(error['mean'])}."
    )
    return [
        Section(
            f"{Path(result.name).name}: {counted(found['flights'], 'flight')}",
            notes=[verdict, _legs(found["legs"])],
        ),
        Section(
            "Error on flights that were not fitted",
            [_row(name, each) for name, each in groups.items()],
            [f"The flights cover {covers}. They say nothing of flights outside that."],
            ("flights", "count", "mean error", "bias", "worst"),
        ),
        Section(
            "For your scenario, fitted on all the flights",
            [[line] for line in _toml(result)],
            ["Add battery_wh and payload_kg. mass_kg is fitted too, so keep it as it is."],
        ),
    ]


def _legs(counts: list[int]) -> str:
    if counts == [1]:
        return (
            "Each row is taken as one leg, with one take-off and one landing. If a row is a round "
            "trip that lands on its way, give --legs 2, or add a column legs."
        )
    listed = " or ".join(map(str, counts))
    return f"Each row is taken as {listed} legs, each with its take-off, landing and payload."


def _row(name: str, error: Mapping[str, Any]) -> tuple[str, ...]:
    sizes = f"{error['mean']:.1%}", f"{error['bias']:+.1%}", f"{error['worst']:.1%}"
    return name, f"{error['flights']:,}", *sizes


def _toml(result: Calibration) -> list[str]:
    drone = {"id": "fitted", **result.drone}
    return ["[[drones]]", *_pairs(drone), "[uncertainty]", *_pairs(result.uncertainty)]


def _pairs(table: Mapping[str, Any]) -> list[str]:
    def written(value: Any) -> str:
        return f"{{ {', '.join(_pairs(value))} }}" if isinstance(value, dict) else json.dumps(value)

    return [f"{key} = {written(value)}" for key, value in table.items()]
