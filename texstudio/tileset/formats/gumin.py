"""The XML of Gumin's WaveFunctionCollapse: `Name.xml` beside `Name/`, or `Name/data.xml`."""

from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from texstudio.errors import InputError
from texstudio.files import read_file
from texstudio.text import MAX_TEXT_BYTES, decode_text, parse_number
from texstudio.tileset.formats.folder import from_folder, load_tile_images
from texstudio.tileset.model import Placed, Rule, Tile, Tileset
from texstudio.tileset.symmetry import Symmetry

OLD_LAYOUT_FILE = "data.xml"


def read_gumin(path: Path) -> Tileset:
    root = _parse(read_file(path, MAX_TEXT_BYTES))
    old_layout = path.name.lower() == OLD_LAYOUT_FILE
    beside = path.with_suffix("")
    tiles = _tiles(root, beside if beside.is_dir() else path.parent)
    names = {tile.name for tile in tiles}
    rules = tuple(
        Rule(
            Placed.parse(_required(element, "left"), names),
            Placed.parse(_required(element, "right"), names),
        )
        for element in root.findall("neighbors/neighbor")
    )
    subsets = {
        _required(subset, "name"): tuple(_required(tile, "name") for tile in subset.findall("tile"))
        for subset in root.findall("subsets/subset")
    }
    return Tileset(path.resolve().parent.name if old_layout else path.stem, tiles, rules, subsets)


def _parse(data: bytes) -> Element:
    try:
        root: Element = ElementTree.fromstring(decode_text(data).lstrip())
    except ParseError as error:
        raise InputError(f"The XML is not well formed: {error}.") from error
    except DefusedXmlException as error:
        raise InputError("The XML declares entities, which a tileset may not use.") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower().replace("neighbour", "neighbor")
        element.attrib = {key.lower(): value.strip() for key, value in element.attrib.items()}
    if root.tag != "set":
        raise InputError(f"The XML starts with <{root.tag}>, where a tileset has <set>.")
    return root


def _tiles(root: Element, folder: Path) -> tuple[Tile, ...]:
    unique = _flag(root, "unique")
    elements = root.findall("tiles/tile")
    names = [_required(element, "name") for element in elements]
    symmetries = [Symmetry.parse(element.get("symmetry") or "X") for element in elements]
    weights = [
        parse_number(element.get("weight") or "1", f"The weight of '{name}'")
        for element, name in zip(elements, names, strict=True)
    ]
    files = [
        [f"{name} {k}.png" for k in range(symmetry.variants)] if unique else [f"{name}.png"]
        for name, symmetry in zip(names, symmetries, strict=True)
    ]
    return tuple(
        map(Tile, names, load_tile_images(from_folder(folder), files), symmetries, weights)
    )


def _required(element: Element, attribute: str) -> str:
    if not (value := element.get(attribute)):
        raise InputError(f'A <{element.tag}> has no {attribute}="...".')
    return value


def _flag(element: Element, attribute: str) -> bool:
    value = element.get(attribute, "false")
    if value.lower() not in ("true", "false", "1", "0"):
        raise InputError(f'{attribute}="{value}" must be True or False.')
    return value.lower() in ("true", "1")
