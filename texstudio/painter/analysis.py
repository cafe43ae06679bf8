"""The tile engine's measures of a set, as the painter offers them. Importing this loads kernels."""

from texstudio.engines.tiles.analysis.inspection import Room, room_of
from texstudio.engines.tiles.analysis.tuning import tune

__all__ = ["Room", "room_of", "tune"]
