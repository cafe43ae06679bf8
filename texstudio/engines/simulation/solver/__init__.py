"""Universal simulation (section 5): LZ78 parsing of exemplars, and random sampling of the trees."""
