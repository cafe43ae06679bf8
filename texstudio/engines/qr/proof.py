"""The proof of a QR texture: zxing-cpp must read it as a file, and from simulated photos."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import cv2
import numpy as np
from PIL import Image

from texstudio.degrade import camera
from texstudio.engines.qr.layout import Layout
from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.pixels import Pixels, on_white, size_of
from texstudio.message.qr import Symbol
from texstudio.vision.barcodes import read_qr_codes

_PHOTOS, _MAX_FAILURES = 3, 1
"""So many photos must read. One more may fail, as a plain code's sometimes does."""
_PHOTO_PIXELS_PER_MODULE, _PRINT_PIXELS_PER_MODULE = 11, 9
"""The camera is `phone` with fewer pixels, which is ten times as quick and harder to pass: a module
spans 6 to 7 of them, against 16 to 27, and the noise is the same."""
_FILL, _BLUR, _BEND_MODULES = (0.52, 0.64), 1.1, 0.15
_FILE_SIDE = 1400
_PROVING = Frame("Reading it through the camera", 1.0)


def passes_proof(image: Pixels, layout: Layout) -> Task[bool]:
    for each in chain([image], with_stand_in_logos(image, layout)):
        if not (yield from _reads_well(each, layout.symbol)):
            return False
    return True


def with_stand_in_logos(image: Pixels, layout: Layout) -> Iterator[Pixels]:
    """Copies with noise, black and white over the clearing, if there is one. The noise is of
    modules, since a camera would blur a finer one to grey."""
    symbol = layout.symbol
    if not symbol.clearing:
        return
    noise = np.random.default_rng(0).integers(0, 2, symbol.dark.shape, np.uint8) * np.uint8(255)
    cleared = layout.spread(symbol.is_cleared, layout.size, False)
    for tones in (noise, np.zeros_like(noise), np.full_like(noise, 255)):
        copy = on_white(image).copy()
        copy[cleared] = layout.spread(tones, layout.size)[cleared, None]
        yield copy


def _reads_well(image: Pixels, symbol: Symbol) -> Task[bool]:
    modules = symbol.outer_side
    level = replace(
        camera.LEVELS["phone"],
        photo_size=(_PHOTO_PIXELS_PER_MODULE * modules,) * 2,
        print_side=_PRINT_PIXELS_PER_MODULE * modules,
        fill=_FILL,
        blur=_BLUR,
        bend=_BEND_MODULES / (_PHOTO_PIXELS_PER_MODULE * modules) * 6,
    )
    whole = on_white(image)
    image = _reduced(whole)
    for copy in (image, _coarse_layer(whole))[: 1 + (image is not whole)]:
        if not (yield from shows_text(symbol.text, copy)):
            return False
    picture, failures = Image.fromarray(image), 0
    picture = picture.reduce(max(1, max(picture.size) // level.print_side))
    for seed in range(_PHOTOS + _MAX_FAILURES):
        yield _PROVING
        data, _ = camera.photograph(picture, level, seed)
        photo = np.asarray(cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_GRAYSCALE))
        failures += not (yield from shows_text(symbol.text, photo))
        if failures > _MAX_FAILURES or seed + 1 - failures == _PHOTOS:
            break
    return failures <= _MAX_FAILURES


def shows_text(text: str, image: Pixels) -> Task[bool]:
    yield _PROVING
    return any(code.data == text.encode() for code in read_qr_codes(_reduced(image)))


def _coarse_layer(image: Pixels) -> Pixels:
    """zxing-cpp also searches a large file at a third and a ninth of its size. If such a layer
    reads, then so does the file, which would take far longer to search."""
    while max(size_of(image)) > _FILE_SIDE:
        width, height = (side // 3 for side in size_of(image))
        whole_thirds = image[: 3 * height, : 3 * width]
        image = np.asarray(cv2.resize(whole_thirds, (width, height), interpolation=cv2.INTER_AREA))
    return image


def _reduced(image: Pixels) -> Pixels:
    if (times := -(-max(size_of(image)) // _FILE_SIDE)) == 1:
        return image
    return np.asarray(
        cv2.resize(image, None, fx=1 / times, fy=1 / times, interpolation=cv2.INTER_AREA)
    )
