"""Universal simulation of textures (Brown): sampling the universal type class of an LZ78 parsing.

The universal type class (UTC) of a sequence is all the sequences with the same LZ78 phrases
(section 3.5). Sections and figures are those of the thesis, *Universal Simulation of Textures*.
"""
