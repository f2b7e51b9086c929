"""Reads a sheet of an XLSX workbook into rows of cells."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ...errors import InputError, note, show, unknown
from ...files import MOST_BYTES, read_bytes
from ...model.rows import TABLES
from .grids import Cell, CellGrid, Row, Score, best_header, non_empty

_LAST_ROW = 1_048_576
# A time past 24:00 with no date of its own is a day in the first year of the workbook's calendar.
_DAY_ZERO = {1900: dt.datetime(1899, 12, 31), 1904: dt.datetime(1904, 1, 1)}
# openpyxl reads no merges as it streams, and takes this switch to be on where it is absent.
_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)""")
_AWAITS_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


def read_workbook(path: Path, score: Score, sheet: str | None, table: str) -> CellGrid:
    """The given sheet or, of those shown, the one named as the table or with the best header."""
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
        rows = non_empty(name, _with_results(dict(rows), results, _awaits_calculation(raw)))
    if merges := _merges(book[title]):
        rows = non_empty(name, _filled_down(rows, merges))
    return CellGrid(name, rows)


def _choose_sheet(
    path: Path, pages: dict[str, Any], score: Score, sheet: str | None, table: str
) -> str:
    named = next((each for each in pages if each.strip().lower() == (sheet or table).lower()), None)
    if named is not None and (sheet is not None or pages[named].sheet_state == "visible"):
        return named
    if sheet is not None:
        raise InputError(f"{path}: {unknown(sheet, 'one of its sheets', pages)}")
    shown = [title for title, page in pages.items() if page.sheet_state == "visible"]
    scores = {
        title: best_header((row for row in _rows(pages[title]) if any(row[1])), score)[0]
        for title in shown
    }
    if named is not None:
        shown = [each for each in shown if scores[each] > 1 and each.strip().lower() not in TABLES]
    best = max(shown or [str(named)], key=lambda title: scores.get(title, 0))
    if named is not None and best != named:
        fix = "To read the hidden one, give it as the option sheet."
        note(f"{path}: the sheet {show(named)} is hidden, so {show(best)} is read. {fix}")
    elif sum(points > 1 for points in scores.values()) > 1:
        note(f"{path} has several tables. Only the sheet {show(best)} is read.")
    return best


def _cells(page: Any) -> Iterator[tuple[int, Any]]:
    page.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
    return zip(range(1, _LAST_ROW + 1), page.iter_rows(), strict=False)


def _rows(page: Any) -> Iterator[Row]:
    return ((number, [_value(cell) for cell in cells]) for number, cells in _cells(page))


def _is_formula(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith("=")


def _awaits_calculation(raw: bytes) -> bool:
    """Whether a program wrote the workbook, and left its formulas for a spreadsheet to work out."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        parts = (name for name in archive.namelist() if name.endswith("workbook.xml"))
        return any(_AWAITS_CALCULATION.search(archive.read(name)) for name in parts)


def _with_results(
    written: dict[int, list[Cell]], results: Any, zero_is_none: bool
) -> Iterator[Row]:
    """Yield the rows with each formula replaced by its saved result.

    A formula that was never calculated stays as it is, so that it cannot pass for a blank or 0.
    """
    for number, cells in _cells(results):
        pairs = zip(written.get(number, ()), cells, strict=False)
        row = []
        for old, new in pairs:
            is_blank = new.value is None and new.data_type == "n"
            has_no_result = is_blank or (zero_is_none and _is_formula(old) and _is_zero(new.value))
            row.append(old if has_no_result else _value(new))
        yield number, row


def _is_zero(value: object) -> bool:
    return value in (0, dt.time(), dt.timedelta())


def _merges(page: Any) -> dict[int, dict[int, int]]:
    """For the cells that are merged downwards: by first row and then column, the last row."""
    from openpyxl.utils import column_index_from_string

    merges: dict[int, dict[int, int]] = {}
    with page._get_source() as source:
        for letters, first, last in _MERGE.findall(source.read()):
            if int(last) > int(first):
                column = column_index_from_string(letters.decode()) - 1
                merges.setdefault(int(first), {})[column] = int(last)
    return merges


def _filled_down(rows: Iterable[Row], merges: dict[int, dict[int, int]]) -> Iterator[Row]:
    """Yield the rows, with a merged cell's value in each row that it spans."""
    above: dict[int, tuple[int, Cell]] = {}  # by column: the last row, and the value
    for number, cells in rows:
        above = {at: merged for at, merged in above.items() if number <= merged[0]}
        for at, (_, value) in above.items():
            cells += [""] * (at + 1 - len(cells))
            cells[at] = value
        for at, last in merges.get(number, {}).items():
            if at < len(cells):
                above[at] = last, cells[at]
        yield number, cells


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
    if isinstance(value, dt.datetime) and value.year in _DAY_ZERO:
        value -= _DAY_ZERO[value.year]
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        return str(value if "h" in cell.number_format.lower() else value.date())
    if cell.data_type == "f" and not _is_formula(value):
        return "=array formula"
    return str(value).strip()
