"""Data-embeddable texture synthesis (Otori and Kuriyama): coating a local binary pattern code.

Comments cite *Data-Embeddable Texture Synthesis* as "2007", and *Texture Synthesis for Mobile Data
Communications* as "mobile".
"""
