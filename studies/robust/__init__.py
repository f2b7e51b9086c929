"""Robust planning: improves a plan's mean or CVaR over sampled days."""
