"""Maps the places that a search for sites tried."""

import numpy as np
from matplotlib.figure import Figure

from ...studies.site.result import SiteResult
from .style import INK, label, legend_below, new_figure, tidy


def site_map(result: SiteResult) -> Figure:
    """The orders, the depots, how well one new site does at each place, and the best choice."""
    region, figure = result._region, new_figure(f"Where to build: {result.scenario.name}", 6.5, 8)
    axes, best = figure.subplots(), result.sites[0]["places"]
    axes.scatter(*region.orders_m.T / 1000, s=6, color="#b0b0b0", label="orders")
    singles: dict[tuple[int, int], float] = {}
    for layout, objective in result._tried.items():
        if len(layout) == 1:
            singles[layout[0][:2]] = min(objective, singles.get(layout[0][:2], np.inf))
    points_km, objectives = np.array(list(singles)) / 1000, list(singles.values())
    # The few worst places would leave no colours for the rest.
    limits = {"vmin": min(objectives), "vmax": np.quantile(objectives, 0.9)}
    tried = axes.scatter(
        *points_km.T, c=objectives, s=34, cmap="viridis_r", label="tried", **limits
    )
    figure.colorbar(
        tried, ax=axes, label="objective with one new site (lower is better)", shrink=0.8
    )
    axes.scatter(
        *region.depots_m.reshape(-1, 2).T / 1000, s=110, marker="s", color=INK, label="depots today"
    )
    chosen_km = np.array([(place["east_m"], place["north_m"]) for place in best]) / 1000
    axes.scatter(*chosen_km.T, s=380, marker="*", color="#d55e00", edgecolors="white", label="best")
    home = label(result.scenario.anchor.id)
    axes.set(xlabel=f"km east of {home}", ylabel=f"km north of {home}")
    axes.set_aspect(1, adjustable="datalim")
    tidy(axes)
    legend_below(figure, axes, 4)
    return figure
