"""Tells a user who waits what is being compiled."""

import logging
from functools import cache

_LOG = logging.getLogger("skyhaul")

# By the module or package of a kernel. The others take little time, or serve many of these.
PARTS = {
    "sim.fast_engine.loop": "the simulator",
    "sim.fast_engine.truck": "the simulator for trucks",
    "sim.airspace": "the ways round no-fly zones",
    "sim.results.kpis": "the KPIs",
    "planners.search.annealing": "the planner's search",
    "planners.search.drones": "the planner for drones",
    "planners.search.trucks": "the planner for trucks",
    "planners.single_trips": "the planner for single trips",
    "planners.pickup_delivery": "the routing of pickups and deliveries",
    "planners.network": "the network designer",
    "planners.coot": "the planner coot",
    "planners.exact": "the planner exact",
    "planners.rules": "the planner rules",
    "planners.three_stage": "the planner three-stage",
    "planners.policies.auto": "the policy auto",
    "planners.policies.insertion": "the simple policies",
    "planners.policies.learned": "the agent's observations and actions",
    "planners.replan": "the policy replan",
    "envs.dispatch": "the environment",
}


def announce(module: str) -> None:
    """A kernel of this module is about to be compiled. Each part is named once."""
    _say_once("Compiling for this machine. Later runs start at once.")
    inner = f"{module.partition('.')[2]}."
    for prefix, part in PARTS.items():
        if inner.startswith(f"{prefix}."):
            _say_once(f"Compiling {part}...")


@cache
def _say_once(message: str) -> None:
    _LOG.info(message)
