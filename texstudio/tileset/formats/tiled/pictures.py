"""A Tiled tileset's pictures by tile id, from one sheet or from a file each."""

from collections.abc import Callable
from pathlib import Path

from texstudio.errors import InputError
from texstudio.imaging.palette import parse_colour
from texstudio.imaging.pixels import Pixels, size_of
from texstudio.tileset.formats.documents import get
from texstudio.tileset.formats.folder import load_picture, locate
from texstudio.tileset.formats.sheet import Cutting
from texstudio.tileset.formats.tiled.syntax import Entry, get_int


def check_orthogonal(entry: Entry) -> None:
    orientation = get(entry, "orientation", str, "orthogonal").strip().lower()
    if orientation != "orthogonal":
        raise InputError(
            f"Its grid is {orientation}, and only orthogonal tiles, which lie in rows and "
            "columns, can be used."
        )


def tiles_by_id(description: Entry) -> dict[int, Entry]:
    """Before Tiled 1.2, the tiles were a JSON object that was keyed by id."""
    tiles = description.get("tiles", [])
    if isinstance(tiles, dict):
        return {get_int({"id": key}, "id"): get(tiles, key, dict) for key in tiles}
    return {get_int(tile, "id"): tile for tile in get(description, "tiles", list, [])}


def pictures_of(description: Entry, folder: Path) -> Callable[[int], Pixels]:
    """As in Tiled, a sheet's columns follow from its real size, whatever the file declares."""
    check_orthogonal(get(description, "grid", dict, {}))
    if "image" not in description:
        tiles = tiles_by_id(description)
        return lambda tile: _own_picture(tiles.get(tile, {}), tile, folder)
    size = get_int(description, "tilewidth"), get_int(description, "tileheight")
    cutting = Cutting(size, get_int(description, "margin", 0), get_int(description, "spacing", 0))
    cells = cutting.cut(_load(description, folder))
    rows, columns = cells.shape[:2]

    def picture(tile: int) -> Pixels:
        if not 0 <= tile < rows * columns:
            raise InputError(
                f"Tile {tile} is outside {description['image']}, which holds {rows * columns:,} "
                f"tiles of {size[0]}x{size[1]} pixels."
            )
        return cells[divmod(tile, columns)].copy()

    return picture


def _own_picture(entry: Entry, tile: int, folder: Path) -> Pixels:
    if "image" not in entry:
        raise InputError(f"Tile {tile} has no image.")
    image = _load(entry, folder)
    x, y = get_int(entry, "x", 0), get_int(entry, "y", 0)
    width, height = get_int(entry, "width", size_of(image)[0]), get_int(entry, "height", len(image))
    return image[y : y + height, x : x + width].copy()


def _load(entry: Entry, folder: Path) -> Pixels:
    if not (name := get(entry, "image", str)):
        raise InputError("Its image is inside the file. In Tiled, point it to a PNG instead.")
    path = locate(folder, name, may_leave=True)
    if not path.is_file():
        raise InputError(f"Its image {name} was not found. It should be at {path}.")
    image = load_picture(path)
    if key := get(entry, "transparentcolor", str, ""):
        image[(image[..., :3] == parse_colour(key[-6:])[:3]).all(axis=2)] = 0
    return image
