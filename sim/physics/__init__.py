"""The formulas of travel, energy and charging, which the engines and planners share."""
