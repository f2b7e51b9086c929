"""Random scenarios that use every feature, and random plans for them. All are made up."""

from random import Random

import skyhaul
from skyhaul import PlanRefused

NOISY = ("flight", "drive", "setup", "service", "charge", "energy")
ENERGY = (
    {"model": "linear", "w_per_kg": 60, "base_w": 50},
    {"model": "rotor", "k": 30, "base_w": 20, "takeoff_wh": 1},
    {"model": "lift_drag", "lift_to_drag": 3, "efficiency": 0.5},
    {"model": "phased", "induced": 0.85, "inflow": 0.3, "profile": 0.3, "drag": 0.03},
)


class Maker:
    """Odd seeds give days on a line, with whole times, so that many events tie."""

    def __init__(self, seed):
        self.rng, self.tied = Random(seed), seed % 2 == 1

    def maybe(self, probability, **keys):
        return keys if self.rng.random() < probability else {}

    def time(self, most):
        return 50 * self.rng.randint(0, most // 50) if self.tied else self.rng.uniform(0, most)

    def position(self):
        if self.tied:
            return {"x_m": 500 * self.rng.randint(-4, 4), "y_m": 0}
        return {"x_m": self.rng.uniform(-1800, 1800), "y_m": self.rng.uniform(-1800, 1800)}

    def site(self, name):
        return {
            "id": name,
            **self.position(),
            **self.maybe(0.7, pads=self.rng.choice([0, 1, 1, 1, 2])),
            **self.maybe(0.5, swap_s=self.time(100)),
            **self.maybe(0.5, charge_w=self.rng.choice([900, 3600])),
            **self.maybe(0.3, spare_batteries=self.rng.randint(0, 3)),
        }

    def drone(self, name, **home):
        rng = self.rng
        return {
            "id": name,
            "count": rng.randint(1, 3),
            **home,
            "speed_mps": 10 if self.tied else rng.uniform(10, 25),
            "mass_kg": 4,
            **self.maybe(0.8, payload_kg=rng.choice([1.5, 3, 5])),
            **self.maybe(0.6, max_parcels=rng.randint(1, 3)),
            **self.maybe(0.15, max_trips=rng.randint(1, 3)),
            **self.maybe(0.9, energy=rng.choice(ENERGY)),
            **self.maybe(0.9, battery_wh=rng.choice([40, 60, 120]), reserve=rng.choice([0, 0.2])),
            **self.maybe(0.2, safe_return=True),
            **self.maybe(0.2, hover_service=True),
            **self.maybe(
                0.3 * (not self.tied), altitude_m=30, climb_mps=5, descent_mps=3, turn_s=2
            ),
        }

    def order(self, name, depots, hard):
        release_s = self.time(1500) if self.rng.random() < 0.7 else 0
        return {
            "id": name,
            **self.position(),
            "release_s": release_s,
            "priority": self.rng.randint(1, 3),
            **self.maybe(0.85, weight_kg=self.rng.choice([0.5, 0.7, 0.8, 2])),
            **self.maybe(0.2, pickup_kg=self.rng.choice([0.5, 1])),
            **self.maybe(0.8, due_s=release_s + self.time(900)),
            **self.maybe(0.1, from_s=release_s + self.time(400)),
            **self.maybe(0.15, earliest_s=release_s + self.time(300)),
            **self.maybe(0.3 * hard, latest_s=release_s + 300 + self.time(1000)),
            **self.maybe(0.7, setup_s=self.time(100)),
            **self.maybe(0.6, service_s=self.time(100)),
            **self.maybe(0.1, depot=self.rng.choice(depots)),
        }


def random_scenario(seed, most_orders=25, trucks=False, **changes):
    maker = Maker(seed)
    rng = maker.rng
    depots = [f"h{index}" for index in range(rng.choice([1, 1, 2]))]
    hard = rng.random() < 0.4
    document = {
        "objective": rng.choice(["lateness", "lateness", "waiting", "energy", "makespan"]),
        **maker.maybe(0.4 * hard, end_s=2500),
        "depots": [maker.site(name) | maker.maybe(0.7, loading_bays=1) for name in depots],
        "stations": [maker.site(f"s{index}") for index in range(rng.randint(0, 3))],
        "drones": [
            maker.drone(f"d{index}", depot=rng.choice(depots))
            for index in range(rng.randint(0 if trucks else 1, 2))
        ],
        "orders": [
            maker.order(f"o{index}", depots, hard) for index in range(rng.randint(1, most_orders))
        ],
        "uncertainty": {
            kind: {"dist": rng.choice(["lognormal", "gamma"]), "cv": rng.choice([0.1, 0.5])}
            for kind in NOISY
            if rng.random() < (0.15 if maker.tied else 0.6)
        },
    }
    if trucks:
        _add_trucks(maker, document, depots)
    return skyhaul.load(document | changes)


def _add_trucks(maker, document, depots):
    rng, document["trucks"] = maker.rng, []
    ids = depots + [order["id"] for order in document["orders"]]
    for index in range(rng.randint(1, 2)):
        times_s = [[0 if a == b else 50 + maker.time(300) for b in ids] for a in ids]
        travel = maker.maybe(0.3, road_times={"ids": ids, "times_s": times_s}) or {"speed_mps": 5}
        document["trucks"].append(
            {
                "id": f"t{index}",
                "depot": rng.choice(depots),
                **travel,
                **maker.maybe(0.7, launch_s=maker.time(100), recover_s=maker.time(50)),
                **maker.maybe(0.3, service_s=maker.time(100)),
                **maker.maybe(0.3, payload_kg=6),
                **maker.maybe(0.3, loops=False),
                **maker.maybe(0.3, revisits=False),
            }
        )
        document["drones"].append(maker.drone(f"e{index}", truck=f"t{index}"))
    for order in document["orders"]:
        order |= maker.maybe(0.2, by=rng.choice(["drone", "truck"]))


def flyable(scenario, plan):
    try:
        skyhaul.simulate(scenario, plan, nominal=True)
    except PlanRefused:
        return False
    return True


def random_plan(scenario, seed):
    """Adds random trips and truck trips, and keeps each one that leaves the plan flyable."""
    rng, carriers = Random(seed), scenario.carriers()
    waiting = [order.id for order in scenario.orders]
    stations = [station.id for station in scenario.stations]
    drones = {name: [] for row in scenario.drones for name in row.ids if name not in carriers}
    trucks = {row.id: [] for row in scenario.trucks}
    homes = {row.id: row.depot for row in scenario.trucks}

    def document():
        return {
            "drones": [{"drone": name, "trips": trips} for name, trips in drones.items()],
            "trucks": [{"truck": name, "steps": steps} for name, steps in trucks.items()],
        }

    for _ in range(2 * len(waiting)):
        name, left = rng.choice([*drones, *trucks]), rng.sample(waiting, len(waiting))
        if name in drones:
            work, added = drones[name], [_random_trip(rng, left, stations)]
        else:
            riders = [drone for drone, truck in carriers.items() if truck == name]
            work, added = trucks[name], _random_truck_trip(rng, left, stations, riders, homes[name])
        work += added
        if flyable(scenario, document()):
            waiting = sorted(left)
        else:
            del work[len(work) - len(added) :]
    return skyhaul.load_plan(document())


def _random_stops(rng, left, stations):
    stops = [left.pop() for _ in range(min(len(left), rng.choice([0, 1, 1, 1, 2, 3])))]
    while stations and rng.random() < 0.35:
        stops.insert(rng.randint(0, len(stops)), rng.choice(stations))
    return stops


def _random_trip(rng, left, stations):
    return {
        "stops": _random_stops(rng, left, stations),
        "not_before_s": rng.choice([0, 0, 500, 777.7]),
        "recharge": rng.random() < 0.8,
    }


def _random_truck_trip(rng, left, stations, riders, home):
    steps, away = [], []
    for _ in range(rng.randint(1, 6)):
        aboard, roll = [drone for drone in riders if drone not in away], rng.random()
        if roll < 0.4 and aboard and left:
            away.append(rng.choice(aboard))
            stops = [left.pop(), *_random_stops(rng, left, stations)[: rng.random() < 0.3]]
            steps.append({"launch": away[-1], "stops": stops, "not_before_s": rng.choice([0, 500])})
        elif roll < 0.65 and away:
            steps.append({"recover": away.pop(rng.randrange(len(away)))})
        elif left:
            steps += [{"drive": left[-1]}, {"serve": left.pop()}]
    last = [{"drive": home}, *({"recover": drone} for drone in away)]
    return steps + (last if rng.random() < 0.5 else last[::-1])


def with_disruptions(scenario, seed):
    """The same scenario with a random choice of every kind of disruption."""
    maker = Maker(seed)
    rng, spread = maker.rng, 0 if maker.tied else 0.5
    sites = [site.id for site in (*scenario.depots, *scenario.stations)]
    hours = [{"speed_mps": rng.choice([0, 2, 5, 12])} for _ in range(rng.randint(1, 4))]
    wind = {"hours": hours, "from_deg": 90, "limit_mps": 6, "hourly_cv": spread, "veer_deg": spread}
    repair = maker.maybe(0.7, repair_s=maker.time(500), cv=spread)
    outages = [
        {"site": rng.choice(sites), "at_s": maker.time(1000), "duration_s": 50 + maker.time(500)},
        {"duration_s": 300, "chance": 0.5 * (not maker.tied)},
    ]
    disruptions = {
        **maker.maybe(0.3 * spread, day={"cv": 0.2}),
        **maker.maybe(0.3, wind=wind),
        **maker.maybe(0.5, breakdowns={"every_s": 1500, **repair}),
        **maker.maybe(0.5, outages=outages),
        **maker.maybe(0.5, cancellations={"chance": 0.3, "within_s": maker.time(1000)}),
        **maker.maybe(0.5, failed_deliveries={"chance": 0.3, "attempts": rng.randint(1, 3)}),
        **maker.maybe(0.3, worn_batteries={"loss": 0.15, "cv": spread}),
        **maker.maybe(0.4, late_releases={"chance": 0.4, "delay_s": 200, "cv": spread}),
    }
    return scenario.vary({f"uncertainty.{key}": value for key, value in disruptions.items()})


def on_the_globe(scenario, seed):
    """The same day near a random point, with its metres as hundred-thousandths of a degree."""
    rng, document = Random(seed), scenario.to_dict()
    lat, lon = rng.uniform(-60, 60), rng.uniform(-170, 170)
    for table in ("depots", "stations", "orders"):
        for row in document.get(table, []):
            row["lat"], row["lon"] = lat + row.pop("y_m") / 1e5, lon + row.pop("x_m") / 1e5
    return skyhaul.load(document)
