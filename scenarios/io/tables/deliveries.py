"""Reads a log of when each order was really served."""

from pathlib import Path

from ...errors import InputError, show
from ...messages import Origin
from ...model.flights import DeliveryLog
from ..timing import resolve_clocks
from .reading import read_table
from .sources import TableFile


def read_deliveries(source: TableFile, start: str) -> dict[str, float | None]:
    """By id, in seconds from a scenario's `start`."""
    rows, table, faults = read_table(source, Path(), "deliveries")
    origin = Origin(table.file, {"deliveries": table})
    faults += resolve_clocks({"start": start, "deliveries": rows}, origin, ("deliveries",))
    logged = DeliveryLog.from_document({"deliveries": rows}, origin, faults).deliveries
    lines: dict[str, int] = {}
    for line, row in zip(table.lines, logged, strict=True):
        if lines.setdefault(row.id, line) != line:
            where = f"{table.file}, row {line}"
            raise InputError(f"{where}: {show(row.id)} is in row {lines[row.id]} too. Keep one.")
    return {row.id: row.served_s for row in logged}
