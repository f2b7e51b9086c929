"""Maps the places that a search for sites tried."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...studies.site.result import SiteResult
from .style import INK, label, legend_below, new_figure, tidy


def site_map(result: SiteResult) -> Figure:
    """The orders, the depots, how well one new site does at each place, and the best choice."""
    region, figure = result._region, new_figure(f"Where to build: {result.scenario.name}", 6.5, 8)
    axes, best = figure.subplots(), result.sites[0]["places"]
    _scatter(axes, region.orders_m, s=6, color="#b0b0b0", label="orders")
    singles: dict[tuple[int, int], float] = {}
    for layout, objective in result._tried.items():
        if len(layout) == 1:
            singles[layout[0][:2]] = min(objective, singles.get(layout[0][:2], np.inf))
    objectives = list(singles.values())
    # The few worst places would leave no colours for the rest.
    colours = {"c": objectives, "cmap": "viridis_r", "vmax": np.quantile(objectives, 0.9)}
    tried = _scatter(axes, list(singles), s=34, label="tried", **colours)
    figure.colorbar(tried, ax=axes, label="objective with one new site", shrink=0.8)
    _scatter(axes, region.depots_m, s=110, marker="s", color=INK, label="depots today")
    chosen_m = [(place["east_m"], place["north_m"]) for place in best]
    if result.sites[0]["gain"]["mean"] > 0:
        _scatter(axes, chosen_m, s=380, marker="*", color="#d55e00", edgecolors="w", label="best")
    home = label(result.scenario.anchor.id)
    axes.set(xlabel=f"km east of {home}", ylabel=f"km north of {home}")
    axes.set_aspect(1, adjustable="datalim")
    tidy(axes)
    legend_below(figure, axes, 4)
    return figure


def _scatter(axes: Axes, points_m: Any, **style: Any) -> Any:
    east_km, north_km = np.reshape(points_m, (-1, 2)).T / 1000
    return axes.scatter(east_km, north_km, **style)
