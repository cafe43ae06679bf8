"""Reading a PDF or an SVG as it would print: each image at its own resolution, or the page."""

import math
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING

import numpy as np

from texstudio.engines.tasks import Frame, Task, in_background, with_fixed_frame
from texstudio.errors import InputError
from texstudio.files import StrPath
from texstudio.imaging.pixels import Pixels, size_of
from texstudio.reading.decode import Decoder, Reading
from texstudio.reading.findings import Findings, is_qr_code

if TYPE_CHECKING:
    from texstudio.imaging.pdf import Area, PdfPage
    from texstudio.reading.svg_page import SvgPage

_MIN_SIDE_PIXELS = 16
"""This is half the side of the smallest coating. Smaller images are bullets and ruled lines."""
_PAGE_PIXELS_PER_POINT = 300 / 72
"""Whatever is not an image is rendered at 300 dpi, the usual resolution in printing."""
_MAX_PAGE_PIXELS = 36_000_000
"""This allows an A4 page at the 600 dpi of our own prints."""
_SLICE_GAP_POINTS = 0.5
"""Slices of one picture meet to within rounding. Our labels are 34 points apart."""
_SUFFICIENT_SIDE_PIXELS = 1024
"""A side of this length leaves 8 pixels to each tile of a 128x128 grid."""
_THUMBNAIL_SIDE = 64


@dataclass(frozen=True)
class PageReading(Reading):
    """Its `image` is a part of the page, and its sighting is in that image's pixels."""

    page: int = 1
    """The page's number, counted from 1."""
    origin: tuple[float, float] = (0.0, 0.0)
    points_a_pixel: tuple[float, float] = (1.0, 1.0)

    @property
    def corners(self) -> Sequence[tuple[float, float]] | None:
        """The texture's corners in points, from the top left of the page."""
        if self.sighting is None:
            return None
        placed = np.multiply(self.sighting.corners, self.points_a_pixel) + self.origin
        return [(x, y) for x, y in placed.tolist()]


class DocumentReader:
    """Reads one PDF or SVG file. `first` and `found` are as for `Decoder.read`."""

    def __init__(
        self,
        decoder: Decoder,
        password: str | None = None,
        *,
        first: bool = False,
        found: Callable[[Reading], None] | None = None,
    ) -> None:
        self._decoder, self._password, self._first = decoder, password, first
        self._began = time.perf_counter()
        self._findings = Findings(first, found)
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
                    yield from with_fixed_frame(frame, self._read_page(page, index + 1))
                if self._findings.is_complete:
                    break
        except InputError as error:
            self._findings.add(Reading("error", reason=str(error)))
        return self._conclusion()

    def read_svg(self, source: StrPath | bytes) -> Task[Reading]:
        from texstudio.reading.svg_page import SvgPage

        frame = Frame("Reading the SVG file")
        try:
            page = yield from in_background(lambda: SvgPage(source), frame)
            yield from with_fixed_frame(frame, self._read_page(page, 1))
        except InputError as error:
            return Reading("error", self._seconds, reason=str(error))
        reading = self._conclusion()
        if reading.status == "none":
            return replace(reading, reason=" ".join([reading.reason, *page.notes]))
        return reading

    def _conclusion(self) -> Reading:
        best = self._findings.conclude() if self._findings.readings else self._failure
        return replace(best or Reading("none"), seconds=self._seconds)

    @property
    def _seconds(self) -> float:
        return time.perf_counter() - self._began

    def _read_page(self, page: "PdfPage | SvgPage", number: int) -> Task[None]:
        findings = self._findings
        before, kept = findings.hidden_count, len(findings.readings)
        images_read = 0
        for area in _standalone_images(page.images):
            count = len(findings.readings)
            yield from self._read_area(page, number, area)
            if findings.is_complete:
                return
            images_read += len(findings.readings) > count
        if findings.hidden_count > before:
            return
        # Beside QR codes, a hidden message may still be in slices or in vector art.
        if 0 < images_read == len(page.images) and page.has_only_images_and_text():
            return
        # The whole page shows its images' QR codes again.
        in_images = {each.data for each in findings.readings[kept:]}
        yield from self._read_area(page, number, _whole_page(page), in_images)

    def _read_area(
        self,
        page: "PdfPage | SvgPage",
        number: int,
        area: "Area",
        known: Collection[bytes | None] = (),
    ) -> Task[None]:
        rendered = yield from page.render(area, Frame("Rendering"))
        left, top, width, height = page.upright_rect(area.box)

        def place_on_page(reading: Reading) -> PageReading:
            values = {each.name: getattr(reading, each.name) for each in fields(Reading)}
            scale = width / image.shape[1], height / image.shape[0]
            values |= {"seconds": self._seconds, "others": ()}
            return PageReading(**values, page=number, origin=(left, top), points_a_pixel=scale)

        for image in _undo_upscaling(rendered):
            reading = yield from self._decoder.read(
                image,
                self._password,
                first=self._first,
                found=lambda each: self._findings.announce(place_on_page(each)),
            )
            if reading.status != "none":
                for each in map(place_on_page, (reading, *reading.others)):
                    if not (is_qr_code(each) and each.data in known):
                        leads = self._findings.would_lead(each)
                        self._findings.add(each if leads else _drop_large_images(each))
                return
            if self._failure is None or (reading.sighting and not self._failure.sighting):
                self._failure = place_on_page(reading)


