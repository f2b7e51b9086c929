"""Whether a drone can fly some orders in a given sequence, and through which stations."""
