"""Sending a page to one of the system's printers, at its true size."""

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QPageLayout, QPageSize, QPainter
from PySide6.QtPrintSupport import QPrinter

from texstudio.designs.presets import SizeMm
from texstudio.engines.tasks import Frame, finish
from texstudio.errors import InputError
from texstudio.gui.pictures import to_qimage
from texstudio.imaging.pixels import MM_PER_INCH

_MAX_DPI, _MAX_PIXELS = 600, 70_000_000
"""An office printer resolves no more, and A3 has this many pixels at that resolution."""
_PAPER_SLACK_MM = 1.0
"""Drivers state their paper in whole points or dots."""
_POINTS_PER_INCH = 72


def choose_paper(printer: QPrinter, size_mm: SizeMm, *, is_standard: bool) -> None:
    """Only a size that paper comes in is asked for. Any other keeps the printer's own."""
    if is_standard:
        printer.setPageSize(QPageSize(QSizeF(*sorted(size_mm)), QPageSize.Unit.Millimeter))
    if size_mm[0] > size_mm[1]:
        printer.setPageOrientation(QPageLayout.Orientation.Landscape)


def print_pdf(printer: QPrinter, pdf: bytes, needed_mm: SizeMm) -> None:
    """Print a page in the middle of the paper, which must hold `needed_mm` of it."""
    from texstudio.imaging.pdf import Area, Pdf

    printer.setFullPage(True)
    paper = printer.paperRect(QPrinter.Unit.DevicePixel)
    held = (side / printer.resolution() * MM_PER_INCH for side in (paper.width(), paper.height()))
    if any(side > room + _PAPER_SLACK_MM for side, room in zip(needed_mm, held, strict=True)):
        raise InputError(
            f"At {needed_mm[0]:.4g} × {needed_mm[1]:.4g} mm, it is larger than the printer's "
            "paper. Choose a smaller size or a larger paper."
        )
    density = min(printer.resolution(), _MAX_DPI) / _POINTS_PER_INCH
    with Pdf(pdf).page(0) as page:
        area = Area(page.box, (density, density)).limit_pixels(_MAX_PIXELS)
        picture = to_qimage(finish(page.render(area, Frame("Printing"))))
    target = QRectF(
        0, 0, *(side * printer.resolution() / _POINTS_PER_INCH for side in area.box.size)
    )
    target.moveCenter(paper.center())
    painter = QPainter()
    if not painter.begin(printer):
        raise InputError("The printer did not accept the page. Save a PDF, and print that.")
    painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
    painter.drawImage(target, picture)
    painter.end()
