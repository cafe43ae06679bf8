"""Data detection (mobile, VI-A) for both methods. It needs no exemplar."""
