"""Robust mode: each small block of tiles hashes to one symbol of a Reed-Solomon code.

It is our addition. The paper's robust label extraction (section 5.1) is in `reader`.
"""
