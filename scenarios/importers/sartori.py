"""Pickup and delivery with time windows on real roads (Sartori and Buriol 2020)."""

from pathlib import Path
from typing import Any

from ..errors import InputError, note
from .lilim import fleet_size, paired
from .lines import Line, check_count, enough, read_lines


def read_instance(
    path: Path, vehicles: int | str | None = None, drones: int | None = None
) -> dict[str, Any]:
    """The vehicles are couriers. Either option sets how many; left out, one for each order."""
    lines = read_lines(path)
    nodes_at, edges_at = (_section(path, lines, title) for title in ("NODES", "EDGES"))
    header = {line.fields[0].rstrip(":").upper(): line for line in lines[:nodes_at]}
    if missing := [key for key in ("SIZE", "CAPACITY") if key not in header]:
        raise InputError(f"{path} has no line {missing[0]}. Check that it is the right file.")
    nodes = enough(path, lines[nodes_at + 1 : edges_at], at_least=3)
    edges = [line for line in lines[edges_at + 1 :] if line.fields != ["EOF"]]
    for found, what in ((nodes, "nodes"), (edges, "rows of times")):
        check_count(header["SIZE"], header["SIZE"].whole(1, "the size"), found, what)
    minutes = [
        [line.exactly(len(nodes)).number(at, "a time") for at in range(len(nodes))]
        for line in edges
    ]
    roads: dict[str, Any] = {
        "ids": [str(line.whole(0, "the id")) for line in nodes],
        "times_s": [[60 * each for each in row] for row in minutes],
        "distances_m": minutes,
    }
    note(f"{path} has no distances, so each minute of a road counts as 1 m. driven_m is its cost.")
    return {
        "name": path.stem,
        "objective": {"driven_m": 1},
        "end_s": 60 * nodes[0].exactly(9).number(5, "the latest time"),
        "depots": [{"id": roads["ids"][0], **_position(nodes[0])}],
        "couriers": [
            {
                "id": "v",
                "count": fleet_size(vehicles, drones, len(nodes) // 2),
                "road_times": roads,
                "payload_kg": header["CAPACITY"].number(1, "the capacity"),
                "max_trips": 1,
            }
        ],
        **paired(nodes[1:], _position, unit_s=60),
    }


def _section(path: Path, lines: list[Line], title: str) -> int:
    for at, line in enumerate(lines):
        if line.fields == [title]:
            return at
    raise InputError(f"{path} has no line {title}. Check that it is the right file.")


def _position(line: Line) -> dict[str, float]:
    return {"lat": line.number(1, "the latitude"), "lon": line.number(2, "the longitude")}
