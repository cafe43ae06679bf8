"""Taking what was dropped, pasted or named on the command line, and classifying its paths."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QImage

from texstudio.batches.table import TABLE_SUFFIXES
from texstudio.designs.file import DESIGN_SUFFIX
from texstudio.engines.contract import Engine
from texstudio.engines.registry import ENGINES
from texstudio.engines.tasks import Frame, Task
from texstudio.gui.pictures import from_qimage
from texstudio.imaging.load import IMAGE_SUFFIXES
from texstudio.imaging.media import SVG_SUFFIXES, VIDEO_SUFFIXES
from texstudio.imaging.pixels import Pixels

MAX_IMAGES = 200
PROFILE_SUFFIXES = (".icc", ".icm")
READABLE_SUFFIXES = (*IMAGE_SUFFIXES, ".pdf", *SVG_SUFFIXES, *VIDEO_SUFFIXES)


@dataclass
class Dropped:
    sources: list[tuple[Engine[Any], Path]] = field(default_factory=list)
    images: list[Path] = field(default_factory=list)
    """The images and PDFs, and then the videos, which come last because they are slow to read."""
    tables: list[Path] = field(default_factory=list)
    designs: list[Path] = field(default_factory=list)
    profiles: list[Path] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def local_paths(mime: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in mime.urls() if url.isLocalFile()]


def has_paths_or_image(mime: QMimeData) -> bool:
    return bool(local_paths(mime)) or mime.hasImage()


def image_in(mime: QMimeData) -> Pixels | None:
    image = QImage(mime.imageData()) if mime.hasImage() else QImage()
    return None if image.isNull() else from_qimage(image)


def paths_or_image(mime: QMimeData) -> Sequence[Path | Pixels]:
    """The local files, or else the image that came without a file, as from a browser."""
    if paths := local_paths(mime):
        return paths
    return [] if (image := image_in(mime)) is None else [image]


def classify_paths(paths: Iterable[Path]) -> Task[Dropped]:
    """A file that is of no other kind counts as an image, so that its card in the Read
    tab can say what is wrong with it."""
    dropped = Dropped()
    for path in paths:
        if engine := next((each for each in ENGINES.values() if each.sources.accepts(path)), None):
            dropped.sources.append((engine, path))
        elif path.suffix.lower() in TABLE_SUFFIXES:
            dropped.tables.append(path)
        elif path.suffix.lower() == DESIGN_SUFFIX:
            dropped.designs.append(path)
        elif path.suffix.lower() in PROFILE_SUFFIXES:
            dropped.profiles.append(path)
        elif not path.is_dir():
            dropped.images.append(path)
        else:
            before = len(dropped.images)
            for images in _images_under(path):
                dropped.images += images
                if len(dropped.images) > MAX_IMAGES:
                    break
                yield Frame("Looking for images")
            if len(dropped.images) == before:
                dropped.problems.append(f"There are no images, PDFs or videos in {path}.")
    dropped.images.sort(key=lambda file: file.suffix.lower() in VIDEO_SUFFIXES)
    if len(dropped.images) > MAX_IMAGES:
        del dropped.images[MAX_IMAGES:]
        dropped.problems.append(
            f"Only the first {MAX_IMAGES} files are read. For more, use 'texture-studio decode'."
        )
    return dropped


def _images_under(top: Path) -> Iterator[list[Path]]:
    for folder, folders, names in os.walk(top):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        files = (Path(folder, name) for name in sorted(names) if not name.startswith("."))
        yield [file for file in files if file.suffix.lower() in READABLE_SUFFIXES]
