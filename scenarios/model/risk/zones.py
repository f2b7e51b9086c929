"""A scenario's `airspace`. A point is [x_m, y_m], or [lon, lat] as in GeoJSON."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from ...errors import show, suggest, unknown
from ...messages import Fault, Faults
from ..base import LARGEST, Amount, Frozen, Id, Number, Positive, Switch
from .model import ZONE, Risk

NO_FLY = "no_fly"

_BLANK = ". "
_MOST_CELLS = 250_000


def _pair(value: object) -> object:
    if isinstance(value, list | tuple) and len(value) not in (2, 3):
        raise ValueError(f"{show(value)} is not a point. Write [x_m, y_m] or [lon, lat].")
    return value[:2] if isinstance(value, list | tuple) else value  # GeoJSON may add a height.


def _ring(value: object) -> object:
    if isinstance(value, list | tuple) and len(value) < 3:
        raise ValueError(f"it has {len(value)} points. An outline needs at least 3.")
    return value


Point = Annotated[tuple[Number, Number], BeforeValidator(_pair)]
Ring = Annotated[tuple[Point, ...], BeforeValidator(_ring)]
Caution = Annotated[float, Field(strict=True, ge=0, le=1000)]


class Zone(Frozen):
    """An area that is closed, that has a `kind` known to the network, or that has its own risk."""

    id: Id
    polygon: Ring
    holes: tuple[Ring, ...] = ()
    no_fly: Switch = False
    kind: Id | None = None
    risk_per_km: Amount | None = None

    @model_validator(mode="after")
    def _has_one_meaning(self) -> Self:
        if not self.no_fly and (self.kind is None) == (self.risk_per_km is None):
            raise ValueError("give it one of no_fly = true, a kind, and risk_per_km.")
        return self

    @property
    def meaning(self) -> str | float:
        """`NO_FLY`, the zone's kind or its risk per km: the values that a grid's legend holds."""
        return NO_FLY if self.no_fly else self.kind or self.risk_per_km or 0.0


class Grid(Frozen):
    """A map in letters, north at the top. `legend` gives each a kind, a risk or "no_fly"."""

    south_west: Point
    cell_m: Positive
    rows: tuple[str, ...]
    legend: dict[str, Any]

    @model_validator(mode="after")
    def _is_legible(self) -> Self:
        faults: list[Fault] = []
        for letter, meaning in self.legend.items():
            is_risk = type(meaning) in (int, float) and 0 <= meaning <= LARGEST
            if len(letter) != 1 or not (is_risk or isinstance(meaning, str)):
                problem = f'give one letter a kind, a risk per km or "{NO_FLY}".'
                faults.append((("legend", letter), problem))
        for index, row in enumerate(self.rows):
            if len(row) != len(self.rows[0]):
                problem = f"it has {len(row)} cells, and the first row has {len(self.rows[0])}."
                faults.append((("rows", index), problem))
            elif unknown_letters := sorted(set(row) - {*self.legend, *_BLANK}):
                faults.append(
                    (("rows", index), f"{show(unknown_letters[0])} is not in the legend.")
                )
        if sum(map(len, self.rows)) > _MOST_CELLS:
            faults.append((("rows",), f"there are over {_MOST_CELLS:,} cells. Make them larger."))
        if faults:
            raise Faults(faults)
        return self


class Airspace(Frozen):
    """Where zones overlap, the later one counts. A no-fly zone always does."""

    grid: Grid | None = None
    zones: tuple[Zone, ...] = ()
    background: Id | None = None  # the kind outside every zone; left out, the network's first
    clearance_m: Annotated[float, Field(strict=True, ge=0, le=100_000)] = 0.0
    caution: Caution = 0.0

    def faults(self, risk: Risk, is_geographic: bool) -> Iterator[Fault]:
        """Yield the faults that depend on the scenario's risk network and kind of coordinates."""
        kinds = risk.states_of(ZONE)
        named: list[tuple[tuple[str | int, ...], object]] = [(("background",), self.background)]
        named += [(("zones", at, "kind"), zone.meaning) for at, zone in enumerate(self.zones)]
        legend = self.grid.legend if self.grid else {}
        named += [(("grid", "legend", letter), meaning) for letter, meaning in legend.items()]
        for loc, kind in named:
            is_closed = kind == NO_FLY and loc != ("background",)
            if isinstance(kind, str) and kind not in kinds and not is_closed:
                lacking = f"the risk network has no node {ZONE}.{suggest(kind, [NO_FLY])}"
                yield loc, unknown(kind, "a kind of zone", kinds) if kinds else lacking
        if not is_geographic:
            return
        points: list[tuple[tuple[str | int, ...], tuple[Point, ...]]] = [
            (("zones", at, "polygon"), zone.polygon) for at, zone in enumerate(self.zones)
        ]
        if self.grid:
            points.append((("grid", "south_west"), (self.grid.south_west,)))
        for loc, ring in points:
            if off := [point for point in ring if abs(point[0]) > 360 or abs(point[1]) > 90]:
                yield loc, f"{list(off[0])} is not [lon, lat], as the scenario's places are."
