"""Changes what is left of a plan, in a day that is running on the fast engine."""
