"""The tables and worked examples of docs/format.md agree with the golden files and the product.

The tile and coating readers here follow that page step by step, and take nothing from the product.
"""

import hashlib
import json
import re
import zipfile
import zlib
from collections import Counter
from functools import cache
from itertools import product
from pathlib import Path

import cv2
import numpy as np
import pytest
from cryptography.hazmat.primitives.ciphers.aead import AESSIV
from PIL import Image
from reedsolo import RSCodec

import texstudio
from tests import oracles
from tests.engines.coating import oracles as coating
from tests.engines.simulation import oracles as simulation
from tests.engines.watermark import oracles as torus

GOLDEN = Path(__file__).parent / "golden"
PAGE = (Path(__file__).parent.parent / "docs/format.md").read_text(encoding="utf-8")
MESSAGES = json.loads((GOLDEN / "messages.json").read_text())
MESSAGES |= json.loads((GOLDEN / "coatings.json").read_text())
MESSAGES |= json.loads((GOLDEN / "torus-codes.json").read_text())


def section(heading):
    return re.search(rf"^#+ {re.escape(heading)}\n(.*?)(?=^#+ |\Z)", PAGE, re.M | re.S)[1]


def table(heading):
    rows = [line for line in section(heading).splitlines() if line.startswith("|")][2:]
    return [[cell.strip(" `") for cell in row.split("|")[1:-1]] for row in rows]


def example(heading):
    """The `label: value` lines of a section's text blocks. An indented line continues a value."""
    text = "".join(re.findall(r"```text\n(.*?)```", section(heading), re.S))
    pairs = (line.split(":", 1) for line in re.sub(r"\n +", " ", text).splitlines() if line)
    return {label: " ".join(value.split()) for label, value in pairs}


def check(heading, found):
    assert example(heading) == {label: written(value) for label, value in found.items()}


def written(value):
    if isinstance(value, bytes):
        return value.hex(" ").upper()
    if isinstance(value, list | tuple | np.ndarray):
        return " ".join(map(written, value))
    return str(value)


def bit_string(bits):
    return "".join(str(int(bit)) for bit in bits)


def xor(data, mask):
    return bytes(a ^ b for a, b in zip(data, mask, strict=False))


