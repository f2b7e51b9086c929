"""Turns results into text summaries, tables, pictures and HTML pages.

matplotlib and pandas are imported only when files are written.
"""

from .export.driver_sheets import stop_list
from .export.geodata import flight_list, geojson
from .export.solutions import save_solution
from .saving import save
from .summaries.summarise import summary

__all__ = ["flight_list", "geojson", "save", "save_solution", "stop_list", "summary"]
