"""How many simulated photos of a coating give their message, at the automatic size."""

import argparse
from functools import partial

import numpy as np

import texstudio
from benchmarks import cameras
from benchmarks.common import header, in_parallel, materials, row
from texstudio.engines.tasks import finish
from texstudio.imaging.border import add_border
from texstudio.reading.decode import Decoder

LEVELS = {
    "phone, frame": lambda image, seed: cameras.photo(add_border(image), seed),
    "harsh, frame": lambda image, seed: cameras.photo(add_border(image), seed, "harsh"),
    "phone, no frame": cameras.photo,
}
OTHERS = {
    "Harsh, no frame": partial(cameras.photo, level="harsh"),
    "A tenth covered": partial(cameras.photo, cover=0.1),
    **cameras.OTHERS,
}


def trial(job):
    """For each column: 1 if the message was read, 0 if none was, and -1 for a wrong one."""
    number, length, seed, columns, method = job
    message = np.random.default_rng(seed).bytes(length)
    made = texstudio.coat(materials()[number], message=message, seed=seed, method=method)
    outcomes = []
    for k, name in enumerate(columns):
        photo = (LEVELS | OTHERS)[name](made.image, 10_000 * (number + 1) + 101 * k + seed + length)
        data = finish(Decoder.for_source("coat", None).read(photo, first=True)).data
        outcomes.append(0 if data is None else 1 if data == message else -1)
    return made.figures["size"][0], outcomes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--bytes", type=int, nargs="+", default=[25, 100])
    parser.add_argument("--method", default="blend")
    parser.add_argument("--others", action="store_true", help="what the camera model lacks")
    arguments = parser.parse_args()
    columns, seeds = list(OTHERS if arguments.others else LEVELS), range(arguments.seeds)
    rows = [(number, length) for length in arguments.bytes for number in range(len(materials()))]
    jobs = [(*each, seed, columns, arguments.method) for each in rows for seed in seeds]
    results, wrong = in_parallel(trial, jobs), 0
    header("Material", "Bytes", "Pixels", *columns)
    for number, length in rows:
        sides, outcomes = zip(*(next(results) for _ in seeds), strict=True)
        wrong += (np.array(outcomes) < 0).sum()
        row(materials()[number].name, length, max(sides), *(np.array(outcomes) > 0).sum(axis=0))
    print(f"\nWrong messages: {wrong}")


if __name__ == "__main__":
    main()
