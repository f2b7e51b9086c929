"""The compiled engine: the same day as the SimPy engine gives, as a state machine."""
