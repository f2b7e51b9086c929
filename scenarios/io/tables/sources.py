"""A table's file, and how to read it."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from ...errors import InputError
from ...model.base import Frozen, Id
from .grids import CellGrid, Score, read_csv
from .workbooks import read_workbook


class TableFile(Frozen):
    """`columns` maps a header to a key, or to "" to ignore it. The rest settles doubts."""

    file: Id
    sheet: Id | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    decimal: Literal[".", ","] | None = None
    dates: Literal["day-first", "month-first"] | None = None

    def grid(self, folder: Path, table: str, score: Score) -> CellGrid:
        """Read the file's cells. `table` and `score` help to choose its sheet or its delimiter."""
        path = folder / self.file
        suffix = path.suffix.lower()
        if suffix in (".xls", ".ods", ".numbers", ".json", ".toml", ".parquet"):
            raise InputError(f"{path}: a table cannot be a {suffix} file. Save it as CSV or XLSX.")
        if suffix in (".xlsx", ".xlsm"):
            return read_workbook(path, score, self.sheet, table)
        return read_csv(path, score)
