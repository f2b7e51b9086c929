"""An order's own `unserved_penalty`, from the input to the objective. All the data is made up."""

import pytest

import skyhaul
from skyhaul import InputError

# Nothing can carry the two heavy orders.
DAY = {
    "unserved_penalty": 1000,
    "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
    "drones": [{"id": "d", "speed_mps": 10, "payload_kg": 2}],
    "orders": [
        {"id": "light", "x_m": 500, "y_m": 0, "unserved_penalty": 70},
        {"id": "anvil", "x_m": 500, "y_m": 0, "weight_kg": 9, "unserved_penalty": 5},
        {"id": "piano", "x_m": 500, "y_m": 0, "weight_kg": 9},
    ],
}


def first_that_fits(view):
    return [order.id for order in view.waiting if view.estimate([order])][:1] or None


@pytest.mark.parametrize("engine", ["fast", "simpy"])
@pytest.mark.parametrize("policy", ["fifo", first_that_fits])
def test_an_own_penalty_replaces_the_scenarios(policy, engine):
    assert skyhaul.simulate(DAY, policy=policy, engine=engine).kpis["objective"] == 5 + 1000


def test_vary_sets_and_removes_it():
    changes = {"orders.piano.unserved_penalty": 0, "orders.anvil.unserved_penalty": None}
    assert skyhaul.simulate(skyhaul.load(DAY).vary(changes), {}).kpis["objective"] == 70 + 1000


def test_a_cancelled_order_costs_no_penalty():
    day = DAY | {"uncertainty": {"cancellations": {"chance": 0.5, "within_s": 10}}}
    objectives = {skyhaul.simulate(day, {}, seed=seed).kpis["objective"] for seed in range(60)}
    assert objectives == {a + b + c for a in (0, 70) for b in (0, 5) for c in (0, 1000)}


def test_a_negative_penalty_is_refused():
    with pytest.raises(InputError, match="unserved_penalty"):
        skyhaul.load(DAY).vary({"orders.piano.unserved_penalty": -1})


def penalties_in(folder, header, cells, **source):
    table = folder / "orders.csv"
    rows = [f"o{number},0,0,{cell}" for number, cell in enumerate(cells)]
    table.write_text("\n".join([f"id,x_m,y_m,{header}", *rows]))
    day = skyhaul.load(DAY | {"orders": {"file": str(table), **source}})
    return [order.unserved_penalty for order in day.orders]


def test_a_table_gives_penalties(tmp_path):
    assert penalties_in(tmp_path, "Unserved Penalty", ["12.5", "", "0"]) == [12.5, None, 0]


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Unserved Penalty", "high"), ("Unserved Penalty", "-3"), ("Unserved Penalties", "3")],
)
def test_a_column_that_cannot_be_the_key_is_ignored_with_a_note(tmp_path, caplog, header, cell):
    assert penalties_in(tmp_path, header, ["1", cell]) == [None, None]
    assert f'ignored the column "{header}"' in caplog.text


def test_a_column_that_is_mapped_to_the_key_must_hold_penalties(tmp_path):
    with pytest.raises(InputError, match="high"):
        penalties_in(tmp_path, "Fine", ["1", "high"], columns={"Fine": "unserved_penalty"})
