"""The papers' equations and docs/format.md, written plainly. They share no code with the engine."""

import hashlib

import numpy as np
from PIL import Image, ImageFilter

from tests.oracles import open_envelope

LBP_CIRCLE = [(5, 0), (4, -4), (0, -5), (-4, -4), (-5, 0), (-4, 4), (0, 5), (4, 4)]


def dissimilarities(texture, exemplar, x, y, radius, periodic):
    """Equation 2 for every place of the exemplar. Null pixels of the texture are NaN."""
    mode = {"mode": "wrap"} if periodic else {"constant_values": np.nan}
    side = 2 * radius + 1
    window = np.pad(texture, ((radius, radius), (radius, radius), (0, 0)), **mode)[y:, x:][
        :side, :side
    ]
    window[radius, radius] = np.nan
    return {
        (sx + radius, sy + radius): np.nansum((exemplar[sy:, sx:][:side, :side] - window) ** 2)
        for sy in range(exemplar.shape[0] - side + 1)
        for sx in range(exemplar.shape[1] - side + 1)
    }


def coat_exhaustively(texture, exemplar, order, radius, periodic):
    """Equation 3, pixel by pixel; the first of equals wins."""
    texture = texture.copy()
    for pixel in order:
        y, x = divmod(pixel, texture.shape[1])
        costs = dissimilarities(texture, exemplar, x, y, radius, periodic)
        sx, sy = min(costs, key=costs.get)
        texture[y, x] = exemplar[sy, sx]
    return texture


def region_differences(values, x, y, region):
    """Equation 5, from one place to every other."""
    squares = np.lib.stride_tricks.sliding_window_view(values, (region, region))
    half = region // 2
    differences = np.square(squares - squares[y - half, x - half]).sum(axis=(2, 3))
    return {
        (sx + half, sy + half): difference
        for (sy, sx), difference in np.ndenumerate(differences)
        if (sx + half, sy + half) != (x, y)
    }


def shake(text, count):
    return hashlib.shake_128(text.encode()).digest(count)


def order(text, count):
    stream = shake(text, 4 * count)
    return sorted(range(count), key=lambda k: stream[4 * k : 4 * k + 4])


def parity(bits):
    a = [0, 0, 0, 0]
    for bit in bits + [0] * 8:
        a.append(bit ^ a[-3] ^ a[-4])
        yield a[-1] ^ a[-2] ^ a[-3] ^ a[-5]


def pilots(columns, rows):
    """Each pilot's bit, keyed by the index of its dot."""
    stream, found = shake("texture-studio coating 1 pilots", 128 * 128), {}
    for block in range(columns * rows):
        byte = stream[128 * (block // columns) + block % columns]
        found[8 * block + byte % 8] = byte >> 3 & 1
        if columns * rows < 128:
            found[8 * block + (byte + 4) % 8] = byte >> 4 & 1
    return found


def lengths(data_dots):
    steps = (step << power for step in (16, 18, 21, 24, 28) for power in range(16))
    return sorted({data_dots // step for step in steps})


def interleaver(columns, rows):
    """For each sent bit: its dot, and its whitening."""
    known = pilots(columns, rows)
    dots = [dot for dot in range(8 * columns * rows) if dot not in known]
    noise = shake("texture-studio coating 1 whitening", len(dots))
    ranks = order("texture-studio coating 1 order", len(dots))
    return [(dots[rank], byte & 1) for rank, byte in zip(ranks, noise, strict=True)]


def dot_bits(envelope, columns, rows):
    places, bit_of_dot = interleaver(columns, rows), pilots(columns, rows)
    length = next(each for each in lengths(len(places)) if each >= len(envelope))
    bits = [int(bit) for byte in envelope.ljust(length, b"\0") for bit in f"{byte:08b}"]
    shuffled = [bits[k] for k in order("texture-studio turbo 1", len(bits))]
    systematic = max(len(bits), len(places) // 3)
    first = (len(places) - systematic + 1) // 2
    streams = bits, list(parity(bits)), list(parity(shuffled))
    sent = [
        stream[(2 * j + 1) * len(stream) // (2 * count)]
        for stream, count in zip(
            streams, (systematic, first, len(places) - systematic - first), strict=True
        )
        for j in range(count)
    ]
    bit_of_dot |= {dot: bit ^ noise for bit, (dot, noise) in zip(sent, places, strict=True)}
    return [bit_of_dot[dot] for dot in sorted(bit_of_dot)]


def seen_bits(image, columns, rows, painted):
    """The dots' bits in Y: by equation 1 if painted, or else by difference of Gaussians."""
    luma, plane = Image.fromarray(image).convert("L"), (14 * columns + 7, 14 * rows + 7)
    if painted:
        near = np.asarray(luma.resize(plane, Image.Resampling.NEAREST))
    else:
        luma = luma.resize(plane, Image.Resampling.BOX)
        near, far = (np.asarray(luma.filter(ImageFilter.GaussianBlur(s))) for s in (1.5, 5))
    centres = [(10 + 14 * x, 10 + 14 * y) for y in range(rows) for x in range(columns)]
    return [
        int(near[y + dy, x + dx] > (near[y, x] if painted else far[y + dy, x + dx]))
        for x, y in centres
        for dx, dy in LBP_CIRCLE
    ]


def read_painted(image, columns, rows, password=None):
    """Read the message from the systematic bits alone, with no error correction."""
    seen = seen_bits(image, columns, rows, painted=True)
    sent = [seen[dot] ^ noise for dot, noise in interleaver(columns, rows)]
    for length in lengths(len(sent)):
        count = max(8 * length, len(sent) // 3)
        bits = {(2 * j + 1) * 8 * length // (2 * count): sent[j] for j in range(count)}
        data = np.packbits(np.array(list(bits.values()), np.uint8)).tobytes()
        if (message := open_envelope(data, password)) is not None:
            return message
    return None
