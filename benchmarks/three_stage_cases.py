"""Solomon's instances as Lu et al. fly them. Other benchmarks import `paper_case`."""

import logging
import os
from pathlib import Path

from skyhaul.planners.common.siting import SitingSettings, site
from skyhaul.scenarios import import_scenario
from skyhaul.sim.build import build_world

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("SKYHAUL_DATA", ROOT.parent / "shared" / "data"))


def unsited_case(name, weights="light", seed=0, **options):
    """With a candidate station at each customer. `options` are those of `import solomon`."""
    logger = logging.getLogger("skyhaul")
    level = logger.level
    logger.setLevel(logging.ERROR)  # Each import would say again that its parcels are made up.
    try:
        path = DATA / "vrplib" / f"{name}.vrp"
        return import_scenario("solomon", path, weights=weights, seed=seed, **options)
    finally:
        logger.setLevel(level)


def paper_case(name, weights="light", seed=0, pickups=0.5, **options):
    """R101, RC101 or RC1_2_1 to 3, times 600, with the siting stage's stations built.

    `weights` is "light" (0.25 to 1 kg), "heavy" (1 to 3 kg) or a pair of kilograms.
    """
    day = unsited_case(name, weights, seed, pickups=pickups, **options)
    opened = site(build_world(day), SitingSettings()).opened
    built = [row.to_dict() | {"candidate": False} for row in day.stations if row.id in opened]
    return type(day)(**day.given() | {"stations": built})
