"""A trained agent, and its file: plain arrays in NumPy's .npz form, with no pickle."""

import hashlib
import io
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....scenarios import InputError, replacing
from ....scenarios.files import PathLike, read_bytes
from .scorer import SHAPES, AgentDispatcher, choose, new_scorer
from .state import ACTIONS, FEATURES

AGENT_FORMAT = 1
_LARGEST_ARRAY = 10_000_000  # bytes, unpacked
_CURVE = ("seconds", "days", "objective", "best")
_BASELINE_PREFIX = "baseline_"  # of the array that holds a policy's objective


class Agent:
    """A policy for `simulate` and `stress`, and an actor for the Dispatch environment."""

    def __init__(
        self,
        weights: Mapping[str, Any],
        curve: Any = (),
        baseline: float = np.nan,
        baselines: Mapping[str, float] | None = None,
    ) -> None:
        self.weights = {name: np.array(weights[name], np.float64) for name in SHAPES}
        self.baseline = baseline  # the best simple policy's objective, on the curve's days
        self.baselines = dict(baselines or {})  # each compared policy's, by name
        self._curve = np.array(curve, np.float64).reshape(-1, len(_CURVE))
        self._scorer = new_scorer(self.weights)

    @property
    def curve(self) -> list[dict[str, float]]:
        """The learning curve. At each validation: the time, days flown, objective and best yet."""
        return [dict(zip(_CURVE, row, strict=True)) for row in self._curve.tolist()]

    @property
    def digest(self) -> str:
        return hashlib.sha256(b"".join(map(np.ndarray.tobytes, self.weights.values()))).hexdigest()

    def act(self, observation: Any, mask: Any) -> int:
        """The action for one observation of Dispatch-v0 and its action mask."""
        features = np.ascontiguousarray(observation, np.float32)
        legal = np.ascontiguousarray(mask, bool)
        if (features.shape, legal.shape) != ((FEATURES,), (ACTIONS,)):
            raise InputError("Give one observation of Dispatch-v0, and its mask.")
        return choose(self._scorer, features, legal)

    def dispatcher_for(self, day: Any) -> AgentDispatcher:
        return AgentDispatcher(day, self.weights)

    def save(self, path: PathLike) -> None:
        extras = {"format": AGENT_FORMAT, "curve": self._curve, "baseline": self.baseline}
        named = {_BASELINE_PREFIX + name: value for name, value in self.baselines.items()}
        arrays: dict[str, Any] = self.weights | extras | named
        with replacing(path) as temporary, temporary.open("wb") as file:
            np.savez(file, **arrays)

    def __repr__(self) -> str:
        return f"<Agent {self.digest[:8]}>"


def load_agent(path: PathLike) -> Agent:
    """An agent that `train` has saved."""
    raw, problem = read_bytes(path), f"{path} is not an agent that skyhaul train wrote"
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if any(member.file_size > _LARGEST_ARRAY for member in archive.infolist()):
                raise ValueError
        with np.load(io.BytesIO(raw), allow_pickle=False) as arrays:
            if (version := int(arrays["format"])) == AGENT_FORMAT:
                baselines = {
                    key.removeprefix(_BASELINE_PREFIX): float(arrays[key])
                    for key in arrays
                    if key.startswith(_BASELINE_PREFIX)
                }
                agent = Agent(arrays, arrays["curve"], float(arrays["baseline"]), baselines)
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError, OSError, EOFError):
        raise InputError(f"{problem}, or is damaged.") from None
    except (NotImplementedError, RuntimeError, MemoryError):
        raise InputError(f"{problem}: it is packed in another way.") from None
    if version != AGENT_FORMAT:
        raise InputError(f"{path} has format {version}, which is newer than this skyhaul. Upgrade.")
    for name, weights in agent.weights.items():
        if weights.shape != SHAPES[name] or not np.isfinite(weights).all():
            raise InputError(f"{problem}: {name} must be {SHAPES[name]} finite numbers.")
    return agent
