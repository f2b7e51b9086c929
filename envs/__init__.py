"""Gymnasium environments, and training. `docs/reference/environments.md` describes them."""

from gymnasium import register, registry

if "skyhaul/Dispatch-v0" not in registry:
    register(
        "skyhaul/Dispatch-v0",
        f"{__name__}.dispatch.env:DispatchEnv",
        vector_entry_point=f"{__name__}.dispatch.batched:BatchedDispatch",
    )
    register("skyhaul/Replan-v0", f"{__name__}.replan.env:ReplanEnv")
    register("skyhaul/Replan-v1", f"{__name__}.replan.env:ReplanEnvV1")
