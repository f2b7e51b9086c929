"""Tables in CSV and XLSX files, as people save them."""

from .reading import read_table
from .roads import RoadFile, is_no_road, read_roads
from .samples import SampleFile, read_samples
from .sources import TableFile
from .weather import WeatherFile, read_weather

__all__ = [
    "RoadFile",
    "SampleFile",
    "TableFile",
    "WeatherFile",
    "is_no_road",
    "read_roads",
    "read_samples",
    "read_table",
    "read_weather",
]
