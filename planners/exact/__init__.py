"""Planners that prove their plan optimal, where each drone flies one trip: the paper's *tour*.

`milp1` and `milp2` are the arc-based integer programs of Şahin (2026): see `milp`, `models`,
`formulation` and `network`. `exact` is set partitioning over all feasible tours: see `planner`,
`tours`, `sequencing`, `relaxation` and `partition`.
"""
