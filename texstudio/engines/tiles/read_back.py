"""Read-back: the writer's check that its own output decodes to the envelope."""

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.reader.cells import TOLERANCES, Cells, extract_labels
from texstudio.engines.tiles.reader.decoding import EnvelopeDecoder
from texstudio.engines.tiles.reader.index import Family, Index
from texstudio.engines.tiles.reader.matching import exact_labels
from texstudio.engines.tiles.reader.reader import TileReader
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.imaging.pixels import Pixels, on_white
from texstudio.message.envelope import parse
from texstudio.tileset.model import Tileset
from texstudio.vision.scene import Scene


def holds_envelope(problem: Problem, scale: int, envelope: bytes, image: Pixels) -> Task[bool]:
    """Whether a copy of the texture, with or without its border, decodes to this envelope.

    The reader is told only the tileset and the grid.
    """
    family = Family([problem.variants.tileset])
    margin = (image.shape[1] - problem.size[0] * problem.variants.tile_size[0] * scale) // 2
    texture = on_white(image[margin : image.shape[0] - margin, margin : image.shape[1] - margin])
    labels = exact_labels(
        texture[::scale, ::scale], family.variants, scales=[1], cut_out=bool(problem.shape)
    )
    for tolerance in TOLERANCES if labels is None else TOLERANCES[:1]:
        if labels is None:
            cells = yield from extract_labels(texture, problem.size, family.variants, tolerance)
        else:
            cells = Cells.certain(labels, family.variants)
        decoded = yield from EnvelopeDecoder().decode(
            cells, family, exhaustive=True, try_orientations=False
        )
        if decoded and decoded.envelope == parse(envelope):
            return True
    return False


def code_holds_envelope(tileset: Tileset, envelope: bytes, image: Pixels) -> Task[bool]:
    """Whether a QR code's tiles decode to this envelope. The reader is told only the tileset."""
    reader, scene = TileReader(Index([tileset], []), None), Scene(on_white(image))
    for event in reader.read_qr_codes(scene):
        if isinstance(event, Frame):
            yield event
        elif event.envelope == parse(envelope):
            return True
    return False
