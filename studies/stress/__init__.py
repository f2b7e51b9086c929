"""`stress`: plans and policies on many random days. Sweeps use the same machinery.

A `Trial` is one plan or policy on one scenario. A `TrialRunner` simulates the replications of
several trials in batches, and collects each trial's results in a `TrialResults`.
"""
