"""`site`: finds where to build, by flying the same days with each choice."""

import math
from collections.abc import Callable
from typing import Any

from ...planners.policy_registry import DEFAULT_POLICY, named_policy
from ...scenarios import InputError, load
from ...scenarios.errors import unknown, without_notes
from ...scenarios.files import PathLike
from ..arguments import ScenarioLike, whole, worker_count
from ..stress.flying import DaysDone, TrialRunner
from ..stress.result import KPIS
from ..stress.statistics import mean_and_interval
from ..stress.study import check_size
from ..stress.trial import Trial
from .layouts import Layout, Region
from .result import SiteResult
from .search import ROUNDS, LayoutSearch

KINDS = ("depot", "station")
_MOST_SITES = 10
_USUAL_DAYS, _SEARCH_DAYS = 40, 3
_FINALISTS, _LISTED = 16, 5


def site(
    scenario: ScenarioLike,
    add: str = "depot",
    most: int = 1,
    *,
    policy: Any = None,
    replications: int = _USUAL_DAYS,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: PathLike | None = None,
    progress: DaysDone | None = None,
) -> SiteResult:
    """Find the best places for up to `most` new depots or stations, and who should move there.

    If the scenario has candidates of that kind, it chooses among those. The search flies a few days
    for each choice, and the best choices then fly `replications`. The rest is as in `stress`.
    """
    if add not in KINDS:
        raise InputError(unknown(add, "something to add", KINDS))
    if whole("most", most, 1) > _MOST_SITES:
        raise InputError(f"most: {most} sites is over the limit of {_MOST_SITES}.")
    region, seed = Region(load(scenario), add), whole("seed", seed)
    named = named_policy(DEFAULT_POLICY if policy is None else policy)
    days = whole("replications", replications, 1)
    check_size(days * (_FINALISTS + most + 1))
    days = days if region.scenario.uncertainty.to_dict() else 1
    shown = _Progress(progress, most * ROUNDS + 1)

    def trial_of(layout: Layout) -> Trial:
        return Trial(region.scenario.vary(region.change(layout)), named, None, "fast", seed)

    trial_of(())  # A scenario that the policy cannot fly is refused at once.
    with (
        TrialRunner([], worker_count(workers), scheduler, journal, shown) as runner,
        without_notes(),
    ):
        flier = _Flier(runner, trial_of, shown)
        search = LayoutSearch(region, flier.objectives(min(days, _SEARCH_DAYS)), seed)
        leaders: list[Layout] = [()]
        for _ in range(most):
            leaders.append(search.add_site(leaders[-1]))
        tried = {layout: each for layout, each in search.objectives.items() if each < math.inf}
        if not tried:
            raise InputError(f"No new {add} could be flown. The first: {flier.refusal}")
        ranked = sorted(tried, key=lambda layout: (tried[layout], len(layout)))
        apart = _apart(ranked, search.spacing_m)
        flown = flier.fly([*leaders, *ranked[:_FINALISTS], *apart], days)
    base = flown.pop(())
    finalists = sorted(flown, key=lambda layout: (flown[layout]["objective"].mean(), len(layout)))
    sites = [
        _entry(region, each, flown[each], base) for each in _apart(finalists, search.spacing_m)
    ]
    about = {"scenario": region.scenario.name, "add": add, "policy": named.name, "seed": seed}
    return SiteResult(
        sites, _means(base), runner.wall_s, about | {"replications": days}, region, tried
    )


class _Progress:
    """Turns the days of each round into those of the whole study, whose total is an estimate."""

    def __init__(self, progress: DaysDone | None, rounds: int) -> None:
        self._progress, self._rounds = progress, rounds
        self._round, self._before, self._done = 0, 0, 0

    def next_round(self) -> None:
        self._round, self._before = self._round + 1, self._done

    def __call__(self, done: int, total: int) -> None:
        self._done = self._before + done
        if self._progress is not None:
            self._progress(
                self._done, (self._before + total) * max(self._rounds, self._round) // self._round
            )


class _Flier:
    def __init__(
        self, runner: TrialRunner, trial_of: Callable[[Layout], Trial], shown: _Progress
    ) -> None:
        self._runner, self._trial_of, self._shown = runner, trial_of, shown
        self.refusal: str | None = None

    def fly(self, layouts: list[Layout], days: int) -> dict[Layout, Any]:
        """The KPIs of each day, for those layouts that are not refused."""
        trials = {}
        for layout in dict.fromkeys(layouts):
            try:
                trials[layout] = self._trial_of(layout)
            except InputError as error:
                self.refusal = self.refusal or error.faults[0]
        self._shown.next_round()
        self._runner.go_on_with(list(trials.values()))
        self._runner.fly(days)
        return {layout: self._runner.trial_results[trial].days for layout, trial in trials.items()}

    def objectives(self, days: int) -> Callable[[list[Layout]], list[float]]:
        def evaluate(layouts: list[Layout]) -> list[float]:
            means = {key: each["objective"].mean() for key, each in self.fly(layouts, days).items()}
            return [float(means.get(layout, math.inf)) for layout in layouts]

        return evaluate


def _apart(ranked: list[Layout], apart_m: float) -> list[Layout]:
    """The first few that are real alternatives: each differs from all before it."""

    def is_like(layout: Layout, other: Layout) -> bool:
        return len(layout) == len(other) and all(
            any(
                own.candidate == each.candidate and math.dist(own[:2], each[:2]) < apart_m
                for each in other
            )
            for own in layout
        )

    kept: list[Layout] = []
    for layout in ranked:
        if len(kept) < _LISTED and not any(is_like(layout, other) for other in kept):
            kept.append(layout)
    return kept


def _means(days: Any) -> dict[str, float]:
    return {kpi: float(days[kpi].mean()) for kpi in KPIS}


def _entry(region: Region, layout: Layout, days: Any, base: Any) -> dict[str, Any]:
    gains = base["objective"] - days["objective"]
    return {
        "change": region.change(layout),
        "places": region.described(layout),
        "gain": mean_and_interval(gains) if len(gains) > 1 else {"mean": float(gains[0])},
        "kpis": _means(days),
    }
