"""The commands that take an analyst from their own files to a report."""

import json
import tomllib

import pytest
from jsonschema import Draft202012Validator
from pytest import approx

import skyhaul
from support.data import ROOT

BUNDLED = ROOT / "scenarios" / "bundled"


def test_the_starter_flies_as_its_own_comments_say(cli, tmp_path, monkeypatch):
    cli("init day")
    monkeypatch.chdir(tmp_path / "day")
    lines = (tmp_path / "day" / "scenario.toml").read_text().splitlines()
    outcomes = [cli(line[12:]) for line in lines if line.startswith("#   skyhaul ")]
    assert "8 of 8" in outcomes[1].out
    assert (tmp_path / "day" / "day.html").exists()


def test_init_overwrites_nothing(cli, tmp_path):
    (tmp_path / "orders.csv").write_text("mine")
    assert "Kept your own orders.csv" in cli("init").out
    assert "already there" in cli("init", code=2).err
    assert (tmp_path / "orders.csv").read_text() == "mine"


@pytest.fixture
def validator(cli):
    def of(option=""):
        schema = cli(f"schema {option}").json
        Draft202012Validator.check_schema(schema)
        return Draft202012Validator(schema)

    return of


def test_the_schema_takes_what_skyhaul_reads_and_writes(validator):
    scenarios, plans = validator(), validator("--plan")
    for path in [*BUNDLED.glob("*.toml"), *BUNDLED.glob("*.json")]:
        document = (tomllib if path.suffix == ".toml" else json).loads(path.read_text())
        (plans if ".plan" in path.name else scenarios).validate(document)
    for kind in skyhaul.scenarios.generators.KINDS:
        scenarios.validate(skyhaul.generate(kind, orders=12).to_dict())


@pytest.mark.parametrize(("kind", "option"), [("scenario", ""), ("plan", "--plan")])
def test_the_published_schema_is_up_to_date(cli, kind, option):
    path = f"docs/{kind}.schema.json"
    fix = f"run: skyhaul schema {option} > {path}"
    assert json.loads((ROOT / path).read_text()) == cli(f"schema {option}").json, fix


@pytest.mark.parametrize(
    "drone",
    [
        {"id": "d", "sped_mps": 1},
        {"speed_mps": 1},
        {"id": "d", "energy": {"model": "rotr", "k": 1}},
    ],
)
def test_the_schema_finds_a_mistake(validator, drone):
    assert not validator().is_valid({"depots": "depots.csv", "drones": [drone]})


def test_aircraft_gives_lus_published_radius_and_a_sheets_own_ranges(cli, tmp_path):
    presets = {each["drone"]["id"]: each for each in cli("aircraft --json").json["drones"]}
    assert presets["lu"]["range_m"][-1] == approx(34_232, abs=1)
    cli("init")
    [kite] = cli("aircraft scenario.toml --out range.png --json").json["drones"]
    assert kite["range_m"][::20] == approx([0.8 * 24_000, 0.8 * 14_000])
    assert kite["radius_m"][-1] == approx(0.8 / (1 / 24_000 + 1 / 14_000))
    assert (tmp_path / "range.png").read_bytes()[:4] == b"\x89PNG"
    skyhaul.load("town").vary({"drones.kite.energy": None}).save("free.json")
    assert "unlimited" in cli("aircraft free.json --out range.png").out


def test_what_calibrate_prints_can_be_pasted_into_a_scenario(cli, tmp_path):
    rows = [f"10,{n % 3},{1000 + 100 * n},{(3 + n % 3) * (10 + n) / 3.6}" for n in range(12)]
    (tmp_path / "log.csv").write_text("\n".join(["speed_mps,Last,distance_m,energy_wh", *rows]))
    out = cli("calibrate log.csv --column Last=payload_kg --out fit.csv --report fit.html").out
    pasted = tomllib.loads(out[out.index("[[drones]]") : out.index("Add battery_wh")])
    drone = skyhaul.load(pasted | {"depots": [{"id": "hub", "x_m": 0, "y_m": 0}]}).drones[0]
    assert (drone.mass_kg, drone.energy.w_per_kg) == approx((3, 100), rel=1e-3)
    assert len((tmp_path / "fit.csv").read_text().splitlines()) == 13


def test_a_name_cannot_steer_the_terminal(cli, tmp_path):
    day = skyhaul.load("queues").vary({"name": "\x1b]0;x\x07"})
    day.save(tmp_path / "day.json")
    outcomes = [
        cli(f"{words} day.json") for words in ("check", "aircraft", "simulate --policy fifo")
    ]
    outcomes.append(cli("check '\x1b]0;x\x07.json'", code=2))
    for outcome in outcomes:
        assert r"\x1b]0;x\x07" in outcome.out + outcome.err
        assert "\x1b" not in outcome.out + outcome.err
