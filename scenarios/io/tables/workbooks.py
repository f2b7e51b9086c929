"""Reads a sheet of an XLSX workbook into rows of cells."""

import datetime as dt
import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...errors import InputError, note, show, unknown
from ...files import MOST_BYTES, read_bytes
from .grids import Cell, CellGrid, Row, Score, best_header, non_empty

_LAST_ROW = 1_048_576


def read_workbook(path: Path, score: Score, sheet: str | None, table: str) -> CellGrid:
    """The given sheet, or the one named as the table, or the one with the likeliest header."""
    raw = read_bytes(path)
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                limit = f"{MOST_BYTES // 10**6} MB"
                raise InputError(f"{path} unpacks to over the limit of {limit}. Save it as CSV.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles, which are not read.
            return _read(path, raw, score, sheet, table)
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything in openpyxl.
        raise InputError(f"{path} is not a readable workbook. Save it as XLSX or CSV.") from error


def _read(path: Path, raw: bytes, score: Score, sheet: str | None, table: str) -> CellGrid:
    from openpyxl import load_workbook  # Slow to import, and seldom needed.

    book = load_workbook(io.BytesIO(raw), read_only=True)
    title = _choose_sheet(path, {page.title: page for page in book.worksheets}, score, sheet, table)
    name = f"{path}, sheet {title}" if len(book.worksheets) > 1 else str(path)
    rows = non_empty(name, _rows(book[title]))
    if any(_is_formula(cell) for _, cells in rows for cell in cells):
        results = load_workbook(io.BytesIO(raw), read_only=True, data_only=True)[title]
        rows = non_empty(name, _with_results(dict(rows), results))
    return CellGrid(name, rows)


def _choose_sheet(
    path: Path, pages: dict[str, Any], score: Score, sheet: str | None, table: str
) -> str:
    for title in pages:
        if title.strip().lower() == (sheet or table).lower():
            return title
    if sheet is not None:
        raise InputError(f"{path}: {unknown(sheet, 'one of its sheets', pages)}")
    shown = [title for title, page in pages.items() if page.sheet_state == "visible"]
    scores = {
        title: best_header((row for row in _rows(pages[title]) if any(row[1])), score)[0]
        for title in shown
    }
    best = max(shown, key=scores.__getitem__)
    if sum(points > 1 for points in scores.values()) > 1:
        note(f"{path} has several tables. Only the sheet {show(best)} is read.")
    return best


def _cells(page: Any) -> Iterator[tuple[int, Any]]:
    page.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
    return zip(range(1, _LAST_ROW + 1), page.iter_rows(), strict=False)


def _rows(page: Any) -> Iterator[Row]:
    return ((number, [_value(cell) for cell in cells]) for number, cells in _cells(page))


def _is_formula(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith("=")


def _with_results(written: dict[int, list[Cell]], results: Any) -> Iterator[Row]:
    """Yield the rows with each formula replaced by its saved result.

    A formula that was never calculated stays as it is, so that it cannot pass for a blank.
    """
    for number, cells in _cells(results):
        pairs = zip(written.get(number, ()), cells, strict=False)
        row = []
        for old, new in pairs:
            has_no_result = new.value is None and new.data_type == "n"
            row.append(old if has_no_result else _value(new))
        yield number, row


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        # An id such as 007 is often the number 7, shown with zeros.
        shape = cell.number_format or ""
        if len(shape) > 1 and not shape.strip("0") and value % 1 == 0:
            return f"{int(value):0{len(shape)}}"
        return value
    if isinstance(value, dt.datetime) and value.year == 1900:
        value -= dt.datetime(1899, 12, 31)  # A time past 24:00, with no date of its own.
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        return str(value if "h" in cell.number_format.lower() else value.date())
    if cell.data_type == "f" and not _is_formula(value):
        return "=array formula"
    return str(value).strip()
