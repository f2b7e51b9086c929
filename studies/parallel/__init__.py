"""Runs a study's tasks on threads, processes or a Dask cluster, and journals finished work."""
