"""The `Sighting` that the tile reader reports for a texture, brought upright."""

from texstudio.engines.readers import Sighting
from texstudio.engines.tiles.reader.decoding import Decoded
from texstudio.engines.tiles.reader.index import Family
from texstudio.imaging.pixels import Array, Pixels, as_corners, orient
from texstudio.vision.quality import Quality


def make_sighting(
    family: Family,
    corners: Array,
    picture: Pixels,
    confidence: Array,
    decoded: Decoded | None,
    quality: Quality | None = None,
) -> Sighting:
    """`corners[row, column]`, the picture and the confidence are oriented as the cells were
    read."""
    orientation = decoded.orientation if decoded else 0
    tileset = decoded.tileset if decoded else family.members[0]
    confidence = orient(confidence, orientation)
    return Sighting(
        "tiles",
        f"{confidence.shape[1]}x{confidence.shape[0]} tiles of {tileset.name}",
        as_corners(orient(corners, orientation).reshape(4, 2)[[0, 1, 3, 2]]),
        orient(picture, orientation),
        confidence,
        decoded.envelope if decoded else None,
        decoded.correction_used if decoded else None,
        tileset,
        quality,
    )
