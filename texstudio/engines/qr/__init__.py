"""Textures that are standard QR codes, which tiles, coating and annealing share.

A QR code is a guide that cares only about the middles of its modules. An engine follows it with its
own method. What is here places the symbol, draws its markers, retouches, and proves that it reads.
"""
