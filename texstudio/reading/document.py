"""Reading a PDF as it would print: each image at its own resolution, or else the whole page."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING

import numpy as np

from texstudio.engines.tasks import Frame, Task, relayed
from texstudio.errors import InputError
from texstudio.files import StrPath
from texstudio.imaging.pixels import Pixels, size_of
from texstudio.reading.decode import Decoder, Reading

if TYPE_CHECKING:
    from texstudio.imaging.pdf import Area, PdfPage

_LEAST_SIDE = 16
"""In pixels: half of the smallest coating. Smaller images are bullets and rules."""
_PAGE_PIXELS_A_POINT = 300 / 72
"""300 dpi, the trade's usual resolution, for what is not an image."""
_MOST_PAGE_PIXELS = 36_000_000
"""A4 at the 600 dpi of our own prints."""
_TOUCHING_POINTS = 0.5
"""Slices of one picture meet to within rounding. Our labels are 34 points apart."""
_AMPLE_SIDE = 1024
"""In pixels. This leaves 8 to each tile of a 128x128 grid."""
_THUMBNAIL_SIDE = 64


@dataclass(frozen=True)
class PageReading(Reading):
    """Its `image` is a part of the page, and its sighting is in that image's pixels."""

    page: int = 1
    """From 1."""
    origin: tuple[float, float] = (0.0, 0.0)
    points_a_pixel: tuple[float, float] = (1.0, 1.0)

    @property
    def corners(self) -> Sequence[tuple[float, float]] | None:
        """In points, from the top left of the page."""
        if self.sighting is None:
            return None
        placed = np.multiply(self.sighting.corners, self.points_a_pixel) + self.origin
        return [(x, y) for x, y in placed.tolist()]


class DocumentReader:
    """Serves one PDF. `first` and `found` are as for `Decoder.read`."""

    def __init__(
        self,
        decoder: Decoder,
        password: str | None = None,
        *,
        first: bool = False,
        found: Callable[[Reading], None] | None = None,
    ) -> None:
        self._decoder, self._password, self._first, self._found = decoder, password, first, found
        self._began = time.perf_counter()
        self._messages: list[Reading] = []
        self._failure: Reading | None = None

    def read(self, source: StrPath | bytes) -> Task[Reading]:
        """A page that cannot be read ends the search, and is the last of the `others`."""
        from texstudio.imaging.pdf import Pdf  # PDFium is slow to load

        try:
            pdf = Pdf(source)
            for index in range(pdf.page_count):
                stage = f"Reading page {index + 1} of {pdf.page_count}"
                frame = Frame(stage, index / pdf.page_count)
                yield frame
                with pdf.page(index) as page:
                    yield from _showing(frame, self._read_page(page, index + 1))
                if self._first and self._messages:
                    break
        except InputError as error:
            self._messages.append(Reading("error", reason=str(error)))
        readings = self._messages or [self._failure or Reading("none")]
        best, *others = sorted(readings, key=lambda reading: reading.status != "ok")
        return replace(best, seconds=self._seconds, others=tuple(others))

    @property
    def _seconds(self) -> float:
        return time.perf_counter() - self._began

    def _read_page(self, page: "PdfPage", number: int) -> Task[None]:
        before = len(self._messages)
        for area in _whole_images(page.images):
            yield from self._read_area(page, number, area)
            if self._first and self._messages:
                return
        if len(self._messages) == before:
            yield from self._read_area(page, number, _whole_page(page))

    def _read_area(self, page: "PdfPage", number: int, area: "Area") -> Task[None]:
        rendered = yield from page.render(area, Frame("Rendering"))
        left, top, width, height = page.upright_rect(area.box)

        def placed(reading: Reading) -> PageReading:
            own = {each.name: getattr(reading, each.name) for each in fields(Reading)}
            scale = width / image.shape[1], height / image.shape[0]
            own |= {"seconds": self._seconds, "others": ()}
            return PageReading(**own, page=number, origin=(left, top), points_a_pixel=scale)

        for image in _reductions(rendered):
            reading = yield from self._decoder.read(
                image,
                self._password,
                first=self._first,
                found=lambda each: self._found(placed(each)) if self._found else None,
            )
            if reading.status != "none":
                for each in map(placed, (reading, *reading.others)):
                    self._messages.append(_lightened(each) if self._messages else each)
                return
            if self._failure is None or (reading.sighting and not self._failure.sighting):
                self._failure = placed(reading)


def _showing(frame: Frame, task: Task[None]) -> Task[None]:
    return relayed(task, lambda _: frame)


def _whole_images(images: Sequence["Area"]) -> list["Area"]:
    """Not the strips or tiles of one picture, which make sense only on the page as a whole."""
    boxes = np.array([image.box for image in images]).reshape(-1, 4)
    low, high = boxes[:, :2], boxes[:, 2:]
    overlap = np.minimum(high, high[:, None]) - np.maximum(low, low[:, None])
    sliced = (np.abs(overlap.min(axis=2)) < _TOUCHING_POINTS).any(axis=1)
    return [
        image
        for image, is_slice in zip(images, sliced, strict=True)
        if not is_slice and min(image.size) >= _LEAST_SIDE
    ]


def _whole_page(page: "PdfPage") -> "Area":
    from texstudio.imaging.pdf import Area

    finest = max([_PAGE_PIXELS_A_POINT, *(max(each.pixels_per_point) for each in page.images)])
    return Area(page.box, (finest, finest)).limit_pixels(_MOST_PAGE_PIXELS)


def _reductions(image: Pixels) -> Iterator[Pixels]:
    """The image as it was before `printing.sharpened` repeated its pixels.

    Tiles that are themselves drawn in blocks lose their detail by that, so a larger copy follows.
    """
    factor = _repetition(image)
    ample = min(size_of(image)) // _AMPLE_SIDE
    gentler = max((n for n in range(1, ample + 1) if factor % n == 0), default=1)
    for step in dict.fromkeys((factor, gentler)):
        yield np.ascontiguousarray(image[::step, ::step])


def _repetition(image: Pixels) -> int:
    """The side of the largest squares of one colour that the image is a grid of."""
    factor = math.gcd(*size_of(image))
    for y in range(1, len(image)):
        if y % factor and not np.array_equal(image[y], image[y - 1]):
            factor = math.gcd(factor, y)
    for row in image[::factor]:
        if factor > 1:
            changes = np.flatnonzero(row[1:] != row[:-1]) // row.shape[1] + 1
            factor = math.gcd(factor, int(np.gcd.reduce(changes)))
    return factor


def _lightened(reading: Reading) -> Reading:
    """Without its full-size images, of which a thousand labels would hold gigabytes."""
    sighting = reading.sighting
    if sighting:
        step = max(size_of(sighting.picture)) // _THUMBNAIL_SIDE + 1
        sighting = replace(sighting, picture=sighting.picture[::step, ::step].copy())
    return replace(reading, image=None, sighting=sighting)
