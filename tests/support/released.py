"""Runs the cases that a release recorded, and compares today's outcome with the record.

A case holds its whole input as JSON, and under `expected` what the release gave. Only the public
API is used here, so a record outlives any change to the private modules.
"""

import json
import lzma
import math

import gymnasium
import numpy as np

import skyhaul
from support.data import OWN_DATA

RELEASED = OWN_DATA / "released"
AGENT = RELEASED / "agent-1.npz"
DIGITS = 12  # of a recorded float
TOLERANCE = 1e-10  # Another machine's libm may round differently.


def read_record(name):
    return json.loads(lzma.decompress((RELEASED / f"{name}.json.xz").read_bytes()))["cases"]


def write_record(name, cases):
    about = "Made-up days and published worked examples. See tests/released/record.py."
    record = {"about": about, "version": skyhaul.__version__, "cases": cases}
    text = json.dumps(record, separators=(",", ":"), allow_nan=False)
    (RELEASED / f"{name}.json.xz").write_bytes(lzma.compress(text.encode(), preset=9))


def rounded(value):
    """The same JSON value, with floats of `DIGITS` digits."""
    if isinstance(value, dict):
        return {key: rounded(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [rounded(each) for each in value]
    return float(f"{value:.{DIGITS}g}") if isinstance(value, float) else value


def differences(found, expected, path="", tolerance=TOLERANCE):
    """Yields a line for each place where `found` departs from `expected`.

    A dict may have gained keys, as by a new KPI or column. A list must have the same length and
    order. Floats must be close, and all else equal.
    """
    if isinstance(expected, dict) and isinstance(found, dict):
        for key, value in expected.items():
            if key in found:
                yield from differences(found[key], value, f"{path}.{key}", tolerance)
            else:
                yield f"{path}.{key} is gone"
    elif isinstance(expected, list) and isinstance(found, list | tuple):
        if found == expected:
            return
        if len(found) != len(expected):
            yield f"{path} has {len(found)} entries, and had {len(expected)}"
        for index, (now, then) in enumerate(zip(found, expected, strict=False)):
            yield from differences(now, then, f"{path}[{index}]", tolerance)
    elif isinstance(expected, float) and isinstance(found, float | int):
        # The absolute part is for a difference of large numbers that should be zero.
        if not math.isclose(found, expected, rel_tol=tolerance, abs_tol=10 * tolerance):
            yield f"{path} is {found!r}, and was {expected!r}"
    elif found != expected:
        yield f"{path} is {found!r}, and was {expected!r}"


def with_pooled_causes(result):
    """A result in which only the total is left of the causes that trucks now have apart.

    Release 0.1.0 blamed `flying` and `no free drone` for a truck's delays, its queues included.
    """
    causes = dict(result["delay_causes_s"])
    pooled = {"released too late": causes.pop("released too late"), "rest": sum(causes.values())}
    return result | {"delay_causes_s": pooled, "bottleneck": None}


def assert_as_recorded(cases, run, tolerance=TOLERANCE):
    """Fails with the first difference of each case that has one."""
    assert cases
    firsts = (
        next(differences(run(case), case["expected"], f"{case['name']}: ", tolerance), None)
        for case in cases
    )
    changed = [line for line in firsts if line]
    assert not changed, "\n".join([f"{len(changed)} of {len(cases)} cases changed:", *changed[:20]])


def columns(frame):
    """A frame as lists by column, with None for a missing value."""
    values = frame.to_numpy(dtype=object, na_value=None)
    return dict(zip(frame.columns, values.T.tolist(), strict=True))


def heaviest_pair_on_the_minute(view):
    """A user's policy that gives every kind of answer, and reads most of its view."""
    if view.now_s % 60:
        return skyhaul.Wait(60 * (view.now_s // 60 + 1))
    fitting = [order for order in view.waiting if view.estimate([order])]
    if not fitting:
        return None
    first = max(fitting, key=lambda order: order.weight_kg)
    others = [order for order in fitting if order.id != first.id]
    if others and not view.idle:
        second = min(others, key=lambda order: view.distance_m(first.id, order.id))
        if view.estimate([first, second]):
            return [first.id, second.id]
    if len(view.waiting) % 2:
        return skyhaul.Trip(stops=view.estimate([first]).stops)
    return [first]


def _policy(recorded):
    if isinstance(recorded, dict):
        return skyhaul.Replan(**recorded)
    return {"own": heaviest_pair_on_the_minute, "agent": AGENT}.get(recorded, recorded)


def fly_day(case, engine="fast"):
    """All that can be seen of a day. The case has `simulate`'s arguments."""
    options = dict(case["options"])
    for key in {"policy", "rescue"} & set(options):
        options[key] = _policy(options[key])
    result = skyhaul.simulate(case["scenario"], **options, engine=engine)
    return {
        "events": columns(result.events),
        "kpis": result.kpis,
        "unserved": [list(pair) for pair in result.unserved.items()],
        "violations": result.violations,
        "delay_causes": result.delay_causes,
        "resources": columns(result.resources),
    }


def make_plan(case):
    """The plan of a seeded planner. The case has `plan`'s arguments."""
    result = skyhaul.plan(case["scenario"], **case["options"], workers=1)
    return {"kpis": result.kpis, "proved": result.planner.proved, "plan": result.plan.to_dict()}


def find_front(case):
    front = skyhaul.pareto(case["scenario"], **case["options"])
    entries = [{"kpis": entry.kpis, "plan": entry.plan.to_dict()} for entry in front.entries]
    return {"entries": entries, "knee": front.choose()}


def play_episode(case):
    """What an environment shows, step by step, under the case's `actions`."""
    env = gymnasium.make(case["id"], scenario=skyhaul.load(case["scenario"]), **case["options"])
    observation, info = env.reset(seed=case["seed"])
    steps = [_step(observation, 0.0, False, info)]
    for action in case["actions"]:
        observation, reward, is_over, _, info = env.step(action)
        steps.append(_step(observation, reward, is_over, info))
        if is_over:
            break
    return steps


def _step(observation, reward, is_over, info):
    return {
        "mask": "".join(str(int(legal)) for legal in info["action_mask"]),
        "observation": np.round(observation.astype(float), 7).tolist(),
        "reward": float(reward),
        "terminated": bool(is_over),
        **{key: bool(info[key]) for key in ("illegal", "changed") if key in info},
        **({"kpis": info["kpis"]} if is_over else {}),
    }


RUNNERS = {"day": fly_day, "plan": make_plan, "front": find_front, "episode": play_episode}


def run_case(case):
    return RUNNERS[case["kind"]](case)


def assert_case_as_recorded(case):
    is_float32 = case["kind"] == "episode"
    assert_as_recorded([case], run_case, 3e-8 if is_float32 else TOLERANCE)
