"""Other programs' renderings of our files, and how far they are from our own."""

import io
import shutil
import subprocess
from pathlib import Path

import cv2
import numpy as np
import pypdfium2
import resvg_py
from PIL import Image

from texstudio.imaging.pixels import MM_PER_INCH, on_white, size_of

CMYK_PROFILE = Path("/usr/share/color/icc/ghostscript/default_cmyk.icc")
"""A SWOP profile, from Debian's libgs-common."""
REFERENCE_DPI = 600
_NEAREST = cv2.INTER_NEAREST_EXACT
GHOSTSCRIPT = "gs", "-q", "-dSAFER", "-dBATCH", "-dNOPAUSE", "-sOutputFile=-"


def _image_from(command, source):
    data = source if isinstance(source, bytes) else source.read_bytes()
    output = subprocess.run(command, input=data, capture_output=True, check=True).stdout
    return np.array(Image.open(io.BytesIO(output)).convert("RGB"))


def poppler(pdf, dpi):
    return _image_from(["pdftoppm", "-r", str(dpi), "-"], pdf)


def cairo(pdf, dpi):
    """poppler's other back end, which Evince and Inkscape use."""
    return _image_from(["pdftocairo", "-png", "-singlefile", "-r", str(dpi), "-", "-"], pdf)


def ghostscript(pdf, dpi):
    """Without anti-aliasing, as it drives a printer."""
    return _image_from([*GHOSTSCRIPT, "-sDEVICE=ppmraw", f"-r{dpi}", "-"], pdf)


def ghostscript_smooth(pdf, dpi):
    return _image_from(
        [*GHOSTSCRIPT, "-sDEVICE=ppmraw", "-dGraphicsAlphaBits=4", f"-r{dpi}", "-"], pdf
    )


def ink_coverage(pdf):
    """The share of the page on which each of cyan, magenta, yellow and black prints."""
    output = subprocess.check_output([*GHOSTSCRIPT, "-sDEVICE=inkcov", "-"], input=pdf)
    return [float(each) for each in output.split()[:4]]


def pdfium(pdf, dpi):
    with pypdfium2.PdfDocument(pdf) as document:
        # It rounds the bitmap's size up, and stretches the page to that.
        return np.array(document[0].render(dpi / 72 * (1 - 1e-6)).to_pil().convert("RGB"))


def resvg(svg, dpi):
    png = resvg_py.svg_to_bytes(svg.decode(), dpi=dpi, skip_system_fonts=True)
    return on_white(np.array(Image.open(io.BytesIO(png)).convert("RGBA")))


RENDERERS = {
    "poppler": (poppler, ".pdf", "pdftoppm"),
    "cairo": (cairo, ".pdf", "pdftocairo"),
    "PDFium": (pdfium, ".pdf", None),
    "Ghostscript": (ghostscript, ".pdf", "gs"),
    "Ghostscript, smooth": (ghostscript_smooth, ".pdf", "gs"),
    "resvg": (resvg, ".svg", None),
}
"""Each one's function, the format that it draws, and the program that it needs."""


def is_installed(name):
    program = RENDERERS[name][2]
    return program is None or shutil.which(program) is not None


def strays(image, dpi, reference):
    """For each pixel, by how many 8-bit steps it is lighter or darker than all of the reference
    within two pixels. Anti-aliasing is neither, and nor is an edge that has moved.

    The reference has `REFERENCE_DPI`.
    """
    image, reference = (cv2.cvtColor(each, cv2.COLOR_RGB2GRAY) for each in (image, reference))
    window = np.ones((2 * round(2 * REFERENCE_DPI / dpi) + 1,) * 2, np.uint8)
    low, high = (
        cv2.resize(extreme(reference, window), _size_at(dpi, reference), None, 0, 0, _NEAREST)
        for extreme in (cv2.erode, cv2.dilate)
    )
    image = _cut_to(image, low)
    return np.maximum(cv2.subtract(low, image), cv2.subtract(image, high))[1:-1, 1:-1]


def hairline(image, dpi, reference):
    """The strength of the plainest hairline: the most that a level or upright millimetre strays."""
    errors, length = strays(image, dpi, reference), round(dpi / MM_PER_INCH)
    lines = np.ones((1, length), np.uint8), np.ones((length, 1), np.uint8)
    return max(int(cv2.erode(errors, line, borderValue=0).max()) for line in lines)


def mean_difference(image, dpi, reference):
    """In 8-bit steps, after a blur of one pixel."""
    reference = cv2.resize(reference, _size_at(dpi, reference), interpolation=cv2.INTER_AREA)
    difference = cv2.subtract(_cut_to(image, reference), reference, dtype=cv2.CV_16S)
    return float(np.abs(cv2.GaussianBlur(difference * 16, (0, 0), 1)).mean() / 16)


def _size_at(dpi, reference):
    return tuple(round(side * dpi / REFERENCE_DPI) for side in size_of(reference))


def _cut_to(image, reference):
    """Some renderers round a page's size up."""
    assert all(0 <= a - b <= 1 for a, b in zip(image.shape, reference.shape, strict=True))
    return image[: len(reference), : reference.shape[1]]
