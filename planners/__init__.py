"""Who decides: planners, which plan a whole day, and policies, which dispatch as orders come."""
