import pytest

import skyhaul
from support.browser import Screen, chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="module", params=[1280, 390])
def shared_screen(request, browser):
    with browser.new_context(
        viewport={"width": request.param, "height": 844}, has_touch=True, offline=True
    ) as context:
        yield Screen(context.new_page())


@pytest.fixture
def screen(shared_screen):
    """A laptop's screen, and then a phone's. An error in a page's script fails the test."""
    shared_screen.trouble.clear()
    yield shared_screen
    assert shared_screen.trouble == []


@pytest.fixture
def truck_day():
    """Made up: the drone reaches b after 100 s, and hovers there until the van comes at 200 s."""
    drone = {"id": "wren", "truck": "van", "speed_mps": 20, "mass_kg": 2, "battery_wh": 100}
    scenario = {
        "objective": "makespan",
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "trucks": [{"id": "van", "speed_mps": 6}],
        "drones": [drone | {"energy": {"model": "linear", "w_per_kg": 180}}],
        "orders": [{"id": "a", "x_m": 600, "y_m": 800}, {"id": "b", "x_m": 1200, "y_m": 0}],
    }
    steps = [
        {"launch": "wren", "stops": ["a"]},
        {"drive": "b"},
        {"recover": "wren"},
        {"serve": "b"},
        {"drive": "hub"},
    ]
    return skyhaul.simulate(scenario, {"trucks": [{"truck": "van", "steps": steps}]})


@pytest.fixture
def walled_day():
    """Made up: the way to a is 500 m to the wall's corner, 200 m along it and 500 m down."""
    wall = [[400, -900], [400, 300], [600, 300], [600, -900], [400, -900]]
    scenario = {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "drones": [{"id": "d", "speed_mps": 10}],
        "orders": [{"id": "a", "x_m": 1000, "y_m": 0}],
        "airspace": {"zones": [{"id": "wall", "polygon": wall, "no_fly": True}]},
    }
    return skyhaul.simulate(scenario, {"drones": [{"drone": "d", "trips": [{"stops": ["a"]}]}]})
