"""Tilesets and shortcuts that many tests share."""

import base64
import re
import zlib
from functools import cache
from itertools import product
from xml.etree import ElementTree

import cv2
import numpy as np
import zxingcpp
from PIL import Image

from texstudio import Placed, Rule, Symmetry, Tile, Tileset, load_exemplar, load_tileset
from texstudio.engines.tasks import Pace, finish
from texstudio.engines.tiles.dense.carrier import lay_out_dense
from texstudio.engines.tiles.solver.driver import lay_out
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.wave import labels_of
from texstudio.folders import bundled
from texstudio.tileset.variants import expand

BRAND_COLOURS = "#5a1428", "#c9a24b", "#f4ecd8"
GUMIN_SETS = ["Circles", "Circuit", "Knots", "Castle", "Rooms", "Summer"]
SHIPPED_SETS = sorted(path.name for path in bundled("tilesets").iterdir())


@cache
def gumin(corpus, name):
    return load_tileset(corpus / "gumin" / f"{name}.xml")


@cache
def shipped_tileset(name="Ribbons"):
    """One of the tilesets that ship with the project."""
    return load_tileset(bundled("tilesets") / name)


def saved_map(result, folder):
    """The labels of a QR tiling, and the overlay, from its Tiled map."""
    result.save(folder / "code.tmx")
    root = ElementTree.parse(folder / "code.tmx").getroot()
    labels = np.array(root.find("layer/data").text.split(","), int) - 1
    with Image.open(folder / root.find("imagelayer/image").get("source")) as overlay:
        return labels.reshape(result.figures["size"][::-1]), np.array(overlay.convert("RGBA"))


def random_bytes(count, seed=0):
    return np.random.default_rng(seed).bytes(count)


def random_image(seed, size=(6, 6)):
    """An opaque RGBA image of random pixels."""
    image = np.random.default_rng(seed).integers(0, 256, (size[1], size[0], 4), np.uint8)
    image[..., 3] = 255
    return image


def tile(name, seed, symmetry="X", weight=1.0, size=(6, 6)):
    return Tile(name, (random_image(seed, size),), Symmetry.parse(symmetry), weight)


def rule(first, second, vertical=False):
    return Rule(Placed(first), Placed(second), vertical)


def unconstrained_set(*tiles):
    """Any tile may touch any other."""
    names = [each.name for each in tiles]
    return Tileset("Free", tiles, tuple(rule(*r) for r in product(names, names, (False, True))))


def checkerboard():
    return Tileset("Checks", (tile("a", 1), tile("b", 2)), (rule("a", "b"),))


@cache
def wang_set(colours, count, seed=0, size=(6, 6)):
    """`count` upright tiles, drawn from all the combinations of this many edge colours."""
    every = np.array(list(product(range(colours), repeat=4)))
    edges = every[np.random.default_rng(seed).permutation(len(every))[:count]]
    tiles = tuple(tile(f"t{k}", k, "upright", size=size) for k in range(count))
    placed = [Placed(each.name) for each in tiles]
    rules = tuple(
        Rule(placed[a], placed[b], bool(side))
        for side in (0, 1)
        for a, b in np.argwhere(edges[:, None, side] == edges[None, :, side + 2])
    )
    return Tileset("Wang", tiles, rules)


def pdf_streams(pdf):
    streams = [
        each.strip(b"\r\n") for each in re.findall(rb"\nstream\r?\n(.*?)endstream", pdf, re.DOTALL)
    ]
    packed = (base64.a85decode(each[:-2]) if each.endswith(b"~>") else each for each in streams)
    return [zlib.decompressobj().decompress(each) for each in packed if each[:1] == b"x"]


def solve(tileset, size, seed=0, *, envelope=None, by_entropy=False, subset=None, **settings):
    """The grid of variant numbers, without drawing it."""
    problem = Problem(expand(tileset, subset), size, **settings)
    if envelope is None:
        wave, _ = finish(lay_out(problem, seed, Pace(), by_entropy))
    else:
        wave, _ = finish(lay_out_dense(problem, envelope, seed, Pace()))
    return labels_of(wave, problem.rules)


def material(name):
    return load_exemplar(name).pixels


def sample(name):
    return load_exemplar(name, "sample").pixels


def shape_mask(name):
    """A black `disc`, `ring` or `letter` S on white."""
    mask = np.full((200, 200), 255, np.uint8)
    if name == "letter":
        for middle, start in (((100, 60), 90), ((100, 140), -90)):
            cv2.ellipse(mask, middle, (57, 40), 0, start, start + 245, 0, 40)
    else:
        cv2.circle(mask, (100, 100), 99, 0, -1)
    return cv2.circle(mask, (100, 100), 50, 255, -1) if name == "ring" else mask


def shape_depths(image, name):
    inside = np.pad(cv2.resize(shape_mask(name), image.shape[1::-1]) < 128, 1).astype(np.uint8)
    return cv2.distanceTransform(inside, cv2.DIST_L2, 5)[1:-1, 1:-1]


def trim_shape(image, name):
    """White within 3% of the image's side from every edge of the shape."""
    return np.where(shape_depths(image, name)[..., None] > 0.03 * len(image), image, np.uint8(255))


LINK = "https://example.org/wine/2026"


def qr_texts(image):
    """What zxing-cpp reads in an image, called directly."""
    found = zxingcpp.read_barcodes(Image.fromarray(image), text_mode=zxingcpp.TextMode.Plain)
    return [each.text for each in found]


def guide_picture(side=96):
    """A dark disc and a mid-grey bar on a light ground."""
    y, x = np.indices((side, side)) / side
    tones = np.where(np.hypot(x - 0.35, y - 0.4) < 0.27, 20, np.where(x > 0.75, 130, 235))
    return np.dstack([tones.astype(np.uint8)] * 3)


def likeness(image, picture):
    """The correlation of their lumas, at 12x12."""
    small = (
        np.asarray(Image.fromarray(each).convert("L").resize((12, 12), Image.Resampling.BOX))
        for each in (image, picture)
    )
    return np.corrcoef([each.ravel() for each in small])[0, 1]


def logo_file(folder):
    """A bunch of grapes in an oval, in the three `BRAND_COLOURS`."""
    wine, gold, cream = BRAND_COLOURS
    grapes = (46, 38), (60, 38), (74, 38), (53, 51), (67, 51), (60, 64)
    path = folder / "logo.svg"
    path.write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 120 90">'
        f'<ellipse cx="60" cy="45" rx="58" ry="43" fill="{cream}" stroke="{wine}" '
        f'stroke-width="3"/><path d="M60 30C60 18 70 14 82 16C80 26 70 30 60 30" fill="{gold}"/>'
        + "".join(f'<circle cx="{x}" cy="{y}" r="7" fill="{wine}"/>' for x, y in grapes)
        + "</svg>"
    )
    return path
