import math

import numpy as np

from skyhaul.sim.state.sorting import sort_keyed, sorting_space


def test_it_is_numpys_stable_sort():
    rng = np.random.default_rng(0)
    for count in (*range(20), 257, 1000):
        keys, space = rng.choice([-1.5, 0, 2, 3, 7, math.inf], count), sorting_space(count + 3)
        space["key"][:count], space["row"][:count] = keys, np.arange(count)
        sort_keyed(space, count)
        assert space["row"][:count].tolist() == np.argsort(keys, kind="stable").tolist()
