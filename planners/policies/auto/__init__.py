"""`auto`: a fast dispatching rule that weighs the whole fleet.

A drone that asks gets the trip that gains most for each second of its time (`trips`). An order's
gain is what it would cost to leave it to the rest of the fleet (`alternatives`), less what it costs
on this trip. The drone may instead recharge, wait, or leave the work to another (`answer`).
"""
