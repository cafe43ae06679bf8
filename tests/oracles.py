"""Oracles for the tile engine: slow, plain versions of the kernels, sharing no code with them."""

import hashlib
import zlib
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np
from cryptography.hazmat.primitives.ciphers.aead import AESSIV
from reedsolo import ReedSolomonError, RSCodec

GLYPHS = {
    "X": "..... ..... ..#.. ..... .....",
    "I": "..#.. ..#.. ..#.. ..#.. ..#..",
    "\\": "#.... .#... ..#.. ...#. ....#",
    "T": "##### ..#.. ..#.. ..#.. ..#..",
    "E": "#.... #.... ##### #.... #....",
    "L": "..#.. ..#.. ..### ..... .....",
    "J": "..#.. ..#.. ###.. ..... .....",
    "S": "..### ..#.. ..#.. ..#.. ###..",
    "pinwheel": "...#. #.... ..#.. ....# .#...",
    "F": "###.. ..#.. ..#.. ..... .....",
    "upright": "###.. ..#.. ..#.. ..... .....",
}
SHAPES = "2x1 2x2 3x2 3x3 4x3 4x4 5x4 5x5 6x5 6x6 7x7 8x8 10x10 12x12 16x16"
STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))


def turned(image, k):
    return np.fliplr(np.rot90(image, k % 4)) if k >= 4 else np.rot90(image, k)


@cache
def legal_pairs(tileset, subset=None):
    """Draw each rule with glyphs, turn the drawing every way, and see which variants it shows.

    Returns the variants as (tile, orientation), and the allowed pairs to the right and below.
    """
    tiles = [t for t in tileset.tiles if subset is None or t.name in tileset.subsets[subset]]
    glyphs, variants, numbers = {}, [], {}
    for n, tile in enumerate(tiles):
        marks = np.array([[c == "#" for c in row] for row in GLYPHS[tile.symmetry.value].split()])
        glyphs[tile.name] = marks + 2 * n
        for k in range(1 if tile.symmetry.value == "upright" else 8):
            key = turned(glyphs[tile.name], k).tobytes()
            if key not in numbers:
                numbers[key] = len(variants)
                variants.append((tile, k))
    right, below = (np.zeros((len(variants),) * 2, bool) for _ in "rb")
    upright = {tile.name for tile in tiles if tile.symmetry.value == "upright"}
    for first, second, vertical in tileset.rules:
        if first.tile in glyphs and second.tile in glyphs:
            pair = [turned(glyphs[name], k) for name, k in (first, second)]
            drawing = np.concatenate(pair, axis=0 if vertical else 1)
            for k in range(1 if {first.tile, second.tile} & upright else 8):
                seen = turned(drawing, k)
                a, b = numbers[seen[:5, :5].tobytes()], numbers[seen[-5:, -5:].tobytes()]
                (below if len(seen) == 10 else right)[a, b] = True
    return variants, right, below


def is_legal(labels, tileset, periodic=False, subset=None):
    _, right, below = legal_pairs(tileset, subset)
    grid = np.pad(labels, (0, 1), mode="wrap") if periodic else labels
    joined = right[grid[:, :-1], grid[:, 1:]].all() and below[grid[:-1], grid[1:]].all()
    return labels.min() >= 0 and joined


def propagate(domains, right, below, periodic):
    """Arc consistency by sweeping until nothing changes; `domains[y, x, variant]`."""
    while True:
        before = domains.copy()
        for (dx, dy), allowed in zip(STEPS, (right, below, right.T, below.T), strict=True):
            support = np.roll(before.astype(np.float32) @ allowed > 0, (dy, dx), axis=(0, 1))
            if not periodic:
                edge = 0 if dx + dy > 0 else -1
                support[(slice(None), edge) if dx else edge] = True
            domains = domains & support
        if (domains == before).all():
            return domains


