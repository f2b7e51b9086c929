"""A quicker search for the plain pickup and delivery problem with time windows.

Its vehicles are alike, start from one depot, and pay only for travel. An insertion is then priced
exactly in constant time, even on a route that misses windows, so the search can pass through those.
"""
