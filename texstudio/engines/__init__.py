"""The engine contract, the registry, and one folder for each engine."""
