"""A PDF sheet of printable labels: textures in a grid, each captioned with its name."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from unicodedata import normalize

from texstudio.engines.tasks import Frame, Task
from texstudio.errors import InputError
from texstudio.files import StrPath, check_destination, write_file
from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import size_of
from texstudio.message.display import printable
from texstudio.output.layout import Layout
from texstudio.output.page import MARGIN_MM, Page
from texstudio.output.pdf import POINTS_PER_MM, pdf_canvas
from texstudio.vector.artwork import Artwork

DEFAULT_LABEL = Page(50.0, "a4")
MAX_LABELS = 1000
"""The count is limited because the PDF is assembled in memory."""
_GAP_MM = 12.0
"""A cut down the middle of this gap leaves each label the white margin that a reader needs."""
_CAPTION_POINTS, _CAPTION_DROP_MM = 7, 4.5
_DIRECTION_MARKS = "\u202a\u202b\u202c\u2066\u2067\u2068\u2069"
"""Embeddings and isolates, which right-to-left text may need. Overrides stay escaped."""
_MAX_QUOTED = 40


def check_labels(path: StrPath, count: int, page: Page) -> None:
    if Path(path).suffix.lower() != ".pdf":
        raise InputError(f"Cannot write {path}: end the name of the labels in .pdf.")
    check_destination(path)
    page.paper_mm((1, 0))
    if count > MAX_LABELS:
        raise InputError(f"A PDF holds {MAX_LABELS:,} labels at the most. Split the table.")


def save_labels(
    path: StrPath,
    labels: Sequence[tuple[str, Path]],
    page: Page,
    artworks: Mapping[Path, Callable[[], Artwork]] = {},
) -> Task[list[str]]:
    """Lay out (name, image file) pairs, whose images all have one shape.

    An image that has artwork is drawn from that. Returns notes on the art, and on the names that
    could not be printed whole.
    """
    from texstudio.batches.captions import Captions, font_lock
    from texstudio.imaging.typesetting import elide
    from texstudio.output.compose import Composer
    from texstudio.output.pdf_writer import CanvasWriter

    shape = size_of(load_image(labels[0][1]))
    paper, (width, height) = page.paper_mm(shape), page.image_mm(shape)
    columns, rows = (
        max(1, int((side - 2 * MARGIN_MM + _GAP_MM) // (label + _GAP_MM)))
        for side, label in zip(paper, (width, height), strict=True)
    )
    margin = (paper[0] - columns * (width + _GAP_MM) + _GAP_MM) / 2
    canvas, max_ems = pdf_canvas("Labels", paper), width * POINTS_PER_MM / _CAPTION_POINTS
    captions, missing, shortened = Captions(canvas, _CAPTION_POINTS), "", []
    composer, writer = Composer(on_paper=True), CanvasWriter(canvas)
    layout, art_notes = Layout((width, height), 0.0, (0.0, 0.0, width, height)), list[str]()
    for number, (name, file) in enumerate(labels):
        yield Frame("Laying out the labels", number / len(labels))
        row, column = divmod(number % (columns * rows), columns)
        if number and not (row or column):
            canvas.showPage()
        left = margin + column * (width + _GAP_MM)
        bottom = paper[1] - MARGIN_MM - height - row * (height + _GAP_MM)
        draw = artworks.get(file)
        artwork = draw() if draw else Artwork.of_pixels(load_image(file), sharp=True)
        art_notes += artwork.notes
        writer.draw(composer.page(artwork, layout), left, bottom + height)
        line = elide(caption := printable(name, keep=_DIRECTION_MARKS), max_ems)
        while line.missing:
            missing += line.missing
            caption = "".join(each for each in normalize("NFC", caption) if each not in missing)
            line = elide(" ".join(["No.", str(number + 1), *caption.split()]), max_ems)
        if line.elided:
            shortened.append(name)
        position = (left + width / 2) * POINTS_PER_MM, (bottom - _CAPTION_DROP_MM) * POINTS_PER_MM
        captions.draw(line, *position)
    with font_lock:
        pdf = canvas.getpdfdata()
    write_file(path, pdf)
    return [*dict.fromkeys(art_notes), *_notes("".join(dict.fromkeys(missing)), shortened)]


def _notes(missing: str, shortened: list[str]) -> list[str]:
    notes = []
    if missing:
        notes.append(
            f"No font on this computer has {_quote(missing)} (U+{ord(missing[0]):04X}"
            f"{' and others' * (len(missing) > 1)}). Labels that need it show their number and the "
            "rest of their name. Install a font that has it, and run the batch again."
        )
    if shortened:
        notes.append(
            f"Captions cut short to fit their labels: {len(shortened):,}, such as "
            f"{_quote(shortened[0])}."
        )
    return notes


def _quote(text: str) -> str:
    return f"'{printable(text[:_MAX_QUOTED])}{'…' * (len(text) > _MAX_QUOTED)}'"
