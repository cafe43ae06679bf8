"""File type sniffing: telling PDFs, SVGs and videos from images by their first bytes."""

import os
import re
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Literal

from texstudio.imaging.load import ImageSource

Kind = Literal["image", "pdf", "svg", "video"]

SVG_SUFFIXES = (".svg", ".svgz")
VIDEO_SUFFIXES = (".mp4", ".m4v", ".mov", ".3gp", ".mkv", ".webm", ".avi")
CONTAINERS = "an MP4, QuickTime, Matroska, WebM or AVI video"

_HEAD_BYTES = 1024
"""Acrobat and PDFium take a PDF's header anywhere in this much of the file."""
_PDF = re.compile(rb"[^\0]*%PDF-")
"""An image that only mentions the header, in its metadata, has a zero byte before that."""
_VIDEO = re.compile(
    rb"""\0\0..ftyp                             # MP4, QuickTime and 3GP
    | \0...(?:moov|mdat|wide|free|skip)         # QuickTime from before there was ftyp
    | \x1a\x45\xdf\xa3.{,64}(?:matroska|webm)
    | RIFF....AVI\ LIST""",
    re.DOTALL | re.VERBOSE,
)
"""FFmpeg also opens playlists and scripts, which name other files and addresses. It is given only
what starts as one of these self-contained containers."""
_STILL_BRANDS = re.compile(rb"(?:....)*?(?:mif1|msf1|hei[cxms]|hev[cxms]|avi[fs])", re.DOTALL)
"""HEIC and AVIF share MP4's container, and differ in the brands of its first box."""
_SVG = re.compile(rb"\s*+(?:<[?!].*?)?(?:<(?:\w+:)?|<!DOCTYPE\s+)svg[\s>]", re.DOTALL)
_SVG_HEAD_BYTES = 2**16
"""A licence or Illustrator's list of entities may come before the first element."""
_BYTE_ORDER_MARKS = b"\xef\xbb\xbf\xff\xfe"


def sniff_kind(source: ImageSource) -> Kind:
    """Anything that is of no other kind counts as an image, whose loader reports any error."""
    head = _head_of(source)
    if _is_svg(head):
        return "svg"
    head = head[:_HEAD_BYTES]
    if _VIDEO.match(head):
        brands = head[8 : int.from_bytes(head[:4])] if head[4:8] == b"ftyp" else b""
        return "image" if _STILL_BRANDS.match(brands) else "video"
    return "pdf" if _PDF.match(head) else "image"


def why_misnamed(source: ImageSource) -> str | None:
    """The error text for a file that has another kind's suffix and could not be opened."""
    if not isinstance(source, str | os.PathLike) or not _head_of(source):
        return None
    suffix = Path(source).suffix.lower()
    if suffix == ".pdf":
        return f"{source} is not a PDF, despite its name. Save or download it again."
    if suffix in SVG_SUFFIXES:
        return f"{source} is not an SVG file, despite its name. Save it again."
    if suffix in VIDEO_SUFFIXES:
        return f"{source} is not {CONTAINERS}, despite its name. Save it as an MP4 file."
    return None


def _is_svg(head: bytes) -> bool:
    with suppress(zlib.error):
        head = zlib.decompressobj(wbits=31).decompress(head, _SVG_HEAD_BYTES)  # gzip, for .svgz
    # Without its zero bytes, UTF-16 markup reads as ASCII.
    return bool(_SVG.match(head.replace(b"\0", b"").lstrip(_BYTE_ORDER_MARKS)))


def _head_of(source: ImageSource) -> bytes:
    if isinstance(source, bytes):
        return source[:_SVG_HEAD_BYTES]
    with suppress(OSError, ValueError):
        # Bytes that were read from a pipe here would be missing for the loader.
        if isinstance(source, str | os.PathLike) and Path(source).is_file():
            with Path(source).open("rb") as file:
                return file.read(_SVG_HEAD_BYTES)
    return b""
