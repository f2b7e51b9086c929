"""Writes a result's files: all of them or, on any failure, none."""

import hashlib
import json
import math
import os
from collections.abc import Collection, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ..scenarios import InputError, Plan, replacing
from ..scenarios.files import PathLike
from ..sim.results.result import Result
from .export.driver_sheets import stop_list
from .export.geodata import flight_list, geojson
from .export.spreadsheets import as_csv
from .html.day_page import day_page
from .summaries.summarise import AnyResult, sections_of

_TABLES = ("orders", "trips", "events", "resources", "flights", "stops")
_PICTURES = ("map", "timeline", "battery")
# It tells the plan of a folder's result from one that was edited, or saved there since.
_PLAN_DIGEST = ".plan.sha256"


def save(
    result: AnyResult,
    out: PathLike | None = None,
    *,
    report: PathLike | None = None,
    keep: Collection[PathLike] = (),
) -> list[Path]:
    """Write what `--out` and `--report` write, apart from the files in `keep`. Gives the paths.

    For a day, `out` is a folder. For any other result, it is a CSV file. The folder also gets a
    hidden digest of its plan, which is not among the paths.
    """
    if out is None and report is None:
        raise InputError("Give out, report or both.")
    if not isinstance(result, Result):
        sections_of(result)  # This refuses anything that is not a result.
    files: dict[Path, bytes | Plan] = {}
    if out is not None and isinstance(result, Result):
        files |= zip(folder_files(out), _folder_contents(result), strict=True)
    elif out is not None:
        files[Path(out)] = as_csv(_table(result))
    if report is not None:
        files[Path(report)] = _page(result).encode()
    files = {path: content for path, content in files.items() if path not in map(Path, keep)}
    with ExitStack() as all_or_none:
        for path, content in files.items():
            temporary = all_or_none.enter_context(replacing(path))
            if isinstance(content, Plan):
                content.save(temporary)
                digest = all_or_none.enter_context(replacing(path.with_name(_PLAN_DIGEST)))
                digest.write_bytes(_digest(temporary))
            else:
                temporary.write_bytes(content)
        if out is not None and isinstance(result, Result) and Path(out, "plan.json") not in files:
            _disown_plan(Path(out), all_or_none)
    return list(files)


def _digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).hexdigest().encode()


def _disown_plan(folder: Path, all_or_none: ExitStack) -> None:
    """A plan that is kept must not pass for the result's own, unless it was so already."""
    if not os.path.exists(folder / _PLAN_DIGEST):
        all_or_none.enter_context(replacing(folder / _PLAN_DIGEST)).write_bytes(b"")


def holds_another_plan(out: PathLike) -> bool:
    """Whether the folder's plan.json is known not to be the one that its result came with."""
    plan, digest = Path(out, "plan.json"), Path(out, _PLAN_DIGEST)
    if not (os.path.isfile(plan) and os.path.isfile(digest)):
        return False
    try:
        return digest.read_bytes() != _digest(plan)
    except OSError:
        return True


def folder_files(out: PathLike) -> list[Path]:
    """Return the paths that a day's result writes in the folder `out`.

    If a table exists with no result.json beside it, it is not from skyhaul, and an error protects
    it.
    """
    folder = Path(out)
    marker = folder / "result.json"
    tables = [folder / f"{table}.csv" for table in _TABLES]
    tables.append(folder / "day.geojson")
    for table in tables:
        if os.path.exists(table) and not os.path.exists(marker):
            raise InputError(
                f"{table} is not from an earlier result, and would be overwritten. "
                "Choose another folder."
            )
    return [marker, folder / "plan.json", *tables, *(folder / f"{name}.png" for name in _PICTURES)]


def strict_json(document: Mapping[str, Any]) -> str:
    """Return the document as JSON, with null for NaN and infinity, which JSON lacks."""
    return json.dumps(_plain(document), allow_nan=False)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _folder_contents(result: Result) -> list[bytes | Plan]:
    from .pictures import battery_curves, png, route_map, timeline

    frames = result.orders, result.trips, result.events, result.resources
    lists = flight_list(result), stop_list(result)
    return [
        f"{strict_json(result.to_dict())}\n".encode(),
        result.plan,
        *map(as_csv, (*frames, *lists)),
        f"{json.dumps(geojson(result), allow_nan=False)}\n".encode(),
        *(png(draw, result) for draw in (route_map, timeline, battery_curves)),
    ]


def _page(result: AnyResult) -> str:
    if isinstance(result, Result):
        return day_page(result)
    from .html.study_pages import study_page  # It needs matplotlib, which a day's page does not.

    return study_page(result)


def _table(result: Any) -> Any:
    """Return the frame that `out` gets from a study."""
    if hasattr(result, "entries"):
        return result.table.reset_index()
    return next(
        getattr(result, key)
        for key in ("points", "days", "flights", "table", "orders")
        if hasattr(result, key)
    )
