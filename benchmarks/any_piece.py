"""How many simulated photos of pieces, repeats and shapes give their message."""

import argparse
import io
from functools import partial

import cv2
import numpy as np
from PIL import Image

import texstudio
from benchmarks import cameras
from benchmarks.common import SAMPLES, SHIPPED_SETS, header, in_parallel, materials, row
from texstudio.degrade import camera
from texstudio.degrade.damage import cut_from_repeat
from texstudio.imaging.pixels import on_white, size_of

PIECE, WHOLE_PRINT, TRIM = 1.25, 1.8, 0.03
ENGINES = {"Tiles": texstudio.tiles, "Coating": texstudio.coat, "Annealing": texstudio.anneal}
PHOTOS_PER_TEXTURE = {"Tiles": 3, "Coating": 3, "Annealing": 10}


def sources(engine):
    return {"Tiles": SHIPPED_SETS, "Annealing": SAMPLES}.get(engine) or materials()


def piece_photo(layout, image, seed):
    return cameras.photo(cut_from_repeat(image, layout, PIECE, seed), seed)


def edgeless_photo(image, seed):
    """A larger print is photographed, and the photo is cropped to a piece in its middle."""
    printed = Image.fromarray(cut_from_repeat(image, "straight", WHOLE_PRINT, seed))
    data, corners = camera.photograph(printed, camera.LEVELS["phone"], seed)
    middle = np.mean(corners, axis=0)
    reach = np.sqrt(cv2.contourArea(np.float32(corners))) * PIECE / WHOLE_PRINT / 2
    file = io.BytesIO()
    crop = np.r_[middle - reach, middle + reach].astype(int).tolist()
    Image.open(io.BytesIO(data)).crop(crop).save(file, "JPEG", quality=92)
    return file.getvalue()


CUTS = {
    "A piece": partial(piece_photo, "straight"),
    "No edge in the photo": edgeless_photo,
    "Half-drop or brick": lambda image, seed: piece_photo(
        ("half-drop", "brick")[seed % 2], image, seed
    ),
}


def mask_of(shape):
    """The ring's hole is half its width, and the stroke of the S a fifth of its height."""
    mask = np.full((600, 600), 255, np.uint8)
    if shape == "Letter S":
        for middle, start in (((300, 180), 90), ((300, 420), -90)):
            cv2.ellipse(mask, middle, (170, 120), 0, start, start + 245, 0, 120)
    else:
        cv2.circle(mask, (300, 300), 299, 0, -1)
    if shape == "Ring":
        cv2.circle(mask, (300, 300), 150, 255, -1)
    return mask


def trimmed(image, mask):
    """Cut out of white paper, inside every edge of the shape."""
    inside = np.pad(cv2.resize(mask, size_of(image)) < 128, 1).astype(np.uint8)
    depth = cv2.distanceTransform(inside, cv2.DIST_L2, 5)[1:-1, 1:-1, None]
    return np.where(depth > TRIM * len(image), image, np.uint8(255))


def outcome(photo, message):
    """1 if the message was read, 0 if none was, and -1 for a wrong one."""
    data = texstudio.decode(photo, first=True).data
    return 0 if data is None else 1 if data == message else -1


def piece_trial(job):
    engine, number, seeds = job
    message = np.random.default_rng([number, seeds[0]]).bytes(25)
    made = ENGINES[engine](sources(engine)[number], message=message, seed=seeds[0], periodic=True)
    cuts = list(CUTS.values())[: None if engine == "Tiles" else 2]
    return [
        [
            outcome(cut(made.image, 1000 * (3 * number + k) + seed), message)
            for k, cut in enumerate(cuts)
        ]
        for seed in seeds
    ]


def shape_trial(job):
    """The size is the automatic one for 25 bytes, and the message then fills its capacity."""
    engine, shape, turn, seeds = job
    rng, mask = np.random.default_rng(seeds[0]), mask_of(shape)
    source = sources(engine)[turn % len(sources(engine))]
    make = partial(ENGINES[engine], source, keep_clear=mask, seed=seeds[0])
    made = make(message=(message := rng.bytes(25)))
    if (capacity := made.figures["capacity_bytes"]) > len(message):
        made = make(message=(message := rng.bytes(capacity)), size=made.figures["size"])
    images = on_white(made.image), trimmed(on_white(made.image), mask)
    return len(message), [
        [outcome(cameras.photo(each, 1000 * k + seed), message) for k, each in enumerate(images)]
        for seed in seeds
    ]


def batches(photos, size):
    return [range(start, min(start + size, photos)) for start in range(0, photos, size)]


def report_pieces(engines, photos):
    header("Engine", "Source", *CUTS)
    rows = [(engine, number) for engine in engines for number in range(len(sources(engine)))]
    seeds = {engine: batches(photos, PHOTOS_PER_TEXTURE[engine]) for engine in engines}
    results = in_parallel(piece_trial, [(*each, s) for each in rows for s in seeds[each[0]]])
    for engine, number in rows:
        outcomes = np.concatenate([next(results) for _ in seeds[engine]])
        source, read = sources(engine)[number], (outcomes > 0).sum(axis=0)
        row(engine, getattr(source, "name", source), *read, *[""] * (len(CUTS) - len(read)))
        yield (outcomes < 0).sum()


def report_shapes(engines, photos):
    header("Engine", "Shape", "Bytes", "Whole", "Trimmed")
    rows = [(engine, shape) for engine in engines for shape in ("Disc", "Ring", "Letter S")]
    seeds = {each: batches(photos, -(-photos // len(sources(each)))) for each in engines}
    jobs = [(*each, turn, s) for each in rows for turn, s in enumerate(seeds[each[0]])]
    results = in_parallel(shape_trial, jobs)
    for engine, shape in rows:
        lengths, parts = zip(*(next(results) for _ in seeds[engine]), strict=True)
        outcomes = np.concatenate(parts)
        span = " to ".join(map(str, sorted({min(lengths), max(lengths)})))
        row(engine, shape, span, *(outcomes > 0).sum(axis=0))
        yield (outcomes < 0).sum()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--photos", type=int, default=30, help="for each cell")
    parser.add_argument("--engines", nargs="+", choices=ENGINES, default=list(ENGINES))
    parser.add_argument("--shapes", action="store_true", help="shapes, in place of pieces")
    arguments = parser.parse_args()
    report = report_shapes if arguments.shapes else report_pieces
    print(f"\nWrong messages: {sum(report(arguments.engines, arguments.photos))}")


if __name__ == "__main__":
    main()
