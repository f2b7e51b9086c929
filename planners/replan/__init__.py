"""The policy `replan`, which plans the waiting orders again at each decision."""
