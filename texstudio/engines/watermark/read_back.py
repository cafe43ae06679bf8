"""Read-back: the writer decodes its own output, knowing only where the dots are."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from texstudio.engines.shape import PIECE_REPEATS, Shape
from texstudio.engines.tasks import Frame, Task, in_background
from texstudio.engines.watermark.carrier import CODE, encode
from texstudio.engines.watermark.layout import Torus
from texstudio.engines.watermark.placement import Placement
from texstudio.engines.watermark.reader.demodulation import Measurement
from texstudio.engines.watermark.reader.evidence import equalize, rough_evidence
from texstudio.engines.watermark.reader.view import View
from texstudio.imaging.pixels import Pixels, on_white
from texstudio.imaging.pyramid import Pyramid
from texstudio.message.envelope import parse
from texstudio.message.turbo import QUICK
from texstudio.vision.mesh import Box, Mesh

MAX_CORRECTION_USED = 0.7
"""The share of the error correction that a texture itself may use; the rest is for the camera."""
_READING_BACK = Frame("Reading it back", 1.0)


def correction_used(
    placement: Placement, shape: Shape | None, component: int, envelope: bytes, image: Pixels
) -> Task[float | None]:
    """The share of the error correction that one piece takes, or None if it does not read.

    `component` counts Y, Cb and Cr. The image may have a border, or be enlarged by a whole factor.
    """
    return in_background(lambda: _read(placement, shape, component, envelope, image), _READING_BACK)


def succeeds(used: Callable[[Pixels], Task[float | None]], image: Pixels) -> Task[bool]:
    return (yield from used(image)) is not None


def _read(
    placement: Placement, shape: Shape | None, component: int, envelope: bytes, image: Pixels
) -> float | None:
    scale = max(1, round(max(image.shape[:2]) / max(placement.size) - 0.49))
    border = (image.shape[1] - scale * placement.size[0]) // 2
    across, down = scale * placement.pitches
    mesh = Mesh(np.array([[across, 0, border], [0, down, border], [0, 0, 1]]))
    rows, columns = (
        dots if shape else min(dots, math.ceil(PIECE_REPEATS * repeat))
        for dots, repeat in zip(placement.indices.shape, placement.torus.shape, strict=True)
    )
    shown = placement.shown(shape)[:rows, :columns]
    view = View.of(Pyramid(on_white(image)), mesh, Box(0, 0, columns, rows), shown, chroma=True)
    evidence = equalize(rough_evidence(view, component, 1))
    measurement = Measurement.of(evidence).decode(QUICK)
    read = measurement.decoded and measurement.decoded.envelope == parse(envelope)
    return measurement.correction_used if read else None


def warm_up() -> Task[None]:
    """Load or compile the kernels, so that this is not timed."""
    return in_background(_compile, Frame("Preparing"))


@cache
def _compile() -> None:
    torus = Torus(2, 2)
    CODE.decode(encode(bytes(6), torus, "coat").ravel(), torus.pilots, QUICK)
    _read(Placement(torus, (128, 128), (128, 128)), None, 0, b"", np.zeros((128, 128, 3), np.uint8))
