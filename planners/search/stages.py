"""The stages that a pass is made of, each run on every thread under a cooling schedule."""

from collections.abc import Sequence

from ..budget import Slicer
from ..common.ranking import best_ranked
from .pacing import Stage, on_threads
from .searcher import Searcher
from .trucks.convert import set_steps
from .trucks.tour import anneal_tour
from .trucks.tour_setup import new_tour, tour_steps, without_sorties

# The first and last temperatures, as shares of the cost of an average order
_TOUR_TEMPERATURES = 0.25, 0.02
TEMPERATURES = 0.4, 0.01
POLISH_TEMPERATURES = 0.05, 0.005
_TOUR_MOVES = 40  # that count as one iteration
# A cooling cycle lasts about this many iterations times the square of the number of orders.
# More are better spent on reheating.
_CYCLE = 10
_TOUR_CYCLE = 30
_BREAKS_TIES_FROM = 0.8  # the share of a stage after which priorities decide between equal plans


def cooled(temperatures: tuple[float, float], share: float) -> float:
    """Geometric cooling: the temperature at this share of the way from the first to the last."""
    return float(temperatures[0] * (temperatures[1] / temperatures[0]) ** min(share, 1.0))


class Cycles:
    """A cooling schedule that reheats after every `length` iterations.

    The last cycle cools faster if it must, so that the stage always ends cold.
    """

    def __init__(self, length: float) -> None:
        self.length = length
        self.done = 0
        self.start_share = 0.0

    def advance(self, iterations: int, share: float) -> float:
        """Count these iterations, at this share of the stage. Return the share of the cycle."""
        if self.done >= self.length:
            self.done = 0
            self.start_share = share
        self.done += iterations
        return max(self.done / self.length, (share - self.start_share) / (1 - self.start_share))


def best_of(searchers: Sequence[Searcher]) -> Searcher:
    return best_ranked(searchers, lambda searcher: searcher.rank)


def share_best(searchers: Sequence[Searcher]) -> None:
    """Restart every searcher from the best solution that any has found."""
    best = best_of(searchers)
    for searcher in searchers:
        searcher.recall(best)
    for searcher in searchers:
        searcher.restart()


def _reported_objective(searcher: Searcher) -> float:
    """The best solution's objective as the user knows it, with the unserved orders' penalty."""
    rank, state = searcher.rank, searcher.state
    excluded_penalty = 0.0 if state.uses_engine else state.excluded_penalty
    return rank.objective + (rank.penalty + excluded_penalty)


def ruin_and_recreate(
    searchers: Sequence[Searcher],
    stage: Stage,
    temperatures: tuple[float, float],
    reports: bool = True,
) -> None:
    """Anneal every searcher for one stage. With `reports`, progress shows the objective."""

    def work(searcher: Searcher, is_first: bool) -> None:
        orders = len(searcher.state.orders)
        cycles = Cycles(_CYCLE * orders * (orders + 20))
        report = (lambda: _reported_objective(searcher)) if reports else lambda: None
        is_late, slicer = False, Slicer()
        for count, share in stage.slices(report if is_first else None):
            if share >= _BREAKS_TIES_FROM and not is_late:
                is_late = True
                searcher.start_breaking_ties()
            searcher.state.relative_temperature = cooled(temperatures, cycles.advance(count, share))
            for part in stage.in_time(slicer, count):
                searcher.run(part)
        searcher.state.breaks_ties = False

    on_threads(work, searchers)


def find_tour(searchers: Sequence[Searcher], stage: Stage) -> None:
    """Anneal a giant tour on every searcher, and make its split the single truck's route."""

    def work(searcher: Searcher, is_first: bool) -> None:
        assert searcher.truck_routes is not None
        state, truck_routes = searcher.state, searcher.truck_routes
        tour = new_tour(state, truck_routes)
        orders = len(state.orders)
        cycles = Cycles(_TOUR_CYCLE * orders * orders)
        for count, share in stage.slices((lambda: None) if is_first else None):
            temperature = cooled(_TOUR_TEMPERATURES, cycles.advance(count, share))
            anneal_tour(tour, temperature, count * _TOUR_MOVES)
        steps = tour_steps(state, truck_routes, tour)
        if not set_steps(state, truck_routes, 0, steps) and truck_routes.has_road_rules:
            # The real drives keep some drone waiting too long. Its order can be inserted again.
            set_steps(state, truck_routes, 0, without_sorties(steps))
        searcher.accept_routes()

    on_threads(work, searchers)


def compile_tour(searcher: Searcher) -> None:
    """Compile the tour search, by running it for no moves."""
    assert searcher.truck_routes is not None
    anneal_tour(new_tour(searcher.state, searcher.truck_routes), 0.0, 0)
