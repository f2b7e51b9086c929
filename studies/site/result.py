"""What a search for sites found."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ...scenarios import Scenario
from ...sim.results.notebook import Displayed
from .layouts import Layout, Region

if TYPE_CHECKING:
    import pandas as pd

SITE_FORMAT = 1


@dataclass(repr=False)
class SiteResult(Displayed):
    """`sites` has the best choices, each with its `change`, its `places` and its mean `kpis`."""

    sites: list[dict[str, Any]]
    base: dict[str, float]  # the mean KPIs with nothing built
    wall_s: float
    _about: Mapping[str, Any]
    _region: Region
    _tried: Mapping[Layout, float]  # with their objectives on the days of the search

    @property
    def scenario(self) -> Scenario:
        return self._region.scenario

    @cached_property
    def table(self) -> "pd.DataFrame":
        """A row for each new site of each choice."""
        import pandas as pd

        return pd.DataFrame(
            {"choice": number, **place, "moved": sum(place["moved"].values()), **entry["kpis"]}
            for number, entry in enumerate(self.sites, 1)
            for place in entry["places"]
        )

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        found = {"base": {"kpis": self.base}, "sites": self.sites, "tried": len(self._tried)}
        return {"format": SITE_FORMAT, **self._about, **found, "wall_s": self.wall_s}

    def __repr__(self) -> str:
        return f"<SiteResult: the best {len(self.sites)} of {len(self._tried)} layouts>"
