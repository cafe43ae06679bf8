"""Images on a ReportLab canvas, as another program might lay them out, and finding them again."""

from PIL import Image
from reportlab.lib.utils import ImageReader

from texstudio.imaging.pdf import Pdf
from texstudio.output.pdf import POINTS_PER_MM


def draw_image(canvas, image, left, bottom, width):
    """Lengths are in mm, from the page's lower left corner."""
    box = left, bottom, width, width * image.shape[0] / image.shape[1]
    canvas.drawImage(ImageReader(Image.fromarray(image)), *(mm * POINTS_PER_MM for mm in box))


def texture_widths(data):
    """For each page of a PDF, the width of each image or tagged texture, to a hundredth of a mm."""
    pdf, pages = Pdf(data), []
    for index in range(pdf.page_count):
        with pdf.page(index) as page:
            pages.append([round(each.box.size[0] / POINTS_PER_MM, 2) for each in page.images])
    return pages
