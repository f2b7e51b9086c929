"""Turns GeoJSON, in a scenario or in a file beside it, into rows of zones."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, show, unknown
from .documents import read_document

_ZONE_KEYS = ("no_fly", "kind", "risk_per_km")


def zone_rows(written: object, folder: Path, where: str) -> list[Any]:
    """Return zone rows from a zone, a file, GeoJSON or a list of these. `where` is for errors."""
    rows: list[Any] = []
    for entry in written if isinstance(written, list | tuple) else [written]:
        if isinstance(entry, str | os.PathLike):
            entry = {"file": entry}
        if isinstance(entry, Mapping) and "file" in entry:
            rows += _from_file(entry, folder, where)
        elif isinstance(entry, Mapping) and "type" in entry:
            rows += _zones(entry, {}, where, "zone")
        else:
            rows.append(entry)
    return rows


def _from_file(entry: Mapping[str, Any], folder: Path, where: str) -> list[dict[str, Any]]:
    """Read the entry's file. Its other keys apply to each feature with none of `_ZONE_KEYS`."""
    defaults = {key: value for key, value in entry.items() if key != "file"}
    if unknown_keys := [key for key in defaults if key not in _ZONE_KEYS]:
        raise InputError(f"{where}: {unknown(unknown_keys[0], 'a key beside file', _ZONE_KEYS)}")
    if not isinstance(entry["file"], str | os.PathLike):
        raise InputError(f"{where}, file: {show(entry['file'])} is not a path.")
    path = folder / entry["file"]
    return list(_zones(read_document(path), defaults, str(path), path.stem))


def _zones(
    document: object, defaults: Mapping[str, Any], where: str, stem: str
) -> Iterator[dict[str, Any]]:
    features = document.get("features", [document]) if isinstance(document, Mapping) else None
    if not isinstance(features, list | tuple):
        raise InputError(f"{where} is not GeoJSON. Give a FeatureCollection of polygons.")
    for number, feature in enumerate(features, 1):
        here = f"{where}, feature {number}"
        properties = feature.get("properties") or {} if isinstance(feature, Mapping) else None
        if not isinstance(properties, Mapping):
            raise InputError(f"{here} is not a GeoJSON feature.")
        own = {str(key).lower(): value for key, value in properties.items() if value is not None}
        name = own.get("id") or own.get("name") or feature.get("id") or f"{stem}-{number}"
        zone_keys = {key: own[key] for key in _ZONE_KEYS if key in own} or defaults
        if not zone_keys:
            fix = "Give it one, or give all the file's one: {file = ..., no_fly = true}."
            raise InputError(f"{here} has no property no_fly, kind or risk_per_km. {fix}")
        for rings in _polygons(feature.get("geometry", feature), here):
            holes = {"holes": rings[1:]} if rings[1:] else {}
            yield {"id": name, "polygon": rings[0], **holes, **zone_keys}


def _polygons(geometry: object, where: str) -> list[Any]:
    kind = geometry.get("type") if isinstance(geometry, Mapping) else geometry
    if not isinstance(geometry, Mapping) or kind not in ("Polygon", "MultiPolygon"):
        raise InputError(f"{where}: {show(kind)} is no area. Give a Polygon or a MultiPolygon.")
    coordinates = geometry.get("coordinates")
    polygons = [coordinates] if kind == "Polygon" else coordinates
    if not isinstance(polygons, list | tuple) or not all(
        isinstance(rings, list | tuple) and rings for rings in polygons
    ):
        raise InputError(f"{where}: its coordinates are not those of a {kind}.")
    return list(polygons)
