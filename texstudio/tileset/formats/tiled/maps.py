"""Reading a `.tmx` map as an example to learn from."""

import base64
import binascii
import zlib
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from PIL import Image

from texstudio.errors import InputError
from texstudio.files import read_file
from texstudio.imaging.pixels import Array, Pixels, Size, size_of
from texstudio.text import MAX_TEXT_BYTES, parse_number
from texstudio.tileset.formats.documents import parse_flag, parse_xml
from texstudio.tileset.formats.folder import locate
from texstudio.tileset.formats.sheet import MAX_CELLS
from texstudio.tileset.formats.tiled.pictures import check_orthogonal, pictures_of
from texstudio.tileset.formats.tiled.syntax import describe, get_int, parse_int, read_description
from texstudio.tileset.model import MAX_TILESET_PIXELS, check_extent

MAP_SUFFIX = ".tmx"
_FLIP_HORIZONTAL, _FLIP_VERTICAL, _FLIP_DIAGONAL, _ID_MASK = 2**31, 2**30, 2**29, 2**28 - 1

_Sources = Mapping[int, Callable[[], Callable[[int], Pixels]]]
"""Each tileset's pictures by its first global id, opened only if the map uses them."""


def read_map(path: Path) -> Pixels:
    """Composite the visible tile layers at full opacity, as RGBA cells by row and column."""
    root = parse_xml(read_file(path, MAX_TEXT_BYTES), "map")
    check_orthogonal(root.attrib)
    if parse_flag(root.get("infinite", False), "infinite"):
        raise InputError("The map is infinite. Untick Infinite in Tiled's map properties.")
    columns, rows, width, height = lengths = [
        get_int(root.attrib, key) for key in ("width", "height", "tilewidth", "tileheight")
    ]
    if min(lengths) < 1 or columns * rows * width * height > MAX_TILESET_PIXELS:
        raise InputError(f"An example map may have 1 to {MAX_TILESET_PIXELS:,} pixels.")
    sources = {
        get_int(node.attrib, "firstgid"): cache(partial(_pictures, node, path.parent))
        for node in root.findall("tileset")
    }
    stored = [data for layer in _visible_layers(root) for data in layer.findall("data")]
    if not stored:
        raise InputError("The map has no visible tile layer.")
    if len(stored) * columns * rows > MAX_CELLS:
        raise InputError(f"An example map may have {MAX_CELLS:,} tiles over all its layers.")
    layers = [_global_ids(data, columns * rows) for data in stored]
    stacks, which = np.unique(np.array(layers).T, axis=0, return_inverse=True)
    check_extent(len(stacks), (width, height))
    cells = np.stack(
        [_composite_cell(stack.tolist(), sources, (width, height)) for stack in stacks]
    )
    return cells[which.reshape(rows, columns)]


def _visible_layers(root: Element) -> Iterator[Element]:
    pending = [root]
    while pending:
        node = pending.pop()
        if node.get("visible") != "0" and parse_number(node.get("opacity", "1"), "An opacity"):
            if node.tag == "layer":
                yield node
            pending += [child for child in reversed(node) if child.tag in ("layer", "group")]


def _pictures(node: Element, folder: Path) -> Callable[[int], Pixels]:
    if source := node.get("source"):
        file = locate(folder, source, may_leave=True)
        return pictures_of(read_description(file), file.parent)
    return pictures_of(describe(node), folder)


def _global_ids(data: Element, count: int) -> Array:
    text, compression = data.text or "", data.get("compression")
    if data.get("encoding") == "base64":
        if compression not in (None, "", "zlib", "gzip"):
            raise InputError(f"A layer is packed with {compression}. In Tiled, store it as CSV.")
        try:
            raw = base64.b64decode(text)
            if compression:
                raw = zlib.decompressobj(zlib.MAX_WBITS | 32).decompress(raw, 4 * count + 4)
            ids = np.frombuffer(raw, "<u4").astype(np.int64)
        except (binascii.Error, zlib.error, ValueError) as error:
            raise InputError("A layer's data is damaged.") from error
    else:
        parts = [tile.get("gid", "0") for tile in data] or text.split(",")
        ids = np.array([parse_int(part, "A tile id") % 2**32 for part in parts])
    if len(ids) != count:
        raise InputError(f"A layer does not have the map's {count:,} tiles.")
    return ids


def _composite_cell(stack: list[int], sources: _Sources, size: Size) -> Pixels:
    cell = Image.new("RGBA", size)
    for gid in filter(None, stack):
        if (first := max((n for n in sources if n <= gid & _ID_MASK), default=None)) is None:
            raise InputError(f"No tileset of the map has tile {gid & _ID_MASK}.")
        tile = sources[first]()((gid & _ID_MASK) - first)
        tile = tile.swapaxes(0, 1) if gid & _FLIP_DIAGONAL else tile
        tile = tile[:: -1 if gid & _FLIP_VERTICAL else 1, :: -1 if gid & _FLIP_HORIZONTAL else 1]
        if size_of(tile) != size:
            raise InputError("The map has tiles of another size than its grid.")
        cell.alpha_composite(Image.fromarray(np.ascontiguousarray(tile)))
    return np.asarray(cell)
