"""Rasterising parts of a PDF's pages as they would print. Only this module calls PDFium."""

import ctypes
import io
import math
import threading
import time
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
import pypdfium2 as pdfium
from pypdfium2 import raw

from texstudio.errors import InputError
from texstudio.files import StrPath
from texstudio.imaging.pixels import MAX_PIXELS, Pixels, Size

T = TypeVar("T")

MAX_PAGES = 1000
"""A batch makes this many labels at the most, and each may have a page of its own."""
MAX_BYTES = 2 * 2**30
"""Twice the size of a PDF with that many coatings of 512x512 pixels."""
MAX_IMAGES_PER_PAGE = 1000
"""No more images than this are listed. A3 paper holds 384 of our smallest labels."""
TEXTURE_TAG = "Texture"
"""Our own PDFs mark a texture of vector art by an empty form with this marked-content tag. Its
Width and Height are the texture's in pixels, which are the units of the form's space."""

_MAX_VECTOR_PIXELS = 36_000_000
"""As for a whole page. A grid of 256x256 still has 23 pixels to a tile."""
_SLICE_SECONDS = 0.02
"""The rendering time between chances to stop: a fifth of the 100 ms in which Stop must answer."""
_OVERHANG_PIXELS = 0.25
"""PDFium rounds an image's box outwards, so one that falls this far short of each edge of the
bitmap is copied pixel for pixel, where an exact fit may round to one pixel more."""
_FLAGS = (
    raw.FPDF_PRINTING
    | raw.FPDF_ANNOT
    | raw.FPDF_REVERSE_BYTE_ORDER
    | raw.FPDF_RENDER_LIMITEDIMAGECACHE
)
_pdfium_lock = threading.RLock()
"""PDFium is not thread-safe, even across documents. Its objects are also closed under this lock,
and never left to the garbage collector."""


class Box(NamedTuple):
    """A rectangle in points, in the page's own space: before its rotation, with y upwards."""

    left: float
    bottom: float
    right: float
    top: float

    @property
    def size(self) -> tuple[float, float]:
        return self.right - self.left, self.top - self.bottom

    def has_middle_of(self, other: "Box") -> bool:
        x, y = (other.left + other.right) / 2, (other.bottom + other.top) / 2
        return self.left < x < self.right and self.bottom < y < self.top

    def intersection(self, other: "Box") -> "Box":
        return Box(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))


@dataclass(frozen=True)
class Area:
    """A part of a page, and the resolution to render it at."""

    box: Box
    pixels_per_point: tuple[float, float]
    is_vector: bool = False

    @property
    def size(self) -> Size:
        (width, height), (across, down) = self.box.size, self.pixels_per_point
        return max(1, round(width * across)), max(1, round(height * down))

    def limit_pixels(self, max_pixels: int) -> "Area":
        """The same area, at a lower resolution if it has more than `max_pixels`."""
        factor = min(1.0, math.sqrt(max_pixels / math.prod(self.size)))
        across, down = self.pixels_per_point
        return replace(self, pixels_per_point=(across * factor, down * factor))


