"""What a scenario says of risk: a Bayesian network, the weights of its outcomes, and zones."""
