"""The thesis's figures A1 and A2, and docs/format.md, in plain Python."""

import hashlib
import math
import random
from collections import Counter

import numpy as np

from tests.oracles import open_envelope


def curve(width, height):
    """Every (x, y) along the generalised Hilbert curve.

    A box is given by its corner, and its extents along the curve and across it.
    """

    def walk(x, y, ax, ay, bx, by):
        long, deep = abs(ax + ay), abs(bx + by)
        dax, day, dbx, dby = ax // long, ay // long, bx // deep, by // deep
        if deep == 1 or long == 1:
            dx, dy = (dax, day) if deep == 1 else (dbx, dby)
            yield from ((x + k * dx, y + k * dy) for k in range(long * deep))
        elif 2 * long > 3 * deep:
            half = long // 2 + (long // 2 % 2 and long > 2)
            yield from walk(x, y, dax * half, day * half, bx, by)
            yield from walk(
                x + dax * half, y + day * half, ax - dax * half, ay - day * half, bx, by
            )
        else:
            half, up = long // 2, deep // 2 + (deep // 2 % 2 and deep > 2)
            ux, uy = dbx * up, dby * up
            yield from walk(x, y, ux, uy, dax * half, day * half)
            yield from walk(x + ux, y + uy, ax, ay, bx - ux, by - uy)
            corner = x + ax - dax + ux - dbx, y + ay - day + uy - dby
            yield from walk(*corner, -ux, -uy, dax * half - ax, day * half - ay)

    return list(
        walk(0, 0, width, 0, 0, height) if width >= height else walk(0, 0, 0, height, width, 0)
    )


def symbols_of(image):
    luma = ((image.astype(int) @ [19595, 38470, 7471] + 32768) // 65536).tolist()
    return [luma[y][x] for x, y in curve(image.shape[1], image.shape[0])]


def parse(symbols):
    """LZ78 incremental parsing: the phrases in order, and the tail."""
    phrases, phrase = {}, ()
    for symbol in symbols:
        phrase += (symbol,)
        if phrase not in phrases:
            phrases[phrase], phrase = None, ()
    return list(phrases), phrase


def subtree_sizes(phrases):
    return Counter(phrase[:depth] for phrase in phrases for depth in range(len(phrase) + 1))


def children_of(phrases):
    children = {}
    for phrase in sorted(phrases):
        children.setdefault(phrase[:-1], []).append(phrase)
    return children


def class_bits(symbols):
    phrases, tail = parse(symbols)
    sizes = subtree_sizes(phrases)
    orders = sum(math.log2(k + 1) - math.log2(sizes[phrase]) for k, phrase in enumerate(phrases))
    return orders + math.log2(max(1, sum(len(phrase) == len(tail) for phrase in phrases)))


def simulate(image, seed):
    """The basic scheme, on the luma alone."""
    phrases, tail = parse(symbols_of(image))
    unused, children, used = subtree_sizes(phrases), children_of(phrases), {()}
    generator, output = random.Random(seed), []
    while unused[()]:
        node = ()
        while node in used:
            unused[node] -= 1
            (node,) = generator.choices(children[node], [unused[child] for child in children[node]])
        unused[node] -= 1
        used.add(node)
        output += node
    output += generator.choice([phrase for phrase in [(), *phrases] if len(phrase) == len(tail)])
    texture = np.empty(image.shape[:2], np.uint8)
    texture[*np.transpose(curve(image.shape[1], image.shape[0]))[::-1]] = output
    return texture


def read(image, password=None):
    phrases, _ = parse(symbols_of(image))
    unused, children = subtree_sizes(phrases), children_of(phrases)
    low, span, count = 0, 1, 0
    for phrase in phrases:
        for depth in range(len(phrase)):
            options = list(children[phrase[:depth]])
            while not unused[options[-1]]:
                options.pop()
            if len(options) > 1:
                while span < 2**48:
                    low, span, count = low * 256, span * 256, count + 1
                weights, taken = (
                    [unused[each] for each in options],
                    options.index(phrase[: depth + 1]),
                )
                unit = span // sum(weights)
                start = unit * sum(weights[:taken])
                low += start
                span = span - start if taken == len(options) - 1 else unit * weights[taken]
        unused.subtract(phrase[:depth] for depth in range(len(phrase) + 1))
    stream = low.to_bytes(count)
    noise = hashlib.shake_128(b"texture-studio simulation 1" + stream[:2]).digest(count - 2)
    return open_envelope(bytes(a ^ b for a, b in zip(stream[2:], noise, strict=True)), password)
