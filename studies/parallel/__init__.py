"""Spreads tasks over threads, processes or a cluster, and remembers those that are done."""
