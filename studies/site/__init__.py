"""Where to build a depot or a station, and how to split the fleet, found by simulation."""
