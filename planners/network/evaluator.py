"""The Python side of the compiled decoder: evaluates, anneals and converts genomes."""

from collections.abc import Sequence

import numpy as np

from ...scenarios import Plan
from ...sim.jit.records import NONE, FloatGrid, Floats, IntGrid, Ints, floats, ints
from ...sim.plans.network import anywhere, cautious
from ...sim.state.world import World
from ..budget import Budget, Slicer
from ..common.engine_eval import trips_by_drone
from ..common.finalize import finished_plan
from ..common.rng import new_rng
from ..common.unserved import hopeless
from .annealing import Annealer, anneal
from .archive import OBJECTIVES
from .genome import CAUTION_GENE, Cut, genome_of, new_decoder
from .moves import Mover

CAUTIONS = (0.0, 1.0, 5.0)  # on top of the scenario's own
_NEAR = 12


class GenomeEvaluator:
    """The evaluator of one world's genomes, which also turns them into plans and back.

    `worlds` has the world at each level of caution. `orders` are those that can be served, and
    `hopeless` has the reason for each of the others.
    """

    def __init__(
        self,
        world: World,
        seed: int,
        cautions: Sequence[float] = CAUTIONS,
        budget: Budget | None = None,
    ) -> None:
        """Orders that no drone could serve from any depot are set aside."""
        self._budget, self._slicer = budget or Budget(None, None), Slicer()
        has_safer_ways = world.has_risk and np.ptp(world.sky.rates, axis=1).any()
        self.cautions = [world.sky.caution + more for more in (cautions if has_safer_ways else [0])]
        self.worlds = [cautious(world, caution) for caution in self.cautions]
        self.world, self.rng = world, np.random.default_rng(seed)
        self.hopeless = hopeless(anywhere(world), range(len(world.orders)))
        servable = np.setdiff1d(np.arange(len(world.orders)), list(self.hopeless))
        self.orders: Ints = servable.astype(int)
        self.decoder = decoder = new_decoder(world, self.orders, len(self.cautions))
        self.mover = Mover(
            decoder=decoder, rng=new_rng(seed), near=self._near(), trip=ints(len(self.orders))
        )
        self._annealer = Annealer(
            mover=self.mover,
            weights=floats(len(OBJECTIVES)),
            current=ints(len(decoder.choices.genes)),
            left_out=ints(len(self.orders)),
        )

    def evaluate(self, members: IntGrid, budget: Budget | None = None) -> tuple[FloatGrid, Floats]:
        """Each genome's objectives and violation. The archive sees them all.

        Once the budget's time is up, those that are left get infinite violations.
        """
        annealer = self._annealer
        annealer.steps, annealer.first_step, annealer.end_step = 0, 0, 1
        values, violations = (
            np.zeros((len(members), len(OBJECTIVES))),
            np.full(len(members), np.inf),
        )
        has_one = False
        for level in set(members[:, CAUTION_GENE].tolist()):
            self._set_level(level)
            for part in self._slicer.slices(len(members)):
                if budget and has_one and budget.is_time_up():
                    return values, violations
                rows = slice(part.start, part.stop)
                anneal(annealer, members[rows], values[rows], violations[rows])
                has_one = bool(np.isfinite(violations).any())
        return values, violations

    def anneal(
        self, genes: Ints, weights: Floats | None, steps: int, temperature: float
    ) -> tuple[float, float, float]:
        """Anneal a genome in place, on these weights or else the scenario's objective.

        Return its violation, its weighted sum, and the priorities that it leaves out.
        """
        annealer = self._annealer
        annealer.weights[:] = 0.0 if weights is None else weights
        annealer.steps, annealer.temperature = steps, temperature
        self._set_level(int(genes[CAUTION_GENE]))
        for part in self._slicer.slices(steps + 1):
            annealer.first_step, annealer.end_step = part.start, part.stop
            anneal(annealer, genes[None], np.zeros((1, len(OBJECTIVES))), floats(1))
            if self._budget.is_time_up():
                break
        return annealer.best_violation, annealer.best_sum, annealer.best_priority

    def plan_of(self, genes: Ints) -> Plan:
        self.evaluate(genes[None])
        return finished_plan(
            self.decoder.world, trips_by_drone(self.decoder.listing), known=self.hopeless
        )

    def genes_of(self, plan: Plan, homes: Ints, level: int) -> Ints:
        """Encode a plan, given each drone's depot. An order that it leaves out comes last."""
        decoder, index = self.decoder, self.world.place_index
        genes = np.zeros_like(decoder.choices.genes)
        genome = genome_of(genes, self.world)
        drones, cuts, pads = genome.drones, genome.cuts, genome.pads
        drones[:] = self.rng.integers(len(homes), size=len(drones))
        cuts[:] = Cut.NEW
        listed, pad_of = list[int](), decoder.pad_of.tolist()
        for entry in plan.drones:
            for trip in entry.trips:
                stops = [index[stop] for stop in trip.stops]
                if orders := [stop for stop in stops if stop < len(pad_of)]:
                    relays = len(stops) - len(orders)
                    for order in orders:
                        pads[order] = uses_pad = pad_of[order] in stops
                        drones[order] = self.world.vehicle_index[entry.drone]
                        cuts[order] = Cut.JOIN
                        relays -= uses_pad
                    if relays > 0:
                        cuts[orders[0]] = Cut.RELAYED
                    else:
                        cuts[orders[0]] = Cut.FILLED if trip.recharge else Cut.NEW
                    listed += orders
        kept = [order for order in listed if order not in self.hopeless]
        genome.sequence[:] = [*kept, *np.setdiff1d(self.orders, kept)]
        genome.depots[:] = homes
        genes[CAUTION_GENE] = level
        genome.sites[:] = self._suppliers(homes[drones])
        return genes

    def _suppliers(self, depots: Ints) -> Ints:
        """The sites' genes, given each order's depot. Every station is open.

        The busiest depots choose a supplier first: the cheapest with room, or else the roomiest.
        """
        world, facilities = self.world, self.world.facilities
        choices = self.decoder.choices.sites - 1
        sent_kg = np.bincount(depots[self.orders], world.orders["weight_kg"][self.orders])
        room_kg = facilities["capacity_kg"].copy()
        if len(facilities):
            choices[world.sites["is_depot"]] = room_kg.argmax()
            for depot in np.argsort(-sent_kg, kind="stable"):
                shortfall_kg = np.maximum(sent_kg[depot] - room_kg, 0)
                choices[depot] = np.lexsort((facilities["cost_per_kg"], shortfall_kg))[0]
                room_kg[choices[depot]] -= sent_kg[depot]
        return choices

    def _set_level(self, level: int) -> None:
        own, wanted = self.decoder.world, self.worlds[level]
        self._annealer.level = level
        own.sky, own.has_detours = wanted.sky, wanted.has_detours

    def _near(self) -> IntGrid:
        """By order, the nearest servable orders, and last the order itself."""
        from scipy.spatial import cKDTree  # It is slow to import.

        count, places = min(len(self.orders), _NEAR), self.world.places[self.orders]
        near = np.full((len(self.world.orders), count), NONE)
        if count:
            points = np.column_stack([places["x_m"], places["y_m"], places["z_m"]])
            ranks = [*range(2, count + 1), 1]
            near[self.orders] = self.orders[cKDTree(points).query(points, ranks)[1]]
        return near
