"""`train`, and a trainer for each environment."""
