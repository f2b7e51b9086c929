"""Reads a log with one row for each flight."""

from pathlib import Path

from ...errors import InputError, note
from ...messages import Origin
from ...model.flights import FlightLog, LoggedFlight
from .grids import best_header
from .headers import Headers, normalised
from .reading import read_table
from .sources import TableFile

# The flights of Rodrigues et al. 2021 leave these units out of their headers.
_KNOWN_UNITS = {"speed": "speed_mps", "payload": "payload_g", "altitude": "altitude_m"}
_LEAST_GRAMS = 50


def read_flights(source: TableFile) -> tuple[LoggedFlight, ...]:
    """Read the log's flights, leaving out rows with no distance: ground and hover tests."""
    known = _known_units(source)
    source = source.model_copy(update={"columns": known | source.columns})
    rows, table, faults = read_table(source, Path(), "flights")
    unread = {loc[1] for loc, _ in faults if loc[2] == "distance_m"}
    kept = [at for at, row in enumerate(rows) if row.get("distance_m") or at in unread]
    if left_out := sorted(set(range(len(rows))) - set(kept)):
        more = f" and {len(left_out) - 1:,} more" if left_out[1:] else ""
        note(f"{table.file}, row {table.lines[left_out[0]]}{more}: no distance, so left out.")
    # Renumber the rows, so that messages about those that are kept still name the right line.
    new_index = {old: at for at, old in enumerate(kept)}
    table = table._replace(
        lines=[table.lines[at] for at in kept],
        columns={
            key: (title, [cells[at] for at in kept])
            for key, (title, cells) in table.columns.items()
        },
    )
    faults = [
        (("flights", new_index[int(at)], *rest), text)
        for (_, at, *rest), text in faults
        if at in new_index
    ]
    origin = Origin(table.file, {"flights": table})
    document = {"flights": [rows[at] for at in kept]}
    flights = FlightLog.from_document(document, origin, faults).flights
    heaviest_g = 1000 * max((flight.payload_kg for flight in flights), default=0)
    if "payload" in known and 0 < heaviest_g < _LEAST_GRAMS:
        raise InputError(
            f"{table.file}: payload has no unit, and is too small for grams. "
            "Name the column payload_kg, payload_lb or payload_g."
        )
    return flights


def _known_units(source: TableFile) -> dict[str, str]:
    """If the log has the columns of Rodrigues et al., map those without a unit to their keys."""
    score = Headers("flights", source.columns, source.file).score
    rows = source.grid(Path(), "flights", score).rows
    header = {normalised(cell) for cell in rows[best_header(rows, score)[1]][1]} if rows else set()
    if not header >= {*_KNOWN_UNITS, "cruisem", "energywh"}:
        return {}
    mapped = set(map(normalised, source.columns))
    known = {title: key for title, key in _KNOWN_UNITS.items() if title not in mapped}
    if known:
        units = ", ".join(f"{title} as {key}" for title, key in known.items())
        note(f"{source.file} has the columns of the Matrice 100 flights. It is read with {units}.")
    return known