class PdfPage:
    def __init__(self, page: pdfium.PdfPage, name: str) -> None:
        self._page = page
        self.box = Box(*page.get_bbox())
        self._quarter_turns = page.get_rotation() // 90
        self.images = list(islice(self._find_images(name), MAX_IMAGES_PER_PAGE))
        """Where each image shows, at its own resolution. A tagged texture counts as one."""

    def has_only_images_and_text(self) -> bool:
        """Whether nothing is drawn but text and the listed `images`."""
        with _pdfium_lock:
            drawings = self._page.get_objects([raw.FPDF_PAGEOBJ_PATH, raw.FPDF_PAGEOBJ_SHADING])
            is_drawn_on = next(drawings, None) is not None or raw.FPDFPage_GetAnnotCount(self._page)
        return not is_drawn_on and len(self.images) < MAX_IMAGES_PER_PAGE

    def upright_rect(self, box: Box) -> tuple[float, float, float, float]:
        """The left, top, width and height on the page as it is shown, in points."""
        page = self.box
        gaps = box.left - page.left, page.top - box.top, page.right - box.right
        left, top, right, bottom = np.roll([*gaps, box.bottom - page.bottom], self._quarter_turns)
        width, height = page.size[::-1] if self._quarter_turns % 2 else page.size
        return float(left), float(top), float(width - left - right), float(height - top - bottom)

    def render(self, area: Area, tick: T) -> Generator[T, None, Pixels]:
        """Render the area upright and on white, with whatever is drawn over it.

        Yields `tick` wherever it may be stopped.
        """
        width, height = area.size[::-1] if self._quarter_turns % 2 else area.size
        pixels = np.full((height, width, 3), 255, np.uint8)
        overhang = 0 if area.is_vector else _OVERHANG_PIXELS
        x, y = (overhang * side / n for side, n in zip(area.box.size, area.size, strict=True))
        shown = np.add(area.box, (-x, -y, x, y))
        # The callback always returns true. It is not Python code, in which a Ctrl-C would be raised
        # and then lost.
        pause = raw.IFSDK_PAUSE(version=1)
        pause.NeedToPauseNow = type(pause.NeedToPauseNow)(bool)
        page = self._page
        with _pdfium_lock:
            page.set_mediabox(*shown)
            page.set_cropbox(*shown)
            bitmap = raw.FPDFBitmap_CreateEx(
                width, height, raw.FPDFBitmap_BGR, pixels.ctypes.data, pixels.strides[0]
            )
        try:
            with _pdfium_lock:
                state = raw.FPDF_RenderPageBitmap_Start(
                    bitmap, page, 0, 0, width, height, 0, _FLAGS, pause
                )
            while state == raw.FPDF_RENDER_TOBECONTINUED:
                yield tick
                deadline = time.monotonic() + _SLICE_SECONDS
                while state == raw.FPDF_RENDER_TOBECONTINUED and time.monotonic() < deadline:
                    with _pdfium_lock:
                        state = raw.FPDF_RenderPage_Continue(page, pause)
        finally:
            with _pdfium_lock:
                raw.FPDF_RenderPage_Close(page)
                raw.FPDFBitmap_Destroy(bitmap)
        if state != raw.FPDF_RENDER_DONE:
            raise pdfium.PdfiumError("Failed to render the page.")
        return pixels

    def _find_images(self, name: str) -> Iterator[Area]:
        texture = None
        for each in self._page.get_objects([raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_FORM]):
            if isinstance(each, pdfium.PdfImage):
                size = each.get_px_size()
                if math.prod(size) > MAX_PIXELS:
                    raise InputError(
                        f"{name} holds an image of over {MAX_PIXELS // 10**6} megapixels. "
                        "Shrink it."
                    )
                area = self._area_of(each, each.get_matrix(), size)
                # Tiles that are pictures are parts of the texture that was tagged before them.
                if area and not (texture and texture.box.has_middle_of(area.box)):
                    yield area
            elif size := _tagged_size(each):
                matrix = pdfium.PdfMatrix().scale(*size).multiply(each.get_matrix())
                if texture := self._area_of(each, matrix, size):
                    yield replace(texture, is_vector=True).limit_pixels(_MAX_VECTOR_PIXELS)

    def _area_of(
        self, shown: pdfium.PdfObject, matrix: pdfium.PdfMatrix, size: Size
    ) -> Area | None:
        """`matrix` takes the unit square to where the pixels lie in the object's container."""
        (width, height), form = size, shown.container
        while form:
            matrix, form = matrix.multiply(form.get_matrix()), form.container
        box = Box(*matrix.on_rect(0, 0, 1, 1)).intersection(self.box)
        sides = math.hypot(matrix.a, matrix.b), math.hypot(matrix.c, matrix.d)
        if not all(0 < length < math.inf for length in (*sides, *box.size, width, height)):
            return None
        across, down = width / sides[0], height / sides[1]
        on_its_side = abs(matrix.b) > abs(matrix.a)
        return Area(box, (down, across) if on_its_side else (across, down)).limit_pixels(MAX_PIXELS)


def _tagged_size(form: pdfium.PdfObject) -> Size | None:
    """The size that a form's `TEXTURE_TAG` gives, if it has one."""
    for index in range(raw.FPDFPageObj_CountMarks(form)):
        mark, length = raw.FPDFPageObj_GetMark(form, index), ctypes.c_ulong()
        name = (ctypes.c_ushort * (len(TEXTURE_TAG) + 1))()
        raw.FPDFPageObjMark_GetName(mark, name, ctypes.sizeof(name), length)
        if bytes(name) == f"{TEXTURE_TAG}\0".encode("utf-16-le"):
            width, height = ctypes.c_int(), ctypes.c_int()
            raw.FPDFPageObjMark_GetParamIntValue(mark, b"Width", width)
            raw.FPDFPageObjMark_GetParamIntValue(mark, b"Height", height)
            return width.value, height.value
    return None


