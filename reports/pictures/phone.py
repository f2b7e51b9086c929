"""Rearranges any finished figure for a phone, where it would be too small to read if it shrank."""

import math
import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.category import StrCategoryLocator
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator

# Sizes are in inches. A phone shows about 90 pixels to each, so 9-point text stays legible.
_WIDTH, _DPI = 4.0, 160
_PANEL, _MAP = 2.8, 4.2  # the heights of a panel that stood in a row, and of a map
_GAP = 0.15  # between panels
_LETTER, _LINE = 0.075, 0.19  # of 9-point text
_TITLE_LETTERS, _NAME_LETTERS = 42, 24


def for_phone(figure: Figure) -> Figure:
    """Narrow the figure in place: its panels in one column, and its text wrapped."""
    panels = [axes for axes in figure.axes if axes.get_subplotspec() is not None]
    for axes in panels:
        _wrap_text(axes)
        if axes.name != "3d":
            _space_ticks(axes)
    for text in figure.texts:
        text.set_wrap(True)
    title = textwrap.fill(figure.get_suptitle(), _TITLE_LETTERS)
    figure.suptitle(title, fontsize=11, wrap=False)
    height = _stack(figure, panels) + _LINE * (len(title.splitlines()) + _narrow_legends(figure))
    figure.set_size_inches(_WIDTH, height)
    figure.set_dpi(_DPI)
    return figure


def _stack(figure: Figure, panels: list[Axes]) -> float:
    """Put each column of panels under the one before it, and return their height."""
    if not panels:
        return figure.get_figheight()
    cells: dict[Axes, Any] = {axes: axes.get_subplotspec() for axes in panels}
    # Twin axes share a cell, and must still share one afterwards.
    corners = {axes: (cell.colspan.start, cell.rowspan.start) for axes, cell in cells.items()}
    heights = {corners[axes]: _height(figure, axes, cell) for axes, cell in cells.items()}
    order = sorted(heights)
    ratios = [heights[corner] for corner in order]
    column = figure.add_gridspec(
        len(order), height_ratios=ratios, hspace=_GAP / sum(ratios) * len(order)
    )
    for axes in panels:
        axes.set_subplotspec(column[order.index(corners[axes])])
        if len(axes.get_shared_y_axes().get_siblings(axes)) > 1:
            _label_shared_axis(axes)
    return sum(heights.values())


def _height(figure: Figure, axes: Axes, cell: Any) -> float:
    grid, whole = cell.get_gridspec(), figure.get_figheight()
    if axes.get_aspect() != "auto" or axes.name == "3d":
        return min(whole, _MAP)
    if grid.nrows == 1 and grid.ncols > 1:
        whole = _PANEL
    ratios = grid.get_height_ratios()
    height: float = whole * sum(ratios[row] for row in cell.rowspan) / sum(ratios)
    names = _names(axes.yaxis)
    lines = len(names) * max((len(name.splitlines()) for name in names), default=0)
    return max(height, _LINE * (lines + 4)) if names else height


def _label_shared_axis(axes: Axes) -> None:
    """Panels in a row leave their y axis to the first one, which is no longer beside them."""
    siblings = axes.get_shared_y_axes().get_siblings(axes)
    axes.tick_params(labelleft=True)
    axes.set_ylabel(axes.get_ylabel() or max(each.get_ylabel() for each in siblings))


def _names(axis: Any) -> list[str]:
    """The labels of an axis that names things, of which none can be left out."""
    if not isinstance(axis.get_major_locator(), FixedLocator | StrCategoryLocator):
        return []
    return [text.get_text() for text in axis.get_ticklabels()]


def _wrap_text(axes: Axes) -> None:
    sides: Any = ("left", "center", "right")
    for side in sides:
        if title := axes.get_title(side):
            axes.set_title(textwrap.fill(title, _TITLE_LETTERS), loc=side, fontsize=10)
    axes.set_xlabel(textwrap.fill(axes.get_xlabel(), _TITLE_LETTERS))
    if names := _names(axes.yaxis):
        axes.set_yticks(axes.get_yticks(), [textwrap.fill(name, _NAME_LETTERS) for name in names])


def _space_ticks(axes: Axes) -> None:
    """Where the x axis's labels would overlap, tilt names, or keep every few numbers."""
    beside = [line for name in _names(axes.yaxis) for line in name.splitlines()]
    room = _WIDTH - 0.5 - _LETTER * max(map(len, beside), default=5)
    low, high = sorted(axes.get_xlim())
    ticks = [tick for tick in axes.get_xticks() if low <= tick <= high]
    texts = axes.xaxis.get_major_formatter().format_ticks(ticks)
    needed = len(ticks) * _LETTER * (max(map(len, texts), default=0) + 1)
    if needed <= room:
        return
    if _names(axes.xaxis):
        for text in axes.get_xticklabels():
            text.set(rotation=60, horizontalalignment="right", rotation_mode="anchor")
    elif axes.get_xscale() == "linear":
        axes.set_xticks(ticks[:: math.ceil(needed / room)])


def _narrow_legends(figure: Figure) -> int:
    """Give each legend as many columns as fit, and return the lines that they take."""
    lines = 0
    for legend in list(figure.legends):
        names = [textwrap.fill(text.get_text(), _TITLE_LETTERS) for text in legend.get_texts()]
        widest = _LETTER * max(map(len, names)) + 0.6
        columns = max(int(_WIDTH / widest), 1)
        handles: Any = legend.legend_handles
        legend.remove()
        figure.legend(
            handles, names, loc="outside lower center", ncols=columns, frameon=False, fontsize=9
        )
        lines += math.ceil(sum(len(name.splitlines()) for name in names) / columns)
    return lines
