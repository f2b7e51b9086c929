"""Builds network designs, and has the planner `search` route the orders under each."""

import copy
import math
from typing import NamedTuple

import numpy as np

from ...scenarios import Plan
from ...sim.jit.records import NONE, FloatGrid, Floats, Ints
from ...sim.physics.distance import distance_m
from ...sim.plans.network import with_homes
from ...sim.results.costs import linear_weights
from ...sim.state.world import Weights, World
from ..budget import Budget
from ..common.distances import tabled_in_time
from ..common.engine_eval import trips_by_drone
from ..job import Job
from ..quick.plan import is_cut_short
from ..search.planner import route
from .archive import OBJECTIVES
from .evaluator import GenomeEvaluator
from .genome import CAUTION_GENE

_MOST_SAMPLED = 200  # orders, by which depots are compared


class Design(NamedTuple):
    """What is fixed before routing: which drones fly, from which depots, and how cautiously."""

    flies: Ints  # the drones that may be used
    homes: Ints  # by drone, among the depots
    level: int  # of caution


def part_of(budget: Budget, iterations: int) -> Budget:
    """A budget for one call of `search`, which ends early if the whole would be overrun."""
    return budget.within(iterations=iterations)


def with_linear_objective(world: World, drones: int) -> World:
    """The objective as `search` can follow it: weights on distance, energy, trips and times.

    Fixed costs are settled by the design. Risk falls with distance, and with days of even length.
    """
    weights, fleet = world.weights.__getstate__(), world.vehicles[~world.vehicles["is_truck"]]
    risk, time, fleet_cost = (weights[name] for name in ("risk", "robust_time_s", "fleet_cost"))
    weights["waiting_s"] += time
    speed_mps = fleet["speed_mps"].max(initial=1)
    if world.has_risk:
        weights["distance_m"] += risk * world.sky.rates.mean() / (2 * drones)
        weights["makespan_s"] += risk * world.sky.rates.mean() * speed_mps / 4
    weights["trips"] += fleet_cost * fleet["battery_cost"].max(initial=0) / 2
    # `search` breaks its ties as if a second cost about 1.
    size = weights["distance_m"] * speed_mps + weights["waiting_s"] + weights["makespan_s"]
    size = (size + weights["energy_wh"] / 4) or 1.0
    linearised = copy.copy(world)
    linearised.weights = Weights(
        **{name: weight / size for name, weight in weights.items() if name not in OBJECTIVES}
        | {"unserved": weights["unserved"]}
    )
    return linearised


class Rerouter:
    """Turns designs into routed genomes. `usual` is the scenario's own design."""

    def __init__(self, evaluator: GenomeEvaluator) -> None:
        self._evaluator, world = evaluator, evaluator.world
        self._depots = np.flatnonzero(world.sites["is_depot"])
        sample = evaluator.orders[:: len(evaluator.orders) // _MOST_SAMPLED + 1].tolist()
        self._apart_m: FloatGrid = np.array(
            [
                [distance_m(world, order, depot) for order in sample]
                for depot in world.sites["place"][self._depots].tolist()
            ]
        )
        self.usual = Design(np.arange(len(world.vehicles)), world.home_sites, 0)
        self._tabled: dict[int, World] = {}  # by level of caution
        self.has_finished_one = False  # whether any routing was not cut short

    def design(self, drones: int, depots: int, level: int = 0, noise: float = 0.0) -> Design:
        """A greedy design with this many drones and depots, and the cheapest drones.

        Each next depot is the one that brings the orders nearest. The drones are shared out by the
        orders that each depot is nearest to. `noise` is the spread of a random factor on each
        choice.
        """
        rng, world = self._evaluator.rng, self._evaluator.world
        chosen, nearest_m = list[int](), np.full(self._apart_m.shape[1], math.inf)
        for _ in range(min(depots, drones, len(self._depots))):
            totals_m = np.minimum(self._apart_m, nearest_m).sum(axis=1)
            totals_m *= rng.lognormal(0, noise / 2, len(totals_m))
            totals_m[chosen] = math.inf
            chosen.append(int(totals_m.argmin()))
            nearest_m = np.minimum(nearest_m, self._apart_m[chosen[-1]])
        prices = world.vehicles["use_cost"] + world.vehicles["fleet_cost"] + 1e-9
        flies = np.argsort(prices * rng.lognormal(0, noise, len(prices)), kind="stable")[:drones]
        shares = np.bincount(self._apart_m[chosen].argmin(axis=0), minlength=len(chosen)) + 1e-9
        homes, based = self.usual.homes.copy(), np.zeros(len(chosen))
        for drone in flies[world.vehicles["any_depot"][flies]]:
            neediest = (shares / (based + 0.1)).argmax()
            based[neediest] += 1
            homes[drone] = chosen[neediest]
        return Design(flies, homes, level)

    def reroute(
        self, genes: Ints, weights: Floats | None, budget: Budget, workers: int = 1
    ) -> Ints:
        """The same design, with its routes improved."""
        decoder, level = self._evaluator.decoder, int(genes[CAUTION_GENE])
        self._evaluator.evaluate(genes[None])
        trips = trips_by_drone(decoder.listing)
        homes = decoder.world.home_sites
        design = Design(np.array(list(trips)) if trips else self.usual.flies, homes, level)
        ids = decoder.world.vehicle_ids
        start = Plan(drones=[{"drone": ids[drone], "trips": own} for drone, own in trips.items()])
        is_feasible = decoder.listing.broken == 0
        return self.routed(design, weights, budget, start if is_feasible else None, workers)

    def routed(
        self,
        design: Design,
        weights: Floats | None,
        budget: Budget,
        start: Plan | None = None,
        workers: int = 1,
    ) -> Ints:
        """Route a design with `search`, from `start` if given, and return the genome.

        `weights` are on the four objectives; None stands for the scenario's own objective.
        """
        evaluator = self._evaluator
        if design.level not in self._tabled:
            self._tabled[design.level] = tabled_in_time(evaluator.worlds[design.level], budget)
        seed, world = int(evaluator.rng.integers(2**62)), self.world_of(design, weights)
        found = route(Job("search", world, budget, seed, workers, start=start))
        self.has_finished_one |= not is_cut_short(found)
        return evaluator.genes_of(found.plan, design.homes, design.level)

    def world_of(self, design: Design, weights: Floats | None) -> World:
        """The world in which `search` routes a design.

        It has no capacities, since `search` knows none. Decoding and annealing restore them.
        """
        world = self._tabled.get(design.level, self._evaluator.worlds[design.level])
        world = world.opening(row.id for row in world.scenario.stations)
        world.sites["capacity_kg"], world.sites["facility"] = math.inf, NONE
        homes = design.homes.copy()
        is_idle = ~np.isin(np.arange(len(homes)), design.flies)
        homes[is_idle] = homes[design.flies[0]]  # so that they open no depot
        world.vehicles = world.vehicles.copy()
        world.vehicles["max_trips"][is_idle] = 0
        world = with_homes(world, world.sites["place"][homes]).with_homes_open()
        if weights is not None:
            wanted = dict(zip(OBJECTIVES, weights.tolist(), strict=True))
            world.weights = linear_weights(world.prices, wanted, world.weights.unserved)
        return with_linear_objective(world, len(design.flies))
