"""Turns GeoJSON, in a scenario or in a file beside it, into rows of zones."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, note, show, unknown
from ..units import Key
from .documents import read_document
from .numerals import DecimalSeparator
from .values import read_value

_ZONE_KEYS = ("no_fly", "kind", "risk_per_km")
_AREAS = ("Polygon", "MultiPolygon")
_DEGREES_CRS = re.compile(r"CRS:?84|\b4326\b", re.IGNORECASE)
_LEAST_ZONE_M = 3  # Zones that are all narrower than this are not in metres.


class ZoneReader:
    """Reads a scenario's zones. `in_degrees` names each source that is not in metres."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.in_degrees: list[str] = []

    def rows(self, written: object, where: str) -> list[Any]:
        """Zone rows from a zone, a file, GeoJSON or a list of these. `where` is for errors."""
        rows: list[Any] = []
        for entry in written if isinstance(written, list | tuple) else [written]:
            if isinstance(entry, str | os.PathLike):
                entry = {"file": entry}
            if isinstance(entry, Mapping) and "file" in entry:
                rows += self._from_file(entry, where)
            elif isinstance(entry, Mapping) and "type" in entry:
                rows += self._from_document(entry, {}, where, "zone")
            else:
                rows.append(entry)
        return rows

    def _from_file(self, entry: Mapping[str, Any], where: str) -> list[dict[str, Any]]:
        stated = {key: value for key, value in entry.items() if key != "file"}
        if strangers := [key for key in stated if key not in _ZONE_KEYS]:
            raise InputError(f"{where}: {unknown(strangers[0], 'a key beside file', _ZONE_KEYS)}")
        if not isinstance(entry["file"], str | os.PathLike):
            raise InputError(f"{where}, file: {show(entry['file'])} is not a path.")
        path = self._folder / entry["file"]
        return self._from_document(read_document(path), stated, str(path), path.stem)

    def _from_document(
        self, document: Any, stated: Mapping[str, Any], where: str, stem: str
    ) -> list[dict[str, Any]]:
        zones = _zones(document, stated, where, stem)
        if zones and _is_in_degrees(document.get("crs"), [zone["polygon"] for zone in zones]):
            self.in_degrees.append(where)
        return zones


def _zones(
    document: object, stated: Mapping[str, Any], where: str, stem: str
) -> list[dict[str, Any]]:
    features = document.get("features", [document]) if isinstance(document, Mapping) else None
    if not isinstance(features, list | tuple):
        raise InputError(f"{where} is not GeoJSON. Give a FeatureCollection of polygons.")
    zones, no_areas, left_open = [], [], []
    for number, feature in enumerate(features, 1):
        here = f"{where}, feature {number}"
        properties = feature.get("properties") or {} if isinstance(feature, Mapping) else None
        if not isinstance(properties, Mapping):
            raise InputError(f"{here} is not a GeoJSON feature.")
        polygons = []
        for geometry in _parts(feature.get("geometry", feature)):
            kind = geometry.get("type") if isinstance(geometry, Mapping) else geometry
            if kind not in _AREAS or not isinstance(geometry, Mapping):
                no_areas.append(f"{here}: {show(kind)} is no area")
            elif geometry.get("coordinates") in ([], [[]]):
                no_areas.append(f"{here}: an empty {kind} is no area")
            else:
                polygons += _polygons(geometry, here)
        if not polygons:
            continue
        own = {str(key).lower(): value for key, value in properties.items() if value is not None}
        if not (meaning := _meaning(own, stated, here)):
            left_open.append(f"{here}: its no_fly is false")
            continue
        names = own.get("id"), own.get("name"), feature.get("id"), f"{stem}-{number}"
        name = next(str(each) for each in names if each and isinstance(each, str | int | float))
        for rings in polygons:
            holes = {"holes": rings[1:]} if rings[1:] else {}
            zones.append({"id": name, "polygon": rings[0], **holes, **meaning})
    if no_areas and not zones and not left_open:
        raise InputError(f"{no_areas[0]}. Give a Polygon or a MultiPolygon.")
    for skipped in filter(None, (no_areas, left_open)):
        others = f" So are {len(skipped) - 1:,} more." if skipped[1:] else ""
        note(f"{skipped[0]}, so it is skipped.{others}")
    return zones


def _meaning(own: Mapping[str, Any], stated: Mapping[str, Any], where: str) -> dict[str, Any]:
    """A zone's keys, from its feature's properties and from those `stated` beside its file.

    A stated `no_fly` gives way only to the feature's own. One that is only open has no keys.
    """
    no_fly = own.get("no_fly", stated.get("no_fly"))
    if no_fly is not None and read_value(Key("no_fly", "switch"), no_fly, DecimalSeparator()):
        return {"no_fly": no_fly}
    for source in (own, stated):
        if risk := {key: source[key] for key in ("kind", "risk_per_km") if key in source}:
            return risk
    if no_fly is None:
        fix = "Give it one, or give all the file's one: {file = ..., no_fly = true}."
        raise InputError(f"{where} has no property no_fly, kind or risk_per_km. {fix}")
    return {}


def _parts(geometry: object) -> Iterator[object]:
    members = geometry.get("geometries") if isinstance(geometry, Mapping) else None
    if isinstance(members, list | tuple) and members:
        for member in members:
            yield from _parts(member)
    else:
        yield geometry


def _polygons(geometry: Mapping[str, Any], where: str) -> list[Any]:
    kind, coordinates = geometry["type"], geometry.get("coordinates")
    polygons = [coordinates] if kind == "Polygon" else coordinates
    if not isinstance(polygons, list | tuple) or not all(
        isinstance(rings, list | tuple) and rings for rings in polygons
    ):
        raise InputError(f"{where}: its coordinates are not those of a {kind}.")
    return list(polygons)


def _is_in_degrees(crs: object, rings: list[Any]) -> bool:
    if crs is not None:
        return bool(_DEGREES_CRS.search(str(crs)))
    try:
        for ring in rings:
            for axis, most in enumerate((180, 90)):
                values = [point[axis] for point in ring]
                if max(map(abs, values)) > most or max(values) - min(values) >= _LEAST_ZONE_M:
                    return False
    except (TypeError, ValueError, LookupError):
        return False  # The zone's own checks say what is wrong with its points.
    return True
