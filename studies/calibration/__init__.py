"""`calibrate`: fits a drone's energy model and its noise to a log of measured flights."""
