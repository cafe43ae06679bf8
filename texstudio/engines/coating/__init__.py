"""LBP coating (Otori and Kuriyama): a texture from an exemplar, grown around a code of dots."""
