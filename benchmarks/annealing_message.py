"""The patch energy of an annealed pattern with 25 bytes, over that of the plain pattern."""

import argparse

import numpy as np

import texstudio
from benchmarks.common import SAMPLES, header, in_parallel, row
from texstudio.output.save import save_image


def pair(job):
    sample, seed = job
    hidden = texstudio.anneal(sample, message=np.random.default_rng(seed).bytes(25), seed=seed)
    plain = texstudio.anneal(sample, size=hidden.figures["size"], seed=seed)
    return plain.figures, hidden.figures, np.vstack([plain.image, hidden.image])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--sheet", help="write each plain pattern over its message to this image")
    arguments = parser.parse_args()
    seeds, pictures = range(arguments.seeds), []
    results = in_parallel(pair, [(sample, seed) for sample in SAMPLES for seed in seeds])
    header("Sample", "Plain energy", "With a message, times that", "At worst", "Times as long")
    for sample in SAMPLES:
        plain, hidden, images = zip(*(next(results) for _ in seeds), strict=True)
        energy, seconds = (
            np.array([b[key] / a[key] for a, b in zip(plain, hidden, strict=True)])
            for key in ("energy", "seconds")
        )
        ratios = (f"{each:.2f}" for each in (energy.mean(), energy.max(), seconds.mean()))
        row(sample, f"{np.mean([each['energy'] for each in plain]):.4f}", *ratios)
        pictures.append(images[0])
    if arguments.sheet:
        save_image(arguments.sheet, np.hstack(pictures))


if __name__ == "__main__":
    main()
