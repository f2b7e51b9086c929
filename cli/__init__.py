"""The `skyhaul` command line: `main.py` runs it, and `commands/` has a module for each command.

The other modules hold what commands share: options, console output and checks of output paths.
"""
