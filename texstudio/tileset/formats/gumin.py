"""The XML of Gumin's WaveFunctionCollapse: `Name.xml` beside `Name/`, or `Name/data.xml`."""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from texstudio.errors import InputError
from texstudio.files import read_file, safe_stem, unused_name, write_file
from texstudio.imaging.pixels import Pixels, compose
from texstudio.output.save import encode_image
from texstudio.text import MAX_TEXT_BYTES, parse_number
from texstudio.tileset.formats.documents import element, encode_xml, parse_flag, parse_xml
from texstudio.tileset.formats.folder import from_folder, load_tile_images, write_inside
from texstudio.tileset.model import Tile, Tileset
from texstudio.tileset.pairs import RIGHT, orbit_representatives
from texstudio.tileset.placing import Placed, Rule
from texstudio.tileset.symmetry import Symmetry
from texstudio.tileset.variants import expand, expand_uncached

OLD_LAYOUT_FILE = "data.xml"

_NEAREST_GUMIN_SYMMETRY = {
    Symmetry.E: (Symmetry.T, 1),
    Symmetry.J: (Symmetry.L, 1),
    Symmetry.S: (Symmetry.F, 0),
    Symmetry.PINWHEEL: (Symmetry.F, 0),
}


def read_gumin(path: Path) -> Tileset:
    root = parse_xml(read_file(path, MAX_TEXT_BYTES), "set")
    old_layout = path.name.lower() == OLD_LAYOUT_FILE
    beside = path.with_suffix("")
    tiles = _read_tiles(root, beside if beside.is_dir() else path.parent)
    names = {tile.name for tile in tiles}
    rules = tuple(
        Rule(
            Placed.parse(_required(node, "left"), names),
            Placed.parse(_required(node, "right"), names),
        )
        for node in root.findall("neighbors/neighbor")
    )
    subsets = {
        _required(subset, "name"): tuple(_required(tile, "name") for tile in subset.findall("tile"))
        for subset in root.findall("subsets/subset")
    }
    return Tileset(path.resolve().parent.name if old_layout else path.stem, tiles, rules, subsets)


def write_gumin(tileset: Tileset, path: Path) -> list[str]:
    """Gumin's program splits names at spaces, so each tile is named after its file, with none."""
    variants, unique = expand(tileset), any(len(tile.images) > 1 for tile in tileset.tiles)
    names: dict[str, str] = {}
    taken: set[str] = set()
    files, tiles, texts, our_numbers = {}, [], [], []
    for tile in tileset.tiles:
        symmetry, turn = _gumin_symmetry(tile)
        stem = safe_stem(tile.name).replace(" ", "_")
        names[tile.name] = name = unused_name(stem, lambda name: name.casefold() in taken, "_")
        taken.add(name.casefold())
        weight = tile.weight * (tile.symmetry.variants / symmetry.variants)
        tiles.append(element("tile", name=name, symmetry=symmetry.value, weight=weight))
        for k in range(symmetry.variants):
            texts.append(f"{name} {k}")
            our_numbers.append(variants.numbers[Placed(tile.name, compose(turn, k))])
            if unique or not k:
                files[f"{texts[-1] if unique else name}.png"] = variants.images[our_numbers[-1]]
    exported = Tileset("", tuple(_placeholder_tile(tile) for tile in tileset.tiles), ())
    pairs = np.argwhere(variants.allowed[RIGHT : RIGHT + 1][:, our_numbers][:, :, our_numbers])
    neighbours = [
        element("neighbor", left=texts[a], right=texts[b])
        for _, a, b in orbit_representatives(pairs, expand_uncached(exported).action)
    ]
    subsets = [
        element("subset", *(element("tile", name=names[name]) for name in members), name=subset)
        for subset, members in tileset.subsets.items()
    ]
    parts = {"tiles": tiles, "neighbors": neighbours, "subsets": subsets}
    root = element("set", *(element(tag, *each) for tag, each in parts.items()), unique=unique)
    old_layout = path.name.lower() == OLD_LAYOUT_FILE
    _write_images(
        files, path.parent, path.parent if old_layout else path.with_suffix(""), path.exists()
    )
    write_file(path, encode_xml(root))
    return [
        f"Gumin's XML has no symmetry {tile.symmetry.value}, so '{tile.name}' is saved as F and "
        "some of its variants will look the same."
        for tile in tileset.tiles
        if _gumin_symmetry(tile)[0].variants > tile.symmetry.variants
    ]


def _placeholder_tile(tile: Tile) -> Tile:
    return Tile(tile.name, (np.zeros((1, 1, 4), np.uint8),), _gumin_symmetry(tile)[0])


def _read_tiles(root: Element, folder: Path) -> tuple[Tile, ...]:
    unique = parse_flag(root.get("unique", False), "unique")
    elements = root.findall("tiles/tile")
    names = [_required(node, "name") for node in elements]
    symmetries = [Symmetry.parse(node.get("symmetry") or "X") for node in elements]
    weights = [
        parse_number(node.get("weight") or "1", f"The weight of '{name}'")
        for node, name in zip(elements, names, strict=True)
    ]
    files = [
        [f"{name} {k}.png" for k in range(symmetry.variants)] if unique else [f"{name}.png"]
        for name, symmetry in zip(names, symmetries, strict=True)
    ]
    return tuple(
        map(Tile, names, load_tile_images(from_folder(folder), files), symmetries, weights)
    )


def _required(node: Element, attribute: str) -> str:
    if not (value := node.get(attribute)):
        raise InputError(f'A <{node.tag}> has no {attribute}="...".')
    return value


def _gumin_symmetry(tile: Tile) -> tuple[Symmetry, int]:
    """One of Gumin's symmetries, and the turn that gives the tile that symmetry."""
    if tile.symmetry is Symmetry.UPRIGHT:
        raise InputError(
            f"Gumin's XML turns every rule, so it cannot keep '{tile.name}' upright. "
            "Save this set as .tileset or .tsx."
        )
    return _NEAREST_GUMIN_SYMMETRY.get(tile.symmetry, (tile.symmetry, 0))


def _write_images(
    files: dict[str, Pixels], root_folder: Path, folder: Path, replacing: bool
) -> None:
    if not replacing and folder.is_dir() and any(folder.iterdir()):
        raise InputError(f"The images would go in {folder}, which holds other files.")
    for name, image in files.items():
        write_inside(root_folder, folder / name, encode_image(image))
