"""Compiling with numba: the `@kernel` decorator, its disk cache, and its data types."""