def splitmix(value):
    z = (value + 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return (z ^ z >> 31) >> 1


def variant_images(variants):
    images = []
    for tile, k in variants:
        rgba = (tile.images[k] if len(tile.images) > 1 else turned(tile.images[0], k)).astype(int)
        images.append((255 - ((255 - rgba[..., :3]) * rgba[..., 3:] + 127) // 255).astype("u1"))
    return images


def pixel_classes_in(image, images):
    """The pixel class of each cell in an undamaged image, and that of each variant."""
    keys = [each.tobytes() for each in images]
    height, width = images[0].shape[:2]
    grid = [
        [
            keys.index(image[y : y + height, x : x + width].tobytes())
            for x in range(0, image.shape[1], width)
        ]
        for y in range(0, image.shape[0], height)
    ]
    return np.array(grid), [keys.index(key) for key in keys]


def read_dense(image, tileset, periodic=False, uniform=False, subset=None, password=None):
    """A second reader, written from docs/format.md."""
    variants, right, below = legal_pairs(tileset, subset)
    seen, pixel_classes = pixel_classes_in(image, variant_images(variants))
    max_weight = Fraction(max(tile.weight for tile, _ in variants))
    weights = [
        2**20 if uniform else tile.weight and max(1, Fraction(tile.weight) * 2**20 // max_weight)
        for tile, _ in variants
    ]
    domains = propagate(np.ones((*seen.shape, len(variants)), bool), right, below, periodic)
    low, span, length = 0, 1, 0
    for cell, (y, x) in enumerate(np.ndindex(seen.shape)):
        possible = np.flatnonzero(domains[y, x]).tolist()
        if len(possible) == 1:
            continue
        candidates = {v: weights[v] for v in possible if weights[v]} or dict.fromkeys(possible, 1)
        options = {}
        for v, weight in candidates.items():
            options[pixel_classes[v]] = options.get(pixel_classes[v], 0) + weight
        if seen[y, x] not in options:
            break
        while span < 2**48:
            low, span, length = low * 256, span * 256, length + 1
        index, unit = list(options).index(seen[y, x]), span // sum(options.values())
        start = unit * sum(list(options.values())[:index])
        low += start
        span = span - start if index == len(options) - 1 else unit * options[seen[y, x]]
        variate = splitmix(span + cell) % options[seen[y, x]]
        for v, weight in candidates.items():
            if pixel_classes[v] == seen[y, x] and (variate := variate - weight) < 0:
                break
        domains[y, x] = np.arange(len(variants)) == v
        domains = propagate(domains, right, below, periodic)
    stream = low.to_bytes(length)
    for end in range(7, length + 1):
        for step in (-1, 0, 1):
            prefix = ((int.from_bytes(stream[:end]) + step) % 256**end).to_bytes(end)
            for salt in (b"", prefix[1:4]):
                if (message := open_envelope(unmask(prefix, salt), password)) is not None:
                    return message
    return None


def unmask(stream, salt):
    content = b""
    for number in range(-(-len(stream) // 64)):
        block = stream[64 * number : 64 * number + 64]
        key = b"texture-studio dense 1" + salt + number.to_bytes(4) + block[:1]
        mask = hashlib.shake_128(key).digest(63)
        content += bytes(a ^ b for a, b in zip(block[1:], mask, strict=False))
    return content[len(salt) :]


def open_envelope(data, password):
    if len(data) < 6 or data[0] & 0xFC != 0x10:
        return None
    length, start = (data[1], 2) if data[1] < 128 else (data[1] - 128 + 128 * data[2], 3)
    end = start + length
    if data[end : end + 4] != hashlib.sha256(data[:end]).digest()[:4]:
        return None
    body = data[start:end]
    if data[0] & 2:
        salt = b"texture-studio key 1" + body[:4]
        key = hashlib.scrypt(password.encode(), salt=salt, n=2**15, r=8, p=1, maxmem=2**26)
        body = AESSIV(key).decrypt(body[4:], [data[:1]])
    return zlib.decompress(body, -15) if data[0] & 1 else body


def appearance_classes(images):
    def sketch(image):
        height, width = image.shape[:2]
        fine = image.astype(int).repeat(4, axis=0).repeat(4, axis=1)
        r, g, b = (fine.reshape(4, height, 4, width, 3).sum(axis=(1, 3)) // (height * width)).T
        return np.array([r + 2 * g + b, r - g, b - g])

    sketches, leaders, classes = list(map(sketch, images)), [], []
    for v, own in enumerate(sketches):
        near = [k for k in leaders if np.square(own - sketches[k]).sum() < 73_984]
        leaders += [v] * (not near)
        classes.append(near[0] if near else v)
    return classes


def read_robust(image, tileset, password=None):
    """A second reader, written from docs/format.md, for an undamaged image with no missed block."""
    images = variant_images(legal_pairs(tileset)[0])
    seen, _ = pixel_classes_in(image, images)
    grids = (np.array(appearance_classes(images))[seen], seen)
    for grid, shape in product(grids, SHAPES.split()):
        width, height = map(int, shape.split("x"))
        rows, columns = len(grid) // height, grid.shape[1] // width
        symbols = {}
        for row, column in np.ndindex(rows, columns):
            state = 0
            for tile_class in grid[row * height :, column * width :][:height, :width].flat:
                state = splitmix(state ^ int(tile_class))
            symbols[row, column] = state % 256
        for stride, codewords in [(16, 1), *((columns, n) for n in range(1, 4))]:
            ring = {(stride * r + c) % (255 * codewords): s for (r, c), s in symbols.items()}
            if (message := open_ring(ring, codewords, password)) is not None:
                return message
    return None


def open_ring(ring, codewords, password):
    """Decode with the unwritten places as erasures, taking only four written ones to be spare."""
    whole = bytearray(255 * codewords)
    for first in range(codewords):
        places = range(first, len(whole), codewords)
        erased = [k for k, place in enumerate(places) if place not in ring]
        if len(erased) > 245:
            return None
        word = bytes(ring.get(place, 0) for place in places)
        try:
            whole[first::codewords] = RSCodec(fcr=1).decode(word, len(erased) + 4, erased, True)[1]
        except ReedSolomonError:
            return None
    return open_envelope(bytes(whole), password)
