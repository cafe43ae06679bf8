"""Writing `.tsx`, `.tsj` and `.tmx`. Every variant is a tile of the sheet, so none is flipped."""

import hashlib
import json
from pathlib import Path

import numpy as np

from texstudio.files import safe_stem, unused_name, write_file
from texstudio.imaging.pixels import Array, Pixels, size_of
from texstudio.output.save import encode_image
from texstudio.tileset.formats.documents import element, encode_xml
from texstudio.tileset.formats.folder import write_inside
from texstudio.tileset.formats.sheet import Cutting
from texstudio.tileset.formats.tiled.syntax import Entry, to_element, to_json
from texstudio.tileset.formats.tiled.tilesets import EXCEPTIONS_PROPERTY, NAME_PROPERTY
from texstudio.tileset.formats.tiled.wang import USED_SLOTS
from texstudio.tileset.labelling import covering_labels, label_colour, label_matches
from texstudio.tileset.model import Tileset
from texstudio.tileset.variants import Variants, expand

_VERSION = "1.8"
_MAX_WANG_COLOURS = 254


def write_tiled(tileset: Tileset, path: Path, cutting: Cutting) -> list[str]:
    """Returns notes on what Tiled will do differently."""
    description, notes = _describe(expand(tileset), path, cutting)
    xml = path.suffix.lower() == ".tsx"
    write_file(path, encode_xml(to_element(description)) if xml else to_json(description))
    return notes


def write_map(
    variants: Variants, grid: Array, scale: int, path: Path, overlay: Pixels | None = None
) -> None:
    """Write a `.tmx` map with its tileset embedded, and any overlay as an image layer."""
    width, height = (length * scale for length in variants.tile_size)
    description, _ = _describe(variants, path, Cutting((width, height)))
    data = element("data", encoding="csv")
    data.text = "\n" + ",\n".join(",".join(map(str, row)) for row in (grid + 1).tolist()) + "\n"
    size = {"width": grid.shape[1], "height": grid.shape[0]}
    root = element(
        "map",
        to_element({"firstgid": 1} | description),
        element("layer", data, id=1, name="Texture", **size),
        version=_VERSION,
        orientation="orthogonal",
        renderorder="right-down",
        tilewidth=width,
        tileheight=height,
        **size,
    )
    if overlay is not None:
        name = _write_picture(overlay.repeat(scale, axis=0).repeat(scale, axis=1), path)
        picture = element(
            "image", source=name, width=width * size["width"], height=height * size["height"]
        )
        root.append(element("imagelayer", picture, id=2, name="Overlay"))
    write_file(path, encode_xml(root))


def _write_picture(picture: Pixels, path: Path) -> str:
    """Write it beside the file under a content hash, so that no picture is lost. Returns its
    name."""
    png = encode_image(picture)
    name = f"{safe_stem(path.stem)}.{hashlib.sha256(png).hexdigest()[:8]}.png"
    write_inside(path.parent, path.with_name(name), png)
    return name


def _describe(variants: Variants, path: Path, cutting: Cutting) -> tuple[Entry, list[str]]:
    """Describe the tileset, and write its sheet."""
    tileset, scale = variants.tileset, cutting.tile_size[0] // variants.tile_size[0]
    sheet = cutting.paste(variants.images.repeat(scale, axis=1).repeat(scale, axis=2))
    image = _write_picture(sheet, path)
    colours = covering_labels(variants)
    if colours.max() > _MAX_WANG_COLOURS:
        colours = (colours - 1) % _MAX_WANG_COLOURS + 1
    exceptions = np.argwhere(label_matches(colours) & ~variants.allowed[:2])[:, [1, 2, 0]].tolist()
    note = (
        f"Wang colours cannot express every rule, so Tiled's brushes will also join "
        f"{len(exceptions):,} pairs that this set forbids. Texture Studio still keeps them apart."
    )
    columns, rows = cutting.grid(size_of(sheet))
    description = {
        "version": _VERSION,
        "name": tileset.name,
        "tilewidth": cutting.tile_size[0],
        "tileheight": cutting.tile_size[1],
        "margin": cutting.margin,
        "spacing": cutting.spacing,
        "tilecount": columns * rows,
        "columns": columns,
        "image": image,
        "imagewidth": sheet.shape[1],
        "imageheight": sheet.shape[0],
        "properties": _property(EXCEPTIONS_PROPERTY, json.dumps(exceptions)) if exceptions else [],
        "tiles": [
            {
                "id": v,
                "probability": tileset.by_name[name].weight,
                "properties": _property(NAME_PROPERTY, f"{name}-{pose}" if pose else name),
            }
            for v, (name, pose) in enumerate(variants.placed)
        ],
        "wangsets": _wang_sets(variants, colours),
    }
    return description, [note] * bool(exceptions)


def _wang_sets(variants: Variants, colours: Array) -> list[Entry]:
    """One Wang set for the tileset, then one for each subset. Tiled uses the first by default."""
    tileset = variants.tileset
    used = set(np.flatnonzero(colours.any(axis=0)))
    kind = next(kind for kind, slots in USED_SLOTS.items() if used <= set(slots))
    palette = [
        {"name": str(n), "color": label_colour(n), "tile": -1, "probability": 1}
        for n in range(1, colours.max() + 1)
    ]
    groups = {variants.subset: tuple(tileset.by_name)} if variants.subset else dict(tileset.subsets)
    whole = {unused_name(tileset.name, groups.__contains__): tuple(tileset.by_name)}
    if not (variants.subset or tileset.default_subset):
        groups = whole | groups
    elif not variants.subset and (default := tileset.default_subset):
        covered = set().union(*groups.values()) == set(tileset.by_name)
        groups = {default: groups[default]} | groups | ({} if covered else whole)
    return [
        {"name": name, "type": kind, "tile": -1, "colors": palette}
        | {
            "wangtiles": [
                {"tileid": v, "wangid": colours[v].tolist()}
                for v, placed in enumerate(variants.placed)
                if placed.tile in members
            ]
        }
        for name, members in groups.items()
    ]


def _property(name: str, value: str) -> list[Entry]:
    return [{"name": name, "type": "string", "value": value}]
