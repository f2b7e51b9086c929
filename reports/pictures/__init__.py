"""Plots of results, as matplotlib Figures. None uses pyplot, so none needs a display."""

from .aircraft import fit_errors, range_curves
from .battery import battery_curves
from .coverage import coverage_map
from .fragility import fragile_orders
from .learning import learning_curve
from .routes import route_map
from .spreads import spread
from .style import png
from .sweeps import sweep_curves
from .timelines import timeline

__all__ = [
    "battery_curves",
    "coverage_map",
    "fit_errors",
    "fragile_orders",
    "learning_curve",
    "png",
    "range_curves",
    "route_map",
    "spread",
    "sweep_curves",
    "timeline",
]
