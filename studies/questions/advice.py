"""Advice that was measured: each likely change is flown on the same day, and ranked by its gain."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ...planners.policy_registry import DEFAULT_POLICY, POLICIES
from ...scenarios import InputError, Scenario
from ...scenarios.errors import without_notes
from ...sim.results.result import Result
from ..simulate import simulate

_LEAST_GAIN = 0.01  # of the objective
_MOST_ROWS = 6  # of each table: the kinds of vehicle, or the sites with the longest queues
_MOST_ORDERS_UNASKED = 5_000
_NOUNS = {"drones": "drone", "couriers": "courier", "trucks": "truck", "pilots": "pilot"}
_SITE_KEYS = {"loading_bays": "loading bay", "pads": "pad", "spare_batteries": "spare battery"}


class Candidate(NamedTuple):
    what: str  # in words
    change: dict[str, Any]


def advice_for(result: Result, tries_auto: bool = True) -> list[dict[str, Any]]:
    """The changes that lower the objective by at least 1%, the best first.

    A fixed plan never uses one more vehicle, so for a plan those are flown under `auto`, and count
    only if they beat `auto` alone.
    """
    scenario, own = result.scenario, _how_it_was_flown(result)
    auto = {key: each for key, each in own.items() if key not in ("plan", "rescue")}
    auto["policy"] = DEFAULT_POLICY
    vehicles, others = list(_more_vehicles(scenario)), list(_more_capacity(result))
    tries_auto &= own.get("policy") not in (DEFAULT_POLICY, "replan")
    with without_notes():
        found = _flown(result, others if "plan" in own else [*vehicles, *others], own)
        if tries_auto:
            switch = _flown(result, [Candidate(f"the policy {DEFAULT_POLICY}", {})], auto)
            found += switch
            if "plan" in own and switch:
                named = [
                    Candidate(f"{what}, under {DEFAULT_POLICY}", change)
                    for what, change in vehicles
                ]
                least_gain = switch[0]["gain"] + _LEAST_GAIN * result.kpis["objective"]
                found += [
                    entry for entry in _flown(result, named, auto) if entry["gain"] > least_gain
                ]
    found = [entry for entry in found if entry["gain"] > _LEAST_GAIN * result.kpis["objective"]]
    return _ranked(scenario, found)


def unasked_advice(result: Result, tries_auto: bool) -> list[dict[str, Any]] | None:
    """For a summary or a page. None unless it is known, or is both wanted and quick to measure."""
    if "advice" in vars(result):
        return result.advice
    kpis, policies = (
        result.kpis,
        {result.run.get(key, DEFAULT_POLICY) for key in ("policy", "rescue")},
    )
    is_quick = policies <= set(POLICIES) - {"replan"} and kpis["orders"] <= _MOST_ORDERS_UNASKED
    if result._own_code or not is_quick or not kpis["late"] + kpis["unserved"] - kpis["cancelled"]:
        return None
    if result._unasked is None or tries_auto:  # A summary then shows what its page has measured.
        result._unasked = advice_for(result, tries_auto)
    return result._unasked


def is_ranked_by_money(scenario: Scenario, entries: list[dict[str, Any]]) -> bool:
    """Only if each change has its price, and the objective does not hold those already."""
    is_counted = scenario.weights.keys() & {"total_cost", "cost_per_delivery"}
    return not is_counted and all(entry["extra_cost"] > 0 for entry in entries if entry["change"])


def _ranked(scenario: Scenario, entries: list[dict[str, Any]]) -> list[dict[str, Any]]:
    entries = sorted(entries, key=lambda entry: -entry["gain"])
    if is_ranked_by_money(scenario, entries) and scenario.has_prices:
        entries.sort(key=lambda entry: max(entry["extra_cost"], 0.0) / entry["gain"])
    return entries


def _how_it_was_flown(result: Result) -> dict[str, Any]:
    """As the arguments of `simulate`."""
    if any(each is None for each in result._own_code.values()):
        raise InputError("A result that was pickled has lost your own code. Fly the day again.")
    how = {key: each for key, each in result.run.items() if key != "engine"} | result._own_code
    return how if "policy" in how else how | {"plan": result.plan}


def _flown(
    result: Result, candidates: list[Candidate], how: dict[str, Any]
) -> list[dict[str, Any]]:
    """Less those that the scenario, the plan or the policy refuses."""
    entries = []
    for what, change in candidates:
        try:
            flown = simulate(result.scenario.vary(change) if change else result.scenario, **how)
        except InputError:
            continue
        entries.append(
            {
                "what": what,
                "change": change,
                "policy": flown.run.get("policy"),
                "gain": result.kpis["objective"] - flown.kpis["objective"],
                "extra_cost": flown.kpis["total_cost"] - result.kpis["total_cost"],
                "kpis": flown.kpis,
            }
        )
    return entries


def _more_vehicles(scenario: Scenario) -> Iterator[Candidate]:
    for table, noun in _NOUNS.items():
        rows = getattr(scenario, table)
        kinds = {repr(row.model_copy(update={"id": "", "count": 1})): row for row in reversed(rows)}
        for row in [row for row in rows if row in kinds.values()][:_MOST_ROWS]:
            what = f"one more {noun}" + (f" like {row.id}" if len(kinds) > 1 else "")
            yield Candidate(what, {f"{table}.{row.id}.count": len(row.ids) + 1})


def _more_capacity(result: Result) -> Iterator[Candidate]:
    """Of what is limited. The bays and pads with the longest queues come first."""
    scenario, day = result.scenario, result._day
    queued_s = dict.fromkeys(day.world.location_ids, 0.0)
    for place, wait_s in zip(day.world.resources["place"], day.queued_s, strict=False):
        queued_s[day.world.location_ids[place]] += wait_s
    for table in ("depots", "stations", "places", "trucks"):
        rows = sorted(getattr(scenario, table), key=lambda row: -queued_s.get(row.id, 0.0))
        for key, noun in _SITE_KEYS.items():
            for row in [row for row in rows if getattr(row, key, None) is not None][:_MOST_ROWS]:
                where = f"{'on' if table == 'trucks' else 'at'} {row.id}"
                yield Candidate(
                    f"one more {noun} {where}", {f"{table}.{row.id}.{key}": getattr(row, key) + 1}
                )
