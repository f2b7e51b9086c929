"""The variants, their parameters, and the state of a search."""

from dataclasses import asdict, dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from ...sim.jit.records import UNLIMITED, FloatGrid, Floats, Row, Table, floats
from ...sim.jit.struct import Bundle
from ...sim.state.world import World
from ..common.rng import Rng, new_rng
from ..common.settings import Settings
from ..rules.decoder import Decoder, new_decoder

Share = Annotated[float, Field(ge=0, le=1)]


class CootSettings(Settings):
    """The defaults are the paper's Table 4."""

    coots_per_order: Annotated[float, Field(gt=0, le=1e6)] = 8
    leaders: Annotated[int, Field(ge=1)] = 10
    p1: Share = 0.5
    alpha1: Share = 0.9


class ClassicSettings(CootSettings):
    alpha2: Share = 0.9


class RegeneratingSettings(CootSettings):
    regeneration: Share = 0.05


@dataclass(frozen=True)
class Variant:
    moves_leaders: bool = False  # equation 43, not 44
    weighs_chain: bool = False  # equation 45, not 40
    shares_leaders: bool = False  # the best of the whole flock lead, not the best of each group


VARIANTS: dict[str, tuple[Variant, type[CootSettings]]] = {
    "ccoa": (Variant(moves_leaders=True), ClassicSettings),
    "coa1": (Variant(), CootSettings),
    "coa2": (Variant(weighs_chain=True), CootSettings),
    "coa3": (Variant(weighs_chain=True, shares_leaders=True), RegeneratingSettings),
}


class Rank(Row):
    """How good a position is. Fewer unserved orders come first."""

    unserved: int
    objective: float


class Flock(Bundle):
    """The rows of `keys` and `ranks` are the coots, then the leaders, then the best ever seen."""

    decoder: Decoder
    rng: Rng
    keys: FloatGrid  # each row has the orders' keys, then the drones'
    ranks: Table[Rank]
    coots: int
    leaders: int
    # The variant and its parameters
    moves_leaders: bool
    weighs_chain: bool
    shares_leaders: bool
    p1: float
    alpha1: float
    alpha2: float
    regeneration: float
    # Where the search is
    evaluations: int
    generations: int
    age: int  # the paper's L: the generations since the coots were scattered
    turn: int  # the row that moves next
    is_scattering: bool  # this generation draws new positions
    reach: float  # the paper's A
    stride: float  # its B
    shared_swings: Floats  # drawn once for each generation
    swings: Floats  # of the move at hand


def coot_count(world: World, settings: CootSettings) -> int:
    return max(round(settings.coots_per_order * len(world.orders)), 1)


def new_flock(world: World, variant: Variant, settings: CootSettings, seed: int) -> Flock:
    coots, width = coot_count(world, settings), len(world.orders) + len(world.vehicles)
    leaders = min(settings.leaders, coots)
    rows = coots + leaders + 1
    return Flock(
        decoder=new_decoder(world),
        rng=new_rng(seed),
        keys=np.zeros((rows, width)),
        ranks=Rank.table(rows, unserved=UNLIMITED),
        coots=coots,
        leaders=leaders,
        is_scattering=True,
        shared_swings=floats(width),
        swings=floats(width),
        **asdict(variant),
        **settings.model_dump(exclude={"coots_per_order", "leaders"}),
    )
