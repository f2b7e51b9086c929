import math
from random import Random

import pytest

from skyhaul.sim.build import build_world
from skyhaul.sim.state.order_pool import Rank, new_pool, next_order, put, scan, take
from support.days import random_scenario


@pytest.mark.parametrize("rank", list(Rank))
def test_a_scan_gives_what_sorting_gives(rank):
    for seed in range(30):
        scenario, rng = random_scenario(seed, 80), Random(seed)
        world, orders, hub = build_world(scenario), scenario.orders, scenario.depots[0]
        pool, waiting = new_pool(world, len(orders)), set()
        for order in rng.choices(range(len(orders)), k=3 * len(orders)):
            (take if order in waiting else put)(pool, order)
            waiting ^= {order}
        limits_s = [[at for at in (row.due_s, row.latest_s) if at is not None] for row in orders]
        keys = {
            Rank.RELEASE: [row.release_s for row in orders],
            Rank.URGENCY: [
                (min(limits, default=math.inf), row.release_s)
                for row, limits in zip(orders, limits_s, strict=True)
            ],
            Rank.DISTANCE: [math.hypot(row.x_m - hub.x_m, row.y_m - hub.y_m) for row in orders],
        }[rank]
        light = [order for order in sorted(waiting) if orders[order].weight_kg <= 1]
        scan(world, pool, rank, len(orders), 1.0)
        found = [next_order(world, pool) for _ in range(len(light) + 1)]
        assert found == [*sorted(light, key=keys.__getitem__), -1]
