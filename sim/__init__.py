"""What happens on a day: the model, its two engines, and the results. It decides nothing."""
