"""Geometry and optics that know no engine: where a print is, and how it looks flat."""
