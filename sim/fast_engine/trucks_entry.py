"""How the engine gives a truck its turn: by address, so a day without trucks never compiles it."""

from typing import Any

from ..jit.indirect import address_of, declare_stub


def step_truck_at(address: int, engine: Any, truck: int) -> float:
    """`truck.step_truck`, whose `address` is the engine's."""
    from .truck import step_truck

    return step_truck(engine, truck)


def address_of_step_truck(engine: Any) -> int:
    from .truck import step_truck

    return address_of(step_truck, engine, 1)


declare_stub(step_truck_at)
