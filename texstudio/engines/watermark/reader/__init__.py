"""The torus code's reader: detect the template, align a mesh to it, fold the copies, and decode."""
