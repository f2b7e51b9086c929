"""A made-up instance in the layout of Schneider, Stenger and Goeke."""

import pytest
from pytest import approx

import skyhaul

TEXT = """StringID Type x y demand ReadyTime DueDate ServiceTime
D0 d 0.0 0.0 0.0 0.0 500.0 0.0
S1 f 30.0 0.0 0.0 0.0 500.0 0.0
C1 c 40.0 0.0 7.0 100.0 150.0 10.0

Q Vehicle fuel tank capacity /80.0/
C Vehicle load capacity /20.0/
r fuel consumption rate /1.5/
g inverse refueling rate /0.5/
v average Velocity /2.0/
"""


def imported(tmp_path, text, **options):
    (tmp_path / "day.txt").write_text(text)
    return skyhaul.import_scenario("evrptw", tmp_path / "day.txt", **options)


def test_its_times_and_energy_follow_the_parameters(tmp_path):
    day = imported(tmp_path, TEXT, vehicles="1")
    plan = {"drones": [{"drone": day.drones[0].ids[0], "trips": [{"stops": ["C1", "S1"]}]}]}
    kpis = skyhaul.simulate(day, plan).kpis
    assert kpis["energy_wh"] == approx(1.5 * 80)
    assert kpis["makespan_s"] == approx(100 + 10 + 10 / 2 + 0.5 * 1.5 * 50 + 30 / 2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("C1 c", "C1 x", 'line 4: the type is "x"'),
        ("7.0", "heavy", 'line 4: the demand is "heavy"'),
        ("/80.0/", "/0/", "line 6: the battery is 0"),
        ("v average Velocity /2.0/", "", "no line for v"),
        ("30.0 0.0 0.0 0.0 500.0", "30.0 0.0 0.0 0.0 400.0", "line 3: a depot or a station must"),
        ("S1 f", "S1 d", "2 depots"),
    ],
)
def test_a_bad_file_gets_its_line_and_value(tmp_path, old, new, message):
    with pytest.raises(skyhaul.InputError, match=message):
        imported(tmp_path, TEXT.replace(old, new))
