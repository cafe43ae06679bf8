"""A fifth engine, which uses every part of the contract. It is the example to copy."""
