"""Vector art: drawings, and getting them from SVG files or by tracing pixels."""
