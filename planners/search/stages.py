"""The stages of a search: a lone truck's tour, ruin and recreate, and a last one with queues."""

from collections.abc import Sequence

from .pacing import Stage, on_threads
from .searcher import Searcher
from .trucks.convert import set_steps
from .trucks.tour import anneal_tour
from .trucks.tour_setup import new_tour, tour_steps

# Temperatures are shares of the cost of an average order.
_TOUR_TEMPERATURES = 0.25, 0.02
TEMPERATURES = 0.4, 0.01
POLISH_TEMPERATURES = 0.05, 0.005
_TOUR_MOVES = 40  # that count as one iteration
# More than this many iterations for each order are better spent on starting hot again.
_CYCLE = 10
_TOUR_CYCLE = 30


def cooled(temperatures: tuple[float, float], share: float) -> float:
    return float(temperatures[0] * (temperatures[1] / temperatures[0]) ** min(share, 1.0))


class Cycles:
    """Cools over a set number of iterations, or over what is left of the stage if that is less."""

    def __init__(self, length: float) -> None:
        self.length, self.done, self.since = length, 0, 0.0

    def advance(self, iterations: int, share: float) -> float:
        if self.done >= self.length:
            self.done, self.since = 0, share
        self.done += iterations
        return max(self.done / self.length, (share - self.since) / (1 - self.since))


def best_of(searchers: Sequence[Searcher]) -> Searcher:
    return min(searchers, key=lambda searcher: searcher.rank)


def unite(searchers: Sequence[Searcher]) -> None:
    """Put every thread on the best plan so far."""
    best = best_of(searchers)
    for searcher in searchers:
        searcher.recall(best)
    for searcher in searchers:
        searcher.restart()


def _shown(searcher: Searcher) -> float:
    unserved, objective, _ = searcher.rank
    beyond = 0 if searcher.state.uses_engine else searcher.state.beyond
    return objective + (unserved + beyond) * searcher.world.weights.unserved


def ruin_and_recreate(
    searchers: Sequence[Searcher],
    stage: Stage,
    temperatures: tuple[float, float],
    reports: bool = True,
) -> None:
    def work(searcher: Searcher, is_first: bool) -> None:
        orders = len(searcher.state.orders)
        cycles = Cycles(_CYCLE * orders * (orders + 20))
        report = (lambda: _shown(searcher)) if reports else lambda: None
        for count, share in stage.slices(report if is_first else None):
            searcher.state.relative_temperature = cooled(temperatures, cycles.advance(count, share))
            searcher.run(count)

    on_threads(work, searchers)


def find_tour(searchers: Sequence[Searcher], stage: Stage) -> None:
    def work(searcher: Searcher, is_first: bool) -> None:
        assert searcher.truck_routes is not None
        state, truck_routes = searcher.state, searcher.truck_routes
        tour, orders = new_tour(state, truck_routes), len(state.orders)
        cycles = Cycles(_TOUR_CYCLE * orders * orders)
        for count, share in stage.slices((lambda: None) if is_first else None):
            anneal_tour(
                tour, cooled(_TOUR_TEMPERATURES, cycles.advance(count, share)), count * _TOUR_MOVES
            )
        set_steps(state, truck_routes, 0, tour_steps(state, truck_routes, tour))
        state.completes = True
        searcher.run(0, evaluates_start=True)

    on_threads(work, searchers)


def compile_tour(searcher: Searcher) -> None:
    assert searcher.truck_routes is not None
    anneal_tour(new_tour(searcher.state, searcher.truck_routes), 0.0, 0)
