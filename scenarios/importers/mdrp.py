"""Grubhub's days with their restaurants and couriers, under the rules of Reyes et al. (2018).

Half of each service time comes before a pickup or a drop-off, as the courier's `turn_s`, and half
after it. So `waiting_s` is the sum of their click-to-door times.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .lines import Line, column_of, folder_of, read_lines

_PARAMETERS = (
    "meters_per_minute",
    "pickup service minutes",
    "dropoff service minutes",
    "target click-to-door",
)


def read_instance(path: Path) -> dict[str, Any]:
    folder = folder_of(path, "orders.txt")
    header, line, *_ = read_lines(folder / "instance_parameters.txt", "\t", at_least=2)
    speed, pickup_min, drop_off_min, target_min = (
        line.positive(column_of(header, title), title) for title in _PARAMETERS
    )
    if pickup_min != drop_off_min:
        raise line.fault("the two service times differ, and a courier has one turn_s for both.")
    half_s = 30 * pickup_min
    courier = {"speed_mps": speed / 60, "round_up_s": 60, "turn_s": half_s, "max_origins": 1}
    return {
        "name": folder.resolve().name,
        "objective": "waiting",
        "places": [row | {"visit_s": half_s} for row in _rows(folder, "restaurant")],
        "couriers": [
            row | courier for row in _rows(folder, "courier", start_s="on_time", end_s="off_time")
        ],
        "orders": [
            row | {"due_s": row["release_s"] + 60 * target_min, "service_s": half_s}
            for row in _rows(
                folder, "order", release_s="placement_time", origin_earliest_s="ready_time"
            )
        ],
    }


def _rows(folder: Path, what: str, **minutes: str) -> Iterator[dict[str, Any]]:
    """`minutes` names the column of each time."""
    header, *lines = read_lines(folder / f"{what}s.txt", "\t", at_least=2)

    def number(line: Line, title: str) -> float:
        return line.number(column_of(header, title), title)

    for line in lines:
        name = line.exactly(len(header.fields)).text(column_of(header, what), f"the {what}")
        row = {"id": name, "x_m": number(line, "x"), "y_m": number(line, "y")}
        if what == "order":
            row["origin"] = line.text(column_of(header, "restaurant"), "the restaurant")
        yield row | {key: 60 * number(line, title) for key, title in minutes.items()}
