"""Universal simulation: LZ78 parsing of exemplars, and random walks through their trees."""
