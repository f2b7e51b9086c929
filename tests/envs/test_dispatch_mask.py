"""Dispatch-v0's action mask, which mostly comes from a closed form, against the router."""

import copy

import gymnasium
import numpy as np

from skyhaul.planners.common.trip.router import Feasibility
from skyhaul.planners.common.trip.stations import route_direct, route_trip
from skyhaul.planners.policies.learned.v0.state import CANDIDATES
from support.days import random_scenario
from support.playing import play


def routed(builder):
    """By candidate, the feasibility of the trip with it as the next stop."""
    router = copy.deepcopy(builder.dispatch.router)
    route = route_direct if builder.may_recharge else route_trip
    trip = builder.orders[: builder.count]
    candidates = builder.candidates["order"][: builder.candidate_count]
    return [route(router, np.append(trip, order)) for order in candidates]


def test_a_candidate_is_legal_exactly_if_the_router_can_fly_it():
    cases = set()
    for seed in range(40):
        scenario = random_scenario(seed).vary({"drones.*.battery_wh": 30})
        env = gymnasium.make("skyhaul/Dispatch-v0", scenario=scenario).unwrapped

        def check_and_choose(env=env, seed=seed):
            episode, mask = env._episodes.episode, env.action_masks()
            if not episode.is_over:
                builder = episode.builder
                found = routed(builder)
                expected = [each == Feasibility.OK for each in found]
                expected += [False] * (CANDIDATES - len(found))
                assert mask[:CANDIDATES].tolist() == expected, seed
                if builder.count and not builder.needs_router:
                    cases.update((builder.is_affine, each) for each in found)
            return mask.argmax()  # a candidate if any is legal, so that trips grow to their limit

        play(env, check_and_choose, seed)
    for is_affine in (False, True):
        assert {(is_affine, Feasibility.OK), (is_affine, Feasibility.BATTERY)} <= cases
