"""The base of every planner's parameters."""

from pydantic import BaseModel, ConfigDict


class Settings(BaseModel):
    """A planner's parameters, which `--set` changes. Subclasses list them with their defaults."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
