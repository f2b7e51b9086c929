"""Made-up instances in the VRPLIB format."""

import pytest

from skyhaul.scenarios import InputError, import_scenario, import_solution

HEAD = "NAME: tiny\nDIMENSION: 3\nVEHICLES: 2\nCAPACITY: 10\n"
NODES = "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8\nDEMAND_SECTION\n1 0\n2 10\n3 10\n"
RELOADS = "VEHICLES_RELOAD_DEPOT_SECTION\n"


@pytest.fixture
def read(tmp_path):
    def read(lines):
        (tmp_path / "tiny.vrp").write_text(f"{HEAD}{NODES}{lines}\nDEPOT_SECTION\n1\nEOF\n")
        return import_scenario("vrplib", tmp_path / "tiny.vrp")

    return read


@pytest.mark.parametrize(
    ("lines", "trips"),
    [("1 1\n2", [None, 1]), ("2 1", [1, None]), ("1\n2", [1, 1]), ("1 1\n2 1", [None, None])],
)
def test_only_the_listed_vehicles_reload(read, lines, trips):
    found = {name: row.max_trips for row in read(RELOADS + lines).drones for name in row.ids}
    assert found == {"v-1": trips[0], "v-2": trips[1]}


def test_a_route_belongs_to_the_vehicle_of_its_number(read, tmp_path):
    (tmp_path / "tiny.sol").write_text("Route #2: 1 0 2\nCost 30\n")
    plan = import_solution("vrplib", tmp_path / "tiny.sol", read(RELOADS + "2 1"))
    assert [(entry.drone, len(entry.trips)) for entry in plan.drones] == [("v-2", 2)]


@pytest.mark.parametrize("line", ["# Made up: by hand", "  #1 9 9", "EDGE_WEIGHT_TYPE: EXACT_2D"])
def test_lines_that_change_nothing(read, line):
    assert read(line) == read("")


def test_a_limit_on_each_route(read):
    assert read("DISTANCE: 25").drones[0].max_trip_m == 25
    assert read("DISTANCE: 25\nSERVICE_TIME: 2").drones[0].max_trip_s == 25
    with pytest.raises(InputError, match="line 13: DISTANCE limits a route of several trips"):
        read(f"DISTANCE: 25\n{RELOADS}1 1")
