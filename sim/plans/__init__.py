"""Between a `Plan` and a `Day`: validating a plan, loading its trips, and recording a policy's."""
