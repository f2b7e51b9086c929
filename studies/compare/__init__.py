"""`compare`: runs planners on many scenarios and seeds, and ranks them by their gaps."""
