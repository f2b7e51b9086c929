"""A plan in about linear time, for when a planner's own first plan would not be ready in time."""
