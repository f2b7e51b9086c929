"""The actions, and where each feature lies. `docs/reference/environments.md` describes them."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from ....features import DEPOT_DRONES, GROUND_TRAVEL, OPERATING_RULES, PICKUP_RULES

SUPPORTS = DEPOT_DRONES | {"order_penalties", "fallback", *PICKUP_RULES, *GROUND_TRAVEL}
SUPPORTS |= OPERATING_RULES

DEFAULT_CANDIDATES, MOST_CANDIDATES = 6, 64
VEHICLE_ROWS, SITE_ROWS = 32, 16


class Answer(IntEnum):
    """The actions that follow those of the candidates."""

    LAUNCH = 0
    RECHARGE = 1
    LEAVE = 2


class Overall(IntEnum):
    """The features of the asking vehicle, its trip and the fleet."""

    IS_EMPTY = 0
    FULLNESS = 1
    BATTERY = 2
    BATTERY_AFTER = 3
    TRIP_TIME = 4
    TRIP_RATE = 5
    BACKLOG = 6
    OVERDUE = 7
    LOAD = 8
    OWN_LOAD = 9
    IDLE = 10
    NEXT_PEER = 11
    FLEET_BUSY = 12
    START_WAIT = 13
    RECHARGE_TIME = 14
    LAST_TRIPS = 15


class Choice(IntEnum):
    """The features of a candidate."""

    IS_LEGAL = 0
    NET_GAIN = 1
    GAIN_RATE = 2
    ADDED_TIME = 3
    SAVED_TIME = 4
    ADDED_COST = 5
    SLACK = 6
    PRESSURE = 7
    PRESSURE_RATE = 8
    REGRET = 9
    OTHERS_GAIN = 10
    EXCLUSIVE = 11
    BATTERY_AFTER = 12
    RECHARGES = 13
    PARTNER = 14
    DEADLINE = 15


class OrderFact(IntEnum):
    """What `sets` adds to a candidate's features."""

    EAST = 0
    NORTH = 1
    ORIGIN_EAST = 2
    ORIGIN_NORTH = 3
    WEIGHT = 4
    PRIORITY = 5
    AGE = 6


class VehicleFact(IntEnum):
    IS_IDLE = 0
    IS_ALIKE = 1
    IS_COURIER = 2
    FREE_IN = 3
    EAST = 4
    NORTH = 5
    BATTERY = 6
    SPEED = 7
    PAYLOAD = 8
    LOAD = 9


class SiteFact(IntEnum):
    IS_DEPOT = 0
    RECHARGES = 1
    EAST = 2
    NORTH = 3
    BAY_WAIT = 4
    PAD_WAIT = 5
    SPARES = 6


ANSWERS, OVERALL_FEATURES, CHOICE_FEATURES = len(Answer), len(Overall), len(Choice)
ORDER_FACTS, VEHICLE_FACTS, SITE_FACTS = len(OrderFact), len(VehicleFact), len(SiteFact)


@dataclass(frozen=True)
class Layout:
    """Kernels write one vector. With `has_sets` the tables follow, and then their row counts."""

    candidates: int = DEFAULT_CANDIDATES
    has_sets: bool = False

    @property
    def actions(self) -> int:
        return self.candidates + ANSWERS

    @property
    def length(self) -> int:
        flat = OVERALL_FEATURES + self.candidates * CHOICE_FEATURES
        return flat + self.has_sets * (sum(rows * width for rows, width in self._tables[1:]) + 2)

    def shown(self, vector: Any) -> Any:
        """A copy of one vector, or of a batch of them, as the agent gets it."""
        if not self.has_sets:
            return vector.copy()
        tables, at = [], OVERALL_FEATURES
        for rows, width in self._tables:
            tables.append(vector[..., at : at + rows * width].reshape(*vector.shape[:-1], rows, -1))
            at += rows * width
        choices, facts, vehicles, sites = tables
        return {
            "orders": np.concatenate([choices, facts], axis=-1),
            "orders_mask": choices[..., Choice.IS_LEGAL].astype(np.int8),
            "sites": sites.copy(),
            "sites_mask": (np.arange(SITE_ROWS) < vector[..., -1:]).astype(np.int8),
            "state": vector[..., :OVERALL_FEATURES].copy(),
            "vehicles": vehicles.copy(),
            "vehicles_mask": (np.arange(VEHICLE_ROWS) < vector[..., -2:-1]).astype(np.int8),
        }

    @property
    def _tables(self) -> list[tuple[int, int]]:
        return [
            (self.candidates, CHOICE_FEATURES),
            (self.candidates, ORDER_FACTS),
            (VEHICLE_ROWS, VEHICLE_FACTS),
            (SITE_ROWS, SITE_FACTS),
        ]
