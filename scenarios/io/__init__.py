"""Reads scenarios and plans from files as people write them, with units, clock times and tables."""
