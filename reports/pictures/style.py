"""The colours, axes and helpers that all plots share."""

import io
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from ...scenarios import Scenario
from ...scenarios.errors import printable
from ..images import Png
from ..wording import dated_clock
from .phone import for_phone

# Okabe and Ito's colours, which most colour-blind readers can tell apart.
BLUE, SKY, GREEN, YELLOW = "#0072b2", "#56b4e9", "#009e73", "#f0e442"
ORANGE, RED, PINK, INK, GREY = "#e69f00", "#d55e00", "#cc79a7", "#222222", "#c4c4c4"
SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, RED)
MARKERS = "osD^vP"  # one for each of those

_TICKS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)


def new_figure(title: str, height: float, width: float = 11) -> Figure:
    figure = Figure(figsize=(width, height), dpi=120, layout="constrained")
    FigureCanvasAgg(figure)
    figure.suptitle(label(title, 100), fontsize=13)
    return figure


def label(text: str, most: int = 24) -> str:
    """Shorten a user's text to `most` characters, and escape what matplotlib reads as maths."""
    text = printable(text)
    if len(text) > most:
        text = f"{text[: most // 2 - 2]}...{text[1 - most // 2 :]}"
    return text.replace("$", r"\$")


def tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=9)


def legend_below(figure: Figure, axes: Axes, columns: int = 6) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)


def day_span(events: Any) -> tuple[float, float]:
    """Return the seconds to plot: from the first activity that is not a wait, to the last."""
    busy = events[events["activity"] != "wait"]
    start_s = float(busy["start_s"].min()) if len(busy) else 0.0
    end_s = max(float(busy["end_s"].max()) if len(busy) else 0.0, start_s + 1)
    margin_s = (end_s - start_s) / 100
    return max(start_s - margin_s, 0.0), end_s + margin_s


def clock_axis(axes: Axes, scenario: Scenario, span: tuple[float, float]) -> None:
    """Show `span` on the x axis, with about ten ticks labelled as clock times."""
    wanted_s = (span[1] - span[0]) / 10
    days_s = 86_400 * math.ceil(wanted_s / 86_400)
    step_s = next((step_s for step_s in _TICKS_S if step_s >= wanted_s), days_s)

    def clock(seconds: float, _: object) -> str:
        seconds = max(seconds, 0.0)
        if step_s < 60:
            return scenario.clock(seconds)
        return "\n".join(dated_clock(scenario, seconds).rsplit(" ", 1))

    axes.set_xlim(*span)
    axes.xaxis.set_major_locator(MultipleLocator(step_s))
    axes.xaxis.set_major_formatter(FuncFormatter(clock))
    axes.grid(axis="x", color="#e8e8e8")
    axes.set_axisbelow(True)


def count_active(starts_s: Any, ends_s: Any, times_s: Any) -> Any:
    """How many of the spans cover each time."""
    begun = np.searchsorted(np.sort(starts_s), times_s, side="right")
    return begun - np.searchsorted(np.sort(ends_s), times_s, side="right")


def png(draw: Callable[[Any], Figure], result: Any) -> bytes:
    """Return the figure `draw(result)` as the bytes of a PNG file."""
    picture = Png(_rendered(lambda: draw(result)))
    picture.for_phone = lambda: _rendered(lambda: for_phone(draw(result)))
    return picture


def _rendered(draw: Callable[[], Figure]) -> bytes:
    stream = io.BytesIO()
    with warnings.catch_warnings():
        # An id in a script that the font lacks shows as boxes, which says it well enough.
        warnings.filterwarnings("ignore", "(Glyph .* missing|Matplotlib currently does not)")
        figure = draw()
        figure.savefig(stream, format="png", dpi=figure.dpi)
    return stream.getvalue()
