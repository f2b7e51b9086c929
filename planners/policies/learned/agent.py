"""A trained agent, and its file: plain arrays in NumPy's .npz form, with no pickle."""

import hashlib
import io
import json
import tokenize
import zipfile
import zlib
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, Field

from ....scenarios import InputError, replacing
from ....scenarios.errors import unknown
from ....scenarios.files import PathLike, read_bytes
from .replanner import REPLAN_SHAPES, REPLAN_SIZES, choose_replanning
from .scorer import choose, new_scorer, scorer_shapes
from .v0.state import ACTIONS, FEATURES, ORDER_FEATURES, STATE_FEATURES
from .v1.spaces import ANSWERS, CHOICE_FEATURES, OVERALL_FEATURES, Layout

# The arrays of an agent's weights, by the environment that it acts in
SHAPES: dict[str, dict[str, tuple[int, int]]] = {
    "Dispatch-v0": scorer_shapes(STATE_FEATURES, ORDER_FEATURES, hidden=4),
    "Dispatch-v1": scorer_shapes(OVERALL_FEATURES, CHOICE_FEATURES, hidden=6),
    "Replan-v0": REPLAN_SHAPES,
    "Replan-v1": REPLAN_SHAPES,
}
# Format 1 is an agent for Dispatch-v0, and is still written for one. In format 2, `about` names
# another environment.
AGENT_FORMAT = 2
# NumPy reads an array's header as Python.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, OSError, EOFError),
    *(KeyError, ValueError, TypeError, SyntaxError, tokenize.TokenError),
)
_LARGEST_ARRAY = 10_000_000  # bytes, unpacked
_CURVE = ("seconds", "days", "objective", "best")
_BASELINE_PREFIX = "baseline_"  # of the array that holds a policy's objective
ReplanOption = Literal["interval_s", "prices_s", "iterations"]


def env_named(env: str) -> Any:
    """Its id, without the namespace."""
    name = str(env).removeprefix("skyhaul/")
    if name not in SHAPES:
        raise InputError(unknown(env, "an environment", SHAPES))
    return name


class Comparison(BaseModel, frozen=True):
    """An agent beside another policy, on the same days. The changes are shares of its objective."""

    policy: str
    change: float
    ci95_low: float
    ci95_high: float
    # The means over the scenarios
    objective: float
    agent_objective: float


class About(BaseModel, frozen=True):
    env: Literal["Dispatch-v0", "Dispatch-v1", "Replan-v0", "Replan-v1"] = "Dispatch-v0"
    env_options: dict[ReplanOption, Any] = Field(default_factory=dict)
    held_out: tuple[Comparison, ...] = ()
    is_held_out_by_order: bool = False  # and not only by day


class Agent:
    """A policy for `simulate` and `stress`, and an actor for its environment."""

    def __init__(
        self,
        weights: Mapping[str, Any],
        curve: Any = (),
        baseline: float = np.nan,
        baselines: Mapping[str, float] | None = None,
        about: About | None = None,
    ) -> None:
        self.about = about or About()
        self.env: str = self.about.env
        self.weights = {name: np.array(weights[name], np.float64) for name in SHAPES[self.env]}
        self.baseline = baseline  # the best simple policy's objective, on the curve's days
        self.baselines = dict(baselines or {})  # each compared policy's, by name
        self._curve = np.array(curve, np.float64).reshape(-1, len(_CURVE))

    @property
    def curve(self) -> list[dict[str, float]]:
        """The learning curve. At each validation: the time, days flown, objective and best yet."""
        return [dict(zip(_CURVE, row, strict=True)) for row in self._curve.tolist()]

    @property
    def held_out(self) -> list[dict[str, Any]]:
        """Its change against each policy, on days that had no part in training or choosing it."""
        return [row.model_dump() for row in self.about.held_out]

    @property
    def digest(self) -> str:
        options = json.dumps(self.about.env_options).encode() if self.about.env_options else b""
        arrays = b"".join(map(np.ndarray.tobytes, self.weights.values()))
        return hashlib.sha256(arrays + options).hexdigest()

    def act(self, observation: Any, mask: Any) -> int:
        """The action for one flat observation of its environment, and its action mask."""
        legal = np.ascontiguousarray(mask, bool)
        if isinstance(observation, Mapping) or not self._fits(np.shape(observation), legal):
            raise InputError(f"Give one flat observation of {self.env}, and its mask.")
        features = np.ascontiguousarray(observation, np.float32)
        if self.env.startswith("Replan"):
            return choose_replanning(self.weights, features, legal)
        return choose(self._scorer, features, legal)

    def dispatcher_for(self, day: Any) -> Any:
        from .dispatchers import AgentDispatcher  # Every command imports this file.

        return AgentDispatcher(day, None if self.env == "Dispatch-v0" else Layout(), self.weights)

    def save(self, path: PathLike) -> None:
        extras = {
            "curve": self._curve,
            "baseline": self.baseline,
            "about": self.about.model_dump_json(),
        }
        extras["format"] = 1 if self.env == "Dispatch-v0" else AGENT_FORMAT
        named = {_BASELINE_PREFIX + name: value for name, value in self.baselines.items()}
        arrays: dict[str, Any] = self.weights | extras | named
        with replacing(path) as temporary, temporary.open("wb") as file:
            np.savez(file, **arrays)

    def __repr__(self) -> str:
        return f"<Agent {self.digest[:8]}>"

    @cached_property
    def _scorer(self) -> Any:
        return new_scorer(self.weights)

    def _fits(self, shape: tuple[int, ...], mask: Any) -> bool:
        if mask.ndim != 1 or not mask.any():
            return False
        if self.env == "Dispatch-v1":
            return len(mask) > ANSWERS and shape == (Layout(len(mask) - ANSWERS).length,)
        sizes = (FEATURES, ACTIONS) if self.env == "Dispatch-v0" else REPLAN_SIZES
        return (*shape, len(mask)) == sizes


def load_agent(path: PathLike) -> Agent:
    """An agent that `train` has saved."""
    raw, problem = read_bytes(path), f"{path} is not an agent that skyhaul train wrote"
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if any(member.file_size > _LARGEST_ARRAY for member in archive.infolist()):
                raise ValueError
        with np.load(io.BytesIO(raw), allow_pickle=False) as arrays:
            if (version := int(arrays["format"])) <= AGENT_FORMAT:
                about = About.model_validate_json(str(arrays.get("about", "{}")))
                baselines = {
                    key.removeprefix(_BASELINE_PREFIX): float(arrays[key])
                    for key in arrays
                    if key.startswith(_BASELINE_PREFIX)
                }
                agent = Agent(arrays, arrays["curve"], float(arrays["baseline"]), baselines, about)
    except _DAMAGE:
        raise InputError(f"{problem}, or is damaged.") from None
    except (NotImplementedError, RuntimeError, MemoryError):
        raise InputError(f"{problem}: it is packed in another way.") from None
    if version > AGENT_FORMAT:
        raise InputError(f"{path} has format {version}, which is newer than this skyhaul. Upgrade.")
    for name, weights in agent.weights.items():
        if weights.shape != (shape := SHAPES[agent.env][name]) or not np.isfinite(weights).all():
            raise InputError(f"{problem}: {name} must be {shape} finite numbers.")
    return agent
