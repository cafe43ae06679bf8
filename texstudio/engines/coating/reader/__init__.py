"""Data detection (mobile, VI-A) for both methods. It needs no exemplar.

The paper's image calibration detects a print's four corners, and corrects its distortion by a
projective transformation. Here `vision.outlines` finds the corners, `Mesh.of_quad` makes the
transformation, and `vision.rectifier` applies it.
"""
