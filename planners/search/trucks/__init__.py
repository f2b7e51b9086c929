"""The routes of trucks, with the sorties of the drones that they carry.

`state` defines a route as a list of steps. `timing` and `sorties` time it, and `slack` finds what a
delay would cost. `insertions` and `sortie_insertions` estimate where an order might go, and
`editing` and `reshaping` change the routes.

Most days take each drive's time from a table. *Road rules* are all that makes a drive more than
that: ways through other places (`roads`), traffic, and waits for soft windows (`holds`). With them,
`driving` times the drives and `ruled_insertions` estimates the truck's own stops.

A single truck that minimises the makespan also has a search of its own, over giant tours: see
`tour`, `split` and `tour_setup`.
"""
