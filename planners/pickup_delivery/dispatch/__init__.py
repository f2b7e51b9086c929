"""`auto` and `replan` on these routes: a tentative schedule that is kept up as the day goes.

Only the first trip of the vehicle that asks is ever sent, and that as late as costs nothing.
"""
