"""Messages read from images that hold none. The right number is 0."""

import argparse
from collections import Counter

import numpy as np
from tqdm import tqdm

import texstudio
from benchmarks import cameras
from benchmarks.common import all_sets, corpus, in_parallel
from texstudio.imaging.pixels import orient


def trial(seed):
    """Two in three are real photos or textures, cropped and turned; one is a plain synthesis."""
    rng, tileset = np.random.default_rng(seed), all_sets()[seed // 3 % len(all_sets())]
    if seed % 3:
        files = sorted([*(corpus() / "no_message").iterdir(), *(corpus() / "textures").iterdir()])
        image = orient(texstudio.load_image(files[seed % len(files)]), seed % 8)
        top, left = (rng.integers(side // 3) for side in image.shape[:2])
        kind, image = "data", image[top:, left:]
    else:
        made = texstudio.tiles(tileset, size=(int(rng.integers(16, 33)),) * 2, seed=seed)
        kind, image = (
            "plain",
            cameras.photo(made.image, seed, "harsh" if seed % 5 else "phone"),
        )
    return kind, texstudio.decode(image, tileset=tileset).status


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--images", type=int, default=1000)
    images, counts = parser.parse_args().images, Counter()
    with tqdm(in_parallel(trial, range(images)), total=images, mininterval=5) as progress:
        for kind, status in progress:
            counts[f"{kind} {status}"] += 1
            progress.set_postfix(counts, refresh=False)
    print(dict(counts))


if __name__ == "__main__":
    main()
