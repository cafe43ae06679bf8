"""Pixel-based texture synthesis as in the papers: paint the LBP code, then coat the rest."""
