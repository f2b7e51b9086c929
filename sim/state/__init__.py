"""The data that the engines work on: the fixed `World`, and the `Day` that changes."""
