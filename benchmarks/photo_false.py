"""Hidden messages read from images that hold none. The right number is 0."""

import argparse
from collections import Counter

import numpy as np
from tqdm import tqdm

import texstudio
from benchmarks import cameras
from benchmarks.common import all_sets, corpus, in_parallel, materials
from texstudio.engines.tasks import finish
from texstudio.imaging.pixels import orient
from texstudio.reading.decode import Decoder


def trial(job):
    """Two in three are real photos or textures, cropped and turned; one is a plain synthesis."""
    seed, coating = job
    rng, tileset = np.random.default_rng(seed), all_sets()[seed // 3 % len(all_sets())]
    if seed % 3:
        files = sorted([*(corpus() / "no_message").iterdir(), *(corpus() / "textures").iterdir()])
        image = orient(texstudio.load_image(files[seed % len(files)]), seed % 8)
        top, left = (rng.integers(side // 3) for side in image.shape[:2])
        kind, image = "data", image[top:, left:]
    else:
        size = (int(rng.integers(16, 33)) * (16 if coating else 1),) * 2
        source = materials()[seed % len(materials())] if coating else tileset
        made = (texstudio.coat if coating else texstudio.tiles)(source, size=size, seed=seed)
        kind, image = (
            "plain",
            cameras.photo(made.image, seed, "harsh" if seed % 5 else "phone"),
        )
    decoder = Decoder.for_source("coat", None) if coating else Decoder(tileset)
    reading = finish(decoder.read(image))
    return kind, "QR code" if reading.engine == "qr" else reading.status


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--images", type=int, default=1000)
    parser.add_argument("--coating", action="store_true", help="that reader, not the tiles'")
    arguments, counts = parser.parse_args(), Counter()
    jobs = [(seed, arguments.coating) for seed in range(arguments.images)]
    with tqdm(in_parallel(trial, jobs), total=len(jobs), mininterval=5) as progress:
        for kind, status in progress:
            counts[f"{kind} {status}"] += 1
            progress.set_postfix(counts, refresh=False)
    print(dict(counts))


if __name__ == "__main__":
    main()