def on_white(file):
    rgba = np.asarray(Image.open(file).convert("RGBA")).astype(int)
    return (255 - ((255 - rgba[..., :3]) * rgba[..., 3:] + 127) // 255).astype(np.uint8)


def margin_of(width, height):
    return 2 * max(1, (max(width, height) + 50) // 100)


def without_border(image):
    height, width = image.shape[:2]
    for margin in range(2, margin_of(width, height) + 1, 2):
        drawn = np.zeros_like(image)
        drawn[margin // 2 : -margin // 2, margin // 2 : -margin // 2] = 255
        drawn[margin:-margin, margin:-margin] = inside = image[margin:-margin, margin:-margin]
        if margin_of(*inside.shape[:2]) == margin and np.array_equal(drawn, image):
            return inside
    return image


def sealed(header, body):
    content = bytes([header, len(body)]) + body
    return content + hashlib.sha256(content).digest()[:4]


@cache
def golden_variants():
    """Each variant's name and look, by the page's table of symmetries."""
    turns = {row[0]: row[2].split(", ") for row in table("Variants and their order")}
    variants = {}
    with zipfile.ZipFile(GOLDEN / "Golden.tileset") as archive:
        for tile in json.loads(archive.read("tileset.json"))["tiles"]:
            (image,) = (on_white(archive.open(name)) for name in tile["images"])
            for k in turns[tile.get("symmetry", "X")]:
                variants[f"{tile['name']} {k}"] = oracles.turned(image, int(k))
    return list(variants), list(variants.values())


def block_hashes(values):
    hashes = [0]
    for value in values.flat:
        hashes.append(oracles.splitmix(hashes[-1] ^ int(value)))
    return hashes[1:]


def block_symbols(values, width, height):
    rows, columns = len(values) // height, values.shape[1] // width
    blocks = values[: rows * height, : columns * width].reshape(rows, height, columns, width)
    return [[block_hashes(block)[-1] % 256 for block in row] for row in blocks.swapaxes(1, 2)]


def ring_of(symbols, stride, codewords):
    votes = {}
    for y, row in enumerate(symbols):
        for x, symbol in enumerate(row):
            votes.setdefault((x + stride * y) % (255 * codewords), Counter())[symbol] += 1
    return {place: count.most_common(1)[0][0] for place, count in votes.items()}


def corrected(ring, codewords, errors):
    whole = bytearray(255 * codewords)
    for first in range(codewords):
        places = range(first, len(whole), codewords)
        word = bytes(ring.get(place, 0) for place in places)
        erased = [k for k, place in enumerate(places) if place not in ring]
        whole[first::codewords] = RSCodec(fcr=1).decode(word, len(erased) + 2 * errors, erased)[1]
    return bytes(whole)


def blurred(plane, across, down):
    for axis, sigma in ((1, across), (0, down)):
        if sigma:
            reach = int(np.ceil(2.5 * sigma))
            weights = np.exp(-(np.arange(-reach, reach + 1) ** 2) / (2 * sigma**2))
            padded = np.pad(plane, [(reach * (axis == k),) * 2 for k in (0, 1)], "symmetric")
            windows = np.lib.stride_tricks.sliding_window_view(padded, len(weights), axis)
            plane = windows @ weights / weights.sum()
    return plane


def relief_of(image, columns, rows, component):
    weights = {row[0]: list(map(float, row[1:])) for row in table("Components")}[component]
    size = 14 * columns + 7, 14 * rows + 7
    plane = cv2.resize(image @ np.array(weights), size, interpolation=cv2.INTER_AREA)
    plane = np.pad(plane[3:-3, 3:-3], 3, "symmetric")
    return blurred(plane, 1.5, 1.5) - blurred(plane, 5, 5)


def dot_values(image, columns, rows, component):
    relief = relief_of(image, columns, rows, component)
    lines = blurred(relief, 10, 0), blurred(relief, 0, 10)
    shares = [1 - 0.13 / max(each.var() / relief.var(), 0.13) for each in lines]
    relief = relief - shares[0] * lines[0] - shares[1] * lines[1]
    places = product(range(rows), range(columns), coating.LBP_CIRCLE)
    return np.array([relief[10 + 14 * y + dy, 10 + 14 * x + dx] for y, x, (dx, dy) in places])


def agreeing_pilots(values, columns, rows):
    pilots = coating.pilots(columns, rows)
    return sum((values[dot] > 0) == bit for dot, bit in pilots.items()), len(pilots)


def best_grid(image):
    def score(guess):
        right, count = agreeing_pilots(dot_values(image, *guess), *guess[:2])
        return (2 * right - count) / count**0.5

    sides = image.shape[1::-1]
    grids = {tuple(min(128, (2 * s - b) // (2 * b)) for s in sides) for b in range(12, max(sides))}
    valid = [grid for grid in grids if min(grid) >= 4 and grid[0] * grid[1] >= 64]
    return max(((*grid, name) for grid in valid for name in ("Y", "Cb", "Cr")), key=score)


def stream_sizes(bits, dots):
    plain = max(bits, dots // 3)
    first = (dots - plain + 1) // 2
    return plain, first, dots - plain - first


def extrinsic(prior, parity):
    state, bit = np.indices((16, 2))
    fed = bit ^ state >> 2 & 1 ^ state >> 3
    after, check = (2 * state + fed) % 16, fed ^ state & 1 ^ state >> 1 & 1 ^ state >> 3
    gains = np.r_[prior, [-1e4] * 8][:, None, None] * bit + parity[:, None, None] * check
    forward = [np.r_[0, [-1e4] * 15]]
    for gain in gains[:-1]:
        forward.append(np.full(16, -np.inf))
        np.maximum.at(forward[-1], after, forward[-2][:, None] + gain)
    backward, found = np.zeros(16), []
    for before, gain in zip(forward[::-1], gains[::-1], strict=True):
        best = (before[:, None] + gain + backward[after]).max(axis=0)
        found.append(best[1] - best[0])
        backward = (gain + backward[after]).max(axis=1)
    return np.array(found[::-1][: len(prior)]) - prior


def turbo_guesses(received, length):
    bits, streams, start = 8 * length, [], 0
    sizes = stream_sizes(bits, len(received))
    for held, sent in zip((bits, bits + 8, bits + 8), sizes, strict=True):
        sources = (2 * np.arange(sent) + 1) * held // (2 * sent)
        streams.append(np.bincount(sources, received[start : start + sent], held))
        start += sent
    shuffle, second = coating.order("texture-studio turbo 1", bits), np.zeros(bits)
    for _ in range(12):
        first = 0.75 * extrinsic(streams[0] + second, streams[1])
        second[shuffle] = 0.75 * extrinsic((streams[0] + first)[shuffle], streams[2])
        yield np.packbits(streams[0] + first + second > 0).tobytes()


def read_coating(image, password):
    columns, rows, component = best_grid(image)
    values = dot_values(image, columns, rows, component)
    received = np.array(
        [values[dot] * (1 - 2 * w) for dot, w in coating.interleaver(columns, rows)]
    )
    lengths = [length for length in coating.lengths(len(received)) if length >= 6]
    for guesses in zip(*(turbo_guesses(received, length) for length in lengths), strict=True):
        for data in guesses:
            if (message := oracles.open_envelope(data, password)) is not None:
                return message
    return None


class RangeCoder:
    def __init__(self):
        self.low, self.span, self.count, self.trace = 0, 1, 0, []

    def follow(self, weights, taken):
        while self.span < 2**48:
            self.low, self.span, self.count = 256 * self.low, 256 * self.span, self.count + 1
        unit = self.span // sum(weights)
        start = unit * sum(weights[:taken])
        self.low += start
        self.span = self.span - start if taken == len(weights) - 1 else unit * weights[taken]
        low = f"{self.low:0{2 * self.count}X}"
        self.trace.append(
            f"options {len(weights)}, total {sum(weights)}, before {sum(weights[:taken])}, "
            f"weight {weights[taken]}, n {self.count}, low {low}, span {self.span:X}"
        )

    @property
    def stream(self):
        return self.low.to_bytes(self.count)


def test_generators():
    found = {f"mix({v})": f"{oracles.splitmix(v):016X}" for v in (0, 1, 2)}
    check(
        "Example: the generators",
        {
            **found,
            'shake("texture-studio turbo 1")': coating.shake("texture-studio turbo 1", 16),
            'order("texture-studio turbo 1", 4)': coating.order("texture-studio turbo 1", 4),
        },
    )


def test_border():
    settings = {"size": (20, 16), "seed": 1}
    plain, framed = (
        texstudio.tiles(GOLDEN / "Golden.tileset", frame=frame, **settings).image
        for frame in (False, True)
    )
    assert framed.shape[0] - plain.shape[0] == 2 * margin_of(*plain.shape[:2])
    assert np.array_equal(without_border(framed[..., :3]), plain[..., :3])


def test_envelopes():
    salt = hashlib.shake_128(b"salt 1").digest(4)
    key = hashlib.scrypt(
        b"sesame", salt=b"texture-studio key 1" + salt, n=2**15, r=8, p=1, maxmem=2**26
    )
    encrypted = AESSIV(key).encrypt(b"Hi", [b"\x12"])
    deflated = bytes.fromhex(example("Example: envelopes")["Deflated payload"])
    assert zlib.decompress(deflated, -15) == b"ab" * 10
    check(
        "Example: envelopes",
        {
            "Plain envelope": sealed(0x10, b"Hi"),
            "Deflated payload": deflated,
            "Deflated envelope": sealed(0x11, deflated),
            "Salt": salt,
            "Key": key,
            "Tag": encrypted[:16],
            "Ciphertext": encrypted[16:],
            "Encrypted envelope": sealed(0x12, salt + encrypted),
        },
    )


@pytest.mark.parametrize(
    ("label", "message", "password"),
    [("Plain", "Hi", None), ("Deflated", "ab" * 10, None), ("Encrypted", "Hi", "sesame")],
)
def test_the_product_reads_the_example_envelopes(label, message, password):
    """From dots that are drawn here on plain grey."""
    envelope = bytes.fromhex(example("Example: envelopes")[f"{label} envelope"])
    image = np.full((175, 175, 3), 128, np.uint8)
    places = product(range(12), range(12), coating.LBP_CIRCLE)
    for (y, x, (dx, dy)), bit in zip(places, coating.dot_bits(envelope, 12, 12), strict=True):
        image[9 + 14 * y + dy :, 9 + 14 * x + dx :][:3, :3] = 88 + 80 * bit
    assert texstudio.decode(image, password=password).text == message


def test_symmetries():
    rows = table("Variants and their order")
    assert {row[0] for row in rows} == {each.value for each in texstudio.Symmetry}
    for name, count, orientations, shown in rows:
        symmetry = texstudio.Symmetry(name)
        assert (int(count), orientations) == (symmetry.variants, str(list(symmetry.poses))[1:-1])
        moved = [symmetry.oriented(0, k) for k in range(8)]
        assert shown.split() == ["-" if each is None else str(each) for each in moved]


def test_golden_tileset():
    names, looks = golden_variants()
    keys = [look.tobytes() for look in looks]
    r, g, b = (looks[0].astype(int).reshape(4, 2, 4, 2, 3).sum(axis=(1, 3)) // 4).transpose(2, 0, 1)
    check(
        "Example: the golden tileset",
        {
            "Variants": ", ".join(names),
            "Pixel classes": [keys.index(key) for key in keys],
            "Appearance classes": oracles.appearance_classes(looks),
            "Variant 0, R + 2G + B": (r + 2 * g + b).ravel(),
            "Variant 0, R - G": (r - g).ravel(),
            "Variant 0, B - G": (b - g).ravel(),
        },
    )


def golden_values(name):
    looks = golden_variants()[1]
    seen, _ = oracles.pixel_classes_in(on_white(GOLDEN / name), looks)
    return seen, np.array(oracles.appearance_classes(looks))[seen]


def test_robust():
    seen, values = golden_values("robust-1-plain.png")
    symbols = block_symbols(values, 3, 3)
    ring, text = ring_of(symbols, 16, 1), MESSAGES["robust-1-plain.png"]["text"]
    envelope = sealed(0x10, text.encode())
    codeword = bytes(RSCodec(255 - len(envelope), fcr=1).encode(envelope))
    check(
        "Example: robust mode",
        {
            "First block, pixel classes": seen[:3, :3].ravel(),
            "First block, values": values[:3, :3].ravel(),
            "h after each cell": [f"{h:016X}" for h in block_hashes(values[:3, :3])],
            **{f"Row {y}, from place {16 * y}": bytes(row) for y, row in enumerate(symbols)},
            "Wrong places": [k for k in sorted(ring) if ring[k] != codeword[k]] or "none",
            "Envelope": envelope,
            "First 8 parity bytes": codeword[len(envelope) :][:8],
            "Message": text,
        },
    )


@pytest.mark.parametrize("name", sorted(path.name for path in GOLDEN.glob("robust-1-*.png")))
def test_robust_files_read_by_the_page(name):
    (row,) = (row for row in table("The golden robust files") if row[0] == name)
    grid, block, blocks = (tuple(map(int, cell.split("x"))) for cell in row[1:4])
    stride, codewords, length = map(int, row[4:7])
    _, values = golden_values(name)
    symbols = block_symbols(values, *block)
    assert (values.shape[::-1], np.shape(symbols)[::-1]) == (grid, blocks)
    ring = corrected(ring_of(symbols, stride, codewords), codewords, errors=4)
    message = oracles.open_envelope(ring, MESSAGES[name]["password"])
    assert message == MESSAGES[name]["text"].encode()
    size = 6 + ring[1] if ring[1] < 128 else 7 + ring[1] - 128 + 128 * ring[2]
    assert (length, row[7]) == (-(-size // codewords), written(ring[:4]))


def test_dense():
    tileset = texstudio.load_tileset(GOLDEN / "Golden.tileset")
    variants, right, below = oracles.legal_pairs(tileset)
    seen, looks = oracles.pixel_classes_in(
        on_white(GOLDEN / "dense-1-plain.png"), golden_variants()[1]
    )
    weights = [int(tile.weight / 2.2 * 2**20) for tile, _ in variants]
    domains, coder, cells = np.ones((*seen.shape, len(looks)), bool), RangeCoder(), []
    for cell, at in enumerate(np.ndindex(seen.shape)):
        domains = oracles.propagate(domains, right, below, periodic=False)
        if domains[at].sum() == 1:
            continue
        left, options = np.flatnonzero(domains[at]), Counter()
        candidates = {v: weights[v] for v in left if weights[v]} or dict.fromkeys(left, 1)
        for v, weight in candidates.items():
            options[looks[v]] += weight
        coder.follow(list(options.values()), list(options).index(seen[at]))
        ticket = oracles.splitmix(coder.span + cell) % options[seen[at]]
        alike = (v for v in candidates if looks[v] == seen[at])
        for v in alike:
            if (ticket := ticket - candidates[v]) < 0:
                break
        domains[at] = np.arange(len(looks)) == v
        cells.append(cell)
    text = MESSAGES["dense-1-plain.png"]["text"]
    envelope = sealed(0x10, text.encode())
    stream = coder.stream[: 4 + len(envelope)]
    key = b"texture-studio dense 1" + stream[1:4] + bytes(4) + stream[:1]
    mask = hashlib.shake_128(key).digest(len(stream) - 1)
    assert xor(stream[4:], mask[3:]) == envelope
    check(
        "Example: dense mode",
        {
            "Weights": weights,
            "Cells 0 to 7, pixel class": seen[0, :8],
            **{f"Cell {cell}": line for cell, line in zip(cells[:3], coder.trace, strict=False)},
            "Stream": stream,
            "Attempt number": stream[:1],
            "Salt": stream[1:4],
            "Mask": mask,
            "Envelope": envelope,
            "Message": text,
        },
    )


def test_coating():
    image = on_white(GOLDEN / "coating-1-blend.png")
    text = MESSAGES["coating-1-blend.png"]["text"]
    columns, rows, component = best_grid(image)
    envelope, sent = sealed(0x10, text.encode()), coating.interleaver(columns, rows)
    lengths = [length for length in coating.lengths(len(sent)) if length >= 6]
    length = next(each for each in lengths if each >= len(envelope))
    bits = np.unpackbits(np.frombuffer(envelope.ljust(length, b"\0"), np.uint8)).tolist()
    shuffle = coating.order("texture-studio turbo 1", len(bits))
    shown, pilots = coating.dot_bits(envelope, columns, rows), coating.pilots(columns, rows)
    relief = relief_of(image, columns, rows, component)
    check(
        "Example: a coating",
        {
            "C, R and component": (columns, rows, component),
            "Pilot bytes of blocks 0 to 3": coating.shake("texture-studio coating 1 pilots", 4),
            "Their pilot dots": list(pilots)[:4],
            "Their pilot bits": list(pilots.values())[:4],
            "D": len(sent),
            "Allowed lengths": lengths,
            "Envelope": envelope,
            "Padded length and K": (length, len(bits)),
            "Turbo order": shuffle[:8],
            "Stream 1": np.packbits(bits[:64]).tobytes(),
            "Stream 2": np.packbits(list(coating.parity(bits))[:64]).tobytes(),
            "Stream 3": np.packbits(
                list(coating.parity([bits[k] for k in shuffle]))[:64]
            ).tobytes(),
            "n1, n2 and n3": stream_sizes(len(bits), len(sent)),
            "Sent bits": bit_string(shown[dot] ^ noise for dot, noise in sent[:16]),
            "Whitening bits": bit_string(noise for _, noise in sent[:16]),
            "Ranks of the sent bits": coating.order("texture-studio coating 1 order", len(sent))[
                :8
            ],
            "Dots of the sent bits": [dot for dot, _ in sent[:8]],
            "Bits of blocks 0 to 3": [bit_string(shown[k : k + 8]) for k in range(0, 32, 8)],
            "Relief at dots 0 to 7": [
                f"{relief[10 + y, 10 + x]:.1f}" for x, y in coating.LBP_CIRCLE
            ],
            "Message": text,
        },
    )


@pytest.mark.parametrize("name", sorted(path.name for path in GOLDEN.glob("coating-1-*.png")))
def test_coated_files_read_by_the_page(name):
    image = without_border(on_white(GOLDEN / name))
    assert read_coating(image, MESSAGES[name]["password"]) == MESSAGES[name]["text"].encode()
    columns, rows, component = best_grid(image)
    (row,) = (row for row in table("The golden coatings") if row[0] == name)
    size, dots = "{}x{}".format(*image.shape[1::-1]), len(coating.interleaver(columns, rows))
    assert row[2:] == [size, f"{columns}x{rows}", component, str(dots)]


def test_curves():
    found = {}
    for width, height in ((4, 4), (5, 3), (3, 5)):
        steps = {at: step for step, at in enumerate(simulation.curve(width, height))}
        found[f"{width}x{height}"] = [steps[x, y] for y in range(height) for x in range(width)]
    check("Example: the curve", found)


def test_simulation():
    path = GOLDEN / "simulation-1.png"
    symbols = simulation.symbols_of(on_white(path))
    phrases, tail = simulation.parse(symbols)
    unused, children = simulation.subtree_sizes(phrases), simulation.children_of(phrases)
    coder = RangeCoder()
    for phrase in phrases:
        for depth in range(len(phrase)):
            options = children[phrase[:depth]]
            weights = np.trim_zeros([unused[each] for each in options], "b")
            if len(weights) > 1:
                coder.follow(weights, options.index(phrase[: depth + 1]))
        unused.subtract(phrase[:depth] for depth in range(len(phrase) + 1))
    text = texstudio.decode(path).text
    envelope = sealed(0x10, text.encode())
    stream = coder.stream[: 2 + len(envelope)]
    mask = hashlib.shake_128(b"texture-studio simulation 1" + stream[:2]).digest(len(envelope))
    assert xor(stream[2:], mask) == envelope
    check(
        "Example: a simulation",
        {
            "First 16 symbols": bytes(symbols[:16]),
            "First 12 phrases": ", ".join(written(bytes(each)) for each in phrases[:12]),
            "Phrases in all": len(phrases),
            "Symbols left over": len(tail),
            **{f"Choice {k}": line for k, line in enumerate(coder.trace[:3])},
            "Stream": stream,
            "Salt": stream[:2],
            "Mask": mask,
            "Envelope": envelope,
            "Message": text,
        },
    )


def test_the_torus_code():
    envelope = sealed(0x10, b"Any piece reads.")
    bits, (x, y) = torus.dot_bits(envelope, 2, 2), torus.dot_pixels(4, 1)
    check(
        "Example: the torus code",
        {
            "Envelope": envelope,
            "Template": np.rint(1000 * torus.template(x, y)[0]).astype(int).tolist(),
            "Bits of row 0": "".join(map(str, bits[0])),
            "Bits of row 1": "".join(map(str, bits[1])),
        },
    )
    assert torus.share_right(on_white(GOLDEN / "coating-2-blend.png"), (150, 140), bits) > 0.9


def test_a_torus_that_is_not_square():
    name = "coating-2-oblong.png"
    bits = torus.dot_bits(sealed(0x10, MESSAGES[name]["text"].encode()), 3, 2)
    assert torus.share_right(on_white(GOLDEN / name), (204, 140), bits) > 0.85