def _standalone_images(images: Sequence["Area"]) -> list["Area"]:
    """Select the images that stand alone. Strips or tiles of one picture are left out, since they
    make sense only on the page as a whole."""
    boxes = np.array([image.box for image in images]).reshape(-1, 4)
    low, high = boxes[:, :2], boxes[:, 2:]
    overlap = np.minimum(high, high[:, None]) - np.maximum(low, low[:, None])
    sliced = (np.abs(overlap.min(axis=2)) < _SLICE_GAP_POINTS).any(axis=1)
    return [
        image
        for image, is_slice in zip(images, sliced, strict=True)
        if not is_slice and min(image.size) >= _MIN_SIDE_PIXELS
    ]


def _whole_page(page: "PdfPage | SvgPage") -> "Area":
    from texstudio.imaging.pdf import Area

    finest = max([_PAGE_PIXELS_PER_POINT, *(max(each.pixels_per_point) for each in page.images)])
    return Area(page.box, (finest, finest)).limit_pixels(_MAX_PAGE_PIXELS)


def _undo_upscaling(image: Pixels) -> Iterator[Pixels]:
    """Yield the image as it was before its pixels were repeated, as older PDFs of ours have them.

    Tiles whose own artwork repeats pixels are reduced too far by that, so a larger copy follows.
    """
    factor = _upscale_factor(image)
    max_factor = min(size_of(image)) // _SUFFICIENT_SIDE_PIXELS
    smaller_factor = max((n for n in range(1, max_factor + 1) if factor % n == 0), default=1)
    for step in dict.fromkeys((factor, smaller_factor)):
        yield np.ascontiguousarray(image[::step, ::step])


def _upscale_factor(image: Pixels) -> int:
    """Return the largest n for which the image is a grid of n-by-n squares of one colour each."""
    factor = math.gcd(*size_of(image))
    for y in range(1, len(image)):
        if y % factor and not np.array_equal(image[y], image[y - 1]):
            factor = math.gcd(factor, y)
    for row in image[::factor]:
        if factor > 1:
            changes = np.flatnonzero(row[1:] != row[:-1]) // row.shape[1] + 1
            factor = math.gcd(factor, int(np.gcd.reduce(changes)))
    return factor


def _drop_large_images(reading: Reading) -> Reading:
    """Drop the reading's full-size images, which would take gigabytes for a thousand labels."""
    sighting = reading.sighting
    if sighting:
        step = max(size_of(sighting.picture)) // _THUMBNAIL_SIDE + 1
        sighting = replace(sighting, picture=sighting.picture[::step, ::step].copy())
    return replace(reading, image=None, sighting=sighting)
