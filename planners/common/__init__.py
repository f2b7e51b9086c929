"""What several planners share: trip evaluation, ranking plans, random numbers and the solver."""
