"""The coot algorithm's variants, their settings, and the population that it moves."""

from dataclasses import asdict, dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from ...sim.jit.records import UNLIMITED, FloatGrid, Floats, Row, Table, floats
from ...sim.jit.struct import Bundle
from ...sim.state.world import World
from ..common.rng import Rng, new_rng
from ..common.settings import Settings
from ..rules.decoder import KeyDecoder, new_decoder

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
    """The switches that tell the paper's four algorithms apart."""

    moves_leaders: bool = False  # equation 43, not 44
    weighs_chain: bool = False  # equation 45, not 40
    shares_leaders: bool = False  # the best of the whole flock lead, not the best of each group


VARIANTS: dict[str, tuple[Variant, type[CootSettings]]] = {
    "ccoa": (Variant(moves_leaders=True), ClassicSettings),
    "coa1": (Variant(), CootSettings),
    "coa2": (Variant(weighs_chain=True), CootSettings),
    "coa3": (Variant(weighs_chain=True, shares_leaders=True), RegeneratingSettings),
}


class Fitness(Row):
    """The quality of a position. Fewer unserved orders come first, then the objective."""

    unserved: int
    objective: float


class Flock(Bundle):
    """The population, and the progress of the search.

    A position is a row of `keys`, each in [0, 1], which the decoder turns into a plan. The rows of
    `keys` and `fitness` are the coots, then the leaders, then the best position ever seen.
    """

    decoder: KeyDecoder
    rng: Rng
    keys: FloatGrid  # each row has the orders' keys, then the drones'
    fitness: Table[Fitness]
    coots: int
    leaders: int
    # The variant and its parameters
    moves_leaders: bool
    weighs_chain: bool
    shares_leaders: bool
    p1: float  # the probability that a move uses `shared_factors`
    alpha1: float  # A = alpha1 ** L
    alpha2: float  # B = 1 + alpha2 ** L
    regeneration: float  # the probability of a restart after each generation
    # Where the search is
    evaluations: int
    generations: int
    age: int  # the paper's L: the generations since the coots were drawn at random
    next_row: int  # the row that moves next
    is_initialising: bool  # this generation draws new positions
    random_scale: float  # the paper's A, which shrinks the random moves
    leader_scale: float  # its B, which shrinks the leaders' moves
    shared_factors: Floats  # a `cosine_factor` for each key, drawn once in a generation
    factors: Floats  # those of the current move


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
        fitness=Fitness.table(rows, unserved=UNLIMITED),
        coots=coots,
        leaders=leaders,
        is_initialising=True,
        shared_factors=floats(width),
        factors=floats(width),
        **asdict(variant),
        **settings.model_dump(exclude={"coots_per_order", "leaders"}),
    )
