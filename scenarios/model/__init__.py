"""The classes of a scenario and a plan, with their keys, defaults and checks."""
