"""`skyhaul/Dispatch-v0`: one environment, a compiled batch of them, and policies that act in it."""
