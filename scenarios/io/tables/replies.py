"""Reads a saved reply of OSRM's table service or of Valhalla's matrix service."""

from pathlib import Path
from typing import Any

from ...errors import InputError, show
from ...model.base import LARGEST
from ...units import UNITS
from ..documents import read_document

Matrix = list[list[float | None]]

_ROUNDING = 1.0  # OSRM can give a little less than 0 between two points on one road.


def read_reply(path: Path) -> dict[str, Any]:
    """Return the times of a `RoadTimes`, and its distances if the reply has any."""
    reply = read_document(path)
    if not isinstance(reply, dict):
        raise _not_a_reply(path)
    if "error" in reply or reply.get("code", "Ok") != "Ok":
        problem = reply.get("error") or reply.get("message") or reply.get("code")
        raise InputError(f"{path}: the service gave an error, {show(problem)}. Ask it again.")
    table, metres = reply, 1.0
    if "sources_to_targets" in reply:
        table, metres = _valhalla_table(path, reply["sources_to_targets"]), _metres(path, reply)
    if "durations" not in table:
        if "distances" in table:
            fix = "Ask OSRM for annotations=duration,distance."
            raise InputError(f"{path} has distances, but no durations. {fix}")
        raise _not_a_reply(path)
    roads = {"times_s": _matrix(path, table["durations"], "time", 1.0)}
    if table.get("distances") is not None:
        roads["distances_m"] = _matrix(path, table["distances"], "distance", metres)
        if len(roads["distances_m"]) != len(roads["times_s"]):
            raise InputError(f"{path}: its times and its distances differ in size. Ask again.")
    _check_ends(path, reply.get("sources"), reply.get("destinations", reply.get("targets")))
    return roads


def _not_a_reply(path: Path) -> InputError:
    return InputError(
        f"{path} is not a reply of OSRM's table service or of Valhalla's matrix service: it has "
        'no table of "durations" or of "sources_to_targets".'
    )


def _valhalla_table(path: Path, table: Any) -> dict[str, Any]:
    """Valhalla's table in its concise form, which has OSRM's keys."""
    if isinstance(table, dict):
        return table
    try:
        return {
            "durations": [[cell["time"] for cell in row] for row in table],
            "distances": [[cell.get("distance") for cell in row] for row in table],
        }
    except (KeyError, TypeError):
        problem = 'its "sources_to_targets" must be rows of entries that each have a "time".'
        raise InputError(f"{path}: {problem}") from None


def _metres(path: Path, reply: dict[str, Any]) -> float:
    """The size of the unit of Valhalla's distances."""
    unit = reply.get("units", "kilometers")
    if str(unit) not in UNITS["m"]:
        raise InputError(f"{path}, units: {show(unit)} is not kilometers or miles.")
    numerator, denominator = UNITS["m"][unit]
    return numerator / denominator


def _matrix(path: Path, rows: Any, what: str, size: float) -> Matrix:
    if not isinstance(rows, list) or not rows or not all(isinstance(row, list) for row in rows):
        raise InputError(f"{path}: its {what}s are not a table. Save the reply as it comes.")
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows):
            raise InputError(
                f"{path}, row {number}: it has {len(row)} {what}s, and there are {len(rows)} rows. "
                "Ask for the drives from every place to every place."
            )
        for column, cell in enumerate(row, 1):
            is_number = type(cell) in (int, float) and -_ROUNDING < cell <= LARGEST / size
            if not is_number and cell is not None:
                problem = f"{show(cell)} is not a {what}. It must be 0 or more, or null."
                raise InputError(f"{path}, row {number}, column {column}: {problem}")
    return [[None if cell is None else max(cell, 0) * size for cell in row] for row in rows]


def _check_ends(path: Path, sources: Any, ends: Any) -> None:
    """A square table may still go from one set of places to another."""
    if not isinstance(sources, list) or not isinstance(ends, list):
        return
    for number, pair in enumerate(zip(sources, ends, strict=False), 1):
        if all(isinstance(each, dict) for each in pair) and not _is_one_place(*pair):
            raise InputError(
                f"{path}: source {number} is not at destination {number}. "
                "Ask for the same places, in the same order, as both."
            )


def _is_one_place(source: dict[str, Any], end: dict[str, Any]) -> bool:
    """To within some hundred metres, since a place may be snapped differently as each."""
    try:
        one, other = (each.get("location") or (each["lon"], each["lat"]) for each in (source, end))
        return all(abs(a - b) < 0.002 for a, b in zip(one, other, strict=True))
    except (KeyError, TypeError, ValueError, OverflowError):
        return True  # It does not say where they are.