class Pdf:
    def __init__(self, source: StrPath | bytes) -> None:
        self.name = "The PDF" if isinstance(source, bytes) else str(source)
        # The path is made absolute, since pypdfium2 would take a leading ~ for the home folder.
        self._source = source if isinstance(source, bytes) else Path(source).absolute()
        with self._open_document() as document, _pdfium_lock:
            self.page_count: int = len(document)
        if self.page_count > MAX_PAGES:
            raise InputError(f"{self.name} has over {MAX_PAGES:,} pages. Split it.")

    @contextmanager
    def page(self, index: int) -> Iterator[PdfPage]:
        """The file is reopened for each page, as PDFium keeps every stream that it has read."""
        with self._open_document() as document:
            with _pdfium_lock:
                loaded = document[index]  # held, so that it is the document that closes it
                page = PdfPage(loaded, self.name)
            yield page

    @contextmanager
    def _open_document(self) -> Iterator[pdfium.PdfDocument]:
        source = self._source
        try:
            if (len(source) if isinstance(source, bytes) else source.stat().st_size) > MAX_BYTES:
                raise InputError(f"{self.name} is too large: the limit is {MAX_BYTES:,} bytes.")
            with _pdfium_lock:
                document = pdfium.PdfDocument(source)
        except OSError as error:
            raise InputError(f"Cannot read {self.name}: {error.strerror}.") from error
        except pdfium.PdfiumError as error:
            raise self._input_error(error) from error
        try:
            yield document
        except pdfium.PdfiumError as error:
            raise self._input_error(error) from error
        finally:
            with _pdfium_lock:
                document.close()

    def _input_error(self, error: pdfium.PdfiumError) -> InputError:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            return InputError(f"{self.name} is locked by a PDF password. Save a copy without one.")
        return InputError(f"{self.name} is damaged or cut short, and cannot be opened as a PDF.")


def rasterise(
    pdf: bytes, size: Size, windows: Iterable[tuple[int, int, int, int]], *, smooth: bool = True
) -> Iterator[Pixels]:
    """Windows (left, top, width, height) of the one page of a PDF of our own, drawn at `size`.

    They are RGBA, clear where nothing is painted. Edges are anti-aliased if `smooth`.
    """
    flags = raw.FPDF_REVERSE_BYTE_ORDER | (0 if smooth else raw.FPDF_RENDER_NO_SMOOTHPATH)
    with _pdfium_lock:
        document = pdfium.PdfDocument(pdf)
        page = document[0]
    try:
        for left, top, width, height in windows:
            pixels = np.zeros((height, width, 4), np.uint8)
            with _pdfium_lock:
                bitmap = raw.FPDFBitmap_CreateEx(
                    width, height, raw.FPDFBitmap_BGRA, pixels.ctypes.data, pixels.strides[0]
                )
                raw.FPDF_RenderPageBitmap(bitmap, page, -left, -top, *size, 0, flags)
                raw.FPDFBitmap_Destroy(bitmap)
            yield pixels
    finally:
        with _pdfium_lock:
            document.close()


def impose(pdf: bytes, paper: tuple[float, float], places: Iterable[tuple[Box, Box]]) -> bytes:
    """A page of this size, with copies of the one page of a PDF of our own.

    Each place is a part of that page and the box that it goes to, which is as large.
    """
    forms, data = {}, io.BytesIO()
    with _pdfium_lock, pdfium.PdfDocument(pdf) as source, pdfium.PdfDocument.new() as imposed:
        original, sheet = source[0], imposed.new_page(*paper)
        for part, target in places:
            if part not in forms:
                original.set_cropbox(*part)
                forms[part] = source.page_as_xobject(0, imposed)
            copy = forms[part].as_pageobject()
            copy.transform(pdfium.PdfMatrix().translate(target.left, target.bottom))
            sheet.insert_obj(copy)
        sheet.gen_content()
        raw.FPDF_CopyViewerPreferences(imposed, source)
        imposed.save(data)
    return data.getvalue()
