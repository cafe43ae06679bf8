"""What the tile reader reports of a texture."""

from texstudio.engines.readers import Sighting
from texstudio.engines.tiles.reader.decoding import Carried
from texstudio.engines.tiles.reader.index import Family
from texstudio.imaging.pixels import Array, Pixels, as_corners, orient
from texstudio.vision.quality import Quality


def sighting_of(
    family: Family,
    corners: Array,
    picture: Pixels,
    confidence: Array,
    carried: Carried | None,
    quality: Quality | None = None,
) -> Sighting:
    """`corners[row, column]`, the picture and the confidence are as the cells were read."""
    orientation = carried.orientation if carried else 0
    tileset = carried.tileset if carried else family.members[0]
    confidence = orient(confidence, orientation)
    return Sighting(
        "tiles",
        f"{confidence.shape[1]}x{confidence.shape[0]} tiles of {tileset.name}",
        as_corners(orient(corners, orientation).reshape(4, 2)[[0, 1, 3, 2]]),
        orient(picture, orientation),
        confidence,
        carried.envelope if carried else None,
        carried.correction_used if carried else None,
        tileset,
        quality,
    )
