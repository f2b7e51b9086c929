"""A table's file, and how to read it."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field

from ...errors import InputError
from ...files import PathLike
from ...messages import Origin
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
    encoding: Id | None = None

    @classmethod
    def of_log(cls, log: PathLike | Mapping[str, Any], what: str) -> Self:
        """From a file's path, or from a table's options with `file`."""
        options = dict(log) if isinstance(log, Mapping) else {"file": log}
        if isinstance(options.get("file"), os.PathLike):
            options["file"] = os.fspath(options["file"])
        return cls.from_document(options, Origin(what))

    def grid(self, folder: Path, table: str, score: Score) -> CellGrid:
        """Read the file's cells. `table` and `score` help to choose its sheet or its delimiter."""
        path = folder / self.file
        suffix = path.suffix.lower()
        if suffix in (".xls", ".ods", ".numbers", ".json", ".toml", ".parquet"):
            raise InputError(f"{path}: a table cannot be a {suffix} file. Save it as CSV or XLSX.")
        if suffix in (".xlsx", ".xlsm"):
            return read_workbook(path, score, self.sheet, table)
        return read_csv(path, score, self.encoding or "utf-8")
