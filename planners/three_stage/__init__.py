"""Lu, Liu, Feng and Bi's three stages: site the stations, route the trips, balance the fleet.

Stage 1 is `common/siting.py`. Stage 2, `routing`, builds *tours*: the orders of a trip in sequence,
as yet without a drone or stations. It merges them by savings (`merging`, `inner`), or runs one of
the paper's baselines (`swarms`, `giant_tour`). `schedule` gives the tours to the drones, and stage
3, `allocation`, evens out their work.
"""
