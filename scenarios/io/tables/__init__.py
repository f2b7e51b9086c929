"""Tables in CSV and XLSX files, as people save them."""

from .reading import read_table
from .roads import read_roads
from .samples import SampleFile, read_samples
from .sources import TableFile

__all__ = ["SampleFile", "TableFile", "read_roads", "read_samples", "read_table"]
