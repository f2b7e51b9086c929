"""Gymnasium environments, and training. `docs/reference/environments.md` describes them."""

from importlib import import_module
from typing import Any

from gymnasium import register, registry

if "skyhaul/Dispatch-v0" not in registry:
    register(
        "skyhaul/Dispatch-v0",
        f"{__name__}.dispatch.env:DispatchEnv",
        vector_entry_point=f"{__name__}.dispatch.batched:BatchedDispatch",
    )
    register(
        "skyhaul/Dispatch-v1",
        f"{__name__}.dispatch.env:DispatchEnvV1",
        vector_entry_point=f"{__name__}.dispatch.batched:BatchedDispatchV1",
    )
    register("skyhaul/Replan-v0", f"{__name__}.replan.env:ReplanEnv")
    register("skyhaul/Replan-v1", f"{__name__}.replan.env:ReplanEnvV1")


def aec_env(scenario: Any = "dispatch-small", **arguments: Any) -> Any:
    """Dispatch-v1, with its arguments, as a PettingZoo environment: an agent for each vehicle."""
    try:
        # With an import statement here, every kernel's cache key would cover the whole package.
        module = import_module(".multi_agent", __name__)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(f'{error}. In the clone, run: pip install ".[rl]"') from None
    return module.DispatchAEC(scenario, **arguments)
