"""A user's SimPy processes that fail, or keep what a vehicle needs. The day is made up."""

import math

import pytest

import skyhaul

DAY = {
    "depots": [{"id": "hub", "x_m": 0, "y_m": 0, "loading_bays": 1}],
    "drones": [{"id": "kite", "speed_mps": 10}],
    "orders": [{"id": "pond", "x_m": 1000, "y_m": 0, "release_s": 60, "setup_s": 30}],
}


def clock(sim):
    while True:
        yield sim.env.timeout(60)


def keeping(kind, name, seconds):
    def keep(sim):
        request = getattr(sim, kind)[name].request()
        yield request
        if seconds is not None:
            yield sim.env.timeout(seconds)
            request.resource.release(request)

    return keep


@pytest.mark.parametrize(
    ("seconds", "others"),
    [
        (math.inf, []),
        *(pytest.param(seconds, [clock], marks=pytest.mark.slow) for seconds in (None, math.inf)),
    ],
)
@pytest.mark.parametrize(
    ("kind", "name", "words"), [("bays", "hub", "a bay at hub"), ("pilots", "p", "a pilot")]
)
def test_a_day_that_cannot_go_on_is_stuck(kind, name, words, seconds, others):
    day = DAY | {"pilots": [{"id": "p"}]} if kind == "pilots" else DAY
    with pytest.raises(skyhaul.SkyhaulError, match=rf"stuck at \d0 s: .* waits for {words}"):
        skyhaul.simulate(day, policy="fifo", processes=[keeping(kind, name, seconds), *others])


def test_a_long_closure_is_waited_out():
    closed_s = 45 * 86_400
    day = skyhaul.simulate(DAY, policy="fifo", processes=[keeping("bays", "hub", closed_s), clock])
    assert day.orders["served_s"].tolist() == [closed_s + 30 + 100]


class MissingPart(RuntimeError):
    def __init__(self, part, shelf):
        super().__init__(f"no {part} on shelf {shelf}")


@pytest.mark.parametrize(
    "error", [RuntimeError("no spare"), NotImplementedError(), MissingPart("rotor", 3)]
)
def test_a_process_raises_its_own_error(error):
    def repair(sim):
        yield sim.bays["hub"].request()
        yield sim.env.timeout(300)
        raise error

    with pytest.raises(RuntimeError) as caught:
        skyhaul.simulate(DAY, policy="fifo", processes=[repair])
    assert caught.value is error
