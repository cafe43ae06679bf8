"""The files of the map editor Tiled: tilesets with Wang sets, and maps."""
