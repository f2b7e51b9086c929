import pytest

from skyhaul.scenarios import InputError, load


def test_rows_by_id_or_all_at_once_in_any_unit():
    queues = load("queues")
    varied = queues.vary(
        {"drones.d.speed_kmh": 36, "orders.*.setup_min": 2, "orders.b.due": "00:20", "end_h": 2}
    )
    assert (varied.drones[0].speed_mps, varied.end_s) == (10, 7200)
    assert [(o.setup_s, o.due_s) for o in varied.orders] == [(120, 700), (120, 1200), (120, 700)]
    assert queues == load("queues")


def test_values_inside_values():
    changes = {"drones.d.energy.base_kw": 1, "uncertainty.flight.cv": 0.2, "objective.trips": 5}
    varied = load("queues").vary(changes)
    assert (varied.drones[0].energy.w_per_kg, varied.drones[0].energy.base_w) == (90, 1000)
    assert varied.uncertainty.flight.cv == 0.2
    assert varied.weights == {"lateness_s": 1, "trips": 5}


def test_adding_and_removing():
    added = load("queues").vary({"stations.roof": {"x_km": 1, "y_km": 0}, "orders.a": None})
    assert [row.id for row in (*added.stations, *added.orders)] == ["mast", "roof", "b", "c"]
    assert added.vary({"depots.hub.loading_bays": None}).depots[0].loading_bays is None


def test_an_id_may_hold_dots():
    dotted = load("queues").vary({"orders.a.id": "b.2"})
    assert [o.priority for o in dotted.vary({"orders.b.2.priority": 3}).orders] == [3, 1, 1]


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("stations.mats.pads", 'Did you mean "mast"'),
        ("drones.d.cuont", 'Did you mean "count"'),
        ("drones.count", r"drones\.\*\.KEY"),
        ("trucks.*.count", "no trucks"),
        ("drones.d.count", "-1 must be at least 0"),
    ],
)
def test_a_fault_is_named(path, message):
    with pytest.raises(InputError, match=message):
        load("queues").vary({path: -1})
