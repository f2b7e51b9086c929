import json
import re
from pathlib import Path

import pytest
from pytest import approx

FOUR = ("cost", "robust_time_s", "risk", "fleet_cost")
SEARCH = "--iterations 2 --set population=12 --set most_plans=6"


@pytest.mark.slow
def test_from_a_generated_network_to_a_checked_plan(cli):
    cli("generate network --orders 8 --drones 3 --seed 2 --out day.json")
    found = cli(f"pareto day.json {SEARCH} --json --report front.html --front-out front.json").json
    assert len(found["front"]) == 6
    assert len(re.findall("<img", Path("front.html").read_text())) == 10
    for entry in found["front"]:
        Path("plan.json").write_text(json.dumps(entry["plan"]))
        cli("check day.json --plan plan.json")
        flown = cli("simulate day.json --plan plan.json --nominal --engine simpy --json").json
        assert flown["kpis"] == entry["kpis"]

    assert "picked" in cli("pareto day.json --front front.json --weight risk=1 --out safe.json").out
    safest = min(found["front"], key=lambda entry: entry["kpis"]["risk"])
    assert json.loads(Path("safe.json").read_text()) == safest["plan"]
    days = cli("stress day.json --plan safe.json --replications 20 --json").json["runs"][0]["kpis"]
    assert [days[kpi]["mean"] for kpi in FOUR] == approx([safest["kpis"][k] for k in FOUR], rel=0.1)
    assert "from 1 to 6" in cli("pareto day.json --front front.json --pick 7", code=2).err


def test_a_limit_that_no_plan_keeps_does_not_lose_the_front(cli):
    said = cli(f"pareto network {SEARCH} --limit cost=1 --front-out front.json", code=2).err
    assert "The least is" in said
    assert json.loads(Path("front.json").read_text())["front"]
    assert 'Did you mean "cost"' in cli("pareto network --limit cots=1", code=2).err


def test_risk_with_a_bif_file_and_evidence(cli):
    Path("net.bif").write_text(
        "variable zone { type discrete [2] { fields, town }; }\n"
        "variable harm { type discrete [2] { True, False }; }\n"
        "probability (zone) { table 0.9, 0.1; }\n"
        "probability (harm | zone) { (fields) 0.01, 0.99; (town) 0.11, 0.89; }\n"
    )
    day = {"depots": [{"id": "hub", "x_m": 0, "y_m": 0}]}
    risk = {"network": "net.bif", "outcomes": ["harm"]}
    Path("day.json").write_text(json.dumps(day | {"risk": risk}))
    found = cli("risk day.json --json").json
    assert (found["risk_per_km"], found["causes"][0]["share"]) == approx((0.02, 0.5))
    assert re.search(r"Risk per km +0\.11\n", cli("risk day.json --given zone=town").out)
    assert "Choose from fields, town" in cli("risk day.json --given zone=sea", code=2).err
    assert "made up" in cli("risk network").out
