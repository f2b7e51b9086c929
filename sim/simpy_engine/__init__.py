"""The SimPy engine: the model that people read and extend."""
