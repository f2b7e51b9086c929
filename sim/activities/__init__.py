"""What vehicles do, for both engines.

An activity takes the time now, changes the `Day`, and gives the time when it ends.
"""
