"""Rates and times over composited photos of real scenes, beside zxing-cpp on QR codes in them."""

import argparse
import dataclasses
import time
from collections import Counter
from itertools import pairwise

import cv2
import numpy as np
import zxingcpp
from PIL import Image

import texstudio
from benchmarks import real_scenes
from benchmarks.common import SHIPPED_SETS, header, in_parallel, row
from texstudio.degrade.damage import add_impulse_noise
from texstudio.engines.tasks import finish
from texstudio.reading.decode import Decoder
from texstudio.tileset.library import keep_snapshot

EXEMPLARS = ("Cork", "Granite", "Oak", "Pebbles", "Tweed")
KINDS = ("QR code", "Tiles", "Coating", "A plain material")
SIZES = (0, 1, 5, 100)
"""In megapixels: the bounds of the classes within which photos' times are compared."""


def photos_of(job):
    """The message, and a scene with each kind of print in it. The sets take turns."""
    number, seed = job
    message = np.random.default_rng([number, seed]).bytes(32)
    settings = {"message": message, "seed": 100 * seed + number}
    code = zxingcpp.create_barcode(message, zxingcpp.BarcodeFormat.QRCode, ec_level="Q")
    exemplar = EXEMPLARS[(number + seed) % len(EXEMPLARS)]
    images = (
        np.array(code.to_image(add_quiet_zones=False)),
        texstudio.tiles(SHIPPED_SETS[(number + seed) % len(SHIPPED_SETS)], **settings).image,
        texstudio.coat(exemplar, **settings).image,
        texstudio.coat(exemplar, size=(300, 300), seed=number).image,
    )
    scene = real_scenes.scenes()[number]
    return message, [real_scenes.composite(Image.fromarray(each), scene) for each in images]


def scan(photo):
    """zxing-cpp at its fastest: told the format, and given a JPEG that was decoded to grey
    alone."""
    grey = cv2.imdecode(np.frombuffer(photo, np.uint8), cv2.IMREAD_GRAYSCALE)
    return [each.bytes for each in zxingcpp.read_barcodes(grey, zxingcpp.BarcodeFormat.QRCode)]


def timed(function, *arguments):
    began = time.perf_counter()
    return function(*arguments), time.perf_counter() - began


def read(photo):
    """The hidden messages, the seconds until the first, and the longest wait for a chance to stop.

    Many scenes have other QR codes in view, which are read too but are not counted.
    """
    moments, first = [time.perf_counter()], []
    task = Decoder().read(photo, found=lambda _: first.append(time.perf_counter() - moments[0]))
    reading = finish(task, lambda _: moments.append(time.perf_counter()))
    moments.append(time.perf_counter())
    hidden = (each for each in (reading, *reading.others) if each.engine != "qr")
    messages = [each.data for each in hidden if each.data is not None]
    return messages, (first or [moments[-1] - moments[0]])[0], np.diff(moments).max()


def fill_library(count):
    """With the shipped sets in other colours, and cut at other places, so that no two are alike."""
    rng = np.random.default_rng(0)
    for number in range(len(SHIPPED_SETS), count):
        tileset = texstudio.load_tileset(SHIPPED_SETS[number % len(SHIPPED_SETS)])
        channels, negative = [*rng.permutation(3), 3], np.uint8([*rng.integers(0, 2, 3) * 255, 0])
        shift = int(rng.integers(tileset.tile_size[0]))
        tiles = tuple(
            dataclasses.replace(
                tile,
                images=tuple(
                    np.roll(each[..., channels] ^ negative, shift, 1) for each in tile.images
                ),
            )
            for tile in tileset.tiles
        )
        keep_snapshot(dataclasses.replace(tileset, name=f"Set {number}", tiles=tiles))


def measure(made):
    """`[scene, kind]`: ours on each kind of photo, by turns with zxing-cpp on the QR code."""
    rates, seconds, wrong = Counter(), [], 0
    for message, photos in made:
        codes, baseline = timed(scan, photos[0])
        outcomes = [timed(read, photo) for photo in photos]
        seconds.append([(baseline, total, first, gap) for (_, first, gap), total in outcomes])
        found = [codes, *(messages for (messages, _, _), _ in outcomes[1:])]
        rates.update(kind for kind, each in zip(KINDS, found, strict=True) if message in each)
        wrong += sum(data != message for (messages, _, _), _ in outcomes for data in messages)
    return rates, np.array(seconds), wrong


def report(name, seconds, megapixels):
    baseline, total, first, gap = seconds.T
    classes = [total[(megapixels > low) & (megapixels <= high)] for low, high in pairwise(SIZES)]
    worst = max(each.max() / np.median(each) for each in classes if len(each))
    ratios = (f"{each.sum() / baseline.sum():.1f}" for each in (total, first))
    row(name, f"{total.mean():.2f}", *ratios, f"{worst:.1f}", f"{1000 * gap.max():.0f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="for the messages and the sets' turns")
    seed, scenes = parser.parse_args().seed, real_scenes.scenes()
    made = list(in_parallel(photos_of, [(number, seed) for number in range(len(scenes))]))
    megapixels = np.array(
        [np.prod(Image.open(each.with_suffix(".jpg")).size) / 1e6 for each in scenes]
    )
    measure(made[::3])
    read(
        add_impulse_noise(texstudio.tiles(SHIPPED_SETS[0], size=(8, 8)).image, 0.7, 0)
    )  # the last kernels
    rates, seconds, wrong = measure(made)
    # A shared machine stalls now and then, which the worst of 60 photos would measure.
    seconds = np.minimum(seconds, measure(made)[1])
    print(
        *(f"{kind}: {rates[kind]} of {len(made)}." for kind in KINDS[:3]),
        f"Wrong messages: {wrong}.",
    )
    print(f"zxing-cpp: {seconds[:, 0, 0].mean():.3f} s a photo\n")
    header(
        "In the scene",
        "Seconds",
        "Times zxing-cpp",
        "To the first message",
        "Slowest, over its size's median",
        "Longest step, ms",
    )
    for number, name in enumerate(KINDS):
        report(name, seconds[:, number], megapixels)
    fill_library(100)
    measure(made[:2])
    rates, larger, wrong = measure(made[::3])
    larger = np.minimum(larger, measure(made[::3])[1])
    ratios = [each[..., 1].sum() / each[..., 0].sum() for each in (larger, seconds[::3])]
    print(f"\nA library of 100, on every third scene: {ratios[0] / ratios[1]:.2f} times as long.")
    print(*(f"{kind}: {rates[kind]}." for kind in KINDS[:3]), f"Wrong messages: {wrong}.")


if __name__ == "__main__":
    main()
