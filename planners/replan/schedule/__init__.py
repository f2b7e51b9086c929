"""The rolling-horizon search behind `replan`.

It keeps a tentative schedule of the waiting orders over all drones, busy ones included. When a
drone asks, the schedule is brought up to date (`update`) and improved (`annealing`), and only that
drone's first trip is sent (`answer`). A schedule costs its orders' expected lateness plus a price
on the drones' time (`costs`), which stands for the orders that are yet to come.
"""
